import math
import os
import shutil

import pytest

from ecglib.evaluation.intervals import Estimate
from ecglib.runner.check import compare, tolerance
from ecglib.runner.cli import main
from ecglib.runner.results import Results, read_json, write_json, write_results


def results(**values):
    metrics = {name: Estimate(value, value, value) for name, value in values.items()}
    return Results("toy", "quick", "simulated", {"seed": 0}, metrics)


@pytest.mark.parametrize(
    ("fresh", "faults"),
    [
        ({"a": 0.54}, []),
        ({"a": 0.44}, ["a is 0.4400; recorded 0.5000 ± 0.0500"]),
        ({"a": 0.99}, ["a is 0.9900; recorded 0.5000 ± 0.0500"]),
        ({"a": math.nan}, ["a is nan; recorded 0.5000 ± 0.0500"]),
        ({}, ["a is recorded, but the chapter no longer computes it"]),
        ({"a": 0.5, "b": 1}, ["b is new; record it with `ecgbook build --save`"]),
    ],
)
def test_what_counts_as_a_fault(fresh, faults):
    assert compare(results(a=0.5), results(**fresh), {"a": 0.05}) == faults


def test_a_metric_that_no_seed_moves_gets_a_small_tolerance():
    assert (tolerance([0.7] * 3), tolerance([30_000] * 3)) == (0.005, 30)


def test_tolerances_come_from_the_spread_over_seeds(toy):
    write_results(toy.results / "toy.simulated.json", results(score=1.0))
    assert main(["calibrate", "--data", "simulated", "--seeds", "3"]) == 0
    stored = read_json(toy.book / "tolerances.json")["chapters"]["toy"]["simulated"]
    assert stored == {"seeds": [0, 1, 2], "metrics": {"score": 0.3}}  # from 1.0, 1.1 and 1.2


def test_a_baseline_of_this_processor_is_preferred_until_the_chapter_is_saved(toy, monkeypatch):
    monkeypatch.setattr("ecglib.runner.provenance._blas_routines", lambda: "mine")
    allowed = {"toy": {"simulated": {"metrics": {"score": 0.1}}}}
    write_json(toy.book / "tolerances.json", {"format": 1, "chapters": allowed})
    write_results(toy.results / "toy.simulated.json", results(score=5.0))
    write_results(toy.results / "toy.simulated.theirs.json", results(score=1.0))
    assert main(["check", "--data", "simulated"]) == 1
    write_results(toy.results / "toy.simulated.mine.json", results(score=1.0))
    assert main(["check", "--data", "simulated"]) == 0
    monkeypatch.setattr("ecglib.runner.build.render", lambda *_: None)
    assert main(["build", "--data", "simulated", "--save"]) == 0
    assert [path.name for path in toy.results.iterdir()] == ["toy.simulated.json"]


def test_check_fails_when_a_method_is_broken(checkout, tmp_path, edit, python):
    copy = tmp_path / "copy"
    for folder in ("book", "ecglib"):
        shutil.copytree(checkout.root / folder, copy / folder)
    shutil.copy(checkout.root / "_toc.yml", copy)
    # The audit's split by person quietly becomes a random one. No cell fails because of it.
    edit(copy / "ecglib/evaluation/audit.py", "score(y, by_person)", "score_at_random(y)")
    command = "-m", "ecglib.runner.cli", "check", "testing_on_new_people"
    done = python(*command, cwd=copy, env=os.environ | {"PYTHONPATH": str(copy)})
    assert done.returncode == 1, done.stderr
    assert "data is not at hand" in done.stdout
    faults = done.stdout.partition("FAILED\n")[2].splitlines()
    assert [line.split()[0] for line in faults] == ["age.by_person"]
