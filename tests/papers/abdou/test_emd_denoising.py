import numpy as np
import pytest
from scipy.signal import butter, sosfreqz

from ecglib.papers.abdou import emd_denoising as sifting
from ecglib.papers.abdou.emd_denoising import denoise, first_mode
from ecglib.signal.waveform import band_pass

TIME_S = np.arange(80_000) / 360
FAST, SLOW = 0.3 * np.sin(2 * np.pi * 31.3 * TIME_S), np.sin(2 * np.pi * 2 * TIME_S)


def test_the_first_mode_of_two_tones_is_the_faster_even_across_blocks():
    assert len(TIME_S) > 2 * sifting.BLOCK
    assert np.abs(first_mode(FAST + SLOW) - FAST)[200:-200].max() < 0.03
    assert np.abs(denoise(FAST + SLOW + 3, 360) - SLOW)[2000:-2000].max() < 0.03


@pytest.mark.parametrize("hz", [0.3, 40, 60])
def test_the_filter_has_six_poles_and_runs_twice(hz):
    sections = butter(3, [0.5, 40], "bandpass", fs=360, output="sos")
    gain = abs(sosfreqz(sections, [hz], fs=360)[1][0]) ** 2
    passed = band_pass(np.cos(2 * np.pi * hz * TIME_S), 360, order=6)
    assert (len(sections), passed[20_000:60_000].max()) == (3, pytest.approx(gain, rel=0.01))


def test_nothing_is_removed_where_sifting_cannot_start_or_end(monkeypatch):
    assert not first_mode(TIME_S).any()
    monkeypatch.setattr(sifting, "MOST_SIFTS", 0)
    assert not first_mode(FAST + SLOW).any()


@pytest.mark.parametrize(
    ("signal", "cause"),
    [
        (np.ones(900), "constant"),
        ([], "constant"),
        ([0, 1, np.nan], "Sample 2"),
        ([[1, 2]], "one lead"),
    ],
)
def test_bad_input_names_its_cause(signal, cause):
    with pytest.raises(ValueError, match=cause):
        denoise(signal, 360)
