"""VGG-ECG on the paper's 3,000 samples, without the work on the zeros that pad a short recording.

Its blocks turn each 32 samples into one column, which sees 90 more on each side. Every column that
sees only zeros is the same. So we compute one, and count it many times in the mean over time.
"""

import keras
import numpy as np
from keras import ops

from ecglib.papers.sallem.network import LEARNING_RATE, VggEcg, build_vgg
from ecglib.papers.sallem.recordings import Recordings

_SAMPLES, _COLUMN = 3000, 32
_ZEROS = 248  # leave the fourth column from the end clear of both the signal and the edge


def shortened(some: Recordings, fs: float) -> Recordings:
    """The recordings at a rate, with as few of their 3,000 samples as ``PaddedVgg`` needs."""
    spare = _SAMPLES - _ZEROS - round(some.table["seconds"].max() * fs)
    return some.at(fs, _SAMPLES - _COLUMN * max(spare // _COLUMN, 0))


class PaddedVgg(VggEcg):
    """Takes ``shortened`` recordings. With ``squared``, its loss is the mean squared error."""

    def __init__(
        self, width: int = 64, epochs: int = 100, squared: bool = False, random_state: int = 0
    ) -> None:
        super().__init__(width, epochs, random_state=random_state)
        self.squared = squared

    def _compiled(self, samples: int, classes: int) -> keras.Model:
        stock = build_vgg(samples, classes, self.width)
        *_, last_block, _, dropout, dense = stock.layers
        columns, left_out = last_block.output, (_SAMPLES - samples) // _COLUMN
        mean = (ops.sum(columns, axis=1) + left_out * columns[:, -4]) / (_SAMPLES // _COLUMN)
        network = keras.Model(stock.input, dense(dropout(mean)))
        loss = "mean_squared_error" if self.squared else "binary_crossentropy"
        network.compile(keras.optimizers.Adam(LEARNING_RATE), loss)
        return network

    def _loss(self, X: Recordings, y: np.ndarray) -> float:
        if self.squared:
            return float(np.mean((self.predict_proba(X) - y) ** 2))
        return super()._loss(X, y)
