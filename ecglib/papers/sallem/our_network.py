"""Our network for twelve leads: residual blocks and attention, trained on short, altered crops."""

from typing import Any, Self

import keras
import numpy as np
from keras import layers, ops
from sklearn.base import BaseEstimator

from ecglib.models._training import (
    Epoch,
    rising_then_falling,
    seed_everything,
    train,
)
from ecglib.models.batches import BATCH_SIZE, predict_in_batches, shuffled_batches
from ecglib.papers.sallem import _arrays
from ecglib.papers.sallem.our_answers import CROP, CROPS, FS, cleaned
from ecglib.papers.sallem.recordings import Recordings


def build_resnet(classes: int = 24, width: int = 24, blocks: int = 4) -> keras.Model:
    """Each block halves the length, and learns a correction to what it is given."""

    def convolution(x: Any, filters: int, kernel: int = 5, stride: int = 1) -> Any:
        x = layers.Conv1D(filters, kernel, stride, "same", use_bias=False)(x)
        return layers.BatchNormalization(momentum=0.9)(x)

    leads = keras.Input((CROP, 12))
    x = ops.relu(convolution(leads, width, kernel=7))
    for filters in width * np.array([1, 2, 3, 4][:blocks]):
        correction = ops.relu(convolution(x, int(filters), stride=2))
        skipped = layers.Conv1D(int(filters), 1, 2)(x)
        x = ops.relu(skipped + convolution(correction, int(filters), kernel=3))
    attention = ops.softmax(layers.Dense(1)(x), axis=1)  # how much each moment counts
    summary = ops.concatenate([ops.sum(attention * x, axis=1), ops.max(x, axis=1)], axis=1)
    return keras.Model(leads, layers.Dense(classes, "sigmoid", dtype="float32")(summary))


def augment(signals: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A random crop of each signal, at another gain, and now and then with a chest lead lost."""
    count = len(signals)
    starts = rng.integers(signals.shape[1] - CROP + 1, size=(count, 1))
    crops = signals[np.arange(count)[:, np.newaxis], starts + np.arange(CROP)]
    gains = np.repeat(rng.lognormal(0, 0.1, (count, 1)), 12, axis=1)
    # The limb leads keep one gain, because their ratios are the heart's axis.
    gains[:, 6:] *= rng.lognormal(0, 0.1, (count, 6)) * (rng.random((count, 6)) > 0.03)
    noise = rng.standard_normal(crops.shape, np.float32) * rng.uniform(0, 0.02, (count, 1, 1))
    return (crops * gains[:, np.newaxis] + noise).astype(np.float32)


class CropNetwork(BaseEstimator):
    """Trains ``build_resnet`` for a fixed number of epochs, at a rate that rises and then falls."""

    classes_ = _arrays.class_names()  # of the stored networks

    def __init__(
        self, width: int = 24, blocks: int = 4, epochs: int = 30, random_state: int = 0
    ) -> None:
        self.width = width
        self.blocks = blocks
        self.epochs = epochs
        self.random_state = random_state

    def fit(self, X: Recordings, y: np.ndarray, watched: Any = None) -> Self:
        """Learn from recordings at 100 Hz. Nothing decides when to stop: ``watched`` is unused."""
        if X.fs != FS:
            raise ValueError(f"This network takes recordings at {FS} Hz, not {X.fs:g}.")
        rng, steps = seed_everything(self.random_state), self.epochs * (len(X) // BATCH_SIZE)
        rate = rising_then_falling(0.004, steps, steps // 10)
        self.classes_ = _arrays.class_names(y.shape[1])
        self.network_ = self._built(y.shape[1])
        # Starting each output at its class's share spares the first epochs from learning it.
        share = (y.sum(axis=0) + 0.5) / (len(y) + 1)
        self.network_.layers[-1].bias.assign(np.log(share / (1 - share)).astype(np.float32))
        self.network_.compile(keras.optimizers.AdamW(rate, 0.05), "binary_crossentropy")

        def batches_of(_: int) -> Epoch:
            batches, targets = shuffled_batches(len(X), rng), y.astype(np.float32)
            return len(batches), (
                (self._crops(cleaned(X.signals(r)), rng), targets[r]) for r in batches
            )

        history = train(self.network_, self.epochs, rng, batches_of)
        self.curves_ = [means["loss"] for means in history]
        return self

    def predict_proba(self, X: Any, fs: float | None = None) -> np.ndarray:
        """The probability of each of ``classes_``, for each recording.

        ``X`` is ``Recordings``, or one or more arrays of (samples, 12) in mV at ``fs`` Hz.
        """
        X = _arrays.recordings(X, fs, FS, 10 * FS)
        parts = np.array_split(np.arange(len(X)), -(-len(X) // 256))
        return np.concatenate([judge(self.network_, cleaned(X.signals(rows))) for rows in parts])

    def _built(self, classes: int) -> keras.Model:
        return build_resnet(classes, self.width, self.blocks)

    def _crops(self, signals: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return augment(signals, rng)


def judge(network: keras.Model, signals: np.ndarray) -> np.ndarray:
    """The network's mean probabilities over crops that cover each of the ``cleaned`` signals."""
    starts = np.linspace(0, signals.shape[1] - CROP, CROPS).astype(int)
    crops = signals[:, starts[:, np.newaxis] + np.arange(CROP)].reshape(-1, CROP, 12)
    said = predict_in_batches(network, len(crops), crops.__getitem__)
    return said.reshape(len(signals), CROPS, -1).mean(axis=1)
