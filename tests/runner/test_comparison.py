import pytest

from ecglib.evaluation.intervals import Estimate
from ecglib.runner.comparison import judge, of_lead, of_score
from ecglib.runner.results import Results


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        ((0.99, 0.98, 1), "reproduced"),
        ((0.88, 0.87, 0.89), "reproduced"),
        ((0.82, 0.81, 0.83), "partly"),
        ((0.6, 0.3, 0.95), "partly"),
        ((0.79, 0.7, 0.89), "not reproduced"),
    ],
)
def test_the_rule_for_a_score(ours, verdict):
    assert of_score(0.9, Estimate(*ours)) == verdict


def test_the_rule_for_a_lead():
    verdicts = [of_lead(0.1, ours) for ours in (0.06, 0.04, 0)]
    assert verdicts == ["reproduced", "partly", "not reproduced"]


def test_a_lead_is_taken_from_the_paper_and_from_the_run():
    metrics = {"table_1.100hz": Estimate(0.5, 0, 1), "table_1.50hz": Estimate(0.45, 0, 1)}
    run = Results("twelve_lead", "reference", "real", metrics=metrics)
    found = judge({"metric": "table_1.100hz", "beats": "table_1.50hz"}, run)
    assert found == {"paper": "+0.220", "ours": "+0.050", "verdict": "partly"}
