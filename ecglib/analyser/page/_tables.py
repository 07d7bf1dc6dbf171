"""What a report writes for other programs: a row for each recording, or one recording's beats."""

import tempfile
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from ecglib._workers import delayed
from ecglib.analyser.analysis import analyse
from ecglib.analyser.page._findings import EVENTS
from ecglib.analyser.readers.wfdb_record import ANNOTATORS
from ecglib.analyser.summary import Analysis, Hrv
from ecglib.data.wfdb_files import read_header
from ecglib.errors import EcgError
from ecglib.storage import _write_table

COLUMNS = [  # as the JSON has them; a dot leads into a group
    *("kind", "fs", "lead", "duration_s", "usable_s", "beats", "mean_hr_bpm", "inverted"),
    *("rhythm_class", "af_probability", *EVENTS),
    *(f"beat_classes.{name}" for name in "NSVF?"),
    *(f"hrv.{field.name}" for field in fields(Hrv)),
    *(f"left_out_s.{name}" for name in ("missing", "flat", "clipped", "noisy")),
    *("forecast.bpm", "forecast.margin_bpm", "heart_failure.score"),
    *(f"twelve_lead.{name}" for name in ("pr_ms", "qrs_ms", "qtc_ms", "axis_degrees", "diagnoses")),
    *("warnings", "inferences"),
]


def write_findings(path: Path, out: Path, *settings: Any) -> str:
    """Analyse a file, or all in a folder, with ``fs``, ``lead`` and ``kind``. Say how it went."""
    from joblib import Parallel
    from tqdm import tqdm

    files = _recordings_in(path, out) if path.is_dir() else [path]
    if not files or not path.exists():
        raise EcgError(f"There are no files at {path}; check the path.")
    work = Parallel(-1 if len(files) > 8 else 1, return_as="generator")
    found = work(delayed(_row)(file.absolute(), *settings) for file in files)
    folder = path if path.is_dir() else path.parent
    rows = [
        {"file": file.relative_to(folder).as_posix()} | row
        for row, file in zip(tqdm(found, total=len(files), unit="file"), files, strict=True)
    ]
    _write_table(out, rows)
    refused = sum(bool(row["refused"]) for row in rows)
    return f"Analysed: {len(rows) - refused:,}. Refused: {refused:,}. Their rows are in {out}"


def beats_file(found: Analysis, as_csv: bool) -> bytes:
    """Each beat's time and class, as CSV or else as WFDB annotations, in which "?" is Q."""
    classes = found.classes if len(found.classes) else np.full(found.beats, "?")
    if as_csv:
        before = ["" if np.isnan(rr) else f"{rr:.4f}" for rr in np.append(np.nan, found.rr_s)]
        rows = map("{:.4f},{},{}\n".format, found.time_s, classes, before)
        return f"time_s,class,rr_s\n{''.join(rows)}".encode()
    import wfdb

    fs, symbols = found.fs or 1000, np.where(classes == "?", "Q", classes).tolist()
    samples = np.round(found.time_s * fs).astype(int)
    with tempfile.TemporaryDirectory() as folder:  # wfdb writes only to files, and allows few names
        wfdb.wrann("beats", "ann", samples, symbols, fs=fs, write_dir=folder)
        return Path(folder, "beats.ann").read_bytes()


def is_our_table(path: Path) -> bool:
    """Whether a file has just our columns, so that nobody's labels are lost with it."""
    with path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.readline(10_000).strip().split(",") == ["file", "refused", *COLUMNS]


def _recordings_in(folder: Path, out: Path) -> list[Path]:
    """Every file in it or below, but for hidden ones, reports, and the parts of WFDB records."""
    files = sorted(file for file in folder.rglob("*") if file.is_file())
    parts = set()
    for header in (file for file in files if file.suffix.lower() == ".hea"):
        parts |= {header.with_suffix(end) for end in (".dat", ".mat", ".xws", ".hea-", *ANNOTATORS)}
        with suppress(EcgError, OSError):  # a damaged header gets its own row
            parts |= {header.parent / line.file for line in read_header(header).signals}
    return [
        file
        for file in files
        if file not in parts
        and not any(name.startswith(".") for name in file.relative_to(folder).parts)
        and not file.name.endswith(".report.html")
        and not (out.exists() and file.samefile(out))
    ]


def _row(file: Path, *settings: Any) -> dict[str, Any]:
    try:
        summary = analyse(file, *settings).to_json()
    except EcgError as error:
        return {"refused": str(error)} | dict.fromkeys(COLUMNS)
    except Exception as error:  # one file must not cost the rows of a thousand
        return {"refused": f"The analysis failed ({type(error).__name__})."} | dict.fromkeys(
            COLUMNS
        )
    return {"refused": ""} | {column: _cell(summary, column) for column in COLUMNS}


def _cell(summary: dict[str, Any], column: str) -> Any:
    """A list of events becomes their number, and any other list becomes text."""
    group, _, name = column.rpartition(".")
    value = ((summary.get(group) or {}) if group else summary).get(name)
    if not isinstance(value, list):
        return round(value, 4) if isinstance(value, float) else value
    if name == "diagnoses":
        return "; ".join(entry["diagnosis"] for entry in value)
    return len(value) if name in EVENTS else " ".join(value)
