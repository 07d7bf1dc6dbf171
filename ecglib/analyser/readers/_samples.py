"""From a column of samples, and perhaps one of times, to a recording."""

import numpy as np

from ecglib.analyser.readers import clock
from ecglib.analyser.readers._sheet import Sheet
from ecglib.analyser.readers.headings import INDEX
from ecglib.analyser.readers.recording import (
    TWELVE_LEADS_S,
    Channel,
    Recording,
    as_ecg,
    check_length,
    settle_rate,
    with_twelve,
)


def as_signal(
    sheet: Sheet, column: int, timer: int | None, signals: list[int], given: float | None
) -> Recording:
    """One lead at the rate of the times, the header or the user, with any twelve leads."""
    warnings: list[str] = []
    if timer is None:
        fs = settle_rate(sheet.rate, given, warnings)
        origin = "the header" if sheet.rate else "--fs"
        (values,), states = sheet.read([column], None)
        values = _without_blanks(values, states, sheet.notes)
        check_length(len(values), fs)
    else:
        values, fs, origin = _timed(sheet, column, timer, given, warnings)
    sheet.notes.append(f"The rate, {fs:g} Hz, is from {origin}.")
    recording = as_ecg(values, fs, sheet.channels[column], sheet.notes, warnings)
    leads = [channel if n in signals else Channel("") for n, channel in enumerate(sheet.channels)]
    rows = round(TWELVE_LEADS_S * fs)
    return with_twelve(recording, leads, lambda wanted: sheet.read(wanted, rows)[0])


def note_skipped(states: np.ndarray, notes: list[str]) -> None:
    """Say how many of these rows are blank, or text."""
    for state, what in ((b"e", "Blank rows"), (b"t", "Rows of text")):
        if count := np.count_nonzero(states == state):
            notes.append(f"{what} among or below the numbers were skipped: {count:,}.")


def _timed(
    sheet: Sheet, column: int, timer: int, given: float | None, warnings: list[str]
) -> tuple[np.ndarray, float, str]:
    """The values with their gaps, their rate, and where that came from."""
    (times, values), states = sheet.read([timer, column], None)
    if not (timed := np.isfinite(times)).all():
        note_skipped(states[~timed], sheet.notes)
        times, values = times[timed], values[timed]
    if clock._wraps(sheet.heads[timer]) and not sheet.seconds_in(timer):
        times = clock._carried(times)
    if (even := clock._without_jitter(times)) is not times:
        sheet.notes.append("The packets seem stamped on arrival, so their times were evened out.")
    times, restamped = clock._restamped(even)
    if restamped:
        warnings.append(f"Rows with impossible times are taken to follow in order: {restamped:,}.")
    times = clock.unwrapped(times) if timer in sheet.clock_times else times
    step, gaps = clock.step_and_gaps(times)
    stated, from_times = sheet.rate, _rate_of(sheet, timer, step)
    if stated and from_times and abs(stated / from_times - 1) > 0.005:
        warnings.append(f"The header says {stated:g} Hz, but the times, which are used, disagree.")
    elif stated:
        from_times = stated  # which has not been rounded
    fs = settle_rate(from_times, given, warnings)
    origin = "the header" if fs == stated else "the times" if from_times else "--fs"
    return clock.with_gaps(values, times, step, gaps, fs), fs, origin


def _rate_of(sheet: Sheet, timer: int, step: float) -> float | None:
    if not (size := sheet.seconds_in(timer)):
        # Steps of 1 could be milliseconds, but are more often row numbers.
        counts = abs(step - 1) < 1e-6 or INDEX.search(sheet.channels[timer].name)
        if counts or not (unit := clock.unit_of(step)):
            return None
        sheet.notes.append(f"By the size of its steps, column {timer + 1} is the time in {unit}.")
        size = clock.UNITS[unit]
    fs = 1 / (step * size)
    return float(round(fs)) if abs(round(fs) / fs - 1) < 2e-4 else fs


def _without_blanks(values: np.ndarray, states: np.ndarray, notes: list[str]) -> np.ndarray:
    """With no times to go by, three blank rows in a row are missing samples, and fewer are not."""
    filled = np.flatnonzero(states == b"n")
    values, states = values[: filled[-1] + 1], states[: filled[-1] + 1]
    blank = states == b"e"
    if not blank.any():
        return values
    middles = np.convolve(blank, [1, 1, 1], "same") == 3
    skipped = blank & (np.convolve(middles, [1, 1, 1], "same") == 0)
    note_skipped(states[skipped], notes)
    return values[~skipped]
