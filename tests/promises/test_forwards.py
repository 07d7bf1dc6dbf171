"""Old import paths, and results in their old form, behave as they did."""

import json
import pickle
import re
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from sklearn.base import BaseEstimator

import ecglib
from ecglib._released.forwards import LEFT, MOVED
from ecglib.analyser.example import example_file
from ecglib.analyser.page.command import page
from ecglib.papers.sallem import trials
from ecglib.papers.sallem.recordings import load_recordings

ADDED = Path(__file__).with_name("added.txt")


def test_every_way_of_importing_works_silently(python):
    code = """
import ecglib.signal.aami, ecglib.plots.rr
from ecglib.signal import aami, measurements
from ecglib.evaluation.annotated import *
from ecglib.papers.belguermi import aami_beats
assert aami is aami_beats is ecglib.signal.aami
assert count_matches and window_rhythms and ecglib.plots.rr.blend and measurements.typical_beat
"""
    done = python("-c", code)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    with pytest.raises(ModuleNotFoundError):
        import ecglib.signal.nothing  # noqa: F401


def test_a_package_that_has_gone_still_imports(python):
    code = """
import runpy, ecglib.report, ecglib.data.files.read
from ecglib.data import files
from ecglib.data.files import recording
from ecglib.report import trials
from ecglib.analyser import summary, trials as today
assert trials is today and ecglib.report.summary is summary and not hasattr(files, "nothing")
assert files.read.read_recording is ecglib.read_recording
assert recording.Recording is ecglib.Recording
assert "Models" in runpy.run_module("ecglib.report.analysis", run_name="__main__")  # as -m does
"""
    done = python("-c", code)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_every_released_module_imports(archive):
    files = [name for name in archive.namelist() if re.fullmatch(r"ecglib/.*\.py", name)]
    modules = [name[:-3].removesuffix("/__init__").replace("/", ".") for name in files]
    assert len([import_module(name) for name in modules if "._" not in name]) > 100


def test_a_constant_set_at_its_old_path_takes_effect(monkeypatch):
    from ecglib.models import forecast

    rates = 60 + np.sqrt(np.arange(10.0))
    assert forecast.fit_power_law(rates) is not None
    monkeypatch.setattr(forecast, "MOST_EVALUATIONS", 5)
    assert forecast.fit_power_law(rates) is None


def test_a_pickle_that_names_an_old_path_opens():
    from ecglib.papers.abdou.our_forecast import Forecaster

    assert pickle.loads(b"cecglib.models.forecast\nForecaster\n.") is Forecaster
    assert pickle.loads(b"cecglib.report._intervals\nmeasure_hrv\n.") is ecglib.measure_hrv


def test_findings_are_still_dictionaries():
    from ecglib.report import findings, intervals

    recording = ecglib.read_recording(example_file(ecglib.Source(simulated=True)))
    old, new = findings.analyse(recording), ecglib.analyse(recording)
    assert json.loads(json.dumps(old.summary)) == new.to_json()
    assert old.summary["hrv"]["rmssd_ms"] == new.hrv.rmssd_ms
    assert intervals.variability(old.rr_s) == vars(ecglib.measure_hrv(old.rr_s))
    assert intervals.next_minute(np.full(800, 0.8))["bpm"] == pytest.approx(75)
    assert page(recording, old, "a.csv") == page(recording, new, "a.csv")


class Constant(BaseEstimator):
    """Stands in for a network, and for its own `network_`."""

    def fit(self, X, y, watched):
        self.network_, self.curves_ = self, [0.5]
        return self

    def get_weights(self):
        return [np.array([7.0])]

    def predict_proba(self, X):
        return np.full((len(X), 24), 0.25)


def test_a_test_named_weights_is_never_overwritten(monkeypatch):
    from ecglib.evaluation import held_out

    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # a worker could not import this file
    some, _ = load_recordings(ecglib.Source(True), "challenge-2020", ["HR00001", "HR00002"])
    clashing = {0: trials.Trial(Constant(), some, some, {"weights": some})}
    (outcome,) = trials.run_trials(clashing).values()
    assert (outcome.chances["weights"].shape, outcome.weights.tolist()) == ((2, 24), [7])
    with pytest.raises(ValueError, match="'weights' would be overwritten"):
        held_out.run_trials(clashing)
    (old,) = held_out.run_trials(
        {0: held_out.Trial(Constant(), some, some, {"new": some})}
    ).values()
    assert (old.keys(), old["new"][0, 0]) == ({"new", "curves", "weights", "seconds"}, 0.25)


def test_no_name_becomes_public_by_accident(surface):
    """Each is a promise. Start it with an underscore, or list it in added.txt."""
    released = set()
    for path in Path(__file__).with_name("releases").glob("*.json"):
        for dotted in json.loads(path.read_bytes())["names"]:
            module, _, name = dotted.removeprefix("ecglib.").rpartition(".")
            released |= {dotted, *(f"ecglib.{new}.{name}" for new in MOVED.get(module, ()))}
            released.add(f"ecglib.{LEFT.get(module, {}).get(name)}.{name}")
    assert sorted(set(surface.public_names()) - released) == ADDED.read_text().split()
