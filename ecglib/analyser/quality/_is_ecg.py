"""Refusing a signal that is no ECG, or that has been given a wrong rate."""

import numpy as np

from ecglib.analyser.quality._wide_runs import waves_of
from ecglib.analyser.quality.usable import FS, Survey
from ecglib.analyser.readers._heartbeats import CLEAR, DOUBTFUL, NONE, SAME, Looks, typical_looks
from ecglib.errors import RecordingError
from ecglib.signal.waveform import band_pass, resample

# Any signal passes for an ECG here and there, so the poorer its beats, the more of it must pass.
_LEAST_SHARE = {DOUBTFUL: 0.6, CLEAR: 0.25}
_LEAST_WAVING = 0.5
_PURE = 0.7  # a resting pulse wave spreads its power over several harmonics
_SLOW_BPM = 40
# From a complex's steepest rise to its steepest fall. A bundle branch block has the first.
_WIDE_TURN_S, _IMPOSSIBLE_TURN_S = 0.04, 0.06
_FASTER = (2.5, 5, 10)  # times the given rate
_RESTING_BPM = 130


def doubts_about(signal: np.ndarray, fs: float, parts: Survey) -> list[str]:
    """Warnings about a signal that barely passes for an ECG. One that does not is refused."""
    beating = [stretch for stretch in parts.stretches if not stretch.is_waves]
    usable = [signal[stretch.start : stretch.end] for stretch in beating]
    looks, samples = typical_looks(usable, fs), sum(map(len, usable))
    waving = sum(stretch.end - stretch.start for stretch in parts.stretches) - samples
    live = samples + waving + np.diff(parts.faults["noisy"]).sum()
    if waving >= _LEAST_WAVING * live:
        return []
    share = samples / (live - waving)
    is_slow = 60 * fs * sum(len(s.time_s) for s in beating) < _SLOW_BPM * samples
    # Beats that are all the same are no accident, however few.
    passes = looks.grade != NONE and (share >= _LEAST_SHARE[looks.grade] or looks.alike > SAME)
    if not passes or (is_slow and looks.turn_s >= _IMPOSSIBLE_TURN_S):
        raise refusal(
            signal, fs, "The signal does not look like an ECG: it has no sharp beats that repeat"
        )
    if is_slow and looks.turn_s >= _WIDE_TURN_S:
        return [
            f"The beats are slow and wide, as they would be if {fs:g} Hz were too low; check --fs."
        ]
    if looks.grade == DOUBTFUL:
        return ["The beats hardly stand out from the noise, so check them in the trace."]
    return []


def refusal(signal: np.ndarray, fs: float, cause: str) -> RecordingError:
    """The error for a signal without heartbeats, which blames the rate if a faster one has them."""
    start = np.nan_to_num(signal[: round(60 * fs)] - np.nanmedian(signal[: round(60 * fs)]))
    waves = waves_of(band_pass(resample(start, fs, FS), FS, 1, 30), FS)
    if any(_is_at_rest(typical_looks([signal], fs * times)) for times in _FASTER):
        return RecordingError(
            f"At {fs:g} Hz this does not look like an ECG: its complexes would be impossibly wide; "
            "if it is one, its true rate is higher, so check --fs."
        )
    # Whoever may have such a rhythm must not be sent to check the electrodes.
    if waves.are_fast and (waves.purity > _PURE or not waves.is_like_a_pulse):
        return RecordingError(
            f"The signal has waves at about {60 * waves.hz:.0f} a minute and no sharp beats, so "
            "nothing was measured: a pulse wave or a tremor can look like this, but so can a fast "
            "rhythm of the heart, and if it may be that, ask a doctor now."
        )
    return RecordingError(f"{cause}; check the electrodes, --lead and --fs.")


def _is_at_rest(looks: Looks) -> bool:
    """A pulse wave that is played fast is sharp too, but then no heart keeps its rate."""
    has_beats = looks.alike > SAME and looks.grade == CLEAR and looks.sharp > 0.3
    return has_beats and looks.rate_bpm < _RESTING_BPM
