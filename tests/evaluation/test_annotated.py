import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from ecglib.data.cohorts import MITDB
from ecglib.data.physionet import load_beats
from ecglib.data.records import Beats
from ecglib.evaluation.annotated import RHYTHMS, count_matches, detection_counts, window_rhythms


@pytest.mark.parametrize("seed", range(10))
def test_matches_are_a_maximum_matching(seed):
    found, true = np.random.default_rng(seed).uniform(0, 8, (2, 30))
    best = maximum_bipartite_matching(csr_array(np.abs(found[:, None] - true) <= 0.15))
    assert count_matches(found, true) == np.sum(best >= 0)


def test_flutter_and_the_unread_end_are_left_out():
    rhythms = ((0, "N"), (2.5, "VFL"), (5, "N"))
    beats = Beats("a", np.array([1.0, 2, 6, 7, 20]), np.full(5, "N"), rhythms=rhythms)
    assert detection_counts(np.array([1.1, 2.2, 3, 4, 6]), beats, 10) == [2, 4, 3]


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
