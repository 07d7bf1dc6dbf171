"""Cleaning and cutting a series of RR intervals, as Botros et al. (2023) do.

Each filter returns a mask that is True for the intervals to keep.
"""

from collections.abc import Callable, Sequence

import numpy as np
import pywt

from ecglib.data.records import Beats


def annotation_filter(symbols: np.ndarray) -> np.ndarray:
    """Keep the intervals that run from one normal beat to another."""
    normal = np.asarray(symbols) == "N"
    return normal[:-1] & normal[1:]


def square_filter(rr_ms: np.ndarray, low_ms: float = 300, high_ms: float = 2000) -> np.ndarray:
    """Keep the intervals that a heart can plausibly make."""
    return (rr_ms >= low_ms) & (rr_ms <= high_ms)


def quotient_filter(rr_ms: np.ndarray, tolerance: float = 0.2) -> np.ndarray:
    """Drop both of two neighbours when either of their ratios leaves 1 ± ``tolerance``."""
    longer, shorter = np.maximum(rr_ms[:-1], rr_ms[1:]), np.minimum(rr_ms[:-1], rr_ms[1:])
    # The ratio above 1 always leaves the range first, so it is the only one to test.
    steady = longer <= (1 + tolerance) * shorter
    keep = np.ones(len(rr_ms), dtype=bool)
    keep[:-1] &= steady
    keep[1:] &= steady
    return keep


def normal_intervals(beats: Beats) -> np.ndarray:
    """The intervals, in ms, that pass all three filters."""
    return beats.rr_ms[_passes(beats)]


def wavelet_trend(rr_ms: np.ndarray, wavelet: str = "db3", level: int = 6) -> np.ndarray:
    """The slow part of a series: its wavelet approximation at ``level``."""
    needed = (pywt.Wavelet(wavelet).dec_len - 1) * 2**level
    if len(rr_ms) < needed:
        raise ValueError(
            f"A level-{level} {wavelet} trend needs {needed} intervals, but got {len(rr_ms)}."
        )
    approximation, *details = pywt.wavedec(np.array(rr_ms, dtype=float), wavelet, level=level)
    return pywt.waverec([approximation, *map(np.zeros_like, details)], wavelet)[: len(rr_ms)]


def cut(series: np.ndarray, length: int) -> np.ndarray:
    """Cut a series into rows of ``length`` that do not overlap, dropping the remainder."""
    return series[: len(series) // length * length].reshape(-1, length)


def z_score(segments: np.ndarray) -> np.ndarray:
    """Give each row mean 0 and standard deviation 1. A flat row becomes zeros."""
    centred = segments - segments.mean(axis=-1, keepdims=True)
    spread = centred.std(axis=-1, keepdims=True)
    return np.divide(centred, spread, out=np.zeros_like(centred), where=spread > 1e-9)


def paper_segments(beats: Beats, length: int = 100) -> np.ndarray:
    """One recording as the paper's network sees it: filtered, detrended, cut and z-scored."""
    nn_ms = normal_intervals(beats)
    return z_score(cut(nn_ms - wavelet_trend(nn_ms), length)).astype(np.float32)


def raw_windows(beats: Beats, length: int = 500, clock_hz: float = 128) -> np.ndarray:
    """Windows of unfiltered intervals in ms, with every beat timed on the same clock.

    Databases time their beats at different rates. Without the common clock, a model could
    tell the databases apart by the step between possible intervals.
    """
    ticks = np.round(beats.time_s * clock_hz)
    return cut(np.diff(ticks) * 1000 / clock_hz, length)


def segments_of_windows(beats: Beats, length: int = 500, segment: int = 100) -> list[np.ndarray]:
    """For each of ``raw_windows``, the numbers of the ``paper_segments`` that overlap it.

    A window that the filters have emptied gets the next segment, or at the end the last.
    """
    kept_before = np.append(0, np.cumsum(_passes(beats)))
    edges, last = kept_before[::length], kept_before[-1] // segment - 1
    firsts = np.minimum(edges[:-1] // segment, last)
    lasts = np.clip((edges[1:] - 1) // segment, firsts, last)
    return [np.arange(first, end + 1) for first, end in zip(firsts, lasts, strict=True)]


def stack(
    recordings: Sequence[Beats], rows_of: Callable[[Beats], np.ndarray], every: int = 1
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Gather one in ``every`` of each recording's rows. Returns rows, diagnoses and people."""
    rows = [rows_of(beats)[::every] for beats in recordings]
    counts = [len(part) for part in rows]
    diagnoses = np.repeat([beats.diagnosis for beats in recordings], counts)
    people = np.repeat([beats.person for beats in recordings], counts)
    return np.concatenate(rows), diagnoses, people


def _passes(beats: Beats) -> np.ndarray:
    rr_ms = beats.rr_ms
    return annotation_filter(beats.symbols) & square_filter(rr_ms) & quotient_filter(rr_ms)
