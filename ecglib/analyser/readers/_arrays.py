"""From a file's named arrays to columns: the signal, its times and its rate."""

import re
from dataclasses import replace

import numpy as np

from ecglib.analyser.readers import clock
from ecglib.analyser.readers._columns import read_sheet
from ecglib.analyser.readers._request import Request
from ecglib.analyser.readers._sheet import Sheet
from ecglib.analyser.readers.headings import INTERVAL, TIME, _channel, _without_names
from ecglib.analyser.readers.recording import (
    Channel,
    Recording,
    _named,
    check_length,
    looks_like_ecg,
)
from ecglib.analyser.readers.table import WIDEST
from ecglib.errors import RecordingError

_RATE = re.compile(
    r"(?:ecg_?)?(?:f_?s|s_?(?:r|rate|freq|f)|sampl\w*(?:rate|freq\w*)|freq\w*|rate|hz)(?:_?(?:hz|ecg))?",
    re.I,
)
_HEAD_ROWS, _FEWEST_ROWS = 30_000, 4


def read_arrays(arrays: dict[str, np.ndarray], request: Request) -> Recording:
    """Read the ECG among these. Whatever is not numbers, such as a person's name, is ignored."""
    numeric = {name: a.squeeze() for name, a in _unpacked(arrays).items() if a.dtype.kind in "iuf"}
    rates = {float(a) for name, a in numeric.items() if not a.ndim and _RATE.fullmatch(name)}
    columns = [column for entry in numeric.items() for column in _columns(*entry)]
    if not columns:
        raise RecordingError(
            f"{request.name} holds no list of numbers; save one signal, or up to {WIDEST}."
        )
    if request.lead in numeric and len(own := _columns(request.lead, numeric[request.lead])) == 1:
        # Its name may have been shortened, to the same as another's.
        request = replace(request, lead=own[0][0].name)
        columns = [column for column in columns if column[0].name != request.lead] + own
    length = len(columns[_likeliest(columns, request.lead)][1])
    check_length(length)
    channels, values = zip(*(column for column in columns if len(column[1]) == length), strict=True)
    if len(values) > 4 * WIDEST:
        raise RecordingError(f"{request.name} holds too many signals; save one of them.")

    def read(wanted: list[int], rows: int | None) -> tuple[list[np.ndarray], np.ndarray]:
        with np.errstate(all="ignore"):
            found = [values[n][:rows].astype(float) for n in wanted]
        for column in found:
            column[~(np.abs(column) < 1e30)] = np.nan
        return found, np.full(len(found[0]), b"n")

    starts, _ = read(list(range(len(values))), _HEAD_ROWS)
    heads = {n: start[np.isfinite(start)] for n, start in enumerate(starts)}
    rate = rates.pop() if len(rates) == 1 and 0 < max(rates) < np.inf else None
    return read_sheet(Sheet(list(channels), heads, read, [], rate), request)


def _unpacked(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """With a table's fields as arrays of their own, and dates as seconds."""
    found: dict[str, np.ndarray] = {}
    for name, array in arrays.items():
        if array.dtype.names:
            found |= _unpacked({field: array[field] for field in array.dtype.names})
        elif array.dtype.kind in "Mm" and array.size:
            found["time (s)"] = (array - array.flat[0]) / np.timedelta64(1, "s")
        else:
            found[name] = array
    return found


def _columns(name: str, array: np.ndarray) -> list[tuple[Channel, np.ndarray]]:
    """An array's signals, whether they run down its columns or along its rows."""
    if array.ndim not in (1, 2) or max(array.shape) < _FEWEST_ROWS or not array.size:
        return []
    words = name.replace("_", " ")
    shown = _without_names(words.title())  # a variable's name seldom has capitals
    title, unit = _channel(0, name if shown == words.title() else shown or "signal", "")
    if array.ndim == 1:
        return [(Channel(title, unit), array)]
    rows = array if len(array) <= array.shape[1] else array.T
    # A table that is called "ecg" may well start with its times.
    return [
        (Channel(f"column {n + 1}" if _are_times(row) else f"{title} {n + 1}", unit), row)
        for n, row in enumerate(rows)
        if len(rows) <= WIDEST
    ]


def _are_times(values: np.ndarray) -> bool:
    with np.errstate(all="ignore"):
        return clock.rises(values[:1000].astype(float))


def _likeliest(columns: list[tuple[Channel, np.ndarray]], lead: str | None) -> int:
    """The column whose length decides which others belong with it."""
    names = [channel.name for channel, _ in columns]
    if lead and not lead.isdecimal() and (found := _named(names, lead)) is not None:
        return found
    merits = [
        (
            looks_like_ecg(name),
            not TIME.search(name),
            len(values) >= 1000 or bool(INTERVAL.search(name)),
            len(values),
        )
        for name, (_, values) in zip(names, columns, strict=True)
    ]
    return merits.index(max(merits))
