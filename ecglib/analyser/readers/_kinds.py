"""What a column's values show it to be: a waveform, intervals, the times of beats, or rates."""

import numpy as np

from ecglib.analyser.readers import _heartbeats

_SOME_HUM, _MOSTLY_HUM = 0.2, 0.6  # shares of the power that lie in one line
_CLEAR_BEATS = 20  # as evidence
_SLOWEST_MS = 1700  # a heart seldom beats so slowly, but a 12-bit recorder rests at 2,048


def like_intervals(values: np.ndarray) -> bool:
    """Whether they have the size of intervals, in s or in ms."""
    middle = np.median(values) if len(values) else 0
    return bool((0.25 <= middle <= 2.5 or 250 <= middle <= 2500) and (values > 0).mean() > 0.9)


def like_rates(values: np.ndarray) -> bool:
    """Whether they are like heart rates in bpm."""
    return bool(25 <= np.median(values) < 250 and values.min() >= 0 and not like_waves(values))


def like_beat_times(values: np.ndarray) -> bool:
    """Whether they rise, by steps that vary a little. A clock's steps do not vary."""
    steps = np.diff(values)
    if len(steps) < 3 or (steps > 0).mean() < 0.99:
        return False
    return bool(
        np.median(np.abs(np.diff(steps))) > 0.001 * np.median(steps)
        and len(set(steps.round(6))) > 2
    )


def like_waves(values: np.ndarray) -> bool:
    """Whether they are samples of a signal, and not one value a beat."""
    return _moves_in_bursts(values) or _is_smooth(values) or _has_distant_spikes(values)


def could_be_counts(values: np.ndarray) -> bool:
    """Whether these intervals may as well be an amplifier's noise about its resting value.

    A heart seldom keeps such a rate, and when it does, its intervals drift more than they jitter.
    """
    middle = np.median(values) * (1000 if np.median(values) < 10 else 1)
    if len(values) < 200 or 400 <= middle <= 1600:
        return False
    means = values[: len(values) // 20 * 20].reshape(-1, 20).mean(axis=1)
    return bool(means.std() < 0.5 * np.diff(values).std())


def like_humming_waves(values: np.ndarray) -> bool:
    """Whether they are samples under mains hum, which hides their bursts."""
    if len(values) < 500:
        return False
    spectrum = np.fft.rfft(values - values.mean())
    power, fast = np.abs(spectrum) ** 2, np.fft.rfftfreq(len(values)) > 0.02
    away = np.abs(np.arange(len(power)) - np.argmax(power * fast))
    share = power[away <= 3].sum() / max(power[fast].sum(), 1e-30)
    if share < _SOME_HUM:
        return False
    # Breathing and bigeminy make such a line too, but leave no ECG when it is taken away.
    quiet = np.fft.irfft(spectrum * (away > len(power) / 25), len(values))
    if share < _MOSTLY_HUM and not _moves_in_bursts(quiet):
        return bool(np.median(values) > _SLOWEST_MS)
    has_beats = any(_heartbeats.evidence(quiet, fs) > _CLEAR_BEATS for fs in (128, None))
    return bool(has_beats or np.median(values) > _SLOWEST_MS)


def wanders_freely(values: np.ndarray) -> bool:
    """Whether each step is a new throw of the dice, as a price's is."""
    if len(values) < 100 or values.min() <= 0 or not np.diff(values).any():
        return False
    # A real heart may wander so too, but its recorder counts whole samples of 1 ms or more.
    if np.diff(np.unique(values)).min() * (1000 if np.median(values) < 10 else 1) > 0.4:
        return False
    logs = np.log(values)
    # In such a walk, the variance of a change grows in proportion to its length.
    growth = np.array([np.var(logs[lag:] - logs[:-lag]) / lag for lag in (1, 2, 4, 8, 16)])
    return bool((np.abs(np.log(growth[1:] / growth[0] + 1e-9)) < (0.2, 0.35, 0.55, 0.9)).all())


def _moves_in_bursts(values: np.ndarray) -> bool:
    """An ECG moves in bursts that last several samples. An odd interval is undone by the next."""
    for size in (1, 2, 4, 8)[: 1 + 3 * (len(values) >= 2000)]:
        steps = np.diff(values[: len(values) // size * size].reshape(-1, size).mean(axis=1))
        energy = np.sort(steps**2)
        in_bursts = energy[-(len(energy) // 10) :].sum() > 0.8 * energy.sum()
        if len(steps) > 50 and in_bursts and steps[1:] @ steps[:-1] > 0.15 * energy.sum():
            return True
    return False


def _is_smooth(values: np.ndarray) -> bool:
    """Even the slowest breathing turns the intervals round within a dozen beats."""
    steps = np.diff(values)
    carried_on = min(steps[lag:] @ steps[:-lag] for lag in (1, 2))
    return bool(len(steps) > 200 and carried_on > 0.75 * steps @ steps)


def _has_distant_spikes(values: np.ndarray) -> bool:
    """At a low rate a QRS complex is as brief as an early beat, but it comes again on time."""
    if len(energy := np.diff(values[:20_000]) ** 2) < 300:
        return False
    high = np.flatnonzero(energy > max(25 * np.median(energy), np.quantile(energy, 0.999) / 5))
    apart = np.diff(high)[np.diff(high) > 12]  # closer steps are of one spike
    if len(apart) < 5 or apart.sum() < 0.6 * len(energy) or (usual := np.median(apart)) < 30:
        return False
    on_time = np.mean(np.abs(apart / usual - 1) < 0.25) > 0.7
    return bool(on_time and _heartbeats.evidence(values, float(max(usual, 50))))
