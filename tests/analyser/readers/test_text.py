"""Text as people save it."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from ecglib import EcgError, read_recording

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
START = datetime(2024, 3, 1, 23, 59, 55)  # midnight falls inside the recording
TIMES = {
    "time (s)": lambda s: f"{s:.6f}",
    "t": lambda s: f"{s:.3f}",
    "Time [ms]": lambda s: f"{1000 * s:.2f}",
    "timestamp": lambda s: f"{1_700_000_000_000 + round(1000 * s)}",
    "clock time": lambda s: f"{START + timedelta(seconds=s):%H:%M:%S.%f}",
    "datetime": lambda s: f"{START + timedelta(seconds=s):%Y-%m-%dT%H:%M:%S.%f}",
}
UNITS = {"mV": (1, ".3f"), "µV": (1000, ".0f"), "uV": (1000, ".1f"), "V": (0.001, ".6f")}


def pick(rng, choices):
    return list(choices)[rng.integers(len(choices))]


def save(path, head, rows, rng):
    """Write a table in a layout that is drawn at random."""
    separator, decimal = pick(rng, [",.", ";,", ";.", "\t.", "\t,", "|."])
    quote = pick(rng, ["", "", '"'])
    rows = [head, *([cell.replace(".", decimal) for cell in row] for row in rows)]
    if rng.random() < 0.3:
        rows = [[str(number - 1) if number else "", *row] for number, row in enumerate(rows)]
    lines = [separator.join(f"{quote}{cell}{quote}" for cell in row) for row in rows]
    lines = pick(rng, [[], ["My recording, café"], ["# exported 2024-03-01", ""]]) + lines
    lines += [""] * rng.integers(3)
    path.write_bytes(pick(rng, ["\n", "\r\n", "\r"]).join(lines).encode(pick(rng, ENCODINGS)))
    return path


@pytest.mark.parametrize("seed", range(40))
def test_a_signal_reads_back_the_same_from_any_layout(seed, ecg_mv, tmp_path):
    rng = np.random.default_rng(seed)
    time, unit = pick(rng, TIMES), pick(rng, UNITS)
    scale, spec = UNITS[unit]
    rows = [[TIMES[time](n / 360), format(scale * mv, spec)] for n, mv in enumerate(ecg_mv)]
    read = read_recording(save(tmp_path / "é x.csv", [time, f"ECG ({unit})"], rows, rng))
    assert (read.kind, read.fs) == ("ecg", pytest.approx(360, rel=1e-3))
    assert np.allclose(read.signal_mv, ecg_mv, atol=1e-5)


@pytest.mark.parametrize("seed", range(30))
def test_intervals_read_back_the_same_from_any_layout(seed, rr_ms, tmp_path):
    rng = np.random.default_rng(seed)
    head, scale, spec = pick(rng, [("RR (ms)", 1, ".0f"), ("IBI", 1e-3, ".3f"), ("x", 1, ".1f")])
    rows = [[format(scale * ms, spec)] for ms in rr_ms]
    read = read_recording(save(tmp_path / "rr.txt", [head], rows, rng))
    assert read.kind == "rr"
    assert np.allclose(read.rr_s, rr_ms / 1000)


@pytest.mark.parametrize("separator", [",", ";", "\t", " "])
def test_values_along_a_row(separator, ecg_mv, rr_ms, tmp_path):
    path = tmp_path / "row.txt"
    path.write_text(separator.join(map(str, ecg_mv)))
    assert np.allclose(read_recording(path, 360).signal_mv, ecg_mv)
    path.write_text(separator.join(f"{ms:.0f}" for ms in rr_ms))
    assert np.allclose(read_recording(path).rr_s, rr_ms / 1000)


@pytest.mark.parametrize(
    ("above", "decimal"),
    [
        ("Name,Ada Example\nBorn,1 May 1990\nSample Rate,360 hertz\n\nLead,Lead I\nUnit,µV\n", "."),
        ('Nom,Ada Example\nFréquence,"360,0 hertz"\n\nDérivation,Dérivation I\nUnité,µV\n', ","),
        ("名前,Ada Example\nサンプルレート,360ヘルツ\n\nリード,リードI\n単位,µV\n", "."),
    ],
)
def test_a_watch_export_in_any_language(above, decimal, ecg_mv, tmp_path):
    values = [f"{1000 * mv:.3f}".replace(".", decimal) for mv in ecg_mv]
    (path := tmp_path / "ecg.csv").write_text("\n".join([above, *values]), encoding="utf-8")
    read = read_recording(path)
    assert (read.fs, np.allclose(read.signal_mv, ecg_mv, atol=1e-5)) == (360, True)
    assert "Ada" not in repr(read)


def test_the_files_own_rate_wins_and_missing_rows_become_a_gap(ecg_mv, tmp_path):
    rows = [f"{n / 360:.5f},{mv}" for n, mv in enumerate(ecg_mv) if not 1000 <= n < 1500]
    (path := tmp_path / "gap.csv").write_text("\n".join(["time,ecg", *rows]))
    read = read_recording(path, fs=250)
    assert (read.fs, "250 disagrees" in read.warnings[0]) == (360, True)
    assert np.flatnonzero(np.isnan(read.signal_mv)).tolist() == list(range(1000, 1500))


def test_a_lead_is_chosen_openly_or_by_name(ecg_mv, tmp_path):
    rows = [f"{2 * mv:.3f},{mv}" for mv in ecg_mv]
    (path := tmp_path / "two.csv").write_text("\n".join(["V5,MLII", *rows]))
    default = read_recording(path, 360)
    assert (default.lead, any("--lead" in note for note in default.notes)) == ("MLII", True)
    assert np.allclose(read_recording(path, 360, "v5").signal_mv, 2 * ecg_mv)
    with pytest.raises(EcgError, match="no channel 'V1'; give --lead one of V5, MLII"):
        read_recording(path, 360, "V1")
    with pytest.raises(EcgError, match="--fs"):
        read_recording(path)


def test_a_row_of_totals_is_no_interval(rr_ms, tmp_path):
    rows = [f"{number},{ms}" for number, ms in enumerate(rr_ms)]
    (path := tmp_path / "rr.csv").write_text("\n".join(["beat,RR", *rows, "Mean,950"]))
    assert np.allclose(read_recording(path).rr_s, rr_ms / 1000)


def test_raw_counts_are_not_passed_off_as_millivolts(ecg_mv, tmp_path):
    np.savetxt(path := tmp_path / "adc.txt", 1024 + 200 * ecg_mv, "%d")
    read = read_recording(path, 360)
    assert (read.kind, read.calibrated) == ("ecg", False)
    assert np.corrcoef(read.signal_mv, ecg_mv)[0, 1] > 0.999


def test_channels_that_share_a_name_are_offered_by_their_numbers(ecg_mv, tmp_path):
    rows = [f"{mv},{2 * mv:.3f},{mv}" for mv in ecg_mv]
    (path := tmp_path / "three.csv").write_text("\n".join(["ECG,ECG,V5", *rows]))
    with pytest.raises(EcgError, match=r"one of 1 \(ECG\), 2 \(ECG\), V5,"):
        read_recording(path, 360, "V1")
    assert np.allclose(read_recording(path, 360, "2").signal_mv, 2 * ecg_mv)
