import numpy as np
import pytest

from ecglib.data.physionet import load_beats
from ecglib.papers.botros import our_early_beats as ectopy


@pytest.fixture
def window():
    rr_ms = np.full((1, 1001), 800.0)
    rr_ms[0, 100:102] = 500, 1100  # ventricular: the pause makes up for the early beat
    rr_ms[0, 300:302] = 500, 850  # atrial: it does not
    rr_ms[0, 500] = 9000  # lost signal
    return rr_ms


def test_early_beats_are_counted_by_kind(window):
    assert ectopy.ectopy_features(window).iloc[0].to_dict() == {
        "early": 2,
        "early_with_pause": 1,
        "early_without_pause": 1,
        "early_in_a_row": 0,
        "slightly_early": 0,
    }


def test_repair_replaces_exactly_the_irregular_intervals(window):
    assert np.flatnonzero(ectopy.irregular(window)).tolist() == [100, 101, 300, 301, 500]
    assert (ectopy.repair(window) == 800).all()


def test_timing_alone_finds_annotated_ventricular_beats(real_data):
    (beats,) = load_beats("mitdb", ["116"])
    marked, ends_in = ectopy.irregular(beats.rr_ms[None])[0], beats.symbols[1:]
    assert marked[ends_in == "V"].mean() > 0.95
    assert marked[(ends_in == "N") & (beats.symbols[:-1] == "N")].mean() < 0.01
