"""Pictures that set papers, or representations, side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass
from textwrap import fill, wrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ecglib._released.forwards import moved_names
from ecglib.evaluation.intervals import Estimate
from ecglib.plots.style import BLUE, GREEN, GREY, INK, _with_legend, panels

_NARROW = 4.9  # inches, so that the front page can be read on a phone
_LOOKS = {  # a marker, its colour and its size
    "the paper": ("o", INK, 10),
    "our rebuild": ("s", BLUE, 5),
    "our model": ("^", GREEN, 7),
    "trivial baseline": ("x", GREY, 6),
}


@dataclass(frozen=True)
class Track:
    """A few scores on one line, by whose they are, and what is to be said of them."""

    title: str
    scores: dict[str, Estimate]
    remark: str

    def __str__(self) -> str:
        scores = ", ".join(f"{whose} {score.value:.3f}" for whose, score in self.scores.items())
        return f"{self.title}: {scores} ({self.remark})"


def tracks(by_title: Mapping[str, Sequence[Track]]) -> Figure:
    """Groups of tracks, on one scale that ends at a perfect score."""
    figure, (axes,) = panels()
    across, line = {"transform": axes.get_yaxis_transform(), "size": 10}, 0.0
    for title, group in by_title.items():
        for words in wrap(title, 44):
            axes.text(0, line, words, weight="bold", **across)
            line += 0.4
        for track in group:
            axes.text(0, line, track.title, **across)
            line += 0.35 * (len(track.title + track.remark) > 52)  # or the two would collide
            axes.text(1, line, track.remark, ha="right", style="italic", **across)
            _draw_scores(axes, line + 0.3, track.scores)
            axes.axhline(line + 0.55, color="0.88", linewidth=0.6)
            line += 0.95
        line += 0.2
    figure.set_size_inches(4.2, 0.9 + 0.52 * line)
    least = min(s.value for group in by_title.values() for t in group for s in t.scores.values())
    axes.set(xlim=(min(least, 0) - 0.22, 1.24), ylim=(line - 0.4, -0.4), yticks=[])
    axes.set(xlabel="score (1 is perfect), and 95% interval", xticks=np.arange(5) / 4)
    axes.spines["left"].set_visible(False)
    marks = {mark.get_label(): mark for mark in axes.lines if mark.get_label() in _LOOKS}
    return _with_legend(figure, 2 if len(marks) == 4 else 3, marks.values(), marks)


def in_words(by_title: Mapping[str, Sequence[Track]]) -> str:
    """All that ``tracks`` draws, for a reader who cannot see it."""
    return " ".join(f"{title}. {'; '.join(map(str, group))}." for title, group in by_title.items())


def _draw_scores(axes: Axes, line: float, scores: Mapping[str, Estimate]) -> None:
    """The highest has its number on the right, and the lowest on the left if there is room."""
    for whose, score in scores.items():
        marker, colour, size = _LOOKS[whose]
        inside = "none" if marker == "o" else colour
        axes.plot(score.value, line, marker, color=colour, ms=size, mfc=inside, label=whose)
    ranked = sorted(scores.keys() - {"trivial baseline"}, key=lambda w: (-scores[w].value, w))
    ends = [end for whose in ranked for end in astuple(scores[whose]) if not np.isnan(end)]
    blind = scores["trivial baseline"].value if "trivial baseline" in scores else -np.inf
    sides = [(max(ends) + 0.04, "left"), (min(ends) - 0.04, "right")]
    if len(ranked) > 1 and min(ends) - 0.22 < blind < min(ends):  # the number would seem its own
        sides = [(max(ends) + 0.24, "left"), (max(ends) + 0.04, "left")]
    for whose, (place, side) in zip(ranked, sides, strict=False):
        score, colour = scores[whose], _LOOKS[whose][1]
        axes.hlines(line, score.low, score.high, color=colour, linewidth=2, alpha=0.5)
        axes.text(place, line, f"{score.value:.3f}", ha=side, va="center", color=colour)


def contests(by_title: Mapping[str, Any]) -> Figure:
    """For each ``Contest``: its three scores, and beside them our lead with its interval."""
    figure, (left, right) = panels(1, 2, 1 + 0.7 * len(by_title), sharey=True, width_ratios=(3, 2))
    figure.set_figwidth(_NARROW)
    looks = (("x", GREY), ("s", BLUE), ("^", GREEN))
    for line, contest in enumerate(by_title.values()):
        for score, (marker, colour) in zip(contest.scores.values(), looks, strict=True):
            left.plot(score.value, line, marker, color=colour, markersize=7)
        right.hlines(line, contest.lead.low, contest.lead.high, color=INK, linewidth=2)
        right.plot(contest.lead.value, line, "o", color=INK, markersize=5)
    right.axvline(0, color=GREY, linewidth=0.8)
    labels = ["\n".join(fill(part, 22) for part in title.split(": ")) for title in by_title]
    left.set_yticks(range(len(by_title)), labels)
    left.set(xlabel="score on\nnew people", xlim=(-0.08, 1), ylim=(len(by_title) - 0.5, -0.5))
    left.grid(axis="y", color="0.9")
    right.set_xlabel("ours less theirs,\nand 95% interval")
    return _with_legend(figure, 3, left.lines[:3], list(contest.scores))


def views(
    lead_mv: np.ndarray, fs: float, rr_s: np.ndarray, image: np.ndarray, features: pd.Series
) -> Figure:
    """One recording as samples, as intervals, as an image, and as its Fourier bands."""
    figure, axes = panels(2, 2, 4.4)
    axes[0].plot(np.arange(len(lead_mv)) / fs, lead_mv, color=INK, linewidth=0.7)
    axes[0].set(title="raw samples", xlabel="time (s)", ylabel="voltage (mV)")
    axes[1].plot(np.arange(len(rr_s)) + 1, rr_s, "o-")
    axes[1].set(title="RR series", xlabel="interval", ylabel="length (s)", ylim=(0, None))
    axes[2].imshow(image, origin="lower", aspect="auto", extent=(-0.55, 0.55, 0, 60))
    axes[2].set(title="Stockwell image", xlabel="time from the R peak (s)", ylabel="frequency (Hz)")
    bands = features.filter(like="fft.")
    axes[3].bar(2 * np.arange(len(bands)) + 1, bands, width=1.6)
    axes[3].set(title="32 Fourier bands", xlabel="frequency (Hz)", ylabel="magnitude (mV)")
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


__getattr__ = moved_names(globals())
