"""From bytes to text, and from cells of text to numbers and times."""

import codecs
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import lru_cache

import numpy as np
import pandas as pd

_MARKS = {  # UTF-32's first, because one of them starts like UTF-16's
    **dict.fromkeys((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    **dict.fromkeys((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    codecs.BOM_UTF8: "utf-8-sig",
}
# Minus signs and digits of other scripts, and the invisible marks of right-to-left text.
_PLAIN = str.maketrans("−–\u066b", "--.", "\u200b\u200e\u200f\u061c\ufeff\x1a")
_PLAIN |= {zero + digit: ord(str(digit)) for zero in (0x660, 0x6F0) for digit in range(10)}
MISSING = re.compile(r"(?i)[-+]?(?:nan|inf(?:inity)?)|n/?a|null|none|nil|-+|\.|\?|#\S*[!?]|#n/a")
_NUMBER = re.compile(r"([-+]?(?:\d[\d.,' ’]*|[.,]\d+)(?:[eE][-+]?\d+)?) *(m?s|[mμu]?V)?", re.ASCII)
_ACCOUNTED = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")  # a spreadsheet's ways to write -0.25
_CLOCK = r"(?:(\d+):)?(\d+):(\d\d?(?:[.,:]\d+)?)(?: ?([AaPp])\.?[Mm]\.?)?"
_TIME = re.compile(
    rf"(?:(.*\d[\d.,]*)[T _]+)??{_CLOCK}(?: ?(?:Z|[A-Z]{{3,4}}|[-+]\d\d:?\d*)| [\d/]+)?"
)


def encoding_of(head: bytes) -> str | None:
    """The encoding of a file that starts like this, or None if it is not text."""
    found = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    for name, zeros in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if not found and zeros.count(0) > 0.8 * len(zeros):
            found = name
    if not found:
        try:
            codecs.getincrementaldecoder("utf-8")().decode(head)
        except UnicodeDecodeError:
            found = "cp1252"  # older code pages agree on digits, so only a name can suffer
    text = head.decode(found or "utf-8", errors="replace").rstrip("\0")
    control = len(re.findall(r"[\x00-\x08\x0e-\x19\x1b-\x1f]", text))
    return None if control > 0.002 * len(text) else found or "utf-8"


def plain(cell: str) -> str:
    """A cell without its quotes, brackets and padding, and with ASCII digits."""
    if not cell.isascii() or "\x1a" in cell:
        cell = unicodedata.normalize("NFKC", cell).translate(_PLAIN)
    cell = cell.strip(" \t\"'\0").removeprefix('="').strip()
    if cell.endswith((")", "-")) and (negative := _ACCOUNTED.fullmatch(cell)):
        return f"-{negative[1] or negative[2]}"
    return cell


@lru_cache(2**16)  # a signal repeats its values
def kind_of(cell: str) -> str:
    """What a ``plain`` cell holds: "empty", "missing", "number", "time" or "text"."""
    if not cell or MISSING.fullmatch(cell):
        return "missing" if cell else "empty"
    if _NUMBER.fullmatch(cell) and not re.fullmatch(r"\d\d?\.\d\d?\.\d\d(\d\d)?|.*\d \d\d?", cell):
        return "number"
    return "time" if len(cell) < 60 and _TIME.fullmatch(cell.strip("[]")) else "text"


def unit_in(cells: Sequence[str]) -> str:
    """The unit that most of a column's numbers are followed by, as in "812 ms"."""
    units = [found[2] or "" for found in map(_NUMBER.fullmatch, cells) if found]
    return Counter(units).most_common(1)[0][0] if units else ""


def decimal_mark(cells: Sequence[str]) -> str:
    """A column's decimal mark. The other of "." and "," can then only group thousands."""
    if "," not in (text := "\n".join(cells)) and re.search(r"\b0\.\d", text):
        return "."  # as in most files, which this spares the rest
    numbers = [found[1].strip() for found in map(_NUMBER.fullmatch, cells) if found]
    for number in numbers:
        if "." in number and "," in number:
            return max(".,", key=number.rfind)
    mark = max(".,", key=lambda mark: sum(mark in number for number in numbers))
    marked = [number for number in numbers if mark in number]
    in_threes = all(re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+", n) for n in marked)
    # 1,014 among 986 and 992 is a thousand and fourteen. Among 0,986 it is not.
    groups = len(marked) < len(numbers) or any(number.count(mark) > 1 for number in marked)
    return ".,".replace(mark, "") if marked and in_threes and groups else mark


def to_numbers(cells: pd.Series, decimal: str) -> tuple[np.ndarray, np.ndarray]:
    """A column's numbers, NaN where it has none, and the first letter of each cell's kind."""
    codes, different = pd.factorize(cells.fillna("").astype(str))  # a signal repeats its values
    values, kinds = np.full(len(different), np.nan), np.empty(len(different), "U1")
    grouping = ".,".replace(decimal, "")
    for number, cell in enumerate(map(plain, different)):
        kinds[number] = kind_of(cell)[0]
        if kinds[number] == "n" and (found := _NUMBER.fullmatch(cell)):
            digits = found[1]
            if re.match(r"[-+]?[1-9]", digits):  # no thousands start with 0
                digits = re.sub(rf"[{grouping}' ’](?=\d{{3}}(?!\d))", "", digits)
            try:
                values[number] = float(digits.replace(",", "."))
            except ValueError:
                kinds[number] = "t"
    return values[codes], kinds[codes]


def to_seconds(cells: pd.Series, dated: bool = False) -> np.ndarray:
    """The time of day in each cell, NaN where it has none.

    With ``dated``, a date counts too, if it starts with its year and so cannot be misread.
    """
    text = cells.fillna("").astype(str)
    # Many rows share all but their fraction of a second, so that part is parsed once for all.
    parts = text.str.extract(r"^(.*:\d\d?)[.,](\d+)(.*)$")
    whole = (parts[0] + parts[2]).fillna(text)
    codes, different = pd.factorize(whole)
    seconds = np.array([_seconds(plain(cell).strip("[]"), dated) for cell in different])[codes]
    return seconds + ("0." + parts[1].fillna("0")).to_numpy(float)


def _seconds(cell: str, dated: bool) -> float:
    if not (found := _TIME.fullmatch(cell) if len(cell) < 60 else None):
        return np.nan
    day, hours, minutes, seconds, half = found.groups()
    hour = int(hours or 0) % 12 + 12 * (half in "Pp") if half else int(hours or 0)
    if dated and (numbers := re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)", day or "")):
        with suppress(ValueError):
            hour += 24 * (date(*map(int, numbers.groups())) - date(2020, 1, 1)).days
    return 3600 * hour + 60 * int(minutes) + float(re.sub("[,:]", ".", seconds))
