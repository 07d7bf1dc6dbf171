"""Everything that a report says about a recording."""

from collections import Counter
from copy import deepcopy
from dataclasses import asdict, dataclass, field, is_dataclass
from typing import Any

import numpy as np

from ecglib.signal._faults import runs

NOTICE = "For learning only. This is no medical device, and its findings are not medical advice."


@dataclass(frozen=True)
class Hrv:
    """Heart-rate variability. Compare these only between recordings of the same length.

    Attributes
    ----------
    steady_share : float
        The share of the intervals that counted, from 0 to 1: the steady ones between N beats.
    sdnn_ms : float
        Their standard deviation, in ms.
    rmssd_ms : float
        The root mean square of the steps between neighbours, in ms.
    pnn50 : float
        The share of those steps that are over 50 ms, from 0 to 1.
    sd1_ms, sd2_ms : float
        The width and the length of the cloud in a Poincaré plot, in ms.
    lf_ms2, hf_ms2 : float or None
        The power at 0.04 to 0.15 Hz and at 0.15 to 0.4 Hz, in ms². They need five minutes.
    why_no_powers : str or None
        Why those two are None, if they are.
    """

    steady_share: float
    sdnn_ms: float
    rmssd_ms: float
    pnn50: float
    sd1_ms: float
    sd2_ms: float
    lf_ms2: float | None
    hf_ms2: float | None
    why_no_powers: str | None = None


@dataclass(frozen=True)
class Forecast:
    """The heart rate in the minute after a recording ends.

    Attributes
    ----------
    bpm : float
        The forecast, in beats a minute.
    margin_bpm : float
        How far its 90% interval reaches on each side.
    """

    bpm: float
    margin_bpm: float


@dataclass(frozen=True)
class RhythmWindow:
    """What the rhythm model says of about 30 seconds, or of a whole recording of up to a minute.

    Attributes
    ----------
    start_s : float
        When they begin, in seconds.
    probability : float
        The probability of atrial fibrillation.
    seconds : float
        How long they last.
    rhythm_class : str or None
        "normal", "af", "other" or "noisy".
    """

    start_s: float
    probability: float
    seconds: float = 30.0
    rhythm_class: str | None = None


@dataclass(frozen=True)
class Moment:
    """A pause, a run of beats, or an episode. It is a measurement, and no diagnosis.

    Attributes
    ----------
    start_s, seconds : float
        When it begins, and how long it lasts.
    """

    start_s: float
    seconds: float


@dataclass(frozen=True)
class Diagnosis:
    """A diagnosis that the 12-lead model finds likely.

    Attributes
    ----------
    diagnosis, snomed : str
        Its name, and its code in SNOMED CT.
    probability : float
        What the model gives it.
    best_bet : bool
        Whether it is in the list that would earn most in the PhysioNet 2020 Challenge.
    auc_new_people, auc_other_hospital : float or None
        How well the model found it in its tests. None if those had too few cases.
    """

    diagnosis: str
    snomed: str
    probability: float
    best_bet: bool
    auc_new_people: float | None
    auc_other_hospital: float | None


@dataclass(frozen=True)
class TwelveLeadFindings:
    """What the first ten seconds of twelve leads show.

    Attributes
    ----------
    pr_ms, qrs_ms, qtc_ms, axis_degrees : float
        As in ``Waves``. The PR interval is None without a steady P wave.
    diagnoses : list of Diagnosis
        The likeliest comes first.
    """

    pr_ms: float | None
    qrs_ms: float
    qtc_ms: float
    axis_degrees: float
    diagnoses: list[Diagnosis]


@dataclass(frozen=True, eq=False)
class Analysis:
    """What ``analyse`` found. A finding that does not apply is None.

    Attributes
    ----------
    kind : str
        "ecg" for a waveform, or "rr" for a list of intervals.
    fs : float or None
        The sampling rate, in Hz.
    lead : str or None
        The name of the channel that was used.
    inferences, warnings : list of str
        What had to be inferred about the file, and what is odd about it.
    duration_s, usable_s : float
        The length of the recording, and how much of it could be trusted, in seconds.
    time_s : array
        The time of each beat, in seconds.
    rr_s : array
        The interval from each beat to the next, in seconds. NaN across a fault, and beside a beat
        that noise has spoilt.
    classes : array
        For each beat of a waveform: N, S, V, F, or "?" if noise hides its shape or the model was
        not asked.
    faults_s : array of shape (faults, 2)
        The start and the end of each part that was left out, in seconds.
    left_out_s : dict or None
        The seconds that were missing, flat, clipped and noisy.
    inverted : bool or None
        Whether the lead seemed upside down.
    hrv : Hrv or None
        Heart-rate variability.
    af_windows : list of RhythmWindow or None
        The rhythm of each 30 s, and its probability of atrial fibrillation.
    forecast : Forecast or None
        The next minute's rate.
    heart_failure_score : float or None
        For 16 hours or more: from 0, like healthy people, to 1, like patients. It is not the
        chance of being ill.
    twelve_lead : TwelveLeadFindings or None
        Intervals, axis and diagnoses, if the file has twelve leads.
    models : dict
        The card of each model that ran: whom it learned from, and how well it did.
    not_run : dict
        For each other model, why not.
    pauses : list of Moment or None
        Each wait of 3 s or more for a beat, in a clean signal. None for a list of intervals,
        where a pause cannot be told from a lost signal.
    fast_runs : list of Moment or None
        Each run of five beats or more from 150 a minute, or of wide waves from 120 a minute.
    """

    kind: str
    fs: float | None
    lead: str | None
    inferences: list[str]
    warnings: list[str]
    duration_s: float
    usable_s: float
    time_s: np.ndarray = field(repr=False)
    rr_s: np.ndarray = field(repr=False)
    classes: np.ndarray = field(default_factory=lambda: np.empty(0), repr=False)
    faults_s: np.ndarray = field(default_factory=lambda: np.empty((0, 2)), repr=False)
    left_out_s: dict[str, float] | None = None
    inverted: bool | None = None
    hrv: Hrv | None = None
    af_windows: list[RhythmWindow] | None = field(default=None, repr=False)
    forecast: Forecast | None = None
    heart_failure_score: float | None = None
    twelve_lead: TwelveLeadFindings | None = None
    models: dict[str, dict[str, str]] = field(default_factory=dict, repr=False)
    not_run: dict[str, str] = field(default_factory=dict, repr=False)
    pauses: list[Moment] | None = field(default=None, repr=False)
    fast_runs: list[Moment] | None = field(default=None, repr=False)

    @property
    def beats(self) -> int:
        """How many beats the usable parts hold."""
        return len(self.time_s)

    @property
    def mean_hr_bpm(self) -> float:
        """The mean heart rate, in beats a minute."""
        return float(60 / np.nanmean(self.rr_s))

    @property
    def beat_classes(self) -> dict[str, int] | None:
        """How many beats are in each class."""
        counts = {name: self.classes.tolist().count(name) for name in "NSVF?"}
        return counts if counts["?"] < len(self.classes) else None

    @property
    def af_probability(self) -> float | None:
        """The mean over those ``af_windows`` that are not noisy, or over all if all are."""
        return float(np.mean([w.probability for w in self._readable])) if self.af_windows else None

    @property
    def af_episodes(self) -> list[Moment] | None:
        """Each run of ``af_windows`` that are not noisy, and give AF a probability over a half."""
        episodes: list[Moment] = []
        for window in self.af_windows or ():
            if window.probability > 0.5 and window.rhythm_class != "noisy":
                start_s, end_s = window.start_s, window.start_s + window.seconds
                if episodes and start_s - episodes[-1].start_s - episodes[-1].seconds < 0.1:
                    start_s = episodes.pop().start_s
                episodes.append(Moment(round(start_s, 3), round(end_s - start_s, 3)))
        return episodes if self.af_windows else None

    @property
    def v_runs(self) -> list[Moment] | None:
        """Each run of three V beats or more, with no fault or pause between them."""
        if self.beat_classes is None:
            return None
        is_v = self.classes == "V"
        spans_s = self.time_s[runs(is_v[:-1] & is_v[1:] & (self.rr_s < 3), 1)].tolist()
        return [Moment(round(start, 3), round(end - start, 3)) for start, end in spans_s]

    @property
    def rhythm_class(self) -> str | None:
        """Which of "normal", "af", "other" and "noisy" is commonest in the same windows.

        But it is "af" if episodes fill a tenth of their time, and never "normal" if there is one.
        """
        if not (counts := Counter(window.rhythm_class for window in self._readable)):
            return None
        in_af_s = sum(episode.seconds for episode in self.af_episodes or ())
        if in_af_s + 0.01 >= sum(window.seconds for window in self._readable) / 10:
            return "af"
        commonest = max(("af", "other", "normal", "noisy"), key=counts.__getitem__)
        return "other" if commonest == "normal" and in_af_s else commonest

    @property
    def _readable(self) -> list[RhythmWindow]:
        windows = self.af_windows or []
        return [window for window in windows if window.rhythm_class != "noisy"] or windows

    def to_json(self) -> dict[str, Any]:
        """What ``ecgbook report --json`` prints."""
        names = ["kind", "fs", "lead", "beats", "mean_hr_bpm", "duration_s", "usable_s"]
        names += ["left_out_s", "inverted"] if self.kind == "ecg" else []
        names += ["warnings", "inferences", "hrv", "beat_classes", "af_probability", "af_windows"]
        names += ["rhythm_class", "af_episodes", "v_runs", "pauses", "fast_runs"]
        names += ["forecast", "twelve_lead", "models", "not_run"]
        score = self.heart_failure_score
        return (
            {"format": 1, "notice": NOTICE}
            | {name: _plain(getattr(self, name)) for name in names}
            | {"heart_failure": None if score is None else {"score": score}}
        )


def _plain(finding: Any) -> Any:
    if isinstance(finding, list):
        return list(map(_plain, finding))
    return asdict(finding) if is_dataclass(finding) else deepcopy(finding)  # type: ignore[arg-type]
