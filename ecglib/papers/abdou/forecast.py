"""The heart rate minute by minute, and the power law by which Abdou et al. forecast the next."""

import warnings

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import OptimizeWarning, curve_fit

MINUTES = 10
LAST_S = (30, 15, 5)  # our forecast also looks at these ends of the last minute
MOST_EVALUATIONS = 800  # of the power law, in one fit


def rate_between(time_s: np.ndarray, start_s: np.ndarray, end_s: np.ndarray) -> np.ndarray:
    """Beats a minute. An interval that is cut by either end counts in part."""
    if len(time_s) < 2:
        raise ValueError(f"A heart rate needs 2 beats or more, not {len(time_s)}.")
    before, after = (np.interp(at, time_s, np.arange(len(time_s))) for at in (start_s, end_s))
    return 60 * (after - before) / (end_s - start_s)


def minute_rates(time_s: np.ndarray, duration_s: float) -> np.ndarray:
    """The heart rate in each whole minute."""
    edges_s = 60 * np.arange(duration_s // 60 + 1)
    return rate_between(time_s, edges_s[:-1], edges_s[1:])


def histories(time_s: np.ndarray, duration_s: float) -> np.ndarray:
    """A row for the end of each minute from the tenth: ten rates, then the rates of ``LAST_S``.

    A row uses no beat that comes after it.
    """
    if duration_s < 60 * MINUTES:
        raise ValueError(f"A forecast needs ten minutes, but there are {duration_s / 60:.1f}.")
    rows = sliding_window_view(minute_rates(time_s, duration_s), MINUTES).copy()
    now_s = 60.0 * (MINUTES + np.arange(len(rows)))
    # The interval that is still running is unknown, so recent rates end at the last beat seen.
    seen_s = time_s[(np.searchsorted(time_s, now_s, side="right") - 1).clip(0)]
    rows[:, -1] = rate_between(time_s, seen_s - 60, seen_s)
    return np.column_stack([rows, *(rate_between(time_s, seen_s - s, seen_s) for s in LAST_S)])


def power_law(minute: np.ndarray | float, b1: float, b2: float, b3: float) -> np.ndarray:
    """The paper's equation 2."""
    # np.power rounds otherwise with AVX-512, which would decide whether a slow fit converges.
    return b1 + b2 * np.float_power(minute, b3)


def fit_power_law(rates_bpm: np.ndarray) -> np.ndarray | None:
    """b1, b2 and b3 by least squares, from the paper's start of 1, 1, 1. None if that fails."""
    minutes = np.arange(1.0, len(rates_bpm) + 1)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", OptimizeWarning)  # about a covariance that we do not use
        try:
            found, _ = curve_fit(power_law, minutes, rates_bpm, (1, 1, 1), maxfev=MOST_EVALUATIONS)
        except RuntimeError:
            return None
        return found if np.isfinite(power_law(minutes[-1] + 1, *found)) else None


def linear_forecast(rates_bpm: np.ndarray) -> float:
    """The next point on the straight line through the rates."""
    return float(np.polyval(np.polyfit(np.arange(len(rates_bpm)), rates_bpm, 1), len(rates_bpm)))


def power_law_forecast(rates_bpm: np.ndarray) -> tuple[float, bool]:
    """The next rate, and whether the fit converged. If it did not, the straight line stands in."""
    found = fit_power_law(rates_bpm)
    if found is None:
        return linear_forecast(rates_bpm), False
    return float(power_law(len(rates_bpm) + 1.0, *found)), True
