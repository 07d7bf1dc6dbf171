"""Made-up 12-lead ECGs, for when the real ones cannot be reached.

Each wave is an arrow that grows and shrinks, and each lead sees its shadow along one direction.
The made-up hospitals differ in their patients, their gain, and where they draw the line for a slow
rhythm, so that a model can fail at a new one. Nothing here is evidence about real hearts.
"""

import zlib

import numpy as np

from ecglib.data.diagnoses import CODES
from ecglib.data.twelve_leads import TwelveLeads

FS, SECONDS = 100.0, 10
# Each lead's direction: to the patient's left, downwards and forwards.
_LIMBS, _CHEST = np.radians([0, 60, 120, -150, -30, 90]), np.radians([115, 95, 70, 50, 25, 0])
_LIMB_GAINS = np.repeat([1, np.sqrt(3) / 2], 3)  # keeps Einthoven's and Goldberger's sums
DIRECTIONS = np.column_stack(
    [
        _LIMB_GAINS * np.array([np.cos(_LIMBS), np.sin(_LIMBS), np.zeros(6)]),
        1.4 * np.array([np.cos(_CHEST), np.zeros(6), np.sin(_CHEST)]),
    ]
)
SHARES = {"AF": 0.12, "IAVB": 0.08, "RBBB": 0.07, "LBBB": 0.05, "PAC": 0.07, "TAb": 0.15}


def simulate_twelve_leads(record: str) -> TwelveLeads:
    """Ten seconds and their diagnoses. A record that is not PTB-XL's is from another hospital."""
    rng, home = np.random.default_rng(zlib.crc32(record.encode())), record.startswith("HR")
    found = {name for name, share in SHARES.items() if rng.random() < share}
    found -= {"IAVB", "PAC"} if "AF" in found else set()
    bpm = np.exp(rng.normal(np.log(72 if home else 66), 0.2 if home else 0.3)).clip(40, 150)
    axis = rng.normal(30, 45)
    rr_s = 60 / bpm * rng.lognormal(0, 0.22 if "AF" in found else 0.025, 30)
    rr_s[3] *= 0.65 if "PAC" in found else 1
    beats_s = np.cumsum(rr_s) - 1.5
    from_beat_s = np.arange(SECONDS * FS)[:, np.newaxis] / FS - beats_s[beats_s < SECONDS + 1]
    heart = sum(
        np.outer(np.exp(-0.5 * ((from_beat_s - at_s) / width_s) ** 2).sum(axis=1), arrow)
        for at_s, width_s, arrow in _waves(found, axis, bpm, rng)
    )
    signal = (
        (1 if home else 1.2) * (heart + rng.normal(0, 0.015, (len(from_beat_s), 3))) @ DIRECTIONS
    )
    found |= {"LAD"} if axis < -30 else {"RAD"} if axis > 100 else set()
    if "AF" not in found:
        slow = bpm < (50 if home else 60)
        found.add("SB" if slow else "STach" if bpm > 100 else "NSR")
    return TwelveLeads(signal, FS, tuple(CODES[name][0] for name in sorted(found)))


def _waves(
    found: set[str], axis_degrees: float, bpm: float, rng: np.random.Generator
) -> list[tuple[float, float, np.ndarray]]:
    """Each wave's time from the R peak (s), its width (s) and its arrow (mV)."""
    main = np.array([np.cos(np.radians(axis_degrees)), np.sin(np.radians(axis_degrees)), -0.4])
    upright = -0.3 if found & {"TAb", "LBBB"} else 1
    waves = [
        (0.0, 0.03 if "LBBB" in found else 0.013, main * rng.lognormal(0, 0.25)),
        (-0.025, 0.008, np.array([-0.05, 0, 0.15])),
        (0.27 * (60 / bpm) ** 0.5, 0.04, upright * rng.normal([0.2, 0.15, 0.1], 0.05)),
    ]
    if "RBBB" in found:
        waves.append((0.065, 0.02, np.array([-0.2, 0, 0.4])))
    if "AF" not in found:
        before_s = rng.normal(0.24 if "IAVB" in found else 0.15, 0.015)
        waves.append((-before_s, 0.02, np.array([0.07, 0.12, 0.03])))
    return waves
