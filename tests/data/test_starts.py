"""Reading the start of a day-long record, from a folder and from a loopback server."""

import contextlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
import wfdb

from ecglib.data import download
from ecglib.data.cache import absent, cache_folder
from ecglib.data.physionet import load_ecg
from ecglib.data.source import checksum_of
from ecglib.errors import DataError
from ecglib.runner.data_commands import fetch_all

DIGITS = np.random.default_rng(0).integers(-500, 500, (128 * 700, 2))
FILES = {"nsrdb": ["16265.hea", "start/16265.dat"]}
SIZE = 512 * 128 * 3


@pytest.fixture
def folder(mirror, list_checksums):
    folder = mirror / "nsrdb" / "1.0.0"
    folder.mkdir(parents=True)
    layout = {"fmt": ["212"] * 2, "adc_gain": [200] * 2, "baseline": [0, 0], "d_signal": DIGITS}
    wfdb.wrsamp("16265", 128, ["mV"] * 2, ["ECG1", "ECG2"], write_dir=str(folder), **layout)
    list_checksums(folder)
    return folder


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        body, status = (self.server.root / self.path.lstrip("/")).read_bytes(), 200
        fault = self.server.faults.pop(0) if self.server.faults and "dat" in self.path else ""
        if wanted := self.headers.get("Range"):
            self.server.ranges.append(wanted)
            if fault != "no range":
                body, status = body[: int(wanted.removeprefix("bytes=0-")) + 1], 206
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        with contextlib.suppress(OSError):
            self.wfile.write(body[:1000] if fault == "cut" else body)

    def log_message(self, *_):
        pass


def assert_the_start_is_right():
    assert np.array_equal(load_ecg("nsrdb", "16265", 512).signal_mv, DIGITS[:65_536] / 200)
    assert (cache_folder("nsrdb") / "start" / "16265.dat").stat().st_size == SIZE


@pytest.mark.parametrize("faults", [[], ["no range"], ["cut"]])
def test_only_the_bytes_needed_are_asked_for_and_only_once(folder, mirror, monkeypatch, faults):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.root, server.faults, server.ranges = mirror, list(faults), []
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("ECGLIB_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(download, "PAUSE_S", 0)
        assert_the_start_is_right()
        assert_the_start_is_right()
        server.shutdown()
    assert server.ranges == [f"bytes=0-{SIZE - 1}"] * (1 + faults.count("cut"))


def test_more_than_the_start_comes_from_the_whole_file(folder):
    assert np.array_equal(load_ecg("nsrdb", "16265").signal_mv, DIGITS / 200)


@pytest.mark.parametrize(
    ("change", "cause"),
    [(lambda body: body[3:], "does not begin with"), (lambda body: body[:999], "less than 512 s")],
)
def test_a_wrong_or_short_start_is_refused_and_not_kept(folder, change, cause):
    (folder / "16265.dat").write_bytes(change((folder / "16265.dat").read_bytes()))
    with pytest.raises(DataError, match=cause):
        load_ecg("nsrdb", "16265", 10)
    assert absent("nsrdb", FILES["nsrdb"]) == ["start/16265.dat"]


@pytest.mark.parametrize("name", ["16265.dat", "16265.sha256", "16265.hea"])
def test_a_damaged_start_is_fetched_again(folder, name):
    assert_the_start_is_right()
    (cache_folder("nsrdb") / "start" / name).write_bytes(b"\xff" * SIZE)
    assert_the_start_is_right()


def test_a_classroom_mirror_serves_the_same_start_and_never_shortens_a_file(
    folder, mirror, tmp_path, monkeypatch
):
    fetch_all(FILES, tmp_path / "class")
    fetch_all(FILES, mirror)
    assert (folder / "16265.dat").stat().st_size > SIZE
    first = checksum_of(FILES)
    monkeypatch.setenv("ECGLIB_MIRROR", str(tmp_path / "class"))
    assert_the_start_is_right()
    assert checksum_of(FILES) == first
