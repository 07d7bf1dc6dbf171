"""Feeding a network a batch at a time. All batches have one size, so that JAX compiles once."""

from collections.abc import Callable
from typing import Any

import numpy as np

BATCH_SIZE = 32


def shuffled_batches(count: int, rng: np.random.Generator) -> np.ndarray:
    """The rows of one epoch, a batch to a line. The few that are left over sit this epoch out."""
    if count < BATCH_SIZE:
        raise ValueError(f"Training needs {BATCH_SIZE} recordings or more, but got {count}.")
    return rng.permutation(count)[count % BATCH_SIZE :].reshape(-1, BATCH_SIZE)


def predict_in_batches(
    network: Any, count: int, inputs_of: Callable[[np.ndarray], np.ndarray], size: int = BATCH_SIZE
) -> np.ndarray:
    """The network's outputs for ``count`` rows, whose inputs are made as they are needed."""
    batches = _filled_up(count, size).reshape(-1, size)
    return np.concatenate([network.predict_on_batch(inputs_of(rows)) for rows in batches])[:count]


def _filled_up(count: int, size: int) -> np.ndarray:
    """The row numbers, with the first ones again until they make whole batches."""
    return np.resize(np.arange(count), count + -count % size)
