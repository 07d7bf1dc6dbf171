"""Filtering and resampling an ECG, adding noise to it, and cutting it into beats."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np
from scipy.signal import butter, resample_poly, sosfiltfilt

from ecglib.data.records import Beats, Ecg


def band_pass(
    signal: np.ndarray, fs: float, low_hz: float = 0.5, high_hz: float = 40, order: int = 4
) -> np.ndarray:
    """Keep one band. A Butterworth filter runs forwards and backwards, so no wave is delayed."""
    if not 0 < low_hz < high_hz < fs / 2:
        raise ValueError(f"A band of {low_hz}–{high_hz} Hz does not fit a rate of {fs} Hz.")
    return sosfiltfilt(_butterworth(fs, low_hz, high_hz, order), signal, axis=0)


@lru_cache  # designing the filter takes longer than running it over ten seconds
def _butterworth(fs: float, low_hz: float, high_hz: float, order: int) -> np.ndarray:
    return butter(order // 2, [low_hz, high_hz], "bandpass", fs=fs, output="sos")


def resample(signal: np.ndarray, fs: float, new_fs: float) -> np.ndarray:
    """Change the rate along the first axis, filtering out what the new rate cannot hold."""
    ratio = Fraction(new_fs / fs).limit_denominator(2000)
    return resample_poly(signal, ratio.numerator, ratio.denominator, padtype="edge")


def add_noise(signal: np.ndarray, noise: np.ndarray, snr_db: float) -> np.ndarray:
    """Add noise, scaled so that the signal's variance is ``snr_db`` above the noise's."""
    if noise.shape != signal.shape or noise.std() == 0:
        raise ValueError("The noise must have the signal's shape, and must not be flat.")
    return signal + (noise - noise.mean()) * signal.std() / noise.std() / 10 ** (snr_db / 20)


def around(signal: np.ndarray, peaks: np.ndarray, before: int, after: int) -> np.ndarray:
    """The samples around each peak, a row each. Past an end, the last sample is repeated."""
    if len(outside := peaks[(peaks < 0) | (peaks >= len(signal))]):
        raise ValueError(f"A beat at sample {outside[0]} lies outside a signal of {len(signal)}.")
    return signal[(peaks[:, np.newaxis] + np.arange(-before, after)).clip(0, len(signal) - 1)]


def cut_beats(
    ecg: Ecg, beats: Beats, before_s: float = 0.25, after_s: float = 0.45
) -> tuple[np.ndarray, np.ndarray]:
    """The first lead around each beat, less its median, and the beats' symbols.

    A beat too near an end of the signal is left out.
    """
    if ecg.person != beats.person:
        raise ValueError(f"The ECG is {ecg.person}'s, but the beats are {beats.person}'s.")
    offsets = np.arange(-round(before_s * ecg.fs), round(after_s * ecg.fs))
    samples = np.round(beats.time_s * ecg.fs).astype(int)[:, np.newaxis] + offsets
    inside = (samples[:, 0] >= 0) & (samples[:, -1] < len(ecg.signal_mv))
    waves = ecg.signal_mv[samples[inside], 0]
    return waves - np.median(waves, axis=1, keepdims=True), beats.symbols[inside]


def stack_beats(
    ecgs: Sequence[Ecg], annotations: Sequence[Beats]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The beats of many recordings in one table. Returns waves, symbols and people."""
    waves, symbols = zip(*map(cut_beats, ecgs, annotations), strict=True)
    people = np.repeat([ecg.person for ecg in ecgs], [len(part) for part in waves])
    return np.concatenate(waves), np.concatenate(symbols), people
