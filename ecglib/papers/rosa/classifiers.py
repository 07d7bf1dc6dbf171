"""The seven pipelines of Rosa et al."""

from typing import Any, Self

import numpy as np
from imblearn.over_sampling import SMOTE
from imblearn.pipeline import Pipeline, make_pipeline
from sklearn.base import BaseEstimator
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier
from sklearn.feature_selection import SelectFromModel, SelectorMixin
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC
from sklearn.utils.validation import validate_data


class DropCorrelated(SelectorMixin, BaseEstimator):
    """Drops each feature whose correlation with an earlier, kept one is above ``limit`` in size."""

    def __init__(self, limit: float = 0.95) -> None:
        self.limit = limit

    def fit(self, X: np.ndarray, y: Any = None) -> Self:
        """Find the features to keep. A constant one is dropped too."""
        X = validate_data(self, X)
        self.kept_ = np.ptp(X, axis=0) > 0
        with np.errstate(invalid="ignore", divide="ignore"):
            alike = np.abs(np.corrcoef(X, rowvar=False)) > self.limit
        for column in range(X.shape[1]):
            self.kept_[column] &= not (alike[column, :column] & self.kept_[:column]).any()
        return self

    def _get_support_mask(self) -> np.ndarray:
        return self.kept_


class CertainSVM(SVC):
    """A support vector machine that gives its answer a probability of 1, as folds expect one."""

    def predict_proba(self, X: np.ndarray) -> np.ndarray:
        """One for the predicted class, and zero for the others."""
        return (self.predict(X)[:, np.newaxis] == self.classes_).astype(float)


def paper_pipelines(trees: int = 100, seed: int = 0) -> dict[str, Pipeline]:
    """The rows of Table 1, in its order. "forest" is the one that the paper goes on with."""

    def pipeline(*last: Any) -> Pipeline:
        judge = ExtraTreesClassifier(trees, random_state=seed)
        return make_pipeline(DropCorrelated(), SelectFromModel(judge, threshold="0.5*mean"), *last)

    smote, forest = SMOTE(random_state=seed), RandomForestClassifier(trees, random_state=seed)
    return {
        "forest_smote": pipeline(smote, MinMaxScaler(), forest),
        "forest": pipeline(forest),
        "svm_smote": pipeline(smote, StandardScaler(), CertainSVM()),
        "svm": pipeline(StandardScaler(), CertainSVM()),
        "knn_smote": pipeline(smote, KNeighborsClassifier()),
        "knn": pipeline(KNeighborsClassifier()),
        "logistic": pipeline(StandardScaler(), LogisticRegression(max_iter=1000)),
    }
