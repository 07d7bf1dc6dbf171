import numpy as np
import pandas as pd
from sklearn.metrics import balanced_accuracy_score

from ecglib.data.simulator import simulate_ecg
from ecglib.papers.abdou.emd_denoising import denoise
from ecglib.papers.abdou.readings import (
    Measuring,
    Wiring,
    all_readings,
    broken_limits,
    most_charitable,
)
from ecglib.papers.abdou.whole_method import assess_clean

SHAPES = ("negative", "thin", "wide", "small", "tall")
FIRST = Measuring("denoised", 0.1, 0.0, "standard deviation")


def test_the_first_wiring_is_one_of_the_readings():
    leads = [simulate_ecg("mitdb", str(r), 120).signal_mv[:, 0] for r in range(100, 110)]
    for cleaned in (leads, [denoise(lead, 360) for lead in leads[:2]]):
        readings = all_readings([broken_limits(lead, lead, 360) for lead in cleaned])
        classes = np.concatenate([assess_clean(lead, 360).window_classes for lead in cleaned])
        assert readings[FIRST, Wiring(SHAPES, 1)].tolist() == (classes != "normal").tolist()
    assert len({said.tobytes() for said in readings.values()}) > 1


def test_timing_always_counts_and_shapes_by_their_votes():
    broken = [{"fast"}, {"wide"}, {"wide", "tall"}, {"wide", "thin"}, set()]
    names = [*SHAPES, "slow", "fast", "irregular"]
    table = pd.DataFrame([{name: name in row for name in names} for row in broken])
    readings = all_readings([{FIRST: table}])
    assert readings[FIRST, Wiring(("wide", "tall"), 2)].tolist() == [1, 0, 1, 0, 0]
    assert readings[FIRST, Wiring((), 1)].tolist() == [1, 0, 0, 0, 0]


def test_the_choice_is_the_best_on_the_training_part_and_blind_to_the_test():
    rng = np.random.default_rng(0)
    abnormal, readings = rng.random(200) < 0.2, dict(enumerate(rng.random((50, 200)) < 0.5))
    train, test = np.arange(100), np.arange(100, 200)
    best = max(readings, key=lambda n: balanced_accuracy_score(abnormal[train], readings[n][train]))
    for truth in (abnormal, abnormal ^ (np.arange(200) >= 100)):
        said, chosen = most_charitable(readings, truth, [(train, test)])
        assert (chosen, said[test].tolist()) == ([best], readings[best][test].tolist())
