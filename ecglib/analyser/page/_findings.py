"""The findings in words: the same on the page, in the terminal and in a lesson."""

from collections.abc import Iterator
from typing import Any

from ecglib.analyser.summary import Analysis, Moment

EVENTS = {  # by the JSON's name: what one is called, and what several are
    "af_episodes": ("An episode like AF", "Episodes like atrial fibrillation (AF)"),
    "v_runs": ("A run of V beats", "Runs of three V beats or more"),
    "fast_runs": ("A fast run", "Fast runs"),
    "pauses": ("A pause", "Pauses"),
}
RHYTHMS = {
    "normal": "a normal rhythm",
    "af": "atrial fibrillation (AF)",
    "other": "another rhythm, such as early beats or an unusual rate",
    "noisy": "too noisy to tell",
}


def in_words(found: Analysis) -> list[str]:
    """A sentence for each finding."""
    summary = found.to_json()
    return [*_of_the_rhythm(summary), *_of_events(summary), *_of_the_rest(summary)]


def events(found: Analysis) -> list[tuple[str, Moment]]:
    """Every event with what it is called, from the first to the last."""
    summary = found.to_json()
    every = [(one, Moment(**m)) for key, (one, _) in EVENTS.items() for m in summary.get(key) or ()]
    return sorted(every, key=lambda event: event[1].start_s)


def clock(seconds: float) -> str:
    """A time from the start of the recording, as ``--at`` takes it: 2:05, or 1:02:05."""
    hours, minutes = divmod(int(seconds // 60), 60)
    return (f"{hours}:{minutes:02}" if hours else f"{minutes}") + f":{int(seconds % 60):02}"


def span(seconds: float) -> str:
    """A length of time, in a unit that suits it."""
    if seconds < 180:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 10_800 else f"{seconds / 3600:.1f} h"


def _of_the_rhythm(summary: dict[str, Any]) -> Iterator[str]:
    yield f"{summary['beats']:,} beats, at {summary['mean_hr_bpm']:.0f} a minute."
    if rhythm := summary.get("rhythm_class"):
        yield (
            f"The rhythm model's answer is {RHYTHMS[rhythm]}. "
            f"It gives AF a mean probability of {summary['af_probability']:.2f}."
        )
    if classes := summary["beat_classes"]:
        yield f"Beats that look ventricular (V): {classes['V']:,}."
        yield f"Early beats from above the ventricles (S): {classes['S']:,}."


def _of_events(summary: dict[str, Any]) -> Iterator[str]:
    for key, (one, several) in EVENTS.items():
        if moments := summary.get(key):
            longest = max(moments, key=lambda moment: moment["seconds"])
            when = f"{span(longest['seconds'])} from {clock(longest['start_s'])}"
            total = span(sum(moment["seconds"] for moment in moments))
            many = f"{several}: {len(moments):,}, for {total} in all. The longest lasts {when}."
            yield many if len(moments) > 1 else f"{one}: {when}."


def _of_the_rest(summary: dict[str, Any]) -> Iterator[str]:
    if hrv := summary["hrv"]:
        yield f"Variability: SDNN is {hrv['sdnn_ms']:.0f} ms, and RMSSD {hrv['rmssd_ms']:.0f} ms."
    if twelve := summary["twelve_lead"]:
        listed = [f"{d['diagnosis']} ({d['probability']:.2f})" for d in twelve["diagnoses"][:3]]
        yield f"From the twelve leads, the likeliest classes are {', '.join(listed) or 'none'}."
    if ahead := summary["forecast"]:
        yield f"The forecast of the next minute is {ahead['bpm']:.0f} ± {ahead['margin_bpm']:.0f}."
    if day := summary["heart_failure"]:
        yield f"The day's likeness to heart failure is {day['score']:.2f} of 1, not a diagnosis."
