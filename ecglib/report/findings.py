"""From a recording to everything that its report says."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ecglib.data.files.recording import MOST_DAYS, Recording
from ecglib.data.leads import standard_name
from ecglib.errors import RecordingError
from ecglib.report import intervals, waveform
from ecglib.report.cards import CARDS, card
from ecglib.signal.usable import Survey, bridged, survey

SHORTEST_S, FEWEST_INTERVALS = 5, 3
NOTICE = "For learning only. This is no medical device, and its findings are not medical advice."
POINT_UP = (None, "I", "II", "aVF", "V5", "V6")  # in the other leads, downward beats are usual
FAULTS = {
    "missing": "missing",
    "flat": "flat",
    "clipped": "clipped at the recorder's limit",
    "noisy": "too noisy, or without clear beats",
}


@dataclass(eq=False)
class Findings:
    """``summary`` is the JSON. The arrays are for the page's pictures."""

    summary: dict[str, Any]
    time_s: np.ndarray  # of each beat
    rr_s: np.ndarray  # from each beat to the next; NaN across a fault
    classes: np.ndarray = field(default_factory=lambda: np.empty(0))  # of each beat
    faults_s: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))


def analyse(recording: Recording) -> Findings:
    """Find the beats, leave out what is faulty, and run each model that suits the input."""
    summary: dict[str, Any] = {"format": 1, "notice": NOTICE, "kind": recording.kind}
    summary |= {"fs": recording.fs, "lead": recording.lead}
    summary |= {"inferences": list(recording.notes), "warnings": list(recording.warnings)}
    summary |= dict.fromkeys(("af_probability", "af_windows", "beat_classes", "twelve_lead"))
    summary["not_run"] = {}
    found = (_of_ecg if recording.kind == "ecg" else _of_intervals)(recording, summary)
    if np.isfinite(found.rr_s).sum() < FEWEST_INTERVALS:
        raise RecordingError("The recording is too short: it has fewer than four beats in a row.")
    summary |= {"beats": len(found.time_s), "mean_hr_bpm": float(60 / np.nanmean(found.rr_s))}
    summary["hrv"] = intervals.variability(found.rr_s)
    summary["forecast"] = intervals.next_minute(found.rr_s)
    summary["heart_failure"] = intervals.heart_failure(found.rr_s)
    outputs = {"beats": "beat_classes", "rhythm": "af_probability"}
    ran = [name for name in CARDS if summary.get(outputs.get(name, name)) is not None]
    summary["models"] = {name: card(name) for name in ran}
    for name in (name for name in CARDS if name not in ran):
        summary["not_run"].setdefault(name, f"It needs {CARDS[name]['input'].split('. ')[0]}.")
    summary["not_run"]["harper"] = f"It failed on another device. {card('harper')['score']}"
    return found


def _of_intervals(recording: Recording, summary: dict[str, Any]) -> Findings:
    listed = np.asarray(recording.rr_s)
    rr_s = intervals.plausible(listed)
    if lost := int(np.isnan(rr_s).sum()):
        summary["warnings"].append(
            f"Intervals that are missing or impossible are left out: {lost}."
        )
    time_s = np.append(0, np.cumsum(np.nan_to_num(listed, posinf=0).clip(0, 3600)))
    if time_s[-1] > MOST_DAYS * 86_400:
        raise RecordingError(f"The recording is past the limit of {MOST_DAYS} days; cut it up.")
    summary |= {"duration_s": float(time_s[-1]), "usable_s": float(np.nansum(rr_s))}
    return Findings(summary, time_s, rr_s)


def _of_ecg(recording: Recording, summary: dict[str, Any]) -> Findings:
    signal, fs = np.asarray(recording.signal_mv), recording.fs or 0.0
    if len(signal) < SHORTEST_S * fs:
        raise RecordingError(
            f"The recording is too short: it lasts {len(signal) / fs:.1f} s at {fs:g} Hz, "
            f"and {SHORTEST_S} s are needed."
        )
    found = survey(signal, fs)
    _describe_quality(found, recording, summary)
    lead = standard_name(recording.lead or "")
    upright = sum(s.upright for s in found.stretches) / sum(len(s.time_s) for s in found.stretches)
    summary["inverted"] = inverted = upright < 0.3 and lead in POINT_UP
    if inverted:
        summary["warnings"].append(
            "The beats point down, so the signal may be inverted; it is turned over for the models."
        )
    if found.tips_clipped:
        summary["not_run"]["beats"] = "The tips of the beats are clipped, which alters their shape."
    elif lead not in (None, "I", "II"):
        summary["not_run"]["beats"] = f"It learned from lead II, and this is {lead}."
    classes, windows, times = [], [], []
    for stretch in found.stretches:
        part = bridged(signal[stretch.start : stretch.end]) * (-1 if inverted else 1)
        times.append(stretch.start / fs + stretch.time_s)
        if "beats" in summary["not_run"]:
            classes.append(np.full(len(stretch.time_s), waveform.UNKNOWN))
        else:
            classes.append(waveform.beat_classes(part, fs, stretch.time_s))
        chances = waveform.fibrillation(part, fs, stretch.time_s)
        windows += [(stretch.start / fs + 30 * n, p) for n, p in enumerate(chances) if p >= 0]
    _add_models(summary, np.concatenate(classes), windows, recording)
    time_s, faults_s = np.concatenate(times), np.vstack(list(found.faults.values())) / fs
    # An interval that spans a fault is not one.
    broken = np.diff(np.searchsorted(np.sort(faults_s[:, 0]), time_s)) > 0
    rr_s = intervals.plausible(np.where(broken, np.nan, np.diff(time_s)))
    return Findings(summary, time_s, rr_s, np.concatenate(classes), faults_s)


def _describe_quality(found: Survey, recording: Recording, summary: dict[str, Any]) -> None:
    signal, fs = np.asarray(recording.signal_mv), recording.fs or 0.0
    lost_s = {name: float(np.diff(parts).sum() / fs) for name, parts in found.faults.items()}
    if not found.stretches:
        worst = max(lost_s, key=lost_s.__getitem__)
        raise RecordingError(
            f"No heartbeats were found: the signal is {FAULTS[worst]}; "
            "check the electrodes, --lead and --fs."
        )
    summary |= {"duration_s": len(signal) / fs, "left_out_s": lost_s}
    summary["usable_s"] = sum(stretch.end - stretch.start for stretch in found.stretches) / fs
    warnings = summary["warnings"]
    for name, seconds in lost_s.items():
        if seconds:
            warnings.append(f"For {seconds:,.1f} s the signal is {FAULTS[name]}; that is left out.")
    if short_gaps := np.isnan(signal).sum() - round(lost_s["missing"] * fs):
        warnings.append(f"Single missing samples were bridged by a straight line: {short_gaps:,}.")
    if found.tips_clipped:
        warnings.append("The tips of the beats are clipped. Their timing is still used.")
    if fs < 100:
        warnings.append(f"At {fs:g} Hz, the times of beats are coarse, and HRV comes out too high.")


def _add_models(
    summary: dict[str, Any],
    classes: np.ndarray,
    windows: list[tuple[float, float]],
    recording: Recording,
) -> None:
    if (classes != waveform.UNKNOWN).any():
        summary["beat_classes"] = {name: int(np.sum(classes == name)) for name in "NSVF?"}
    if windows:
        summary["af_windows"] = [
            {"start_s": start, "probability": float(p)} for start, p in windows
        ]
        summary["af_probability"] = float(np.mean([p for _, p in windows]))
    if recording.twelve_mv is not None and recording.calibrated:
        try:
            summary["twelve_lead"] = waveform.diagnoses(recording.twelve_mv, recording.fs or 0.0)
        except ValueError as error:
            summary["not_run"]["twelve_lead"] = str(error)
