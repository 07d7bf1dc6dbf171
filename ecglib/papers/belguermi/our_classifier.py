"""A classifier of beats that asks two questions, as a reader of ECGs does."""

import warnings
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, ClassifierMixin, clone
from sklearn.ensemble import ExtraTreesClassifier, HistGradientBoostingClassifier, VotingClassifier
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ecglib.models import forest
from ecglib.papers.belguermi.our_probabilities import CLASSES, combine


def committee(trees: int = 200, seed: int = 0) -> VotingClassifier:
    """The mean of three unlike learners: boosted trees, randomised trees and a small network."""
    boosted = HistGradientBoostingClassifier(
        learning_rate=0.15,
        max_iter=60,
        max_depth=4,
        max_features=0.3,
        max_bins=63,
        l2_regularization=5,
        early_stopping=False,
        random_state=seed,
    )
    network = MLPClassifier(
        (64,), alpha=0.3, max_iter=20, learning_rate_init=0.003, random_state=seed
    )
    members = {
        "boosted": boosted,
        "forest": large_forest(trees, seed),
        "network": make_pipeline(StandardScaler(), network),
    }
    return VotingClassifier(list(members.items()), voting="soft")


def large_forest(trees: int = 200, seed: int = 0) -> ExtraTreesClassifier:
    """A vote among deep trees, whose thresholds are drawn at random."""
    return ExtraTreesClassifier(trees, min_samples_leaf=2, random_state=seed)


def small_forest(seed: int = 0) -> ExtraTreesClassifier:
    """A learner that is small enough to ship."""
    return ExtraTreesClassifier(30, max_leaf_nodes=250, max_features=0.3, random_state=seed)


class TwoQuestions(ClassifierMixin, BaseEstimator):
    """Did the beat start in the ventricles, wholly (V) or partly (F)? If not, is it S or N?

    ``first`` and ``second`` are the learners for the two. ``columns`` names the features in
    ``X``, and only those of ``families`` are used. The second question does not see the QRS
    complex, which is much the same in N and S, and mostly tells which person it is.
    """

    def __init__(
        self,
        first: Any,
        second: Any,
        columns: tuple[str, ...],
        families: tuple[str, ...] = ("timing", "shape", "p_wave", "peers"),
    ) -> None:
        self.first = first
        self.second = second
        self.columns = columns
        self.families = families

    def fit(self, X: np.ndarray, y: np.ndarray) -> Self:
        """Learn from features and AAMI classes."""
        if missing := set(CLASSES) - set(y):
            raise ValueError(
                f"Training needs beats of all four classes, but has no {min(missing)}."
            )
        names, above = pd.Index(self.columns), np.isin(y, ("N", "S"))
        self.for_first_ = names.str.startswith(self.families)
        self.for_second_ = self.for_first_ & ~names.str.startswith(("shape", "peers.qrs"))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # the network stops early by design
            self.ventricular_ = clone(self.first).fit(
                X[:, self.for_first_], np.where(above, "N", y)
            )
            self.atrial_ = clone(self.second).fit(X[above][:, self.for_second_], y[above])
        self.classes_ = np.array(CLASSES)
        return self

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        """The probability of F, N, S and V for each beat."""
        return combine(
            self.ventricular_.predict_proba(X[:, self.for_first_]),
            self.atrial_.predict_proba(X[:, self.for_second_]),
        )

    def predict(self, X: np.ndarray) -> np.ndarray:
        """The likeliest class of each beat."""
        return self.classes_[self.predict_proba(X).argmax(axis=1)]

    def to_json(self) -> dict[str, Any]:
        """A fitted model whose learners are forests, as plain numbers."""
        names = pd.Index(self.columns)
        return {
            "ventricular": forest.to_nodes(self.ventricular_, names[self.for_first_]),
            "atrial": forest.to_nodes(self.atrial_, names[self.for_second_]),
        }
