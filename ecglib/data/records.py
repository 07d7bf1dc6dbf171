"""What a loader returns: a person's beats, or a stretch of their ECG."""

from dataclasses import dataclass, field

import numpy as np

# WFDB's codes for heartbeats. Its other codes mark noise (~), artefacts (|), rhythms (+) etc.
BEAT_SYMBOLS = tuple("NLRBAaJSVrFejnE/fQ?")


@dataclass(frozen=True, eq=False)
class Beats:
    """The annotated heartbeats of one recording."""

    person: str  # the same for every recording of one person
    time_s: np.ndarray
    symbols: np.ndarray  # one WFDB code a beat: N normal, V ventricular, A atrial, ...
    age: float = float("nan")  # years
    diagnosis: str = "unknown"  # "normal", or an NYHA class such as "II" or "III-IV"
    # Where each annotated rhythm begins, in rising order: (seconds, code), such as N or AFIB.
    rhythms: tuple[tuple[float, str], ...] = field(default=(), repr=False)

    def rhythm_at(self, time_s: np.ndarray) -> np.ndarray:
        """The rhythm's code at each time. The first one reaches back to the start; none is N."""
        starts_s, codes = zip(*(self.rhythms or [(0.0, "N")]), strict=True)
        return np.array(codes)[np.searchsorted(starts_s[1:], time_s, side="right")]

    @property
    def rr_ms(self) -> np.ndarray:
        """The time from each beat to the next: one fewer than there are beats."""
        # Rounded to the nanosecond, so that equal intervals compare as equal.
        return np.round(np.diff(self.time_s) * 1000, 6)


@dataclass(frozen=True, eq=False)
class Ecg:
    """A sampled ECG: one row a sample, one column a lead."""

    person: str
    signal_mv: np.ndarray
    fs: float  # samples a second
    leads: tuple[str, ...]

    @property
    def time_s(self) -> np.ndarray:
        """The time of each sample."""
        return np.arange(len(self.signal_mv)) / self.fs
