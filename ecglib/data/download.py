"""Moving one file from PhysioNet or a mirror to this machine: retries, resume and checksums."""

import hashlib
import os
import re
import shutil
import threading
import time
from http import HTTPStatus
from pathlib import Path
from urllib.parse import quote, urlsplit
from urllib.request import url2pathname

import requests

from ecglib.errors import DataError, UnreachableError

PHYSIONET = "https://physionet.org/files"
TIMEOUT_S = (5.0, 30.0)  # to connect, and between two pieces of an answer
ATTEMPTS = 4  # a try that brings the file nearer to its end does not count
PAUSE_S = 0.25  # doubles after each failed try
REMEDY = "check your connection and ECGLIB_MIRROR, then run the command again"


class _TryAgain(Exception):
    """A failure that a second try may not meet. The message is its cause."""


def origin() -> str | Path:
    """Where files come from: ``ECGLIB_MIRROR``, a URL or a folder, or else PhysioNet."""
    mirror = os.environ.get("ECGLIB_MIRROR", "").strip() or PHYSIONET
    if mirror.lower().startswith(("http://", "https://")):
        return mirror.rstrip("/")
    if mirror.lower().startswith("file://"):
        url = urlsplit(mirror)
        share = "" if url.netloc in ("", "localhost") else f"//{url.netloc}"
        mirror = share + url2pathname(url.path)
    return Path(mirror).expanduser().resolve()


def origin_name() -> str:
    """The origin as messages name it, without any password in its URL."""
    return re.sub(r"//[^/]*@", "//", str(origin()))


def sha256(path: Path) -> str:
    """A file's checksum, as PhysioNet lists it."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def download(
    name: str,
    target: Path,
    checksum: str | None,
    stop: threading.Event | None = None,
    first: int | None = None,
) -> None:
    """Bring the origin's file ``name`` to ``target``, which appears only when whole and right.

    Bytes collect in ``target.part``, so a later call carries on where this one stopped.
    With ``first``, no more than that many bytes are asked for, and there can be no checksum.
    """
    if os.environ.get("ECGLIB_OFFLINE"):
        raise UnreachableError(f"{name} is not cached; unset ECGLIB_OFFLINE to download it.")
    part = target.with_name(target.name + ".part")
    failures, furthest = 0, _size(part)
    while True:
        if checksum is None:
            part.unlink(missing_ok=True)  # nothing could show that two pieces belong together
        try:
            _transfer(name, part, stop or threading.Event(), first)
            _verify(part, checksum)
        except _TryAgain as cause:
            failures += _size(part) <= furthest
            furthest = max(furthest, _size(part))
            if failures >= ATTEMPTS:
                raise DataError(
                    f"Could not get {name} from {origin_name()} because {cause}; {REMEDY}."
                ) from None
            time.sleep(PAUSE_S * 2**failures / 2)
        else:
            part.replace(target)
            return


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0


def _missing(name: str) -> DataError:
    return DataError(
        f"{name} is missing from {origin_name()}; set ECGLIB_MIRROR to a mirror that has it."
    )


def _transfer(name: str, part: Path, stop: threading.Event, first: int | None) -> None:
    root = origin()
    if isinstance(root, Path):
        _copy(root, name, part, first)
        return
    # Compression would make the byte positions of a resumed download meaningless.
    headers = {"Accept-Encoding": "identity"}
    if first is not None:
        headers["Range"] = f"bytes=0-{first - 1}"
    elif _size(part):
        headers["Range"] = f"bytes={_size(part)}-"
    try:
        url = f"{root}/{quote(name)}"
        with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT_S) as answer:
            _save(answer, name, part, stop, first)
    except requests.exceptions.SSLError:
        raise _TryAgain("TLS failed (behind a proxy, set REQUESTS_CA_BUNDLE)") from None
    except requests.Timeout:
        raise _TryAgain("the server did not answer in time") from None
    except requests.RequestException:
        raise _TryAgain("the connection failed or was cut") from None


def _copy(root: Path, name: str, part: Path, first: int | None) -> None:
    try:
        original = (root / name).open("rb")
    except (FileNotFoundError, NotADirectoryError):
        raise _missing(name) from None
    except OSError as error:
        raise _TryAgain(f"it cannot be read ({error.strerror})") from None
    with original, part.open("wb") as file:
        if first is None:
            shutil.copyfileobj(original, file)
        else:
            file.write(original.read(first))


def _save(
    answer: requests.Response, name: str, part: Path, stop: threading.Event, first: int | None
) -> None:
    status = answer.status_code
    if status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
        raise _missing(name)
    if status == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE and part.exists():
        return  # there is no more to get, so the checksum decides
    if status not in (HTTPStatus.OK, HTTPStatus.PARTIAL_CONTENT):
        raise _TryAgain(f"the server answered with status {status}")
    # A server that ignores Range sends the whole file, with 200 in place of 206.
    mode = "ab" if status == HTTPStatus.PARTIAL_CONTENT else "wb"
    with part.open(mode, buffering=0) as file:
        for piece in answer.iter_content(16_384):
            file.write(piece)
            if first is not None and file.tell() >= first:
                file.truncate(first)
                return
            if stop.is_set():
                raise DataError(f"The download of {name} was stopped; run again to resume it.")


def _verify(part: Path, checksum: str | None) -> None:
    if checksum is not None and sha256(part) == checksum:
        return
    with part.open("rb") as file:
        is_page = file.read(200).lstrip().lower().startswith((b"<!doctype", b"<html"))
    if is_page or checksum is not None:
        part.unlink()
        raise _TryAgain("a web page came in its place" if is_page else "its checksum is wrong")
