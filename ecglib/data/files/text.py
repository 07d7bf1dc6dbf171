"""Reading a text file: which column is the time, and is the other an ECG or RR intervals?"""

from pathlib import Path

import numpy as np

from ecglib.data.files import clock
from ecglib.data.files.headings import (
    HEART_RATE,
    INDEX,
    INTERVAL,
    TIME,
    channels_of,
    seconds_in,
    stated_rate,
)
from ecglib.data.files.recording import (
    TWELVE_LEADS_S,
    Channel,
    Recording,
    as_ecg,
    check_length,
    choose_lead,
    looks_like_ecg,
    settle_rate,
    with_twelve,
)
from ecglib.data.files.table import Table, find_table
from ecglib.data.leads import millivolts_in
from ecglib.errors import RecordingError

ONLY_RATES = (
    "The file holds heart rates in bpm, which are averages over several beats; "
    "export the ECG or the RR intervals instead."
)


def read(path: Path, encoding: str, fs: float | None, lead: str | None) -> Recording:
    """Read a table of samples or of intervals."""
    notes = ["The text is not Unicode, and is read as Windows-1252."] * (encoding == "cp1252")
    table = find_table(path, encoding, notes)
    channels = channels_of(table)
    heads = {n: table.head(n) for n, kind in enumerate(table.kinds) if kind in ("number", "time")}
    heads = {n: values[np.isfinite(values)] for n, values in heads.items()}
    clocks = [n for n in heads if _is_clock(table.kinds[n], channels[n], heads[n])]
    signals = [n for n in heads if n not in clocks and len(heads[n])]
    if not signals:
        raise RecordingError(
            "Apart from times or row numbers, no column holds plain numbers such as -0.25; "
            "export the ECG or the RR intervals."
        )
    timer = _best_clock(clocks, channels, heads)
    column = _choose(signals, channels, heads, lead, notes)
    channel = channels[column]
    sampled = timer is not None and _ticks_fast(heads[timer], table.kinds[timer], channels[timer])
    rate = stated_rate(table)
    if HEART_RATE.search(f"{channel.name} {channel.unit}") and not looks_like_ecg(channel.name):
        raise RecordingError(ONLY_RATES)
    if _holds_intervals(channel, heads[column], sampled or bool(rate), fs):
        return _as_intervals(table, column, clocks, channel, fs, notes)
    if not (sampled or rate or fs) and _like_rates(heads[column]):
        raise RecordingError(
            "The values look like heart rates in bpm, which cannot be analysed; "
            "if they are an ECG, give its rate with --fs."
        )
    if timer is None:  # a column that counts the rows still shows where some are missing
        timer = next((n for n in clocks if np.median(np.diff(heads[n])) == 1), None)
    recording = _as_signal(table, column, timer, channels, rate, fs, notes)
    rows = round(TWELVE_LEADS_S * (recording.fs or 0))
    leads = [channel if n in signals else Channel("") for n, channel in enumerate(channels)]
    return with_twelve(recording, leads, lambda wanted: table.read(wanted, rows)[0])


def _is_clock(kind: str, channel: Channel, head: np.ndarray) -> bool:
    if kind == "time" or (TIME.search(channel.name) and not INTERVAL.search(channel.name)):
        return True
    named = looks_like_ecg(channel.name) or millivolts_in(channel.unit)
    return not named and bool(INDEX.search(channel.name) or clock.rises(head))


def _counts_rows(channel: Channel, head: np.ndarray) -> bool:
    timed = seconds_in(channel.unit) or TIME.search(channel.name)
    return not timed and (
        len(head) < 2 or np.median(np.diff(head)) == 1 or bool(INDEX.search(channel.name))
    )


def _best_clock(
    clocks: list[int], channels: list[Channel], heads: dict[int, np.ndarray]
) -> int | None:
    """The most even column of times. A phone's own clock is far less so than a sensor's."""
    timed = [n for n in clocks if not _counts_rows(channels[n], heads[n])]
    steps = {n: np.diff(heads[n]) for n in timed if len(set(heads[n])) > 2}
    unevenness = {n: np.abs(d - np.median(d)).mean() / np.abs(d).mean() for n, d in steps.items()}
    return min(unevenness, key=unevenness.__getitem__, default=None)


def _choose(
    signals: list[int],
    channels: list[Channel],
    heads: dict[int, np.ndarray],
    lead: str | None,
    notes: list[str],
) -> int:
    if lead is None and not any(looks_like_ecg(channels[n].name) for n in signals):
        for kind in (INTERVAL, HEART_RATE):
            named = [n for n in signals if kind.search(f"{channels[n].name} {channels[n].unit}")]
            if named and not any(millivolts_in(channels[n].unit) for n in signals):
                return named[0]
        # A column that hardly changes is a marker or a setting, not the signal.
        signals = [n for n in signals if len(set(heads[n])) > 3] or signals
        if (
            len(signals) > 1
            and sum(_like_intervals(heads[n]) and not _like_waves(heads[n]) for n in signals) > 1
        ):
            raise RecordingError("Several columns could be RR intervals; pick one with --lead.")
    return signals[choose_lead([channels[n] for n in signals], lead, notes)]


def _ticks_fast(times: np.ndarray, kind: str, channel: Channel) -> bool:
    """Whether the rows come at a steady pace that is too fast for heartbeats."""
    steps, size = np.diff(times), 1 if kind == "time" else seconds_in(channel.unit)
    step = steps[np.abs(steps) <= np.quantile(np.abs(steps), 0.999)].mean()
    if size:
        return bool(step * size < 0.1)
    return bool(step < 0.1 or step <= 20 or np.std(steps) < 0.01 * step)


def _like_intervals(values: np.ndarray) -> bool:
    middle = np.median(values)
    return bool((values > 0).mean() > 0.9 and (0.25 <= middle <= 2.5 or 250 <= middle <= 2500))


def _like_rates(values: np.ndarray) -> bool:
    return bool(25 <= np.median(values) < 250 and values.min() >= 0 and not _like_waves(values))


def _like_waves(values: np.ndarray) -> bool:
    """An ECG moves in bursts that last several samples. An odd interval is undone by the next."""
    for size in (1, 2, 4, 8)[: 1 + 3 * (len(values) >= 2000)]:
        steps = np.diff(values[: len(values) // size * size].reshape(-1, size).mean(axis=1))
        energy = np.sort(steps**2)
        in_bursts = energy[-(len(energy) // 10) :].sum() > 0.8 * energy.sum()
        if len(steps) > 50 and in_bursts and steps[1:] @ steps[:-1] > 0.15 * energy.sum():
            return True
    return False


def _holds_intervals(channel: Channel, head: np.ndarray, sampled: bool, fs: float | None) -> bool:
    if looks_like_ecg(channel.name) or millivolts_in(channel.unit):
        return False
    if INTERVAL.search(channel.name) or seconds_in(channel.unit):
        return True
    long_enough = fs is not None and len(head) >= 5 * fs
    return not (sampled or long_enough) and _like_intervals(head) and not _like_waves(head)


def _as_intervals(
    table: Table,
    column: int,
    clocks: list[int],
    channel: Channel,
    fs: float | None,
    notes: list[str],
) -> Recording:
    (values,), states = table.read([column])
    if clocks:  # a row of totals has a word in place of its time
        states[table.read(clocks[:1])[1] == b"t"] = b"t"
    _note_skipped(states, notes)
    values = values[(states != b"t") & (states != b"e")]
    if not _like_intervals(known := values[np.isfinite(values)]):
        raise RecordingError("The values are too long or short to be RR intervals in s or ms.")
    unit = "s" if np.median(known) < 10 else "ms"
    warnings = [f"--fs {fs:g} is ignored, as the file holds RR intervals."] if fs else []
    if seconds_in(channel.unit) not in (None, seconds_in(unit)):
        warnings.append(f"The intervals are labelled {channel.unit}, but by their size are {unit}.")
    elif not seconds_in(channel.unit):
        notes.append(f"By their size, the values are RR intervals in {unit}.")
    return Recording("rr", rr_s=values * clock.UNITS[unit], notes=notes, warnings=warnings)


def _as_signal(
    table: Table,
    column: int,
    timer: int | None,
    channels: list[Channel],
    stated: float | None,
    given: float | None,
    notes: list[str],
) -> Recording:
    warnings: list[str] = []
    if timer is None:
        fs = settle_rate(stated, given, warnings)
        notes.append(f"The rate, {fs:g} Hz, is from {'the header' if stated else '--fs'}.")
        (values,), states = table.read([column])
        values = _without_blanks(values, states, notes)
        check_length(len(values), fs)
        return as_ecg(values, fs, channels[column], notes, warnings)
    (times, values), states = table.read([timer, column])
    if not (timed := np.isfinite(times)).all():
        _note_skipped(states[~timed], notes)
        times, values = times[timed], values[timed]
    times = clock.unwrapped(times) if table.kinds[timer] == "time" else times
    step, gaps = clock.step_and_gaps(times)
    from_times = _rate_of(table, timer, channels[timer], step, notes)
    if stated and from_times and abs(stated / from_times - 1) > 0.005:
        warnings.append(f"The header says {stated:g} Hz, but the times, which are used, disagree.")
    elif stated:
        from_times = stated  # which has not been rounded
    fs = settle_rate(from_times, given, warnings)
    origin = "the header" if fs == stated else "the times" if from_times else "--fs"
    notes.append(f"The rate, {fs:g} Hz, is from {origin}.")
    return as_ecg(
        clock.with_gaps(values, times, step, gaps, fs), fs, channels[column], notes, warnings
    )


def _rate_of(
    table: Table, timer: int, channel: Channel, step: float, notes: list[str]
) -> float | None:
    size = 1 if table.kinds[timer] == "time" else seconds_in(channel.unit)
    if not size:
        # Steps of 1 could be milliseconds, but are more often row numbers.
        if abs(step - 1) < 1e-6 or INDEX.search(channel.name) or not (unit := clock.unit_of(step)):
            return None
        notes.append(f"By the size of its steps, {channel.name} is the time in {unit}.")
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
    _note_skipped(states[skipped], notes)
    return values[~skipped]


def _note_skipped(states: np.ndarray, notes: list[str]) -> None:
    for state, what in ((b"e", "Blank rows"), (b"t", "Rows of text")):
        if count := np.count_nonzero(states == state):
            notes.append(f"{what} among or below the numbers were skipped: {count:,}.")
