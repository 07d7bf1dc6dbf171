import numpy as np
import pytest
import pywt
from scipy.signal import lfilter

from ecglib.papers.rosa import features as harper

WALKS = np.random.default_rng(0).normal(size=(5, 3200)).cumsum(axis=1)
WALKS -= WALKS.mean(axis=1, keepdims=True)


def fractional_noise(hurst, rows, length, rng):
    """Exact, by embedding its covariance in a circulant matrix (Davies and Harte)."""
    lag = np.arange(length + 1.0)
    covariance = ((lag + 1) ** (2 * hurst) + np.abs(lag - 1) ** (2 * hurst)) / 2 - lag ** (
        2 * hurst
    )
    spectrum = np.fft.rfft(np.append(covariance, covariance[-2:0:-1])).real
    return np.fft.irfft(np.sqrt(spectrum) * np.fft.rfft(rng.normal(size=(rows, 2 * length))))[
        :, :length
    ]


def test_modwt_energies_are_those_of_pywavelets():
    levels = pywt.swt(WALKS, "db2", level=7, norm=True, trim_approx=True)[::-1]
    assert np.allclose(harper.modwt_energies(WALKS, 7), np.sum(np.square(levels), axis=2).T)


@pytest.mark.parametrize("length", [640, 1281, 3200])
def test_fifteen_levels_conserve_energy(length):
    windows = WALKS[:, :length]
    assert np.allclose(harper.modwt_energies(windows).sum(axis=1), np.sum(windows**2, axis=1))


def test_yule_walker_recovers_a_known_process():
    process = lfilter([1], [1, -1.2, 0.5], np.random.default_rng(0).normal(size=(1, 100_000)))
    assert harper.yule_walker(process)[0] == pytest.approx([1.2, -0.5, *[0] * 14], abs=0.02)


@pytest.mark.extra
@pytest.mark.filterwarnings("ignore:yule_walker currently returns")
def test_yule_walker_agrees_with_statsmodels():
    from statsmodels.regression.linear_model import yule_walker

    expected = [yule_walker(walk, 16, method="mle")[0] for walk in WALKS]
    assert np.allclose(harper.yule_walker(WALKS), expected)


@pytest.mark.parametrize("hurst", [0.4, 0.6, 0.8])
def test_leaders_find_the_exponent_of_fractional_brownian_motion(hurst):
    motion = fractional_noise(hurst, 40, 2**14, np.random.default_rng(0)).cumsum(axis=1)
    c1, c2, _ = harper.leader_features(motion).mean(axis=0)
    assert c1 == pytest.approx(hurst, abs=0.05)
    assert c2 == pytest.approx(0, abs=0.015)


@pytest.mark.extra
def test_leaders_agree_with_pymultifracs_on_a_multifractal_walk():
    from pymultifracs import mfa, wavelet_analysis

    rng = np.random.default_rng(0)
    sizes = [rng.normal(0, 0.2, (12, 2**j)).repeat(2 ** (14 - j), axis=1) for j in range(2, 14)]
    walks = (np.exp(sum(sizes)) * fractional_noise(0.7, 12, 2**14, rng)).cumsum(axis=1)
    leaders = wavelet_analysis(walks.T, "db3").get_leaders(np.inf)
    theirs = mfa(leaders, [(3, 10)], q=np.array([-5.0, 5.0]), check_regularity=False)
    c1, c2, spread = harper.leader_features(walks).mean(axis=0)
    assert c1 == pytest.approx(float(np.mean(theirs.cumulants.c1)), abs=0.02)
    assert c2 == pytest.approx(float(np.mean(theirs.cumulants.c2)), abs=0.02)
    assert c2 == pytest.approx(-(0.2**2) / np.log(2), abs=0.01)  # what the cascade was built with
    # The peer halves a leader at each scale, which widens its range; theory has h = c1 + c2 q.
    assert spread == pytest.approx(10 * 0.2**2 / np.log(2), abs=0.05)


def test_a_tone_lands_in_its_band_with_its_size():
    tone = np.cos(2 * np.pi * 21 * np.arange(3200) / 128)
    assert harper.fft_bands(tone[None])[0] == pytest.approx(np.eye(32)[10] * 1600 / 50, abs=1e-9)


def test_a_window_is_described_alone_and_without_its_mean():
    together = harper.harper_features(np.tile(WALKS, (12, 1)) + np.arange(60)[:, None])
    assert together.shape == (60, 67)
    assert np.allclose(together.iloc[59], harper.harper_features(WALKS[4:]).iloc[0], rtol=1e-5)


def test_a_flat_stretch_still_gives_finite_features():
    assert np.isfinite(harper.harper_features(WALKS * (np.arange(3200) > 2000))).all(axis=None)


@pytest.mark.parametrize(
    ("windows", "cause"),
    [
        (WALKS[0], "one window a row"),
        (WALKS[:, :100], "320 samples or more"),
        (WALKS * [[1], [0], [1], [1], [1]], "Window 1 is flat"),
        (WALKS * [[1], [1], [np.nan], [1], [1]], "Window 2 is flat or has a gap"),
    ],
)
def test_bad_windows_are_refused(windows, cause):
    with pytest.raises(ValueError, match=cause):
        harper.harper_features(windows)
