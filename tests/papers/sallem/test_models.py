from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from ecglib import load_network
from ecglib.data.diagnoses import CLASSES, encode
from ecglib.data.dipole import simulate_twelve_leads
from ecglib.data.source import Source
from ecglib.models.boosted import to_nodes
from ecglib.notebook import paper_figures
from ecglib.papers.belguermi import network as image_cnn
from ecglib.papers.botros import network as rr_cnn
from ecglib.papers.sallem import network as vgg
from ecglib.papers.sallem.challenge_scores import credit
from ecglib.papers.sallem.our_answers import chances_of
from ecglib.papers.sallem.our_classifiers import boosted_trees, tree_chances
from ecglib.papers.sallem.our_decision_rule import best_bet, decide, definitions
from ecglib.papers.sallem.our_measurements import measure
from ecglib.papers.sallem.recordings import load_recordings


@pytest.fixture(scope="module")
def simulated():
    made = [simulate_twelve_leads(f"JS{number}") for number in range(120)]
    labels = pd.DataFrame(encode([one.codes for one in made]), columns=CLASSES)
    return pd.DataFrame([measure(one.signal_mv, one.fs) for one in made]), labels


@pytest.mark.parametrize("name", ["SB", "STach", "LAD", "IAVB"])
def test_measurements_recover_what_the_simulator_was_given(simulated, name):
    measured, labels = (table[~simulated[1]["AF"]] for table in simulated)
    said = definitions(measured)[name]
    assert said[labels[name]].mean() > 0.7
    assert said[~labels[name]].mean() < 0.08


def test_the_best_bet_is_as_good_as_any_short_list():
    imagined = np.random.default_rng(0).random((100, 24)) < np.append([0.5, 0.5, 0.02], [0] * 21)
    lists = [np.isin(range(24), some) for n in (1, 2, 3) for some in combinations(range(6), n)]
    earned = [credit(imagined, np.tile(said, (100, 1))).mean() for said in lists]
    assert best_bet(imagined[:, np.newaxis])[0].tolist() == lists[np.argmax(earned)].tolist()


def test_a_recordings_outputs_do_not_depend_on_the_others(simulated):
    measured, chances = simulated[0], np.random.default_rng(0).random((120, 24)) ** 6
    assert np.array_equal(decide(chances, measured)[77:78], decide(chances[77:78], measured[77:78]))


def test_training_stops_after_five_epochs_without_gain_and_keeps_the_best():
    train, _ = load_recordings(
        Source(True), "challenge-2020", [f"HR{n}" for n in range(32)], 100, 64
    )
    watched = train, ~train.labels  # so that learning can only make the watched loss worse
    model = vgg.VggEcg(width=2, epochs=30).fit(train, train.labels, watched)
    losses, chances = np.array(model.curves_)[:, 1], model.predict_proba(train)
    assert len(losses) == losses.argmin() + 6
    assert -np.log(np.where(watched[1], chances, 1 - chances)).mean() == pytest.approx(losses.min())


def test_the_comparison_gives_each_networks_size():
    builders = {"heart_failure_rr": rr_cnn.build_network, "twelve_lead": vgg.build_vgg}
    for chapter, build in (builders | {"beats_stockwell": image_cnn.build_network}).items():
        assert paper_figures(chapter)["about"]["weights"] == build().count_params()


def test_the_shipped_copy_answers_as_keras_and_scikit_learn_do():
    some, _ = load_recordings(Source(True), "ptb-xl", [f"HR{n}" for n in range(40)], 100, 1000)
    measured, network = some.measured(), load_network("twelve_lead.ours.0")
    trees = boosted_trees(measured, some.labels, 3)
    assert 0 < trees.count(None) < 24
    nodes = {n: {} if model is None else to_nodes(model, measured) for n, model in enumerate(trees)}
    theirs = (tree_chances(trees, measured) + network.predict_proba(some)) / 2
    ours = chances_of(nodes, [network.network_.get_weights()], measured, some.signals())
    assert ours == pytest.approx(theirs, abs=1e-5)
