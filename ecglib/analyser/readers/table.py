"""Finding the table in a text file: its separator, where its numbers start, and its headings."""

import io
import re
import warnings
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pandas as pd

from ecglib.analyser.readers import decoding
from ecglib.analyser.readers.decoding import kind_of, plain
from ecglib.analyser.readers.recording import _WORDS, check_length
from ecglib.errors import RecordingError

HEAD = 300_000  # characters, from which the layout is worked out
WIDEST, LONGEST_ROW = 100, 50_000_000  # more cells than the first is a signal along a row
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_TAIL, _LONGEST_SUMMARY = 8000, 8  # bytes, and lines
ONE_COLUMN = "\x1f"  # a separator that no text has
_Shape = tuple[str, ...]  # the kind of each cell in a row


@dataclass(frozen=True, eq=False)
class Table:
    """The layout of a file. ``read`` then takes only the columns that are needed."""

    source: Path | str  # the file, or its text with rows turned into columns
    encoding: str
    separator: str
    above: list[str]  # every line before the first row of numbers
    sample: list[list[str]]  # the first cells of each column
    kinds: list[str]  # of each column: "number", "time", or neither
    below: int = 0  # how many lines at the end are a summary, such as a row of totals

    def cells(self, line: str) -> list[str]:
        """A line's cells."""
        return _cells(line, self.separator)

    def head(self, column: int) -> np.ndarray:
        """The first values of a column."""
        cells = self.sample[column]
        with suppress(ValueError):  # plain numbers convert far faster like this
            if decoding.decimal_mark(cells) == ".":
                return np.array(cells, float)
        return self._convert(column, pd.Series(cells, dtype=object))[0]

    def read(
        self, columns: list[int], rows: int | None = None
    ) -> tuple[list[np.ndarray], np.ndarray]:
        """Whole columns, and each row's state: "e" if all are empty, "t" if one is text, or "n"."""
        marks = {n: decoding.decimal_mark(self.sample[n]) for n in columns}
        decimal = "," if "," in marks.values() and self.separator != "," else "."
        # pandas reads ordinary numbers itself, and fast. Any others come to us as text.
        as_text = {n: str for n in columns if self.kinds[n] == "time" or marks[n] != decimal}
        options = {"sep": r"\s+" if self.separator == " " else self.separator, "decimal": decimal}
        parts, states, count = [], [], 0
        with _open(self.source, self.encoding) as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about mixed columns, which are dealt with below
            for _ in self.above:
                file.readline()
            try:
                for chunk in pd.read_csv(
                    file,
                    names=range(len(self.kinds)),
                    usecols=columns,
                    index_col=False,
                    dtype=as_text,
                    keep_default_na=False,
                    na_values=[""],
                    skip_blank_lines=False,
                    skipinitialspace=True,
                    nrows=rows,
                    chunksize=500_000,
                    **options,
                ):
                    values, kinds = zip(*(self._convert(n, chunk[n]) for n in columns), strict=True)
                    text, empty = np.any(np.equal(kinds, "t"), 0), np.all(np.equal(kinds, "e"), 0)
                    parts.append(values)
                    states.append(np.select([text, empty], [b"t", b"e"], b"n"))
                    check_length(count := count + len(chunk))
            except (ValueError, OverflowError):
                raise RecordingError(
                    "The rows do not form one table; look for a quote that is never closed."
                ) from None
        whole = [np.concatenate(column) for column in zip(*parts, strict=True)]
        state = np.concatenate(states)
        if self.below and rows is None:
            for column in whole:
                column[-self.below :] = np.nan
            state[-self.below :] = b"t"
        return whole, state

    def _convert(self, column: int, cells: pd.Series) -> tuple[np.ndarray, np.ndarray]:
        if self.kinds[column] == "time":
            seconds = decoding.to_seconds(cells, dated=True)
            blank = cells.fillna("").eq("").to_numpy()
            return seconds, np.select([blank, np.isnan(seconds)], ["e", "t"], "n")
        if cells.dtype.kind in "iuf":
            values = cells.to_numpy(float)
            return values, np.where(np.isnan(values), "e", "n")
        return decoding.to_numbers(cells, decoding.decimal_mark(self.sample[column]))


def find_table(source: Path | str, encoding: str, notes: list[str]) -> Table:
    """Work out a file's layout from its start."""
    with _open(source, encoding) as file:
        text = file.read(HEAD)
        lines = text.split("\n")
        longest = max((len(line) for line in lines if not line.startswith("#")), default=0)
        wide = longest > 5 * WIDEST or sum(map(bool, lines)) < 10
        turned = _turned(text + file.read(LONGEST_ROW), bool(file.read(1))) if wide else None
    if turned and isinstance(source, str):
        raise RecordingError("The file is a grid of numbers; keep one signal in it.")
    if turned:
        notes.append("The values run along rows, not down columns.")
        return find_table(turned, encoding, notes)
    below = _lines_of_summary(source, encoding) if isinstance(source, Path) else 0
    # The last line of a long file's start may be cut short.
    lines = lines[:-1] if len(text) == HEAD else lines[: len(lines) - below - (not lines[-1])]
    separator = _separator([line for line in lines if re.search(r"\d", line)][-2000:], lines, notes)
    rows = [_cells(line, separator) for line in lines]
    shapes = [tuple(map(kind_of, row)) for row in rows]
    with_numbers = [shape for shape in shapes if "number" in shape]
    if len(with_numbers) < 2:
        raise RecordingError("The file is too short, or has no rows of numbers in it.")
    width = Counter(map(len, with_numbers)).most_common(1)[0][0]
    columns = list(zip_longest(*with_numbers, fillvalue="empty"))[:width]
    kinds = [_commonest_kind(column) for column in columns]
    fitting = {shape for shape in set(shapes) if _fits(shape, kinds)}
    start = _first_row(rows, shapes, kinds, fitting)
    body = [
        row for row, shape in zip(rows[start:], shapes[start:], strict=True) if shape in fitting
    ]
    sample = [list(column) for column in zip_longest(*body, fillvalue="")][:width]
    if any("," in "".join(c) and decoding.decimal_mark(c) == "," for c in sample):
        notes.append("The comma is taken as the decimal mark.")
    if width > 1 and isinstance(source, Path):
        notes.append(f"Columns are separated by {SEPARATORS[separator]}.")
    return Table(source, encoding, separator, lines[:start], sample, kinds, below)


def _lines_of_summary(path: Path, encoding: str) -> int:
    """How many lines there are from the first summary on, if only the last few are such."""
    with path.open("rb") as file:
        start = file.read(4)  # which may say in what order the bytes of a character come
        file.seek(max(path.stat().st_size - _TAIL, 4) // 4 * 4)
        lines = io.StringIO((start + file.read()).decode(encoding, "replace"), None).readlines()
    marked = (len(lines) - n for n, line in enumerate(lines) if _WORDS["summary"].search(line))
    counts = [count for count in marked if count < len(lines) / 2]
    return counts[0] if counts and counts[0] <= _LONGEST_SUMMARY else 0


def _open(source: Path | str, encoding: str) -> io.TextIOBase:
    if isinstance(source, str):
        return io.StringIO(source)
    return source.open(encoding=encoding, errors="replace")  # which also evens out line ends


def _cells(line: str, separator: str) -> list[str]:
    if separator != " " and '"' not in line:
        return list(map(plain, line.split(separator)))
    mark, line = re.escape(separator), line.replace("\t", " ") if separator == " " else line
    line = line.strip(" ")
    return [plain(cell) for cell in re.findall(rf'{mark} *("[^"]*"|[^{mark}]*)', separator + line)]


def _separator(lines: list[str], all_lines: list[str], notes: list[str]) -> str:
    """The separator of most of the lines. A comma may be a decimal mark instead."""
    bare = [plain(re.sub(r'"[^"]*"', "0", line.strip("\t"))) for line in lines]

    def most(pattern: str, among: list[str] = bare, share: float = 0.5) -> bool:
        return sum(bool(re.search(pattern, line)) for line in among) > share * len(among)

    # Tabs and spaces may be mixed, in a line or from line to line. But "1 533" is one number.
    two_in_a_cell = r"(?:^|\t)(?![-+]?\d{1,3}( \d{3})+\b)[-+]?[\d.]+ +[-+]?[\d.]+( |\t|$)"
    if most("\t") and most(r"^[-+\d.eE \t]+$", share=0.9) and most(two_in_a_cell, share=0.1):
        return " "
    for separator in "\t;|":
        if most(re.escape(separator), lines):
            return separator
    if most(r'",|,"', lines):  # a comma beside a quote is no decimal mark
        return ","
    if most(r"^[-+]?\d+(,\d+)?([eE][-+]?\d+)?( ?m?[sV])?$", share=0.8) and most(",", share=0):
        if not _are_pairs(bare, all_lines):
            return ONE_COLUMN
        notes.append("Lines such as 1,2 are taken as two columns, not as decimals.")
        return ","
    if most(",") and not most(r"^[^,]*\d,\d\S* +[-+]?\d+(,\d+)?( |$)|^\S+ +[-+]?\d+,\d+$"):
        return ","
    one_number = most(r"^[-+]?\d{1,3}( \d{3})+([.,]\d+)?$|^\S+ m?[sV]$|^\S+$", share=0.9)
    counted = most(r"^\d+ \d{3}$", share=0.9) and len({line.split()[0] for line in bare}) > 9
    return ONE_COLUMN if one_number and not counted else " "


def _are_pairs(lines: list[str], all_lines: list[str]) -> bool:
    """Whether lines such as "995,1011" hold two whole numbers."""
    if any(re.fullmatch(r"\d+,", line) for line in lines):
        return True  # an empty second cell, since no decimal is written like that
    found = [m for m in (re.fullmatch(r"([-+]?\d+)(?:,(\d+))?(.*)", line) for line in lines) if m]
    found = [m for m in found if not m[3] or kind_of(m[0]) == "number"]
    if any(m[3] or m[1] == "-0" or re.match(r"0\d", m[2] or "") for m in found):
        return False  # no whole number is written like that
    if any(m[2] is None for m in found) or len({m[1] for m in found}) < 4:
        return False
    firsts = np.array([float(m[1]) for m in found])
    heading = next((line for line in all_lines if line.strip()), "")
    named_once = "," not in heading and kind_of(plain(heading)) == "text"
    return bool((np.diff(firsts) > 0).mean() > 0.9) or not named_once


def _commonest_kind(column: tuple[str, ...]) -> str:
    filled = Counter(kind for kind in column if kind not in ("empty", "missing"))
    return filled.most_common(1)[0][0] if filled else "empty"


def _fits(shape: _Shape, kinds: list[str]) -> bool:
    """Whether a row has a value, or room for one, in each column of numbers or times."""
    pairs = [p for p in zip_longest(shape, kinds, fillvalue="empty") if p[1] != "text"]
    fitting = all(found in (wanted, "empty", "missing") for found, wanted in pairs)
    return fitting and any(found != "empty" for found, _ in pairs)


def _first_row(
    rows: list[list[str]], shapes: list[_Shape], kinds: list[str], fitting: set[_Shape]
) -> int:
    """The first of five rows in a row that fit. A lone number in a title is not one of them."""
    filled = [n for n, shape in enumerate(shapes) if set(shape) - {"empty"}]
    fits = [shapes[n] in fitting for n in filled]
    last = max((n for n, kind in enumerate(kinds) if kind in ("number", "time")), default=0)
    for at, line in enumerate(filled):
        numbered = rows[line][:2] == ["", "0"]  # as pandas heads a column that has no name
        if all(fits[at : at + 5]) and len(rows[line]) > last and not numbered:
            return line
    raise RecordingError("The file has no table of numbers in it.")


def _turned(text: str, cut_short: bool) -> str | None:
    """The text with its long rows turned into columns, or None if it has no such rows."""
    lines = [re.sub(r'^"([^"]*)"$', r"\1", line).strip(" []") for line in text.split("\n")]
    bare = ["" if line.startswith("#") else line for line in lines]  # a comment is no row
    longest = max(bare, key=len)
    separator = next((s for s in ("\t", ";", "|", ", ") if longest.count(s) > 8), None)
    separator = (separator or (" " if len(longest.split()) > 8 else ","))[0]
    rows = [_cells(line, separator) for line in bare]
    count = [sum(kind_of(cell) in ("number", "time") for cell in row[:1000]) for row in rows]
    long = [n for n, numbers in enumerate(count) if numbers > max(8, max(count) / 2)]
    if not long or (len(long) >= 10 and max(count) <= WIDEST):
        return None
    if cut_short:
        raise RecordingError(
            f"The limit for values along a row is {LONGEST_ROW // 10**6} MB; put them in a column."
        )
    columns = zip_longest(*(rows[n] for n in long), fillvalue="")
    return "\n".join([*lines[: long[0]], *("\t".join(cells) + "\t" for cells in columns)])
