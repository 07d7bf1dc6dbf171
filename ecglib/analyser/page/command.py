"""``ecgbook report``."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ecglib.analyser.analysis import analyse
from ecglib.analyser.models.cards import CARDS
from ecglib.analyser.page import _findings, _tables, pictures
from ecglib.analyser.readers.read import read_recording
from ecglib.analyser.readers.recording import Recording, printable
from ecglib.analyser.summary import Analysis
from ecglib.errors import EcgError
from ecglib.storage import replacing, write_text

_NO_ANNOTATIONS = ("", ".hea", ".dat", ".mat", ".html", ".txt", ".tsv", ".cvs", ".xlsx", ".json")


def report(
    path: Path,
    fs: float | None,
    lead: str | None,
    out: Path | None,
    as_json: bool,
    kind: str | None = None,
    at: Sequence[str] = (),
    beats: Path | None = None,
) -> None:
    """Write the page, or print the JSON. With both ``out`` and ``as_json``, do both."""
    if path.is_dir():
        raise EcgError(f"{path} is a folder; add --csv FILE for a row on each recording in it.")
    if out is not None:
        _check_page(out, path)
    if beats and beats.suffix.lower() in _NO_ANNOTATIONS:
        raise EcgError("Give --beats a name that ends in .csv, or in .qrs or the like for WFDB.")
    if beats and beats == out:
        raise EcgError("Give --beats and --out different names.")
    recording = read_recording(path, fs, lead, kind)
    at_s = [_moment_in(recording, text) for text in at]
    found = analyse(recording)
    if beats:
        _write_beats(found, beats)
    if out or at or not as_json:
        out = out or Path(f"{path.stem}.report.html")
        with _writing(out, "--out"):
            write_text(out, page(recording, found, path.name, at_s))
    if as_json:
        print(json.dumps(found.to_json(), indent=1, allow_nan=False))
    else:
        warnings = [f"Warning: {text}" for text in found.warnings]
        print(*_findings.in_words(found), *warnings, f"Open {out}", sep="\n")


def _report_many(
    path: Path, fs: float | None, lead: str | None, kind: str | None, csv: Path
) -> None:
    """Write a row of findings for each recording in a folder."""
    if csv.exists() and not (csv.is_file() and _tables.is_our_table(csv)):
        raise EcgError(f"{csv} exists and is not a table of findings; give --csv another name.")
    with _writing(csv, "--csv"):
        csv.parent.mkdir(parents=True, exist_ok=True)  # so that a wrong path shows at once
        print(_tables.write_findings(path, csv, fs, lead, kind))


def page(recording: Recording, found: Analysis, name: str, at_s: Sequence[float] = ()) -> str:
    """One HTML page that loads nothing. Whatever comes from the file is escaped."""
    from jinja2 import Environment, StrictUndefined

    signal_mv, fs = recording.signal_mv, recording.fs or 0
    drawn = {"rate": pictures.rate_over_time(found), "poincare": pictures.poincare(found)}
    if found.af_windows:
        drawn["fibrillation"] = pictures.fibrillation_over_time(found)
    extras = {
        "name": printable(name),
        "calibrated": recording.calibrated,
        "sentences": _findings.in_words(found),
        "drawn": drawn,
        "rows": [] if signal_mv is None else pictures.paper_rows(signal_mv, fs, found),
        "asked": [pictures._rows_around(signal_mv, fs, found, one) for one in at_s],
        "leads": pictures._lead_rows(recording.twelve_mv, fs),
        "moments": pictures.moment_rows(signal_mv, fs, found),
        "event_count": len(_findings.events(found)),
    }
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    engine = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    engine.globals.update(clock=_findings.clock, span=_findings.span, rhythms=_findings.RHYTHMS)
    return engine.from_string(template).render(found.to_json() | extras, cards=CARDS)


def _moment_in(recording: Recording, text: str) -> float:
    """The seconds that ``--at`` means."""
    if not re.fullmatch(r"\d+(:[0-5]?\d){0,2}(\.\d+)?s?", text.strip(), re.ASCII):
        raise EcgError(f"--at takes a time such as 95, 1:35 or 2:01:35, not {printable(text)!r}.")
    if recording.signal_mv is None:
        raise EcgError("--at draws an ECG, and this file holds only intervals.")
    parts = text.strip().removesuffix("s").split(":")
    at_s = sum(float(part) * 60**place for place, part in enumerate(reversed(parts)))
    if at_s > (end_s := len(recording.signal_mv) / (recording.fs or 1)):
        raise EcgError(f"--at {text} is past the recording's end, at {_findings.clock(end_s)}.")
    return at_s


def _write_beats(found: Analysis, out: Path) -> None:
    content = _tables.beats_file(found, as_csv=out.suffix.lower() == ".csv")
    with _writing(out, "--beats"):
        if out.exists() and out.read_bytes() != content:  # someone may have corrected it
            raise EcgError(f"{out} exists and differs; delete it, or give --beats another name.")
        with replacing(out) as scratch:
            scratch.write_bytes(content)


def _check_page(out: Path, path: Path) -> None:
    """A slip of the hand must not put the page in the place of a recording."""
    if out.is_dir():
        raise EcgError(f"{out} is a folder; give --out the name of a file.")
    is_page = out.suffix.lower() in (".html", ".htm")
    if out.exists() and (not is_page or (path.exists() and out.samefile(path))):
        raise EcgError(f"{out} exists and is not a report; give --out a name that ends in .html.")


@contextmanager
def _writing(out: Path, option: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise EcgError(f"Cannot write {out} ({error.strerror}); give another {option}.") from None
