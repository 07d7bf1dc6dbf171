"""From a recording to everything that its report says."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ecglib import _checks
from ecglib.analyser.models import _beats, _intervals, _rhythm, _twelve_leads
from ecglib.analyser.models._rhythm import RhythmModel
from ecglib.analyser.models.cards import CARDS, card
from ecglib.analyser.quality import _is_ecg
from ecglib.analyser.quality.usable import Survey, survey
from ecglib.analyser.readers.read import read_recording
from ecglib.analyser.readers.recording import (
    MOST_DAYS,
    Channel,
    Recording,
    as_ecg,
    looks_like_ecg,
    settle_rate,
)
from ecglib.analyser.summary import Analysis
from ecglib.data.leads import standard_name
from ecglib.errors import RecordingError

SHORTEST_S, FEWEST_INTERVALS = 5, 3
POINT_UP = (None, "I", "II", "aVF", "V5", "V6")  # in the other leads, downward beats are usual
FAULTS = {
    "missing": "missing",
    "flat": "flat",
    "clipped": "clipped at the recorder's limit",
    "noisy": "too noisy, or without clear beats",
}
_FEWEST_UPRIGHT = 0.3  # of the beats: ectopic ones may point down in an upright lead
_CLIPPED_TIPS = "The tips of the beats are clipped, which alters their shape."


@dataclass(frozen=True, eq=False)
class Models:
    """The models for one lead. They are the package's, unless a chapter is testing its own."""

    rhythm: RhythmModel = field(default_factory=_rhythm.shipped)
    beats: dict[str, Any] | None = field(default_factory=_beats.shipped)


def analyse(
    recording: str | os.PathLike[str] | Recording | np.ndarray,
    fs: float | None = None,
    lead: str | None = None,
    kind: str | None = None,
) -> Analysis:
    """Find the beats, leave out what is faulty, and run each model that suits the input.

    This is what ``ecgbook report`` does. It is for learning, and is no medical device.

    Parameters
    ----------
    recording : path, Recording, or array of shape (samples,)
        A file that ``read_recording`` reads, what that returned, or one lead in mV.
    fs : float, optional
        The sampling rate in Hz, for an array or for a file that does not give one.
    lead : str, optional
        Which channel of a file to use, or the name of an array's lead, such as "II".
    kind : {"ecg", "rr", "beats"}, optional
        Whether a file holds samples, intervals or the times of beats, if its values leave doubt.

    Returns
    -------
    Analysis
        Beats, quality, heart rate, its variability, and what the book's models say.

    Raises
    ------
    EcgError
        If the file cannot be read, or the recording is too short or does not look like an ECG.

    Examples
    --------
    >>> from ecglib import Source, analyse
    >>> ecg = Source(simulated=True).ecg("nsrdb", "16265", seconds=60)
    >>> found = analyse(ecg.signal_mv[:, 0], ecg.fs)
    >>> found.usable_s, 50 < found.mean_hr_bpm < 100
    (60.0, True)
    """
    recording = _as_recording(recording, fs, lead, kind)
    found = _of_ecg(recording, Models()) if recording.kind == "ecg" else _of_intervals(recording)
    if np.isfinite(found.rr_s).sum() < FEWEST_INTERVALS:
        raise RecordingError("The recording is too short: it has fewer than four beats in a row.")
    # A spoilt beat hardly moves a minute's rate, so it does not break the forecast's ten minutes.
    unbroken_s = found.rr_s
    if found.kind == "ecg":
        unbroken_s = _beats.intervals(found.time_s, found.faults_s, np.empty((0, 2)))
    # Without classes the guard alone decides, but the crests of fast waves are no normal beats.
    is_normal = found.classes == "N"
    is_classed = len(is_normal) and (found.beat_classes or found.fast_runs)
    normal = is_normal[1:] & is_normal[:-1] if is_classed else True
    found = replace(
        found,
        hrv=_intervals.variability(found.rr_s, normal),
        forecast=_intervals.next_minute(unbroken_s),
        heart_failure_score=_intervals.heart_failure(found.rr_s),
    )
    return _with_cards(replace(found, warnings=found.warnings + _about_the_rhythm(found)))


def _about_the_rhythm(found: Analysis) -> list[str]:
    """Warnings about findings that need a steady rhythm."""
    warnings, unsteady = _intervals.doubts(found.hrv, found.rr_s), _intervals.unsteady(found.rr_s)
    if found.hrv and (found.af_episodes or found.rhythm_class == "af"):
        warnings.append("HRV includes what looks like fibrillation, so it lacks its usual meaning.")
    elif found.hrv and unsteady.mean() > 0.1:
        warnings.append(
            f"For {unsteady.mean():.0%} of the intervals there is no steady rhythm, as in "
            "fibrillation or among many premature beats, so HRV may lack its usual meaning."
        )
    if found.beat_classes and (count := np.sum(unsteady & (found.classes[1:] == "S"))) > 1:
        warnings.append(
            f"Of the S beats, {count:,} lie where there is no steady rhythm to be early against, "
            "so they may only be part of an irregular rhythm."
        )
    return warnings


def _as_recording(given: object, fs: float | None, lead: str | None, kind: str | None) -> Recording:
    if isinstance(given, str | os.PathLike):
        return read_recording(given, fs, lead, kind)
    if kind is not None:
        raise ValueError("kind is only for a file; an array is taken as one lead of an ECG.")
    if isinstance(given, Recording):
        if fs is not None or lead is not None:
            raise ValueError("A Recording has its fs and lead; give those to read_recording.")
        if given.kind == "ecg":
            _checks.rate("fs", given.fs)
        return replace(given, **_flat_arrays(given))
    samples = _checks.numbers("recording", given, "a path, a Recording or an array of numbers")
    if samples.ndim != 1 or not len(samples):
        raise ValueError(f"recording must be one lead, but has the shape {samples.shape}.")
    _checks.rate("fs", fs)
    name = "ECG" if lead is None else _checks.text("lead", lead, "II")
    copy = samples.astype(np.float32)  # which as_ecg changes in place
    return as_ecg(copy, settle_rate(fs, None, []), Channel(name, "mV"), [], [])


def _flat_arrays(recording: Recording) -> dict[str, Any]:
    """The series of a Recording, which may have been made by hand from lists or whole numbers."""
    given = {name: getattr(recording, name) for name in ("signal_mv", "rr_s", "time_s")}
    return {n: _checks.series(n, part, gaps=True) for n, part in given.items() if part is not None}


def _of_intervals(recording: Recording) -> Analysis:
    listed, warnings = np.asarray(recording.rr_s), list(recording.warnings)
    rr_s = _intervals.plausible(listed)
    if lost := int(np.isnan(rr_s).sum()):
        warnings.append(f"Intervals that are missing or impossible are left out: {lost}.")
    time_s = np.append(0, np.cumsum(np.nan_to_num(listed, posinf=0).clip(0, 3600)))
    time_s = time_s if recording.time_s is None else recording.time_s
    if time_s[-1] > MOST_DAYS * 86_400:
        raise RecordingError(f"The recording is past the limit of {MOST_DAYS} days; cut it up.")
    return Analysis(
        kind=recording.kind,
        fs=recording.fs,
        lead=recording.lead,
        inferences=list(recording.notes),
        warnings=warnings,
        duration_s=float(time_s[-1]),
        usable_s=float(np.nansum(rr_s)),
        time_s=time_s,
        rr_s=rr_s,
        fast_runs=_beats.fast_runs(time_s, rr_s, np.empty((0, 2))),
    )


def _of_ecg(recording: Recording, models: Models) -> Analysis:
    signal, fs = np.asarray(recording.signal_mv), float(recording.fs or 0)
    # A pulse sensor's waves can be much like wide ones, but it is slow, or gives raw counts.
    is_electric = recording.calibrated or looks_like_ecg(recording.lead or "")
    parts = _usable_parts(signal, fs, wide=is_electric and fs > 125)
    doubts = _is_ecg.doubts_about(signal, fs, parts)
    windows = _rhythm.rhythm_windows(signal, fs, parts.stretches, models.rhythm)
    not_run = {"beats": _CLIPPED_TIPS} if parts.tips_clipped else {}
    model = None if not_run else models.beats
    time_s, classes = _beats.classified(signal, fs, parts, windows, model)
    faults_s = np.vstack(list(parts.faults.values())) / fs
    rr_s = _beats.without_spoilt(_beats.intervals(time_s, faults_s, parts.pauses_s), classes)
    beating = [stretch for stretch in parts.stretches if not stretch.is_waves]
    upright, marks = sum(s.upright for s in beating), sum(len(s.time_s) for s in beating)
    inverted = upright < _FEWEST_UPRIGHT * marks and standard_name(recording.lead or "") in POINT_UP
    fast_runs = _beats.fast_runs(time_s, rr_s, parts.fast_waves_s)
    waves_s = np.reshape([(s.start, s.end) for s in parts.stretches if s.is_waves], (-1, 2)) / fs
    found = Analysis(
        kind=recording.kind,
        fs=recording.fs,
        lead=recording.lead,
        inferences=list(recording.notes),
        warnings=[*recording.warnings, *doubts, *_warnings(signal, fs, parts, inverted)],
        duration_s=len(signal) / fs,
        usable_s=sum(stretch.end - stretch.start for stretch in parts.stretches) / fs,
        time_s=time_s,
        rr_s=rr_s,
        classes=classes,
        faults_s=faults_s,
        left_out_s=_lost_s(parts, fs),
        inverted=inverted,
        af_windows=_rhythm.beside_fast_runs(windows, fast_runs, waves_s) or None,
        not_run=not_run,
        pauses=_beats.listed(parts.pauses_s),
        fast_runs=fast_runs,
    )
    if recording.twelve_mv is None or not recording.calibrated:
        return found
    try:
        return replace(found, twelve_lead=_twelve_leads.diagnoses(recording.twelve_mv, fs))
    except ValueError as error:
        return replace(found, not_run=not_run | {"twelve_lead": str(error)})


def _usable_parts(signal: np.ndarray, fs: float, wide: bool) -> Survey:
    if len(signal) < SHORTEST_S * fs:
        raise RecordingError(
            f"The recording is too short: it lasts {len(signal) / fs:.1f} s at {fs:g} Hz, "
            f"and {SHORTEST_S} s are needed."
        )
    if (parts := survey(signal, fs, wide)).stretches:
        return parts
    lost_s = _lost_s(parts, fs)
    worst = FAULTS[max(lost_s, key=lost_s.__getitem__)]
    cause = f"No heartbeats were found, so this does not look like an ECG: it is {worst}"
    raise _is_ecg.refusal(signal, fs, cause)


def _lost_s(parts: Survey, fs: float) -> dict[str, float]:
    return {name: float(np.diff(spans).sum() / fs) for name, spans in parts.faults.items()}


def _warnings(signal: np.ndarray, fs: float, parts: Survey, inverted: bool) -> list[str]:
    lost_s = _lost_s(parts, fs)
    warnings = [
        f"For {seconds:,.1f} s the signal is {FAULTS[name]}; that is left out."
        for name, seconds in lost_s.items()
        if seconds
    ]
    if short_gaps := np.isnan(signal).sum() - round(lost_s["missing"] * fs):
        warnings.append(f"Single missing samples were bridged by a straight line: {short_gaps:,}.")
    if waving := sum(s.end - s.start for s in parts.stretches if s.is_waves):
        warnings.append(
            f"For {waving / fs:,.0f} s there are fast, wide waves in place of sharp beats, and "
            "each is counted as a beat. A tremor can look like this, but so can a fast rhythm of "
            "the heart, and if it may be that, ask a doctor now."
        )
    if _beats.seems_paced(parts, fs):
        warnings.append("Many beats are very wide, as paced ones are, so none is classed as V.")
    if parts.tips_clipped:
        warnings.append("The tips of the beats are clipped. Their timing is still used.")
    if fs < 100:
        warnings.append(f"At {fs:g} Hz, the times of beats are coarse, and HRV comes out too high.")
    if inverted:
        warnings.append("The beats point down, so the signal may be inverted.")
    return warnings


def _with_cards(found: Analysis) -> Analysis:
    """Add the card of each model that ran, and for each other one the reason."""
    answers = {
        "beats": found.beat_classes,
        "rhythm": found.af_windows,
        "forecast": found.forecast,
        "heart_failure": found.heart_failure_score,
        "twelve_lead": found.twelve_lead,
    }
    models = {name: card(name) for name, answer in answers.items() if answer is not None}
    not_run = dict(found.not_run)
    for name in (name for name in answers if name not in models):
        not_run.setdefault(name, f"It needs {CARDS[name]['input'].split('. ')[0]}.")
    not_run["harper"] = f"It failed on another device. {card('harper')['score']}"
    return replace(found, models=models, not_run=not_run)
