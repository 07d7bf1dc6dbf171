"""A short recording in the form that our models of its rhythm take, whatever its unit and rate."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ecglib.signal.qrs import detect_beats
from ecglib.signal.waveform import around, band_pass, resample

FS = 125
WINDOW_S = 30
FEWEST_BEATS = 4

_BAND_HZ = (0.7, 40)  # what every recorder keeps
_HALF_QRS = 8  # samples


@dataclass(frozen=True, eq=False)
class Excerpt:
    """From 9 to about 60 seconds of one lead."""

    signal: np.ndarray  # at ``FS``, filtered and upright, with a usual complex 1 high
    time_s: np.ndarray  # of its beats

    @property
    def peaks(self) -> np.ndarray:
        """The sample of each beat."""
        return np.round(self.time_s * FS).astype(int).clip(0, len(self.signal) - 1)


def excerpt_of(signal: np.ndarray, fs: float) -> Excerpt:
    """Filter a whole short recording, and find its beats."""
    return excerpts_between(signal, fs, np.array([0, len(signal) / fs + 1]))[0]


def excerpts_between(signal: np.ndarray, fs: float, edges_s: np.ndarray) -> list[Excerpt]:
    """The same for a longer signal without gaps, which is then cut at these times."""
    clean = band_pass(resample(signal - np.median(signal[::16]), fs, FS), FS, *_BAND_HZ)
    time_s = detect_beats(signal, fs)
    return [
        _scaled(clean[start:end], time_s[(time_s * FS >= start) & (time_s * FS < end)] - start / FS)
        for start, end in pairwise(np.round(edges_s * FS).astype(int))
    ]


def _scaled(clean: np.ndarray, time_s: np.ndarray) -> Excerpt:
    """Take away the gain, and the polarity: a device is easily held the wrong way round."""
    if len(time_s) < FEWEST_BEATS:  # so few that their intervals say nothing
        time_s = np.linspace(0, len(clean) / FS, FEWEST_BEATS)
    qrs = around(clean, Excerpt(clean, time_s).peaks, _HALF_QRS, _HALF_QRS + 1)
    top, bottom = np.median([qrs.max(axis=1), qrs.min(axis=1)], axis=1)
    height = max(top - bottom, 0.1 * clean.std(), 1e-30) * (1 if top > -0.7 * bottom else -1)
    # Rounded, so that every processor gives the same samples.
    return Excerpt((clean / height).round(4).astype(np.float32), time_s)
