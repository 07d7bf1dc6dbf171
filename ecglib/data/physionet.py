"""Reading PhysioNet's records through wfdb."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import wfdb
from joblib import Parallel, delayed
from tqdm import tqdm

from ecglib.data.cache import checksums, fetch
from ecglib.data.databases import beat_files, describe, person_of, signal_files
from ecglib.data.records import BEAT_SYMBOLS, Beats, Ecg
from ecglib.errors import DataError
from ecglib.storage import cache_root, read_arrays, write_arrays


def load_beats(database: str, records: Sequence[str]) -> list[Beats]:
    """The annotated beats of each record. Marks that are not beats are left out."""
    folder = fetch(database, [name for record in records for name in beat_files(database, record)])
    known, annotator = checksums(database), describe(database).annotator
    # wfdb needs most of a second for a day's annotations, so what it finds is kept. The name
    # holds all that the content depends on: the file and the parser.
    store = cache_root() / "parsed" / f"wfdb-{wfdb.__version__}-with-rhythms"
    kept = {record: store / f"{known[f'{record}.{annotator}']}.npz" for record in records}
    todo = [record for record, path in kept.items() if read_arrays(path) is None]
    jobs = (delayed(_parse)(folder / record, annotator, kept[record]) for record in todo)
    parsed = Parallel(-1 if len(todo) > 4 else 1, return_as="generator")(jobs)
    list(tqdm(parsed, f"Reading {database}", len(todo), False, unit="record", delay=1))
    return [_as_beats(database, folder / record, kept[record]) for record in records]


def load_ecg(database: str, record: str, seconds: float | None = None) -> Ecg:
    """A record's waveform, whole or for its first ``seconds``."""
    names = signal_files(record, database, seconds)
    path = str((fetch(database, names) / names[1]).with_suffix(""))
    try:
        header = wfdb.rdheader(path)
        end = None if seconds is None else min(round(seconds * header.fs), header.sig_len)
        read = wfdb.rdrecord(path, sampto=end)
    except (ValueError, IndexError) as error:
        raise DataError(
            f"wfdb cannot read {database}/{names[1]} ({error}); "
            "a mirror may hold only its start, so ask for fewer seconds."
        ) from None
    person = person_of(database, record, " ".join(header.comments))
    return Ecg(person, read.p_signal, float(read.fs), tuple(read.sig_name))


def read_age(comments: str) -> float:
    """The age in a header's comments, written "Age: 64", "<age>: 64" or "64 F", or else NaN."""
    match = re.search(r"(?:Age: *|<age>: *|^ *)(\d+(?:\.\d+)?)", comments)
    return float(match[1]) if match else float("nan")


def _parse(record: Path, annotator: str, keep_as: Path) -> None:
    try:
        annotations = wfdb.rdann(str(record), annotator)
    except (ValueError, IndexError) as error:
        raise DataError(
            f"wfdb cannot read {record.name}.{annotator} ({error}); try another ECGLIB_MIRROR."
        ) from None
    steps = np.diff(annotations.sample, prepend=0)  # small numbers, which compress well
    symbols = np.array(annotations.symbol, dtype=str)
    # A change of rhythm is the mark "+", with a note such as "(AFIB".
    notes = [annotations.aux_note[at].strip("(\0") for at in np.flatnonzero(symbols == "+")]
    write_arrays(keep_as, {"steps": steps, "symbols": symbols, "rhythms": np.array(notes, str)})


def _as_beats(database: str, record: Path, parsed: Path) -> Beats:
    with np.load(parsed) as annotations:
        samples, symbols = annotations["steps"].cumsum(), annotations["symbols"]
        rhythms = annotations["rhythms"].tolist()
    header = wfdb.rdheader(str(record))
    comments = " ".join(header.comments)
    nyha = re.search(r"NYHA class: *(\S+)", comments)
    is_beat = np.isin(symbols, BEAT_SYMBOLS)
    return Beats(
        person=person_of(database, record.name, comments),
        time_s=samples[is_beat] / header.fs,
        symbols=symbols[is_beat],
        age=read_age(comments),
        diagnosis=nyha[1] if nyha else describe(database).diagnosis,
        rhythms=tuple(zip((samples[symbols == "+"] / header.fs).tolist(), rhythms, strict=True)),
    )
