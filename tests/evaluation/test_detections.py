import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from ecglib.data.records import Beats
from ecglib.evaluation.detections import count_matches, detection_counts


@pytest.mark.parametrize("seed", range(10))
def test_matches_are_a_maximum_matching(seed):
    found, true = np.random.default_rng(seed).uniform(0, 8, (2, 30))
    best = maximum_bipartite_matching(csr_array(np.abs(found[:, None] - true) <= 0.15))
    assert count_matches(found, true) == np.sum(best >= 0)


def test_flutter_and_the_unread_end_are_left_out():
    rhythms = ((0, "N"), (2.5, "VFL"), (5, "N"))
    beats = Beats("a", np.array([1.0, 2, 6, 7, 20]), np.full(5, "N"), rhythms=rhythms)
    assert detection_counts(np.array([1.1, 2.2, 3, 4, 6]), beats, 10) == [2, 4, 3]
