"""Training a network on some 12-lead recordings, and asking it about others."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone

from ecglib.data.diagnoses import CODES, encode
from ecglib.evaluation.jobs import Arrays, run_jobs
from ecglib.papers.sallem.recordings import Recordings


class Trial(NamedTuple):
    """A model, what it learns from, what tells it when to stop, and what it is then asked about."""

    model: Any
    train: Recordings
    watched: Recordings
    tests: dict[str, Recordings]
    classes: dict[str, tuple[str, ...]] = CODES


@dataclass(frozen=True, eq=False)
class Outcome:
    """What came of a trial."""

    chances: dict[str, np.ndarray]  # by the test's name: a row a recording, and a column a class
    curves: np.ndarray  # the losses, a row for each epoch
    weights: np.ndarray  # all of the network's, end to end, for ``with_weights``
    seconds: float


def run_trials(trials: Mapping[Any, Trial], resume: bool = False) -> dict[Any, Outcome]:
    """Run trials side by side. With ``resume``, each finished one is kept in the cache."""
    calls = [(t.model, t.train, t.watched, [*t.tests.values()], t.classes) for t in trials.values()]
    return {
        name: Outcome(
            {test: stored[f"test {number}"] for number, test in enumerate(trials[name].tests)},
            stored["curves"],
            stored["weights"],
            float(stored["seconds"]),
        )
        for name, stored in zip(trials, run_jobs(_run, calls, resume), strict=True)
    }


def with_weights(network: Any, weights: np.ndarray) -> Any:
    """A newly built network, given the weights that a trial's network of that shape learned."""
    blanks = network.get_weights()
    parts = np.split(weights, np.cumsum([blank.size for blank in blanks])[:-1])
    network.set_weights([part.reshape(b.shape) for part, b in zip(parts, blanks, strict=True)])
    return network


def _run(
    model: Any,
    train: Recordings,
    watched: Recordings,
    tests: list[Recordings],
    classes: dict[str, tuple[str, ...]],
) -> Arrays:
    y, y_watched = (encode(part.table["codes"].tolist(), classes) for part in (train, watched))
    fitted = clone(model).fit(train, y, (watched, y_watched))
    weights = np.concatenate([part.ravel() for part in fitted.network_.get_weights()])
    # Numbered, so that no name of a test can clash with the rest of what a job stores.
    said = {f"test {number}": fitted.predict_proba(part) for number, part in enumerate(tests)}
    return said | {"curves": np.array(fitted.curves_), "weights": weights}
