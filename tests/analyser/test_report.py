"""`ecgbook report`, from the command line."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from ecglib.data.dipole import simulate_twelve_leads
from ecglib.data.leads import LEADS
from ecglib.data.simulator import simulate_beats, simulate_ecg
from ecglib.data.source import Source
from ecglib.runner.cli import main
from ecglib.signal.waveform import band_pass

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "inputs"
CASES = [
    case | {"file": listing.parent / case["file"]}
    for listing in sorted(SAMPLES.rglob("expected.json"))
    for case in json.loads(listing.read_bytes())
]
ECG_MV = simulate_ecg("mitdb", "100", 40).signal_mv[:, 0]
BEATS_S = simulate_beats("mitdb", "100").time_s


@pytest.fixture
def findings(tmp_path, capsys):
    """The JSON of a file, or of values that are first saved as one."""

    def report(source, *options, head="ECG (mV)", fs=360):
        if not isinstance(source, Path):
            np.savetxt(tmp_path / "mine.csv", source, "%.4f", ",", header=head, comments="")
            source, options = tmp_path / "mine.csv", [*options, *(["--fs", str(fs)] * bool(fs))]
        status = main(["report", str(source), "--json", *map(str, options)])
        out, err = capsys.readouterr()
        if status:
            assert (status, out, err.count("\n")) == (2, "", 1)
        return err if status else json.loads(out)

    return report


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"].name)
def test_the_sample_inputs(case, findings, tmp_path):
    found = findings(case["file"], *case["args"], "--out", page := tmp_path / "r.html")
    shown = json.dumps(found) + (page.read_text("utf-8") if page.exists() else "")
    assert case.get("never_print", "\0") not in shown
    if "refuses" in case or ("or_refuses" in case and isinstance(found, str)):
        assert (
            case.get("refuses", case.get("or_refuses"))
            in found.replace(case["file"].name, "").lower()
        )
        return
    assert isinstance(found, dict), found
    assert (found["kind"], found["lead"]) == (case["kind"], case.get("lead", found["lead"]))
    assert found["fs"] == (pytest.approx(case["fs"], rel=0.005) if "fs" in case else None)
    if "beats" in case:
        slack = 4 if "h10_ecg" in case["file"].name else 2
        assert found["beats"] == pytest.approx(case["beats"], abs=slack)
    assert found["mean_hr_bpm"] == pytest.approx(case["mean_hr_bpm"], abs=2)
    if "rmssd_ms" in case:
        assert found["hrv"]["rmssd_ms"] == pytest.approx(case["rmssd_ms"], abs=2)
    assert case.get("warns", "") in " ".join(found["warnings"]).lower()
    for name, most in case.get("at_most", {}).items():
        assert found["beat_classes"][name] <= most
    for name, least in case.get("at_least", {}).items():
        assert found["beat_classes"][name] >= least
    assert [key for key in case.get("null", ()) if found[key] is not None] == []


@pytest.mark.skipif(not CASES, reason="needs the sample inputs")
def test_the_challenges_odd_headers(findings):
    for record in ("HR06000", "E07500", "A0001"):
        assert findings(SAMPLES / "challenge_headers" / record)["twelve_lead"]["diagnoses"]
    assert "JS01052.hea is damaged" in findings(SAMPLES / "challenge_headers" / "JS01052.hea")


def test_beats_and_rate_are_the_simulators(findings):
    found, true_s = findings(ECG_MV), BEATS_S[BEATS_S < 40]
    assert (found["beats"], found["warnings"]) == (pytest.approx(len(true_s), abs=1), [])
    assert found["mean_hr_bpm"] == pytest.approx(60 / np.diff(true_s).mean(), abs=0.5)
    assert set(found["models"]) == {"beats", "rhythm"}


@pytest.mark.parametrize("fault", ["missing", "flat", "clipped", "noisy"])
def test_a_fault_is_flagged_and_left_out(fault, findings):
    noise, signal = np.random.default_rng(0).normal(0, 0.5, 3600), ECG_MV.copy()
    signal[3600:7200] = {"missing": np.nan, "flat": 0.1, "clipped": 5, "noisy": noise}[fault]
    found = findings(signal)
    assert fault in " ".join(found["warnings"])
    assert found["usable_s"] == pytest.approx(30, abs=1)
    assert found["mean_hr_bpm"] == pytest.approx(findings(ECG_MV)["mean_hr_bpm"], abs=2)


def test_an_inverted_lead_is_turned_over(findings):
    upright, inverted = findings(ECG_MV), findings(-ECG_MV)
    assert (upright["inverted"], inverted["inverted"]) == (False, True)
    assert inverted["beat_classes"] == upright["beat_classes"]


@pytest.mark.parametrize("hz", [0, 1.2, 50])
def test_noise_or_a_hum_has_no_heart_rate(hz, findings):
    noise = np.random.default_rng(0).normal(0, 0.02, 10_800)
    assert "No heartbeats" in findings(noise + np.sin(2 * np.pi * hz * np.arange(10_800) / 360))


def pulse_wave(time_s):
    """A fast rise, a slow fall and a notch, after each beat."""
    since = (time_s[:, np.newaxis] - BEATS_S[BEATS_S < 40]).clip(0)
    return np.sum(
        since**2 * np.exp(-since / 0.06) + 3e-4 * np.exp(-((since - 0.4) ** 2) / 0.005), 1
    )


@pytest.mark.parametrize("kind", ["pulse", "breathing", "brain"])
def test_another_signal_is_refused_whatever_it_is_called(kind, findings):
    time_s, rng = np.arange(14_400) / 360, np.random.default_rng(0)
    signal = {
        "pulse": 500 * pulse_wave(time_s),
        "breathing": np.sin(1.5 * time_s) + rng.normal(0, 0.01, len(time_s)),
        "brain": band_pass(rng.normal(size=len(time_s)), 360, 8, 12),
    }[kind]
    assert "does not look like an ECG" in findings(signal)


def test_a_rate_that_is_far_too_low_is_blamed(findings):
    assert "impossibly wide; if it is one, its true rate" in findings(ECG_MV, fs=72)


def test_wide_paced_and_fast_beats_still_get_a_report(real_data, findings):
    for record, fs in (("107", 360), ("109", 360), ("207", 360), ("214", 900), ("232", 360)):
        assert findings(Source().ecg("mitdb", record, 30).signal_mv[:, 0], fs=fs)["beats"] > 15


def test_hrv_follows_its_definition_and_no_waveform_model_sees_intervals(findings):
    rr_ms = np.tile([800, 860], 500)
    found = findings(rr_ms, head="RR", fs=None)
    assert (found["hrv"]["rmssd_ms"], found["hrv"]["pnn50"]) == (pytest.approx(60), 1)
    assert found["hrv"]["sdnn_ms"] == pytest.approx(30, abs=0.1)
    assert found["forecast"]["bpm"] == pytest.approx(60_000 / 830, abs=0.5)
    assert (found["af_probability"], set(found["models"])) == (None, {"forecast"})


def test_twelve_leads_in_any_order_get_the_same_diagnoses(findings):
    signal = simulate_twelve_leads("HR00001").signal_mv
    found = findings(signal, head=",".join(LEADS), fs=100)["twelve_lead"]
    turned = findings(signal[:, ::-1], head=",".join(LEADS[::-1]).upper(), fs=100)["twelve_lead"]
    assert found == turned
    assert found["diagnoses"]


def test_names_stay_text_and_the_page_loads_nothing(findings, tmp_path):
    path, page = tmp_path / "a&b {{ 7 }}.csv", tmp_path / "page.html"
    head = "ECG <script>alert(1)</script>,<script>"
    np.savetxt(path, np.column_stack([ECG_MV, ECG_MV]), "%.4f", ",", header=head, comments="")
    findings(path, "--fs", 360, "--out", page)
    text = page.read_text(encoding="utf-8")
    assert "a&amp;b {{ 7 }}.csv" in text
    assert ("&lt;script&gt;" in text, "<script" in text) == (True, False)
    assert re.findall(r"https?:|src=", text) == []
    assert "no medical device" in text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "does not exist"),
        (b"", "empty"),
        (np.random.default_rng(0).bytes(5000), "binary"),
        (b"PK\x03\x04\x00\x01", "zip"),
        (b"Dear doctor,\nhere is my ECG.\n", "numbers"),
        (b"HR (bpm)\n" + b"71\n72\n74\n" * 50, "bpm"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_leaves_the_last_report_alone(content, cause, findings, tmp_path):
    path, page = tmp_path / "mine.csv", tmp_path / "page.html"
    page.write_text("the last report")
    if content is not None:
        path.write_bytes(content)
    assert cause in findings(path, "--out", page)
    assert page.read_text() == "the last report"


def test_a_report_never_replaces_a_recording(findings, tmp_path):
    assert "is not a report" in findings(ECG_MV, "--out", tmp_path / "mine.csv")


def test_real_recordings_against_their_annotations(real_data, findings):
    source = Source()
    # 210 and 221 fibrillate. The many V beats of 221 leave the model in doubt, as its chapter says.
    chances = {"103": (0, 0.1), "233": (0, 0.3), "210": (0.8, 1), "221": (0.4, 1)}
    for record, (least, most) in chances.items():
        found = findings(source.ecg("mitdb", record, 300).signal_mv[:, 0])
        (beats,) = source.beats("mitdb", [record])
        symbols = beats.symbols[beats.time_s < 300]
        assert found["beats"] == pytest.approx(len(symbols), rel=0.02)
        assert found["beat_classes"]["V"] == pytest.approx(np.sum(symbols == "V"), rel=0.1, abs=1)
        assert least <= found["af_probability"] <= most
