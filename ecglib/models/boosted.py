"""Fitted boosted trees as plain numbers, so that they can be shipped without pickle."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax


def to_nodes(model: Any, columns: Sequence[str]) -> dict[str, Any]:
    """A ``HistGradientBoostingClassifier`` as one list of nodes.

    Both children of a leaf are the leaf itself. Each round has a root for every class.
    """
    trees = [tree.nodes for a_round in model._predictors for tree in a_round]  # no public way
    sizes = [len(tree) for tree in trees]
    nodes, roots = np.concatenate(trees), np.cumsum([0, *sizes[:-1]])
    children = {
        side: np.where(nodes["is_leaf"], range(len(nodes)), nodes[side] + roots.repeat(sizes))
        for side in ("left", "right")
    }
    return {side: to.tolist() for side, to in children.items()} | {
        "columns": list(columns),
        "classes": model.classes_.tolist(),
        "start": model._baseline_prediction.ravel().tolist(),
        "roots": roots.tolist(),
        "feature": nodes["feature_idx"].tolist(),
        "threshold": nodes["num_threshold"].tolist(),
        "value": (nodes["value"] * nodes["is_leaf"]).round(6).tolist(),
    }


def probabilities(stored: dict[str, Any], features: pd.DataFrame) -> np.ndarray:
    """What the trees behind ``to_nodes`` say of each row, if they have three classes or more."""
    return softmax(_scores(stored, features), axis=1)


def _scores(stored: dict[str, Any], features: pd.DataFrame) -> np.ndarray:
    """The sums of the leaves. For two classes there is one column: the logarithm of the odds."""
    table, rows = features[stored["columns"]].to_numpy(), np.arange(len(features))[:, np.newaxis]
    feature, threshold, left, right, value = (
        np.asarray(stored[part]) for part in ("feature", "threshold", "left", "right", "value")
    )
    node = np.tile(stored["roots"], (len(table), 1))  # where each row stands in each tree
    while (left[node] != node).any():
        node = np.where(table[rows, feature[node]] <= threshold[node], left[node], right[node])
    return stored["start"] + value[node].reshape(len(table), -1, len(stored["start"])).sum(axis=1)
