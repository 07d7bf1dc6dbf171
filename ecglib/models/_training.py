"""The one loop that trains every network in the book."""

from collections.abc import Callable, Generator
from typing import Any

import keras
import numpy as np
from tqdm import trange

from ecglib.models._checkpoints import Checkpoint

Batch = tuple[np.ndarray, ...]  # inputs, targets, and perhaps a weight for each row
Epoch = tuple[int, Generator[Batch, None, None]]  # how many batches, and each when it is needed
History = list[dict[str, float]]  # for each epoch: its mean loss, its metrics, and what was watched


def seed_everything(seed: int) -> np.random.Generator:
    """Fix the first weights and the dropout of the next network. Returns dice for its batches."""
    keras.utils.set_random_seed(seed)
    return np.random.default_rng(seed)


def rising_then_falling(peak: float, steps: int, rising_steps: int) -> Any:
    """A learning rate that climbs from zero to its peak, and falls back along a cosine."""
    return keras.optimizers.schedules.CosineDecay(
        0.0, steps - rising_steps, warmup_target=peak, warmup_steps=rising_steps
    )


def train(
    network: keras.Model,
    epochs: int,
    rng: np.random.Generator,
    batches_of: Callable[[int], Epoch],
    *,
    watch: Callable[[], float] | None = None,
    is_done: Callable[[History], bool] = lambda _: False,
    keep_lowest: bool = False,
) -> History:
    """Train a compiled network for ``epochs``, or until ``is_done``.

    ``batches_of(epoch)`` must roll no dice but ``rng``, so that a stopped run can carry on exactly.
    ``watch`` gives each epoch's score "watched". With ``keep_lowest``, the network ends with the
    weights that had the lowest.
    """
    checkpoint = Checkpoint(network, rng)
    progress = checkpoint.restore()
    history = progress.history
    for epoch in trange(len(history), epochs, unit="epoch", delay=30, leave=False):
        if history and is_done(history):
            break
        steps, batches = batches_of(epoch)
        fitted = network.fit(batches, steps_per_epoch=steps, shuffle=False, verbose=0)
        history.append({name: float(values[0]) for name, values in fitted.history.items()})
        if watch:
            history[-1]["watched"] = float(watch())
        if keep_lowest and epochs_since_best(history, np.argmin) == 0:
            progress.best_weights = network.get_weights()
        checkpoint.save(progress)
    if progress.best_weights:
        network.set_weights(progress.best_weights)
    return history


def epochs_since_best(history: History, best_of: Callable[[list[float]], Any]) -> int:
    """How long ago the watched score was at its best, which ``np.argmin`` or ``argmax`` finds."""
    return len(history) - 1 - int(best_of([scores["watched"] for scores in history]))
