"""Our classifier of windows: first heart failure or not, then arrhythmia or normal."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, clone
from sklearn.compose import ColumnTransformer
from sklearn.ensemble import ExtraTreesClassifier, VotingClassifier
from sklearn.kernel_approximation import Nystroem
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler

from ecglib.papers.rosa.features import yule_walker
from ecglib.papers.rosa.our_features import heart_features

CLASSES = ("ARR", "CHF", "NSR")
QUIET = "quiet"  # a training label: from a patient with arrhythmia, but showing none


def our_features(windows: np.ndarray) -> pd.DataFrame:
    """``heart_features``, and the paper's autoregressive weights, whose names start with ar."""
    heart = heart_features(windows)
    weights = yule_walker(windows - windows.mean(axis=1, keepdims=True))
    return heart.join(pd.DataFrame(weights, columns=range(1, 17)).add_prefix("ar."))


def broad_forest(trees: int = 40, seed: int = 0) -> ExtraTreesClassifier:
    """Trees with large leaves, so that no leaf is just one person's few windows."""
    return ExtraTreesClassifier(
        trees,
        min_samples_leaf=10,
        max_features=0.4,
        bootstrap=True,
        max_samples=0.5,
        class_weight="balanced",
        random_state=seed,
    )


def three_views(columns: np.ndarray, trees: int = 40, seed: int = 0) -> Pipeline:
    """On the chosen columns, the mean of a forest, and a straight and a curved regression."""
    curved = Nystroem(gamma=0.01, n_components=200, random_state=seed)
    members = {
        "forest": broad_forest(trees, seed),
        "straight": LogisticRegression(C=0.01, class_weight="balanced"),
        "curved": make_pipeline(curved, LogisticRegression(C=0.3, class_weight="balanced")),
    }
    scaled = ColumnTransformer([("chosen", StandardScaler(), np.flatnonzero(columns))])
    return make_pipeline(scaled, VotingClassifier(list(members.items()), voting="soft"))


class FailureFirst(BaseEstimator):
    """Asks ``failure`` whether a window is CHF, and if not, ``normal`` whether it is NSR.

    Training rows labelled ``QUIET`` count as "not CHF", and are kept from the second question.
    """

    def __init__(self, failure: Any, normal: Any) -> None:
        self.failure = failure
        self.normal = normal

    def fit(self, X: np.ndarray, y: np.ndarray, people: np.ndarray | None = None) -> Self:
        """Give ``people`` when ``failure`` is a ``BestOf``, which holds its contest among them."""
        if people is None:
            self.failure_ = clone(self.failure).fit(X, y == "CHF")
        else:
            contest = clone(self.failure).fit(X, y == "CHF", people)
            self.failure_, self.choice_ = contest.model_, contest.choice_
        second = np.isin(y, ("ARR", "NSR"))
        self.normal_ = clone(self.normal).fit(X[second], y[second] == "NSR")
        self.classes_ = np.array(CLASSES)
        return self

    def predict_proba(self, X: np.ndarray, people: np.ndarray | None = None) -> np.ndarray:
        """One for the class that the two answers lead to, and zero for the others."""
        return (self.predict(X)[:, np.newaxis] == self.classes_).astype(float)

    def predict(self, X: np.ndarray) -> np.ndarray:
        """The class of each window."""
        return np.select([self.failure_.predict(X), self.normal_.predict(X)], ["CHF", "NSR"], "ARR")
