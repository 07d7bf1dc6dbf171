"""The PhysioNet databases that the book reads."""

import re
from dataclasses import dataclass

from ecglib.errors import DataError


@dataclass(frozen=True)
class Database:
    """Where a database lives, and what its headers leave unsaid."""

    title: str
    annotator: str | None  # the suffix of its beat annotations
    diagnosis: str = "unknown"  # of everyone in it, unless a header gives an NYHA class
    version: str = "1.0.0"


DATABASES = {
    "mitdb": Database("MIT-BIH Arrhythmia", "atr"),
    "incartdb": Database("St Petersburg INCART 12-lead Arrhythmia", "atr"),
    "nstdb": Database("MIT-BIH Noise Stress Test", None),
    "nsr2db": Database("Normal Sinus Rhythm RR Interval", "ecg", "normal"),
    "chf2db": Database("Congestive Heart Failure RR Interval", "ecg"),
    "nsrdb": Database("MIT-BIH Normal Sinus Rhythm", "atr", "normal"),
    "chfdb": Database("BIDMC Congestive Heart Failure", "ecg"),
}

_SAME_PERSON = {"mitdb/202": "mitdb/201"}  # two excerpts of one tape, as 202's header says


def describe(database: str) -> Database:
    """Look a database up by its PhysioNet name."""
    if database not in DATABASES:
        raise DataError(f"There is no database {database!r}; choose from {', '.join(DATABASES)}.")
    return DATABASES[database]


def folder_of(database: str) -> str:
    """The database's path below the root of PhysioNet's files, a mirror or the cache."""
    return f"{database}/{describe(database).version}"


def person_of(database: str, record: str, comments: str = "") -> str:
    """The name under which a record's person is known throughout the book.

    INCART has several records of most people, and numbers them in its headers' ``comments``.
    """
    if database == "incartdb" and (number := re.search(r"\bpatient (\d+)", comments)):
        return f"incartdb/patient{int(number[1]):02}"
    name = f"{database}/{record}"
    return _SAME_PERSON.get(name, name)


def beat_files(database: str, record: str) -> list[str]:
    """The files that hold a record's beats."""
    annotator = describe(database).annotator
    if annotator is None:
        raise DataError(f"{database} has no beat annotations; load its signals instead.")
    return [f"{record}.hea", f"{record}.{annotator}"]


def signal_files(record: str) -> list[str]:
    """The files that hold a record's waveform."""
    return [f"{record}.hea", f"{record}.dat"]
