"""The models that ship with the package, and a card for each, filled from its recorded run."""

import json
from functools import cache
from pathlib import Path
from typing import Any

from ecglib.storage import bundled_book

TRAINED = Path(__file__).parents[1] / "models" / "trained"

# A score is a sentence with a gap for each metric of the chapter's reference run.
CARDS = {
    "beats": {
        "title": "Beat classes",
        "chapter": "beats_stockwell",
        "people": "22 people of the MIT-BIH Arrhythmia Database (DS1), record 208 among them",
        "input": "20 s or more of lead II. It is also run on lead I or an unnamed lead, where it "
        "has not been scored",
        "score": "In new people, with beats marked by the database's annotators, F1 was "
        "{one_lead.ds2.v_f1} for ventricular beats and {one_lead.ds2.s_f1} for supraventricular "
        "ones. The second rests on parts that were designed with one of those people in mind, and "
        "is {one_lead.ds2.s_f1_without_232} without that person. In another database, the two "
        "were {released.svdb.v_f1} and {released.svdb.s_f1}.",
    },
    "rhythm": {
        "title": "Atrial fibrillation",
        "chapter": "rhythm_emd",
        "people": "47 people of the MIT-BIH Arrhythmia Database, record 208 among them",
        "input": "30 s in a row of any one lead. It was scored on Holter recordings only",
        "score": "In 30-s windows of new people, its AUC was {best.af_auc}. It found "
        "{best.af.sensitivity} of the fibrillation, and cleared {best.af.specificity} of the rest.",
    },
    "forecast": {
        "title": "The next minute's rate",
        "chapter": "rhythm_emd",
        "people": "47 people of the MIT-BIH Arrhythmia Database, record 208 among them",
        "input": "ten unbroken minutes of beats at the end of a recording",
        "score": "In new people it was off by {forecast.best.mae_bpm} beats a minute on average, "
        "and its 90% interval held {forecast.best.coverage} of the true rates.",
    },
    "heart_failure": {
        "title": "Heart failure, from a day of beats",
        "chapter": "heart_failure_rr",
        "people": "54 healthy people and 29 patients of nsr2db and chf2db",
        "input": "16 hours or more of beats. The chapter's model for 500 beats is not used: it "
        "knows only stretches of a day-long recording",
        "score": "In new people its AUC was {best.person_auc}, which may be high, as its features "
        "were designed on them. In two other databases it found {best.external_sensitivity} of "
        "the patients, and cleared {best.external_specificity} of the healthy.",
    },
    "twelve_lead": {
        "title": "Diagnoses from twelve leads",
        "chapter": "twelve_lead",
        "people": "the patients in folds 1 to 4 of PTB-XL",
        "input": "the first 10 s of twelve leads, in a known unit",
        "score": "In new people, its Challenge score was {shipped.fold10.score} and its mean AUC "
        "{shipped.fold10.macro_auc}. At another hospital they were {shipped.chapman.score} and "
        "{shipped.chapman.macro_auc}.",
    },
    "harper": {
        "title": "Heart failure, from seconds of one lead",
        "chapter": "harper",
        "people": "79 people of mitdb, chfdb and nsrdb",
        "input": "none: it is left out, because it failed on another device",
        "score": "Of normal ECGs from another device, it called {simple.other_device.normal_rate} "
        "normal in lead II, and {simple.other_device_v1.chf_rate} heart failure in lead V1.",
    },
}


@cache
def trained(chapter: str) -> dict[str, Any]:
    """The numbers of the model that a chapter's reference run saved."""
    return json.loads((TRAINED / f"{chapter}.json").read_bytes())


@cache
def recorded(chapter: str) -> dict[str, Any]:
    """The results of the run that saved that model."""
    return json.loads((bundled_book() / "book/results" / f"{chapter}.reference.json").read_bytes())


def card(name: str) -> dict[str, str]:
    """A model's title, chapter, training people, input, score, and the command that rebuilds it."""
    entry = CARDS[name]
    score = entry["score"]
    for metric, found in recorded(entry["chapter"])["metrics"].items():
        if f"{{{metric}}}" in score:
            figure = "{value:#.3g} ({low:#.3g} to {high:#.3g})".format(**found)
            score = score.replace(f"{{{metric}}}", figure)
    command = f"ecgbook build {entry['chapter']} --profile reference --data real"
    command += " --keep-networks --save"
    return entry | {"score": score, "command": command}
