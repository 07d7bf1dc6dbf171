"""What the stored trees and networks say of an excerpt. Neither Keras nor scikit-learn is needed."""

from collections.abc import Sequence

import numpy as np

NETWORKS = 4  # each learned from all but one of this many folds


def fold_of(names: Sequence[str]) -> np.ndarray:
    """The fold of each training recording, such as "A00012", however few are asked about."""
    return np.array([int(name[1:]) // 5 % NETWORKS for name in names])
