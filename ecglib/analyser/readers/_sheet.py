"""Named columns of numbers: what a text table, a spreadsheet and a file of arrays all come to."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ecglib.analyser.readers import clock
from ecglib.analyser.readers._request import Request
from ecglib.analyser.readers.headings import (
    _as_written,
    _stated_unit,
    channels_of,
    seconds_in,
    stated_rate,
)
from ecglib.analyser.readers.recording import Channel
from ecglib.analyser.readers.table import Table, find_table

_DATE = re.compile(r"\d{1,4}[-./]\w{1,3}[-./]\d{1,4}(?:[ T]\d\d?:00:00\S*)?")


@dataclass(frozen=True, eq=False)
class Sheet:
    """The start of each column is at hand, and the rest is read when it is needed."""

    channels: list[Channel]
    heads: dict[int, np.ndarray]  # the first finite values of each column of numbers or times
    read: Callable[[list[int], int | None], tuple[list[np.ndarray], np.ndarray]]  # as a Table's
    notes: list[str]
    rate: float | None = None  # if the file states one
    clock_times: list[int] = field(default_factory=list)  # columns such as 10:41:07.5
    rejects: int | None = None  # a column that is 1 where the device distrusts an interval
    written: list[list[str]] = field(default_factory=list)  # the headings, which may name a person
    is_daily: bool = False  # each row has a date of its own

    def heading(self, column: int) -> list[str]:
        """The cells above a column, as they are written. Where a format has none, its name."""
        return self.written[column] if self.written else [self.channels[column].name]

    def seconds_in(self, column: int) -> float | None:
        """How many seconds a column's unit is, if it says."""
        return 1 if column in self.clock_times else seconds_in(self.channels[column].unit)

    def times(self, column: int) -> np.ndarray:
        """A whole column of times, carried on past midnight."""
        (times,), _ = self.read([column], None)
        if column in self.clock_times:
            known = np.isfinite(times)
            times[known] = clock.unwrapped(times[known])
        return times


def text_sheet(request: Request, encoding: str = "") -> tuple[Sheet, Table]:
    """A text file's table, named by the headings above it."""
    notes = ["The text is not Unicode, and is read as Windows-1252."]
    notes *= (encoding := encoding or request.encoding) == "cp1252"
    table = find_table(request.path, encoding, notes)
    heads = {n: table.head(n) for n, kind in enumerate(table.kinds) if kind in ("number", "time")}
    heads = {n: values[np.isfinite(values)] for n, values in heads.items()}
    clock_times = [n for n, kind in enumerate(table.kinds) if kind == "time"]
    channels, written, factors = channels_of(table), _as_written(table), {}
    for n in heads:
        factors[n], unit = _stated_unit(written[n])
        channels[n] = Channel(channels[n].name, unit or channels[n].unit)
        if factors[n] != 1:
            channels[n] = Channel(re.sub(r" *[(\[].*", "", channels[n].name), unit)
            heads[n] = heads[n] * factors[n]
            notes.append(f"By its heading, column {n + 1} counts in {factors[n]:g} {unit}.")

    def read(columns: list[int], rows: int | None) -> tuple[list[np.ndarray], np.ndarray]:
        values, states = table.read(columns, rows)
        for n, column in zip(columns, values, strict=True):
            column *= factors.get(n, 1)
        return values, states

    days = [set(filter(_DATE.fullmatch, cells)) for cells in table.sample]
    is_daily = max(map(len, days)) > max(len(table.sample[0]) / 2, 2)
    rate = stated_rate(table)
    return Sheet(channels, heads, read, notes, rate, clock_times, None, written, is_daily), table
