"""Finding the parts of an ECG that no model should be asked about."""

from collections.abc import Iterator

import numpy as np


def fault_of(window_mv: np.ndarray, fs: float) -> str | None:
    """Why a window is unusable: "gap", "flat" or "clipped". None if it is usable."""
    if not np.isfinite(window_mv).all():
        return "gap"
    low, high = window_mv.min(), window_mv.max()
    if high - low < 0.05:  # less than any QRS complex
        return "flat"
    if len(runs(np.diff(window_mv) == 0, fs)):
        return "gap"  # a recorder that loses the signal often repeats one value
    for at_limit in (window_mv == low, window_mv == high):
        # Peaks reach the very same value now and then, but not for long, nor at most beats.
        often = len(runs(at_limit)) >= max(0.5 * len(window_mv) / fs, 5)
        if often or len(runs(at_limit, 0.1 * fs)):
            return "clipped"
    return None


def live_stretches(signal: np.ndarray, fs: float) -> Iterator[tuple[int, np.ndarray]]:
    """The first sample and the samples of each stretch of 2 s or more between dead ones.

    A stretch is dead if it is missing for over 50 ms, or flat for a second. A shorter gap is
    bridged by a straight line.
    """
    missing = ~np.isfinite(signal)
    dead = np.zeros(len(signal), dtype=bool)
    for mask, longest_s in ((missing, 0.05), (np.append(False, signal[1:] == signal[:-1]), 1)):
        for start, end in runs(mask, longest_s * fs):
            dead[max(start - 1, 0) : end] = True
    for start, end in runs(~dead, 2 * fs - 1):
        stretch, lost = signal[start:end], missing[start:end]
        if lost.any():
            stretch = np.interp(np.arange(end - start), np.flatnonzero(~lost), stretch[~lost])
        if np.ptp(stretch) > 0:
            yield int(start), stretch


def runs(mask: np.ndarray, longer_than: float = 0) -> np.ndarray:
    """The start and the end of each run of True, a row each."""
    found = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    return found[found[:, 1] - found[:, 0] > longer_than]
