"""The beat classifier that ships: from a detector's marks in any one lead to their classes."""

from typing import Any

import numpy as np
import pandas as pd

from ecglib.models import dense, forest
from ecglib.papers.belguermi.our_beat_strip import Strip
from ecglib.papers.belguermi.our_context import context_features
from ecglib.papers.belguermi.our_features import _look_alikes, beat_features
from ecglib.papers.belguermi.our_found_beats import FEWEST_BEATS, Found, mark_features
from ecglib.papers.belguermi.our_probabilities import CLASSES

FALSE, SPOILT = "", "?"  # in place of a class: no beat at all, and one whose shape is hidden
ODDS = (0.3, 1, 0.7, 1)  # of each of ``CLASSES``: F and S are commoner in training than in life

_SURELY_FALSE = 0.7  # dropping a true beat would make a pause, so doubt leaves it as spoilt
_S, _V = CLASSES.index("S"), CLASSES.index("V")


def classify(stored: dict[str, Any], found: Found, af_chance: np.ndarray) -> np.ndarray:
    """The class of each mark. ``af_chance`` is the probability of fibrillation at each."""
    if len(found) < FEWEST_BEATS:
        return np.full(len(found), SPOILT)
    marks = mark_features(found.strip)
    false, sound, _ = dense.probabilities(stored["gate"], marks).T
    said = np.where((false > _SURELY_FALSE) | _faint(marks), FALSE, SPOILT)
    if (true := said != FALSE).sum() >= FEWEST_BEATS:
        chances = class_chances(stored, found[true].strip, af_chance[true], marks[true])
        said[true] = np.where(sound[true] > 0.5, likeliest(chances), SPOILT)
    return said


def _faint(marks: pd.DataFrame) -> np.ndarray:
    """Small, shapeless marks among clear beats. A detector makes them while it waits for a beat."""
    steepness = np.exp(marks["mark.steepness"] - marks["mark.usual_steepness"])
    stands_out = (marks["mark.likeness"] < 0.7) & (marks["mark.nearby_likeness"] > 0.9)
    return ((steepness < 0.4) & stands_out & (marks["mark.twin"] > -1.2)).to_numpy()


def class_chances(
    stored: dict[str, Any], strip: Strip, af_chance: np.ndarray, marks: pd.DataFrame | None = None
) -> np.ndarray:
    """How strongly each beat speaks for each of ``CLASSES``."""
    features = all_features(strip, marks)
    of_networks = np.mean([dense.probabilities(one, features) for one in stored["networks"]], 0)
    chances = (of_networks + forest.probabilities(stored["forest"], features)) / 2
    # Beats of one shape begin in one place, so each shares its doubt about V with its look-alikes.
    own = chances[:, _V].copy()
    shared = (own + own[_look_alikes(strip.waves_mv[:, 24:66:2])[1]].mean(axis=1)) / 2
    chances *= ((1 - shared) / (1 - own + 1e-9))[:, np.newaxis]
    chances[:, _V] = shared
    chances[:, _S] *= 1 - af_chance  # in fibrillation any beat may come early, and counts as N
    return chances * ODDS


def likeliest(chances: np.ndarray) -> np.ndarray:
    """The name of each row's class."""
    return np.array(CLASSES)[chances.argmax(axis=1)]


def all_features(strip: Strip, marks: pd.DataFrame | None = None) -> pd.DataFrame:
    """One row a beat. ``marks`` is for beats that were described among false ones."""
    marks = mark_features(strip) if marks is None else marks.reset_index(drop=True)
    return pd.concat([marks, beat_features(strip), context_features(strip)], axis=1)
