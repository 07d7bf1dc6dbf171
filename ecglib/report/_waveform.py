"""What the shipped models say about a waveform."""

import numpy as np
import pandas as pd

from ecglib.data.diagnoses import CLASSES, SCORED
from ecglib.data.leads import LEADS
from ecglib.data.twelve_leads import mended
from ecglib.models import forest
from ecglib.papers.abdou.our_af_features import rhythm_features
from ecglib.papers.belguermi import aami_beats, our_probabilities
from ecglib.papers.belguermi.our_beat_strip import cut_strip
from ecglib.papers.belguermi.our_features import beat_features
from ecglib.report.cards import recorded, trained
from ecglib.report.summary import Diagnosis, TwelveLeadFindings
from ecglib.signal.waveform import resample
from ecglib.signal.waves import measure_waves

UNKNOWN = "?"  # the class of a beat that the model was not asked about
SHORTEST_S, FEWEST_BEATS = 20, 15
_WORTH_LISTING = 0.1  # a less likely diagnosis would only alarm


def beat_classes(signal_mv: np.ndarray, fs: float, time_s: np.ndarray) -> np.ndarray:
    """N, S, V or F for each beat of an unbroken stretch."""
    if len(signal_mv) < SHORTEST_S * fs or len(time_s) < FEWEST_BEATS:
        return np.full(len(time_s), UNKNOWN)
    lead = resample(signal_mv, fs, aami_beats.FS)[:, np.newaxis]
    peaks = np.round(time_s * aami_beats.FS).astype(int).clip(0, len(lead) - 1)
    features = beat_features(cut_strip(lead, peaks))
    said = our_probabilities.stored_probabilities(trained("beats_stockwell"), features)
    return np.array(our_probabilities.CLASSES)[said.argmax(axis=1)]


def fibrillation(signal_mv: np.ndarray, fs: float, time_s: np.ndarray) -> np.ndarray:
    """The probability of AF in each whole 30 s of a stretch. NaN if it has too few beats."""
    # A recording that is meant to last 30 s is often a few samples short.
    features = rhythm_features(np.pad(signal_mv, (0, round(fs)), "edge"), fs, time_s)
    model, chances = trained("rhythm_emd")["rhythm"], np.full(len(features), np.nan)
    if len(known := features.dropna()) and known.shape[1]:
        chances[known.index] = forest.probabilities(model, known)[:, model["classes"].index("AFIB")]
    return chances


def diagnoses(twelve_mv: np.ndarray, fs: float) -> TwelveLeadFindings:
    """The 12-lead model's findings. Raises ``ValueError``, saying why, if the input is unsuited."""
    from ecglib.papers.sallem.our_classifiers import stored_chances  # which loads scikit-learn
    from ecglib.papers.sallem.our_decision_rule import decide
    from ecglib.papers.sallem.our_measurements import measure

    signal, notes = mended(twelve_mv.astype(float), list(LEADS), fs)
    if flat := [note for note in notes if "flat" in note]:
        raise ValueError(flat[0])
    if len(signal) < 6 * fs or np.abs(signal).max() > 1000:
        raise ValueError("It needs 6 s or more of ordinary voltages.")
    at_100_hz = resample(signal, fs, 100)
    measured = pd.DataFrame([measure(at_100_hz, 100)])
    if measured.empty:
        raise ValueError("It found too few beats in the first 10 s.")
    chances = stored_chances(trained("twelve_lead"), measured)
    said, details = decide(chances, measured)[0], recorded("twelve_lead")["details"]
    listed = [
        Diagnosis(
            diagnosis=SCORED[name][0],
            snomed=SCORED[name][1],
            probability=float(chances[0, column]),
            best_bet=bool(said[column]),
            auc_new_people=details["shipped.fold10.classes"]["auc"][name],
            auc_other_hospital=details["shipped.chapman.classes"]["auc"][name],
        )
        for column, name in enumerate(CLASSES)
        if said[column] or chances[0, column] >= _WORTH_LISTING
    ]
    # The model keeps the measurements that it learned from, but a reader is shown the truer ones.
    waves, listed = measure_waves(at_100_hz, 100), sorted(listed, key=lambda d: -d.probability)
    return TwelveLeadFindings(waves.pr_ms, waves.qrs_ms, waves.qtc_ms, waves.axis_degrees, listed)
