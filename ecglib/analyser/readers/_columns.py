"""Reading named columns, from any format: which is the time, and what is the other?"""

import re

import numpy as np

from ecglib.analyser.readers import _heartbeats, _kinds, clock
from ecglib.analyser.readers._intervals import ONLY_RATES, as_beat_times, as_intervals
from ecglib.analyser.readers._request import Request
from ecglib.analyser.readers._samples import as_signal, note_skipped
from ecglib.analyser.readers._sheet import Sheet
from ecglib.analyser.readers.headings import (
    HEART_RATE,
    INDEX,
    INTERVAL,
    TIME,
    _names_another_thing,
    seconds_in,
)
from ecglib.analyser.readers.recording import (
    _WORDS,
    Recording,
    _named,
    choose_lead,
    looks_like_ecg,
)
from ecglib.data.leads import millivolts_in
from ecglib.errors import RecordingError

_FEWEST_GUESSED = 20
_SOMETHING_ELSE = (
    "The values have the size of RR intervals, but may well be something else; "
    "if they are intervals, give --kind rr, and if an ECG, its rate with --fs."
)
_UNCLEAR = (
    "The values could be the samples of a signal, or RR intervals; "
    "give the rate of an ECG with --fs, or else --kind rr."
)


def read_sheet(sheet: Sheet, request: Request) -> Recording:
    """Read samples, intervals or the times of beats, whichever the columns hold."""
    clocks = [n for n in sheet.heads if _is_clock(sheet, n)]
    signals = [n for n, head in sheet.heads.items() if n not in clocks and len(head)]
    if (column := _beat_times(sheet, clocks, signals, request)) is not None:
        return _as_beat_times(sheet, column, request)
    if not signals:
        raise RecordingError(
            "Apart from times or row numbers, no column holds plain numbers such as -0.25; "
            "export the ECG or the RR intervals."
        )
    timer = _best_clock(sheet, clocks)
    column = _choose(sheet, signals, timer, request)
    if (request.kind or _kind_of(sheet, column, timer, request.fs)) == "rr":
        return _as_intervals(sheet, column, clocks, timer, request)
    if timer is None:  # a column that counts the rows still shows where some are missing
        timer = next((n for n in clocks if _steps_by_one(sheet.heads[n])), None)
    return as_signal(sheet, column, timer, signals, request.fs)


def _is_clock(sheet: Sheet, column: int) -> bool:
    (name, unit), head = sheet.channels[column], sheet.heads[column]
    if column in sheet.clock_times or (TIME.search(name) and not INTERVAL.search(name)):
        return True
    counts = INDEX.search(name) or clock.rises(head) or clock._wraps(head)
    return bool(counts) and not (looks_like_ecg(name) or millivolts_in(unit))


def _steps_by_one(head: np.ndarray) -> bool:
    return len(head) > 1 and np.median(np.diff(head)) == 1


def _best_clock(sheet: Sheet, clocks: list[int]) -> int | None:
    """The most even column of times. A phone's own clock is far less so than a sensor's."""

    def counts_rows(column: int) -> bool:
        name, unit = sheet.channels[column]
        timed = seconds_in(unit) or TIME.search(name) or column in sheet.clock_times
        return not timed and (_steps_by_one(sheet.heads[column]) or bool(INDEX.search(name)))

    timed = [n for n in clocks if not counts_rows(n) and len(set(sheet.heads[n])) > 2]
    steps = {n: np.diff(sheet.heads[n]) for n in timed}
    unevenness = {n: np.abs(d - np.median(d)).mean() / np.abs(d).mean() for n, d in steps.items()}
    return min(unevenness, key=unevenness.__getitem__, default=None)


def _beat_times(
    sheet: Sheet, clocks: list[int], signals: list[int], request: Request
) -> int | None:
    """The column of the times of beats, if the user says so, or there is nothing else to read."""
    if request.kind == "beats":
        if request.lead is not None:
            return _wanted(sheet, list(sheet.heads), request.lead)
        rising = [n for n in sheet.heads if clock.rises(sheet.heads[n])]
        timed = [n for n in rising if not _steps_by_one(sheet.heads[n])]
        return next(iter(timed or sheet.heads), None)
    if request.kind or any(len(set(sheet.heads[n])) > 3 for n in signals):
        return None
    for column in clocks:
        head = sheet.heads[column]
        if _kinds.like_beat_times(head) and (
            0.25 <= (step := np.median(np.diff(head))) <= 2.5 or 30 <= step <= 5000
        ):
            return column
    return None


def _choose(sheet: Sheet, signals: list[int], timer: int | None, request: Request) -> int:
    channels, heads = sheet.channels, sheet.heads
    if request.lead is not None:
        return _wanted(sheet, signals, request.lead)
    unnamed = not any(looks_like_ecg(channels[n].name) for n in signals)
    if request.kind == "rr" or (unnamed and request.kind is None):
        in_volts = request.kind is None and any(millivolts_in(channels[n].unit) for n in signals)
        if not in_volts and (column := _choose_intervals(sheet, signals, timer)) is not None:
            return column
    if unnamed:  # a column that hardly changes is a marker or a setting, not the signal
        signals = [n for n in signals if len(set(heads[n])) > 3] or signals
    fs = sheet.rate or request.fs or (timer is not None and _rough_rate(sheet, timer)) or None
    starts: dict[int, np.ndarray] = {}

    def heartbeats_in(at: int) -> float:
        if not starts:
            columns, _ = sheet.read(signals, round(30 * (fs or 1000)))
            starts.update(zip(signals, columns, strict=True))
        return _heartbeats.evidence(starts[signals[at]], fs)

    return signals[choose_lead([channels[n] for n in signals], None, sheet.notes, heartbeats_in)]


def _choose_intervals(sheet: Sheet, signals: list[int], timer: int | None) -> int | None:
    """The column of intervals, or failing that of heart rates. None if there is neither."""
    titles = {n: " ".join(sheet.channels[n]) for n in signals}
    if named := [n for n in signals if INTERVAL.search(titles[n])]:
        return named[0]
    varied = [n for n in signals if len(set(sheet.heads[n])) > 3]
    waves = [n for n in varied if _kinds.like_waves(sheet.heads[n])]
    found = [n for n in varied if n not in waves and _kinds.like_intervals(sheet.heads[n])]
    if not waves and not sheet.rate and len(found) > 1:
        raise RecordingError("Several columns could be RR intervals; pick one with --lead.")
    if len(found) == 1 and not (waves or _is_sampled(sheet, found[0], timer)):
        return found[0]
    rates = [n for n in signals if HEART_RATE.search(titles[n])]
    return rates[0] if rates and not waves else None


def _wanted(sheet: Sheet, signals: list[int], lead: str) -> int:
    """The column that --lead means. A number counts the signals, and failing that all columns."""
    names, wanted = [sheet.channels[n].name for n in signals], lead.strip().casefold()
    if sheet.written and not lead.isdecimal():
        for column in signals:
            spellings = (s for cell in sheet.heading(column) for s in (cell, _bare(cell)))
            if wanted in map(str.casefold, spellings):
                return column
    if _named(names, lead) is None and re.fullmatch(r"\d{1,8}", lead) and int(lead) - 1 in signals:
        return int(lead) - 1
    chosen = choose_lead([sheet.channels[n] for n in signals], lead, sheet.notes)
    if not lead.isdecimal() and names.count(names[chosen]) > 1:
        raise RecordingError(
            f"Several columns go by {names[chosen]}; give --lead a whole heading, or a number."
        )
    return signals[chosen]


def _bare(heading: str) -> str:
    return re.sub(r" *[(\[].*", "", heading)


def _usual_step(times: np.ndarray) -> float:
    steps = np.diff(times)
    return float(steps[np.abs(steps) <= np.quantile(np.abs(steps), 0.95)].mean())


def _rough_rate(sheet: Sheet, timer: int) -> float | None:
    if not (step := _usual_step(sheet.heads[timer])) > 0:
        return None
    size = sheet.seconds_in(timer) or clock.UNITS.get(clock.unit_of(step) or "")
    return min(1 / (step * size), 50_000) if size else None


def _is_sampled(sheet: Sheet, column: int, timer: int | None) -> bool:
    """Whether the rows come at a steady rate that is too fast for heartbeats."""
    if sheet.rate or timer is None:
        return bool(sheet.rate)
    step, size = _usual_step(sheet.heads[timer]), sheet.seconds_in(timer)
    if size:
        return step * size < 0.1
    usual, steps = np.median(sheet.heads[column]), [step, np.median(np.diff(sheet.heads[timer]))]
    if (np.abs(np.outer(steps, (1, 1e3, 1e-3, 86_400, 864e5)) - usual) < 0.1 * usual).any():
        return False  # each row's time is the last one's plus its value
    return bool(step <= 20 or np.std(np.diff(sheet.heads[timer])) < 0.01 * step)


def _kind_of(sheet: Sheet, column: int, timer: int | None, fs: float | None) -> str:
    """By its heading if that says, and otherwise by its values: "ecg" or "rr"."""
    (name, unit), head = sheet.channels[column], sheet.heads[column]
    if looks_like_ecg(name) or millivolts_in(unit):
        return "ecg"
    heading = " ".join(sheet.heading(column)[-1:])
    if seconds_in(unit) and _WORDS["duration"].search(heading) and not INTERVAL.search(heading):
        raise RecordingError(_SOMETHING_ELSE)
    if INTERVAL.search(name) or seconds_in(unit):
        return "rr"
    if HEART_RATE.search(f"{name} {unit}") and not _kinds.like_waves(head):
        raise RecordingError(ONLY_RATES)
    if _is_sampled(sheet, column, timer) or (fs and len(head) >= 5 * fs):
        return "ecg"
    if _kinds.like_intervals(head):
        waves = _kinds.like_waves(head)
        if timer is None and (not fs if waves else _kinds.could_be_counts(head)):
            raise RecordingError(_UNCLEAR)
        if not waves:
            _check_guess(sheet, column)
        return "ecg" if waves else "rr"
    if not fs and _kinds.like_rates(head):
        raise RecordingError(
            "The values look like heart rates in bpm, which cannot be analysed; "
            "if they are an ECG, give its rate with --fs."
        )
    return "ecg"


def _check_guess(sheet: Sheet, column: int) -> None:
    """Many things have the size of intervals, so a list without their name must be like them."""
    head = sheet.heads[column]
    is_foreign = sheet.is_daily or (sheet.written and _names_another_thing(sheet.heading(column)))
    if len(head) < _FEWEST_GUESSED and (is_foreign or len(sheet.channels) > 2):
        raise RecordingError(
            "The table is too short to show that it holds RR intervals; if it does, give --kind rr."
        )
    if _kinds.like_humming_waves(head):
        raise RecordingError(_UNCLEAR)
    if is_foreign or _kinds.wanders_freely(head):
        raise RecordingError(_SOMETHING_ELSE)


def _as_intervals(
    sheet: Sheet, column: int, clocks: list[int], timer: int | None, request: Request
) -> Recording:
    (values,), states = sheet.read([column], None)
    if clocks:  # a row of totals has a word in place of its time
        states[sheet.read(clocks[:1], None)[1] == b"t"] = b"t"
    last = np.flatnonzero(np.isfinite(values))[-1]
    if last > 2 and np.isclose(2 * values[last], np.nansum(values), rtol=1e-3):
        states[last] = b"t"  # or nothing but the sum
    note_skipped(states, sheet.notes)
    kept = (states != b"t") & (states != b"e")
    times = None if timer is None else sheet.times(timer)[kept]
    rejected = None if sheet.rejects is None else sheet.read([sheet.rejects], None)[0][0][kept] > 0
    name, unit = sheet.channels[column]
    if re.search("sample|tick", " ".join(sheet.heading(column)), re.I):
        unit = unit or "samples" * bool(INTERVAL.search(name))
    return as_intervals(values[kept], unit, request, sheet.notes, times, rejected)


def _as_beat_times(sheet: Sheet, column: int, request: Request) -> Recording:
    name, unit = sheet.channels[column]
    counted = "samples" if INDEX.search(name) or "sample" in name.lower() else ""
    unit = "s" if column in sheet.clock_times else unit or counted
    return as_beat_times(sheet.times(column), unit, request, sheet.notes)
