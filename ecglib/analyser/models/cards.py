"""The models that ship with the package, and a card for each, filled from its recorded run."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from ecglib._model_files import read_model
from ecglib.data.diagnoses import CLASSES
from ecglib.storage import _read_table, bundled_book

TRAINED = Path(__file__).with_name("trained")
_GAP = re.compile(r"\{(.+?)\}")

CARDS: dict[str, dict[str, str]] = _read_table("analyser/models/cards.toml")


# What each file must hold, as ``read_model`` takes it.
_NAMES = {"columns": [str], "classes": [(str, bool)]}
_SCALED = _NAMES | {"mean": [float], "spread": [float]}
_NODES = {"feature": [int], "threshold": [float], "left": [int], "right": [int]}
_FOREST = _NAMES | {"trees": [_NODES | {"shares": [float]}]}
_DENSE = _SCALED | {"weights": [[[float]]], "biases": [[float]]}
_LINEAR = {"intercept": float, "weights": {str: float}}
_MODELS: dict[str, dict[str, Any]] = {
    "beats_stockwell": {
        "chain": {"gate": _DENSE, "networks": [_DENSE], "forest": _FOREST},
        "ventricular": _FOREST,
        "atrial": _FOREST,
    },
    "hand_held": {"trees": _NAMES | _NODES | {"start": [float], "roots": [int], "value": [float]}},
    "harper": {"failure": _FOREST, "normal": _LINEAR},
    "heart_failure_rr": {"window": _LINEAR, "day": _LINEAR},
    "rhythm_emd": {"rhythm": _FOREST, "forecast": {"weights": [float], "multiple": float}},
    "twelve_lead": _DENSE | {"learned": [bool], "trees": dict.fromkeys(CLASSES, dict)},
}
_AUCS = {"auc": dict.fromkeys(CLASSES, (float, int, type(None)))}
_DETAILS = {"twelve_lead": {"shipped.fold10.classes": _AUCS, "shipped.chapman.classes": _AUCS}}


@cache
def trained(chapter: str) -> dict[str, Any]:
    """The numbers of the model that a chapter's reference run saved."""
    return read_model(TRAINED / f"{chapter}.json", {"chapter": chapter} | _MODELS.get(chapter, {}))


@cache
def recorded(chapter: str) -> dict[str, Any]:
    """The results of the run that saved that model."""
    scores = " ".join(entry["score"] for entry in CARDS.values() if entry["chapter"] == chapter)
    metrics = dict.fromkeys(_GAP.findall(scores), dict.fromkeys(("value", "low", "high"), float))
    layout = {"chapter": chapter, "metrics": metrics, "details": _DETAILS.get(chapter, dict)}
    return read_model(bundled_book() / "book/results" / f"{chapter}.reference.json", layout)


def card(name: str) -> dict[str, str]:
    """A model's title, chapter, training people, input, score, devices and rebuilding command."""
    entry = CARDS[name]
    score = entry["score"]
    for metric, found in recorded(entry["chapter"])["metrics"].items():
        if f"{{{metric}}}" in score:
            figure = "{value:#.3g}".format(**found)
            if found["low"] < found["high"]:
                figure += " ({low:#.3g} to {high:#.3g})".format(**found)
            score = score.replace(f"{{{metric}}}", figure)
    command = f"ecgbook build {entry['chapter']} --profile reference --data real"
    command += " --keep-networks --save"
    return entry | {"score": score, "command": command}
