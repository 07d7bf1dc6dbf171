"""PTB-XL's own files at 100 Hz, under the names and the labels that the 2020 Challenge gave them.

They are a fifth of the size of the Challenge's copy, which is at 500 Hz.
"""

import ast
from functools import lru_cache
from pathlib import Path

import pandas as pd

from ecglib.data.cache import fetch
from ecglib.data.cohorts import PATIENTS
from ecglib.data.twelve_leads import TwelveLeads, _leads_of
from ecglib.data.wfdb_files import Header, SignalLine
from ecglib.errors import DataError

# Each SNOMED CT code, and the statements that the Challenge gave it for, however unsure the
# reader was. So its "sinus rhythm" is the rhythm SR, or the verdict NORM: a normal ECG.
STATEMENTS = {
    "426783006": "SR NORM",
    "426177001": "SBRAD",
    "427084000": "STACH",
    "427393009": "SARRH",
    "164889003": "AFIB",
    "164890007": "AFLT",
    "10370003": "PACE",
    "284470004": "PAC",
    "63593006": "SVARR",
    "270492004": "1AVB",
    "164947007": "LPR",
    "713427006": "CRBBB",
    "713426002": "IRBBB",
    "164909002": "CLBBB",
    "445118002": "LAFB",
    "698252002": "IVCD",
    "251146004": "LVOLT",
    "164917005": "QWAVE",
    "111975006": "LNGQT",
    "164934002": "NDT NT_ LOWT TAB_",
    "59931005": "INVT",
    "164884008": "PVC PRC(S)",
    "195042002": "2AVB",
    "27885002": "3AVB",
    "164951009": "ABQRS HVOLT",
    "164865005": "ALMI ASMI ILMI IMI IPLMI IPMI LMI PMI INJAL INJAS INJIL INJIN INJLA",
    "54329005": "AMI",
    "428750005": "ANEUR DIG EL",
    "11157007": "BIGU",
    "251180001": "TRIGU",
    "251120003": "ILBBB",
    "164861001": "ISCAL ISCAS ISCIL ISC_",
    "426434006": "ISCAN",
    "425419005": "ISCIN",
    "425623009": "ISCLA",
    "67741000119109": "LAO/LAE",
    "446358003": "RAO/RAE",
    "445211001": "LPFB",
    "164873001": "LVH VCLVH",
    "89792004": "RVH",
    "266249003": "SEHYP",
    "55930002": "NST_",
    "429622005": "STD_",
    "164931005": "STE_",
    "67198005": "PSVT",
    "426761007": "SVTAC",
    "74390002": "WPW",
}
AXES = {"39732003": "LAD ALAD", "47665007": "RAD ARAD", "251200008": "AXL AXR SAG"}
_IN_FILE = ("I", "II", "III", "AVR", "AVL", "AVF", "V1", "V2", "V3", "V4", "V5", "V6")


def challenge_codes(statements: set[str], axis: str) -> tuple[str, ...]:
    """A record's labels in the Challenge, from the columns ``scp_codes`` and ``heart_axis``."""
    codes = [code for code, names in STATEMENTS.items() if statements & set(names.split())]
    return tuple(sorted(codes + [code for code, names in AXES.items() if axis in names.split()]))


def records() -> pd.DataFrame:
    """Each record's ``path``, ``person``, ``statements`` and ``codes``, by its name."""
    path = fetch("ptb-xl", [PATIENTS]) / PATIENTS
    return _read(path, path.stat().st_mtime_ns)


def records_named(names: list[str]) -> pd.DataFrame:
    """Some rows of ``records``, in the order given."""
    table = records()
    if unknown := [name for name in names if name not in table.index]:
        raise DataError(f"PTB-XL has no record {unknown[0]!r}; its first is named 'HR00001'.")
    return table.loc[names]


def read_signal(path: Path) -> TwelveLeads:
    """The record in this file. Its header would say what all do, so it need not be downloaded."""
    lines = tuple(SignalLine(path.name, "16", 1, 0, 0, 1000.0, 0, "mV", lead) for lead in _IN_FILE)
    return _leads_of(Header(path, 100.0, 1000, lines, ()))


@lru_cache(maxsize=1)
def _read(path: Path, _changed_ns: int) -> pd.DataFrame:
    table = pd.read_csv(path)
    statements = [set(ast.literal_eval(text)) for text in table["scp_codes"]]
    columns = {
        "path": table["filename_lr"].tolist(),
        "person": [f"ptb-xl/{number}" for number in table["patient_id"].astype(int)],
        "statements": statements,
        "codes": list(map(challenge_codes, statements, table["heart_axis"])),
    }
    return pd.DataFrame(columns, index=[f"HR{n:05}" for n in table["ecg_id"].astype(int)])
