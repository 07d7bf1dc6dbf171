"""A program that was written against a release keeps working."""

import pytest


def broken_calls(old, new):
    """Why a call that suited the old arguments may not suit the new ones."""
    if new is None:
        return ["it is no longer a function"]
    faults, names = [], [argument.partition("=")[0] for argument in new]
    by_place = old[: old.index("*")] if "*" in old else old
    for place, argument in enumerate(old):
        name, _, default = argument.partition("=")
        if name == "*":
            continue
        if name not in names:
            faults.append(f"{name} is gone")
        elif argument in by_place and (names.index(name) != place or "*" in names[:place]):
            faults.append(f"{name} has moved")
        elif default:
            now = new[names.index(name)].partition("=")[2]
            faults += [f"{name} has another default"] * (not now or default not in (now, "..."))
    added = [argument for argument in new if argument not in old and argument[0] != "*"]
    return faults + [f"{argument} is newly required" for argument in added if "=" not in argument]


def broken(old, new):
    """The same for anything that `describe` describes."""
    if not isinstance(old, dict):
        return [] if old is None else broken_calls(old, new["()"] if isinstance(new, dict) else new)
    if not isinstance(new, dict):
        return ["it is no longer a class"]
    faults = [f"it is no longer a {base}" for base in old["is a"] if base not in new["is a"]]
    for member in old.keys() - {"is a"}:
        found = broken(old[member], new[member]) if member in new else ["it is gone"]
        faults += [f"{member}: {fault}" for fault in found]
    return faults


@pytest.mark.parametrize(
    ("new", "faults"),
    [
        (["x", "fs=100", "*", "seed=0"], []),
        (["x", "fs=100", "order=4", "seed=0", "*", "more=None"], []),
        (["signal", "fs=100", "*", "seed=0"], ["x is gone", "signal is newly required"]),
        (["x", "order=4", "fs=100", "*", "seed=0"], ["fs has moved"]),
        (["x", "*", "fs=100", "seed=0"], ["fs has moved"]),
        (["x", "fs=250", "*", "seed=0"], ["fs has another default"]),
        (["x", "fs=100"], ["seed is gone"]),
    ],
)
def test_what_counts_as_a_break(new, faults):
    old = ["x", "fs=100", "*", "seed=0"]
    assert broken(old, new) == faults
    as_class = {"()": None, "is a": []}
    assert len(broken(as_class | {"fit": old, "gone": None}, as_class | {"fit": new})) == (
        len(faults) + 1
    )


@pytest.mark.filterwarnings("error:.*ecglib")
def test_every_released_name_is_at_its_path_and_takes_its_arguments(promised, surface):
    faults = []
    for name, old in promised["names"].items():
        try:
            found = broken(old, surface.describe(surface.resolve(name)))
        except (ImportError, AttributeError) as error:
            found = [str(error)]
        faults += [f"{name}: {fault}" for fault in found]
    assert faults == []


def test_every_released_command_takes_its_flags(promised, surface):
    today = surface.commands()
    lost = {flag: {*old} - {*today.get(flag, ())} for flag, old in promised["commands"].items()}
    assert {flag: what for flag, what in lost.items() if what} == {}


def test_run_py_still_has_its_test_command(checkout, python):
    assert "--all" in python(checkout.root / "run.py", "test", "--help", check=True).stdout


def test_a_report_has_every_released_key(promised, surface):
    today = surface.report_keys()

    def kept(key, kind):
        if kind == "NoneType":  # a question that a file got no answer to may now have one
            return key in today
        if "/not_run/" in key and key.replace("/not_run/", "/models/") in today:
            return True  # the model now runs on this file, and so needs no excuse
        return today.get(key) == kind

    assert [key for key, kind in promised["report"].items() if not kept(key, kind)] == []
