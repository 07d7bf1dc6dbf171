"""VGG-ECG, the network of Sallem et al. (2020), with the variants that they tried."""

from typing import Any, Self

import keras
import numpy as np
from keras import layers, ops
from scipy.signal import butter, sosfiltfilt
from sklearn.base import BaseEstimator

from ecglib.models._layers import Conv1D
from ecglib.models._training import Epoch, epochs_since_best, seed_everything, train
from ecglib.models.batches import predict_in_batches, shuffled_batches
from ecglib.papers.sallem import _arrays
from ecglib.papers.sallem.recordings import Recordings, to_length

BLOCKS = ((1, 2), (2, 2), (4, 3), (4, 3), (4, 3))  # filters in widths, and convolutions
DROPOUT, LEARNING_RATE, PATIENCE = 0.3, 0.001, 5
LOW_PASS_HZ = 30


class PairMean(layers.Layer):
    """The same as ``AveragePooling1D(2)``, with a gradient that JAX computes faster on a CPU."""

    def call(self, x: Any) -> Any:
        length, channels = x.shape[1] // 2, x.shape[2]
        return ops.mean(ops.reshape(x[:, : 2 * length], (-1, length, 2, channels)), axis=2)


def build_vgg(
    samples: int = 3000, classes: int = 24, width: int = 64, residual: bool = False
) -> keras.Model:
    """Figure 1 of the paper, whose width is 64. ``residual`` adds a path around later layers."""
    x = leads = keras.Input((samples, 12))
    for widths, convolutions in BLOCKS:
        for number in range(convolutions):
            layer = Conv1D(
                widths * width, 3, padding="same", activation="relu", kernel_initializer="he_normal"
            )
            # A block's first layer changes the number of channels, so nothing can skip it.
            x = (x + layer(x)) / 2**0.5 if residual and number else layer(x)
        x = PairMean()(x)
    x = layers.Dropout(DROPOUT)(layers.GlobalAveragePooling1D()(x))
    return keras.Model(leads, layers.Dense(classes, "sigmoid", dtype="float32")(x))


class VggEcg(BaseEstimator):
    """Trains ``build_vgg`` with Adam, until the watched loss has not fallen for five epochs.

    The weights of the best epoch are kept. ``repeat`` fills a short recording with itself in place
    of zeros, and ``balance`` weights each recording by how rare its classes are.
    """

    fs_, classes_ = 100.0, _arrays.class_names()  # of the stored networks

    def __init__(
        self,
        width: int = 64,
        epochs: int = 100,
        *,
        residual: bool = False,
        low_pass: bool = False,
        normalise: bool = False,
        repeat: bool = False,
        balance: bool = False,
        random_state: int = 0,
    ) -> None:
        self.width = width
        self.epochs = epochs
        self.residual = residual
        self.low_pass = low_pass
        self.normalise = normalise
        self.repeat = repeat
        self.balance = balance
        self.random_state = random_state

    def fit(self, X: Recordings, y: np.ndarray, watched: tuple[Recordings, np.ndarray]) -> Self:
        """Learn from recordings and a table of their labels. ``watched`` is not trained on."""
        rng = seed_everything(self.random_state)
        self.fs_, self.classes_ = X.fs, _arrays.class_names(y.shape[1])
        self.network_ = self._compiled(X.samples, y.shape[1])
        rarity = (y / y.sum(axis=0).clip(1)).sum(axis=1) / y.sum(axis=1).clip(1)
        weight = rarity / rarity.mean() if self.balance else np.ones(len(y))
        targets, weight = y.astype(np.float32), weight.astype(np.float32)

        def batches_of(_: int) -> Epoch:
            batches = shuffled_batches(len(X), rng)
            return len(batches), ((self.inputs(X, r), targets[r], weight[r]) for r in batches)

        history = train(
            self.network_,
            self.epochs,
            rng,
            batches_of,
            watch=lambda: self._loss(*watched),
            is_done=lambda history: epochs_since_best(history, np.argmin) >= PATIENCE,
            keep_lowest=True,
        )
        self.curves_ = [(scores["loss"], scores["watched"]) for scores in history]
        return self

    def predict_proba(self, X: Any, fs: float | None = None) -> np.ndarray:
        """The probability of each of ``classes_``, for each recording. A row need not sum to 1.

        ``X`` is ``Recordings``, or one or more arrays of (samples, 12) in mV at ``fs`` Hz.
        """
        X = _arrays.recordings(X, fs, float(self.fs_), self.network_.input_shape[1])
        return predict_in_batches(self.network_, len(X), lambda rows: self.inputs(X, rows))

    def inputs(self, X: Recordings, rows: np.ndarray) -> np.ndarray:
        """Some recordings as the network sees them: (recordings, samples, leads)."""
        signals = X.signals(rows)
        if self.low_pass:
            sections = butter(4, LOW_PASS_HZ, fs=X.fs, output="sos")
            signals = [sosfiltfilt(sections, signal, axis=0) for signal in signals]
        if self.normalise:
            signals = [(s - s.mean(axis=0)) / s.std(axis=0).clip(1e-3) for s in signals]
        return np.array([to_length(s, X.samples, self.repeat) for s in signals], np.float32)

    def _compiled(self, samples: int, classes: int) -> keras.Model:
        network = build_vgg(samples, classes, self.width, self.residual)
        network.compile(keras.optimizers.Adam(LEARNING_RATE), "binary_crossentropy")
        return network

    def _loss(self, X: Recordings, y: np.ndarray) -> float:
        chances = self.predict_proba(X).clip(1e-7, 1 - 1e-7)
        return float(-np.log(np.where(y, chances, 1 - chances)).mean())
