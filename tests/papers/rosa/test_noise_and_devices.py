import numpy as np
import pytest
from sklearn.neighbors import KNeighborsClassifier

from ecglib.papers.rosa.noise_and_devices import Rows, on_new_people

# Each person's nearest other person has the other class, so any leak would raise the score.
TRAIN = Rows(np.array([[0.0], [1], [10], [11]]), np.array(list("xyxy")), np.array(list("abcd")))
ALONE = [[name] for name in "abcd"]


def score(tests, groups):
    return on_new_people(KNeighborsClassifier(1), TRAIN, tests, groups, ["x", "y"])


def test_no_condition_is_scored_by_a_model_that_saw_its_person():
    stranger = Rows(np.array([[10.9]]), np.array(["y"]), np.array(["e"]))
    tests = {"same": TRAIN, "moved": TRAIN._replace(X=TRAIN.X + 0.1), "stranger": stranger}
    accuracies = {name: t.accuracy().value for name, t in score(tests, ALONE).items()}
    assert accuracies == {"same": 0, "moved": 0, "stranger": 1}


@pytest.mark.parametrize("groups", [ALONE[:3], [*ALONE, ["a"]]])
def test_a_person_in_no_group_or_in_two_is_refused(groups):
    with pytest.raises(ValueError, match="exactly one group"):
        score({"same": TRAIN}, groups)


def test_a_person_without_training_rows_is_held_out_with_their_group():
    late = Rows(np.array([[10.9]]), np.array(["y"]), np.array(["e"]))
    assert score({"late": late}, [["d", "e"]])["late"].accuracy().value == 0  # as "d" is away
