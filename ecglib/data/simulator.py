"""Made-up people, for when the real data cannot be reached.

Each person has a rhythm and a beat shape of their own, drawn from a generator seeded by their
name, so a model can learn to recognise them. Heart failure shifts the rhythm's traits by no more
than they vary between people, so the classes overlap. Nothing here is evidence about real hearts.
"""

import zlib

import numpy as np
from scipy.signal import fftconvolve, resample_poly

from ecglib.data.databases import describe, person_of
from ecglib.data.records import Beats, Ecg

SEVERITY = {"I": 0.6, "II": 0.8, "III": 1.0, "III-IV": 1.3}
# Repeated over chf2db's 29 records, this gives the real 4, 8 and 17 people a class.
NYHA_CYCLE = ("III", "II", "III", "III", "I", "III", "II")
ECG_HZ = 360.0
ARRHYTHMIA = ("mitdb", "incartdb", "svdb")  # half-hour records with many ectopic beats
SHORT = ("qtdb", "ecg-arrhythmia")  # no longer than that either
# Each database's recorder has a gain and a level of hiss (mV) of its own, for a model to find.
RECORDERS = {"chfdb": (1.3, 0.02), "qtdb": (1.5, 0.006), "nsrdb": (1.5, 0.006)}

# A wave is a bell curve: its time from the R peak (s), its width (s) and its height (mV).
NORMAL_WAVES = [
    (-0.17, 0.022, 0.14),  # P
    (-0.03, 0.008, -0.12),  # Q
    (0.0, 0.010, 1.2),  # R
    (0.028, 0.009, -0.25),  # S
    (0.27, 0.045, 0.28),  # T
]
VENTRICULAR_WAVES = [(0.0, 0.025, 1.2), (0.07, 0.03, -0.4), (0.28, 0.06, -0.35)]
NOISE_BANDS_HZ = {"bw": (0.05, 0.6), "em": (1.0, 10.0), "ma": (5.0, 100.0)}


def simulate_beats(database: str, record: str) -> Beats:
    """A stand-in for a record's annotations: half an hour of arrhythmia, or most of a day."""
    person, diagnosis = _person(database, record), _diagnosis(database, record)
    traits, chance = _generator(person, "rhythm"), _generator(database, record)
    count, fs = (2200, ECG_HZ) if database in ARRHYTHMIA + SHORT else (80_000, 128.0)
    # How ill the rhythm looks. Some patients look well, and some healthy people do not.
    illness = SEVERITY.get(diagnosis, 0.0) + traits.normal(0, 0.4)
    rr_s = _sinus_rhythm(count, illness, traits, chance)
    early_share = np.exp(traits.normal(-6.5 + 2 * illness, 1.2))
    if database in ARRHYTHMIA:
        early_share = traits.uniform(0.02, 0.12)
    rr_s, symbols = _add_early_beats(rr_s, min(early_share, 0.15), traits.uniform(0.6, 0.8), chance)
    if database in ARRHYTHMIA:  # a fusion beat comes on time, between the slots of early beats
        symbols[(np.arange(count) % 3 == 0) & (chance.random(count) < 0.02)] = "F"
    rhythms: tuple[tuple[float, str], ...] = ()
    if database in ARRHYTHMIA and _generator(person, "fibrillation").random() < 0.25:
        start, end = 500, 1100  # beats
        rr_s[start:end] *= chance.lognormal(-0.1, 0.17, end - start)
        rhythms = ((0.0, "N"), (rr_s[:start].sum(), "AFIB"), (rr_s[:end].sum(), "N"))
    age = round(np.clip(traits.normal(35 if database == "nsrdb" else 60, 12), 20, 89))
    return Beats(
        person, np.round(np.cumsum(rr_s) * fs) / fs, symbols, float(age), diagnosis, rhythms
    )


def simulate_ecg(database: str, record: str, seconds: float | None = None) -> Ecg:
    """Two leads that follow ``simulate_beats``, for up to half an hour. For nstdb, noise."""
    person, chance = _person(database, record), _generator(database, record, "noise")
    longest_s = 10 if database == "ecg-arrhythmia" else 1800
    length = round(min(seconds or longest_s, longest_s) * ECG_HZ)
    if database == "nstdb":
        noise = [0.3 * _band_noise(length, NOISE_BANDS_HZ[record], chance) for _ in range(2)]
        return Ecg(person, np.column_stack(noise), ECG_HZ, ("noise1", "noise2"))
    beats, traits, leads = simulate_beats(database, record), _generator(person, "shape"), []
    samples = np.round(beats.time_s * ECG_HZ).astype(int)
    inside = samples < length
    ventricular = ((beats.symbols == "V") + 0.5 * (beats.symbols == "F"))[inside]
    strength, hiss_mv = RECORDERS.get(database, (1.0, 0.01))
    for gain in (strength, 0.6 * strength):
        lead = 0.04 * _band_noise(length, NOISE_BANDS_HZ["bw"], chance)
        lead += chance.normal(0, hiss_mv, length)
        for share, shape in zip((1 - ventricular, ventricular), _beat_shapes(traits), strict=True):
            pulses = np.zeros(length)
            pulses[samples[inside]] = gain * share * chance.normal(1, 0.04, len(share))
            lead += fftconvolve(pulses, shape, mode="same")
        leads.append(lead)
    names = ("II", "V1") if database == "ecg-arrhythmia" else ("MLII", "V5")
    return Ecg(person, np.column_stack(leads), ECG_HZ, names)


def simulate_hand_held(record: str, fs: float) -> tuple[np.ndarray, str]:
    """Half a minute of one lead, and its class: normal, af, other or noisy."""
    chance = _generator("challenge-2017", record)
    label = str(chance.choice(["normal", "af", "other", "noisy"], p=[0.55, 0.13, 0.26, 0.06]))
    rr_s = _sinus_rhythm(100, 0, chance, chance)
    if label == "af":
        rr_s *= chance.lognormal(-0.1, chance.uniform(0.06, 0.25), len(rr_s))
    rr_s, symbols = _add_early_beats(rr_s, 0.08 * (label == "other"), 0.7, chance)
    narrow = _beat_shape(NORMAL_WAVES[label == "af" :], chance)  # fibrillation has no P wave
    wide, length = _beat_shape(VENTRICULAR_WAVES, chance), round(30 * ECG_HZ)
    samples = np.round(np.cumsum(rr_s) * ECG_HZ).astype(int)
    movement_mv = 0.6 if label == "noisy" else chance.exponential(0.015)
    lead = movement_mv * _band_noise(length, NOISE_BANDS_HZ["em"], chance)
    lead += chance.normal(0, 0.015, length)
    for shape, chosen in ((narrow, symbols != "V"), (wide, symbols == "V")):
        lead += 0.7 * fftconvolve(np.isin(np.arange(length), samples[chosen]), shape, mode="same")
    return resample_poly(lead, round(fs), round(ECG_HZ)), label


def textbook_beat(qrs_s: float, fs: float) -> np.ndarray:
    """One second around a normal beat, whose QRS complex is stretched to a known duration.

    A wave is taken to begin and end two widths from its centre, where it is a seventh as high.
    """
    waves = np.array(NORMAL_WAVES)
    (q_centre, q_width, _), _, (s_centre, s_width, _) = waves[1:4]
    waves[1:4, :2] *= qrs_s / (s_centre + 2 * s_width - (q_centre - 2 * q_width))
    return _sum_of_waves(waves, np.arange(round(fs)) / fs - 0.5)


def _person(database: str, record: str) -> str:
    return f"simulated/{person_of(database, record)}"


def _diagnosis(database: str, record: str) -> str:
    if database == "chf2db":
        return NYHA_CYCLE[(int(record.removeprefix("chf")) - 201) % len(NYHA_CYCLE)]
    return "III-IV" if database == "chfdb" else describe(database).diagnosis


def _generator(*names: str) -> np.random.Generator:
    return np.random.default_rng([zlib.crc32(name.encode()) for name in names])


def _sinus_rhythm(
    count: int, illness: float, traits: np.random.Generator, chance: np.random.Generator
) -> np.ndarray:
    """Intervals in seconds: a daily swing, slow drift, blood-pressure waves and breathing."""
    mean_s = np.clip(traits.normal(0.82 - 0.08 * illness, 0.07), 0.55, 1.1)
    sizes = np.array([0.10, 0.04, 0.02, 0.015]) * np.exp(traits.normal(-0.5 * illness, 0.3, 4))
    breath_hz = traits.uniform(0.2, 0.33)
    bands_hz = [(0.002, 0.04), (0.06, 0.13), (breath_hz - 0.02, breath_hz + 0.02)]
    daily = np.sin(2 * np.pi * np.arange(count) * mean_s / 86_400 + traits.uniform(0, 2 * np.pi))
    waves = [daily, *(_band_noise(count, band, chance, 1 / mean_s) for band in bands_hz)]
    jitter = chance.normal(0, traits.uniform(0.002, 0.01), count)
    return mean_s * np.exp(sizes @ np.array(waves) + jitter)


def _add_early_beats(
    rr_s: np.ndarray, share: float, earliness: float, chance: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Bring some beats forward. ``rr_s[i]`` is the interval that ends at beat ``i``."""
    rr_s, symbols = rr_s.copy(), np.full(len(rr_s), "N")
    slots = np.arange(4, len(rr_s) - 1, 3)  # far enough apart that no two early beats touch
    early = slots[chance.random(len(slots)) < 3 * share]
    symbols[early] = chance.choice(["V", "A"], len(early), p=[0.8, 0.2])
    lost = rr_s[early] * (1 - earliness)
    rr_s[early] -= lost
    rr_s[early + 1] += lost * (symbols[early] == "V")  # a full pause follows a ventricular beat
    return rr_s, symbols


def _band_noise(
    length: int, band_hz: tuple[float, float], chance: np.random.Generator, fs: float = ECG_HZ
) -> np.ndarray:
    """Noise of unit variance within one band, stronger towards its low end."""
    padded = max(length, round(4 * fs / band_hz[0]))  # long enough to hold the slowest wave
    hz = np.fft.rfftfreq(padded, 1 / fs)
    gain = ((hz >= band_hz[0]) & (hz <= band_hz[1])) / np.sqrt(np.maximum(hz, band_hz[0]))
    noise = np.fft.irfft(gain * np.fft.rfft(chance.normal(size=padded)), padded)
    return noise[:length] / noise.std()


def _beat_shapes(traits: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """A person's normal and ventricular beats. One person's normal can be another's ectopic."""
    narrow, wide, other = (
        _beat_shape(waves, traits) for waves in (NORMAL_WAVES, VENTRICULAR_WAVES, VENTRICULAR_WAVES)
    )
    blocked = traits.choice([0, 0.8], p=[0.75, 0.25])  # a blocked bundle widens every beat
    normal = (1 - blocked) * narrow + blocked * wide
    apart = traits.uniform(0.3, 1)
    return normal, (1 - apart) * narrow + apart * other


def _beat_shape(waves: list[tuple[float, float, float]], traits: np.random.Generator) -> np.ndarray:
    """One person's version of a beat, with its R peak in the middle."""
    own = np.array(waves) * np.exp(traits.normal(0, [0.08, 0.25, 0.35], (len(waves), 3)))
    return _sum_of_waves(own, np.arange(-180, 181) / ECG_HZ)


def _sum_of_waves(waves: np.ndarray, time_s: np.ndarray) -> np.ndarray:
    centre, width, height = waves.T
    return (height * np.exp(-0.5 * ((time_s[:, np.newaxis] - centre) / width) ** 2)).sum(axis=1)
