"""``read_recording``: telling what kind of file this is, and handing it to its reader."""

import math
import os
from numbers import Integral
from pathlib import Path

from ecglib import _checks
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
    """Read an ECG, or a list of RR intervals, from a WFDB, EDF or text file.

    Parameters
    ----------
    path : str or Path
        The file. For WFDB, give the header, the signal file or the bare name of the record.
    fs : float, optional
        The sampling rate in Hz, for a file that does not give one.
    lead : str, optional
        A channel, by name or by number from 1. The default is II, then I, then the first ECG.

    Returns
    -------
    Recording
        One lead in mV, or the intervals in seconds, with a note on each thing that was inferred.

    Raises
    ------
    EcgError
        If the file is damaged, ambiguous or too large.

    Examples
    --------
    >>> from pathlib import Path
    >>> from ecglib import read_recording
    >>> _ = Path("strap.csv").write_text("RR (ms)\\n" + "800\\n840\\n" * 30)
    >>> recording = read_recording("strap.csv")
    >>> recording.kind, recording.rr_s[:2].tolist()
    ('rr', [0.8, 0.84])
    """
    _checks.path("path", path)
    if fs is not None:
        _checks.number(fs=fs)
    if not isinstance(lead, str | Integral | None):
        raise _checks.wrong_type("lead", "a channel's name or number", lead)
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
