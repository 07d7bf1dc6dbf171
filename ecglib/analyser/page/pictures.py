"""The report's pictures, as coordinates for the SVG of ``page.html``.

Matplotlib would take longer to load than the whole analysis takes to run.
"""

import re
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from ecglib.analyser.page._findings import EVENTS, events
from ecglib.analyser.summary import Analysis
from ecglib.data.leads import LEADS
from ecglib.signal._faults import runs

ROW_S, MOST_ROWS, _MOST_EVENTS = 10, 6, 200
MM_PER_S, MM_PER_MV, ROW_MM = 25, 10, 36  # ECG paper
WIDTH, HEIGHT, MOST_POINTS = 600, 160, 1500  # with more points than that, the dots are finer
_DRAWN_HZ = 250
_FREE_MM = ROW_MM - 8  # between the letters above a trace and the time below it


def paper_rows(signal_mv: np.ndarray, fs: float, found: Analysis) -> list[dict[str, Any]]:
    """The first minute from just before the first beat, in rows of 10 s, measured in mm."""
    first_s = found.time_s[0] // ROW_S * ROW_S
    starts_s = np.arange(first_s, len(signal_mv) / fs - 0.5, ROW_S)[:MOST_ROWS]
    return [_row(signal_mv, fs, start_s, found) for start_s in starts_s]


def moment_rows(signal_mv: np.ndarray | None, fs: float, found: Analysis) -> list[dict[str, Any]]:
    """Each event, with a row from just before its start. Of too many, the longest of each kind."""
    longest_first = sorted(events(found), key=lambda event: -event[1].seconds)
    by_kind = ([e for e in longest_first if e[0] == title] for title, _ in EVENTS.values())
    chosen = list(filter(None, chain(*zip_longest(*by_kind))))[:_MOST_EVENTS]
    drawn = []
    for title, moment in sorted(chosen, key=lambda event: event[1].start_s):
        start_s = max(np.floor(moment.start_s - 1.5), 0)
        rows = [] if signal_mv is None else [_row(signal_mv, fs, start_s, found)]
        drawn.append({"title": title, "moment": moment, "rows": rows})
    return drawn


def _rows_around(signal_mv: Any, fs: float, found: Analysis, at_s: float) -> dict[str, Any]:
    """A row that holds a moment, and the rows before and after it."""
    starts_s = np.arange(max(at_s // 1 - 1.5 * ROW_S, 0), len(signal_mv) / fs - 0.5, ROW_S)[:3]
    return {"at_s": at_s, "rows": [_row(signal_mv, fs, start_s, found) for start_s in starts_s]}


def _lead_rows(twelve_mv: np.ndarray | None, fs: float) -> list[dict[str, Any]]:
    """A row for each of twelve leads, if there are such."""
    leads = () if twelve_mv is None else zip(LEADS, twelve_mv.T, strict=True)
    return [{"lead": name, "start_s": 0} | _trace(lead_mv, fs) for name, lead_mv in leads]


def rate_over_time(found: Analysis) -> dict[str, Any]:
    """The rate of every beat. An average would make bigeminy look steady."""
    bpm = 60 / found.rr_s
    limits = 10 * (np.nanmin(bpm) // 10 - 1), 10 * (np.nanmax(bpm) // 10 + 2)
    return _over_time(found.time_s[1:], bpm, limits, found, "beats a minute")


def fibrillation_over_time(found: Analysis) -> dict[str, Any]:
    """The probability of AF in each window."""
    windows = np.array([(w.start_s + w.seconds / 2, w.probability) for w in found.af_windows or ()])
    return _over_time(windows[:, 0], windows[:, 1], (0, 1), found, "probability of AF")


def poincare(found: Analysis) -> dict[str, Any]:
    """Each interval against the next."""
    rr_ms, labels = 1000 * found.rr_s, ("this interval (ms)", "the next (ms)")
    limits = 100 * (np.nanmin(found.rr_s) // 0.1), 100 * (np.nanmax(found.rr_s) // 0.1 + 1)
    return _chart(rr_ms[:-1], rr_ms[1:], limits, limits, (260, 260), labels)


def _row(signal_mv: np.ndarray, fs: float, start_s: float, found: Analysis) -> dict[str, Any]:
    def in_mm(spans_s: Any) -> list[list[float]]:
        spans = MM_PER_S * (np.reshape(spans_s, (-1, 2)) - start_s).clip(0, ROW_S)
        return spans[spans[:, 1] > spans[:, 0]].tolist()

    shown = slice(*np.searchsorted(found.time_s, (start_s, start_s + ROW_S)))
    beats_mm = MM_PER_S * (found.time_s[shown] - start_s)
    moments = (found.pauses or []) + (found.fast_runs or [])
    return _trace(signal_mv[round(start_s * fs) : round((start_s + ROW_S) * fs)], fs) | {
        "start_s": start_s,
        "measured": in_mm([(m.start_s, m.start_s + m.seconds) for m in moments]),
        "beats": list(zip(beats_mm, found.classes[shown], strict=True)),
        "faults": in_mm(found.faults_s),
    }


def _trace(part_mv: np.ndarray, fs: float) -> dict[str, Any]:
    """The line of one row. As on an ECG machine, the gain is halved until the line fits."""
    if not np.isfinite(part_mv).any():
        return {"path": "", "gain": MM_PER_MV}
    low, level, high = np.nanpercentile(part_mv.astype(float), [0, 50, 100])
    gain = MM_PER_MV / 2 ** np.ceil(np.log2(max(MM_PER_MV * (high - low) / _FREE_MM, 1)))
    # Of the samples that share a point, the one farthest out is drawn, so that no peak is lost.
    firsts = np.arange(0, len(part_mv), max(fs / _DRAWN_HZ, 1)).astype(int)
    tops, bottoms = np.fmax.reduceat(part_mv, firsts), np.fmin.reduceat(part_mv, firsts)
    drawn_mv = np.where(tops - level > level - bottoms, tops, bottoms).astype(float)
    x = MM_PER_S * np.arange(len(firsts)) / min(fs, _DRAWN_HZ)
    y = ROW_MM / 2 - gain * (drawn_mv - (low + high) / 2)
    points, path = np.column_stack([x.round(2), y.round(1)]), ""
    for first, end in runs(np.isfinite(y)):  # the pen lifts over a gap
        steps = np.diff(points[first:end], axis=0).round(2).ravel().tolist()
        path += "M{:g} {:g}l0 0 ".format(*points[first]) + " ".join(f"{s:g}" for s in steps)
    return {"path": re.sub(r"\b0(?=\.)| (?=-)", "", path), "gain": gain}


def _over_time(
    time_s: np.ndarray, values: np.ndarray, limits: tuple[float, float], found: Analysis, label: str
) -> dict[str, Any]:
    duration_s = found.duration_s
    unit, size = (
        ("h", 3600) if duration_s > 10_800 else ("min", 60) if duration_s > 180 else ("s", 1)
    )
    labels = f"time ({unit})", label
    return _chart(time_s / size, values, (0, duration_s / size), limits, (WIDTH, HEIGHT), labels)


def _chart(
    x: np.ndarray,
    y: np.ndarray,
    x_limits: tuple[float, float],
    y_limits: tuple[float, float],
    size: tuple[int, int],
    labels: tuple[str, str],
) -> dict[str, Any]:
    def across(values: np.ndarray) -> np.ndarray:
        return np.interp(values, x_limits, (0, size[0])).round(1)

    def down(values: np.ndarray) -> np.ndarray:
        return np.interp(values, y_limits, (size[1], 0)).round(1)

    known, x_ticks, y_ticks = np.isfinite(x + y), _ticks(*x_limits), _ticks(*y_limits)
    # Every point is drawn, but those that fall on one pixel share a dot.
    dots = np.unique(across(x[known]).round() + 1j * down(y[known]).round())
    return {
        "size": size,
        "labels": labels,
        "dots": "".join(f"M{dot.real:g} {dot.imag:g}h0" for dot in dots.tolist()),
        "dot_size": 4 if len(x) < MOST_POINTS else 2,
        "x_ticks": list(zip(across(x_ticks), x_ticks, strict=True)),
        "y_ticks": list(zip(down(y_ticks), y_ticks, strict=True)),
    }


def _ticks(low: float, high: float) -> np.ndarray:
    """Round values between two limits: seven at most."""
    steps = 10 ** np.floor(np.log10((high - low) / 6)) * np.array([1, 2, 5, 10])
    step = steps[np.argmax(steps >= (high - low) / 6)]
    return np.arange(np.ceil(low / step), high / step + 1e-9) * step
