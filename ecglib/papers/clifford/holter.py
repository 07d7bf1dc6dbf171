"""Half minutes of annotated Holter records, in the classes of the hand-held recordings."""

import numpy as np

from ecglib.data.records import Beats
from ecglib.papers.clifford.excerpts import WINDOW_S

_MOMENTS = 60  # at which a window's rhythm is looked up
_NORMAL_BPM = (50, 100)


def holter_classes(beats: Beats, starts_s: np.ndarray) -> np.ndarray:
    """The class "af" if that fills most of a window, "normal" if nothing is amiss, or "other"."""
    classes = []
    for start_s in starts_s:
        rhythms = beats.rhythm_at(start_s + WINDOW_S * (np.arange(_MOMENTS) + 0.5) / _MOMENTS)
        symbols = beats.symbols[(beats.time_s >= start_s) & (beats.time_s < start_s + WINDOW_S)]
        at_rest = _NORMAL_BPM[0] <= 60 * len(symbols) / WINDOW_S <= _NORMAL_BPM[1]
        plain = at_rest and (rhythms == "N").all() and (symbols == "N").all()
        classes.append("af" if np.mean(rhythms == "AFIB") > 0.5 else "normal" if plain else "other")
    return np.array(classes)
