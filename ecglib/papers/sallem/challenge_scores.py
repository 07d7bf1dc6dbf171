"""The scores of the PhysioNet 2020 Challenge, for recordings that have several labels at once."""

from collections.abc import Iterable, Sequence, Sized
from typing import Any

import numpy as np

from ecglib import _checks
from ecglib.data.diagnoses import CLASSES, encode, weights
from ecglib.evaluation.intervals import Estimate, observed_and_resampled, ratio

FEWEST_CASES = 5  # a class with fewer is left out of a macro AUC


def challenge_score(labels: Sequence[Iterable[Any]], outputs: Sequence[Iterable[Any]]) -> float:
    """The official score of the PhysioNet 2020 Challenge, for lists of diagnoses.

    Parameters
    ----------
    labels, outputs : list of lists
        For each recording, its true and its predicted diagnoses: SNOMED CT codes, or short names
        such as "AF". A code that the Challenge does not score is left out.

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
    return score(encode(labels), encode(outputs))


def credit(y: np.ndarray, said: np.ndarray) -> np.ndarray:
    """What each recording earns. ``y`` and ``said`` have a column for each of ``CLASSES``."""
    return _shared_out(y @ weights(), y, said)


def gains(y: np.ndarray, said: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each recording, how far the outputs, and perfect ones, beat saying sinus rhythm."""
    worth = y @ weights()
    idle = _shared_out(worth, y, np.broadcast_to(np.array(CLASSES) == "NSR", y.shape))
    return _shared_out(worth, y, said) - idle, _shared_out(worth, y, y) - idle


def _shared_out(worth: np.ndarray, y: np.ndarray, said: np.ndarray) -> np.ndarray:
    """The worth of the outputs, over the number of classes in either list."""
    return np.einsum("ij,ij->i", worth, said) / np.einsum("ij->i", y | said, dtype=int).clip(1)


def score(y: np.ndarray, said: np.ndarray, counts_as: np.ndarray | float = 1.0) -> float:
    """The official score of two tables. A recording may count as more or less than one."""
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
    _, person = np.unique(people, return_inverse=True)
    times = observed_and_resampled(np.zeros(person.max() + 1))[:, person] / y.sum(axis=1).clip(1)
    tp, fp, fn = (times @ cases for cases in (y & said, ~y & said, y & ~said))
    with np.errstate(invalid="ignore"):
        f2 = np.nanmean(5 * tp / (5 * tp + fp + 4 * fn), axis=1)
        g2 = np.nanmean(tp / (tp + fp + 2 * fn), axis=1)
    return {"f2": f2, "g2": g2, "gm": np.sqrt(f2 * g2)}


def macro_auc(y: np.ndarray, chances: np.ndarray, people: np.ndarray) -> Estimate:
    """The mean AUC of the classes that have five cases or more."""
    _, person = np.unique(people, return_inverse=True)
    times = observed_and_resampled(np.zeros(person.max() + 1)).astype(np.float32)[:, person]
    aucs = []
    for column in np.flatnonzero(y.sum(axis=0) >= FEWEST_CASES):
        has, chance = y[:, column], chances[:, column]
        wins = (np.sign(chance[has, np.newaxis] - chance[~has], dtype=np.float32) + 1) / 2
        cases, others = times[:, has], times[:, ~has]
        with np.errstate(invalid="ignore"):
            pairs = cases.sum(axis=1) * others.sum(axis=1)
            aucs.append(((cases @ wins) * others).sum(axis=1) / pairs)
    draws = np.nanmean(aucs, axis=0)
    return Estimate.from_draws(draws[0], draws[1:])
