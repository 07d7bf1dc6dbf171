"""What our network reads: the signal, with the intervals drawn beside it as steps."""

import numpy as np

from ecglib.papers.clifford.excerpts import FS, Excerpt

CHANNELS = 4
SAMPLES = 3840  # about 30 s, and a multiple of all the network's strides together


def channels_of(excerpt: Excerpt) -> np.ndarray:
    """A row a sample. Working out the intervals for itself would take a far larger network."""
    log_rr = np.log(np.diff(excerpt.time_s))
    by_beat = [log_rr - np.log(0.8), 3 * (log_rr - np.median(log_rr))]
    by_beat.append(5 * np.abs(np.diff(log_rr, prepend=log_rr[0])))
    lengths = np.diff(np.r_[0, excerpt.peaks[1:-1], len(excerpt.signal)])
    steps = np.repeat(np.tanh(by_beat), lengths, axis=1)
    # The arcsinh keeps a small P wave as it is, and squeezes a jolt of the hand.
    return np.vstack([np.arcsinh(6 * excerpt.signal), steps]).T.astype(np.float32)


def padded(channels: np.ndarray) -> np.ndarray:
    """With zeros after it, to a whole number of half minutes."""
    return np.pad(channels, ((0, -len(channels) % SAMPLES), (0, 0)))


def altered(excerpt: Excerpt, rng: np.random.Generator) -> np.ndarray:
    """The channels of up to 30 s, a little faster or slower, at another gain and polarity."""
    speed = rng.uniform(0.96, 1.04)
    at = np.arange(0, len(excerpt.signal) - 1, speed)
    signal = np.interp(at, np.arange(len(excerpt.signal)), excerpt.signal)
    signal *= rng.lognormal(0, 0.15) * rng.choice([1, -1], p=[0.8, 0.2])
    channels = channels_of(Excerpt(signal, excerpt.time_s / speed))
    start = rng.integers(max(len(channels) - SAMPLES, FS))
    return padded(channels[start : start + SAMPLES])
