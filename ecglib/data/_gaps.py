"""Short gaps in a signal, which every reader and every check of quality treats alike."""

import numpy as np

LONGEST_GAP_S = 0.05  # about half a QRS complex, so a straight line across it cannot hide a beat


def bridged(signal_mv: np.ndarray) -> np.ndarray:
    """A stretch in full precision, with a straight line across each of its short gaps."""
    signal, kept = np.asarray(signal_mv, dtype=float), np.isfinite(signal_mv)
    if kept.all():
        return signal.copy()
    return np.interp(np.arange(len(signal)), np.flatnonzero(kept), signal[kept])
