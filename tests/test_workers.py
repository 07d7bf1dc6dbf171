"""Workers that outlive a change of settings follow it."""

import os

import numpy as np

from ecglib import Source
from ecglib.evaluation.jobs import run_jobs
from ecglib.papers.sallem.recordings import load_recordings


def test_a_worker_sees_settings_that_changed_after_it_started(monkeypatch):
    def settings():
        return {"seen": np.array([os.getenv(f"ECGLIB_{n}", "") for n in ("MIRROR", "OFFLINE")])}

    monkeypatch.setenv("ECGLIB_OFFLINE", "1")
    run_jobs(settings, [()] * 8)
    monkeypatch.delenv("ECGLIB_OFFLINE")
    monkeypatch.setenv("ECGLIB_MIRROR", "elsewhere")
    assert {tuple(job["seen"]) for job in run_jobs(settings, [()] * 8)} == {("elsewhere", "")}


def test_workers_store_recordings_in_the_present_cache(tmp_path, monkeypatch):
    some, _ = load_recordings(Source(simulated=True), "ptb-xl", ["HR00001"], 100, 1000)
    for name in ("first", "second"):
        monkeypatch.setenv("ECGLIB_CACHE", str(tmp_path / name))
        assert len(some.measured()) == len(list((tmp_path / name).rglob("*.f16"))) == 1
