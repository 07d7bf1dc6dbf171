"""Records as the Challenge's sources write them."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from ecglib import EcgError
from ecglib.data.cache import fetch
from ecglib.data.cohorts import PATIENTS, TWELVE_LEADS
from ecglib.data.leads import LEADS
from ecglib.data.source import Source
from ecglib.data.twelve_leads import read_twelve_leads
from ecglib.papers.sallem.recordings import load_recordings, to_length


def tones(fs, seconds=4):
    """Lead number n is a sine of n + 1 Hz, in microvolts."""
    turns = np.outer(np.arange(fs * seconds) / fs, np.arange(1, 13))
    return np.round(1000 * np.sin(2 * np.pi * turns)).astype(np.int16)


def write(folder, counts, fs=500, names=LEADS, name="A1", dx="# Dx: 164889003,59118001", **odd):
    savemat(folder / f"{name}.mat", {"val": counts.T}, format="4")
    first = f"{name}{odd.get('suffix', '')} {len(names)} {fs} {len(counts)} {odd.get('date', '')}"
    form, gain = odd.get("form", "16x1+24"), odd.get("gain", "1000.0(0)/mV")
    lines = [f"{name}.mat {form} {gain} 16 0 0 0 0 {lead}" for lead in names]
    (folder / f"{name}.hea").write_text("\n".join([first, *lines, "#Age: NaN", dx]))
    return folder / f"{name}.hea"


@pytest.mark.parametrize(
    "odd",
    [
        {},
        {"suffix": ".mat", "date": "05-May-2020 14:50:55", "form": "16+24", "gain": "1000/mv"},
        {"dx": "#Dx: AF,RBBB"},
        {"gain": "1/uV"},
    ],
)
def test_old_and_new_spellings(odd, tmp_path):
    read = read_twelve_leads(write(tmp_path, tones(500), **odd))
    assert (read.fs, read.codes) == (500, ("164889003", "59118001"))
    assert np.allclose(read.signal_mv, tones(500) / 1000)


def test_leads_are_matched_by_name_and_a_limb_lead_is_derived(tmp_path):
    order = [11, 10, 9, 8, 7, 6, 5, 4, 3, 1, 0]
    names = [LEADS[n].swapcase() for n in order]
    read = read_twelve_leads(write(tmp_path, tones(500)[:, order], names=names))
    assert np.allclose(read.signal_mv[:, order], tones(500)[:, order] / 1000)
    assert np.allclose(read.signal_mv[:, 2], read.signal_mv[:, 1] - read.signal_mv[:, 0])
    assert read.notes == ("Lead III was computed from I and II.",)


def test_a_short_gap_is_bridged_and_a_long_one_refused(tmp_path):
    counts = tones(500)
    counts[100:103, 0] = -32_768
    read = read_twelve_leads(write(tmp_path, counts))
    assert np.allclose(read.signal_mv, tones(500) / 1000, atol=0.002)
    assert read.notes == ("Short gaps in lead I were bridged.",)
    counts[100:600, 0] = -32_768
    with pytest.raises(EcgError, match=r"Lead I has a gap of 1\.00 s"):
        read_twelve_leads(write(tmp_path, counts))


@pytest.mark.parametrize(
    ("odd", "cause"),
    [
        ({"names": [*LEADS[:11], "Resp"]}, "V6 is missing"),
        ({"names": [*LEADS[:11], "v5"]}, "V5 is there more than once"),
        ({"gain": "1000/mmHg"}, "no known unit"),
        ({"dx": "#Dx: unwell"}, "neither a SNOMED code"),
    ],
)
def test_nothing_becomes_a_silent_zero(odd, cause, tmp_path):
    with pytest.raises(EcgError, match=cause):
        read_twelve_leads(write(tmp_path, tones(500), **odd))


def test_every_rate_gives_one_signal_and_a_damaged_record_is_named(mirror, list_checksums):
    (folder := mirror / "challenge-2020" / "1.0.2").mkdir(parents=True)
    for fs, seconds in ((100, 4), (257, 1800), (500, 4), (1000, 40)):
        write(folder, tones(fs, seconds), fs, name=f"A{fs}")
    write(folder, tones(500), name="A0").write_text("A0 12 500 5000A0.mat 16+24")
    list_checksums(folder)
    loaded, damaged = load_recordings(Source(), "challenge-2020", ["*"])
    assert (len(loaded), list(damaged)) == (4, ["A0"])
    assert sorted(map(len, loaded.signals())) == [400, 400, 3000, 3000]
    assert np.allclose(loaded.array()[:, 50:350], tones(100)[50:350] / 1000, atol=0.005)
    assert np.allclose(loaded.at(50, 200).array()[:, 25:175], tones(50)[25:175] / 1000, atol=0.005)


def test_padding_and_repetition():
    short = np.array([[1], [2]])
    assert to_length(short, 5).ravel().tolist() == [1, 2, 0, 0, 0]
    assert to_length(short, 5, repeat=True).ravel().tolist() == [1, 2, 1, 2, 1]


def test_our_lists_are_ptb_xls_own_folds(real_data):
    table = pd.read_csv(fetch("ptb-xl", [PATIENTS]) / PATIENTS)
    for part, folds in (("train", [1, 2, 3, 4]), ("fold9", [9]), ("fold10", [10])):
        numbers = table["ecg_id"][table["strat_fold"].isin(folds)]
        assert set(TWELVE_LEADS[part]) == {f"HR{number:05}" for number in numbers}
