import numpy as np
import pytest

from ecglib.data.cohorts import MITDB
from ecglib.data.simulator import textbook_beat
from ecglib.data.source import Source
from ecglib.papers.abdou.our_af_features import rhythm_features
from ecglib.papers.abdou.qrs_parameters import (
    Complexes,
    delineate,
    parameters_by_window,
    seven_parameters,
)
from ecglib.signal.waveform import band_pass


def complexes(time_s):
    time_s = np.array(time_s, dtype=float)
    widths, up_mv = np.linspace(0.07, 0.12, len(time_s)), np.linspace(1, 2, len(time_s))
    return Complexes(time_s, time_s, time_s + widths, up_mv, np.full(len(time_s), 0.25))


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("fs", [250, 360, 1000])
@pytest.mark.parametrize("width_s", [0.07, 0.1, 0.13, 0.16])
def test_a_simulated_beat_has_its_known_width_and_height(width_s, fs, sign):
    beat = textbook_beat(width_s, fs)
    qrs = delineate(sign * beat + 2, fs, np.array([0.5]))
    assert qrs.width_s[0] == pytest.approx(width_s, abs=0.01 + 2 / fs)
    assert qrs.amplitude_mv[0] == pytest.approx(np.ptp(beat))
    assert np.sign(qrs.up_mv - qrs.down_mv) == sign


def test_most_normal_beats_are_narrow_and_most_blocked_ones_wide(real_data):
    widths_s = {"N": [], "LR": []}
    for record, beats in zip(MITDB, Source().beats("mitdb", MITDB), strict=True):
        lead = band_pass(Source().ecg("mitdb", record, 20).signal_mv[:, 0], 360, order=6)
        for symbols, found in widths_s.items():
            chosen = np.isin(beats.symbols, list(symbols)) & (beats.time_s < 19)
            found.extend(delineate(lead, 360, beats.time_s[chosen]).width_s)
    assert np.mean(np.array(widths_s["N"]) < 0.11) > 0.85
    assert np.mean(np.array(widths_s["LR"]) > 0.11) > 0.6


def test_the_seven_parameters_by_their_definitions():
    values = seven_parameters(complexes([0, 0.4, 1, 1.4, 2]))
    assert values == pytest.approx([-1.25, 0.07, 0.12, 1.25, 2.25, 120, 20])
    with pytest.raises(ValueError, match="4 beats or more, not 3"):
        seven_parameters(complexes([0, 1, 2]))


def test_a_window_without_enough_beats_is_marked_and_a_part_window_dropped():
    rates = parameters_by_window(complexes([1, 2, 3, 4, 40, 61, 63, 65, 67, 95]), 100)["rate_bpm"]
    assert rates.tolist() == pytest.approx([60, np.nan, 30], nan_ok=True)


def test_bigeminy_has_a_pattern_and_fibrillation_has_none():
    rng = np.random.default_rng(0)
    rr_s = np.append(np.resize([0.5, 1.0], 39), 0.75 * rng.lognormal(0, 0.25, 36))
    features = rhythm_features(rng.normal(size=90 * 250), 250, np.cumsum(rr_s))
    assert features["rr.variation"][0] > features["rr.variation"][1]
    assert features["rr.best_repeat"][0] == pytest.approx(np.log(0.005))
    assert features["rr.best_repeat"][1] > np.log(0.1)
    assert features.notna().all(axis=1).tolist() == [True, True, False]
