"""Cleaning an ECG as Abdou et al. do: take away its first empirical mode, then band-pass it."""

import numpy as np
from emd.sift import get_next_imf
from emd.support import EMDSiftCovergeError

from ecglib.signal.waveform import band_pass

BLOCK, MARGIN = 2**15, 256  # samples. Sifting a block at a time keeps time and memory linear.
MOST_SIFTS = 100
BAND_HZ = (0.5, 40.0)


def first_mode(signal: np.ndarray) -> np.ndarray:
    """The fastest oscillation in a signal. It is zero where there is none to be sifted out."""
    signal = np.asarray(signal, dtype=float)
    if signal.ndim != 1:
        raise ValueError(f"Expected the samples of one lead, but got the shape {signal.shape}.")
    if not (known := np.isfinite(signal)).all():
        raise ValueError(f"Sample {known.argmin()} is NaN or infinite; sift each side of the gap.")
    if not len(signal) or np.ptp(signal) == 0:
        raise ValueError("The signal is constant, so there is nothing to sift.")
    mode = np.zeros_like(signal)
    for start in range(0, len(signal), BLOCK):
        begin = max(start - MARGIN, 0)  # envelopes are unsure at a block's ends
        sifted = _sift(signal[begin : start + BLOCK + MARGIN])
        mode[start : start + BLOCK] = sifted[start - begin :][:BLOCK]
    return mode


def denoise(signal: np.ndarray, fs: float) -> np.ndarray:
    """The signal less its first mode, through a sixth-order Butterworth band-pass."""
    return band_pass(signal - first_mode(signal), fs, *BAND_HZ, order=6)


def _sift(block: np.ndarray) -> np.ndarray:
    try:
        mode, has_extrema = get_next_imf(block, max_iters=MOST_SIFTS)
    except EMDSiftCovergeError:
        has_extrema = False
    return mode[:, 0] if has_extrema else np.zeros_like(block)
