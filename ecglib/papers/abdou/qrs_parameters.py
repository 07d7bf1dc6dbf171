"""Where each QRS complex begins and ends, and the seven parameters of Abdou et al."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import maximum_filter1d

from ecglib.signal.waveform import around

REACH_S = 0.14  # how far from its middle a complex may extend
STILL_S = 0.016  # the tip of a wave is level too, but not for this long
STEEP = 0.1  # a slope counts as part of the complex above this share of its steepest
FEWEST_BEATS = 4
PARAMETERS = (
    *("negative_mv", "least_width_s", "greatest_width_s", "least_amplitude_mv"),
    *("greatest_amplitude_mv", "rate_bpm", "irregularity_percent"),
)


@dataclass(frozen=True, eq=False)
class Complexes:
    """The QRS complexes of a recording."""

    time_s: np.ndarray
    onset_s: np.ndarray
    offset_s: np.ndarray
    up_mv: np.ndarray  # the highest point above the level at the onset
    down_mv: np.ndarray  # the lowest point below it, as a positive number

    def __getitem__(self, rows: np.ndarray | slice) -> "Complexes":
        return Complexes(*(column[rows] for column in vars(self).values()))

    @property
    def width_s(self) -> np.ndarray:
        """From onset to offset."""
        return self.offset_s - self.onset_s

    @property
    def amplitude_mv(self) -> np.ndarray:
        """From the lowest point to the highest."""
        return self.up_mv + self.down_mv


def delineate(
    clean_mv: np.ndarray, fs: float, time_s: np.ndarray, steep: float = STEEP
) -> Complexes:
    """Walk outwards from each beat's steepest point, until the filtered signal levels off."""
    reach, half = round(REACH_S * fs), max(round(STILL_S * fs / 2), 1)
    peaks = np.round(time_s * fs).astype(int).clip(0, len(clean_mv) - 1)
    waves, place = around(clean_mv, peaks, reach, reach + 1), np.arange(2 * reach + 1)
    slopes = np.abs(np.gradient(waves, axis=1))
    near = np.where(np.abs(place - reach) <= reach // 2, slopes, 0)
    steepest = near.argmax(axis=1, keepdims=True)
    level = maximum_filter1d(slopes, 2 * half + 1) < steep * near.max(axis=1, keepdims=True)
    onset = np.where(level & (place < steepest), place + half, 0).max(axis=1, keepdims=True)
    offset = np.where(level & (place > steepest), place - half, place[-1]).min(1, keepdims=True)
    inside = (waves - np.take_along_axis(waves, onset, 1)) * ((place >= onset) & (place <= offset))
    onset_s, offset_s = ((peaks + end[:, 0] - reach) / fs for end in (onset, offset))
    return Complexes(time_s, onset_s, offset_s, inside.max(axis=1), -inside.min(axis=1))


def seven_parameters(qrs: Complexes) -> np.ndarray:
    """The ``PARAMETERS`` of a stretch. The first is above zero if its complexes point down."""
    if len(qrs.time_s) < FEWEST_BEATS:
        raise ValueError(f"A rhythm needs {FEWEST_BEATS} beats or more, not {len(qrs.time_s)}.")
    rr_s, widths, amplitudes = np.diff(qrs.time_s), qrs.width_s, qrs.amplitude_mv
    shape = widths.min(), widths.max(), amplitudes.min(), amplitudes.max()
    rhythm = 60 / rr_s.mean(), 100 * rr_s.std() / rr_s.mean()
    return np.array([np.median(qrs.down_mv - qrs.up_mv), *shape, *rhythm])


def beats_by_window(time_s: np.ndarray, duration_s: float, window_s: float = 30) -> list[slice]:
    """Which beats fall in each whole window."""
    edges = np.searchsorted(time_s, window_s * np.arange(duration_s // window_s + 1))
    return list(map(slice, edges[:-1], edges[1:]))


def parameters_by_window(qrs: Complexes, duration_s: float) -> pd.DataFrame:
    """A row for each 30 s. A window with too few beats has NaN."""
    rows = [
        seven_parameters(qrs[beats]) if beats.stop - beats.start >= FEWEST_BEATS else [np.nan] * 7
        for beats in beats_by_window(qrs.time_s, duration_s)
    ]
    return pd.DataFrame(rows, columns=PARAMETERS, dtype=float)
