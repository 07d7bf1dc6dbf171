import numpy as np

from ecglib.data.cohorts import MITDB
from ecglib.data.physionet import load_beats
from ecglib.data.records import Beats
from ecglib.papers.abdou.annotated_rhythms import RHYTHMS, window_rhythms


def test_a_window_is_abnormal_when_other_rhythms_together_fill_most_of_it():
    rhythms = ((1, "AFIB"), (14, "N"), (44, "B"), (53, "T"), (60, "N"))
    beats = Beats("a", np.array([]), np.array([]), rhythms=rhythms)
    assert window_rhythms(beats, 100).tolist() == ["N", "B", "N"]


def test_mitdb_has_the_rhythms_that_its_directory_lists(real_data):
    found = [{code for _, code in beats.rhythms} for beats in load_beats("mitdb", MITDB)]
    assert set().union(*found) == RHYTHMS.keys()
    counts = [
        sum(code in codes for codes in found) for code in ("AFIB", "AFL", "VT", "SVTA", "SBR")
    ]
    assert counts == [8, 3, 13, 7, 1]
