"""Finding windows of an ECG that no model should be asked about."""

import numpy as np


def fault_of(window_mv: np.ndarray, fs: float) -> str | None:
    """Why a window is unusable: "gap", "flat" or "clipped". None if it is usable."""
    if not np.isfinite(window_mv).all():
        return "gap"
    low, high = window_mv.min(), window_mv.max()
    if high - low < 0.05:  # less than any QRS complex
        return "flat"
    if _longest_run(np.diff(window_mv) == 0) >= fs:
        return "gap"  # a recorder that loses the signal often repeats one value
    for at_limit in (window_mv == low, window_mv == high):
        # Peaks reach the very same value now and then, but not for long, nor at most beats.
        visits = np.count_nonzero(np.diff(at_limit, prepend=False) & at_limit)
        if _longest_run(at_limit) >= 0.1 * fs or visits >= max(0.5 * len(window_mv) / fs, 5):
            return "clipped"
    return None


def _longest_run(mask: np.ndarray) -> int:
    return int(np.diff(np.flatnonzero(~np.concatenate([[False], mask, [False]]))).max()) - 1
