"""Our network for PTB-XL's own tasks, which first learns to measure an ECG from no labels."""

import keras
import numpy as np

from ecglib.evaluation.jobs import Arrays
from ecglib.papers.sallem.our_network import CROP, CropNetwork
from ecglib.papers.sallem.recordings import Recordings


class _Variant(CropNetwork):
    """It may start from another network's weights, and may see only the start of each recording."""

    start: keras.Model | None = None
    augmented = True

    def _built(self, classes: int) -> keras.Model:
        network = super()._built(classes)
        if self.start is not None:  # all but the last layer, whose outputs are others
            network.set_weights(self.start.get_weights()[:-2] + network.get_weights()[-2:])
        return network

    def _crops(self, signals: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return super()._crops(signals, rng) if self.augmented else signals[:, :CROP]


def train_and_ask(
    train: Recordings,
    y: np.ndarray,
    ranks: np.ndarray | None,
    asked: Recordings,
    epochs: int,
    augmented: bool,
    seed: int,
) -> Arrays:
    """A job for ``run_jobs``: a network's ``chances`` for the columns of ``y``.

    With ``ranks``, a table of numbers from 0 to 1, it first learns those for half as many epochs.
    """
    model = _Variant(epochs=epochs, random_state=seed)
    model.augmented = augmented
    if ranks is not None:
        first = CropNetwork(epochs=max(epochs // 2, 1), random_state=seed).fit(train, ranks)
        model.start = first.network_
    return {"chances": model.fit(train, y).predict_proba(asked)}
