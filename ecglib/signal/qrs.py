"""Finding the heartbeats in one lead: sleepecg's detector, with steps before and after it.

The constants were chosen on the records of DS1.
"""

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter, uniform_filter1d
from scipy.signal import find_peaks
from sleepecg import detect_heartbeats

from ecglib.signal.quality import live_stretches
from ecglib.signal.waveform import around, band_pass, resample

FS = 250  # the rate at which the detector works
BLOCK_S, OVERLAP_S = 3600, 10  # a long signal is taken a block at a time, to bound the memory
REFRACTORY_S = 0.2  # no heart beats again sooner


def detect_beats(signal: np.ndarray, fs: float) -> np.ndarray:
    """The time in seconds of each beat in one lead, whatever its unit or polarity.

    No beat is looked for in a gap (NaN), in a flat stretch, or in under two seconds between them.
    """
    signal = np.asarray(signal, dtype=float)
    if signal.ndim != 1:
        raise ValueError(f"Expected the samples of one lead, but got the shape {signal.shape}.")
    if not 100 <= fs < np.inf:
        raise ValueError(f"Finding beats takes a rate of 100 Hz or more, not {fs}.")
    found, block, overlap = [], round(BLOCK_S * fs), round(OVERLAP_S * fs)
    for first, stretch in live_stretches(signal, fs):
        for start in range(0, len(stretch), block):
            begin = max(start - overlap, 0)
            time_s = begin / fs + _detect(stretch[begin : start + block + overlap], fs)
            own = (time_s > start / fs - 0.05) & (time_s < (start + block) / fs + 0.05)
            found.append(first / fs + time_s[own])
    if not found:
        raise ValueError("The signal has no two seconds in a row that are neither flat nor NaN.")
    time_s = np.concatenate(found)
    return time_s[np.diff(time_s, prepend=-np.inf) > 0.1]  # two blocks can share a beat


def qrs_strength(signal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For a signal at 250 Hz: its local size between 5 and 25 Hz, and that of nearby beats."""
    power = np.square(band_pass(signal, FS, 5, 25))
    uniform_filter1d(power, 25, output=power)  # in place: fresh memory costs more than the sums
    strength = np.sqrt(power.clip(0, out=power), out=power)
    highest = np.maximum.reduceat(strength, np.arange(0, len(strength), FS))  # in each second
    usual = median_filter(maximum_filter1d(highest, 2), 9, mode="mirror")
    usual = np.maximum(usual, 0.1 * np.median(usual))  # a long pause must not be magnified
    between = np.outer(np.diff(usual, append=usual[-1]), np.arange(FS) / FS)
    between += usual[:, np.newaxis]
    return strength, between.ravel()[: len(signal)]


def _detect(signal: np.ndarray, fs: float) -> np.ndarray:
    signal = resample(signal - np.median(signal[::16]), fs, FS)
    strength, usual = qrs_strength(signal)
    strength /= usual
    # sleepecg's thresholds follow the last beats, so one huge beat would hide the next few.
    excess = maximum_filter1d(strength, 51)
    uniform_filter1d(excess, 51, output=excess)
    usual *= excess.clip(1.2, out=excess)
    even = np.divide(band_pass(signal, FS, 3, 45), usual, out=usual)
    even *= 1.2 if np.einsum("i,i,i", even, even, even) > 0 else -1.2
    rehearsal = even[10 * FS : 0 : -1]  # lets the thresholds settle before the first beat
    peaks = detect_heartbeats(np.append(rehearsal, even), FS) - len(rehearsal)
    peaks = peaks[peaks >= 0]
    peaks = _move_to_top(peaks, strength, 0.14)  # in case a P wave was marked for its QRS
    peaks = peaks[strength[peaks] > 0.1]
    for mend in (_drop_false, _add_missed):
        peaks = mend(peaks, strength) if len(peaks) >= 3 else peaks
    # The tip of the R wave, unless the complex clearly points the other way.
    return _move_to_top(peaks, np.maximum(even, -0.6 * even), 0.06) / FS


def _move_to_top(peaks: np.ndarray, curve: np.ndarray, within_s: float) -> np.ndarray:
    reach = round(within_s * FS)
    moved = peaks + around(curve, peaks, reach, reach + 1).argmax(axis=1) - reach
    return np.unique(moved.clip(0, len(curve) - 1))


def _drop_false(peaks: np.ndarray, strength: np.ndarray) -> np.ndarray:
    """Drop a peak close to a stronger one, if the rhythm is whole without it: a P or T wave."""
    rr_s, height = np.diff(peaks) / FS, strength[peaks]
    before_s, after_s = np.append(np.inf, rr_s), np.append(rr_s, np.inf)
    spare = before_s + after_s < 1.25 * np.append(_pace(rr_s), np.inf)
    false = spare & (height < 0.3)
    for gap_s, other in ((before_s, np.roll(height, 1)), (after_s, np.roll(height, -1))):
        false |= (height < 0.8 * other) & ((gap_s < 0.25) | (spare & (gap_s < 0.36)))
        false |= (height < other) & (gap_s < REFRACTORY_S)
    return peaks[~false]


def _add_missed(peaks: np.ndarray, strength: np.ndarray) -> np.ndarray:
    """Search each long interval again, for beats a quarter as strong as usual."""
    pace, found = _pace(np.diff(peaks)), [peaks]
    for at in np.flatnonzero(np.diff(peaks) > 1.5 * pace):
        start = peaks[at] + int(max(0.3 * FS, 0.45 * pace[at]))  # past the T wave
        between = strength[start : max(peaks[at + 1] - int(0.3 * FS), start)]
        found.append(start + find_peaks(between, 0.25, distance=max(0.3 * FS, 0.6 * pace[at]))[0])
    return np.sort(np.concatenate(found))


def _pace(intervals: np.ndarray) -> np.ndarray:
    return median_filter(intervals, 15, mode="mirror")
