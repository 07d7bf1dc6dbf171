"""What a report finds in a recording: its rhythm, its spoilt beats, its pauses and fast runs."""

from dataclasses import replace

import numpy as np
import pytest

from ecglib import Source, analyse
from ecglib.analyser.models._twelve_leads import diagnoses
from ecglib.analyser.readers.recording import Recording
from ecglib.analyser.summary import RhythmWindow
from ecglib.data.cohorts import TWELVE_LEADS
from ecglib.data.diagnoses import CLASSES
from ecglib.data.simulator import simulate_beats, simulate_ecg, textbook_beat
from ecglib.papers.sallem.recordings import load_recordings
from tests.analyser.measure import annotated_hrv

FS = 360
ECG_MV = simulate_ecg("nsrdb", "16265", 40).signal_mv[:, 0]
ECG_FS = simulate_ecg("nsrdb", "16265", 1).fs


def beating(rr_s, noise_mv=0.01):
    """A made-up lead with these intervals, whose first beat is at 1 s."""
    peaks = np.round(FS * (1 + np.append(0, np.cumsum(rr_s)))).astype(int)
    marks = np.isin(np.arange(peaks[-1] + FS), peaks)
    lead = np.convolve(marks, textbook_beat(0.09, FS), "same")
    return lead + np.random.default_rng(0).normal(0, noise_mv, len(lead))


def spans(moments):
    return [(moment.start_s, moment.seconds) for moment in moments]


def test_nine_seconds_get_an_answer_and_fewer_get_the_reason():
    found = analyse(ECG_MV[: round(9 * ECG_FS)], ECG_FS)
    assert (found.rhythm_class in ("normal", "other"), found.af_probability < 0.5) == (True, True)
    assert found.beat_classes["N"] >= 7
    short = analyse(ECG_MV[: round(7 * ECG_FS)], ECG_FS)
    assert (short.rhythm_class, "9 s" in short.not_run["rhythm"]) == (None, True)


def test_a_few_noisy_seconds_do_not_silence_it():
    lead = ECG_MV[: round(30 * ECG_FS)].copy()
    lead[round(13 * ECG_FS) : round(17 * ECG_FS)] += np.random.default_rng(0).normal(
        0, 0.5, round(4 * ECG_FS)
    )
    found = analyse(lead, ECG_FS)
    beats = simulate_beats("nsrdb", "16265")
    (ventricular_s,) = beats.time_s[(beats.symbols == "V") & (beats.time_s < 30)]
    assert ventricular_s > 20  # clear of the noise
    assert (found.af_probability < 0.5, found.beat_classes["V"]) == (True, 1)
    assert found.beat_classes["N"] >= 20


@pytest.mark.parametrize("wait_s", [3.2, 6, 12])
def test_a_pause_is_measured_and_holds_no_beat(wait_s):
    found = analyse(beating([0.8] * 20 + [wait_s] + [0.8] * 20), FS)
    assert spans(found.pauses) == [pytest.approx((17, wait_s), abs=0.15)]
    assert (found.beats, found.fast_runs) == (42, [])
    assert np.nanmax(found.rr_s) == pytest.approx(wait_s, abs=0.05)


@pytest.mark.parametrize("filler", ["short", "missing", "flat", "noise"])
def test_a_lost_signal_or_a_short_wait_is_no_pause(filler):
    lead = beating([0.8] * 20 + [2.7 if filler == "short" else 6] + [0.8] * 20)
    noise = np.random.default_rng(1).normal(0, 0.4, 5 * FS)
    if filler != "short":
        lead[round(17.5 * FS) : round(22.5 * FS)] = {"missing": np.nan, "flat": 0}.get(
            filler, noise
        )
    assert analyse(lead, FS).pauses == []


def test_a_fast_run_is_measured_in_a_lead_and_in_a_list(tmp_path):
    rr_s = [0.8] * 20 + [0.35] * 10 + [0.8] * 20 + [0.35] * 3 + [0.8] * 10
    assert spans(analyse(beating(rr_s), FS).fast_runs) == [pytest.approx((17, 3.5), abs=0.15)]
    np.savetxt(tmp_path / "rr.txt", 1000 * np.array(rr_s), "%d", header="RR (ms)", comments="")
    found = analyse(tmp_path / "rr.txt")
    assert (spans(found.fast_runs), found.pauses) == ([pytest.approx((16, 3.5))], None)


def test_the_pauses_of_record_232_are_the_annotators(real_data):
    ecg, (beats,) = Source().ecg("mitdb", "232"), Source().beats("mitdb", ["232"])
    found, rr_s = analyse(ecg.signal_mv[:, 0], ecg.fs), np.diff(beats.time_s)
    true = np.column_stack([beats.time_s[:-1], rr_s])[rr_s >= 3]
    assert np.array(spans(found.pauses)) == pytest.approx(true, abs=0.1)
    assert found.beats == pytest.approx(len(beats.time_s), abs=4)
    assert found.beat_classes["V"] <= 3  # it has none, but three T waves before a wait pass for V


def test_the_flutter_of_record_207_is_a_fast_run(real_data):
    ecg, (beats,) = Source().ecg("mitdb", "207"), Source().beats("mitdb", ["207"])
    time_s, listed = np.arange(0, 1800, 0.5), np.zeros(3600, bool)
    found = analyse(ecg.signal_mv[:, 0], ecg.fs)
    assert found.pauses == []  # its long waits for a beat are flutter, or lie in noise
    assert np.mean(found.classes[beats.rhythm_at(found.time_s) == "VFL"] == "N") < 0.1
    for start_s, seconds in spans(found.fast_runs):
        listed |= (time_s >= start_s) & (time_s < start_s + seconds)
    flutter = beats.rhythm_at(time_s) == "VFL"
    assert listed[flutter].mean() > 0.8
    assert flutter[listed].mean() > 0.8


def test_fibrillation_has_no_pr_interval(real_data):
    some, _ = load_recordings(Source(), "ptb-xl", TWELVE_LEADS["fold9"][:300], 100, 1000)
    measured = {}
    for name in ("AF", "NSR"):
        signals = some[some.labels[:, CLASSES.index(name)]].signals()[:12]
        measured[name] = np.mean([diagnoses(one, 100).pr_ms is not None for one in signals])
    assert (measured["AF"] < 0.1, measured["NSR"] > 0.9) == (True, True)


@pytest.mark.parametrize("record", ["123", "119", "100"])  # deep breathing, V beats and S beats
def test_hrv_is_that_of_the_annotated_normal_beats(record, real_data):
    ecg, (beats,) = Source().ecg("mitdb", record), Source().beats("mitdb", [record])
    hrv = analyse(ecg.signal_mv[:, 0], ecg.fs).hrv
    assert (hrv.sdnn_ms, hrv.rmssd_ms) == pytest.approx(annotated_hrv(beats), rel=0.1, abs=3)


def of_intervals(rr_s):
    return analyse(Recording("rr", rr_s=np.array(rr_s)))


def test_an_athletes_deep_breathing_is_variability():
    rr_s = 1.1 + 0.2 * np.sin(np.arange(300) * 2 * np.pi / 4.3)
    assert of_intervals(rr_s).hrv.rmssd_ms == pytest.approx(1000 * np.diff(rr_s).std(), rel=0.01)


@pytest.mark.parametrize(("rr_s", "count", "has_powers"), [(1.3, 235, True), (0.5, 400, False)])
def test_powers_need_five_minutes_however_many_beats(rr_s, count, has_powers):
    hrv = of_intervals(rr_s + 0.02 * np.sin(np.arange(count))).hrv
    assert (hrv.hf_ms2 is not None, hrv.why_no_powers is None) == (has_powers, has_powers)


@pytest.mark.parametrize(
    ("rr_s", "words"),
    [
        ([0.8, 0.82] * 5, "few intervals"),
        ([0.8, 0.82] * 2, "no HRV"),
        (np.random.default_rng(0).uniform(0.4, 1.1, 300), "no steady rhythm"),
    ],
)
def test_weak_or_missing_hrv_is_explained(rr_s, words):
    assert words in " ".join(of_intervals(rr_s).warnings)


@pytest.mark.parametrize(("in_af", "expected"), [(0, "normal"), (1, "other"), (2, "af")])
def test_an_episode_of_fibrillation_decides_the_class(in_af, expected):
    answers = [(0.9, 30, "af") if 5 <= n < 5 + in_af else (0.1, 30, "normal") for n in range(20)]
    windows = [RhythmWindow(30 * n, *answer) for n, answer in enumerate(answers)]
    found = replace(of_intervals([0.8] * 750), af_windows=windows)
    episodes = [(150, 30 * in_af)] if in_af else []
    assert (found.rhythm_class, spans(found.af_episodes)) == (expected, episodes)


def test_a_run_of_v_beats_ends_at_a_gap():
    found = of_intervals([1, 1, np.nan, 1, 1, 1, 1, 1])
    assert spans(replace(found, classes=np.array(list("NVVVNVVVN"))).v_runs) == [(4, 2)]


@pytest.mark.parametrize("gap_s", [0.04, 0.15, 0.6])
def test_short_gaps_make_no_odd_beats(gap_s):
    lead = beating([0.8] * 150)
    for start_s in np.arange(3, 115, 4.13):  # which falls on every part of the cycle
        lead[round(start_s * FS) : round((start_s + gap_s) * FS)] = np.nan
    classes = analyse(lead, FS).beat_classes
    assert (classes["V"], classes["S"], classes["N"] > 60) == (0, 0, True)


@pytest.mark.parametrize(("record", "start_s"), [("422", 1350), ("426", 720), ("430", 1740)])
@pytest.mark.filterwarnings("ignore:Each record")
def test_racing_ventricles_get_a_page_with_a_fast_run(record, start_s, real_data):
    ecg = Source().ecg("vfdb/1.0.0", record, start_s + 30)
    found = analyse(ecg.signal_mv[round(start_s * ecg.fs) :, 0], ecg.fs)
    assert (len(found.fast_runs) > 0, found.rhythm_class) == (True, "other")


@pytest.mark.parametrize("record", ["104", "107"])
def test_paced_beats_are_counted(record, real_data):
    ecg, (beats,) = Source().ecg("mitdb", record), Source().beats("mitdb", [record])
    found = analyse(ecg.signal_mv[:, 0], ecg.fs)
    assert found.beats == pytest.approx(len(beats.time_s), rel=0.05)
