"""``read_recording``: telling what kind of file this is, and handing it to its reader."""

import math
import os
from pathlib import Path

from ecglib.data.files import edf, text, wfdb_record
from ecglib.data.files.decoding import encoding_of
from ecglib.data.files.recording import MOST_BYTES, Recording, printable
from ecglib.errors import RecordingError

_OTHER_FORMATS = {
    b"PK\x03\x04": "is a zip archive or a spreadsheet; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "is a spreadsheet; save it as CSV",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"%PDF": "is a PDF, which holds only a picture of an ECG; export the samples as CSV",
}


def read_recording(
    path: str | os.PathLike[str], fs: float | None = None, lead: str | None = None
) -> Recording:
    """Read an ECG in mV, or RR intervals in seconds, from WFDB, EDF or text.

    ``fs`` is the rate in Hz, for a file that does not give one. ``lead`` picks a channel, by name
    or by number from 1. A file that is damaged, ambiguous or too large raises ``EcgError``.
    """
    if fs is not None and not 0 < fs < math.inf:
        raise RecordingError(f"--fs must be a rate in Hz above zero, not {fs}.")
    try:
        return _read(Path(path), fs, None if lead is None else str(lead))
    except OSError as error:
        name = printable(Path(error.filename or path).name)
        raise RecordingError(f"Cannot read {name}: {error.strerror or error}.") from None


def _read(path: Path, fs: float | None, lead: str | None) -> Recording:
    name = printable(path.name)
    if not path.is_file():
        if path.name and (header := path.with_name(f"{path.name}.hea")).is_file():
            return wfdb_record.read(header, fs, lead)
        what = "is a folder or a device, not a file" if path.exists() else "does not exist"
        raise RecordingError(f"{name or path} {what}; check the path.")
    if path.stat().st_size > MOST_BYTES:
        raise RecordingError(f"{name} is past the limit of {MOST_BYTES // 10**9} GB; cut it up.")
    with path.open("rb") as file:
        head = file.read(65_536)
    if not head.strip():
        raise RecordingError(f"{name} is empty.")
    if path.suffix.lower() == ".hea":
        return wfdb_record.read(path, fs, lead)
    if edf.is_edf(head):
        return edf.read(path, fs, lead)
    encoding = encoding_of(head)
    if owner := wfdb_record.header_of(path, is_text=bool(encoding)):
        return wfdb_record.read(owner, fs, lead, named=path)
    for start, complaint in _OTHER_FORMATS.items():
        if head.startswith(start):
            raise RecordingError(f"{name} {complaint}.")
    if not encoding:
        raise RecordingError(
            f"{name} is a binary file that is neither EDF nor part of a WFDB record with its "
            ".hea file beside it; export the recording as CSV or EDF."
        )
    return text.read(path, encoding, fs, lead)
