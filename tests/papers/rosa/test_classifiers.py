import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.neighbors import KNeighborsClassifier

from ecglib.papers.rosa.classifiers import DropCorrelated, paper_pipelines
from ecglib.papers.rosa.our_classifier import QUIET, FailureFirst

RNG = np.random.default_rng(0)


def test_one_of_each_correlated_pair_goes_and_so_does_a_constant():
    a, b = RNG.normal(size=(2, 2000))
    # The third is like the first. The fourth is like the third, but not like anything kept.
    X = np.column_stack([a, np.ones(2000), -(a + 0.25 * b), a + 0.55 * b, b])
    assert DropCorrelated().fit(X).get_support().tolist() == [True, False, False, True, True]
    table = pd.DataFrame(X, columns=list("vwxyz"))
    assert DropCorrelated().fit(table).get_feature_names_out().tolist() == ["v", "y", "z"]


@pytest.mark.parametrize("name", paper_pipelines())
def test_each_of_the_seven_pipelines_learns(name):
    y = np.repeat(["ARR", "CHF", "NSR"], [120, 40, 40])
    X = RNG.normal(size=(200, 8))
    X[:, :2] += 6 * (y[:, None] == ["CHF", "NSR"])
    model = paper_pipelines(trees=10)[name].fit(X[::2], y[::2])
    assert np.mean(model.classes_[model.predict_proba(X[1::2]).argmax(axis=1)] == y[1::2]) > 0.95


def test_quiet_windows_count_against_failure_but_not_against_normal():
    X, y = np.array([[0.0], [1], [5], [10], [12]]), np.array(["NSR", QUIET, "ARR", "CHF", QUIET])
    nearest = KNeighborsClassifier(1)
    said = FailureFirst(nearest, nearest).fit(X, y).predict(X)
    assert said.tolist() == ["NSR", "NSR", "ARR", "CHF", "ARR"]
    assert FailureFirst(LogisticRegression(), nearest).fit(X, y).predict_proba(X).sum() == 5
