"""EDF and WFDB, as other libraries write them."""

import edfio
import numpy as np
import pytest
import wfdb
from ecglib.report.findings import analyse

from ecglib import EcgError, read_recording


def write_edf(path, ecg_mv, kind=edfio.Edf, signal=edfio.EdfSignal):
    signals = [
        signal(np.sin(np.arange(120) / 7), 10, label="Resp"),
        signal(np.sin(np.arange(1200)), 100, label="EEG Fpz-Cz", physical_dimension="uV"),
        signal(1000 * ecg_mv, 360, label="EKG", physical_dimension="uV"),
    ]
    notes = [edfio.EdfAnnotation(1, None, "a note")]
    kind(signals, patient=edfio.Patient(name="Ada_Example"), annotations=notes).write(path)
    return path


def write_wfdb(folder, ecg_mv, form="16"):
    both = np.column_stack([-ecg_mv, ecg_mv])
    layout = {"fmt": [form] * 2, "adc_gain": [500] * 2, "baseline": [10] * 2}
    wfdb.wrsamp("rec", 360, ["mV"] * 2, ["V1", "II"], both, write_dir=str(folder), **layout)
    return folder / "rec.hea"


@pytest.mark.parametrize("kinds", [(edfio.Edf, edfio.EdfSignal), (edfio.Bdf, edfio.BdfSignal)])
def test_the_ecg_is_found_among_signals_of_other_rates(kinds, ecg_mv, tmp_path):
    read = read_recording(write_edf(tmp_path / "night.edf", ecg_mv, *kinds))
    assert (read.lead, read.fs) == ("EKG", 360)
    assert np.allclose(read.signal_mv, ecg_mv, atol=1e-4)
    assert "Ada" not in repr(read)


def test_an_interrupted_edf_keeps_its_gap(ecg_mv, tmp_path):
    path = write_edf(tmp_path / "night.edf", ecg_mv)
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+11\x14", b"+14\x14"))
    signal = read_recording(path).signal_mv
    assert np.flatnonzero(np.isnan(signal)).tolist() == list(range(11 * 360, 14 * 360))
    assert np.allclose(signal[-360:], ecg_mv[-360:], atol=1e-4)


@pytest.mark.parametrize("form", ["16", "212", "24", "32"])
@pytest.mark.parametrize("name", ["rec", "rec.hea", "rec.dat"])
def test_a_wfdb_record_by_any_of_its_names(form, name, ecg_mv, tmp_path):
    write_wfdb(tmp_path, ecg_mv, form)
    theirs = wfdb.rdrecord(str(tmp_path / "rec")).p_signal[:, 1]
    assert np.allclose(read_recording(tmp_path / name).signal_mv, theirs, atol=1e-6)


@pytest.mark.parametrize("name", ["chf201", "chf201.hea", "chf201.ecg"])
def test_a_record_of_beats_gives_intervals(name, mirror):
    read = read_recording(mirror / "chf2db" / "1.0.0" / name)
    assert (read.kind, read.rr_s.tolist()) == ("rr", [1, 0.5, 1.5])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (" 4320", " 99999999999", "claims 99,999,999,999 samples"),
        ("rec.dat", "../rec.dat", "outside its folder"),
        ("rec.dat", "..\\rec.dat", "outside its folder"),
        ("rec.dat", "other.dat", "missing"),
        ("rec 2 360", "rec 3 360", "damaged"),
    ],
)
def test_a_header_is_not_trusted(old, new, cause, ecg_mv, tmp_path):
    header = write_wfdb(tmp_path, ecg_mv)
    header.write_text(header.read_text().replace(old, new))
    with pytest.raises(EcgError, match=cause):
        read_recording(header)


@pytest.mark.parametrize(("days", "fs", "fits"), [(14, 512, True), (22, 128, False)])
def test_the_limit_is_above_a_patch_recording(days, fs, fits, tmp_path, monkeypatch):
    (tmp_path / "long.hea").write_text(f"long 1 {fs}\nlong.dat 16 200 16 0 0 0 0 II\n")
    monkeypatch.setattr("ecglib.data.files.wfdb_record.frames_held", lambda *_: days * 86_400 * fs)
    with pytest.raises(EcgError, match="long.dat beside it" if fits else "past the limit"):
        read_recording(tmp_path / "long.hea")  # within the limit, it goes on to the missing file


@pytest.mark.parametrize("kind", ["edf", "wfdb", "table", "intervals"])
def test_a_mutated_file_gives_a_result_or_our_own_error(kind, ecg_mv, rr_ms, tmp_path):
    path, rng = tmp_path / "file.txt", np.random.default_rng(0)
    if kind == "table":
        rows = np.column_stack([np.arange(2200) / 360, ecg_mv[:2200]])
        np.savetxt(path, rows, "%.4f", ",", header="time (s),II (mV)")
    elif kind == "intervals":
        np.savetxt(path, rr_ms, "%d")
    else:
        path = write_edf(path, ecg_mv) if kind == "edf" else write_wfdb(tmp_path, ecg_mv)
    whole, outcomes = path.read_bytes(), set()
    for _ in range(40):
        at = rng.integers(min(len(whole), rng.choice([40, 1300, 10**6])))
        put = [rng.bytes(3), b"-", b"9" * 9, b'"', b"\n", b"1e99", b"nan", b","][rng.integers(8)]
        rest = whole[rng.choice([at, at + len(put), len(whole)]) :]  # insert, overwrite or cut
        path.write_bytes(whole[:at] + put + rest)
        try:
            assert analyse(read_recording(path)).summary["beats"] >= 4
            outcomes.add("read")
        except EcgError as error:
            assert "\n" not in str(error)
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
