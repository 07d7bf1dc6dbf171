"""The stored networks, and what each learns from."""

from functools import lru_cache

import numpy as np

from ecglib.data.cohorts import HAND_HELD_QUICK, HAND_HELD_TRAIN
from ecglib.data.hand_held import FS, load_hand_held
from ecglib.data.source import Source
from ecglib.papers.clifford.excerpts import Excerpt, excerpt_of
from ecglib.papers.clifford.our_answers import fold_of
from ecglib.papers.clifford.our_network import RhythmNetwork

SMALL = 96  # recordings for a rehearsal: two batches an epoch


def without_fold(
    source: Source, fold: int, small: bool = False
) -> tuple[RhythmNetwork, tuple[list[Excerpt], np.ndarray]]:
    """Three quarters of the training part. The last quarter shows how good the network is."""
    names = HAND_HELD_QUICK["train"][:SMALL] if small else HAND_HELD_TRAIN
    excerpts, labels = _prepared(source.simulated, names)
    rows = np.flatnonzero(fold_of(names) != fold)
    return RhythmNetwork(epochs=40, random_state=fold), ([excerpts[r] for r in rows], labels[rows])


@lru_cache(maxsize=1)  # finding the beats takes a minute, and is the same for every fold
def _prepared(simulated: bool, names: tuple[str, ...]) -> tuple[list[Excerpt], np.ndarray]:
    recordings = load_hand_held(Source(simulated), names)
    return [excerpt_of(signal, FS) for signal in recordings.signals_mv], recordings.labels
