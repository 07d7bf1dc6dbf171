import numpy as np
import pytest

from ecglib.data.records import Beats
from ecglib.data.source import Source
from ecglib.papers.botros import segments as rr


def test_annotation_filter_drops_both_intervals_of_an_ectopic_beat():
    assert rr.annotation_filter(np.array(list("NNVNN"))).tolist() == [True, False, False, True]


def test_square_filter_keeps_its_bounds():
    assert rr.square_filter(np.array([299, 300, 2000, 2001])).tolist() == [False, True, True, False]


@pytest.mark.parametrize("seed", range(10))
def test_quotient_filter_is_the_four_conditions(seed):
    rr_ms, keep = np.random.default_rng(seed).uniform(600, 900, 50), np.ones(50, dtype=bool)
    for i in range(49):
        if any(q < 0.8 or q > 1.2 for q in (rr_ms[i] / rr_ms[i + 1], rr_ms[i + 1] / rr_ms[i])):
            keep[i : i + 2] = False
    assert 0 < keep.sum() < 50
    assert np.array_equal(rr.quotient_filter(rr_ms), keep)


def test_the_trend_takes_slow_swings_and_leaves_fast_ones():
    beat = np.arange(5001)
    slow, fast = 800 + 100 * np.sin(beat / 200), 30 * np.sin(beat)
    assert np.abs(rr.wavelet_trend(slow + fast) - slow)[400:-400].max() < 2


def test_a_short_series_has_no_trend():
    with pytest.raises(ValueError, match="needs 320 intervals, but got 100"):
        rr.wavelet_trend(np.full(100, 800.0))


def test_z_score_works_row_by_row_and_survives_a_flat_row():
    assert rr.z_score(np.array([[1.0, 3], [50, 10], [7, 7]])).tolist() == [[-1, 1], [1, -1], [0, 0]]


def test_the_common_clock_hides_the_sampling_rate():
    exact = np.cumsum(np.random.default_rng(0).uniform(0.7, 0.9, 1001))
    windows = rr.raw_windows(Beats("a", np.round(exact * 250) / 250, np.full(1001, "N")))
    assert windows.shape == (2, 500)
    assert not (windows % (1000 / 128)).any()
    assert np.abs(windows.ravel() - 1000 * np.diff(exact)).max() < 12


def test_stacked_rows_keep_their_person():
    first = Beats("a", np.arange(7.0), np.full(7, "N"), diagnosis="normal")
    second = Beats("b", np.arange(4.0) / 2, np.full(4, "N"), diagnosis="II")
    rows, labels, people = rr.stack([first, second], lambda beats: rr.cut(beats.rr_ms, 2), every=2)
    assert rows.tolist() == [[1000, 1000], [1000, 1000], [500, 500]]
    assert (labels.tolist(), people.tolist()) == (["normal", "normal", "II"], ["a", "a", "b"])


def test_each_window_gets_the_segments_that_hold_its_intervals():
    (beats,) = Source(simulated=True).beats("chf2db", ["chf201"])
    rr_ms = beats.rr_ms
    kept = rr.annotation_filter(beats.symbols) & rr.square_filter(rr_ms) & rr.quotient_filter(rr_ms)
    window_of = rr.cut(np.flatnonzero(kept) // 500, 100)  # a row for each segment
    found = rr.segments_of_windows(beats)
    assert (len(found), kept.all()) == (len(rr.raw_windows(beats)), False)
    for window, segments in enumerate(found[:-1]):
        assert segments.tolist() == np.flatnonzero((window_of == window).any(axis=1)).tolist()
