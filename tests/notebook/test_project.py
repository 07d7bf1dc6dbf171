import numpy as np
import pytest

from ecglib import EcgError, Source
from ecglib.data.cohorts import HAND_HELD_TEST
from ecglib.data.hand_held import load_hand_held
from ecglib.notebook import score_project

RECORDS = HAND_HELD_TEST[:20]


def marks(classify):
    return score_project(classify, Source(simulated=True), RECORDS)


def test_the_truth_gets_full_marks_and_a_blind_answer_those_of_the_baseline():
    truth = iter(load_hand_held(Source(simulated=True), RECORDS).labels)
    perfect, blind = marks(lambda signal, fs: next(truth)), marks(lambda signal, fs: ["normal"])
    assert (perfect.loc["yours", "score"].value, blind.loc["yours", "F1, af"]) == (1, 0)
    assert blind.loc["yours", "score"] == blind.loc["always normal", "score"]
    lead = blind.loc["the book's", "score"].value - blind.loc["yours", "score"].value
    assert blind.loc["the book's", "less yours"].value == pytest.approx(lead)


def test_a_classifier_cannot_spoil_our_models_input():
    def wiping(signal, fs):
        signal[:] = 0
        return "af"

    ours = [marks(one).loc["the book's", "score"] for one in (wiping, lambda *_: "af")]
    assert ours[0] == ours[1]


@pytest.mark.parametrize("answer", [None, 1, "AF", ["af", "af"], np.ones(4)])
def test_a_wrong_kind_of_answer_is_explained(answer):
    with pytest.raises(EcgError, match=r"For A00003 your function gave .* return one of"):
        marks(lambda signal, fs: answer)


def test_a_failure_names_its_recording():
    with pytest.raises(ZeroDivisionError, match="stopped at the recording A00003"):
        marks(lambda signal, fs: 1 / 0)
    with pytest.raises(EcgError, match="without brackets"):
        marks("normal")
