"""Pictures that set papers, or representations, side by side."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ecglib.evaluation.intervals import Estimate
from ecglib.plots.style import BLUE, GREEN, INK, MARKERS, RED, panels


def findings(by_title: Mapping[str, tuple[Mapping[str, Estimate], str]]) -> Figure:
    """A panel for each paper, and in it a line for each stage. A remark is about the last."""
    figure, axes = panels(len(by_title), 1, 1.3 * len(by_title), sharex=True)
    for panel, (title, (stages, remark)) in zip(axes, by_title.items(), strict=True):
        looks = zip(stages.values(), (INK, BLUE, RED, GREEN), MARKERS, strict=False)
        for line, (score, colour, marker) in enumerate(looks):
            panel.hlines(line, score.low, score.high, color=colour, linewidth=2)
            panel.plot(score.value, line, marker, color=colour, markersize=6)
            panel.text(score.high + 0.015, line, f"{score.value:.2f}", va="center", size=9)
        panel.text(score.low - 0.015, line, remark, ha="right", va="center", size=9, style="italic")
        panel.set_yticks(range(len(stages)), list(stages))
        panel.set_title(title, weight="bold")
        panel.set(xlim=(0, 1.08), ylim=(len(stages) - 0.4, -0.6))
        panel.grid(axis="x", color="0.9")
    axes[-1].set_xlabel("score (1 is perfect), with its 95% interval")
    return figure


def views(
    lead_mv: np.ndarray, fs: float, rr_s: np.ndarray, image: np.ndarray, features: pd.Series
) -> Figure:
    """One recording as samples, as intervals, as an image, and as HARPER's Fourier bands."""
    figure, axes = panels(2, 2, 4.4)
    axes[0].plot(np.arange(len(lead_mv)) / fs, lead_mv, color=INK, linewidth=0.7)
    axes[0].set(title="raw samples", xlabel="time (s)", ylabel="voltage (mV)")
    axes[1].plot(np.arange(len(rr_s)) + 1, rr_s, "o-")
    axes[1].set(title="RR series", xlabel="interval", ylabel="length (s)", ylim=(0, None))
    axes[2].imshow(image, origin="lower", aspect="auto", extent=(-0.55, 0.55, 0, 60))
    axes[2].set(title="Stockwell image", xlabel="time from the R peak (s)", ylabel="frequency (Hz)")
    bands = features.filter(like="fft.")
    axes[3].bar(2 * np.arange(len(bands)) + 1, bands, width=1.6)
    axes[3].set(title="32 of HARPER's features", xlabel="frequency (Hz)", ylabel="magnitude (mV)")
    return figure


def shaded_table(table: pd.DataFrame, low: float, high: float) -> Figure:
    """A table of scores, with higher ones darker."""
    figure, (axes,) = panels(height=1.1 + 0.38 * len(table))
    axes.imshow(table, cmap="Blues", vmin=low, vmax=high, aspect="auto")
    for (row, column), value in np.ndenumerate(table.to_numpy()):
        colour = "white" if value > low + 0.55 * (high - low) else INK
        axes.text(column, row, f"{value:.2f}", ha="center", va="center", color=colour)
    axes.set_xticks(range(table.shape[1]), [name.replace(" ", "\n") for name in table.columns])
    axes.set_yticks(range(len(table)), table.index)
    axes.xaxis.tick_top()
    return figure
