"""What a reader of a 12-lead ECG measures: rate, intervals, axis, and the height of each wave."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, uniform_filter1d

from ecglib.data.leads import LEADS
from ecglib.signal.qrs import detect_beats
from ecglib.signal.waveform import around, band_pass, resample

FS = 250  # at which beats are lined up and measured
BEFORE, AFTER = 100, 150  # samples of a beat on each side of its R peak
FEWEST_BEATS = 3


@dataclass(frozen=True, eq=False)
class Typical:
    """A recording's beats, and their median with its landmarks, as samples of that beat."""

    time_s: np.ndarray
    beats_mv: np.ndarray  # beat, sample, lead
    alike: np.ndarray  # how closely each complex resembles the commonest kind, from -1 to 1
    median_mv: np.ndarray
    p_onset: int
    onset: int
    offset: int
    t_end: int


def typical_beat(signal_mv: np.ndarray, fs: float) -> Typical:
    """Find the beats of the first 10 s, and the waves of their median."""
    wide = band_pass(resample(signal_mv[: round(10 * fs)], fs, FS), FS, 0.5, 40)
    steps = np.diff(wide, axis=0).clip(-0.3, 0.3)
    main_direction = np.linalg.eigh(steps.T @ steps)[1][:, -1]  # where the complexes are steepest
    time_s = detect_beats(wide @ main_direction, FS)
    if len(time_s) < FEWEST_BEATS:
        raise ValueError(f"Measuring needs {FEWEST_BEATS} beats or more, not {len(time_s)}.")
    peaks, alike = _line_up(wide, np.round(time_s * FS).astype(int).clip(0, len(wide) - 1))
    beats = around(wide, peaks, BEFORE, AFTER)
    median = np.median(beats[alike >= min(0.8, np.median(alike))], axis=0)
    onset, offset = _qrs_ends(median)
    median = median - median[onset - 3 : onset].mean(axis=0)
    rr = np.median(np.diff(peaks))
    t_end = _t_end(median, offset, rr)
    p_onset = _p_onset(median, max(int(t_end - rr), 0), onset)
    return Typical(peaks / FS, beats, alike, median, p_onset, onset, offset, t_end)


def measure(signal_mv: np.ndarray, fs: float) -> dict[str, float]:
    """A recording's measurements, by name. Empty if it has too few beats.

    Names start with ``rhythm.``, ``atria.``, ``ms.``, ``axis.``, or a lead's name.
    """
    try:
        beat = typical_beat(signal_mv, fs)
    except ValueError:
        return {}
    return _rhythm(beat) | _atria(beat) | _intervals_and_axes(beat) | _heights(beat)


def axis_degrees(wave_mv: np.ndarray) -> float:
    """Where a wave points on the whole: 0 is to the patient's left, and 90 is to the feet."""
    left, down = wave_mv[:, [LEADS.index("I"), LEADS.index("aVF")]].sum(axis=0)
    return float(np.degrees(np.arctan2(2 / np.sqrt(3) * down, left)))  # aVF's scale is smaller


def _line_up(wide: np.ndarray, peaks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Shift each beat to fit the commonest complex best, and say how well it then fits."""
    shifts = np.arange(-8, 9)
    shifted = around(wide, (peaks[:, np.newaxis] + shifts).clip(0, len(wide) - 1).ravel(), 20, 20)
    shapes = (shifted - shifted.mean(axis=1, keepdims=True)).reshape(len(peaks), len(shifts), -1)
    shapes /= np.linalg.norm(shapes, axis=2, keepdims=True) + 1e-9
    fits = shapes @ shapes[:, len(shifts) // 2].T  # beat, shift, other beat
    fit = fits[:, :, fits.max(axis=1).sum(axis=0).argmax()]
    return (peaks + shifts[fit.argmax(axis=1)]).clip(0, len(wide) - 1), fit.max(axis=1)


def _qrs_ends(median: np.ndarray) -> tuple[int, int]:
    """Where the twelve leads together start and stop moving fast."""
    speed = maximum_filter1d(np.linalg.norm(np.gradient(median, axis=0), axis=1), 5)
    top = BEFORE - 15 + int(speed[BEFORE - 15 : BEFORE + 15].argmax())
    before = np.flatnonzero(speed[:top] < 0.07 * speed[top])  # a complex starts more gently
    after = top + np.flatnonzero(speed[top:] < 0.1 * speed[top])
    onset, offset = before.max(initial=0) + 2, after.min(initial=len(speed)) - 2
    return int(np.clip(onset, top - 30, top - 4)), int(np.clip(offset, top + 6, top + 45))


def _t_end(median: np.ndarray, offset: int, rr: float) -> int:
    """Where the T wave's steepest fall, drawn on as a straight line, would reach its floor."""
    last = int(np.clip(BEFORE + 0.65 * rr, offset + 20, len(median) - 1))
    size = uniform_filter1d(np.linalg.norm(median, axis=1), 7)[:last]
    peak = offset + 10 + int(size[offset + 10 :].argmax())
    slope = np.gradient(size)
    fall = peak + int(slope[peak:].argmin())
    return int(min(fall + (size[fall] - size[fall:].min()) / max(-slope[fall], 1e-6), last))


def _p_onset(median: np.ndarray, first: int, onset: int) -> int:
    """Where the largest bump between the last T wave and the complex begins."""
    first = min(first, onset - 30)
    speed = uniform_filter1d(np.linalg.norm(np.gradient(median[:, :7], axis=0), axis=1), 7)
    bump = uniform_filter1d(speed[first : onset - 6], 21)
    top = first + int(bump.argmax())
    quiet = np.flatnonzero(speed[first:top] < 0.45 * bump.max())
    return first + int(quiet.max(initial=0))


def _rhythm(beat: Typical) -> dict[str, float]:
    rr_s, usual = np.diff(beat.time_s).clip(0.1), beat.alike >= 0.8
    log_rr = np.log(rr_s / np.median(rr_s))
    steps = np.abs(np.diff(log_rr))
    # A beat is early against the one before it, and is often followed by a pause.
    early, pause = np.diff(log_rr, prepend=0), np.diff(log_rr, append=0)
    found = {
        "rate_bpm": 60 / rr_s.mean(),
        "median_bpm": 60 / np.median(rr_s),
        "variation": log_rr.std(),
        "spread": np.median(np.abs(log_rr)),
        "range_s": np.ptp(rr_s),
        "shortest": log_rr.min(),
        "longest": log_rr.max(),
        "small_step": np.quantile(steps, 0.25),
        "step": np.median(steps),
        "largest_step": steps.max(),
        "abruptness": steps.max() / (np.ptp(log_rr) + 0.01),
        "early_usual": early[usual[1:] & usual[:-1]].min(initial=0),
        "early_odd": early[~usual[1:]].min(initial=0),
        "early_and_pause": (pause - early)[usual[1:]].max(initial=0),
        "odd_share": 1 - usual.mean(),
        "least_alike": beat.alike[1:].min(),
        "alike": np.median(beat.alike),
    }
    return {f"rhythm.{name}": value for name, value in found.items()}


def _atria(beat: Typical) -> dict[str, float]:
    """Is there one P wave, the same before every beat? What is left between beats without it?"""
    usual = beat.beats_mv[beat.alike >= min(0.8, np.median(beat.alike))]
    before = usual[:, beat.onset - 55 : beat.onset - 4, :7]  # the limb leads and V1
    before = before - before.mean(axis=1, keepdims=True)
    p_wave = np.median(before, axis=0)
    size = np.linalg.norm(p_wave) + 1e-6
    sizes = np.linalg.norm(before, axis=(1, 2)) + 1e-6
    fits = np.einsum("bsl,sl->b", before, p_wave) / (sizes * size)
    rest = (usual - np.median(usual, axis=0))[:, :, [1, 2, 5, 6]]  # II, III, aVF and V1
    rest[:, beat.onset : beat.offset] = 0
    power = np.median(np.abs(np.fft.rfft(rest, axis=1)) ** 2, axis=0).sum(axis=1) + 1e-6  # by Hz
    found = {
        "p_size": np.log(size),
        "p_steadiness": np.median(fits),
        "p_least_steady": fits[1:].min(initial=1),
        "flutter": np.log(power[4:7].sum()),
        "fibrillation": np.log(power[6:10].sum()),
        "noise": np.log(power[15:35].sum()),
    }
    return {f"atria.{name}": value for name, value in found.items()}


def _intervals_and_axes(beat: Typical) -> dict[str, float]:
    ms, wave = 1000 / FS, beat.median_mv
    found = {
        "ms.pr": ms * (beat.onset - beat.p_onset),
        "ms.qrs": ms * (beat.offset - beat.onset),
        "ms.qt": ms * (beat.t_end - beat.onset),
    }
    rr_s = max(np.median(np.diff(beat.time_s)), 0.1)
    found["ms.qtc"] = found["ms.qt"] / np.sqrt(rr_s)  # Bazett's correction to 60 beats a minute
    # The PR interval again, by where the limb leads and V1 move: each 40 ms before the complex.
    moving = np.linalg.norm(np.diff(wave[:, :7], axis=0), axis=1)
    for step in range(1, 6):
        found[f"atria.moving_{step}"] = np.log(
            moving[beat.onset - 10 * step - 5 : beat.onset - 10 * step + 5].mean() + 1e-4
        )
    for name, (start, end) in {
        "p": (beat.p_onset, beat.onset - 4),
        "qrs": (beat.onset, beat.offset),
        "late_qrs": (beat.offset - 10, beat.offset),
        "t": (beat.offset, beat.t_end),
    }.items():
        degrees = axis_degrees(wave[start:end])
        found |= {f"axis.{name}": degrees, f"axis.{name}_down": np.sin(np.radians(degrees))}
    return found


def _heights(beat: Typical) -> dict[str, float]:
    wave = beat.median_mv
    qrs, t_wave = wave[beat.onset : beat.offset], wave[beat.offset + 8 : beat.t_end + 1]
    p_wave = wave[beat.p_onset : beat.onset - 4]
    by_lead = {
        "p": p_wave.mean(axis=0),
        "p_span": np.ptp(p_wave, axis=0),
        "q": qrs[:8].mean(axis=0),
        "r": qrs.max(axis=0),
        "s": qrs.min(axis=0),
        "area": qrs.sum(axis=0) / 10,
        "late": qrs[-10:].mean(axis=0),
        "st": wave[beat.offset + 15],
        "t_high": t_wave.max(axis=0),
        "t_low": t_wave.min(axis=0),
    } | {f"at_{4 * step}ms": wave[beat.onset + step] for step in range(3, 33, 3)}
    spans = np.ptp(qrs, axis=0)
    return {
        f"{lead}.{name}": values[column]
        for name, values in by_lead.items()
        for column, lead in enumerate(LEADS)
    } | {"limbs.span": spans[:6].max(), "chest.span": spans[6:].max()}
