import os
from pathlib import Path

import numpy as np
import pytest
import wfdb

from ecglib.data._annotations import read_marks
from ecglib.data.databases import DATABASES


def assert_read_as_wfdb_does(path):
    theirs = wfdb.rdann(str(path.with_suffix("")), path.suffix[1:])
    samples, symbols, notes = read_marks(path.read_bytes())
    kept = (samples > 0) | (symbols != '"')  # wfdb takes a comment at 0 for the file's own settings
    assert np.array_equal(samples[kept], theirs.sample), path
    assert symbols[kept].tolist() == theirs.symbol, path
    assert notes[kept].tolist() == theirs.aux_note, path


@pytest.mark.parametrize("seed", range(20))
def test_random_marks_are_read_as_wfdb_reads_them(tmp_path, seed):
    rng, count = np.random.default_rng(seed), 60
    # Long steps are skips. Their bytes, and those of "ìü", look like the codes of a skip or a note.
    steps = rng.choice([1, 300, 1023, 1024, 0xEC00, 0xFC05, 5_000_000], count)
    notes = rng.choice(["", "", "(N", "(AFIB", "aìaü"], count).tolist()
    fields = {name: rng.integers(3, size=count) for name in ("subtype", "chan", "num")}
    symbols = rng.choice(list("NVA+~|/f"), count).tolist()
    options = {"aux_note": notes, "fs": 128 if seed % 2 else None, "write_dir": str(tmp_path)}
    wfdb.wrann("made", "atr", steps.cumsum(), symbols, **fields, **options)
    assert_read_as_wfdb_does(tmp_path / "made.atr")


@pytest.mark.parametrize("every", [25, pytest.param(1, marks=pytest.mark.extra)])
def test_the_real_files_are_read_as_wfdb_reads_them(real_data, every):
    mirror = Path(os.environ["ECGLIB_MIRROR"]).expanduser()
    paths = [
        path
        for name, database in DATABASES.items()
        if database.annotator
        for path in sorted((mirror / name).rglob(f"*.{database.annotator}"))[::every]
    ]
    assert paths
    for path in paths:
        assert_read_as_wfdb_does(path)


def test_a_file_without_marks_gives_none():
    assert [len(part) for part in read_marks(b"\0\0")] == [0, 0, 0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\x01\x04\0\0\0", "middle of a word"),
        (b"\0\xec\0\0", "middle of a mark"),
        (b"\x01\x04\x09\xfc(A\0\0", "middle of a mark"),
    ],
)
def test_a_file_that_is_cut_short_is_refused(content, cause):
    with pytest.raises(ValueError, match=cause):
        read_marks(content)
