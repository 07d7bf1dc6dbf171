"""Real recordings where they can be had, and simulated ones, marked as such, where not."""

import hashlib
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field

from ecglib.data import simulator
from ecglib.data.cache import checksums, fetch, paths_of
from ecglib.data.cohorts import Files
from ecglib.data.physionet import load_beats, load_ecg
from ecglib.data.records import Beats, Ecg
from ecglib.errors import EcgError, UnreachableError

DATA_CHOICES = ("auto", "real", "simulated")


@dataclass(frozen=True)
class Source:
    """Loads records, all real or all simulated, and notes which were used."""

    simulated: bool = False
    used: dict[str, set[str]] = field(default_factory=dict, repr=False)

    @property
    def kind(self) -> str:
        """Either "real" or "simulated"."""
        return "simulated" if self.simulated else "real"

    def beats(self, database: str, records: Sequence[str]) -> list[Beats]:
        """The annotated beats of each record."""
        if isinstance(records, str):
            raise TypeError(f"Give a list of records, such as [{records!r}].")
        self.used.setdefault(database, set()).update(records)
        if self.simulated:
            return [simulator.simulate_beats(database, record) for record in records]
        return load_beats(database, records)

    def ecg(self, database: str, record: str, seconds: float | None = None) -> Ecg:
        """A record's waveform, whole or for its first ``seconds``."""
        if seconds is not None and not seconds > 0:
            raise ValueError(f"seconds must be above zero, but is {seconds}.")
        self.used.setdefault(database, set()).add(record)
        return (simulator.simulate_ecg if self.simulated else load_ecg)(database, record, seconds)


def open_source(files: Files, data: str = "auto") -> Source:
    """Fetch the files. With "auto", turn to the simulator if their source cannot be reached.

    A source that answers, but with a missing or damaged file, is always an error.
    """
    if data not in DATA_CHOICES:
        raise EcgError(f"data is {data!r}; choose from {', '.join(DATA_CHOICES)}.")
    if data == "simulated":
        return Source(simulated=True)
    try:
        for database, names in files.items():
            fetch(database, names)
    except UnreachableError as error:
        if data == "real":
            raise
        print(f"{error} Using SIMULATED data instead.", file=sys.stderr)
        return Source(simulated=True)
    return Source()


def checksum_of(files: Files) -> str:
    """One checksum over fetched files: two runs that share it read the same bytes."""
    digest = hashlib.sha256()
    for database, names in sorted(files.items()):
        known, paths = checksums(database), paths_of(database, names)
        digest.update("".join(f"{known[path]} {database}/{path}\n" for path in paths).encode())
    return digest.hexdigest()
