"""Made-up rhythms from real beats, to widen a training set. No model is scored on them.

Each function takes a strip and its AAMI classes, and returns a changed copy of both.
"""

import numpy as np
from numpy.random import Generator

from ecglib.papers.belguermi.our_beat_strip import TIME_MS, Strip

Labelled = tuple[Strip, np.ndarray]

P_WAVE = TIME_MS <= -55  # all that comes before the QRS complex


def crowd(strip: Strip, y: np.ndarray, rng: Generator) -> Labelled:
    """Make S the commonest class: keep the S beats and the beat after each, and few others."""
    kept = (y == "S") | np.roll(y == "S", 1)
    kept |= (rng.random(len(y)) < rng.uniform(0, 0.05)).repeat(4)[: len(y)]
    return strip[kept], y[kept]


def add_atrial_runs(strip: Strip, y: np.ndarray, rng: Generator) -> Labelled:
    """Turn runs of N beats into S beats: bring them forward, and give them another P wave."""
    mean_gap, mean_run = rng.choice([1, 3, 12, 30]), rng.choice([1, 2, 4, 12])
    lengths = rng.geometric([1 / mean_gap, 1 / mean_run], (len(y), 2)).ravel()
    early = np.tile([False, True], len(y)).repeat(lengths)[: len(y)] & (y == "N")
    pause = np.roll(early, 1) & ~early
    rr_s, waves = strip.rr_s.copy(), strip.waves_mv.copy()
    coupling_s = np.median(rr_s) * rng.uniform(0.4, 0.8)
    rr_s[early] = coupling_s * rng.lognormal(0, rng.uniform(0.02, 0.08), early.sum())
    rr_s[pause] *= rng.uniform(1, 1.25) * rng.lognormal(0, rng.uniform(0.02, 0.12), pause.sum())
    own = _own_p_wave(strip, y)
    other = np.roll(own, rng.integers(-5, 6), axis=0) * rng.uniform(-1, 1, own.shape[1])
    waves[np.ix_(early, P_WAVE)] += other - own
    return Strip(waves, rr_s), np.where(early, "S", y)


def fibrillate(strip: Strip, y: np.ndarray, rng: Generator) -> Labelled:
    """Imitate atrial fibrillation: random intervals, ripples for P waves, and no S beats."""
    waves, own = strip.waves_mv.copy(), _own_p_wave(strip, y)
    cycles = rng.uniform(4, 8, (len(y), 1)) * TIME_MS / 1000 + rng.random((len(y), 1))
    waves += np.sin(2 * np.pi * cycles)[..., np.newaxis] * rng.uniform(0, 0.04, own.shape[1])
    waves[:, P_WAVE] -= own
    rr_s = np.median(strip.rr_s) * rng.lognormal(0, rng.uniform(0.12, 0.3), len(y))
    return Strip(waves, np.where(y == "V", strip.rr_s, rr_s)), np.where(y == "S", "N", y)


def fuse(strip: Strip, y: np.ndarray, rng: Generator) -> Labelled:
    """Turn a few N beats into F beats, by blending each with one of the V beats."""
    fused = (y == "N") & np.roll(y == "N", 1) & (rng.random(len(y)) < 0.08)
    rr_s, waves = strip.rr_s.copy(), strip.waves_mv.copy()
    partners = waves[rng.choice(np.flatnonzero(y == "V"), fused.sum())]
    share = rng.uniform(0.25, 0.6, (fused.sum(), 1, 1)) * ~P_WAVE[:, np.newaxis]
    waves[fused] += share * (partners - waves[fused])
    rr_s[fused] *= rng.uniform(0.92, 1, fused.sum())
    return Strip(waves, rr_s), np.where(fused, "F", y)


def _own_p_wave(strip: Strip, y: np.ndarray) -> np.ndarray:
    wave = np.median(strip.waves_mv[y == "N"][:, P_WAVE], axis=0)
    return wave - np.linspace(wave[0], wave[-1], len(wave))
