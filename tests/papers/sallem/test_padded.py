"""Leaving out the zeros changes neither the answers nor the training."""

import numpy as np
import pytest

from ecglib import Source
from ecglib.papers.sallem.network import VggEcg
from ecglib.papers.sallem.padded import PaddedVgg, shortened
from ecglib.papers.sallem.recordings import load_recordings


@pytest.fixture
def some():
    return load_recordings(Source(True), "ptb-xl", [f"HR{n}" for n in range(32)], 100, 1000)[0]


@pytest.mark.parametrize(("fs", "samples"), [(50, 760), (100, 1272)])
def test_it_answers_as_the_stock_network_does_on_3000_samples(some, fs, samples):
    short, rng = shortened(some[:2], fs), np.random.default_rng(0)
    assert short.samples == samples
    stock, ours = VggEcg(2)._compiled(3000, 3), PaddedVgg(2)._compiled(samples, 3)
    # Without biases, the zeros would stay zero, and any count of them would do.
    weights = [w if w.ndim > 1 else rng.uniform(0, 0.2, w.shape) for w in stock.get_weights()]
    stock.set_weights(weights)
    ours.set_weights(weights)
    expected = stock.predict_on_batch(some[:2].at(fs, 3000).array())
    assert ours.predict_on_batch(short.array()) == pytest.approx(expected, abs=1e-6)


@pytest.mark.extra
def test_it_trains_as_the_stock_network_does(some):
    whole, short, y = some.at(50, 3000), shortened(some, 50), some.labels
    stock, ours = VggEcg(2, 3).fit(whole, y, (whole, y)), PaddedVgg(2, 3).fit(short, y, (short, y))
    assert np.array(ours.curves_) == pytest.approx(np.array(stock.curves_), abs=1e-5)


@pytest.mark.extra
def test_the_squared_error_is_both_learned_and_watched(some):
    short, y = shortened(some, 50), some.labels
    model = PaddedVgg(2, 1, squared=True).fit(short, y, (short, y))
    ((learned, watched),) = model.curves_
    assert watched == pytest.approx(np.mean((model.predict_proba(short) - y) ** 2))
    assert learned == pytest.approx(watched, abs=0.05)  # the cross-entropy would be near 0.7
