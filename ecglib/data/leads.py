"""The names of the twelve leads, and the units that a voltage comes in."""

import re
from collections.abc import Sequence

import numpy as np

LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")
# The other four limb leads are sums of I and II, with these weights.
FROM_I_AND_II = {"III": (-1, 1), "aVR": (-0.5, -0.5), "aVL": (1, -0.5), "aVF": (-0.5, 1)}
_MILLIVOLTS = {"v": 1e3, "mv": 1.0, "uv": 1e-3, "nv": 1e-6}
_SPELLINGS = {lead.lower(): lead for lead in LEADS} | {
    f"{prefix}{spelling}": lead
    for prefix in ("d", "ml")
    for number, lead in enumerate(LEADS[:3], start=1)
    for spelling in (lead.lower(), number)
}


def standard_name(name: str) -> str | None:
    """The lead that a channel's name means, in any letter case: "ECG avf" is aVF."""
    bare = re.sub(r"ecg|ekg|lead|ableitung|d[ée]riva\w*|[\s_'\"-]", "", name.lower())
    return _SPELLINGS.get(bare)


def millivolts_in(unit: str) -> float | None:
    """How many mV one of this unit is. None if it is no unit of voltage."""
    text = re.sub(r"volts?$", "v", unit.strip().lower())
    for long, short in (("milli", "m"), ("micro", "u"), ("mikro", "u"), ("µ", "u"), ("μ", "u")):
        text = text.replace(long, short)
    return _MILLIVOLTS.get(text)


def in_standard_order(signals: np.ndarray, names: Sequence[str]) -> tuple[np.ndarray, list[str]]:
    """The columns of the twelve leads, and a note for each that was computed from I and II."""
    found = [standard_name(name) for name in names]
    columns, notes = {}, []
    for lead in LEADS:
        if found.count(lead) > 1:
            raise ValueError(f"Lead {lead} is there more than once.")
        if lead in found:
            columns[lead] = signals[:, found.index(lead)]
        elif lead in FROM_I_AND_II:
            first, second = FROM_I_AND_II[lead]
            columns[lead] = first * columns["I"] + second * columns["II"]
            notes.append(f"Lead {lead} was computed from I and II.")
        else:
            raise ValueError(f"Lead {lead} is missing, and cannot be computed from the others.")
    return np.column_stack(list(columns.values())), notes
