import numpy as np
import pytest

from ecglib.papers.botros import our_rr_dynamics as dynamics

BEAT = np.arange(500)
ZIGZAG, RAMP = 800.0 + 50 * (-1) ** BEAT, 600.0 + BEAT


def test_a_zigzag_always_turns_and_a_ramp_never():
    found = dynamics.dynamics_features(np.array([ZIGZAG, RAMP]))
    assert found[["turns", "zigzags", "runs"]].to_numpy().tolist() == [[1, 1, 0], [0, 0, 1]]
    assert found.loc[0, ["echo_1", "echo_2"]].tolist() == pytest.approx([-1, 1], abs=0.02)


def test_changes_are_differences_of_neighbouring_means():
    x = np.random.default_rng(0).normal(800, 30, 40)
    direct = [x[i : i + 4].mean() - x[i - 4 : i].mean() for i in range(4, 37)]
    assert np.allclose(dynamics.changes(x[None], 4)[0], direct)


def test_deceleration_capacity_is_its_definition():
    x = np.random.default_rng(0).normal(800, 30, 200)
    anchors = [i for i in range(2, 199) if x[i] > x[i - 1]]
    direct = np.mean([(x[i] + x[i + 1] - x[i - 1] - x[i - 2]) / 4 for i in anchors])
    assert np.sinh(dynamics.capacities(x[None])["deceleration"][0]) == pytest.approx(direct)


@pytest.mark.parametrize("mean_ms", [600, 1000])
def test_breathing_is_found_in_hertz_at_any_heart_rate(mean_ms):
    window = mean_ms + 20 * np.sin(2 * np.pi * 0.27 * BEAT * mean_ms / 1000)
    found = dynamics.dynamics_features(window[None]).iloc[0]
    assert found["breathing"] == pytest.approx(0.27, abs=0.005)
    assert found.filter(like="band_").idxmax() == "band_250_300"
