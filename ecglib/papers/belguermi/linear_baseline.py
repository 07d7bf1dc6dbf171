"""A simple rival for any classifier of beats, in the manner of de Chazal et al. (2004).

It is a linear model on a beat's intervals and its shape in one lead. It is no rebuild of theirs.
Its features and odds were the best of 32 settings in cross-validation over the people of DS1.
"""

from typing import Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ecglib.papers.belguermi.our_beat_strip import Strip

# Training weights the classes equally. These give back some of N's commonness, and of F's rarity.
ODDS = {"N": 3, "S": 1, "V": 1, "F": 0.1}
_LONGEST_RATIO = 2  # a longer pause says no more


def plain_features(strip: Strip) -> np.ndarray:
    """A row a beat: four ratios of intervals, and how far each sample is from the median beat."""
    rr = pd.Series(strip.rr_s / strip.rr_s.mean())
    nearby = rr.rolling(11, min_periods=1, center=True).mean()
    ratios = np.column_stack([rr, rr.shift(-1).ffill(), nearby, rr / nearby])
    samples = np.hstack([strip.part("qrs")[:, ::2, 0], strip.part("t")[:, ::4, 0]])
    usual = np.median(samples, axis=0)
    return np.hstack([ratios.clip(max=_LONGEST_RATIO), np.abs(samples - usual) / np.ptp(usual)])


class LinearBaseline(ClassifierMixin, BaseEstimator):
    """A logistic regression on ``plain_features``, whose answers are weighted by ``ODDS``."""

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        """Learn from features and AAMI classes."""
        regression = LogisticRegression(C=0.01, class_weight="balanced", max_iter=1000)
        self.model_ = make_pipeline(StandardScaler(), regression).fit(X, y)
        self.classes_ = self.model_.classes_
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        """The probability of each of ``classes_``, for each beat."""
        odds = self.model_.predict_proba(X) * [ODDS[label] for label in self.classes_]
        return odds / odds.sum(axis=1, keepdims=True)

    def predict(self, X: np.ndarray) -> np.ndarray:
        """The likeliest class of each beat."""
        return self.classes_[self.predict_proba(X).argmax(axis=1)]
