"""Logistic regression, and a fitted one as plain numbers that can be shipped without pickle."""

from typing import Any

import numpy as np
import pandas as pd
from imblearn.pipeline import Pipeline, make_pipeline
from scipy.special import expit
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import StandardScaler


def logistic(C: float = 0.01, columns: Any = slice(0, None)) -> Pipeline:
    """Logistic regression on some columns, scaled. A smaller ``C`` keeps its weights smaller."""
    return make_pipeline(
        make_column_transformer((StandardScaler(), columns)),
        LogisticRegression(C=C, class_weight="balanced", max_iter=1000),
    )


def to_weights(model: Pipeline, columns: pd.Index) -> dict[str, Any]:
    """The intercept, and a weight for each named feature, of a fitted ``logistic`` pipeline."""
    _, scaler, chosen = model[0].transformers_[0]
    weights = model[-1].coef_[0] / scaler.scale_  # with the scaling folded in
    return {
        "intercept": float(model[-1].intercept_[0] - weights @ scaler.mean_),
        "weights": dict(zip(columns[chosen], weights.tolist(), strict=True)),
    }


def probability(stored: dict[str, Any], features: pd.DataFrame) -> np.ndarray:
    """What the model behind ``to_weights`` says of each row."""
    weights = pd.Series(stored["weights"])
    return expit(features[weights.index].to_numpy() @ weights.to_numpy() + stored["intercept"])
