"""The records that each chapter uses, named so that every reader runs on the same people."""

import tomllib
from collections.abc import Sequence
from importlib import resources
from typing import Any

from ecglib.data.databases import START_S, beat_files, signal_files
from ecglib.data.leads import LEADS

Records = dict[str, tuple[str, ...]]  # by database
Files = dict[str, list[str]]  # by database

NSR2DB = tuple(f"nsr{number:03}" for number in range(1, 55))
CHF2DB = tuple(f"chf{number}" for number in range(201, 230))
# Four patients of class I, four of class II and eight of class III.
CHF2DB_GRADED = tuple(f"chf{n}" for n in (213, 217, 218, 221, 211, 212, 214, 215, *range(201, 209)))
CHFDB = tuple(f"chf{number:02}" for number in range(1, 16))
NSRDB = (
    *("16265", "16272", "16273", "16420", "16483", "16539", "16773", "16786", "16795"),
    *("17052", "17453", "18177", "18184", "19088", "19090", "19093", "19140", "19830"),
)
NOISES = ("bw", "ma", "em")
# The first thirty records of mitdb that have no pacemaker, a known age, and MLII as first lead.
MITDB_SAMPLE = (
    *("100", "101", "105", "106", "108", "109", "111", "112", "113", "115"),
    *("116", "117", "118", "119", "121", "122", "123", "124", "200", "201"),
    *("202", "203", "205", "207", "208", "209", "210", "212", "213", "214"),
)
# The division of de Chazal et al. (2004), which leaves out the four records with a pacemaker.
DS1 = (
    *("101", "106", "108", "109", "112", "114", "115", "116", "118", "119", "122"),
    *("124", "201", "203", "205", "207", "208", "209", "215", "220", "223", "230"),
)
DS2 = (
    *("100", "103", "105", "111", "113", "117", "121", "123", "200", "202", "210"),
    *("212", "213", "214", "219", "221", "222", "228", "231", "232", "233", "234"),
)
DS2_MIXED = ("100", "200", "213", "222", "233", "234")  # between them, rich in S, V and F beats
SVDB = (  # the 52 of its 78 records that we had at hand
    *("800", "801", "803", "804", "806", "807", "809", "810", "812", "820", "822", "823", "825"),
    *("826", "828", "829", "841", "842", "844", "845", "847", "848", "850", "851", "853", "854"),
    *("856", "857", "859", "860", "862", "863", "865", "866", "868", "869", "871", "872", "874"),
    *("875", "877", "878", "880", "881", "883", "884", "886", "887", "889", "890", "892", "893"),
)
LUDB = tuple(number for number in range(1, 201) if number % 4)  # those that we had at hand
INCART = tuple(f"I{number:02}" for number in range(1, 76))
MITDB = tuple(sorted((*DS1, *DS2, "102", "104", "107", "217")))
# The first 6,000 of 8,528, which we had at hand. The test part was fixed before any label was read.
HAND_HELD_TRAIN = tuple(f"A{number:05}" for number in range(1, 6001) if number % 5 != 3)
HAND_HELD_TEST = tuple(f"A{number:05}" for number in range(1, 6001) if number % 5 == 3)
HAND_HELD_QUICK = {"train": HAND_HELD_TRAIN[:600], "test": HAND_HELD_TEST[:300]}
HAND_HELD_FOR_BEATS = HAND_HELD_TRAIN[:2000]  # what the shipped beat classifier learns from
HAND_HELD_LABELS = "REFERENCE-v3.csv"
QTDB_NORMAL = tuple(f"sel{record}" for record in (*NSRDB[:9], "17453"))  # excerpts of nsrdb


def _table(name: str) -> dict[str, Any]:
    return tomllib.loads(resources.files("ecglib.data").joinpath(name).read_text("utf-8"))


def _named(name: str, numbers: str) -> tuple[str, ...]:
    spans = [[int(end) for end in span.split("-")] for span in numbers.split()]
    return tuple(name.format(number) for span in spans for number in range(span[0], span[-1] + 1))


_CHAPMAN = _table("chapman.toml")
CHAPMAN_SINUS, CHAPMAN_FIBRILLATION = tuple(_CHAPMAN["sinus"]), tuple(_CHAPMAN["fibrillation"])

# By class: its database and records. The second is what the recorded runs had at hand.
HARPER_FULL = {"ARR": ("mitdb", MITDB), "CHF": ("chfdb", CHFDB), "NSR": ("nsrdb", NSRDB)}
HARPER_AT_HAND = HARPER_FULL | {"CHF": ("chfdb", tuple(r for r in CHFDB if r != "chf04"))}
_HARPER_TESTS = {"nstdb": NOISES, "ecg-arrhythmia": CHAPMAN_SINUS + CHAPMAN_FIBRILLATION}

TWELVE_LEADS = {part: _named(**entry) for part, entry in _table("twelve_leads.toml").items()}
PATIENTS = "ptbxl_database.csv"
# One record in this many is a sample for `quick`, by the copy of PTB-XL. Each record takes a
# request, so the book's own sample is the smaller. The other is that of the first release.
_QUICK_STEPS = {
    "ptb-xl": {"train": 16, "fold9": 6, "fold10": 12, "chapman": 10, "other": 4},
    "challenge-2020": {"train": 6, "fold9": 6, "fold10": 6, "chapman": 5, "other": 4},
}


def twelve_lead_cohort(
    thinned: bool = False, ptb_xl: str = "challenge-2020"
) -> dict[str, tuple[str, tuple[str, ...]]]:
    """The database and records of each part: three of PTB-XL, Chapman, and CPSC with Georgia.

    ``ptb_xl`` names the copy of PTB-XL to read: the Challenge's, or "ptb-xl", its own at 100 Hz.
    """
    other = TWELVE_LEADS["cpsc"] + TWELVE_LEADS["cpsc_extra"] + TWELVE_LEADS["georgia"]
    return {
        part: (
            {"chapman": "ecg-arrhythmia", "other": "challenge-2020"}.get(part, ptb_xl),
            TWELVE_LEADS.get(part, other)[:: step if thinned else 1],
        )
        for part, step in _QUICK_STEPS[ptb_xl].items()
    }


def _twelve_lead_files(
    thinned: bool, ptb_xl: str, parts: Sequence[str] = tuple(_QUICK_STEPS["ptb-xl"])
) -> Files:
    files: Files = {"ptb-xl": [PATIENTS]}
    for database, records in map(twelve_lead_cohort(thinned, ptb_xl).__getitem__, parts):
        for record in records:
            own = [f"{record.removeprefix('HR')}_lr.dat"]  # PTB-XL's headers all say the same
            names = own if database == "ptb-xl" else signal_files(record, database)
            files.setdefault(database, []).extend(names)
    return files


def hand_held_files(records: Sequence[str]) -> list[str]:
    """The labels of the 2017 Challenge, and the signals of some of its recordings."""
    return [HAND_HELD_LABELS, *(f"{record}.mat" for record in records)]


def _hand_held(records: Sequence[str]) -> Files:
    return {"challenge-2017": hand_held_files(records)}


def _ludb_files(*records: int) -> list[str]:
    """For each record: the header, the signal, and a file of marks for each lead."""
    return [f"data/{n}.{kind}" for n in records for kind in ("hea", "dat", *map(str.lower, LEADS))]


def _files(beats: Records, signals: Records) -> Files:
    files: Files = {database: [] for database in beats | signals}
    for database, records in beats.items():
        files[database] += [name for record in records for name in beat_files(database, record)]
    for database, records in signals.items():
        for record in records:
            files[database] += signal_files(record, database, START_S)
    return {database: sorted(set(names)) for database, names in files.items()}


def _lesson_files(*signals: Records, beats: Records | None = None) -> dict[str, Files]:
    both = {database: names for records in signals for database, names in records.items()}
    return {"quick": _files(beats or {}, both)}


_RR_LESSON = {"nsr2db": NSR2DB[:16], "chf2db": CHF2DB[:16]}
_WINDOW_LESSON = {"chfdb": HARPER_AT_HAND["CHF"][1], "nsrdb": NSRDB[:14]}
_QUICK_HAND_HELD = _hand_held(HAND_HELD_QUICK["train"] + HAND_HELD_QUICK["test"])
_TWO_HOSPITALS = _twelve_lead_files(True, "ptb-xl", ["fold10", "chapman"])
# Each lesson reads a part of its report's quick files, so it adds nothing to a download.
_LESSONS = {
    "heart_failure_rr_method": _lesson_files(beats=_RR_LESSON),
    "heart_failure_rr_test": _lesson_files(beats={"nsr2db": NSR2DB[:12], "chf2db": CHF2DB_GRADED}),
    "heart_failure_rr_better": _lesson_files(beats=_RR_LESSON),
    "beats_stockwell_method": _lesson_files({"mitdb": ("208",)}, beats={"mitdb": ("208",)}),
    "beats_stockwell_test": _lesson_files({"mitdb": DS2_MIXED}, beats={"mitdb": DS2_MIXED}),
    "beats_stockwell_better": _lesson_files({"mitdb": DS1}, beats={"mitdb": DS1}),
    "harper_method": _lesson_files({"nsrdb": NSRDB[:1], "chfdb": CHFDB[:1]}),
    "harper_test": _lesson_files(
        _WINDOW_LESSON, {"mitdb": DS1[:12], "ecg-arrhythmia": CHAPMAN_SINUS[:50]}
    ),
    "harper_better": _lesson_files(_WINDOW_LESSON, {"nstdb": ("ma",)}),
    "rhythm_emd_method": _lesson_files(
        {"mitdb": ("100", "119", "210"), "nstdb": ("ma",)}, beats={"mitdb": ("100", "119", "210")}
    ),
    "rhythm_emd_test": _lesson_files(beats={"mitdb": MITDB}),
    "rhythm_emd_better": _lesson_files(beats={"mitdb": MITDB, "incartdb": INCART}),
    "twelve_lead_method": {"quick": _twelve_lead_files(True, "ptb-xl", ["fold9"])},
    "twelve_lead_test": {"quick": _TWO_HOSPITALS},
    "twelve_lead_better": {"quick": _TWO_HOSPITALS},
    "hand_held_threshold": {"quick": _hand_held(HAND_HELD_QUICK["train"])},
    "hand_held_project": {"quick": _QUICK_HAND_HELD},
}

# A chapter's files under "quick". Another profile needs an entry only where it differs.
_NEEDS = _LESSONS | {
    "reading_an_ecg": {
        "quick": _files(
            beats={"mitdb": ("103", "119"), "nsr2db": NSR2DB[:1]},
            signals={"mitdb": ("103", "119"), "nstdb": NOISES},
        )
    },
    "testing_on_new_people": {
        "quick": _files(beats={"mitdb": MITDB_SAMPLE}, signals={"mitdb": MITDB_SAMPLE})
    },
    "heart_failure_rr": {
        "quick": _files(
            beats={"nsr2db": NSR2DB, "chf2db": CHF2DB, "nsrdb": NSRDB, "chfdb": CHFDB}, signals={}
        )
    },
    "beats_stockwell": {
        "quick": _files(
            beats={"mitdb": DS1 + DS2, "incartdb": INCART}, signals={"mitdb": DS1 + DS2}
        ),
        "reference": _files(
            beats={"mitdb": DS1 + DS2, "incartdb": INCART, "svdb": SVDB},
            signals={"mitdb": DS1 + DS2, "svdb": SVDB, "nstdb": NOISES},
        )
        | _hand_held(HAND_HELD_FOR_BEATS + HAND_HELD_TEST),
        "paper": _files(
            beats={"mitdb": DS1 + DS2, "incartdb": INCART, "svdb": SVDB},
            signals={"mitdb": DS1 + DS2, "incartdb": INCART, "svdb": SVDB, "nstdb": NOISES},
        )
        | _hand_held(HAND_HELD_FOR_BEATS + HAND_HELD_TEST),
    },
    "harper": {
        profile: _files(beats={"mitdb": MITDB}, signals=dict(cohort.values()) | _HARPER_TESTS)
        for profile, cohort in (("quick", HARPER_AT_HAND), ("paper", HARPER_FULL))
    },
    "rhythm_emd": {
        "quick": _files(beats={"mitdb": MITDB}, signals={"mitdb": MITDB, "nstdb": NOISES}),
        **dict.fromkeys(
            ("reference", "paper"),
            _files(beats={"mitdb": MITDB, "svdb": SVDB}, signals={"mitdb": MITDB, "nstdb": NOISES}),
        ),
    },
    "twelve_lead": {
        "quick": _twelve_lead_files(True, "ptb-xl"),
        "reference": _twelve_lead_files(False, "ptb-xl") | {"ludb": _ludb_files(*LUDB)},
        "paper": _twelve_lead_files(False, "ptb-xl")
        | {"ludb": _ludb_files(*LUDB), "challenge-2020": ["*.hea", "*.mat"]},
    },
    "hand_held": {
        "quick": _QUICK_HAND_HELD,
        **dict.fromkeys(
            ("reference", "paper"),
            _files(beats={"mitdb": MITDB}, signals={"mitdb": MITDB})
            | _hand_held(HAND_HELD_TRAIN + HAND_HELD_TEST),
        ),
    },
    "head_to_head": {
        "quick": _twelve_lead_files(True, "ptb-xl", ["train"]),
        "reference": _twelve_lead_files(False, "ptb-xl", ["train"]),
        "paper": _twelve_lead_files(False, "challenge-2020", ["train"]),
    },
}


def files_for(chapter: str, profile: str = "quick") -> Files:
    """The files that a chapter reads under a profile. None for a page without data."""
    needs = _NEEDS.get(chapter, {"quick": {}})
    return needs.get(profile, needs["quick"])
