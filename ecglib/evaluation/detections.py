"""Comparing detected beats with a database's annotations."""

import numpy as np

from ecglib.data.records import Beats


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
