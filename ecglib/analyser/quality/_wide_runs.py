"""Fast, wide waves that leave no quiet between them, as when the ventricles race or quiver.

A beat detector cannot follow them, and no test for sharp beats passes them. The limits were set on
half of vfdb, against pulse waves, electrode noise and tones.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import find_peaks

from ecglib.signal._faults import runs
from ecglib.signal.waveform import band_pass

_SHORTEST_S, _VIEW_S = 8, 3
_STEP = 2  # every other sample holds all the power
_SLOWEST_HZ, _FAST_HZ, _FASTEST_HZ = 2, 2.5, 7.5  # 120 to 450 a minute; alpha waves are faster
_LEAST_MV = 0.04
_PURE, _PURER = 0.3, 0.55  # the slower the waves, the more they resemble moving electrodes
_SQUARE, _SPIKY = 1.5, 3.4  # kurtosis: a tone's is the first, and that of noise is 3
_SMOOTHEST, _ROUGHEST = 0.002, 0.1  # shares of the power that lie above 10 Hz
_SMOOTHEST_IF_MIXED = 0.012  # mixed waves that are smoother than this may be filtered noise
_REPEATS = 0.8
_LOPSIDED_SLOPES, _LOPSIDED_HEIGHTS = 0.6, 0.45  # as skewness


class Waves(NamedTuple):
    """What a few seconds are like, typically, in a piece of signal."""

    hz: float  # the strongest frequency
    purity: float  # the share of the power that lies near it
    roughness: float
    kurtosis: float
    is_like_a_pulse: bool

    @property
    def are_fast(self) -> bool:
        """Whether they fill the time, at a rate that a heart can have."""
        is_paced = _SLOWEST_HZ <= self.hz < _FASTEST_HZ and self.purity > _PURE
        return is_paced and _SQUARE < self.kurtosis < _SPIKY

    @property
    def are_a_hearts(self) -> bool:
        """Whether they also differ enough from a pulse wave, a tone, and noise."""
        is_pure = self.hz >= _FAST_HZ or self.purity > _PURER
        smoothest = _SMOOTHEST if self.purity > _PURER else _SMOOTHEST_IF_MIXED
        is_recorded = smoothest < self.roughness < _ROUGHEST
        return self.are_fast and is_pure and is_recorded and not self.is_like_a_pulse


def wide_runs(broad_mv: np.ndarray, fs: float, edges_s: np.ndarray) -> np.ndarray:
    """For each window between the edges: whether it is part of such a run.

    ``broad_mv`` holds 1 to 30 Hz. Two windows are judged together, as one is too short.
    """
    found = np.zeros(len(edges_s) - 1, dtype=bool)
    firsts = np.append(np.arange(0, max(len(found) - 1, 1), 2), len(found))
    for first, end in pairwise(firsts):
        piece = broad_mv[round(edges_s[first] * fs) : round(edges_s[end] * fs)]
        if len(piece) >= _SHORTEST_S * fs and piece.std() > _LEAST_MV:
            found[first:end] = _moment(piece, 4) < 3 * _SPIKY and waves_of(piece, fs).are_a_hearts
    return found


def waves_of(broad: np.ndarray, fs: float) -> Waves:
    """Describe 3 s or more."""
    fs, broad = fs / _STEP, broad[::_STEP]
    views = sliding_window_view(broad, round(_VIEW_S * fs))[:: round(fs)]
    length = 4 * views.shape[1]
    power = np.abs(np.fft.rfft(views * np.hanning(views.shape[1]), length)) ** 2 + 1e-30
    power, hz = power / power.sum(axis=1, keepdims=True), np.fft.rfftfreq(length, 1 / fs)
    top_hz = hz[power.argmax(axis=1)]
    # A pulse wave repeats, and either rises faster than it falls or stands on a flat floor.
    echo = np.fft.irfft(np.abs(np.fft.rfft(views, length)) ** 2)[:, : round(fs)]
    echo /= (echo[:, :1] + 1e-30) * (1 - np.arange(echo.shape[1]) / views.shape[1])
    repeats = np.median(echo[:, round(fs / _FASTEST_HZ) :].max(axis=1)) > _REPEATS
    is_lopsided = abs(_moment(np.diff(band_pass(broad, fs, 1, 12)), 3)) > _LOPSIDED_SLOPES
    has_floor = np.median(_moment(views, 3)) > _LOPSIDED_HEIGHTS
    return Waves(
        hz=np.median(top_hz),
        purity=np.median(np.sum(power, axis=1, where=np.abs(hz - top_hz[:, np.newaxis]) <= 0.6)),
        roughness=np.median(power[:, hz > 10].sum(axis=1)),
        kurtosis=np.median(_moment(views, 4)),
        is_like_a_pulse=bool(repeats and (is_lopsided or has_floor)),
    )


def with_crests(
    time_s: np.ndarray, broad: np.ndarray, fs: float, edges_s: np.ndarray, wide: np.ndarray
) -> np.ndarray:
    """The beats, with a mark on each wave's crest in place of those in the ``wide`` windows."""
    for start_s, end_s in edges_s[runs(wide)]:
        part = broad[round(start_s * fs) : round(end_s * fs)]
        hz = max(waves_of(part, fs).hz, _SLOWEST_HZ)
        crests, _ = find_peaks(band_pass(part, fs, 0.6 * hz, 1.4 * hz), height=0)
        outside = time_s[(time_s < start_s) | (time_s >= end_s)]
        time_s = np.sort(np.append(outside, start_s + crests / fs))
    return time_s


def _moment(values: np.ndarray, order: int) -> np.ndarray:
    """Skewness or kurtosis. Importing SciPy's would add half a second to a report."""
    scores = (values - values.mean(-1, keepdims=True)) / (values.std(-1, keepdims=True) + 1e-30)
    return np.mean(scores**2 * scores ** (order - 2), axis=-1)
