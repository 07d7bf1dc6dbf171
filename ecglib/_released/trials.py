"""The outcome of a trial in its released form: one dictionary, with a key for each test."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ecglib.evaluation.jobs import Arrays
from ecglib.papers.sallem import trials as today


def run_trials(trials: Mapping[Any, today.Trial], resume: bool = False) -> dict[Any, Arrays]:
    """For each trial: the probabilities by test, and ``curves``, ``weights`` and ``seconds``."""
    for trial in trials.values():
        if taken := trial.tests.keys() & {"curves", "weights", "seconds"}:
            raise ValueError(
                f"A test named {min(taken)!r} would be overwritten; rename it, or use "
                "ecglib.papers.sallem.trials.run_trials."
            )
    return {
        name: found.chances
        | {"curves": found.curves, "weights": found.weights, "seconds": np.array(found.seconds)}
        for name, found in today.run_trials(trials, resume).items()
    }


def with_weights(network: Any, result: Arrays) -> Any:
    """A newly built network, given the weights that a trial's network of that shape learned."""
    return today.with_weights(network, result["weights"])
