"""Joining the beat classifier's two answers. The shipped model needs no more than this."""

from typing import Any

import numpy as np
import pandas as pd

from ecglib.models import forest

CLASSES = ("F", "N", "S", "V")
FUSION_ODDS, ATRIAL_ODDS = 0.5, 0.5  # both classes are far commoner in training than in life


def stored_probabilities(stored: dict[str, Any], features: pd.DataFrame) -> np.ndarray:
    """What the model behind ``TwoQuestions.to_json`` says of each beat."""
    return combine(*(forest.probabilities(stored[q], features) for q in ("ventricular", "atrial")))


def combine(ventricular: np.ndarray, atrial: np.ndarray) -> np.ndarray:
    """The probabilities of ``CLASSES``, from those of F, N and V, and of N and S."""
    fusion, neither, wholly = ventricular.T
    normal, early = (atrial * [1, ATRIAL_ODDS]).T
    share = early / (normal + early)
    odds = np.column_stack([FUSION_ODDS * fusion, neither * (1 - share), neither * share, wholly])
    return odds / odds.sum(axis=1, keepdims=True)
