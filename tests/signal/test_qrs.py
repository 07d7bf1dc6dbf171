import numpy as np
import pytest
from scipy.ndimage import maximum_filter1d

from ecglib.data.source import Source
from ecglib.evaluation.detections import count_matches
from ecglib.signal import qrs
from ecglib.signal._bands import bands
from ecglib.signal.qrs import detect_beats
from ecglib.signal.waveform import band_pass, resample


def record(name="100", simulated=True, seconds=120):
    source = Source(simulated)
    time_s = source.beats("mitdb", [name])[0].time_s
    return source.ecg("mitdb", name, seconds).signal_mv[:, 0], time_s[time_s < seconds]


LEAD, TRUE_S = record()


def errors(found_s, true_s):
    return len(found_s) + len(true_s) - 2 * count_matches(found_s, true_s, 0.1)


@pytest.mark.parametrize("fs", [125, 128, 250, 499.7, 1000])
def test_every_beat_is_found_at_any_rate(fs):
    assert errors(detect_beats(resample(LEAD, 360, fs), fs), TRUE_S) <= 1


@pytest.mark.parametrize("gain", [-1, 1e-3, -200])
def test_polarity_unit_and_offset_change_nothing(gain):
    assert detect_beats(gain * LEAD + 1024, 360) == pytest.approx(detect_beats(LEAD, 360))


@pytest.mark.parametrize("filler", [np.nan, 0, 5, np.inf])
@pytest.mark.parametrize("span_s", [(0, 20), (50, 70), (100, 120)])
def test_a_gap_or_a_flat_stretch_costs_only_its_own_beats(filler, span_s):
    lead = LEAD.copy()
    lead[360 * span_s[0] : 360 * span_s[1]] = filler
    outside = TRUE_S[(span_s[0] > TRUE_S) | (span_s[1] < TRUE_S)]
    assert errors(detect_beats(lead, 360), outside) <= 2


def test_scattered_missing_samples_are_bridged():
    assert errors(detect_beats(np.where(np.arange(43_200) % 97, LEAD, np.nan), 360), TRUE_S) <= 1


@pytest.mark.parametrize("size_mv", [1e-3, 20])
def test_it_recovers_from_a_start_of_faint_or_violent_noise(size_mv):
    lead = np.append(np.random.default_rng(0).normal(0, size_mv, 3600), LEAD[3600:])
    found_s = detect_beats(lead, 360)
    assert errors(found_s[found_s > 12], TRUE_S[TRUE_S > 12]) <= 1
    assert size_mv > 1 or found_s[0] > 9.8


def test_blocks_neither_lose_nor_double_a_beat(monkeypatch):
    whole = detect_beats(LEAD, 360)
    monkeypatch.setattr(qrs, "BLOCK_S", whole[20])  # the first cut falls on a beat
    assert detect_beats(LEAD, 360) == pytest.approx(whole, abs=0.02)


@pytest.mark.parametrize("seed", range(20))
def test_any_short_signal_gives_rising_times_inside_it(seed):
    rng = np.random.default_rng(seed)
    signal = rng.standard_cauchy(rng.integers(260, 2000)).cumsum() ** rng.integers(1, 3)
    time_s = detect_beats(signal, 125)
    assert (np.diff([-1e-9, *time_s, len(signal) / 125 + 1e-9]) > 0).all()


@pytest.mark.parametrize(
    ("signal", "fs", "cause"),
    [
        (np.ones(3600), 360, "neither flat nor NaN"),
        (np.full(3600, np.nan), 360, "neither flat nor NaN"),
        ([], 360, "no two seconds"),
        (LEAD[:360], 360, "no two seconds"),
        (LEAD[:, None], 360, "one lead"),
        (LEAD, 50, "100 Hz or more"),
    ],
)
def test_bad_input_names_its_cause(signal, fs, cause):
    with pytest.raises(ValueError, match=cause):
        detect_beats(signal, fs)


@pytest.mark.parametrize("name", ["100", "108", "119", "208"])
def test_annotated_beats_are_found_in_easy_and_hard_records(real_data, name):
    lead, true_s = record(name, simulated=False, seconds=180)
    assert errors(detect_beats(lead, 360), true_s) <= 0.02 * len(true_s)


def test_rounding_decides_no_beat():
    """A beat near the start once tied with its own mirror image, in one strip of thirty."""
    rng = np.random.default_rng(0)
    for start in range(0, 36_000, 97):
        strip = LEAD[start : start + 3600]
        nudged = strip * (1 + 1e-14 * rng.normal(size=len(strip)))
        assert np.array_equal(detect_beats(strip, 360), detect_beats(nudged, 360))


@pytest.mark.parametrize("fs", [128, 250, 360, 499.7])
def test_the_bands_of_a_long_signal_are_the_filters_own(fs):
    lead = resample(record(seconds=150)[0], 360, fs)
    (fast,), slow = bands(lead, fs, 250, [(5, 25)]), band_pass(resample(lead, fs, 250), 250, 5, 25)
    assert fast[500:-500] == pytest.approx(slow[500:-500], abs=0.005 * slow.max())


@pytest.mark.parametrize("width", [1, 3, 25, 101])
def test_the_running_maximum_is_scipys(width):
    assert np.array_equal(qrs._running_maximum(LEAD, width), maximum_filter1d(LEAD, width))
