"""Comparing detected beats and rhythms with a database's annotations."""

import numpy as np
import pandas as pd

from ecglib.data.records import Beats

# mitdb's rhythms, and the class of Abdou et al. that each belongs to, if any.
RHYTHMS = {
    "N": ("normal sinus rhythm", "normal"),
    "SBR": ("sinus bradycardia", "sinus node"),
    "SVTA": ("supraventricular tachyarrhythmia", "SVT"),
    "VT": ("ventricular tachycardia", "VT"),
    "AFL": ("atrial flutter", "flutter"),
    "AFIB": ("atrial fibrillation", "AF"),
    "P": ("paced rhythm", None),
    "B": ("ventricular bigeminy", None),
    "T": ("ventricular trigeminy", None),
    "AB": ("atrial bigeminy", None),
    "BII": ("second-degree heart block", None),
    "IVR": ("idioventricular rhythm", None),
    "NOD": ("junctional rhythm", None),
    "PREX": ("pre-excitation", None),
    "VFL": ("ventricular flutter", None),
}


def count_matches(found_s: np.ndarray, true_s: np.ndarray, tolerance_s: float = 0.15) -> int:
    """The most pairs that can be made within the tolerance, using each beat once at most."""
    found, true = sorted(found_s.tolist()), sorted(true_s.tolist())
    matches = 0
    while found and true:
        lead_s = found[-1] - true[-1]
        matches += abs(lead_s) <= tolerance_s
        if lead_s >= -tolerance_s:
            found.pop()
        if lead_s <= tolerance_s:
            true.pop()
    return matches


def detection_counts(found_s: np.ndarray, beats: Beats, duration_s: float) -> list[int]:
    """Beats matched, annotated and found. Ventricular flutter has no beats, and is left out."""
    found_s, true_s = (
        time_s[(time_s < duration_s) & (beats.rhythm_at(time_s) != "VFL")]
        for time_s in (found_s, beats.time_s)
    )
    return [count_matches(found_s, true_s), len(true_s), len(found_s)]


def window_rhythms(beats: Beats, duration_s: float, window_s: float = 30) -> np.ndarray:
    """For each whole window: N, unless other rhythms fill most of it; then the longest of those."""
    moments_s = np.arange(duration_s // window_s)[:, np.newaxis] + (np.arange(600) + 0.5) / 600
    others = [codes[codes != "N"] for codes in beats.rhythm_at(window_s * moments_s)]
    return np.array([pd.Series(codes).mode()[0] if len(codes) > 300 else "N" for codes in others])
