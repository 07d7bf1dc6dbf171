"""The benchmarks run and compare. No time is asserted."""

import json
import sys

import pytest

from ecglib.runner.bench import page
from ecglib.runner.cli import main
from ecglib.runner.results import read_json


@pytest.mark.extra
def test_every_peer_agrees_and_is_timed(capsys):
    assert main(["bench", "--json"]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert {row["name"] for row in rows} == set(page.TARGETS)
    assert {(row["data"], row["ours_s"] > 0, row["peer_s"] > 0) for row in rows} == {
        ("simulated", True, True)
    }


def test_a_wrong_result_is_not_timed(monkeypatch, capsys):
    monkeypatch.setattr("ecglib.runner.bench.races.modwt_energies", lambda *_: 0)
    assert main(["bench", "modwt"]) == 2
    assert "ecglib and pywt.swt disagree" in capsys.readouterr().err


def test_a_missing_peer_names_the_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "stockwell", None)
    assert main(["bench", "stockwell"]) == 2
    assert "extra `bench`" in capsys.readouterr().err


def test_the_manual_shows_the_recorded_run(checkout):
    made = page.speed_page(read_json(checkout.results / "bench.json"), checkout)
    assert made == (checkout.book / "manual/speed.md").read_text(encoding="utf-8")
