import numpy as np
import pytest
from keras import layers

from ecglib.papers.botros.network import PairMax, RRNetwork, build_network


def test_the_network_has_the_papers_ten_layers():
    counted = [
        x for x in build_network().layers if not isinstance(x, layers.Dropout | layers.Flatten)
    ]
    assert [layer.output.shape[1:] for layer in counted] == [
        *[(98, 32), (96, 64), (48, 64), (46, 128), (23, 128), (21, 256), (10, 256)],
        *[(256,), (64,), (4,)],
    ]


@pytest.mark.parametrize("length", [6, 7])
def test_our_pooling_is_max_pooling(length):
    x = np.random.default_rng(0).normal(size=(3, length, 2)).astype(np.float32)
    assert np.array_equal(PairMax()(x), layers.MaxPooling1D(2)(x))


def test_kernels_of_13_run_out_of_samples():
    with pytest.raises(ValueError, match="104 intervals or more, but got 100"):
        build_network(kernel=13)


def test_it_learns_to_tell_slow_waves_from_fast_ones():
    rng = np.random.default_rng(0)
    y = rng.choice(["slow", "fast"], 640)
    X = np.sin(np.where(y == "slow", 0.2, 2)[:, None] * np.arange(32) + rng.uniform(0, 7, (640, 1)))
    model = RRNetwork(width=4, epochs=20).fit(X[:512], y[:512])
    assert np.mean(model.predict(X[512:]) == y[512:]) > 0.95
    with pytest.raises(ValueError, match="finite"):
        model.predict(X * np.nan)
