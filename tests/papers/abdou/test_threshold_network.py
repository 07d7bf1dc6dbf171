from itertools import product

import numpy as np
import pytest

from ecglib.data.records import Ecg
from ecglib.data.simulator import textbook_beat
from ecglib.papers.abdou.threshold_network import CLASSES, classify, classify_rate, fire
from ecglib.papers.abdou.whole_method import assess, assess_clean, paper_lead

# A value on each side of each threshold.
SIDES = [(-1, 0), (0.059, 0.06), (0.099, 0.1), (0.49, 0.5), (2.49, 2.5), (49, 50, 110), (9.9, 10)]


def by_the_rules(negative, thinnest, widest, smallest, tallest, rate, irregularity):
    if rate >= 110:
        return "VT" if widest >= 0.1 else "flutter" if irregularity >= 10 else "SVT"
    if rate >= 50 and irregularity >= 10:
        return "AF"
    usual = negative < 0 and thinnest >= 0.06 and widest < 0.1 and smallest >= 0.5 and tallest < 2.5
    return "normal" if usual and rate >= 50 else "sinus node"


def beating(rates_bpm):
    """A minute at each rate, at 360 Hz."""
    beats = np.cumsum(np.repeat(rates_bpm, 21_600) / 21_600)
    pulses = np.diff(np.floor(beats + 0.5), prepend=0)
    return np.convolve(pulses, textbook_beat(0.08, 360), "same")


def test_all_six_classes_are_reachable_and_the_weights_follow_the_rules():
    rows = np.array(list(product(*SIDES)))
    assert classify(rows).tolist() == [by_the_rules(*row) for row in rows]
    assert set(classify(rows)) == set(CLASSES)


def test_it_has_sixteen_neurons_and_says_which_fired():
    neurons = fire([-1, 0.08, 0.14, 1, 1, 150, 2]).iloc[0]
    assert len(neurons) == 16
    fired = ["not thin", "wide", "not small", "not slow", "fast", "unusual", "VT", "output"]
    assert neurons.index[neurons > 0].tolist() == fired
    assert classify_rate(np.array([49, 70, 110])).tolist() == ["sinus node", "normal", "SVT"]
    with pytest.raises(ValueError, match="no NaN"):
        fire([np.nan] * 7)


def test_a_normal_recording_goes_on_to_the_forecast():
    result = assess_clean(beating(68 + 4 * np.arange(1, 11)), 360)
    assert (result.label, result.outlook) == ("normal", "SVT")
    assert result.forecast_bpm == pytest.approx(112, abs=1.5)


def test_a_short_or_abnormal_recording_says_why_it_has_no_forecast():
    assert assess_clean(beating([70] * 2), 360).outlook == "no forecast: under ten minutes"
    assert assess_clean(beating([130]), 360).outlook == "no forecast: already abnormal"


@pytest.mark.parametrize(
    ("signal", "cause"),
    [
        (np.zeros(36_000), "constant"),
        (np.append(beating([70]), np.nan), "Sample 21600 is NaN"),
        (beating([70])[:3600], "needs 30 s with 4 beats"),
    ],
)
def test_bad_recordings_name_their_cause(signal, cause):
    with pytest.raises(ValueError, match=cause):
        assess(signal, 360)


@pytest.mark.parametrize(
    ("leads", "column"), [(("MLII", "V5"), 1), (("V1", "MLII"), 1), (("a", "b"), 0)]
)
def test_the_lead_is_v5_then_mlii_then_the_first(leads, column):
    assert paper_lead(Ecg("a", np.array([[0, 1]]), 360, leads))[0] == column
