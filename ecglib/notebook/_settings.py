"""Refusing a report's unfit parameter at once, and not minutes later, deep in a library."""

from collections.abc import Mapping
from typing import Any

from ecglib.errors import EcgError
from ecglib.runner.project import find_project
from ecglib.runner.results import read_results, results_path

_LEAST = {"seed": 0, "momentum": 0, "folds": 2, "probe_folds": 2, "ds1_folds": 2}
_LEAST |= {"person_folds_best": 2, "most_people": 20, "rhythm_emd.minutes": 11}
_MOST = {"kernel": 12, "segment_folds_run": 10, "mixed_folds_run": 5, "folds_run": 5}
_NEEDED = {"lengths_s": {10, 25, 60}, "levels_db": {6}}
_CHOICES = {
    "arms": {"padding", "repetition", "unweighted"},
    "variants": {"another_seed", "residual", "low_pass", "normalise"},
}


def check_settings(chapter: str, settings: Mapping[str, Any]) -> None:
    """Each parameter must be of the kind that the recorded run had, and within its limits."""
    path = results_path(find_project().results, chapter, "quick")
    recorded = read_results(path).provenance["parameters"] if path.exists() else {}
    for name in recorded.keys() & settings.keys():
        least = _LEAST.get(f"{chapter}.{name}", _LEAST.get(name, 1))
        if wanted := _fault(name, settings[name], recorded[name], least):
            raise EcgError(f"{name} is {settings[name]!r}, but must be {wanted}.")


def _fault(name: str, value: Any, usual: Any, least: int) -> str | None:
    """What the value should be, if it is not."""
    if isinstance(usual, bool):
        return None if isinstance(value, bool) else "True or False"
    if isinstance(usual, list):
        return _list_fault(name, value)
    if not isinstance(usual, int | float):
        return None
    kinds, kind = (int, "a whole number") if isinstance(usual, int) else (int | float, "a number")
    if isinstance(value, kinds) and least <= value <= _MOST.get(name, value):
        return None
    return f"{kind} from {least} " + (f"to {_MOST[name]}" if name in _MOST else "up")


def _list_fault(name: str, value: Any) -> str | None:
    if not isinstance(value, list | tuple):
        return "a list"
    if not _NEEDED.get(name, set()) <= set(value):
        return f"a list that holds {sorted(_NEEDED[name])}"
    if not set(value) <= _CHOICES.get(name, set(value)):
        return f"a list of any of {sorted(_CHOICES[name])}"
    return None
