"""From a column of times, rounded or jittery and perhaps with gaps, to a sampling rate."""

import numpy as np

from ecglib.analyser.readers.recording import HIGHEST_HZ, LOWEST_HZ, check_length
from ecglib.errors import RecordingError

UNITS = {"s": 1, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "days": 86_400}
_LONGEST_PACKET = 300  # rows


def rises(values: np.ndarray) -> bool:
    """Whether a column counts or times the rows: it keeps going up, and hardly ever down."""
    steps = np.diff(values[np.isfinite(values)])
    ups, downs = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(ups >= 2 and downs <= 0.05 * ups)


def unwrapped(seconds: np.ndarray) -> np.ndarray:
    """Clock times, carried on past the point where the clock starts again."""
    seconds = seconds.copy()
    for at in np.flatnonzero(np.diff(seconds) < -3000):  # midnight, noon, or mm:ss at the hour
        fall = seconds[at] - seconds[at + 1]
        seconds[at + 1 :] += next((p for p in (3600, 43_200, 86_400) if fall <= p), 0)
    return seconds


def _wraps(values: np.ndarray) -> bool:
    """Whether a column counts the rows up to some number, and then starts again."""
    steps = np.diff(values)
    return bool(len(steps) > 20 and np.mean(steps == 1) > 0.8 and values.min() in (0, 1))


def _carried(counts: np.ndarray) -> np.ndarray:
    """Such a count, carried on past each new start."""
    return np.append(0, np.cumsum(np.diff(counts) % (np.ptp(counts) + 1)))


def _restamped(times: np.ndarray) -> tuple[np.ndarray, int]:
    """The times, with those of each bad packet put back in line, and how many those are.

    A bad packet is a short run of rows whose times leave the line, and come back to it.
    """
    steps = np.diff(times)
    if not (steps < 0).any() or not (steps > 0).any():
        return times, 0
    usual = np.median(steps[steps > 0])
    odd, times, count = np.flatnonzero(np.abs(steps) > 10 * usual), times.copy(), 0
    pace = np.delete(steps, odd).mean()
    for run in np.split(odd, np.flatnonzero(np.diff(odd) > _LONGEST_PACKET) + 1):
        if len(run) < 2 or not (steps[run] < 0).any():
            continue
        first, last = run[0], run[-1] + 1
        spare = times[last] - times[first] - pace * (last - first)
        if last - first <= 3 * _LONGEST_PACKET and spare > -0.5 * pace * (last - first):
            pace_here = pace + (spare if spare < 10 * usual else 0) / (last - first)  # or a gap
            times[first:last] = times[first] + pace_here * np.arange(last - first)
            count += last - first - 1
    return times, int(count)


def _without_jitter(times: np.ndarray) -> np.ndarray:
    """Even out packets that were each stamped on arrival, a little early or late."""
    steps = np.diff(times)
    if np.count_nonzero(steps < 0) < 3 or not (usual := np.median(steps)) > 0:
        return times
    seams = np.abs(steps - usual) > usual / 2
    packet, latest = usual * np.median(np.diff(np.flatnonzero(seams))), usual - steps.min()
    if seams.mean() > 0.25 or latest > _LONGEST_PACKET * usual:
        return times
    # A packet that was lost is still a gap.
    steps[seams & (steps < max(packet / 2, 1.5 * latest))] = steps[~seams].mean()
    return times[0] + np.append(0, steps.cumsum())


def unit_of(step: float) -> str | None:
    """The one unit in which samples this far apart would be an ECG's."""
    rates = {unit: 1 / (step * size) for unit, size in UNITS.items()}
    return next((unit for unit, fs in rates.items() if LOWEST_HZ <= fs <= HIGHEST_HZ), None)


def step_and_gaps(times: np.ndarray) -> tuple[float, np.ndarray]:
    """The usual step, in the column's own unit, and the rows after which some are missing."""
    steps = np.diff(times)
    some = steps[: 10**6]
    if not (some > 0).any():
        raise RecordingError("The column of times never rises; remove it, and give --fs.")
    low, usual, high = np.quantile(some[some > 0], [0.05, 0.5, 0.95])
    exact = high - low < 0.2 * usual  # otherwise a longer step may be only rounding or jitter
    limit = 1.6 * usual if exact else 2.5 * high if high > 2.1 * usual else 1.3 * high + usual / 2
    if (steps < -limit).any():
        raise RecordingError(
            f"Time runs backwards after row {np.argmax(steps < -limit) + 1:,} of the table; "
            "sort the rows, or keep one recording in the file."
        )
    gaps = np.flatnonzero(steps > limit)
    # With coarse times, many rows share one. Only the span between two changes is known.
    moved = steps != 0
    first, last = 0 if moved.all() else moved.argmax() + 1, len(steps) - moved[::-1].argmax()
    inside = gaps[(gaps >= first) & (gaps < last)]
    span, rows = times[last] - times[first] - steps[inside].sum(), last - first
    rows -= len(inside) * _rows_a_time(some)
    if not (span > 0 and rows > 0):
        raise RecordingError("The recording is too short for its times to give a rate.")
    return float(span / rows), gaps


def _rows_a_time(steps: np.ndarray) -> int:
    """How many rows share each time. The step over a gap takes in one such packet too."""
    changes = np.flatnonzero(steps)
    return int(np.median(np.diff(changes))) if len(changes) > 1 else 1


def with_gaps(
    values: np.ndarray, times: np.ndarray, step: float, gaps: np.ndarray, fs: float
) -> np.ndarray:
    """The values, with a NaN for each row that the times show to be missing."""
    lost = np.round((times[gaps + 1] - times[gaps]) / step) - _rows_a_time(np.diff(times[: 10**6]))
    lost = lost.clip(0)
    check_length(len(values) + lost.sum(), fs)
    if not len(gaps):
        return values
    filled = np.full(len(values) + int(lost.sum()), np.nan, np.float32)
    lost_before = np.append(0, lost.cumsum()).astype(int)
    shifts = np.repeat(lost_before, np.diff([0, *gaps + 1, len(values)]))
    filled[np.arange(len(values)) + shifts] = values
    return filled
