"""Finding early (ectopic) beats from their timing, and measuring what surrounds them.

No annotator's label is used: databases label beats in different ways, and a chest strap does
not label them at all. Functions take windows of intervals in ms, one window a row.
"""

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from ecglib.papers.botros.segments import square_filter


def relative_length(rr_ms: np.ndarray) -> np.ndarray:
    """Each interval divided by the median of the eleven around it."""
    return rr_ms / np.maximum(median_filter(rr_ms, size=(1, 11), mode="mirror"), 1)


def irregular(rr_ms: np.ndarray, tolerance: float = 0.15) -> np.ndarray:
    """Mark the intervals that stray from their neighbours, and the one after each early beat."""
    relative = relative_length(rr_ms)
    marked = (np.abs(relative - 1) > tolerance) | ~square_filter(rr_ms)
    marked[:, 1:] |= relative[:, :-1] < 1 - tolerance
    return marked


def repair(rr_ms: np.ndarray) -> np.ndarray:
    """Replace irregular intervals by a straight line between the regular ones on each side."""
    repaired, beat = np.empty(rr_ms.shape), np.arange(rr_ms.shape[1])
    for row, marked in enumerate(irregular(rr_ms)):
        if marked.all():
            repaired[row] = np.clip(np.median(rr_ms[row]), 300, 2000)
        else:
            repaired[row] = np.interp(beat, beat[~marked], rr_ms[row, ~marked])
    return repaired


def ectopy_features(rr_ms: np.ndarray) -> pd.DataFrame:
    """Counts of early beats in each window, for each 1,000 intervals."""
    relative = relative_length(rr_ms)
    this, following = relative[:, :-1], relative[:, 1:]
    early = this < 0.85
    # A ventricular beat leaves the heart's pacemaker running, so its two intervals add up to
    # two normal ones. An atrial beat resets it, and they add up to less.
    compensated = early & (np.abs(this + following - 2) < 0.1)
    counts = {
        "early": early,
        "early_with_pause": compensated,
        "early_without_pause": early & ~compensated,
        "early_in_a_row": early & (following < 0.85),
        "slightly_early": (this >= 0.85) & (this < 0.95) & (following > 1.05),
    }
    return pd.DataFrame({name: 1000 * found.mean(axis=1) for name, found in counts.items()})
