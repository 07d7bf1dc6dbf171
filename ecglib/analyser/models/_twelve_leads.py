"""What the shipped model says about twelve leads."""

import numpy as np
import pandas as pd

from ecglib.analyser.models.cards import recorded, trained
from ecglib.analyser.summary import Diagnosis, TwelveLeadFindings
from ecglib.data.diagnoses import CLASSES, SCORED
from ecglib.data.leads import LEADS
from ecglib.data.twelve_leads import mended
from ecglib.networks._files import SHIPPED, read_weights
from ecglib.signal.waveform import resample
from ecglib.signal.waves import measure_waves

_WORTH_LISTING = 0.1  # a less likely diagnosis would only alarm


def diagnoses(twelve_mv: np.ndarray, fs: float) -> TwelveLeadFindings:
    """The 12-lead model's findings. Raises ``ValueError``, saying why, if the input is unsuited."""
    from ecglib.papers.sallem.held_out import OUR_NETWORKS  # these take a moment to load
    from ecglib.papers.sallem.our_answers import chances_of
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
    networks = [read_weights(SHIPPED / f"twelve_lead.ours.{n}.npz") for n in range(OUR_NETWORKS)]
    chances = chances_of(trained("twelve_lead")["trees"], networks, measured, [at_100_hz])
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
    # The waves of fibrillation or flutter can be steady enough to pass for a P wave.
    no_p_wave = sum(chances[0, CLASSES.index(name)] for name in ("AF", "AFL")) > 0.5
    pr_ms = None if no_p_wave else waves.pr_ms
    return TwelveLeadFindings(pr_ms, waves.qrs_ms, waves.qtc_ms, waves.axis_degrees, listed)
