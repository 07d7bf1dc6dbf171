"""A network of one hidden layer as plain numbers, so that it can be shipped without pickle."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax

FURTHEST = 5  # standard deviations: a wild feature is brought back this far


def fitted(
    features: pd.DataFrame, y: np.ndarray, width: int, epochs: int, seed: int = 0
) -> dict[str, Any]:
    """Learn three classes or more."""
    from sklearn.exceptions import ConvergenceWarning  # slow to load, and a report never fits
    from sklearn.neural_network import MLPClassifier

    stored = {"columns": list(features), "mean": _plain(features.mean())}
    stored["spread"] = _plain(features.std().clip(1e-3))
    model = MLPClassifier((width,), alpha=0.1, max_iter=epochs, learning_rate_init=0.002)
    model.set_params(batch_size=min(512, len(y)), random_state=seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # it stops early by design
        model.fit(_scaled(stored, features), y)
    return stored | {
        "classes": model.classes_.tolist(),
        "weights": [_plain(part) for part in model.coefs_],
        "biases": [_plain(part) for part in model.intercepts_],
    }


def probabilities(stored: dict[str, Any], features: pd.DataFrame) -> np.ndarray:
    """What the network behind ``fitted`` says of each row: a column for each of its classes."""
    weights, biases = stored["weights"], stored["biases"]
    hidden = np.maximum(_scaled(stored, features) @ weights[0] + biases[0], 0)
    return softmax(hidden @ weights[1] + biases[1], axis=1)


def _scaled(stored: dict[str, Any], features: pd.DataFrame) -> np.ndarray:
    scores = (features[stored["columns"]].to_numpy() - stored["mean"]) / stored["spread"]
    return scores.clip(-FURTHEST, FURTHEST).astype(np.float32)


def _plain(values: Any) -> list[Any]:
    return np.asarray(values, dtype=float).round(4).tolist()
