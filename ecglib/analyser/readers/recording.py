"""What a reader returns, how large it may be, and the choices that all formats share."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ecglib.data.leads import FROM_I_AND_II, LEADS, in_standard_order, millivolts_in, standard_name
from ecglib.errors import RecordingError
from ecglib.storage import _read_table

# A patch that records for 14 days at 512 Hz gives 620 million samples.
MOST_DAYS, MOST_SAMPLES, MOST_BYTES = 21, 700_000_000, 32 * 10**9
LOWEST_HZ, HIGHEST_HZ = 50, 20_000
TWELVE_LEADS_S = 10
_ECG_RANK, _OTHER_RANK = 2, 5
_LISTED = _read_table("analyser/readers/words.toml")
_WORDS = {kind: re.compile("|".join(words), re.I) for kind, words in _LISTED.items()}
_ECG, _OTHER = _WORDS["ecg"], _WORDS["other"]


@dataclass(frozen=True, eq=False)
class Recording:
    """One lead of an ECG, or a list of RR intervals, and how the file was understood.

    Attributes
    ----------
    kind : str
        "ecg" or "rr".
    signal_mv : array of shape (samples,), or None
        The lead in mV, with NaN where the file has no value.
    fs : float or None
        Its sampling rate, in Hz.
    rr_s : array or None
        The intervals of a list, in seconds.
    lead : str or None
        The name of the channel that was read.
    mv_per_unit : float
        What the file's values were multiplied by.
    calibrated : bool
        False for raw counts, whose size nobody knows. A beat is then scaled to span 1 mV.
    twelve_mv : array of shape (samples, 12), or None
        The first 10 s of the twelve leads in mV, if the file has them.
    notes, warnings : list of str
        What had to be inferred, and what is odd.
    time_s : array or None
        The time of each beat in seconds, if a gap or a rejected row has made an interval NaN.
    """

    kind: str
    signal_mv: np.ndarray | None = None
    fs: float | None = None
    rr_s: np.ndarray | None = None
    lead: str | None = None
    mv_per_unit: float = 1.0
    calibrated: bool = True
    twelve_mv: np.ndarray | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    time_s: np.ndarray | None = None


class Channel(NamedTuple):
    """A signal in a file. The unit is empty if the file gives none."""

    name: str
    unit: str = ""


def looks_like_ecg(name: str) -> bool:
    """Whether a channel's name says that it is an ECG."""
    return bool(standard_name(name) or (_ECG.search(name) and not _OTHER.search(name)))


def printable(name: str) -> str:
    """A name from a file, made fit for one line of a terminal."""
    return "".join(char if char.isprintable() else "?" for char in name[:60])


def choose_lead(
    channels: Sequence[Channel],
    wanted: str | None,
    notes: list[str],
    heartbeats_in: Callable[[int], float] | None = None,
) -> int:
    """The channel with the wanted name or number. By default II, then I, then any ECG.

    Where the names leave a choice, it falls on the first that has nearly the clearest heartbeats.
    """
    names = [channel.name for channel in channels]
    listed = [f"{at} ({n})" if names.count(n) > 1 else n for at, n in enumerate(names[:20], 1)]
    choices = ", ".join(listed) + ", …" * (len(names) > 20)
    if wanted is not None:
        if (found := _named(names, wanted)) is not None:
            return found
        raise RecordingError(
            f"There is no channel {printable(wanted)!r}; give --lead one of {choices}, or a number."
        )
    ranks = [_rank(channel, names) for channel in channels]
    if not ranks or min(ranks) == _OTHER_RANK:
        raise RecordingError(
            "No channel is named as an ECG, so this does not look like an ECG; "
            f"if it is one, give --lead one of: {choices}."
        )
    is_named = min(ranks) <= _ECG_RANK
    rivals = [n for n, r in enumerate(ranks) if (r == min(ranks) if is_named else r < _OTHER_RANK)]
    rivals.sort(key=ranks.__getitem__)
    chosen, why = rivals[0], "the models suit it best" if is_named else "it is the first"
    if heartbeats_in and len(rivals) > 1:
        shown = {n: heartbeats_in(n) for n in rivals}
        if (clearest := max(shown.values())) > 2 * shown[chosen]:
            chosen, why = next(n for n in rivals if 2 * shown[n] >= clearest), "it has heartbeats"
    if len(names) > 1:
        notes.append(
            f"The channels are {choices}. {names[chosen]} is used, as {why}; --lead picks another."
        )
    return chosen


def _named(names: Sequence[str], wanted: str) -> int | None:
    """The channel that a user means: by its name, its lead, its number, or a word of its name."""
    wanted = wanted.strip()
    for same in (str.casefold, lambda name: standard_name(name) or object()):
        if found := [n for n, name in enumerate(names) if same(name) == same(wanted)]:
            return found[0]
    if wanted.isdecimal():
        return int(wanted) - 1 if len(wanted) < 9 and 1 <= int(wanted) <= len(names) else None
    words = [re.findall(r"\w+", name.casefold()) for name in names]
    found = [n for n in range(len(names)) if wanted.casefold() in words[n]]
    return found[0] if len(found) == 1 else None


def with_twelve(
    recording: Recording,
    channels: Sequence[Channel],
    read_start: Callable[[list[int]], list[np.ndarray]],
) -> Recording:
    """Add the first ten seconds of the twelve leads, if the channels have all that it takes."""
    wanted = [n for n, channel in enumerate(channels) if standard_name(channel.name)]
    names = [standard_name(channels[n].name) or "" for n in wanted]
    if not set(LEADS) - set(FROM_I_AND_II) <= set(names) or len(set(names)) < len(names):
        return recording
    scales = [millivolts_in(channels[n].unit) or recording.mv_per_unit for n in wanted]
    start = np.column_stack(read_start(wanted))[: round(TWELVE_LEADS_S * (recording.fs or 0))]
    twelve, notes = in_standard_order(start * scales, names)
    return replace(recording, twelve_mv=twelve, notes=recording.notes + notes)


def settle_rate(in_file: float | None, given: float | None, warnings: list[str]) -> float:
    """The file's own rate if it has one, and otherwise the given one."""
    fs = in_file or given
    if fs is None:
        raise RecordingError("The file has no times and no sampling rate; give the rate with --fs.")
    if given and abs(given / fs - 1) > 0.005:
        warnings.append(f"--fs {given:g} disagrees with the file's {fs:g} Hz, which is used.")
    if not LOWEST_HZ <= fs <= HIGHEST_HZ:
        raise RecordingError(
            f"A rate of {fs:.4g} Hz is outside the limit for an ECG, "
            f"{LOWEST_HZ} to {HIGHEST_HZ:,} Hz."
        )
    return float(fs)


def check_length(samples: float, fs: float = HIGHEST_HZ) -> None:
    """Refuse a lead that is past the limits, before any memory is spent on it."""
    if samples > MOST_SAMPLES or samples / fs > MOST_DAYS * 86_400:
        raise RecordingError(
            f"The recording is past the limit of {MOST_DAYS} days or {MOST_SAMPLES:,} samples; "
            "cut it into parts."
        )


def as_ecg(
    values: np.ndarray, fs: float, channel: Channel, notes: list[str], warnings: list[str]
) -> Recording:
    """A lead in mV. If its unit is unknown, the size of its beats stands in."""
    with np.errstate(over="ignore"):
        signal = np.asarray(values, dtype=np.float32)
    signal[~(np.abs(signal) < 1e30)] = np.nan
    span, scale = _usual_span(signal, fs), millivolts_in(channel.unit)
    if scale and span and not 0.02 < span * scale < 50:
        warnings.append(f"The beats are too large or small for the stated unit, {channel.unit}.")
        scale = None
    if scale and scale != 1:
        notes.append(f"The file's values are in {channel.unit}, and were converted to mV.")
    scale = scale or _guess_scale(signal, span, notes)
    if not (calibrated := bool(scale)):
        notes.append("The values are taken as raw counts, and scaled so that a beat spans 1 mV.")
    scale = scale or 1 / (span or 1)
    with np.errstate(over="ignore"):
        signal *= scale
    signal[~(np.abs(signal) < 1e9)] = np.nan  # no measurement, and its powers would overflow
    return Recording(
        "ecg", signal, fs, None, channel.name, scale, calibrated, None, notes, warnings
    )


def _rank(channel: Channel, names: Sequence[str]) -> int:
    """0 for lead II, 1 for I, and so on to what is named as another signal."""
    # D1 to D3 are the limb leads in Latin countries, and scalp electrodes on an EEG's cap.
    on_scalp = re.fullmatch(r"D[1-3]", channel.name) and any(
        re.fullmatch(r"D[4-9]|E[CK]G ?\d?|EXG\d", name, re.I) for name in names
    )
    if not on_scalp and (lead := standard_name(channel.name)) in ("II", "I"):
        return ("II", "I").index(lead)
    if not on_scalp and looks_like_ecg(channel.name):
        return _ECG_RANK
    return _OTHER_RANK if _OTHER.search(channel.name) else 3 if millivolts_in(channel.unit) else 4


def _usual_span(signal: np.ndarray, fs: float) -> float:
    """From lowest to highest in a typical two seconds that are neither flat nor missing."""
    length = max(min(round(2 * fs), len(signal)), 1)
    windows = signal[: len(signal) // length * length].reshape(-1, length)
    windows = windows[:: len(windows) // 2000 + 1]
    spans = np.fmax.reduce(windows, axis=1) - np.fmin.reduce(windows, axis=1)
    return float(np.median(spans[spans > 1e-20])) if (spans > 1e-20).any() else 0.0


def _guess_scale(signal: np.ndarray, span: float, notes: list[str]) -> float | None:
    """The unit that gives the beats a usual size. Whole numbers may be counts, so they get none."""
    some = signal[:: len(signal) // 10_000 + 1]
    some = some[np.isfinite(some)]
    if not np.array_equal(some, some.round()):
        for unit, scale in (("mV", 1.0), ("V", 1e3), ("µV", 1e-3)):
            if 0.05 <= span * scale < 20:
                notes.append(f"No usable unit is given; by their size, the values are {unit}.")
                return scale
    return None
