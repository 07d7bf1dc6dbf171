"""Sensitivity, specificity, predictive value and F1, from counts kept person by person."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from ecglib import _checks
from ecglib.evaluation.intervals import Estimate, observed_and_resampled

PER_CLASS = ("sensitivity", "specificity", "predictive_value", "f1")


def class_scores(confusion: np.ndarray) -> dict[str, np.ndarray]:
    """Score each class against the rest. Rows are the truth, columns the prediction.

    A score with nothing to divide by is NaN. A stack of matrices gives a stack of scores.
    """
    tp = np.diagonal(confusion, axis1=-2, axis2=-1)
    fn, fp = confusion.sum(axis=-1) - tp, confusion.sum(axis=-2) - tp
    tn = confusion.sum(axis=(-2, -1))[..., np.newaxis] - tp - fn - fp
    with np.errstate(invalid="ignore"):
        return {
            "sensitivity": tp / (tp + fn),
            "specificity": tn / (tn + fp),
            "predictive_value": tp / (tp + fp),
            "f1": 2 * tp / (2 * tp + fp + fn),
            "one_vs_rest_accuracy": (tp + tn) / (tp + tn + fp + fn),
        }


@dataclass(frozen=True, eq=False)
class Tally:
    """A confusion matrix for each person: all that a score and its interval need.

    Attributes
    ----------
    people : list of str
        Their names.
    classes : list
        The classes, in the order of the matrices.
    counts : array of shape (people, classes, classes)
        Rows are the true class, and columns the predicted one.
    """

    people: list[str]
    classes: list[Any]
    counts: np.ndarray

    @property
    def confusion(self) -> np.ndarray:
        """Everyone's counts together."""
        return self.counts.sum(axis=0)

    def score(self, name: str, label: Any = None) -> Estimate:
        """A score for the class ``label``, or its mean over the classes that occur.

        ``name`` is "sensitivity", "specificity", "predictive_value", "f1" or
        "one_vs_rest_accuracy".

        In the mean, a class that is never predicted has a predictive value of zero. The mean
        of the sensitivities is also called the balanced accuracy.
        """
        values = _score_draws(self, name, label)
        return Estimate.from_draws(values[0], values[1:])

    def weighted(self, name: str) -> Estimate:
        """The mean of a score, with each class weighted by its number of rows."""
        draws = self._draws()
        values = np.average(np.nan_to_num(class_scores(draws)[name]), 1, draws.sum(axis=2))
        return Estimate.from_draws(values[0], values[1:])

    def share(self, label: Any) -> Estimate:
        """The share of all rows that were put in one class."""
        said = self._draws().sum(axis=1)
        values = said[:, self.classes.index(label)] / said.sum(axis=1)
        return Estimate.from_draws(values[0], values[1:])

    def accuracy(self) -> Estimate:
        """The share of rows that were put in the right class."""
        draws = self._draws()
        values = np.trace(draws, axis1=1, axis2=2) / draws.sum(axis=(1, 2))
        return Estimate.from_draws(values[0], values[1:])

    def table(self) -> pd.DataFrame:
        """Each class's scores, with their intervals, as text."""
        columns = {
            name.replace("_", " "): [f"{self.score(name, label):.2f}" for label in self.classes]
            for name in PER_CLASS
        }
        return pd.DataFrame(columns, index=self.classes).rename(columns={"f1": "F1"})

    def to_json(self) -> dict[str, Any]:
        """The form in which a results file keeps a tally."""
        counts = dict(zip(self.people, self.counts.tolist(), strict=True))
        return {"classes": self.classes, "counts": counts}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        """Read what ``to_json`` wrote."""
        counts = stored["counts"]
        return cls(list(counts), stored["classes"], np.array(list(counts.values())))

    def _draws(self) -> np.ndarray:
        """The confusion matrix of the people as they are, followed by that of each draw."""
        has_class = self.counts.sum(axis=2) > 0
        one_each = (has_class.sum(axis=1) == 1).all()
        groups = has_class.argmax(axis=1) if one_each else np.zeros(len(self.people))
        return np.tensordot(observed_and_resampled(groups), self.counts, axes=1)


def score_gain(
    ours: Tally, theirs: Tally, name: str, label: Any = None, *, same_rows: bool = True
) -> Estimate:
    """How far one model's score is above another's, on the same draws of people.

    The score is that of the class ``label``, or else the mean over the classes. With
    ``same_rows=False``, the two may have been tested on different rows of those people.
    """
    rows = [counted.counts.sum(axis=2) for counted in (ours, theirs)]
    alike = np.array_equal(*(part if same_rows else part > 0 for part in rows))
    if not (alike and (ours.people, ours.classes) == (theirs.people, theirs.classes)):
        raise ValueError("A paired difference needs two tallies of the same people and rows.")
    values = _score_draws(ours, name, label) - _score_draws(theirs, name, label)
    return Estimate.from_draws(values[0], values[1:])


def score_by_person(counted: Tally, name: str, label: Any, fewest: int) -> pd.Series:
    """One class's score in each person who has ``fewest`` rows of it or more.

    Their mean counts every such person once, where a pooled score follows whoever has most rows.
    """
    column = counted.classes.index(label)
    scores = pd.Series(class_scores(counted.counts)[name][:, column], counted.people)
    return scores[counted.counts[:, column].sum(axis=1) >= fewest]


def mean_score(tallies: Sequence[Tally], name: str) -> Estimate:
    """The mean of a score over the classes, and over tallies of the same people and labels."""
    values = _mean_draws(tallies, name)
    return Estimate.from_draws(values[0], values[1:])


def _score_draws(counted: Tally, name: str, label: Any) -> np.ndarray:
    if label is None:
        return _mean_draws([counted], name)
    return class_scores(counted._draws())[name][:, counted.classes.index(label)]


def _mean_draws(tallies: Sequence[Tally], name: str) -> np.ndarray:
    draws = np.array([counted._draws() for counted in tallies])  # the same draws for each
    by_class = np.nan_to_num(class_scores(draws)[name])
    return np.mean(by_class, axis=2, where=draws.sum(axis=3) > 0).mean(axis=0)


def tally(y: Any, predicted: Any, people: Any, classes: Sequence[Any] | None = None) -> Tally:
    """Count how each person's rows were classified, so that a score can have an interval.

    Parameters
    ----------
    y, predicted : array of shape (rows,)
        The true and the predicted class of each row.
    people : array of shape (rows,)
        A name or a number for the person behind each row.
    classes : list, optional
        The classes in the order wanted. The default is those that occur, sorted.

    Returns
    -------
    Tally
        Its methods give scores from 0 to 1, with 95% intervals from resampling people.

    Examples
    --------
    >>> from ecglib import tally
    >>> counted = tally(list("NNVNVV"), list("NNVNVN"), people=list("aaabbb"))
    >>> print(f"{counted.score('sensitivity', 'V'):.2f}")
    0.67 (0.50 to 1.00)
    """
    _checks.column(y=y, predicted=predicted, people=people)
    if not isinstance(classes, Iterable | None):
        raise _checks.wrong_type("classes", "a list", classes)
    if not len(y) == len(predicted) == len(people) > 0:
        raise ValueError(
            f"Got {len(y)} labels, {len(predicted)} predictions and {len(people)} people; "
            "give one of each for every row."
        )
    found = np.union1d(y, predicted).tolist()
    order = found if classes is None else list(classes)
    if unknown := [label for label in found if label not in order]:
        raise ValueError(f"The label {unknown[0]!r} is not among the classes {order}.")
    names, person = np.unique(people, return_inverse=True)
    truth, said = (pd.Index(order).get_indexer(labels) for labels in (y, predicted))
    counts = np.zeros((len(names), len(order), len(order)), dtype=int)
    np.add.at(counts, (person, truth, said), 1)
    return Tally([str(name) for name in names], order, counts)
