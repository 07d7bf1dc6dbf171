"""A chest strap's log with a row for each message, which holds no interval, one, or several."""

import csv
import re
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from ecglib.analyser.readers._intervals import as_intervals
from ecglib.analyser.readers._request import Request
from ecglib.analyser.readers.decoding import kind_of, plain, to_seconds
from ecglib.analyser.readers.recording import _WORDS, Recording

_LIST = re.compile(r"[\[( ]*\d{3,4}(?:\.\d+)?(?:[,;|/ ]+\d{3,4}(?:\.\d+)?)*[,;|\]) ]*", re.ASCII)
_RUNS_ON = re.compile(r' *\d{3,4}(?:\.\d+)? *(?:".*)?', re.ASCII)
_MOST_BYTES = 200 * 10**6
_MOST_IN_A_ROW = 9


def recognises(request: Request) -> bool:
    return _layout(request.lines[:-1][:2000]) is not None


def read(request: Request) -> Recording:
    request.check_unpacked(request.path.stat().st_size, _MOST_BYTES)
    separator, column, is_last = _layout(request.lines[:-1][:2000]) or ("", 0, False)
    with request.path.open(encoding=request.encoding, errors="replace") as file:
        rows = [(row[0], _intervals(row, column, is_last)) for row in _rows(file, separator)]
    rows = [(stamp, values) for stamp, values in rows if values]
    counts = [len(values) for _, values in rows]
    times = np.full(sum(counts), np.nan)
    if column:  # a message is sent after its last beat
        times[np.cumsum(counts) - 1] = _times([plain(stamp) for stamp, _ in rows])
    values = np.array([value for _, values in rows for value in values])
    notes = [f"The intervals are from column {column + 1}, where a row may hold several."]
    return as_intervals(values, "", request, notes, times)


def _rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    for line in _whole(lines):  # one at a time, so that a stray quote spoils only its own row
        if line and not _WORDS["summary"].match(line):
            yield next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _whole(lines: Iterable[str]) -> Iterator[str]:
    """The lines, with a quoted cell that has an interval on each of its lines put back together."""
    held = ""
    for line in lines:
        line = line.replace("\0", "").strip("\r\n")
        if held.count('"') % 2 and _RUNS_ON.fullmatch(line):
            line = f"{held} {line}"
        else:
            yield held
        held = line[:1000]
    yield held


def _intervals(row: list[str], column: int, is_last: bool) -> list[float]:
    text = " ".join(row[column : None if is_last else column + 1])
    return list(map(float, re.findall(r"[\d.]+", text))) if _LIST.fullmatch(text) else []


def _layout(lines: list[str]) -> tuple[str, int, bool] | None:
    """The separator, the column of intervals, and whether they may run on into further cells."""
    lines = list(filter(None, _whole(lines)))
    separator = next((s for s in "\t;," if sum(s in line for line in lines) > len(lines) / 2), " ")
    rows = [row for row in _rows(lines, separator) if any(map(str.isdigit, row[0]))]
    if len(rows) < 10:
        return None
    for column in range(min(int(np.median([len(row) for row in rows])), 30)):
        for is_last in (False, True):
            if _holds_lists([_intervals(row, column, is_last) for row in rows]):
                is_table = _has_headings_past(lines, separator, column, is_last)
                return None if is_table else (separator, column, is_last)
    return None


def _holds_lists(lists: list[list[float]]) -> bool:
    """Whether some rows have more intervals than others, and those of one row are alike.

    The two halves of a number with a decimal comma are not alike. A copied column is the same.
    """
    filled = [values for values in lists if values]
    counts = {len(values) for values in filled}
    if len(filled) < 0.4 * len(lists) or len(counts) < 2 or max(counts) > _MOST_IN_A_ROW:
        return False
    steps = np.abs(np.concatenate([np.diff(np.log(np.add(values, 1))) for values in filled]))
    return bool(
        250 <= np.median(np.concatenate(filled)) <= 2500
        and np.median(steps) < 0.15
        and (steps > 0).mean() > 0.3
    )


def _has_headings_past(lines: list[str], separator: str, column: int, is_last: bool) -> bool:
    """Whether the further cells have headings of their own, other than RR2, RR3 and so on."""
    heading = next(_rows(lines, separator))[column:]
    names = {re.sub(r"[\W\d_]", "", cell) for cell in heading} - {""}
    return is_last and len(names) > 1


def _times(stamps: list[str]) -> np.ndarray:
    if kind_of(stamps[0]) == "time":
        return to_seconds(pd.Series(stamps), dated=True)
    return pd.to_numeric(pd.Series(stamps), errors="coerce").to_numpy(float)
