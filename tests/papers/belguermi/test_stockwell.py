import json
import tracemalloc
from dataclasses import asdict

import numpy as np
import pytest

from ecglib import beat_images
from ecglib.papers.belguermi import window_search
from ecglib.papers.belguermi.stockwell import (
    STFT,
    STOCKWELL,
    ImageSet,
    Window,
    class_windows,
    named_window,
)
from ecglib.papers.belguermi.window_search import choose_windows, concentration, excess, fit_window

NAMES = ["stft", "stockwell", "optimised"]
BEATS = np.random.default_rng(0).normal(size=(600, 400))
TIME_S = np.arange(400) / 360
SPIKES = np.exp(-0.5 * ((TIME_S - 0.55) / np.array([[0.01], [0.015], [0.02]])) ** 2)


@pytest.mark.parametrize(("fs", "samples"), [(360, 400), (128, 143), (1000, 777)])
@pytest.mark.parametrize("name", NAMES)
def test_an_image_is_the_direct_sum_of_equation_2(name, fs, samples):
    beat, tau = np.resize(BEATS, samples) + 0.3, np.arange(samples) / fs
    m, p, k, r = asdict(named_window("optimised")).values()
    expected = np.full((120, 30), abs(beat.mean()))
    for row, column in np.ndindex(120, 30):
        f, t = 60 * row / 119, (column + 0.5) / 30 * samples / fs
        if f > 0 or name == "stft":
            sigma = (
                0.1 if name == "stft" else 1 / f if name == "stockwell" else (m * f**p + k) / f**r
            )
            bell = np.exp(-((tau - t) ** 2) / (2 * sigma**2)) / (sigma * np.sqrt(2 * np.pi))
            expected[row, column] = abs(np.sum(beat * bell * np.exp(-2j * np.pi * f * tau))) / fs
    assert np.allclose(beat_images([beat], fs, name)[0], expected, atol=2e-6)


@pytest.mark.extra
def test_the_stockwell_package_agrees_away_from_the_edges():
    from stockwell import st

    # 420 samples put our columns on samples, and padding to 714 gives the package our rows.
    beat = np.append(SPIKES[0], np.zeros(20))
    theirs = np.abs(st.st(np.append(beat, np.zeros(294)), 0, 119))[:, 7:420:14] / 2
    assert np.allclose(beat_images([beat], 360)[0, 8:], theirs[8:], atol=1e-3 * theirs.max())


@pytest.mark.parametrize("name", NAMES)
def test_an_image_does_not_depend_on_the_other_beats(name):
    crowd = BEATS * np.where(np.arange(600) == 555, 1, 1e6)[:, None]
    alone = beat_images(BEATS[555:556], 360, name)[0]
    assert np.allclose(beat_images(crowd, 360, name)[555], alone, atol=1e-6)


def test_rows_rise_in_frequency_and_columns_in_time():
    burst = np.sin(2 * np.pi * 45 * TIME_S) * (np.abs(TIME_S - 0.24) < 0.1)
    row, column = np.unravel_index(beat_images([burst], 360, "stft").argmax(), (120, 30))
    assert (row, column) == (round(45 / 60 * 119), 6)


def test_flat_empty_and_integer_beats_have_defined_images():
    assert not beat_images(np.zeros((2, 400)), 360).any()
    assert beat_images(np.empty((0, 400)), 360).shape == (0, 120, 30)
    assert np.allclose(beat_images(np.full((1, 400), 7, dtype=np.int16), 360)[0, 0], 7)


@pytest.mark.parametrize(
    ("beats", "fs", "transform", "cause"),
    [
        (BEATS[0], 360, "stft", "one beat a row"),
        (BEATS[:2, :, None], 360, "stft", "one beat a row"),
        (BEATS[:2].T, 360, "stft", r"shape \(400, 2\)"),
        ([[1.0] * 400, [1.0] * 399], 360, "stft", "same number of samples"),
        ([[0.0] * 400, [np.nan] * 400], 360, "stft", "Beat 1 holds NaN"),
        (BEATS[:1] * 1e300, 360, "stft", "beyond 1e30"),
        (BEATS[:1] * 1j, 360, "stft", "real numbers"),
        (BEATS[:1], 120, "stft", "above 120 Hz"),
        (BEATS[:1], np.nan, "stft", "above 120 Hz"),
        (BEATS[:1], 360, "wavelet", "no transform 'wavelet'"),
        (BEATS[:1], 360, Window(0, 0, 0, 0), "not wider"),
    ],
)
def test_bad_input_names_its_cause(beats, fs, transform, cause):
    with pytest.raises(ValueError, match=cause):
        beat_images(beats, fs, transform)


def test_working_memory_does_not_grow_with_the_beats():
    many = np.resize(BEATS, (5000, 400))
    tracemalloc.start()
    images = beat_images(many, 360)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < images.nbytes + 50e6


def test_an_image_set_gives_each_beat_its_own_window():
    chosen = ImageSet(BEATS[:4], 360, (STFT, STOCKWELL), np.array([1, 0, 0, 1]))[np.array([3, 1])]
    expected = [beat_images(BEATS[[3]], 360)[0], beat_images(BEATS[[1]], 360, "stft")[0]]
    assert np.allclose(chosen.draw(), expected, atol=1e-6)


def test_concentration_at_its_extremes():
    images = np.zeros((3, 120, 30))
    images[0, 5, 5], images[1] = 9, 2
    assert concentration(images) == pytest.approx([1, 1 / 60, 0])


def test_the_search_beats_both_plain_windows_within_its_limits():
    found = fit_window(SPIKES, 360, generations=6)
    scores = [concentration(beat_images(SPIKES, 360, w)).mean() for w in (found, STFT, STOCKWELL)]
    assert scores[0] > 1.1 * max(scores[1:])
    assert excess(found) < 0.01 < excess(Window(0, 0, 3, 0))


def test_a_spike_chooses_a_narrow_window_and_a_tone_a_wide_one():
    beats = np.array([SPIKES[0], np.sin(2 * np.pi * 20 * TIME_S)])
    windows = [Window(0, 0, 0.02, 0), Window(0, 0, 0.3, 0)]
    assert choose_windows(beats, 360, windows).tolist() == [0, 1]
    assert len(window_search.small_grid()) > 4


def test_the_stored_window_is_the_one_that_the_reference_run_found(checkout):
    results = json.loads((checkout.results / "beats_stockwell.reference.json").read_bytes())
    assert asdict(named_window("optimised")) == results["details"]["window"]
    assert {c: asdict(w) for c, w in class_windows().items()} == results["details"]["class_windows"]
