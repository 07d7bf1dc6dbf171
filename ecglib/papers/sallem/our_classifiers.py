"""Models of the 12-lead diagnoses that see only a recording's measurements."""

from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.special import expit
from sklearn.base import clone
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.neural_network import MLPClassifier

from ecglib.models import dense

FEWEST_CASES = 5  # a class with fewer in training is never predicted
FURTHEST = 4  # standard deviations: a wild measurement is brought back this far


def boosted_chances(
    train: pd.DataFrame, y: np.ndarray, new: pd.DataFrame, trees: int = 160, seed: int = 0
) -> np.ndarray:
    """Fit boosted trees for each class, and give its probability for each ``new`` row."""
    return tree_chances(boosted_trees(train, y, trees, seed), new)


def boosted_trees(train: pd.DataFrame, y: np.ndarray, trees: int = 160, seed: int = 0) -> list[Any]:
    """A fitted model for each class, or None if it has too few cases."""
    model = HistGradientBoostingClassifier(
        max_iter=trees,
        learning_rate=min(8 / trees, 0.3),
        max_depth=5,
        max_features=0.1,
        max_bins=63,
        l2_regularization=10,
        early_stopping=False,
        random_state=seed,
    )
    # Many intervals are equal but for rounding, which must not decide on which side of a split.
    X = train.to_numpy().round(9)
    return Parallel(-1)(delayed(_one_class)(model, X, has) for has in y.T)


def tree_chances(models: list[Any], new: pd.DataFrame) -> np.ndarray:
    """What the ``boosted_trees`` say of each row."""
    asked, never = new.to_numpy().round(9), np.zeros(len(new))
    return np.column_stack([never if m is None else m.predict_proba(asked)[:, 1] for m in models])


def small_network(train: pd.DataFrame, y: np.ndarray, seed: int = 0) -> dict[str, Any]:
    """Fit a network of one hidden layer, and give it as plain numbers that can be shipped."""
    stored = {"columns": list(train), "mean": train.mean().to_numpy()}
    stored["spread"] = train.std().clip(1e-6).to_numpy()
    model = MLPClassifier((128,), alpha=0.5, max_iter=25, random_state=seed)
    layers = dense._learned_layers(model, _scaled(stored, train), y)
    return stored | layers | {"learned": y.sum(axis=0) >= FEWEST_CASES}


def stored_chances(stored: dict[str, Any], measured: pd.DataFrame) -> np.ndarray:
    """What the model behind ``small_network`` says of each row."""
    # Diagnoses come together, so each has its own sigmoid, where ``dense`` has one softmax.
    return expit(dense._logits(stored, _scaled(stored, measured))) * stored["learned"]


def _one_class(model: Any, X: np.ndarray, has: np.ndarray) -> Any:
    return clone(model).fit(X, has) if has.sum() >= FEWEST_CASES else None


def _scaled(stored: dict[str, Any], measured: pd.DataFrame) -> np.ndarray:
    """Standard scores. A recording that could not be measured gets the training mean."""
    return np.nan_to_num(dense._standard_scores(stored, measured, FURTHEST))
