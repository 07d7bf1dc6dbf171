"""The scores of the PhysioNet 2020 Challenge, for recordings that have several labels at once."""

from collections.abc import Iterable, Sequence, Sized
from typing import Any

import numpy as np

from ecglib import _checks
from ecglib.data.diagnoses import CLASSES, encode, snomed_code, weights
from ecglib.evaluation._columns import columns
from ecglib.evaluation.intervals import (
    Estimate,
    _mean_over_classes,
    _wins,
    observed_and_resampled,
    ratio,
)

FEWEST_CASES = 5  # a class with fewer is left out of a macro AUC
_SHORTEST_CODE = 6  # digits, in SNOMED CT


def challenge_score(labels: Sequence[Iterable[Any]], outputs: Sequence[Iterable[Any]]) -> float:
    """The official score of the PhysioNet 2020 Challenge, for lists of diagnoses.

    Parameters
    ----------
    labels, outputs : list of lists
        For each recording, its true and its predicted diagnoses: SNOMED CT codes, or short names
        such as "AF". A code that the Challenge does not score is left out. Rows of 0 and 1 are
        refused, since nothing says which diagnosis a column is.

    Returns
    -------
    float
        1 if every output is right, 0 for always saying sinus rhythm, and below 0 for worse. If
        always saying sinus rhythm is itself perfect, it is 0.

    Examples
    --------
    >>> from ecglib import challenge_score
    >>> labels = [["AF", "RBBB"], ["426783006"]]
    >>> challenge_score(labels, labels), challenge_score(labels, [["NSR"], ["NSR"]])
    (1.0, 0.0)
    """
    for name, lists in (("labels", labels), ("outputs", outputs)):
        if isinstance(lists, str) or not isinstance(lists, Sized):
            raise _checks.wrong_type(name, "a list with a list for each recording", lists)
    if len(labels) != len(outputs):
        raise ValueError(f"Got labels for {len(labels)} recordings, but {len(outputs)} outputs.")
    return score(_encoded("labels", labels), _encoded("outputs", outputs))


def _encoded(name: str, lists: Sequence[Iterable[Any]]) -> np.ndarray:
    """``encode``, which would take one-hot rows or the numbers of classes for unscored codes."""
    table = encode(lists)
    codes = [] if table.any() else [snomed_code(entry) for listed in lists for entry in listed]
    if codes and max(map(len, codes)) < _SHORTEST_CODE:
        raise ValueError(f"{name} must list SNOMED codes or short names, not 0, 1 or the like.")
    return table


def _tables(y: Any, *outputs: Any) -> list[np.ndarray]:
    """Tables of one shape, as booleans. One row of outputs stands for every recording's."""
    tables = [_checks.numbers("Each table", table) for table in (y, *outputs)]
    shape = tables[0].shape
    for table in tables:
        if table.ndim != 2 or table.shape not in (shape, (1, *shape[1:])):
            raise ValueError(f"Expected tables of one shape, but got {shape} and {table.shape}.")
        if table.dtype != bool and not np.isin(table, (0, 1)).all():
            raise ValueError("A table of diagnoses must hold only True and False, or 1 and 0.")
    return [np.broadcast_to(table.astype(bool, copy=False), shape) for table in tables]


def _with_chances(y: Any, chances: Any) -> tuple[np.ndarray, np.ndarray]:
    chances = _checks.floats("chances", chances)
    return _tables(y, chances > 0)[0], chances


def _times_drawn(people: Any, rows: int) -> np.ndarray:
    """How often each recording counts: once each in the first row, and then in each draw."""
    (people,) = columns(people=people)
    if len(people) != rows:
        raise ValueError(f"Got {rows} recordings, but {len(people)} people; give one a row.")
    names, person = np.unique(people, return_inverse=True)
    return observed_and_resampled(np.zeros(len(names)))[:, person]


def credit(y: np.ndarray, said: np.ndarray) -> np.ndarray:
    """What each recording earns. ``y`` and ``said`` have a column for each of ``CLASSES``."""
    y, said = _tables(y, said)
    return _shared_out(y @ weights(), y, said)


def gains(y: np.ndarray, said: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each recording, how far the outputs, and perfect ones, beat saying sinus rhythm."""
    y, said = _tables(y, said)
    worth = y @ weights()
    idle = _shared_out(worth, y, np.broadcast_to(np.array(CLASSES) == "NSR", y.shape))
    return _shared_out(worth, y, said) - idle, _shared_out(worth, y, y) - idle


def _shared_out(worth: np.ndarray, y: np.ndarray, said: np.ndarray) -> np.ndarray:
    """The worth of the outputs, over the number of classes in either list."""
    return np.einsum("ij,ij->i", worth, said) / np.einsum("ij->i", y | said, dtype=int).clip(1)


def score(y: np.ndarray, said: np.ndarray, counts_as: np.ndarray | float = 1.0) -> float:
    """The official score of two tables. A recording may count as more or less than one."""
    if np.ndim(counts_as):
        counts_as = _checks.series("counts_as", counts_as)
    got, possible = (np.sum(counts_as * gain) for gain in gains(y, said))
    return float(got / possible) if possible else 0.0


def score_interval(y: np.ndarray, said: np.ndarray, people: np.ndarray) -> Estimate:
    """The official score, with its interval from resampling people."""
    return ratio(*gains(y, said), people)


def score_lead(y: np.ndarray, said: np.ndarray, other: np.ndarray, people: np.ndarray) -> Estimate:
    """How far one table of outputs scores above another, on the same draws of people."""
    (ours, possible), (theirs, _) = gains(y, said), gains(y, other)
    return ratio(ours - theirs, possible, people)


def thresholds_by_class(y: np.ndarray, chances: np.ndarray) -> np.ndarray:
    """From 0.2 for all, move one class's threshold at a time to where the score is highest."""
    y, chances = _with_chances(y, chances)
    thresholds = np.full(y.shape[1], 0.2)
    for column in np.tile(np.arange(y.shape[1]), 2):
        tries = np.tile(thresholds, (9, 1))
        tries[1:, column] = 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7
        thresholds = tries[np.argmax([credit(y, chances > tried).sum() for tried in tries])]
    return thresholds


def beta_scores(y: np.ndarray, said: np.ndarray, people: np.ndarray) -> dict[str, Estimate]:
    """The first phase's F2, G2 and their geometric mean, each a mean over the classes that occur.

    A recording with several labels shares one count among them.
    """
    draws = _beta_draws(y, said, people)
    return {name: Estimate.from_draws(values[0], values[1:]) for name, values in draws.items()}


def beta_lead(y: np.ndarray, said: np.ndarray, other: np.ndarray, people: np.ndarray) -> Estimate:
    """The same as ``score_lead``, for the first phase's geometric mean."""
    lead = _beta_draws(y, said, people)["gm"] - _beta_draws(y, other, people)["gm"]
    return Estimate.from_draws(lead[0], lead[1:])


def _beta_draws(y: np.ndarray, said: np.ndarray, people: np.ndarray) -> dict[str, np.ndarray]:
    y, said = _tables(y, said)
    occurs = (y | said).any(axis=0)
    y, said = y[:, occurs], said[:, occurs]
    times = _times_drawn(people, len(y)) / y.sum(axis=1).clip(1)
    tp, fp, fn = (times @ cases for cases in (y & said, ~y & said, y & ~said))
    with np.errstate(invalid="ignore"):
        f2 = _mean_over_classes(5 * tp / (5 * tp + fp + 4 * fn), tp + fn)
        g2 = _mean_over_classes(tp / (tp + fp + 2 * fn), tp + fn)
    return {"f2": f2, "g2": g2, "gm": np.sqrt(f2 * g2)}


def macro_auc(
    y: np.ndarray, chances: np.ndarray, people: np.ndarray, fewest: int = FEWEST_CASES
) -> Estimate:
    """The mean AUC of the classes that have ``fewest`` cases or more."""
    y, chances = _with_chances(y, chances)
    times = _times_drawn(people, len(y)).astype(np.float32)
    won, pairs = [], []
    for column in np.flatnonzero((y.sum(axis=0) >= fewest) & ~y.all(axis=0)):
        has = y[:, column]
        cases, others = times[:, has], times[:, ~has]
        won.append(((cases @ _wins(has, chances[:, column])) * others).sum(axis=1))
        pairs.append(cases.sum(axis=1) * others.sum(axis=1))
    if not pairs:
        raise ValueError(f"A macro AUC needs a class with {fewest} cases, and some without.")
    with np.errstate(invalid="ignore"):
        draws = _mean_over_classes(np.divide(won, pairs).T, np.transpose(pairs))
    return Estimate.from_draws(draws[0], draws[1:])
