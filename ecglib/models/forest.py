"""A fitted forest as plain numbers, so that it can be shipped without pickle."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

LEAF = -1  # scikit-learn's mark for a node without children


def to_nodes(model: Any, columns: Sequence[str]) -> dict[str, Any]:
    """The trees of a random forest or of extra trees, with the names of their features."""
    trees = [
        {
            "feature": tree.feature.tolist(),
            "threshold": tree.threshold.tolist(),
            "left": tree.children_left.tolist(),
            "right": tree.children_right.tolist(),
            "shares": tree.value[tree.children_left == LEAF, 0].round(4).ravel().tolist(),
        }
        for tree in (member.tree_ for member in model.estimators_)
    ]
    return {"columns": list(columns), "classes": model.classes_.tolist(), "trees": trees}


def probabilities(stored: dict[str, Any], features: pd.DataFrame) -> np.ndarray:
    """What the forest behind ``to_nodes`` says of each row: a column for each of its classes."""
    table = features[stored["columns"]].to_numpy(np.float32)  # as scikit-learn rounds them
    votes = np.zeros((len(table), len(stored["classes"])))
    for tree in stored["trees"]:
        feature, threshold, left, right = (
            np.asarray(tree[part]) for part in ("feature", "threshold", "left", "right")
        )
        node = np.zeros(len(table), dtype=int)
        while len(rows := np.flatnonzero(left[node] != LEAF)):
            at = node[rows]
            node[rows] = np.where(table[rows, feature[at]] <= threshold[at], left[at], right[at])
        leaf_number = np.cumsum(left == LEAF) - 1
        votes += np.reshape(tree["shares"], (-1, votes.shape[1]))[leaf_number[node]]
    return votes / len(stored["trees"])
