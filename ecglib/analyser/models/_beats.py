"""The beats of a recording, their classes, and the moments that stand out among them."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ecglib._workers import in_threads
from ecglib.analyser.models._intervals import plausible
from ecglib.analyser.models._rhythm import af_chance_at
from ecglib.analyser.models.cards import trained
from ecglib.analyser.models.chain.classifier import FALSE, SPOILT, classify
from ecglib.analyser.models.chain.found_beats import FEWEST_BEATS, found_in
from ecglib.analyser.quality import moments
from ecglib.analyser.quality.usable import BLOCK_S, Stretch, Survey
from ecglib.analyser.summary import Moment, RhythmWindow
from ecglib.signal._faults import runs

_HARMLESS_S = 0.01  # a shorter gap leaves a beat's shape as it is
_BEAT_S = (0.3, 0.4)  # before and after its mark
_FASTEST_PACED_HZ = 100 / 60
_NEAR_S = 0.15  # the detector's mark and the end of a pause are one beat within this


def shipped() -> dict[str, Any]:
    """The model in the package."""
    return trained("beats_stockwell")["chain"]


def classified(
    signal: np.ndarray,
    fs: float,
    parts: Survey,
    windows: Sequence[RhythmWindow],
    model: dict[str, Any] | None,
) -> tuple[np.ndarray, np.ndarray]:
    """The time and the class of each beat. Without a model, every mark stays and has no class."""
    time_s = np.concatenate([stretch.start / fs + stretch.time_s for stretch in parts.stretches])
    classes = np.full(len(time_s), SPOILT)
    beating = [stretch for stretch in parts.stretches if not stretch.is_waves]
    if model is None or not beating:
        return time_s, classes

    def of_block(stretches: list[Stretch]) -> np.ndarray:
        found = found_in(signal, fs, stretches)
        return classify(model, found, af_chance_at(found.time_s, windows))

    # Beats are compared across a fault, so that a few noisy seconds do not leave too few.
    middles = groupby(beating, lambda s: (s.start + s.end) / 2 / fs // BLOCK_S)
    is_beat = np.concatenate([np.full(len(s.time_s), not s.is_waves) for s in parts.stretches])
    classes[is_beat] = np.concatenate(in_threads(of_block, [list(group) for _, group in middles]))
    time_s, classes = time_s[classes != FALSE], classes[classes != FALSE]
    for span_s in parts.fast_waves_s:  # the model knows no such waves, and may call them N
        first, end = np.searchsorted(time_s, np.asarray(span_s))
        inside = classes[first:end]
        inside[inside != "V"] = SPOILT
    if seems_paced(parts, fs):
        classes[classes == "V"] = SPOILT
    return time_s, _doubting_gaps(classes, time_s, signal, fs, parts)


def seems_paced(parts: Survey, fs: float) -> bool:
    """Whether many beats are very wide, and not fast. The model has learned no paced beats."""
    time_s = np.concatenate([stretch.start / fs + stretch.time_s for stretch in parts.stretches])
    wide = np.diff(np.searchsorted(time_s, parts.wide_beats_s)).sum()
    is_slow = wide < _FASTEST_PACED_HZ * np.diff(parts.wide_beats_s).sum()
    return bool(is_slow and wide > len(time_s) / 4)


def _doubting_gaps(
    classes: np.ndarray, time_s: np.ndarray, signal: np.ndarray, fs: float, parts: Survey
) -> np.ndarray:
    """A gap changes the shape of a beat that it cuts, and may hide one before those that follow."""
    dead = np.vstack([parts.faults["flat"], runs(np.isnan(signal), _HARMLESS_S * fs)])
    starts_s, ends_s = np.sort(dead, axis=0).T / fs

    def lies_in(from_s: np.ndarray, to_s: np.ndarray) -> np.ndarray:
        return np.searchsorted(starts_s, to_s) > np.searchsorted(ends_s, from_s)

    cut = lies_in(time_s - _BEAT_S[0], time_s + _BEAT_S[1])
    mistimed = lies_in(np.append([0, 0], time_s)[:-2], np.append(time_s, time_s[-1:])[1:])
    return np.where((cut & (classes != "N")) | (mistimed & (classes == "S")), SPOILT, classes)


def intervals(time_s: np.ndarray, faults_s: np.ndarray, pauses_s: np.ndarray) -> np.ndarray:
    """The interval from each beat to the next. NaN across a fault."""
    spans_a_fault = np.diff(np.searchsorted(np.sort(faults_s[:, 0]), time_s)) > 0
    rr_s = np.diff(time_s)
    kept = plausible(np.where(spans_a_fault, np.nan, rr_s))
    for start_s, end_s in pauses_s:  # so long an interval is otherwise taken for a fault
        at = np.searchsorted(time_s[:-1], start_s - _NEAR_S)
        if at < len(rr_s) and abs(rr_s[at] - (end_s - start_s)) < 2 * _NEAR_S:
            kept[at] = rr_s[at]
    return kept


def without_spoilt(rr_s: np.ndarray, classes: np.ndarray) -> np.ndarray:
    """NaN beside each spoilt beat, which may be no beat at all, unless too little would be left."""
    sound_s = np.where((classes[1:] == SPOILT) | (classes[:-1] == SPOILT), np.nan, rr_s)
    return sound_s if np.isfinite(sound_s).sum() >= FEWEST_BEATS else rr_s


def fast_runs(time_s: np.ndarray, rr_s: np.ndarray, waves_s: np.ndarray) -> list[Moment]:
    """Runs of fast beats, together with the stretches in which waves take their place."""
    return listed(moments.joined(np.vstack([moments.fast_beats(time_s, rr_s), waves_s])))


def listed(spans_s: np.ndarray) -> list[Moment]:
    """Rows of a start and an end, as the report gives them."""
    return [Moment(round(start, 3), round(end - start, 3)) for start, end in spans_s.tolist()]
