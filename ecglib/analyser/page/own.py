"""A reader's own recording in a notebook: its findings and its pictures."""

import numpy as np
from matplotlib.figure import Figure

from ecglib.analyser.page import _findings
from ecglib.analyser.summary import Analysis
from ecglib.plots.style import BLUE, INK, RED, panels


def in_words(found: Analysis) -> list[str]:
    """The sentences with which ``ecgbook report`` begins."""
    return _findings.in_words(found)


def marked(signal_mv: np.ndarray, fs: float, time_s: np.ndarray, classes: np.ndarray) -> Figure:
    """Ten seconds around the first odd beat, or else the first, with their classes."""
    figure, (axes,) = panels(height=2.6)
    first = max(round((time_s[np.isin(classes, list("SVF")).argmax()] - 2) * fs), 0)
    part = signal_mv[first : first + round(10 * fs)]
    axes.plot((first + np.arange(len(part))) / fs, part, color=INK, linewidth=0.8)
    shown, top = np.abs(time_s - first / fs - 5) < 5, axes.get_xaxis_transform()
    for at_s, label in zip(time_s[shown], classes[shown], strict=True):
        colour = RED if label in "SVF" else BLUE
        axes.text(at_s, 1, label, transform=top, ha="center", color=colour, weight="bold")
    axes.set(xlabel="time (s)", ylabel="voltage (mV)")
    return figure


def intervals(time_s: np.ndarray, rr_s: np.ndarray) -> Figure:
    """RR intervals over time, and their Poincaré plot. A triangle lies off the scale."""
    figure, (left, right) = panels(1, 2, width_ratios=[2, 1], sharey=True)
    left.plot(time_s / 60, 1000 * rr_s, ".", markersize=3)
    left.set(xlabel="time (minutes)", ylabel="interval (ms)")
    right.plot(1000 * rr_s[:-1], 1000 * rr_s[1:], ".", markersize=3)
    limits = np.nanpercentile(1000 * rr_s, [1, 99]) + np.array([-100, 100])
    for edge, marker, beyond in zip(limits, "v^", (np.less, np.greater), strict=True):
        off = beyond(1000 * rr_s, edge)  # a missed beat must not vanish off the scale
        left.plot(time_s[off] / 60, np.full(off.sum(), edge), marker, color=RED, clip_on=False)
    right.set(xlabel="the interval before (ms)", xlim=limits, ylim=limits)
    return figure
