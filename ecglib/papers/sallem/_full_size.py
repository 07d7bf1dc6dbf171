"""VGG-ECG at its full width, and what each stored copy learns from."""

import numpy as np

from ecglib.data.cohorts import TWELVE_LEADS
from ecglib.data.diagnoses import CODES, CPSC, encode
from ecglib.data.source import Source
from ecglib.papers.sallem.network import VggEcg
from ecglib.papers.sallem.recordings import Recordings, load_recordings

# PTB-XL marks early ventricular beats with a code that the Challenge does not score. They are the
# same finding as the scored class, so a model for other hospitals can learn that class from them.
LEARNED = CODES | {"PVC": CODES["PVC"] + CPSC["PVC"]}

Training = tuple[VggEcg, tuple[Recordings, np.ndarray, tuple[Recordings, np.ndarray]]]


def paper_protocol(source: Source) -> Training:
    """Three quarters of the recordings, dealt at random. The last quarter stops the training."""
    pool = _scored(source, "train") + _scored(source, "fold9")
    held_out = np.random.default_rng(0).permutation(len(pool)) < len(pool) / 4
    train, watched = pool[~held_out], pool[held_out]
    return VggEcg(), (train, train.labels, (watched, watched.labels))


def folds(source: Source) -> Training:
    """PTB-XL's folds 1 to 4, stopped by fold 9, so that fold 10 and other hospitals are new."""
    train, watched = _scored(source, "train"), _scored(source, "fold9")
    y, y_watched = (encode(part.table["codes"].tolist(), LEARNED) for part in (train, watched))
    return VggEcg(), (train, y, (watched, y_watched))


def _scored(source: Source, part: str) -> Recordings:
    """Those with a scored label, as in the paper. All are 10 s long, so none is padded."""
    recordings, _ = load_recordings(source, "ptb-xl", TWELVE_LEADS[part], fs=100, samples=1000)
    return recordings[recordings.labels.any(axis=1)]
