"""The loop that trains every network."""

import keras
import numpy as np
import pytest
from keras import layers

from ecglib.evaluation import jobs
from ecglib.models import _layers
from ecglib.models._checkpoints import saved_in
from ecglib.models._training import rising_then_falling, seed_everything, train
from ecglib.papers.belguermi.network import ImageNetwork

X = np.random.default_rng(0).normal(size=(64, 3)).astype("float32")
Y = X.sum(axis=1, keepdims=True)


def fit(stop_at=None):
    """Five epochs with every kind of state: dropout, normalisation, Adam, a schedule and dice."""
    rng, epochs = seed_everything(0), []
    hidden = [layers.Dense(8), layers.BatchNormalization(), layers.Dropout(0.5)]
    network = keras.Sequential([keras.Input((3,)), *hidden, layers.Dense(1)])
    network.compile(keras.optimizers.Adam(rising_then_falling(0.05, 20, 2)), "mse")

    def batches_of(epoch):
        if epoch == stop_at:
            raise KeyboardInterrupt
        epochs.append(epoch)
        return 4, ((X[rows], Y[rows]) for rows in rng.permutation(64).reshape(4, 16))

    def watch():
        return [3, 1, 2, 4, 5][epochs[-1]]  # so the best weights are from before the stop

    history = train(network, 5, rng, batches_of, watch=watch, keep_lowest=True)
    return epochs, history, network.predict_on_batch(X)


def test_a_stopped_training_carries_on_exactly(tmp_path):
    _, history, answers = fit()
    with pytest.raises(KeyboardInterrupt), saved_in(tmp_path / "epochs"):
        fit(stop_at=3)
    with saved_in(tmp_path / "epochs") as saving:
        epochs, resumed_history, resumed_answers = fit()
    assert (epochs, resumed_history) == ([3, 4], history)
    assert np.array_equal(resumed_answers, answers)
    assert (saving.resumed_seconds > 0, (tmp_path / "epochs").exists()) == (True, False)


def test_a_resumable_job_keeps_its_epochs(monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    monkeypatch.setattr(jobs, "job_key", lambda *_: "the same job")
    with pytest.raises(KeyboardInterrupt):
        jobs.run_jobs(lambda: fit(stop_at=4), [()], resume=True)
    (result,) = jobs.run_jobs(lambda: {"epochs": np.array(fit()[0])}, [()], resume=True)
    assert result["epochs"].tolist() == [4]


@pytest.mark.parametrize(
    ("watched", "patience", "done"),
    [([0.9, 0.8, 0.9], 2, True), ([0.9, 0.8, 0.91], 2, False), ([0.9, 0.8, 0.8], None, False)],
)
def test_the_image_network_stops_when_the_watched_score_has_levelled(watched, patience, done):
    history = [{"accuracy": 0.99, "watched": score} for score in watched]
    assert ImageNetwork(patience=patience)._is_done(history) == done


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("Conv1D", {"filters": 4, "kernel_size": 3, "padding": "same", "strides": 2}),
        ("Conv1D", {"filters": 4, "kernel_size": 3, "dilation_rate": 2}),
        ("BatchNormalization", {}),
    ],
)
def test_the_arithmetic_meant_for_torch_is_that_of_the_stock_layer(name, settings, monkeypatch):
    monkeypatch.setattr(_layers, "ON_TORCH", True)
    x = np.random.default_rng(0).normal(2, 1, (5, 11, 3)).astype("float32")
    ours, stock = (getattr(module, name)(**settings) for module in (_layers, layers))
    for layer in (ours, stock):
        layer.build(x.shape)
    ours.set_weights(stock.get_weights())
    assert np.allclose(ours(x, training=True), stock(x, training=True), atol=1e-4)
