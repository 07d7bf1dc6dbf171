"""Pictures of RR intervals."""

import numpy as np
from matplotlib.figure import Figure

from ecglib.data.records import Beats
from ecglib.plots.style import panels

DOT = {"linestyle": "", "marker": ".", "markeredgewidth": 0}


def days(recordings: dict[str, Beats]) -> Figure:
    """Every interval of each recording, against the time since it began."""
    figure, axes = panels(len(recordings), 1, 0.9 + 1.5 * len(recordings), sharex=True)
    for panel, (title, beats) in zip(axes, recordings.items(), strict=True):
        panel.plot(beats.time_s[1:] / 3600, beats.rr_ms, markersize=1.5, alpha=0.3, **DOT)
        panel.set(title=title, ylabel="RR (ms)", ylim=(250, 1450))
    axes[-1].set_xlabel("time (hours)")
    return figure


def series(rows: dict[str, np.ndarray], unit: str = "RR (ms)") -> Figure:
    """Short series of intervals, one panel each, on one scale."""
    figure, axes = panels(len(rows), 1, 0.9 + 1.15 * len(rows), sharex=True, sharey=True)
    for panel, (title, row) in zip(axes, rows.items(), strict=True):
        panel.plot(row, marker="." if len(row) <= 150 else "", linewidth=0.8)
        panel.set(title=title, ylabel=unit)
    axes[-1].set_xlabel("interval number")
    return figure


def poincare(rows_ms: dict[str, np.ndarray]) -> Figure:
    """Each interval against the next, one panel a series."""
    figure, axes = panels(1, len(rows_ms), 3.6, sharex=True, sharey=True)
    for panel, (title, rr_ms) in zip(axes, rows_ms.items(), strict=True):
        panel.plot(rr_ms[:-1], rr_ms[1:], markersize=5, alpha=0.4, **DOT)
        panel.set(title=title, xlabel="this interval (ms)", aspect="equal")
        panel.set(xlim=(300, 1500), ylim=(300, 1500))
    axes[0].set_ylabel("next interval (ms)")
    return figure
