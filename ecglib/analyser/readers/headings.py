"""What the lines above a table say: its columns' names and units, and its sampling rate.

Those lines may also hold a person's name or birth date. So no text leaves this module unless it
stands in a row of headings, and is of a kind that headings have.
"""

import re

from ecglib.analyser.readers.decoding import kind_of, plain, unit_in
from ecglib.analyser.readers.recording import _WORDS, Channel, looks_like_ecg, printable
from ecglib.analyser.readers.table import Table
from ecglib.data.leads import millivolts_in, standard_name

TIME, INDEX, INTERVAL = _WORDS["time"], _WORDS["index"], _WORDS["interval"]
HEART_RATE, _SIGNAL = _WORDS["heart_rate"], _WORDS["signal"]
_PERSONAL, _FILTER = _WORDS["personal"], _WORDS["filter"]
_UNIT = r"[munμ]?v|(?:milli|mi[ck]ro)?volts?|[munμ]?s(?:ec)?|(?:milli|micro|nano)?seconds?|min|bpm"
_IN_NAME = re.compile(rf"(?:[\s_/,(\[]+(?:in )?|^)({_UNIT})[)\]]?$", re.I)
_DIGITS = r"(\d+(?:[.,]\d+)?)"
# Japanese and Chinese put no space between a lead's number and the word for it.
_LEAD = r"(?:\w+ |[^\W\da-zA-Z]+)?(I{1,3}|V[1-6])(?: \w+|[^\W\da-zA-Z]+)?"
# A unit with a factor: (0.1 mV), (4.88 µV/LSB), in 1/1024 s, [s/256], (mV x 100) or (200 adu/mV).
_SCALED = re.compile(
    r"(?:^|[(\[]|\b(?:in|of) ) *[x×*]?"
    r"(?:(?P<times>\d+(?:[.,]\d+)?(?:e-?\d\d?)?)(?:/(?P<over>\d+))? ?|(?P<gain>\d+) ?\w+/)?"
    rf"(?P<unit>{_UNIT})(?: ?[/x×*] ?(?P<per>\d+)|/(?:lsb|bit|count|adu))? *(?:[)\]]|$)",
    re.I,
)
_HERTZ = re.compile(
    rf"{_DIGITS}\"? ?(k?)(?:hz|hertz|sps|samples|гц|герц|赫|ヘルツ|헤르츠|هرتز)", re.I
)
_RATE = re.compile(
    rf"(?:sampl\w*.?(?:rate|freq\w*)|\bfs\b|\bsrate|abtast\w+)\D{{0,12}}{_DIGITS}", re.I
)


def channels_of(table: Table) -> list[Channel]:
    """Each column's name and unit. One without a recognisable heading is named by its place."""
    width = len(table.kinds)
    names, units = [""] * width, [unit_in(cells) for cells in table.sample]
    above = [re.sub(r"^(?:[#%]+|//) *(?=[^,;\t])", "", line) for line in table.above]  # comments
    above = [line for line in above if any(table.cells(line)) and not _PERSONAL.search(line)]
    for line in reversed(above[-3:]):
        cells = _heading_cells(table, line, width)
        if any(re.fullmatch(rf"[(\[]?({_UNIT})[)\]]?", cell, re.I) for cell in cells) and all(
            len(cell) < 16 and not looks_like_ecg(cell) for cell in cells
        ):
            units = [unit or cell.strip("()[]-") for unit, cell in zip(units, cells, strict=True)]
            names = [cell if _is_heading(cell) else "" for cell in cells]
        elif any(map(_is_heading, cells)) and not _is_padded_title(cells, table):
            # A line with fewer cells than the table may as well be a title, and name a person.
            whole = len(table.cells(line)) >= width
            names = [_without_names(cell, is_doubtful=not whole) for cell in cells]
            break
    channels = [_channel(*entry) for entry in zip(range(width), names, units, strict=True)]
    return _with_stated(channels, table, above)


def _as_written(table: Table) -> list[list[str]]:
    """For each column, its cells in the last lines above the table. They must never be shown."""
    lines = [re.sub(r"^(?:[#%]+|//) *", "", line) for line in table.above if any(table.cells(line))]
    rows = [_heading_cells(table, line, len(table.kinds)) for line in lines[-2:]]
    return [[row[n] for row in rows if row[n]] for n in range(len(table.kinds))]


def _stated_unit(cells: list[str]) -> tuple[float, str]:
    """The factor and the unit that a column's headings state."""
    if not (found := next(filter(None, map(_SCALED.search, reversed(cells))), None)):
        return 1, ""
    divisor = float(found["over"] or found["gain"] or found["per"] or 1)
    factor, unit = float((found["times"] or "1").replace(",", ".")) / (divisor or 1), found["unit"]
    if found["times"] and (size := seconds_in(unit)):  # as in "RR (5 min)" or "ECG (4 ms)"
        is_a_duration = factor * size > 0.1 or any(map(looks_like_ecg, cells))
        return (1, "") if is_a_duration else (factor or 1, unit)
    return factor or 1, unit


def _names_another_thing(cells: list[str]) -> bool:
    """Whether a heading is one word, perhaps with a unit, that no ECG or interval goes by."""
    word = re.fullmatch(r"(?:Adj )?[A-Za-z]\w{2,}(?: ?[(\[].*[)\]])?", cells[-1] if cells else "")
    return word is not None and not (_is_heading(word[0]) or _WORDS["heart"].search(word[0]))


def stated_rate(table: Table) -> float | None:
    """The sampling rate that the lines above the table give, if they give just one."""
    lines = [plain(line) for line in table.above]
    found = [
        _hertz(m[1], "k" * ("khz" in line.lower())) for line in lines if (m := _RATE.search(line))
    ]
    unfiltered = [line for line in lines if not _FILTER.search(line)]
    found = found or [_hertz(*m.groups()) for line in unfiltered for m in _HERTZ.finditer(line)]
    if not found and any("Watch" in line for line in lines):  # "hertz" in a language we lack
        about_512 = re.compile(r"[,;]\"?(5\d\d[.,]?\d*) ?[^\d\s]")
        found = [_hertz(m[1]) for line in lines if (m := about_512.search(line))]
    # PhysioBank numbers its samples, and gives their spacing as the unit: '0.008 sec'.
    steps = [m[1] for line in lines if (m := re.match(rf"{_DIGITS} sec", line))]
    found = found or [1 / step for step in map(_hertz, steps) if step]
    return found[0] if len(set(found)) == 1 and found[0] > 0 else None


def seconds_in(unit: str) -> float | None:
    """How many seconds one of this unit is. None if it is no unit of time."""
    short = re.sub(r"sec(?:onds?)?$", "s", unit.lower())
    for long, prefix in (("milli", "m"), ("micro", "u"), ("μ", "u"), ("nano", "n")):
        short = short.replace(long, prefix)
    return {"min": 60, "s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}.get(short)


def _heading_cells(table: Table, line: str, width: int) -> list[str]:
    """A line's cells, one for each column. Empty ones if it has another number of them."""
    cells = table.cells(line)
    if table.separator == " ":  # "time (s)" is one heading
        cells = [plain(cell) for cell in re.findall(r'"[^"]*"|\S+(?: +[(\[]\S+)?', line)]
    while len(cells) > width and not cells[-1]:
        cells.pop()
    if len(cells) == width - 1 and table.kinds[-1] != "empty":
        cells.insert(0, "")  # R writes no heading over its row numbers
    cells += [""] * (table.kinds[len(cells) :].count("empty"))
    return cells if len(cells) == width else [""] * width


def _is_padded_title(cells: list[str], table: Table) -> bool:
    """A spreadsheet saves a title with an empty cell for each further column."""
    alone = not any(cells[1:]) and "number" in table.kinds[1:]
    return alone and _without_names(cells[0], is_doubtful=True) != cells[0]


def _without_names(text: str, is_doubtful: bool = False) -> str:
    """A heading as it is, or only its known words if the others could name a person."""
    words = re.findall(r"[^\W_]+", text)
    known = [w for w in words if _is_heading(w) or _IN_NAME.search(w) or re.fullmatch(r"\d\d?", w)]
    others = [word for word in words if word not in known]
    names = [word for word in others if word[0].isupper() and len(word) > 1]
    whose = re.search(r"\b(?:of|for|von|für|de|di|van|от) +\w|\w['’]s\b|\d{4}", text)
    dated = re.search(r"\d+[-./]\d+[-./]\d+", text)
    if dated or whose or len(names) > 1 or (is_doubtful and others):
        return " ".join(word for word in known if not (dated and word.isdecimal()))
    return text


def _is_heading(cell: str) -> bool:
    kinds = (TIME, INDEX, INTERVAL, HEART_RATE, _SIGNAL, _IN_NAME)
    return looks_like_ecg(cell) or any(kind.search(cell) for kind in kinds)


def _channel(place: int, name: str, unit: str) -> Channel:
    if found := _IN_NAME.search(name):
        name, unit = name[: found.start()], unit or found[1]
    return Channel(printable(name) if kind_of(name) == "text" else f"column {place + 1}", unit)


def _with_stated(channels: list[Channel], table: Table, above: list[str]) -> list[Channel]:
    """A lone column may have its lead and unit in lines such as "Unit,µV", in any language."""
    signals = [n for n, kind in enumerate(table.kinds) if kind == "number"]
    if len(signals) != 1:
        return channels
    name, unit = channels[signals[0]]
    # With one column, a title cannot be told from a heading, so only known words are kept.
    words = [word for word in re.findall(r"[\w-]+", name) if _is_heading(word)]
    name = standard_name(name) or " ".join(words) or f"column {signals[0] + 1}"
    for line in above:
        last = plain(re.split(r"[,;:=\t]", line.strip(",;\t "))[-1])
        if millivolts_in(last) or last.lower() in ("мкв", "微伏"):
            unit = unit or (last if millivolts_in(last) else "µV")
        elif re.search(r"[,;:=\t]", line) and (
            lead := re.fullmatch(_LEAD, re.sub("第[一1]", "I", last))
        ):
            name = lead[1]
    return [Channel(name, unit) if n == signals[0] else c for n, c in enumerate(channels)]


def _hertz(digits: str, kilo: str = "") -> float:
    value = float(digits.replace(",", "."))
    grouped = re.fullmatch(r"[1-9]\d?[.,]\d{3}", digits)  # "1,000 Hz" is not one hertz
    return value * 1000 if kilo or grouped else value
