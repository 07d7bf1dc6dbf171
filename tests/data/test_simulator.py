from collections import Counter

import numpy as np
from scipy.signal import find_peaks
from sklearn.metrics import roc_auc_score

from ecglib.data import cohorts
from ecglib.data.simulator import simulate_beats, simulate_ecg
from ecglib.data.source import Source
from ecglib.papers.botros.segments import normal_intervals
from ecglib.signal.waveform import cut_beats


def test_a_record_is_the_same_in_every_process_and_is_marked(python):
    beats = simulate_beats("mitdb", "100")
    code = "from ecglib.data.simulator import *; print(simulate_beats('mitdb', '100').time_s.sum())"
    assert float(python("-c", code).stdout) == beats.time_s.sum()
    assert beats.person == simulate_ecg("mitdb", "100", 1).person == "simulated/mitdb/100"


def test_the_classes_differ_but_overlap():
    source = Source(simulated=True)
    people = source.beats("nsr2db", cohorts.NSR2DB[:29]) + source.beats("chf2db", cohorts.CHF2DB)
    assert Counter(beats.diagnosis for beats in people) == {
        "normal": 29,
        "I": 4,
        "II": 8,
        "III": 17,
    }
    ill = [beats.diagnosis != "normal" for beats in people]
    assert 0.7 < roc_auc_score(ill, [-normal_intervals(beats).std() for beats in people]) < 0.97


def test_r_peaks_lie_where_the_annotations_say():
    ecg, beats = simulate_ecg("mitdb", "103", 60), simulate_beats("mitdb", "103")
    lead = ecg.signal_mv[:, 0]
    peaks, _ = find_peaks(lead, height=0.4 * lead.max(), distance=120)
    annotated = beats.time_s[beats.time_s < 59.9]
    assert np.abs(ecg.time_s[peaks][:, None] - annotated).min(axis=0).max() < 0.02


def test_a_beat_shape_belongs_to_a_person_not_to_a_record():
    def shape(record):
        waves, symbols = cut_beats(
            simulate_ecg("mitdb", record, 60), simulate_beats("mitdb", record)
        )
        return waves[symbols == "N"].mean(axis=0)

    same, other = (np.linalg.norm(shape("201") - shape(record)) for record in ("202", "203"))
    assert other > 3 * same
