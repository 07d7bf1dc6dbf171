"""Pictures of windows of one lead, their features, and scores over many windows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ecglib.papers.rosa.our_features import AFTER, BEFORE
from ecglib.papers.rosa.windows import FS
from ecglib.plots.style import BLUE, GREY, INK, LINES, MARKERS, ORANGE, RED, panels


def levels(details: Sequence[np.ndarray], energies: np.ndarray) -> Figure:
    """The first four seconds of some levels of a MODWT, and every level's share of the energy."""
    figure, (left, right) = panels(1, 2, 3.4, width_ratios=(3, 2))
    step = max(np.ptp(detail[: 4 * FS]) for detail in details)
    for number, detail in enumerate(details):
        left.plot(np.arange(4 * FS) / FS, detail[: 4 * FS] - number * step, color=INK, lw=0.8)
    bands = [f"{n}: {FS / 2 ** (n + 1):g}–{FS / 2**n:g} Hz" for n in range(1, len(details) + 1)]
    left.set_yticks(-step * np.arange(len(details)), bands)
    left.set(xlabel="time (s)", ylabel=f"level ({step:.1f} mV apart)")
    right.bar(np.arange(1, len(energies) + 1), energies / energies.sum(), color=BLUE)
    right.set(xlabel="level", ylabel="share of the energy", xticks=(1, 5, 10, 15))
    return figure


def spectrum(window: np.ndarray, curves: dict[str, tuple[np.ndarray, np.ndarray]]) -> Figure:
    """The magnitude of a window's Fourier transform, under summaries given as (Hz, magnitude)."""
    figure, (axes,) = panels()
    hz = np.fft.rfftfreq(len(window), 1 / FS)
    axes.semilogy(hz[1:], np.abs(np.fft.rfft(window))[1:], color="#cccccc", lw=0.6, label="FFT")
    for number, (title, curve) in enumerate(curves.items()):
        axes.plot(*curve, LINES[number], linewidth=2, label=title)
    axes.set(xlabel="frequency (Hz)", ylabel="strength (mV, summed)")
    axes.legend()
    return figure


def leaders(window: np.ndarray, by_scale: Sequence[np.ndarray], first: int) -> Figure:
    """Four seconds with their leaders at one scale, and how log-leaders change with the scale."""
    figure, (trace, mean, variance) = panels(1, 3, 2.7, width_ratios=(2, 1, 1))
    trace.plot(np.arange(4 * FS) / FS, window[: 4 * FS], color=GREY, lw=0.8, label="ECG")
    time_s = (np.arange(len(by_scale[first - 1])) + 3.5) * 2**first / FS
    trace.step(time_s, by_scale[first - 1], where="mid", color=BLUE, label=f"leaders, j = {first}")
    trace.set(xlabel="time (s)", ylabel="voltage (mV)", xlim=(0, 4))
    scales = np.arange(first, len(by_scale) + 1)
    for panel, measure, title in ((mean, np.mean, "mean"), (variance, np.var, "variance")):
        values = [measure(np.log(at_scale)) for at_scale in by_scale[first - 1 :]]
        panel.plot(scales, values, "o", color=BLUE)
        panel.plot(scales, np.polyval(np.polyfit(scales, values, 1), scales), color=ORANGE)
        panel.set(xlabel="scale j", ylabel=f"{title} of log leaders", xticks=scales)
    figure.legend(loc="outside upper left", ncols=2)
    return figure


def by_length(curves: dict[str, dict[str, Sequence[float]]], seconds: Sequence[Any]) -> Figure:
    """A panel for each of up to eight pipelines, with a line for each source of its scores."""
    figure, axes = panels(2, 4, 4.2, sharey=True)
    ticks = [str(length) for length in seconds]
    for panel, (title, by_source) in zip(axes, curves.items(), strict=False):
        for number, (source, scores) in enumerate(by_source.items()):
            panel.plot(ticks, scores, LINES[number], marker=MARKERS[number], ms=4, label=source)
        panel.set_title(title)
        panel.tick_params("x", labelrotation=90)
    for spare in axes[len(curves) :]:
        spare.set_axis_off()
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    figure.supxlabel("window (s)", size="medium")
    figure.supylabel("weighted F1", size="medium")
    return figure


def boxes(scores: dict[str, dict[str, Any]]) -> Figure:
    """A panel for each measure, with a box for each length of window."""
    figure, axes = panels(2, len(scores) // 2, 4.4, sharex=True, sharey=True)
    for panel, (measure, by_length) in zip(axes, scores.items(), strict=True):
        panel.boxplot(list(by_length.values()), flierprops={"markersize": 3}, manage_ticks=False)
        panel.set_xticks(range(1, len(by_length) + 1), list(by_length))
        panel.set_ylabel(measure)
    figure.supxlabel("window (s)", size="medium")
    return figure


def class_spectra(bands: np.ndarray, labels: np.ndarray) -> Figure:
    """Each class's median spectrum, and the middle half of its windows."""
    figure, (axes,) = panels()
    hz = (np.arange(bands.shape[1]) + 0.5) * FS / 2 / bands.shape[1]
    for number, label in enumerate(np.unique(labels)):
        low, middle, high = np.percentile(bands[labels == label], (25, 50, 75), axis=0)
        axes.semilogy(hz, middle, LINES[number], label=label)
        axes.fill_between(hz, low, high, alpha=0.2)
    axes.set(xlabel="frequency (Hz)", ylabel="strength (mV, summed)")
    axes.legend()
    return figure


def importances(by_feature: pd.Series) -> Figure:
    """A bar for each of HARPER's features, with a panel for each family."""
    axis_labels = {"modwt": "MODWT level", "ar": "AR lag", "leaders": "leaders", "fft": "FFT (Hz)"}
    figure, axes = panels(1, 4, 2.6, sharey=True, width_ratios=(16, 16, 9, 32))
    for panel, (family, title) in zip(axes, axis_labels.items(), strict=True):
        part, step = by_feature.filter(regex=f"^{family}"), 2 if family == "fft" else 1
        panel.bar(step * np.arange(1, len(part) + 1) - (step - 1), part, 0.8 * step, color=BLUE)
        panel.set_xlabel(title)
    axes[2].set_xticks((1, 2, 3), ("c1", "c2", "Δh"))
    axes[0].set_ylabel("share of the importance")
    return figure


def declines(curves: dict[str, dict[str, Sequence[float]]], ticks: Sequence[str]) -> Figure:
    """A panel for each model, with a line for each kind of noise."""
    figure, axes = panels(1, len(curves), 3.1, sharey=True)
    for panel, (title, by_noise) in zip(axes, curves.items(), strict=True):
        for number, (noise, scores) in enumerate(by_noise.items()):
            panel.plot(ticks, scores, LINES[number], marker=MARKERS[number], label=noise)
        panel.set(title=title, xlabel="signal-to-noise ratio (dB)", ylim=(0, 1))
    axes[0].set_ylabel("macro F1")
    axes[0].legend(loc="lower left")
    return figure


def found_beats(window: np.ndarray, places: np.ndarray, beats: np.ndarray) -> Figure:
    """Ten seconds with the beats that were found, and all the beats over their median."""
    figure, (trace, stack) = panels(1, 2, 2.8, sharey=True, width_ratios=(5, 2))
    trace.plot(np.arange(len(window)) / FS, window, color=INK, linewidth=0.8)
    trace.plot(places / FS, np.full(len(places), 1.1 * window.max()), "v", color=RED)
    trace.set(xlabel="time (s)", ylabel="voltage (mV)", xlim=(0, 10))
    time_ms = np.arange(-BEFORE, AFTER + 1) / FS * 1000
    stack.plot(time_ms, beats.T, color=GREY, linewidth=0.5, alpha=0.5)
    stack.plot(time_ms, np.median(beats, axis=0), color=BLUE, linewidth=2)
    stack.set_xlabel("time from R (ms)")
    return figure
