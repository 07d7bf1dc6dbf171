import json
import math

import numpy as np
import pytest

from ecglib.errors import EcgError
from ecglib.evaluation.intervals import Estimate
from ecglib.notebook import _page as page
from ecglib.notebook import _run as chapter
from ecglib.runner.results import Results, read_results, write_results


def test_a_run_survives_its_file(tmp_path):
    path = tmp_path / "toy.quick.json"
    details = {
        "counts": {"a": np.eye(2, dtype=int)},
        "names": ["[\n x", "é]"],
        "rows": [{"b": [1]}],
    }
    metrics = {"score": Estimate(0.5, 0.25, 0.75), "none": Estimate(*[math.nan] * 3)}
    write_results(path, Results("toy", "quick", "real", {"seed": 0}, metrics, details))
    assert json.loads(path.read_bytes())["metrics"]["none"] == dict.fromkeys(
        ["value", "low", "high"]
    )
    back = read_results(path)
    assert back["score"] == metrics["score"]
    assert math.isnan(back["none"].value)
    assert back.details == details | {"counts": {"a": [[1, 0], [0, 1]]}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"format": 2}', "has format 2"),
        ('{"format": 1}', "not a results file"),
        ("{", "Cannot read"),
    ],
)
def test_a_bad_file_is_named(tmp_path, text, cause):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(EcgError, match=cause):
        read_results(tmp_path / "bad.json")


def test_simulated_numbers_get_a_table_of_their_own(monkeypatch):
    tables = []
    monkeypatch.setattr(chapter, "show_table", lambda table, _, **how: tables.append(list(table)))
    monkeypatch.setattr(chapter, "use_style", lambda _: None)
    run = chapter.start("heart_failure_rr", data="simulated")
    run.record("segments.I", 1)
    run.table({"class I": "segments.I"}, "Counts.")
    assert tables == [["paper", "recorded reference run"], ["this page (simulated)"]]


def test_a_notebook_cannot_pass_itself_off_as_the_reference_run():
    with pytest.raises(EcgError, match="--profile reference"):
        chapter.start("heart_failure_rr", "reference", "simulated")


@pytest.mark.parametrize("answer", [3, [2, 2], "two", math.nan])
def test_a_wrong_answer_gets_the_hint(answer):
    with pytest.raises(AssertionError, match="Try adding"):
        page.check_answer(answer, 2, "Try adding.")
