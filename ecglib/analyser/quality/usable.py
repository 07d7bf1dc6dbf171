"""The beats of a recording that nobody has checked, and the stretches that cannot be trusted."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from scipy.ndimage import median_filter, uniform_filter1d

from ecglib._workers import in_threads
from ecglib.analyser.quality import _wide_runs, moments
from ecglib.data._gaps import bridged
from ecglib.signal import _faults
from ecglib.signal._faults import runs
from ecglib.signal._likeness import best_match
from ecglib.signal.qrs import detect_beats
from ecglib.signal.waveform import around, band_pass, resample

FS = 250
BLOCK_S, WINDOW_S, SHORTEST_S = 1800, 5, 3
LEAST_LIKENESS = 0.75  # peaks that are picked out of noise resemble each other by about a half

_RECOVERY_S = 0.2  # an amplifier needs a moment after clipping, so this is left out on each side
_CUT_TIP_S = 0.008  # a true R peak does not hold its value for this long
_MOST_TIPS_A_SECOND = 0.1  # more cut tips than this are no accident
_SHAPE_BAND_HZ = (3, 30)  # keeps the QRS complex, and drops wander and hum
_WAVE_BAND_HZ = (1, 30)  # keeps slow waves too, so that they count against a pure tone
# In samples on each side of a beat: all that is compared, its QRS complex, and that one's tip.
_REACH, _QRS, _TIP = 40, 20, 15
_LEAST_SHARE_IN_QRS = 0.62  # of the energy within reach; a steady hum has a half there
# A paced beat is wider than that, but it is much like its neighbours, and stands out of the quiet.
_PACED_LIKENESS, _LEAST_CONTRAST = 0.85, 10
_INFANT_S = 0.33  # at shorter intervals, the detector takes a beat for a T wave now and then
_NEIGHBOURS = 3  # on each side: in bigeminy, the beat that matches is not the next one
_OF_ITS_OWN_S = 0.15  # a mark this near the end of a pause is the beat that ends it
_NONE = np.empty((0, 2))


@dataclass(frozen=True, eq=False)
class Stretch:
    """A usable part of a recording, of up to half an hour."""

    start: int  # its first sample in the recording
    end: int
    time_s: np.ndarray  # of its beats, from its own start
    upright: int  # how many of them point up
    is_waves: bool = False  # it holds fast, wide waves, and each mark is the crest of one


@dataclass(frozen=True, eq=False)
class Survey:
    """A recording, divided into what can be used and what cannot."""

    stretches: list[Stretch]
    faults: dict[str, np.ndarray]  # the first and last sample of each faulty part, by its kind
    tips_clipped: bool  # the tips of the beats are cut off, which spoils only their shape
    # The start and the end of each pause, of each stretch with even waves in place of beats, and
    # of each in which most beats are very wide, as paced ones are.
    pauses_s: np.ndarray = field(default_factory=_NONE.copy)
    fast_waves_s: np.ndarray = field(default_factory=_NONE.copy)
    wide_beats_s: np.ndarray = field(default_factory=_NONE.copy)


def survey(signal_mv: np.ndarray, fs: float, wide: bool = False) -> Survey:
    """Find the faults, and the beats between them. With ``wide``, fast waves count as beats."""
    faults, tips_clipped = _dead_parts(signal_mv, fs)
    dead = _faults.covered(np.vstack(list(faults.values())), len(signal_mv))
    blocks: list[tuple[int, int]] = []
    for first, last in runs(~dead, SHORTEST_S * fs - 1):
        count = int((last - first) / fs / BLOCK_S - 0.1) + 1  # a block may run a tenth over
        blocks += pairwise(np.linspace(first, last, count + 1).astype(int).tolist())
    parts = in_threads(
        lambda at: _of_block(bridged(signal_mv[slice(*at)]), fs, at[0], wide), blocks
    )
    return Survey(
        [stretch for part in parts for stretch in part.stretches],
        faults | {"noisy": np.vstack([_NONE.astype(int), *(p.faults["noisy"] for p in parts)])},
        tips_clipped,
        np.vstack([_NONE, *(part.pauses_s for part in parts)]),
        np.vstack([_NONE, *(part.fast_waves_s for part in parts)]),
        np.vstack([_NONE, *(part.wide_beats_s for part in parts)]),
    )


def _dead_parts(signal: np.ndarray, fs: float) -> tuple[dict[str, np.ndarray], bool]:
    missing = _faults.missing_parts(np.isnan(signal), fs)
    flat = _faults.constant_parts(signal, fs)
    low, high = np.fmin.reduce(signal), np.fmax.reduce(signal)
    at_limit = ((signal == low) | (signal == high)) & (low < high)
    margin = np.array([-1, 1]) * round(_RECOVERY_S * fs)
    clipped = (_faults.clipped_parts(at_limit, fs) + margin).clip(0, len(signal))
    tips = _faults.excess_tips(at_limit, fs, max(_CUT_TIP_S * fs, 1), _MOST_TIPS_A_SECOND) > 0
    return {"missing": missing, "flat": flat, "clipped": clipped}, bool(tips)


def _of_block(signal: np.ndarray, fs: float, offset: int, may_be_wide: bool) -> Survey:
    """Find the beats, then drop each 5 s in which they do not look like each other."""
    even = resample(signal - np.median(signal), fs, FS)
    sharp, broad = (band_pass(even, FS, *band) for band in (_SHAPE_BAND_HZ, _WAVE_BAND_HZ))
    try:
        time_s = _with_skipped(detect_beats(even, FS), sharp)
    except ValueError:  # nothing in it moves
        time_s = np.empty(0)
    trusted_s = time_s[_likeness(sharp, time_s)[0] > LEAST_LIKENESS]
    pauses_s = moments.pauses(even, sharp, FS, trusted_s)
    time_s = _with_pauses(time_s, pauses_s)

    windows = max(int(len(signal) / fs / WINDOW_S), 1)
    edges_s = np.linspace(0, len(signal) / fs, windows + 1)
    edges, in_pause = offset + np.round(edges_s * fs).astype(int), _within(edges_s[:-1], pauses_s)
    likeness, is_wide = _likeness(sharp, time_s)
    clear = _are_clear(likeness, time_s.searchsorted(edges_s), in_pause)
    narrow = _are_clear(likeness * ~is_wide, time_s.searchsorted(edges_s), in_pause)
    wide = _wide_runs.wide_runs(broad, FS, edges_s) if may_be_wide else np.zeros_like(clear)
    height = np.median(np.ptp(_waves_at(sharp, time_s), axis=1)) if len(time_s) else np.inf
    fast_s = np.vstack([moments.fast_waves(broad, FS, height), edges_s[runs(wide)]])
    time_s, good = _wide_runs.with_crests(time_s, broad, FS, edges_s, wide), []
    for first, end in sorted([*runs(clear & ~wide).tolist(), *runs(wide).tolist()]):
        own_s = time_s[slice(*time_s.searchsorted(edges_s[[first, end]]))]
        marks = own_s - (edges[first] - offset) / fs, _count_upright(_waves_at(sharp, own_s))
        good.append(Stretch(int(edges[first]), int(edges[end]), *marks, bool(wide[first])))

    pauses_s = _in_clear_windows(pauses_s, edges_s, clear & ~wide)
    faults = {"noisy": edges[runs(~clear & ~wide)]}
    spans_s = pauses_s, fast_s, edges_s[runs(clear & ~narrow)]
    return Survey(good, faults, False, *(offset / fs + span_s for span_s in spans_s))


def _with_skipped(time_s: np.ndarray, sharp: np.ndarray) -> np.ndarray:
    """In a very fast rhythm, add the beat that lies half-way through a doubled interval."""
    pace_s = median_filter(rr_s := np.diff(time_s), 15, mode="mirror")
    doubled = np.flatnonzero((pace_s < _INFANT_S) & (np.abs(rr_s - 2 * pace_s) < 0.2 * pace_s))
    found = []
    for at in doubled:
        tried_s = time_s[at] + rr_s[at] / 2 + np.arange(-6, 7) / FS
        beat, waves = _waves_at(sharp, time_s[[at]])[0], _waves_at(sharp, tried_s)
        gaps = np.linalg.norm(waves - beat, axis=1) / np.linalg.norm(beat)
        found += [tried_s[gaps.argmin()]] * bool(gaps.min() < 0.5)
    return np.sort(np.append(time_s, found))


def _are_clear(likeness: np.ndarray, first_beat: np.ndarray, in_pause: np.ndarray) -> np.ndarray:
    """For each window: whether its beats are alike, or it has none since it lies in a pause."""
    clear = in_pause.copy()
    for window, (first, end) in enumerate(pairwise(first_beat)):
        if end > first:
            clear[window] = np.median(likeness[first:end]) > LEAST_LIKENESS
    return clear


def _count_upright(waves: np.ndarray) -> int:
    """A complex points up if the cubes of its samples, which its tip rules, add up to over 0."""
    tips = waves[:, _REACH - _TIP : _REACH + _TIP + 1]
    return int(np.sum(np.sum(tips**2 * tips, axis=1) > 0))


def _in_clear_windows(spans_s: np.ndarray, edges_s: np.ndarray, clear: np.ndarray) -> np.ndarray:
    windows = np.searchsorted(edges_s[1:-1], spans_s)
    return spans_s[np.array([clear[first : last + 1].all() for first, last in windows], bool)]


def _waves_at(sharp: np.ndarray, time_s: np.ndarray) -> np.ndarray:
    peaks = np.round(time_s * FS).astype(int).clip(0, len(sharp) - 1)
    return around(sharp, peaks, _REACH, _REACH + 1)


def _with_pauses(time_s: np.ndarray, pauses_s: np.ndarray) -> np.ndarray:
    """In a long silence a detector lowers its threshold, until it marks the noise."""
    return time_s[~_within(time_s, pauses_s + np.array([_OF_ITS_OWN_S, -_OF_ITS_OWN_S]))]


def _within(time_s: np.ndarray, spans_s: np.ndarray) -> np.ndarray:
    return np.searchsorted(spans_s[:, 0], time_s) > np.searchsorted(spans_s[:, 1], time_s)


def _likeness(sharp: np.ndarray, time_s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """How closely each beat matches the most alike of its neighbours, and whether it is wide.

    A steady hum scores 0.
    """
    waves = _waves_at(sharp, time_s)
    shapes = waves / (np.linalg.norm(waves, axis=1, keepdims=True) + 1e-12)
    in_qrs = np.sum(shapes[:, _REACH - _QRS : _REACH + _QRS + 1] ** 2, axis=1)
    match, is_narrow = best_match(shapes, _NEIGHBOURS), in_qrs > _LEAST_SHARE_IN_QRS
    is_wide = ~is_narrow & (match > _PACED_LIKENESS)
    is_wide[is_wide] = _contrast(sharp, time_s[is_wide]) > _LEAST_CONTRAST
    return match * (is_narrow | is_wide), is_wide


def _contrast(sharp: np.ndarray, time_s: np.ndarray) -> np.ndarray:
    """Each beat's steepest slope, over that of the quiet within a second of it."""
    seconds = around(sharp, np.round(time_s * FS).astype(int).clip(0, len(sharp) - 1), FS, FS)
    slopes = np.sqrt(uniform_filter1d(np.diff(seconds) ** 2, _QRS).clip(0))
    quiet = np.sort(slopes)[:, FS // 2]
    return slopes[:, FS - _REACH : FS + _REACH].max(axis=1) / (quiet + 1e-30)
