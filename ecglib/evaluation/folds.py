"""Cross-validation that pools the predictions of all folds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ecglib.evaluation.jobs import Arrays, run_jobs
from ecglib.evaluation.one_fold import fit_and_predict
from ecglib.evaluation.splits import Split


@dataclass(frozen=True, eq=False)
class Predictions:
    """What the models said of the rows that they were not trained on."""

    rows: np.ndarray  # which rows were tested, in rising order
    classes: np.ndarray
    probabilities: np.ndarray  # one row a tested row, one column a class
    loss_curves: list[np.ndarray]  # one a fold; empty for a model without epochs

    @property
    def labels(self) -> np.ndarray:
        """The likeliest class of each tested row."""
        return self.classes[self.probabilities.argmax(axis=1)]


def out_of_fold(
    estimator: Any,
    X: np.ndarray,
    y: np.ndarray,
    splits: Sequence[Split],
    *,
    people: np.ndarray | None = None,
    resume: bool = False,
) -> Predictions:
    """Fit a fresh copy of the estimator for each split, and pool what they predict.

    Give ``people`` only to an estimator whose ``fit`` and ``predict_proba`` take it. With
    ``resume``, finished folds are kept in the cache and a stopped run carries on.
    """
    return side_by_side({0: (estimator, X, y, splits)}, people=people, resume=resume)[0]


def side_by_side(
    experiments: Mapping[Any, tuple[Any, Any, np.ndarray, Sequence[Split]]],
    *,
    people: np.ndarray | None = None,
    resume: bool = False,
) -> dict[Any, Predictions]:
    """``out_of_fold`` for each ``(estimator, X, y, splits)``, with all their folds in one queue."""
    calls = [
        (estimator, X, y, train, test, people)
        for estimator, X, y, splits in experiments.values()
        for train, test in splits
    ]
    folds = iter(run_jobs(fit_and_predict, calls, resume))
    return {
        name: _pool([next(folds) for _ in splits], np.unique(y), splits)
        for name, (_, _, y, splits) in experiments.items()
    }


def _pool(folds: list[Arrays], classes: np.ndarray, splits: Sequence[Split]) -> Predictions:
    tables = []
    for fold in folds:
        # A class that a fold never saw in training keeps a probability of zero there.
        table = np.zeros((len(fold["probabilities"]), len(classes)))
        table[:, np.searchsorted(classes, fold["classes"])] = fold["probabilities"]
        tables.append(table)
    rows = np.concatenate([test for _, test in splits])
    order = np.argsort(rows, kind="stable")
    losses = [fold["loss"] for fold in folds]
    return Predictions(rows[order], classes, np.concatenate(tables)[order], losses)
