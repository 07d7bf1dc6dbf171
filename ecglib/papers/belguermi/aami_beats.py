"""Heartbeats in the four classes of the AAMI standard, cut as Belguermi et al. cut them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ecglib.data.records import Beats, Ecg
from ecglib.signal.waveform import around, resample

if TYPE_CHECKING:  # importing it takes a quarter of a second, which a report can spare
    from ecglib.data.source import Source

FS = 360.0
SAMPLES = 400  # of a beat, with its R peak at sample 200
# The WFDB codes in each class. Any other beat, paced or unreadable, is in the class Q.
CLASSES = {"N": "NLRBej", "S": "AaJSn", "V": "VE", "F": "F"}


def aami_classes(symbols: np.ndarray) -> np.ndarray:
    """The class of each WFDB beat code."""
    return np.select([np.isin(symbols, list(codes)) for codes in CLASSES.values()], [*CLASSES], "Q")


def two_leads(ecg: Ecg) -> np.ndarray:
    """Lead II and a chest lead, V1 if there is one, as two columns at 360 Hz."""
    limb = [lead for lead in ("MLII", "II") if lead in ecg.leads]
    chest = sorted(lead for lead in ecg.leads if lead.startswith("V"))
    if not (limb and chest):
        raise ValueError(f"{ecg.person} needs lead II and a chest lead, but has {ecg.leads}.")
    columns = [ecg.leads.index(limb[0]), ecg.leads.index(chest[0])]
    return resample(ecg.signal_mv[:, columns], ecg.fs, FS)


def normalise(beats: np.ndarray) -> np.ndarray:
    """Equation 1: take away each beat's mean, and divide by its range. A flat beat gives zeros."""
    centred, spread = beats - beats.mean(axis=1, keepdims=True), np.ptp(beats, axis=1)[:, None]
    return np.divide(centred, spread, out=np.zeros_like(centred), where=spread != 0)


def labelled_peaks(ecg: Ecg, beats: Beats) -> tuple[np.ndarray, np.ndarray]:
    """The sample at 360 Hz and the class of each beat whose R peak is inside the recording."""
    if ecg.person != beats.person:
        raise ValueError(f"The ECG is {ecg.person}'s, but the beats are {beats.person}'s.")
    peaks = np.round(beats.time_s * FS).astype(int)
    inside = (peaks >= 0) & (peaks < round(len(ecg.signal_mv) * FS / ecg.fs))
    return peaks[inside], aami_classes(beats.symbols[inside])


def paper_beats(
    ecgs: Sequence[Ecg], annotations: Sequence[Beats]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Every N, S, V and F beat in lead II, normalised. Also its class, and its record's number."""
    waves, classes = [], []
    for ecg, beats in zip(ecgs, annotations, strict=True):
        peaks, labels = labelled_peaks(ecg, beats)
        cut = around(two_leads(ecg)[:, 0], peaks[labels != "Q"], SAMPLES // 2, SAMPLES // 2)
        waves.append(normalise(cut).astype(np.float32))
        classes.append(labels[labels != "Q"])
    numbers = np.repeat(np.arange(len(waves)), [len(part) for part in waves])
    return np.concatenate(waves), np.concatenate(classes), numbers


def load_waves(
    source: "Source", names: Sequence[tuple[str, str]], seconds: float, rows: np.ndarray | slice
) -> np.ndarray:
    """Some rows of ``paper_beats``, straight from each ``(database, record)``, for a worker."""
    waves = [
        paper_beats([source.ecg(database, record, seconds)], source.beats(database, [record]))[0]
        for database, record in names
    ]
    return np.concatenate(waves)[rows]
