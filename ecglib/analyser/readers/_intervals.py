"""From a column of intervals, or of the times of beats, to a recording."""

import numpy as np

from ecglib.analyser.readers._kinds import like_intervals
from ecglib.analyser.readers._request import Request
from ecglib.analyser.readers.clock import UNITS
from ecglib.analyser.readers.headings import seconds_in
from ecglib.analyser.readers.recording import Recording, check_length
from ecglib.errors import RecordingError

ONLY_RATES = (
    "The file holds heart rates in bpm, which are averages over several beats; "
    "export the ECG or the RR intervals instead."
)
_EXACT_S, _SHORTEST_BEAT_S = 0.002, 0.2
_SHORTEST_GAP_S = 4  # a log's clock lags its beats by less, unless rows arrive in batches


def as_intervals(
    values: np.ndarray,
    labelled: str,
    request: Request,
    notes: list[str],
    times: np.ndarray | None = None,
    rejected: np.ndarray | None = None,
) -> Recording:
    """Intervals in the ``labelled`` unit, if any. Their rows' ``times`` may be in any unit."""
    check_length(len(values))
    warnings: list[str] = []
    rr_s = values * _unit_in_s(values[np.isfinite(values)], labelled, request.fs, notes, warnings)
    spans_s = np.nan_to_num(rr_s, posinf=0).clip(0, 3600)
    rows, gaps_s = _gaps(spans_s, times)
    if len(rows):
        warnings.append(
            f"By its times, the log has a gap in {len(rows):,} place{'s' * (len(rows) > 1)}, "
            f"of {gaps_s.sum():,.0f} s in all; no interval is taken across a gap."
        )
    if rejected is not None and rejected.any():
        warnings.append(f"Intervals that the device marks as unreliable: {rejected.sum():,}.")
        rr_s = np.where(rejected, np.nan, rr_s)
    elif not len(rows):
        return Recording("rr", rr_s=rr_s, notes=notes, warnings=warnings)
    time_s = np.append(0, np.cumsum(np.insert(spans_s, rows, gaps_s)))
    rr_s = np.insert(rr_s, rows, np.nan)
    return Recording("rr", rr_s=rr_s, notes=notes, warnings=warnings, time_s=time_s)


def _unit_in_s(
    known: np.ndarray, labelled: str, fs: float | None, notes: list[str], warnings: list[str]
) -> float:
    """The labelled unit if it gives a heart's intervals, and otherwise the one that does."""
    if labelled == "samples":
        if not fs or not like_intervals(known / fs):
            raise RecordingError("The intervals are counted in samples; give their rate with --fs.")
        return 1 / fs
    warnings += [f"--fs {fs:g} is ignored, as the file holds RR intervals."] if fs else []
    size = seconds_in(labelled)
    if size and like_intervals(known * size) and np.median(known) * size < 10:
        return size
    if not like_intervals(known):
        raise RecordingError("The values are too long or short to be RR intervals in s or ms.")
    unit = "s" if np.median(known) < 10 else "ms"
    if size:
        warnings.append(f"The intervals are labelled {labelled}, but by their size are {unit}.")
    else:
        notes.append(f"By their size, the values are RR intervals in {unit}.")
    return UNITS[unit]


def as_beat_times(
    values: np.ndarray, labelled: str, request: Request, notes: list[str]
) -> Recording:
    """The times of beats, in the ``labelled`` unit if any, or their sample numbers."""
    known = values[np.isfinite(values)]
    if len(known) < 2 or (np.diff(known) > 0).mean() < 0.9:
        raise RecordingError("The values do not keep rising, so they are not the times of beats.")
    size, step, whole = seconds_in(labelled), np.median(np.diff(known)), (known % 1 == 0).all()
    if size:
        unit = labelled
    elif step < 10:
        size, unit = 1, "s"
    elif request.fs and whole:
        size, unit = 1 / request.fs, f"samples at {request.fs:g} Hz"
    elif labelled != "samples" and (not whole or 600 <= step <= 1300):  # else a rate is as likely
        size, unit = 1e-3, "ms"
    else:
        raise RecordingError(
            "The values look like the places of beats, in samples or in ms; "
            "give the sampling rate with --fs, or --fs 1000 for ms."
        )
    notes.append(f"The values are taken as the times of beats, in {unit}.")
    rr_s = np.diff(known) * size
    if not 0.25 <= np.median(rr_s) <= 2.5:
        raise RecordingError(f"As times in {unit}, the values are too near or far apart for beats.")
    return Recording("rr", rr_s=rr_s, notes=notes)


def _gaps(rr_s: np.ndarray, times: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
    """The rows before which more time has passed than the intervals account for, and how much."""
    timed = np.flatnonzero(np.isfinite(times)) if times is not None else np.empty(0, int)
    nothing = np.empty(0, int), np.empty(0)
    if times is None or len(timed) < 5:
        return nothing
    steps, beats_s = np.diff(times[timed]), np.diff(np.cumsum(rr_s)[timed])
    sizes, starts_s = [*UNITS.values(), 60], rr_s[timed[:-1]]
    # Times that are those of the beats themselves show even one lost beat.
    errors_s = {s: np.abs(s * steps - np.array([beats_s, starts_s])) for s in sizes}
    exact = [s for s in sizes if np.median(errors_s[s], axis=1).min() < _EXACT_S < beats_s.std()]
    usual = np.abs(steps) <= np.quantile(np.abs(steps), 0.95)
    pace = {size: size * steps[usual].sum() / max(beats_s[usual].sum(), 1e-9) for size in sizes}
    size = next(iter(exact or [size for size in sizes if 0.4 < pace[size] < 2.5]), None)
    if size is None:  # these times are in no known unit
        return nothing
    spare_s = size * steps - beats_s
    # A time may be that of an interval's start, so a long interval is not also a gap.
    spare_s = np.minimum(spare_s, size * steps - starts_s)
    least_s = max(_SHORTEST_GAP_S, 2 * np.quantile(np.abs(spare_s), 0.9))
    gaps = spare_s > (_SHORTEST_BEAT_S if exact else least_s)
    return timed[1:][gaps], spare_s[gaps]
