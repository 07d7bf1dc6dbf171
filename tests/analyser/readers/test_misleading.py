"""Files that could be read wrongly without a word."""

import numpy as np
import pandas as pd
import pytest

from ecglib import EcgError, Source, read_recording
from ecglib.data.simulator import simulate_beats, simulate_ecg

ECG_MV = simulate_ecg("mitdb", "103", 30).signal_mv[:, 0].round(3)
TIME_S = (np.arange(len(ECG_MV)) / 360).round(5)
RR_S = np.diff(simulate_beats("nsrdb", "16265").time_s[:301]).round(3)


@pytest.fixture
def saved(tmp_path):
    def save(above, *columns, below=(), between=",", encoding="utf-8"):
        rows = [between.join(map(str, row)) for row in zip(*columns, strict=True)]
        (tmp_path / "a.csv").write_text("\n".join([*above, *rows, *below]) + "\n", encoding)
        return tmp_path / "a.csv"

    return save


@pytest.mark.parametrize("middle", [512, 1024, 2048])
@pytest.mark.parametrize(("hz", "size"), [(50, 30), (60, 80), (50, 150), (140, 150)])
def test_counts_under_mains_hum_are_no_intervals(middle, hz, size, saved):
    counts = middle + 100 * ECG_MV + size * np.sin(2 * np.pi * (hz + 0.03) * TIME_S)
    with pytest.raises(EcgError, match="--fs"):
        read_recording(saved([], counts.astype(int)))


@pytest.mark.parametrize("lead", ["Box_A1_ECG_LL-RA (mV)", "box_a1_ecg_ll-ra", "2"])
def test_a_lead_is_found_by_its_whole_heading(lead, saved):
    path = saved(["time,Box_A1_ECG_LA-RA (mV),Box_A1_ECG_LL-RA (mV)"], TIME_S, -ECG_MV, ECG_MV)
    assert np.allclose(read_recording(path, lead=lead).signal_mv, ECG_MV, atol=1e-5)
    for wrong in ("ECG", "Box_A1_ECG_LL-LA"):
        with pytest.raises(EcgError, match="--lead"):
            read_recording(path, lead=wrong)


@pytest.mark.parametrize(
    ("heading", "per_s", "fs"),
    [
        ("RR [s/256]", 256, None),
        ("RR (1/1024 s)", 1024, None),
        ("RR in 1/1024 s", 1024, None),
        ("RR\ns/512", 512, None),
        ("RR (5 min)", 1000, None),
        ("# my heart data", 1000, None),
        ("RR (µs)", 1e6, None),
        ("RR (10 ms)", 100, None),
        ("RR (samples)", 500, 500),
        ("rr_samples", 500, 500),
    ],
)
def test_intervals_are_in_their_headings_unit(heading, per_s, fs, saved):
    path = saved([heading], (RR_S * per_s).round(3))
    assert np.allclose(read_recording(path, fs).rr_s, RR_S, atol=1e-4)
    if fs:
        with pytest.raises(EcgError, match="--fs"):
            read_recording(path)


@pytest.mark.parametrize(
    ("unit", "per_mv"),
    [
        ("0.1 mV", 10),
        ("mV/200", 200),
        ("5 µV/LSB", 200),
        ("mV x 100", 100),
        ("200 adu/mV", 200),
        ("30 s", 1),
    ],
)
def test_samples_are_in_their_headings_unit(unit, per_mv, saved):
    path = saved([f"time (s),ECG ({unit})"], TIME_S, (ECG_MV * per_mv).round(3))
    assert np.allclose(read_recording(path).signal_mv, ECG_MV, atol=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_prices_weights_and_scores_are_asked_about(seed, saved):
    rng, days = np.random.default_rng(seed), pd.date_range("2020-01-01", periods=750).date
    prices = (800 * np.exp(rng.normal(0, 0.01, 750).cumsum())).round(2)
    for above, *columns in (
        (["Date,Close"], days, prices),
        ([], days, prices),
        ([], prices),
        (["weight_g"], rng.normal(800, 40, 200).round()),
        (["latency_ms"], rng.normal(800, 40, 200).round()),
        (["QT interval (ms)"], rng.normal(400, 10, 200).round()),
        (["model,f1,auc"], "abcdef", rng.uniform(0, 0.1, 6), rng.uniform(0.6, 0.9, 6)),
    ):
        with pytest.raises(EcgError, match="--kind rr"):
            read_recording(path := saved(above, *columns))
        assert read_recording(path, kind="rr").kind == "rr"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "below",
    [["TOTAL,300,245000"], [f",300,{1000 * RR_S.sum():.0f}"], ["", "Mean,,812", "Max,300,990", ""]],
)
def test_a_summary_under_a_log_is_no_interval(below, encoding, saved):
    columns = ["rest"] * 300, range(300), (1000 * RR_S).round()
    path = saved(["phase,beat,RR (ms)"], *columns, below=below, encoding=encoding)
    assert np.allclose(read_recording(path).rr_s, RR_S)


@pytest.mark.parametrize("form", ["({:.3f})", "{:.3f}-"])
def test_an_accountants_negative_numbers(form, saved):
    cells = [form.format(-value) if value < 0 else f"{value:.3f}" for value in ECG_MV]
    assert np.allclose(read_recording(saved(["time,ECG"], TIME_S, cells)).signal_mv, ECG_MV)


@pytest.mark.parametrize("line", ["リード,リードI", "誘導,第Ⅰ誘導", "导联,I导联", "導程,第一導程"])
def test_a_watchs_lead_is_named_in_japanese_and_chinese(line, saved):
    assert read_recording(saved(["rate,360 Hz", line, "unit,mV", ""], ECG_MV)).lead == "I"


def test_one_lost_beat_shows_in_exact_times(saved):
    kept = np.arange(300) % 6 > 0
    read = read_recording(saved(["time,IBI"], RR_S.cumsum().round(3)[kept], RR_S[kept]))
    assert np.isnan(read.rr_s).sum() == 49


@pytest.mark.parametrize("rows", [12, 73, 180])
def test_packets_stamped_on_arrival_are_evened_out_but_a_lost_one_is_a_gap(rows, saved):
    packet = np.arange(len(ECG_MV)) // rows
    late_s = np.random.default_rng(0).choice([0, 0.015, 0.03], packet[-1] + 1)[packet]
    kept = (TIME_S < 10) | (TIME_S >= 11)
    read = read_recording(saved(["time,ECG"], (TIME_S + late_s)[kept].round(5), ECG_MV[kept]))
    assert (read.fs, np.isnan(read.signal_mv).sum()) == (360, pytest.approx(360, abs=12))


@pytest.mark.parametrize("pattern", ["{}\t7 {}", "{} 7\t{}", None])
def test_tabs_and_spaces_may_be_mixed(pattern, saved):
    patterns = [pattern or ("{}\t7\t{}" if n % 3 else "{} 7 {}") for n in range(len(ECG_MV))]
    lines = map(str.format, patterns, TIME_S, ECG_MV)
    assert np.allclose(read_recording(saved([], lines)).signal_mv, ECG_MV)


def test_lost_packets_that_share_a_stamp_leave_the_rate_alone(saved):
    kept = (TIME_S < 10) | (TIME_S >= 12)
    read = read_recording(saved(["time (s),ECG"], TIME_S[kept] // 1, ECG_MV[kept]))
    assert (read.fs, np.isnan(read.signal_mv).sum()) == (360, 720)


def test_an_array_is_found_by_its_whole_name(tmp_path):
    np.savez(tmp_path / "a.npz", fs=360, ECG_chest_patch=-ECG_MV, ECG_chest_patch_clean=ECG_MV)
    read = read_recording(tmp_path / "a.npz", lead="ECG_chest_patch_clean")
    assert np.allclose(read.signal_mv, ECG_MV)


def test_real_intervals_without_a_heading_are_not_asked_about(saved, real_data):
    for beats in Source().beats("nsr2db", ["nsr001", "nsr004"]):
        for rr_s in np.split(np.diff(beats.time_s)[:90_000], 18):
            assert read_recording(saved([], (1000 * rr_s[:1000]).round(1))).kind == "rr"
    for beats in Source().beats("mitdb", ["102", "223", "231"]):  # whose rhythms repeat as hum does
        assert read_recording(saved([], (1000 * np.diff(beats.time_s)).round())).kind == "rr"
