"""What our stored trees and networks say of twelve leads, in NumPy: a report needs no Keras."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import expit, softmax

from ecglib.models import boosted
from ecglib.papers.sallem.recordings import to_length
from ecglib.signal.waveform import band_pass

Weights = Sequence[np.ndarray]  # of one network, in the order that Keras gives them

FS, CROP, CROPS = 100, 256, 4  # a recording is judged by the mean over four crops of 2.56 s
_EPSILON = 1e-3  # that of Keras's batch normalisation


def cleaned(signals: list[np.ndarray]) -> np.ndarray:
    """The first 10 s of each signal, in the band that every recorder keeps."""
    alike = np.stack([to_length(signal, 10 * FS, repeat=True) for signal in signals], axis=1)
    return band_pass(alike, FS, 0.5, 40).swapaxes(0, 1).astype(np.float32)


def chances_of(
    trees: dict[str, Any],
    networks: Sequence[Weights],
    measured: pd.DataFrame,
    signals: list[np.ndarray],
) -> np.ndarray:
    """The probability of each diagnosis: half from the trees, and half from the networks."""
    of_trees = [
        expit(boosted._scores(nodes, measured.round(9))[:, 0]) if nodes else np.zeros(len(measured))
        for nodes in trees.values()
    ]
    starts = np.linspace(0, 10 * FS - CROP, CROPS).astype(int)
    crops = (signal[starts[:, np.newaxis] + np.arange(CROP)] for signal in cleaned(signals))
    of_networks = [np.mean([_forward(w, x) for w in networks], axis=(0, 1)) for x in crops]
    return (np.column_stack(of_trees) + of_networks) / 2


def _forward(weights: Weights, crops: np.ndarray) -> np.ndarray:
    """``our_network.build_resnet``, layer by layer."""
    *blocks, attend, attend_bias, last, last_bias = weights[5:]
    x = _normalised(_convolved(crops, weights[0]), *weights[1:5]).clip(0)
    for at in range(0, len(blocks), 12):
        first, *first_norm, second, skip, skip_bias = blocks[at : at + 8]
        correction = _normalised(_convolved(x, first, stride=2), *first_norm).clip(0)
        correction = _normalised(_convolved(correction, second), *blocks[at + 8 : at + 12])
        x = (_convolved(x, skip, stride=2) + skip_bias + correction).clip(0)
    attention = softmax(x @ attend + attend_bias, axis=1)
    return expit(np.hstack([np.sum(attention * x, axis=1), x.max(axis=1)]) @ last + last_bias)


def _convolved(x: np.ndarray, kernel: np.ndarray, stride: int = 1) -> np.ndarray:
    zeros = max(len(kernel) - stride, 0)  # as Keras's "same" adds them: the odd one at the end
    padded = np.pad(x, ((0, 0), (zeros // 2, zeros - zeros // 2), (0, 0)))
    seen = sliding_window_view(padded, len(kernel), axis=1)[:, ::stride]
    return np.tensordot(seen, kernel, axes=((3, 2), (0, 1)))


def _normalised(x: np.ndarray, *learned: np.ndarray) -> np.ndarray:
    scale, shift, mean, variance = learned
    return (x - mean) / np.sqrt(variance + _EPSILON) * scale + shift
