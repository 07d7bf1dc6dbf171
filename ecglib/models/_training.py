"""The one loop that trains every network in the book."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import keras
import numpy as np
from tqdm import trange

Batch = tuple[np.ndarray, ...]  # inputs, targets, and perhaps a weight for each row


def seed_everything(seed: int) -> np.random.Generator:
    """Fix the first weights and the dropout of the next network. Returns dice for its batches."""
    keras.utils.set_random_seed(seed)
    return np.random.default_rng(seed)


def rising_then_falling(peak: float, steps: int, rising_steps: int) -> Any:
    """A learning rate that climbs from zero to its peak, and falls back along a cosine."""
    return keras.optimizers.schedules.CosineDecay(
        0.0, steps - rising_steps, warmup_target=peak, warmup_steps=rising_steps
    )


def train_by_epoch(
    network: keras.Model,
    epochs: int,
    rows_of: Callable[[int], Sequence[np.ndarray] | np.ndarray],
    batch_of: Callable[[np.ndarray], Batch],
) -> Iterator[dict[str, float]]:
    """Train a compiled network, and yield each epoch's mean loss and metrics.

    ``rows_of(epoch)`` lists the row numbers of each batch, and ``batch_of(rows)`` makes one when it
    is needed. A caller stops the training early by leaving its loop.
    """
    for epoch in trange(epochs, unit="epoch", delay=30, leave=False):
        rows = rows_of(epoch)
        batches = (batch_of(part) for part in rows)
        history = network.fit(batches, steps_per_epoch=len(rows), shuffle=False, verbose=0)
        yield {name: values[0] for name, values in history.history.items()}
