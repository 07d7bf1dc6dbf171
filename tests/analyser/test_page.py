"""What a report draws and writes: its page, a folder's table, and a recording's beats."""

import re

import numpy as np
import pandas as pd
import pytest
import wfdb

from ecglib import analyse
from ecglib.analyser.page import pictures
from ecglib.analyser.readers.recording import Recording
from ecglib.data.dipole import simulate_twelve_leads
from ecglib.data.leads import LEADS
from ecglib.data.simulator import textbook_beat
from ecglib.runner.cli import main
from ecglib.storage import bundled_book

FS = 250


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, rr_s):
    """Save a made-up lead whose first beat is at 1 s, and return the times of its beats."""
    peaks = np.round(FS * (1 + np.append(0, np.cumsum(rr_s)))).astype(int)
    lead = np.convolve(np.isin(np.arange(peaks[-1] + FS), peaks), textbook_beat(0.09, FS), "same")
    lead += np.random.default_rng(0).normal(0, 0.01, len(lead))
    pd.DataFrame({"time": np.arange(len(lead)) / FS, "ECG (mV)": lead}).to_csv(name, index=False)
    return peaks / FS


def heights(row):
    """The heights in mm at which a row's line is drawn."""
    numbers = re.findall(r"-?\d*\.?\d+", row["path"])
    return np.array(numbers[1::2], float).cumsum()


def test_every_event_is_listed_with_its_strip_and_the_findings_come_first(tmp_path, capsys):
    save("a.csv", ([0.8] * 20 + [4]) * 12 + [0.8] * 5)
    assert main(["report", "a.csv", "--at", "1:35"]) == 0
    text = (tmp_path / "a.report.html").read_text("utf-8")
    assert text.count("<th>A pause</th>") == text.count("Its strip") == 12
    assert text.index("Pauses: 12,") < text.index("Signal quality") < text.index("Around 1:35")
    assert "ECG from 235 s" in text  # the last pause
    assert "Pauses: 12," in capsys.readouterr().out


def test_of_too_many_events_the_longest_are_listed_and_the_page_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "_MOST_EVENTS", 2)
    save("a.csv", [rr for wait_s in (3.5, 5, 4, 6) for rr in [0.8] * 15 + [wait_s]] + [0.8] * 5)
    main(["report", "a.csv"])
    text = (tmp_path / "a.report.html").read_text("utf-8")
    assert "Of 4 events, the table has 2" in text
    assert re.findall(r"<td>([\d.]+) s</td>", text) == ["5.0", "6.0"]


@pytest.mark.parametrize(
    ("at", "words"), [("9:00", "past the"), ("noon", "such as"), ("1:75", "such")]
)
def test_a_wrong_moment_is_refused(at, words, capsys):
    save("a.csv", [0.8] * 20)
    assert main(["report", "a.csv", "--at", at]) == 2
    assert words in capsys.readouterr().err


@pytest.mark.parametrize("fs", [128, 360, 2000])
@pytest.mark.parametrize("peak_mv", [1, 7, -7])
def test_a_strip_holds_a_peak_of_one_sample_at_its_true_size(fs, peak_mv):
    twelve_mv = np.zeros((10 * fs, 12))
    twelve_mv[3 * fs + 1] = peak_mv
    row = pictures._lead_rows(twelve_mv, fs)[0]
    assert 0 <= heights(row).min() < heights(row).max() <= pictures.ROW_MM
    assert np.ptp(heights(row)) / row["gain"] == pytest.approx(abs(peak_mv), rel=0.02)


def test_a_long_bigeminy_does_not_look_steady():
    found = analyse(Recording("rr", rr_s=np.tile([0.5, 1.0], 2000)))
    assert len(set(re.findall(r" (\d+)h0", pictures.rate_over_time(found)["dots"]))) == 2
    assert pictures.poincare(found)["dots"].count("M") == 2


def test_all_twelve_leads_are_drawn(tmp_path):
    leads_mv = simulate_twelve_leads("HR00001").signal_mv
    np.savetxt("a.csv", leads_mv, "%.4f", ",", header=",".join(LEADS), comments="")
    main(["report", "a.csv", "--fs", "100"])
    text = (tmp_path / "a.report.html").read_text("utf-8")
    assert re.findall(r"Ten seconds of (\w+) from", text)[-12:] == list(LEADS)


def test_a_folder_gets_a_row_for_each_recording(tmp_path):
    (tmp_path / "all" / "more").mkdir(parents=True)
    save("all/=1+1.csv", [1.0] * 20)
    save("all/more/b.csv", [0.75] * 30)
    lead = pd.read_csv("all/more/b.csv").to_numpy()[:, 1:]
    wfdb.wrsamp("c", FS, ["mV"], ["II"], lead, fmt=["16"], write_dir="all")
    (tmp_path / "all" / "notes.txt").write_text("Nothing here.")
    (tmp_path / "all" / ".DS_Store").write_bytes(b"\0\0")
    for _ in range(2):  # the table itself is no recording, and may be written again
        assert main(["report", "all", "--csv", "all/found.csv"]) == 0
    table = pd.read_csv("all/found.csv", index_col="file")
    assert list(table.index) == ["'=1+1.csv", "c.hea", "more/b.csv", "notes.txt"]
    assert table["mean_hr_bpm"].round().tolist()[:3] == [60, 80, 80]
    assert table["refused"].notna().tolist() == [False, False, False, True]
    assert table.loc["more/b.csv", ["beat_classes.N", "pauses"]].tolist() == [31, 0]


def test_the_beats_read_back_from_csv_and_through_wfdb():
    true_s = save("a.csv", [0.8] * 20)
    for name in ("my beats.csv", "a.qrs", "a.qrs"):
        assert main(["report", "a.csv", "--beats", name]) == 0
    table, marks = pd.read_csv("my beats.csv"), wfdb.rdann("a", "qrs")
    assert np.allclose([table["time_s"], marks.sample / marks.fs], true_s, atol=0.02)
    assert table["class"].tolist() == marks.symbol == ["N"] * 21


@pytest.mark.parametrize("option", ["--beats", "--csv"])
@pytest.mark.parametrize("name", ["a.csv", "labels.csv", "a.atr"])
def test_no_recording_or_label_is_overwritten(option, name, tmp_path):
    save("a.csv", [0.8] * 20)
    (tmp_path / "labels.csv").write_text("file,label\na.csv,well\n")
    wfdb.wrann("a", "atr", np.array([250]), ["N"])
    before = (tmp_path / name).read_bytes()
    assert main(["report", "a.csv", option, name]) == 2
    assert (tmp_path / name).read_bytes() == before


def test_the_manuals_lines_lead_from_a_folder_to_an_audit(tmp_path, capsys):
    (tmp_path / "all").mkdir()
    rng = np.random.default_rng(0)
    labels = [(f"{n}.txt", n // 2, ["slow", "fast"][n % 4 // 2]) for n in range(40)]
    for file, _, label in labels:
        rr_ms = rng.normal(1000 if label == "slow" else 700, 20, 30)
        np.savetxt(tmp_path / "all" / file, rr_ms, "%.0f", header="RR", comments="")
    pd.DataFrame(labels, columns=["file", "person", "label"]).to_csv("labels.csv", index=False)
    main(["report", "all", "--csv", "findings.csv"])
    manual = (bundled_book() / "book" / "manual" / "report.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], names := {})
    assert len(names["table"]) == 40
    assert "person" in capsys.readouterr().out
