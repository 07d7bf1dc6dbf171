"""A real Dask scheduler and two workers, on loopback."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.ensemble import RandomForestClassifier

from ecglib import EcgError
from ecglib.data.source import Source
from ecglib.evaluation import cluster
from ecglib.evaluation.folds import out_of_fold
from ecglib.evaluation.splits import random_folds
from ecglib.papers.belguermi.aami_beats import load_waves
from ecglib.papers.sallem.network import VggEcg
from ecglib.papers.sallem.recordings import load_recordings
from ecglib.papers.sallem.trials import Trial, run_trials
from ecglib.runner.cli import main

pytestmark = [pytest.mark.extra, pytest.mark.skipif(os.name == "nt", reason="uses POSIX signals")]

# A fold notes who began it. From the third on, it waits for the file "go".
FOLDS = """
import os, pathlib, time
import numpy as np

def fold(folder, number, table):
    pathlib.Path(folder, f"began-{number}-{os.getpid()}-{time.time_ns()}").touch()
    deadline = time.monotonic() + 120
    while number >= 2 and not pathlib.Path(folder, "go").exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    return {"sum": np.array(table.sum() + number)}
"""
CHAPTER = """
# %%
import numpy as np
from folds import fold
from ecglib.evaluation.jobs import run_jobs

table = np.ones(100_000)
first = run_jobs(fold, [({0!r}, n, table) for n in range(2)], resume=True)
rest = run_jobs(fold, [({0!r}, n, table) for n in range(2, 6)], resume=True)
print("total", sum(int(result["sum"]) for result in first + rest))
"""


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


@pytest.fixture
def dask(checkout, tmp_path, monkeypatch):
    """The manual's two commands, with a free port in place of the usual one."""
    (tmp_path / "folds.py").write_text(FOLDS)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    started, about = [], tmp_path / "scheduler.json"

    def start(*arguments, **variables):
        command = [sys.executable, "-m", *map(str, arguments)]
        options = {"env": os.environ | variables, "cwd": tmp_path, "start_new_session": True}
        started.append(subprocess.Popen(command, **options))
        return started[-1]

    manual = (checkout.book / "manual" / "cluster.md").read_text(encoding="utf-8")
    scheduler, workers = (line.split() for line in re.findall("^dask .*", manual, re.MULTILINE))
    local = "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    try:
        start(*scheduler, *local, "--port", 0, "--scheduler-file", about)
        wait_for(lambda: about.exists() and about.read_text().rstrip().endswith("}"))
        address = json.loads(about.read_text())["address"]
        workers[workers.index("tcp://127.0.0.1:8786")] = address
        start(*workers, ECGLIB_CACHE=str(tmp_path / "theirs"))
        with cluster.connect(address) as client:
            client.wait_for_workers(2, 120)
            limits = [one["memory_limit"] for one in client.scheduler_info()["workers"].values()]
        assert not any(limits)
        yield SimpleNamespace(address=address, start=start)
    finally:
        for process in started:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()


@pytest.fixture
def build(dask, tmp_path):
    """Start `ecgbook build --scheduler` on a book whose one chapter runs six folds."""
    (tmp_path / "book").mkdir()
    (tmp_path / "book" / "profiles.toml").touch()
    (tmp_path / "book" / "toy.py").write_text(
        "# %% [markdown]\n# # Toy\n" + CHAPTER.format(str(tmp_path))
    )
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: book/toy\n")
    (tmp_path / "_config.yml").write_text(
        'only_build_toc_files: true\nexecute: {execute_notebooks: "off"}'
    )
    arguments = "build", "--profile", "paper", "--scheduler", dask.address
    return lambda: dask.start("ecglib.runner.cli", *arguments)


def begun(folder):
    """The number and the process of each fold that was begun."""
    return sorted(tuple(map(int, path.name.split("-")[1:3])) for path in folder.glob("began-*"))


def finish(process, folder):
    (folder / "go").touch()
    assert process.wait(180) == 0
    assert "total 600015" in (folder / "_build/html/book/toy.html").read_text(encoding="utf-8")
    return [number for number, _ in begun(folder)]


def test_results_match_a_local_run_and_workers_read_their_own_data(dask, tmp_path, monkeypatch):
    recipe = Source(simulated=True), [("mitdb", "100")], 300, slice(None)
    waves = load_waves(*recipe)
    y = np.arange(len(waves)) % 2
    forest = RandomForestClassifier(5, random_state=0)
    some, _ = load_recordings(recipe[0], "challenge-2020", [f"HR{n}" for n in range(32)], 100, 64)
    trials = {n: Trial(VggEcg(2, 2, random_state=n), some, some, {"test": some}) for n in (0, 1)}

    def results():
        networks = [result.chances["test"] for result in run_trials(trials).values()]
        return out_of_fold(forest, waves, y, random_folds(y)).probabilities, np.array(networks)

    local = results()
    monkeypatch.setenv(cluster.SCHEDULER_VARIABLE, dask.address)
    monkeypatch.setattr(cluster, "_recipes", {})
    cluster.made_by(waves, load_waves, *recipe)
    assert len(cluster._pack(len, (waves,))) < waves.nbytes / 100
    for here, there in zip(local, results(), strict=True):
        assert np.allclose(here, there, atol=1e-5)
    assert list(tmp_path.glob("theirs/twelve_leads/*/*/*.f16"))

    cluster.made_by(waves, load_waves, recipe[0], [("mitdb", "101")], 300, slice(None))
    with pytest.raises(EcgError, match="read other data"):
        out_of_fold(forest, waves, y, random_folds(y))
    monkeypatch.setattr(cluster, "package_checksum", lambda: "an edited ecglib")
    with pytest.raises(EcgError, match="worker's ecglib differs"):
        run_trials(trials)


def test_a_killed_worker_costs_only_its_fold(build, tmp_path):
    process = build()
    wait_for(lambda: len(begun(tmp_path)) == 4)
    lost, worker = begun(tmp_path)[-1]
    os.kill(worker, signal.SIGKILL)
    assert finish(process, tmp_path) == sorted([*range(6), lost])


def test_a_killed_client_resumes(build, tmp_path):
    process = build()
    wait_for(lambda: len(begun(tmp_path)) == 4)
    os.killpg(process.pid, signal.SIGKILL)
    numbers = finish(build(), tmp_path)
    assert (numbers[:3], set(numbers)) == ([0, 1, 2], set(range(6)))


def test_an_unreachable_scheduler_is_named(monkeypatch, capsys):
    monkeypatch.setattr(cluster, "CONNECT_S", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, and not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(["build", "--scheduler", address]) == 2
    assert f"Cannot reach a Dask scheduler at {address}" in capsys.readouterr().err
