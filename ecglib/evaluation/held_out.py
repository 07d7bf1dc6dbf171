"""Training a network on some 12-lead recordings, and asking it about others."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone

from ecglib.data.diagnoses import CODES, encode
from ecglib.evaluation.jobs import Arrays, run_jobs
from ecglib.signal.recordings import Recordings


class Trial(NamedTuple):
    """A model, what it learns from, what tells it when to stop, and what it is then asked about."""

    model: Any
    train: Recordings
    watched: Recordings
    tests: dict[str, Recordings]
    classes: dict[str, tuple[str, ...]] = CODES


def run_trials(trials: Mapping[Any, Trial], resume: bool = False) -> dict[Any, Arrays]:
    """Run trials side by side. Each gives the probabilities for its tests, by their names.

    It also gives its loss ``curves``, and its network's ``weights`` for ``with_weights``.
    """
    results = run_jobs(_run, [tuple(trial) for trial in trials.values()], resume)
    return dict(zip(trials, results, strict=True))


def with_weights(network: Any, result: Arrays) -> Any:
    """A newly built network, given the weights that a trial's network of that shape learned."""
    blanks = network.get_weights()
    parts = np.split(result["weights"], np.cumsum([blank.size for blank in blanks])[:-1])
    network.set_weights([part.reshape(b.shape) for part, b in zip(parts, blanks, strict=True)])
    return network


def _run(
    model: Any,
    train: Recordings,
    watched: Recordings,
    tests: dict[str, Recordings],
    classes: dict[str, tuple[str, ...]],
) -> Arrays:
    y, y_watched = (encode(part.table["codes"].tolist(), classes) for part in (train, watched))
    fitted = clone(model).fit(train, y, (watched, y_watched))
    weights = np.concatenate([part.ravel() for part in fitted.network_.get_weights()])
    said = {name: fitted.predict_proba(part) for name, part in tests.items()}
    return said | {"curves": np.array(fitted.curves_), "weights": weights}
