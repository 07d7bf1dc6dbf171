"""Reading a WFDB record from a path, with checks that wfdb itself does not make.

The header is parsed here, because wfdb refuses some of the Challenge's and trusts all the rest.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ecglib.errors import RecordingError

# The bits that a sample takes in each of WFDB's formats.
BITS = {"8": 8, "80": 8, "16": 16, "61": 16, "160": 16, "24": 24, "32": 32, "212": 12}
BITS_OF_ANY = BITS | {"310": 32 / 3, "311": 32 / 3, "508": 0, "516": 0, "524": 0}  # 0: compressed
LONGEST_HEADER = 1_000_000  # bytes
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?"
_RECORD = re.compile(
    rf"\S+?(?P<segments>/\d+)?\s+(?P<signals>\d{{1,5}})"
    rf"(?:\s+(?P<fs>{_NUMBER})(?:/{_NUMBER}(?:\({_NUMBER}\))?)?(?:\s+(?P<samples>\d{{1,18}}))?)?"
    r"(?:\s+(?:\S*[-:/]\S*|[\d.]+)){0,2}",  # a time and a date, which are not needed
    re.ASCII,
)
_SIGNAL = re.compile(
    r"(?P<file>\S+)\s+(?P<form>\d+)(?:x(?P<per_frame>\d{1,4}))?(?::(?P<skew>\d{1,9}))?"
    rf"(?:\+(?P<offset>\d{{1,12}}))?(?:\s+(?P<gain>{_NUMBER})(?:\((?P<baseline>-?\d{{1,10}})\))?"
    r"(?:/(?P<unit>\S+))?(?:\s+\d+(?:\s+(?P<zero>-?\d{1,10})(?:\s+-?\d+){0,3})?)?)?"
    r"(?:\s+(?P<name>.*))?",
    re.ASCII,
)


@dataclass(frozen=True)
class SignalLine:
    """What a header says of one signal."""

    file: str
    form: str
    per_frame: int  # samples in each tick of the record's rate
    skew: int
    offset: int  # bytes before the first sample
    gain: float  # counts to a unit; zero if the signal is not calibrated
    baseline: int
    unit: str
    name: str


@dataclass(frozen=True)
class Header:
    """A record's ``.hea`` file."""

    path: Path
    fs: float
    samples: int  # zero if it does not say
    signals: tuple[SignalLine, ...]
    comments: tuple[str, ...]


def read_header(path: Path) -> Header:
    """Parse a header, in the old or the new spelling."""
    with path.open("rb") as file:
        text = file.read(LONGEST_HEADER).decode("utf-8-sig", errors="replace")
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    first, *rest = [line for line in lines if not line.startswith("#")] or [""]
    if not (record := _RECORD.fullmatch(first)):
        raise _damaged(
            path, "its first line is not a name, a count of signals, a rate and a length"
        )
    if record["segments"]:
        raise RecordingError(f"{path.name} joins several segments; give the header of one of them.")
    if len(rest) != int(record["signals"]):
        raise _damaged(path, f"it promises {record['signals']} signals and describes {len(rest)}")
    fs = float(record["fs"] or 250)  # WFDB's default
    if not 0 < fs < math.inf:
        raise _damaged(path, f"its rate is {fs:g} Hz")
    signals = tuple(_signal(path, number, line) for number, line in enumerate(rest, start=1))
    comments = tuple(line.lstrip("# ") for line in lines if line.startswith("#"))
    return Header(path, fs, int(record["samples"] or 0), signals, comments)


def frames_held(header: Header, line: SignalLine) -> int:
    """A signal's length in ticks, once its file is known to hold as many as the header claims."""
    path = header.path.with_name(line.file)
    if not path.is_file():
        raise RecordingError(f"{header.path.name} needs {line.file} beside it, which is missing.")
    bits = sum(BITS_OF_ANY[s.form] * s.per_frame for s in header.signals if s.file == line.file)
    held = int(8 * max(path.stat().st_size - line.offset, 0) / bits) if bits else header.samples
    if header.samples > held:
        raise RecordingError(
            f"{header.path.name} claims {header.samples:,} samples, but {line.file} is cut short "
            f"at {held:,}; copy the record again."
        )
    return header.samples or held


def read_signals(header: Header, wanted: Sequence[int], frames: int | None = None) -> np.ndarray:
    """Some signals of one rate, a column each, in their own units. A missing sample is NaN."""
    lines = [header.signals[number] for number in wanted]
    held = min(frames_held(header, line) for line in {line.file: line for line in lines}.values())
    frames = min(held, frames or held)
    if not frames:
        raise RecordingError(f"{lines[0].file} holds no samples.")
    plain = {"16": "<i2", "61": ">i2"}.get(lines[0].form)  # as in the Challenge's .mat files
    beside = [n for n, s in enumerate(header.signals) if s.file == lines[0].file]
    layouts = {
        (header.signals[n].form, header.signals[n].per_frame, header.signals[n].skew)
        for n in beside
    }
    if plain and layouts == {(lines[0].form, 1, 0)} and set(wanted) <= set(beside):
        path, shape = header.path.with_name(lines[0].file), (frames, len(beside))
        file = np.memmap(path, plain, "r", lines[0].offset, shape)
        counts = np.asarray(file)[:, [beside.index(number) for number in wanted]]
    else:
        counts = _counts_by_wfdb(header, wanted, frames)
    values = counts.astype(np.float32)
    for column, line in enumerate(lines):
        bits = {"310": 10, "311": 10, "508": 8, "516": 16, "524": 24}.get(line.form)
        if line.form != "8":  # which stores differences, and has no mark for a missing sample
            values[counts[:, column] == -(2 ** ((bits or BITS[line.form]) - 1)), column] = np.nan
        values[:, column] -= line.baseline
        values[:, column] /= line.gain or 1
    return values


def _counts_by_wfdb(header: Header, wanted: Sequence[int], frames: int) -> np.ndarray:
    import wfdb  # slow to import, and most records do without it

    record, blocks, step = str(header.path.with_suffix("")), [], 2**22
    # In blocks, since wfdb works in 64 bits. It can do so only if the header gives the length.
    in_blocks = header.samples and all(line.form != "8" for line in header.signals)
    big_endian = any(header.signals[number].form == "61" for number in wanted)
    spans = [(at, min(at + step, frames)) for at in range(0, frames, step)]
    try:
        for start, end in spans if in_blocks else [(0, None)]:
            if big_endian:  # which wfdb gives only in physical units
                read = wfdb.rdrecord(record, start, end, list(wanted), smooth_frames=False)
                counts = np.column_stack(read.e_p_signal) * read.adc_gain + read.baseline
                blocks.append(np.nan_to_num(counts, nan=-(2**15)).round())
                continue
            read = wfdb.rdrecord(
                record, start, end, list(wanted), False, smooth_frames=False, return_res=32
            )
            blocks.append(np.column_stack(read.e_d_signal))
    except Exception as error:  # wfdb raises errors of many kinds, the plain Exception too
        raise _damaged(header.path, f"wfdb cannot read it ({type(error).__name__})") from None
    return np.concatenate(blocks)[: frames * header.signals[wanted[0]].per_frame]


def _signal(path: Path, number: int, line: str) -> SignalLine:
    if not (found := _SIGNAL.fullmatch(line)) or found["form"] not in BITS_OF_ANY:
        raise _damaged(path, f"the line of signal {number} is not in WFDB's format")
    if re.search(r"[/\\:\0]", found["file"]) or found["file"] in (".", ".."):
        raise RecordingError(
            f"{path.name} points outside its folder; keep a record's files side by side."
        )
    return SignalLine(
        file=found["file"],
        form=found["form"],
        per_frame=int(found["per_frame"] or 1) or 1,
        skew=int(found["skew"] or 0),
        offset=int(found["offset"] or 0),
        gain=float(found["gain"] or 0),
        baseline=int(found["baseline"] or found["zero"] or 0),
        unit=found["unit"] or "mV",
        name=found["name"] or f"signal {number}",
    )


def _damaged(path: Path, cause: str) -> RecordingError:
    return RecordingError(f"{path.name} is damaged: {cause}.")
