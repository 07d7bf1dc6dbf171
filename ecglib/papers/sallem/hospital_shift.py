"""Tools for asking why a model's score changes at another hospital."""

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.stats import rankdata

from ecglib.data.diagnoses import CLASSES
from ecglib.papers.sallem.challenge_scores import FEWEST_CASES

EDGES = np.array([0, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1.001])


def by_class(y: np.ndarray, chances: np.ndarray, said: np.ndarray) -> pd.DataFrame:
    """Each class's cases, outputs, right outputs, and AUC if it has five cases or more."""
    cases = y.sum(axis=0)
    wins = (rankdata(chances, axis=0) * y).sum(axis=0) - cases * (cases + 1) / 2
    auc = np.where(cases >= FEWEST_CASES, wins / (cases * (len(y) - cases)).clip(1), np.nan)
    columns = {"cases": cases, "outputs": said.sum(axis=0), "right": (y & said).sum(axis=0)}
    return pd.DataFrame(columns | {"auc": auc}, index=CLASSES)


def share_by_bin(
    x: np.ndarray, has: np.ndarray, edges: np.ndarray = EDGES
) -> dict[str, np.ndarray]:
    """The mean of ``x`` and the share that ``has`` something, in each bin of ten rows or more."""
    inside = (x >= edges[0]) & (x < edges[-1])
    bins = np.digitize(x[inside], edges)
    rows = np.bincount(bins)
    kept = rows >= 10
    sums = {"x": np.bincount(bins, x[inside]), "share": np.bincount(bins, has[inside])}
    return {name: total[kept] / rows[kept] for name, total in sums.items()}


def weights_for_prevalence(y: np.ndarray, like: np.ndarray) -> np.ndarray:
    """A weight for each recording of ``y``, such that each class is as common as in ``like``.

    One class after another is put right, until they all agree (raking). A class with fewer than
    five cases on either side is left alone.
    """
    weight, wanted = np.ones(len(y)), like.mean(axis=0)
    usable = np.flatnonzero(np.minimum(y.sum(axis=0), like.sum(axis=0)) >= FEWEST_CASES)
    for column in np.tile(usable, 100):
        has = y[:, column]
        now = np.average(has, weights=weight)
        weight *= np.where(has, wanted[column] / now, (1 - wanted[column]) / (1 - now))
    return weight / weight.mean()


def typical_spectrum(signals_mv: np.ndarray) -> np.ndarray:
    """The median amplitude at each frequency in each lead, of (recordings, samples, leads)."""
    power = uniform_filter1d(np.abs(np.fft.rfft(signals_mv, axis=1)) ** 2, 5, axis=1)
    return np.sqrt(np.median(power, axis=0).clip(1e-12))


def with_spectrum_of(signals_mv: np.ndarray, others_mv: np.ndarray) -> np.ndarray:
    """Filter one hospital's signals so that their typical spectrum is that of the others."""
    gain = typical_spectrum(others_mv) / typical_spectrum(signals_mv)
    filtered = np.fft.irfft(np.fft.rfft(signals_mv, axis=1) * gain, signals_mv.shape[1], axis=1)
    return filtered.astype(np.float32)
