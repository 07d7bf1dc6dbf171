import pickle

import numpy as np
import pytest

from ecglib.data.simulator import simulate_ecg
from ecglib.papers.rosa.features import harper_features
from ecglib.papers.rosa.monitor import Monitor, label_windows

LEAD = np.round(simulate_ecg("mitdb", "100", 65).signal_mv[:, 0] * 200) / 200


def fingerprint(windows):
    """A label that changes with any sample."""
    assert windows.shape[1] == 1280
    return np.array([f"{energy:.9g}" for energy in harper_features(windows)["modwt.3"]])


def spoil(change):
    lead = LEAD.copy()
    change(lead[3600:7200])
    return lead


@pytest.mark.parametrize("chunk", [1, 7, 3599, 3600, 3601, 9000, 100_000])
def test_the_monitor_agrees_with_the_batch_whatever_the_chunks(chunk):
    lead, monitor = spoil(lambda part: part.put(5, np.nan)), Monitor(fingerprint, 360, 10)
    verdicts = [v for at in range(0, len(lead), chunk) for v in monitor.push(lead[at : at + chunk])]
    assert verdicts == label_windows(fingerprint, lead, 360, 10)
    assert [verdict.start_s for verdict in verdicts] == [0, 10, 20, 30, 40, 50]
    assert len({verdict.label for verdict in verdicts}) == 6


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda part: part.fill(0.3), "flat"),
        (lambda part: np.multiply(part, 0.01, out=part), "flat"),
        (lambda part: part.put(9, np.inf), "gap"),
        (lambda part: part[900:1400].fill(0), "gap"),
        (lambda part: part.clip(max=0.6 * part.max(), out=part), "clipped"),
        (lambda part: part.clip(min=np.percentile(part, 3), out=part), "clipped"),
        (lambda part: part[100:160].fill(5), "clipped"),
    ],
)
def test_an_unusable_window_gets_no_diagnosis(change, fault):
    verdicts = label_windows(fingerprint, spoil(change), 360, 10)
    assert [verdict.fault for verdict in verdicts] == [None, fault, None, None, None, None]
    assert verdicts[1].label == "unusable"


def test_the_monitor_does_not_grow():
    monitor = Monitor(np.ravel, 360, 10)
    assert monitor.push([]) == monitor.push(0.5) == []
    size = len(pickle.dumps(monitor))
    monitor.push(np.tile(LEAD, 10))
    assert len(pickle.dumps(monitor)) < size + 8


def test_bad_input_is_refused_and_nothing_is_lost():
    monitor = Monitor(fingerprint, 360, 10)
    monitor.push(LEAD[:100])
    with pytest.raises(ValueError, match="one lead"):
        monitor.push(np.zeros((9, 2)))
    assert monitor.push(LEAD[100:]) == label_windows(fingerprint, LEAD, 360, 10)
    with pytest.raises(ValueError, match="100 Hz or more"):
        Monitor(fingerprint, 0)
