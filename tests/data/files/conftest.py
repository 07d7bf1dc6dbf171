import pytest

from ecglib.data.simulator import simulate_beats, simulate_ecg


@pytest.fixture(scope="session")
def ecg_mv():
    """Twelve seconds at 360 Hz, in whole microvolts."""
    return simulate_ecg("mitdb", "100", 12).signal_mv[:, 0].round(3)


@pytest.fixture(scope="session")
def rr_ms():
    return (1.25 * simulate_beats("nsr2db", "nsr001").rr_ms[:300]).round()
