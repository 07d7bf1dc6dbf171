"""A recording as a series of beats, each with its waveform and the interval before it."""

from dataclasses import dataclass

import numpy as np

from ecglib.papers.belguermi.aami_beats import FS
from ecglib.signal.waveform import around, band_pass

# Beats are kept at a third of 360 Hz, which is enough for the 40 Hz that the filter leaves.
TIME_MS = np.arange(-108, 144, 3) / FS * 1000
PARTS_MS = {"p": (-260, -60), "qrs": (-70, 90), "onset": (-70, 0), "t": (90, 330)}
FEWEST_BEATS = 10


@dataclass(frozen=True, eq=False)
class Strip:
    """The beats of one recording, in order."""

    waves_mv: np.ndarray  # beat, time (TIME_MS), lead
    rr_s: np.ndarray  # the interval that ends at each beat

    def __getitem__(self, rows: np.ndarray | slice) -> "Strip":
        return Strip(self.waves_mv[rows], self.rr_s[rows])

    def first_lead(self) -> "Strip":
        """The same beats, as a recorder with one lead would have them."""
        return Strip(self.waves_mv[:, :, :1], self.rr_s)

    def part(self, name: str) -> np.ndarray:
        """One of ``PARTS_MS``, for every beat."""
        start, end = PARTS_MS[name]
        return self.waves_mv[:, slice(*np.searchsorted(TIME_MS, (start, end)))]


def cut_strip(signal_mv: np.ndarray, peaks: np.ndarray) -> Strip:
    """Filter a signal at 360 Hz, a column a lead, and cut it at the samples of its R peaks."""
    if len(peaks) < FEWEST_BEATS or (np.diff(peaks) <= 0).any():
        raise ValueError(f"Comparing beats takes {FEWEST_BEATS} or more, in rising order.")
    if signal_mv.ndim != 2 or not np.isfinite(signal_mv).all():
        raise ValueError("The signal must have one column a lead, and no NaN or infinity.")
    waves = around(band_pass(signal_mv, FS).astype(np.float32), peaks, 108, 144)[:, ::3]
    rr_s = np.diff(peaks) / FS
    rr_s = np.append(np.median(rr_s[:10]), rr_s)  # the first beat has no interval of its own
    return Strip(waves - np.median(waves, axis=1, keepdims=True), rr_s)
