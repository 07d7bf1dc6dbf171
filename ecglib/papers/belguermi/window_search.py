"""Choosing the window that packs a beat's energy into the fewest pixels."""

from collections.abc import Sequence
from dataclasses import astuple
from itertools import product

import numpy as np
from scipy.optimize import differential_evolution

from ecglib.papers.belguermi.stockwell import BATCH, STFT, STOCKWELL, Window, beat_images

# Without limits on the width, the search fades most rows out, and calls the rest concentrated.
# These are the widths that the plain transform has between 0.5 and 60 Hz.
NARROWEST_S, WIDEST_S = 1 / 60, 2.0
BOUNDS = [(0.0, 3.0)] * 4  # of m, p, k and r


def concentration(images: np.ndarray) -> np.ndarray:
    """Equation 3 of Belguermi et al., for each image: 1 for a single pixel, 0 for a blank."""
    pixels = images.reshape(len(images), -1)
    total = pixels.sum(axis=1)
    root_energy = np.sqrt(np.einsum("ij,ij->i", pixels, pixels))
    return np.divide(root_energy, total, out=np.zeros_like(total), where=total > 0)


def excess(window: Window, widest_s: float = WIDEST_S) -> float:
    """The logarithm of the factor by which a window breaks the limits. Zero if it keeps them."""
    sigma_s = window.sigma_s()[1:].clip(1e-9)
    return float(np.log(max(NARROWEST_S / sigma_s.min(), sigma_s.max() / widest_s, 1)).round(9))


def fit_window(
    beats: np.ndarray, fs: float, generations: int = 40, seed: int = 0, widest_s: float = WIDEST_S
) -> Window:
    """The window with the best mean concentration, as differential evolution finds it."""

    def cost(parameters: np.ndarray) -> float:
        window = Window(*parameters)
        # A window that breaks the limits costs more than zero, and any other less.
        too_far = excess(window, widest_s)
        return too_far or -float(concentration(beat_images(beats, fs, window)).mean())

    first = np.random.default_rng(seed).uniform(0, 1, (20, 4))
    first[:2] = astuple(STOCKWELL), astuple(STFT)  # the result beats each that is allowed
    found = differential_evolution(
        cost, BOUNDS, maxiter=generations, init=first, tol=0, polish=False, seed=seed
    )
    return Window(*(float(f"{value:.4g}") for value in found.x))


def small_grid() -> tuple[Window, ...]:
    """A few allowed windows, spread over the range that fits to single classes of DS1 cover."""
    grid = product((0.001, 0.003, 0.009), (1.5, 2), (0.03,), (0.25, 0.5))
    return tuple(window for values in grid if not excess(window := Window(*values)))


def choose_windows(beats: np.ndarray, fs: float, windows: Sequence[Window]) -> np.ndarray:
    """For each beat, the number of the window that concentrates it most."""
    scores = np.empty((len(beats), len(windows)))
    for start in range(0, len(beats), BATCH):
        for number, window in enumerate(windows):
            images = beat_images(beats[start : start + BATCH], fs, window)
            scores[start : start + BATCH, number] = concentration(images)
    return scores.argmax(axis=1)
