"""Draws the ECG of the front page again: `python tests/pictures.py`."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from ecglib import Source
from ecglib.plots.style import INK, RED, use_style

START_S, SECONDS = 4.2, 4.8

if __name__ == "__main__":
    ecg, (beats,) = Source().ecg("mitdb", "119", 20), Source().beats("mitdb", ["119"])
    time_s, lead = np.arange(len(ecg.signal_mv)) / ecg.fs - START_S, ecg.signal_mv[:, 0]
    use_style()
    figure, axes = plt.subplots(figsize=(7.6, 2.1))
    axes.plot(time_s, lead - np.median(lead), color=INK, linewidth=1.4)
    axes.set(xlim=(0, SECONDS), ylim=(-1.7, 3.1))
    for at in np.arange(0, SECONDS + 0.1, 0.2):  # the large squares of ECG paper
        axes.axvline(at, color="#f3cfc8", linewidth=0.6, zorder=0)
    for at in np.arange(-1.5, 3.1, 0.5):
        axes.axhline(at, color="#f3cfc8", linewidth=0.6, zorder=0)
    for at, symbol in zip(beats.time_s - START_S, beats.symbols, strict=True):
        if 0 < at < SECONDS and symbol == "N":
            axes.text(at, -1.2, "normal", color=INK, size=15, ha="center")
        elif 0 < at < SECONDS:
            axes.text(at + 0.08, 2.35, "premature", color=RED, size=15)
    axes.set_axis_off()
    path = Path(__file__).parents[1] / "book/_static/ecg.png"
    figure.savefig(path, dpi=130, metadata={"Software": None})
