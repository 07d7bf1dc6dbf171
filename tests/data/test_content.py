"""Data is known by what it means, so a mirror that spells it differently holds the same data."""

import re

import numpy as np
import pytest
import scipy.io
import wfdb

from ecglib.data._content import content_of
from ecglib.data.leads import LEADS
from ecglib.data.source import checksum_of, open_source
from ecglib.runner.check import _data_at_hand
from ecglib.runner.project import Project
from ecglib.runner.results import Results, write_results

FILES = {
    "chf2db": ["chf201.hea", "chf201.ecg"],
    "mitdb": ["201.hea", "201.dat"],
    "challenge-2020": ["E00001.hea", "E00001.mat"],
    "ptb-xl": ["ptbxl_database.csv", "00001_lr.hea", "00001_lr.dat"],
}
COUNTS = np.random.default_rng(0).integers(-900, 900, (1000, 12)).astype("int16")
TABLE = "ecg_id,patient_id,scp_codes,heart_axis,filename_lr\n1,15709,{'SR': 0.0},,00001_lr\n"


@pytest.fixture
def identify(mirror, list_checksums, tmp_path, monkeypatch):
    """Rewrite some of a mirror's files, and give its checksums of bytes and of content."""
    (challenge := mirror / "challenge-2020" / "1.0.2").mkdir(parents=True)
    (own := mirror / "ptb-xl" / "1.0.1").mkdir(parents=True)
    scipy.io.savemat(challenge / "E00001.mat", {"val": COUNTS.T}, format="4")
    lines = [f"E00001.mat 16x1+24 1000.0(0)/mV 16 0 0 0 0 {lead}" for lead in LEADS]
    header = ["E00001 12 500 1000", *lines, "# Age: 60", "# Dx: 426783006,39732003"]
    (challenge / "E00001.hea").write_text("\n".join(header))
    layout = {"fmt": ["16"] * 12, "adc_gain": [1000] * 12, "baseline": [0] * 12}
    wfdb.wrsamp("00001_lr", 100, ["mV"] * 12, list(LEADS), COUNTS / 1000, write_dir=own, **layout)
    (own / "ptbxl_database.csv").write_text(TABLE)

    def after(*edits):
        for name, old, new in edits:
            (path,) = mirror.rglob(name)
            content, count = re.subn(old, new, path.read_bytes(), flags=re.DOTALL)
            assert count
            path.write_bytes(content)
        for folder in mirror.glob("*/*"):
            list_checksums(folder)
        monkeypatch.setenv("ECGLIB_CACHE", str(tmp_path / f"cache {len(edits)}"))
        open_source(FILES, "real")
        return checksum_of(FILES), content_of(FILES)

    return after


SPELLINGS = [
    ("E00001.hea", rb"16x1\+24 1000.0\(0\)/mV", b"16+24 1000/mV"),
    ("E00001.hea", rb"500 1000", b"500 1000 05-Feb-2020 11:39:16"),
    ("E00001.hea", rb"# Dx: 426783006,39732003", b"#Dx: 39732003,426783006"),
    ("E00001.hea", rb"\n", b"\r\n"),
    ("00001_lr.hea", rb"aV", b"AV"),
    ("ptbxl_database.csv", rb"15709", b"15709.0"),
    ("chf201.hea", rb"#Age: 55", b"# Age: 55.0"),
    ("201.hea", rb"200\(0\)/mV", b"200.0(0)"),
]


def test_another_spelling_is_the_same_data(identify):
    (old_bytes, old_content), (new_bytes, new_content) = identify(), identify(*SPELLINGS)
    assert old_bytes != new_bytes
    assert old_content == new_content


@pytest.mark.parametrize(
    "edit",
    [
        ("E00001.hea", rb"39732003", b"47665007"),
        ("E00001.hea", rb"1000.0", b"500.0"),
        ("E00001.mat", rb"..\Z", b"\0\0"),
        ("00001_lr.dat", rb"..\Z", b"\0\0"),
        ("201.dat", rb"..\Z", b"\0\0"),
        ("ptbxl_database.csv", rb"15709", b"15710"),
        ("ptbxl_database.csv", rb"'SR'", b"'NORM'"),
        ("chf201.hea", rb"III", b"II"),
        ("chf201.hea", rb" 128 ", b" 250 "),
    ],
)
def test_another_sample_beat_label_or_person_is_other_data(edit, identify):
    assert identify()[1] != identify(edit)[1]


@pytest.mark.parametrize(("keys", "kind"), [(2, "real"), (1, "simulated")])
def test_check_takes_such_a_mirror_if_the_run_holds_its_content(
    keys, kind, identify, tmp_path, monkeypatch
):
    monkeypatch.setattr("ecglib.runner.check.files_for", lambda _: FILES)
    project, made_from = (
        Project(tmp_path),
        zip(("checksum", "content")[:keys], identify(), strict=False),
    )
    write_results(
        project.results / "toy.quick.json", Results("toy", "quick", "real", dict(made_from))
    )
    assert _data_at_hand(project, "toy", "auto") == "real"
    identify(*SPELLINGS)
    assert _data_at_hand(project, "toy", "auto") == kind
