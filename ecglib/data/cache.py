"""The cache of database files, which holds nothing that fails its checksum."""

import fnmatch
import hashlib
import re
import threading
from collections.abc import Iterable
from functools import lru_cache
from multiprocessing.pool import ThreadPool
from pathlib import Path

from filelock import FileLock
from tqdm import tqdm

from ecglib.data.databases import START, folder_of
from ecglib.data.download import PHYSIONET, REMEDY, download, origin, origin_name, sha256
from ecglib.data.starts import fetch_start, start_checksums
from ecglib.errors import DataError, UnreachableError
from ecglib.storage import cache_root, replacing

LISTING = "SHA256SUMS.txt"
PATIENCE_S = 8.0  # a source that has sent nothing by then counts as unreachable
AT_ONCE = 4  # files downloaded side by side


def cache_folder(database: str) -> Path:
    """Where a database's files are kept. Each source has a folder of its own."""
    digest = hashlib.sha256(str(origin()).encode(errors="replace")).hexdigest()[:12]
    source = "physionet" if origin() == PHYSIONET else f"mirror-{digest}"
    return cache_root() / source / folder_of(database)


def read_listing(path: Path) -> dict[str, str]:
    """The checksum of each file in a ``SHA256SUMS.txt``. Empty if there is no such list."""
    text = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    return dict(_parse_listing(text))


@lru_cache(maxsize=4)  # a list can have 90,000 lines, and is consulted for every record
def _parse_listing(text: str) -> dict[str, str]:
    lines = re.findall(r"^([0-9a-f]{64}) [ *]?(\S.*?)\s*$", text, flags=re.MULTILINE)
    return {name: checksum for checksum, name in lines}


def checksums(database: str) -> dict[str, str]:
    """The checksums that the source gave when it was last asked, and those of cached starts."""
    folder = cache_folder(database)
    listed = read_listing(folder / LISTING)
    return listed | start_checksums(folder, listed)


def paths_of(database: str, names: Iterable[str]) -> list[str]:
    """Where the source lists each file, which may be named without its folder or by a pattern.

    A name that matches nothing, as before the first fetch, is left as it is.
    """
    known, paths = checksums(database), []
    by_name = {path.rpartition("/")[2]: path for path in known if not path.startswith(START)}
    for name in names:
        matches = sorted(fnmatch.filter(known, name)) if "*" in name else []
        paths += matches or [name if name in known else by_name.get(name, name)]
    return list(dict.fromkeys(paths))


def absent(database: str, names: Iterable[str]) -> list[str]:
    """The paths of those files that are not in the cache, or not intact."""
    folder, known = cache_folder(database), checksums(database)
    paths = paths_of(database, names)
    return [path for path in paths if not _intact(folder / path, known.get(path))]


def remove_damaged(database: str) -> list[str]:
    """Delete each cached file that fails its checksum, and return their names."""
    folder = cache_folder(database)
    held = [name for name in checksums(database) if (folder / name).is_file()]
    damaged = absent(database, held)
    for name in damaged:
        (folder / name).unlink(missing_ok=True)
    return damaged


def fetch(database: str, names: Iterable[str]) -> Path:
    """Make sure that the files are cached and intact, and return their folder.

    The source is contacted only if one of them is not.
    """
    folder, names = cache_folder(database), list(names)
    if not absent(database, names):
        return folder
    try:
        folder.mkdir(parents=True, exist_ok=True)
        remove_damaged(database)
        _refresh_listing(database)
        headers = [f"{Path(name).stem}.hea" for name in names if name.startswith(START)]
        _download_all(database, absent(database, headers))  # a start is checked against its header
        _download_all(database, absent(database, names))
    except OSError as error:
        raise DataError(
            f"Could not store {error.filename or folder} ({error.strerror}); "
            "free some space, or set ECGLIB_CACHE to a folder that you can write to."
        ) from None
    return folder


def _intact(path: Path, checksum: str | None) -> bool:
    try:
        return sha256(path) == checksum
    except OSError:
        return False


def _refresh_listing(database: str) -> None:
    name = f"{folder_of(database)}/{LISTING}"
    with replacing(cache_folder(database) / LISTING) as scratch, ThreadPool(1) as pool:
        part = scratch.with_name(scratch.name + ".part")
        # In a thread, because no timeout covers looking up a host's name.
        job = pool.apply_async(download, (name, scratch, None))
        try:
            job.wait(PATIENCE_S)
            if not (job.ready() or part.exists() or scratch.exists()):
                raise DataError(f"{origin_name()} did not answer a request for {name}; {REMEDY}.")
            job.get()
        except DataError as error:
            raise UnreachableError(str(error)) from None
        finally:
            if job.ready():
                part.unlink(missing_ok=True)
        if not read_listing(scratch):
            raise UnreachableError(f"{name} from {origin_name()} lists no checksums; {REMEDY}.")


def _download_all(database: str, names: list[str]) -> None:
    folder, known, stop = cache_folder(database), checksums(database), threading.Event()
    for name in (name.removeprefix(START) for name in names):
        if name not in known:
            raise DataError(
                f"{folder_of(database)}/{name} is not among the files of {origin_name()}; "
                "check the record's name, or set ECGLIB_MIRROR to a mirror that has it."
            )

    def download_one(name: str) -> None:
        target = folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{target}.lock"):
            now = checksums(database) if name.startswith(START) else known
            if _intact(target, now.get(name)):
                return  # another process has just fetched it
            target.unlink(missing_ok=True)
            if name.startswith(START):
                fetch_start(database, target, known[target.name], stop)
            else:
                download(f"{folder_of(database)}/{name}", target, known[name], stop)

    # This pool's threads do not hold up Ctrl-C while they wait on a slow server.
    with ThreadPool(AT_ONCE) as pool:
        try:
            finished = pool.imap_unordered(download_one, names)
            list(tqdm(finished, f"Fetching {database}", len(names), False, unit="file", delay=1))
        finally:
            stop.set()
