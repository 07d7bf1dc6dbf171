import numpy as np
import pytest
from keras import layers

from ecglib.papers.belguermi.network import ImageNetwork, SquareMax, as_pictures, build_network
from ecglib.papers.belguermi.stockwell import STFT, ImageSet

TABLE_2 = [
    *[(120, 30, 64)] * 2,
    *[(60, 15, 64)] * 3,
    (30, 7, 64),
    *[(30, 7, 128)] * 2,
    *[(30, 7, 256)] * 4,
    (15, 4, 256),
    (15360,),
    *[(256,)] * 2,
    *[(128,)] * 2,
    (4,),
]


def tones(count):
    """N beats hum at 10 Hz and V beats at 40, from three people."""
    rng, y = np.random.default_rng(0), np.resize(["N", "V"], count)
    hz = np.where(y == "N", 10, 40)[:, None]
    beats = np.sin(2 * np.pi * hz * np.arange(400) / 360) + rng.normal(0, 0.1, (count, 400))
    return ImageSet(beats, 360, (STFT,)), y, np.resize(["a", "b", "c"], count)


def test_every_output_shape_is_that_of_table_2():
    network = build_network()
    assert network.input_shape[1:] == (120, 30, 3)
    assert [layer.output.shape[1:] for layer in network.layers] == TABLE_2


def test_our_pooling_is_max_pooling():
    x = np.random.default_rng(0).normal(size=(2, 6, 15, 3)).astype("float32")
    assert np.array_equal(SquareMax()(x), layers.MaxPooling2D(2)(x))


def test_a_blank_image_gives_a_blank_picture():
    pictures = as_pictures(np.array([[[0, 0]], [[1, 4]]], dtype="float32"))
    assert pictures[:, 0, :, 2].tolist() == [[0, 0], [0.25, 1]]


@pytest.mark.extra
def test_training_stops_early_only_if_the_watched_people_are_right_too():
    X, y, people = tones(200)
    network = ImageNetwork(width=4, epochs=60, watched=("c",))
    assert len(network.fit(X, y, people).loss_curve_) < 60
    assert np.mean(network.predict(X) == y) > 0.98

    # If c were trained on, its swapped labels would spoil the training accuracy.
    swapped = np.where(people == "c", np.where(y == "N", "V", "N"), y)
    trained, watched = network.set_params(epochs=14).fit(X, swapped, people).accuracy_curve_[-1]
    assert (len(network.loss_curve_), trained > 0.95, watched < 0.5) == (14, True, True)

    plain, network.thin = network.predict_proba(X[:5]), 12
    corrected = network.predict_proba(X[:5])
    assert np.allclose(corrected[:, 0] / corrected[:, 1], 12 * plain[:, 0] / plain[:, 1], rtol=1e-3)


def test_bad_training_sets_are_refused():
    X, y, people = tones(30)
    with pytest.raises(ValueError, match="must be among"):
        ImageNetwork(watched=("z",)).fit(X, y, people)
    with pytest.raises(ValueError, match="32 beats or more"):
        ImageNetwork(width=1).fit(X, y)
