"""Whether a signal holds an ECG's heartbeats, judged from a few seconds at a time.

This only has to tell an ECG from other signals, so its beats are rough. ``signal.qrs`` finds the
ones that count. The limits were set on real ECGs, pulse waves, EEGs and electrode noise.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks, resample_poly

from ecglib.data._gaps import bridged
from ecglib.signal.waveform import band_pass

FS, WINDOW_S, SHORTEST_S, MOST_WINDOWS = 200, 10, 3, 6
USUAL_RATES_HZ = (100, 250, 600, 1500)  # any recorder's is near enough to one of these

_REACH, _APART = 30, 44  # samples: 0.15 s on each side of a beat, and the shortest interval
_LOWEST_HZ = 40
NONE, DOUBTFUL, CLEAR = 0, 1, 2

# Rising marks on the scales of ``Looks``: prominent, alike, sharp and returns.
_ABOVE_A_TONE, _ABOVE_BURSTS, _PROMINENT, _TOWERING = 1.6, 3.5, 4.4, 13
_ALIKE, _WELL_ALIKE, _NEARLY_SAME, SAME = 0.8, 0.9, 0.97, 0.985
_BLUNTEST, _BLUNT, _SHARP, _VERY_SHARP, _SHARPEST = 0.07, 0.13, 0.4, 0.55, 4
_SLOW_TURN_S, _BLUNT_IF_WIDE = 0.1, 0.11  # a paced beat is as wide, but sharper
_RACING_BPM = 150  # ventricles that race are as blunt as a pulse wave
_SOME_RETURN, _FULL_RETURN = 0.25, 0.54


class Looks(NamedTuple):
    """What the strongest bursts of a window are like."""

    prominent: float = 0  # their size, over that of the quiet between them
    alike: float = 0  # how well each matches another, from -1 to 1
    sharp: float = 0  # their size above 10 Hz, over that below
    returns: float = 0  # the gentler of the steepest rise and the steepest fall, over the other
    turn_s: float = 0  # from one of those to the other: about a third of a QRS complex
    rate_bpm: float = 0

    @property
    def grade(self) -> int:
        """How far these are an ECG's heartbeats."""
        if not self._is_like_qrs or self.alike < _ALIKE:
            return NONE
        if self.alike > SAME:  # a fast heart leaves little quiet, but a steady tone leaves none
            return CLEAR if self.prominent > _ABOVE_A_TONE else NONE
        if self.prominent < _ABOVE_BURSTS:  # those of an EEG, or of noise
            return NONE
        crisp = self.sharp > _VERY_SHARP and self.prominent > _PROMINENT
        if crisp or (self.prominent > _TOWERING and self.alike > _WELL_ALIKE):
            return CLEAR
        # What is left may be moving electrodes, whose jolts are blunter, and differ more.
        return DOUBTFUL if self.sharp > _SHARP or self.alike > _NEARLY_SAME else NONE

    @property
    def _is_like_qrs(self) -> bool:
        """A pulse wave is blunt, or rises fast and falls slowly. Muscle noise is all sharpness."""
        least_return = _SOME_RETURN if self.sharp > _BLUNT else _FULL_RETURN
        is_wide = self.turn_s >= _SLOW_TURN_S and self.rate_bpm < _RACING_BPM
        bluntest = _BLUNT_IF_WIDE if is_wide else _BLUNTEST
        return bluntest < self.sharp < _SHARPEST and self.returns > least_return


def typical_looks(parts: Sequence[np.ndarray], fs: float) -> Looks:
    """The looks of a good window, though not of the best, among a few from all over these parts."""
    windows = [
        window
        for part in parts
        if len(part) >= SHORTEST_S * fs
        for window in np.array_split(part, max(round(len(part) / fs / WINDOW_S), 1))
    ]
    spread = set(np.linspace(0, len(windows) - 1, MOST_WINDOWS).round().astype(int))
    found = [looks_of(windows[at], fs) for at in spread] if windows else [Looks()]
    return sorted(found, key=lambda looks: (looks.grade, looks.prominent))[2 * len(found) // 3]


def evidence(values: np.ndarray, fs: float | None) -> float:
    """How strongly a channel's start shows heartbeats: 0 if not at all. The rate may be unknown."""
    rates = [fs] if fs else USUAL_RATES_HZ
    found = [typical_looks([values[: round(MOST_WINDOWS * WINDOW_S * r)]], r) for r in rates]
    return max(looks.grade**2 * min(looks.prominent, 20) for looks in found)


def looks_of(window: np.ndarray, fs: float) -> Looks:
    """Describe a few seconds."""
    known = np.isfinite(window)
    if fs < _LOWEST_HZ or known.mean() < 0.9 or not np.ptp(window[known].astype(float)) < 1e30:
        return Looks()
    window = bridged(np.where(known, window, np.nan).astype(float))
    ratio = Fraction(FS / fs).limit_denominator(200)
    even = resample_poly(window - window.mean(), *ratio.as_integer_ratio(), padtype="edge")
    slow, fast, both = (band_pass(even, FS, *hz) for hz in ((1, 10), (10, 30), (3, 30)))
    size = np.sqrt(uniform_filter1d(np.gradient(both) ** 2, FS // 12).clip(0))
    peaks = find_peaks(size[_REACH:-_REACH], distance=_APART)[0] + _REACH
    if len(peaks) < 3:
        return Looks()
    # Even at 30 a minute, a heart beats this often.
    usual = np.sort(size[peaks])[-min(max(len(even) // (2 * FS), 2), len(peaks))]
    peaks = peaks[size[peaks] >= usual / 2]
    around = peaks[:, np.newaxis] + np.arange(-_REACH, _REACH)
    shapes = both[around] / (np.linalg.norm(both[around], axis=1, keepdims=True) + 1e-30)
    fits = [np.roll(shapes, shift, axis=1) @ shapes.T for shift in range(-8, 9)]
    best = (np.max(fits, axis=0) - 2 * np.eye(len(peaks))).max(axis=1)
    slopes = np.gradient(slow + fast)[around]
    up, down = slopes.max(axis=1), -slopes.min(axis=1)
    sharp = fast[around].std(axis=1) / (slow[around].std(axis=1) + 1e-30)
    return Looks(
        prominent=float(np.median(size[peaks]) / (np.quantile(size, 0.25) + 1e-30)),
        alike=float(np.median(best)),
        sharp=float(np.median(sharp)),
        returns=float(np.median(np.minimum(up, down) / (np.maximum(up, down) + 1e-30))),
        turn_s=float(np.median(np.abs(slopes.argmax(axis=1) - slopes.argmin(axis=1)))) / FS,
        rate_bpm=60 * FS * len(peaks) / len(even),
    )
