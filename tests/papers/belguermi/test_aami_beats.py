import numpy as np
import pandas as pd
import pytest
import wfdb

from ecglib.data import cohorts
from ecglib.data.physionet import load_beats, load_ecg
from ecglib.data.records import Beats, Ecg
from ecglib.papers.belguermi import aami_beats as aami

TWELVE = ["I", "II", "III", "AVR", "AVL", "AVF", "V1", "V2", "V3", "V4", "V5", "V6"]


def census(annotations):
    classes = aami.aami_classes(np.concatenate([beats.symbols for beats in annotations]))
    return pd.Series(classes).value_counts()[list("NSVF")].tolist()


def test_equation_1_and_a_flat_beat():
    beats = np.array([[1.0, 2, 3, 6], [0.1, 0.1, 0.1, 0.1]])
    assert aami.normalise(beats).tolist() == [[-0.4, -0.2, 0, 0.6], [0, 0, 0, 0]]


def test_edge_beats_are_padded_and_those_outside_or_paced_are_left_out():
    ramp = np.arange(1000.0)
    ecg = Ecg("a", np.column_stack([-ramp, ramp]), 360, ("V5", "MLII"))
    beats = Beats("a", np.array([-3, 0, 400, 500, 999, 1000]) / 360, np.array(list("NA/VFN")))
    waves, classes, _ = aami.paper_beats([ecg], [beats])
    assert classes.tolist() == ["S", "V", "F"]
    assert np.allclose(waves[1], np.linspace(-0.5, 0.5, 400))  # rising, so it is MLII
    assert np.ptp(waves[0, :201]) == np.ptp(waves[2, 200:]) == 0


def test_the_wrong_person_or_leads_are_refused():
    beats = Beats("a", np.array([1.0]), np.array(["N"]))
    with pytest.raises(ValueError, match="beats are a's"):
        aami.paper_beats([Ecg("b", np.ones((900, 2)), 360, ("II", "V1"))], [beats])
    with pytest.raises(ValueError, match="needs lead II"):
        aami.paper_beats([Ecg("a", np.ones((900, 2)), 360, ("V5", "V2"))], [beats])


def test_a_twelve_lead_record_at_257_hz_is_cut_in_lead_ii_at_360(mirror, list_checksums):
    folder, peaks = mirror / "incartdb" / "1.0.0", np.array([257, 600, 1000])
    folder.mkdir(parents=True)
    signal = np.tile(np.sin(np.arange(1285) / 9)[:, None], 12)
    signal[:, 1] = np.exp(-0.5 * ((np.arange(1285)[:, None] - peaks) / 257 / 0.02) ** 2).sum(axis=1)
    comments = ["<age>: 59 <sex>: M", "patient 2"]
    layout = {"fmt": ["16"] * 12, "comments": comments, "write_dir": str(folder)}
    wfdb.wrsamp("I04", 257, ["mV"] * 12, TWELVE, signal, **layout)
    wfdb.wrann("I04", "atr", peaks, list("BnV"), write_dir=str(folder))
    list_checksums(folder)
    ecg, (beats,) = load_ecg("incartdb", "I04"), load_beats("incartdb", ["I04"])
    waves, classes, _ = aami.paper_beats([ecg], [beats])
    assert (ecg.person, beats.age, classes.tolist()) == ("incartdb/patient02", 59, ["N", "S", "V"])
    expected = aami.normalise(np.exp(-0.5 * (np.arange(-200, 200)[None] / 360 / 0.02) ** 2))
    assert np.allclose(waves, expected, atol=0.05)


def test_ds1_and_ds2_have_their_published_counts(real_data):
    assert census(load_beats("mitdb", cohorts.DS1)) == [45_866, 944, 3_788, 415]
    assert census(load_beats("mitdb", cohorts.DS2)) == [44_259, 1_837, 3_221, 388]


def test_incart_has_32_people_and_seven_beats_before_their_record(real_data):
    annotations = load_beats("incartdb", cohorts.INCART)
    assert len({beats.person for beats in annotations}) == 32
    assert sum(beats.time_s[0] < 0 for beats in annotations) == 7
    assert census(annotations)[2:] == [20_013, 219]
    ecg = Ecg(annotations[3].person, np.zeros((462_600, 12)), 257, tuple(TWELVE))
    assert len(aami.labelled_peaks(ecg, annotations[3])[0]) == len(annotations[3].time_s) - 1
