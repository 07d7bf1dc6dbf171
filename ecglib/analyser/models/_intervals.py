"""What a report says about the intervals between beats, whether measured or read from a list."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.ndimage import median_filter

from ecglib import _checks
from ecglib.analyser.models.cards import trained
from ecglib.analyser.summary import Forecast, Hrv
from ecglib.papers.botros.segments import cut
from ecglib.signal.hrv import band_powers

SHORTEST_S, LONGEST_S = 0.2, 4.0  # outside these, an interval is a fault of the recording
DAY_HOURS = 16
# In the logarithm of an interval, as set on DS1: one may be early by so many of the usual steps.
_STEPS, _LEAST_OFF, _MOST_OFF = 4, 0.15, 0.4
_UNSTEADY = 0.08
_FEW = 20  # intervals
_FIVE_MINUTES_MS = 300_000


def plausible(rr_s: np.ndarray) -> np.ndarray:
    """The intervals, with NaN in place of any that no heart makes."""
    return np.where((rr_s >= SHORTEST_S) & (rr_s <= LONGEST_S), rr_s, np.nan)


def measure_hrv(rr_s: np.ndarray) -> Hrv:
    """Measure the heart-rate variability of one recording.

    Premature and missed beats would swamp it, so an interval counts only if it lies between 0.25
    and 2.5 s, and near the median of those around it. How near depends on the person's own steps.

    Parameters
    ----------
    rr_s : array of shape (intervals,)
        The time from each beat to the next, in seconds. NaN marks a break in the recording.

    Returns
    -------
    Hrv
        SDNN, RMSSD and the other measures, in ms.

    Raises
    ------
    ValueError
        If fewer than five pairs of neighbouring intervals are steady.

    Examples
    --------
    >>> from ecglib import measure_hrv
    >>> hrv = measure_hrv([0.80, 0.84] * 30)
    >>> round(hrv.rmssd_ms), hrv.pnn50
    (40, 0.0)
    """
    rr_s = _checks.numbers("rr_s", rr_s).astype(float)
    if rr_s.ndim != 1:
        raise ValueError(f"rr_s must be one list of intervals, but has the shape {rr_s.shape}.")
    if (hrv := variability(rr_s)) is None:
        raise ValueError("Too few intervals in rr_s are steady; give six or more, in seconds.")
    return hrv


def variability(rr_s: np.ndarray, normal: np.ndarray | bool = True) -> Hrv | None:
    """HRV of the steady intervals among the ``normal`` ones. None if too few are steady."""
    rr_ms, steady = 1000 * rr_s, _steady(np.where(normal, rr_s, np.nan))
    pairs = steady[1:] & steady[:-1]
    if pairs.sum() < 5:
        return None
    nn_ms, this, following = rr_ms[steady], rr_ms[:-1][pairs], rr_ms[1:][pairs]
    found = {
        "steady_share": len(nn_ms) / np.isfinite(rr_s).sum(),
        "sdnn_ms": np.std(nn_ms, ddof=1),
        "rmssd_ms": np.sqrt(np.mean((following - this) ** 2)),
        "pnn50": np.mean(np.abs(following - this).round(6) > 50),
        "sd1_ms": np.std(following - this, ddof=1) / np.sqrt(2),
        "sd2_ms": np.std(following + this, ddof=1) / np.sqrt(2),
    }
    plain: dict[str, Any] = {name: float(value) for name, value in found.items()}
    return Hrv(**plain, **_powers(rr_ms, steady))


def doubts(hrv: Hrv | None, rr_s: np.ndarray) -> list[str]:
    """Why there is no HRV, or why it means little."""
    known = int(np.isfinite(rr_s).sum())
    if hrv is None:
        return [
            f"There is no HRV: of {known:,} intervals, too few in a row join steady, normal beats."
        ]
    if (used := round(hrv.steady_share * known)) < max(_FEW, known / 2):
        return [f"HRV rests on few intervals: {used:,} of {known:,}."]
    return []


def unsteady(rr_s: np.ndarray) -> np.ndarray:
    """Which intervals lie in a rhythm that is not like itself one, two or a few beats later."""
    found, known = np.zeros(len(rr_s), dtype=bool), np.isfinite(rr_s)
    if known.sum() >= _FEW:
        found[known] = _usual_step(np.log(rr_s[known]), range(1, 7)) > _UNSTEADY
    return found


def _steady(rr_s: np.ndarray) -> np.ndarray:
    """The guard against premature beats that have no class, and beats that were missed."""
    steady = (rr_s >= 0.25) & (rr_s <= 2.5)
    if len(known := np.flatnonzero(steady)) < 6:
        return np.zeros_like(steady)
    log_rr = np.log(rr_s[known])
    off = log_rr - median_filter(log_rr, 11, mode="mirror")
    # Breathing may move an athlete's intervals by a third. In bigeminy, every second one is alike.
    early = off < -np.clip(_STEPS * _usual_step(log_rr, (1, 2)), _LEAST_OFF, _MOST_OFF)
    steady[known[early | (off > _MOST_OFF)]] = False
    steady[known[early & (known < len(steady) - 1)] + 1] = False  # the pause that follows
    return steady


def _usual_step(log_rr: np.ndarray, lags: Iterable[int]) -> np.ndarray:
    """The median change nearby, over whichever number of beats makes it least."""
    changes = (np.abs(log_rr - np.roll(log_rr, lag)) for lag in lags)
    return np.min([median_filter(change, 91, mode="mirror") for change in changes], axis=0)


def _powers(rr_ms: np.ndarray, steady: np.ndarray) -> dict[str, Any]:
    """The median over stretches of five minutes. Straight lines bridge what is left out."""
    filled = np.interp(np.arange(len(rr_ms)), np.flatnonzero(steady), rr_ms[steady])
    clock_ms = filled.cumsum()
    # The intervals in a recorder's five minutes add up to a little less.
    count = int(clock_ms[-1] / _FIVE_MINUTES_MS + 0.03)
    edges = np.searchsorted(clock_ms, _FIVE_MINUTES_MS * np.arange(count + 1))
    windows = [filled[a:b] for a, b in pairwise(edges) if steady[a:b].mean() >= 0.8]
    if not windows:
        why = "in which four intervals in five are steady" if count else "of beats"
        return {"lf_ms2": None, "hf_ms2": None, "why_no_powers": f"They need five minutes {why}."}
    powers = [band_powers(one[np.newaxis]) for one in windows[:: len(windows) // 50 + 1]]
    return {f"{band}_ms2": float(np.median([p[band] for p in powers])) for band in ("lf", "hf")}


def next_minute(rr_s: np.ndarray, stored: dict[str, Any] | None = None) -> Forecast | None:
    """The forecast of the rate after the recording ends, if its last ten minutes are unbroken."""
    back_s = np.cumsum(rr_s[::-1])  # NaN from the last break on
    if not (back_s > 600).any():
        return None
    from ecglib.papers.abdou.forecast import histories
    from ecglib.papers.abdou.our_forecast import Forecaster  # which loads scikit-learn

    time_s = 600 - np.append(0, back_s[: np.argmax(back_s > 600) + 1])[::-1]
    model, stored = Forecaster(), stored or trained("rhythm_emd")["forecast"]
    model.weights_, model.multiple_ = np.array(stored["weights"]), stored["multiple"]
    past = histories(time_s, 600)
    return Forecast(float(model.predict(past)[0]), float(model.margin(past)[0]))


def heart_failure(rr_s: np.ndarray) -> float | None:
    """The whole-day model's score, if the recording is about a day long."""
    rr_s = rr_s[np.isfinite(rr_s)]
    if rr_s.sum() < 3600 * DAY_HOURS:
        return None
    from ecglib.models.linear import probability
    from ecglib.papers.botros.our_classifier import day_features, window_features  # these too

    ticks = np.round(128 * np.cumsum(rr_s))  # the clock of the recordings that it learned from
    windows = cut(np.diff(ticks) * 1000 / 128, 500)
    windows = windows[:: len(windows) // 400 + 1]
    day = day_features(window_features(windows), np.zeros(len(windows)))
    return float(probability(trained("heart_failure_rr")["day"], day)[0])
