"""The texts of LabChart, AcqKnowledge and BioSPPy, which list their channels above the table."""

import re
from dataclasses import replace

from ecglib.analyser.readers._columns import read_sheet
from ecglib.analyser.readers._request import Request
from ecglib.analyser.readers._sheet import text_sheet
from ecglib.analyser.readers.decoding import plain
from ecglib.analyser.readers.headings import _without_names, seconds_in
from ecglib.analyser.readers.recording import Channel, Recording, printable

_TITLES = re.compile(r"(?:ChannelTitle=|# Labels:=)\s*(.+)")
_COUNT = re.compile(r"(\d{1,3}) channels?\s*")
_STEP = re.compile(r"(?:Interval=\s*)?(\d[\d.,]*(?:[eE][-+]?\d\d?)?) ?(m?s)(?:ec/sample)?\s*")


def recognises(request: Request) -> bool:
    return bool(_listed(request.lines[:100]))


def read(request: Request) -> Recording:
    sheet, table = text_sheet(request)
    listed, channels = _listed(request.lines[:100]), list(sheet.channels)
    columns = list(sheet.heads)[-len(listed) :]  # the time and the date come before them
    if len(columns) == len(listed):
        for column, (name, unit) in zip(columns, listed, strict=True):
            sheet.written[column] = [name]
            name = printable(_without_names(name)) or f"column {column + 1}"
            channels[column] = Channel(name, printable(unit))
    rate = _rate(table.above) or sheet.rate
    return read_sheet(replace(sheet, channels=channels, rate=rate), request)


def _listed(lines: list[str]) -> list[Channel]:
    for at, line in enumerate(lines):
        if found := _TITLES.match(line):
            names = _cells(found[1])
            units = next((_cells(u[9:]) for u in lines if u.startswith("UnitName=")), [])
            return [Channel(*pair) for pair in zip(names, units + [""] * len(names), strict=False)]
        if (found := _COUNT.fullmatch(line)) and at and "/sample" in lines[at - 1]:
            pairs = [plain(cell) for cell in lines[at + 1 : at + 1 + 2 * int(found[1])]]
            return [Channel(*pair) for pair in zip(pairs[::2], pairs[1::2], strict=False)]
    return []


def _cells(text: str) -> list[str]:
    return [plain(cell) for cell in text.strip().split("\t")]


def _rate(lines: list[str]) -> float | None:
    for found in filter(None, map(_STEP.fullmatch, lines)):
        try:
            return round(1 / (float(found[1].replace(",", ".")) * (seconds_in(found[2]) or 1)), 6)
        except (ValueError, ZeroDivisionError):
            return None
    return None
