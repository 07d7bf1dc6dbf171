# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Lesson 10: Build the Stockwell transform
#
# **How can a heartbeat become a picture that shows *when* each frequency happens?** In this lesson
# you compute such a picture row by row, and find the price of making it sharp. It builds on [lesson
# 3](03_spectra.ipynb), and takes about 35 minutes.
#
# To run this lesson on its own, see [Installing and running](../manual/install.md) on the book's site.

# %% tags=["install"]
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

wheel = ""
repository = ""
if not find_spec("ecglib"):  # as on Colab
    address = wheel or (repository and f"git+{repository}")
    package = max(Path().glob("ecgbook-*-any.whl"), default=address)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", package]
    if not package or subprocess.run(pip).returncode:
        sys.exit("Put the package beside this notebook: see 'Installing and running' on the site.")
    from ecglib.install import add_requirements

    add_requirements()  # keeps every version that is already installed

# %% tags=["parameters"]
data = "auto"  # "real", "simulated", or "auto": real if it can be reached
seed = 0

# %%
import numpy as np

from ecglib.notebook import explore, show, start_lesson
from ecglib.papers.belguermi import aami_beats, plots
from ecglib.plots import simple

lesson = start_lesson("beats_stockwell_method", data, seed)
yours = lesson.yours

# %% [markdown]
# ## Two kinds of beat
#
# [Belguermi and colleagues](../manual/references.md#papers) sort heartbeats into four of the five
# standard [**AAMI classes**](../manual/glossary.md#aami-classes), by giving a picture of each to a
# network that was made for images. We start with two of the classes. An **N** beat is normal. A
# **V** beat starts in a ventricle, and spreads slowly through the muscle instead of along the fast
# conducting fibres, so its [QRS complex](../manual/glossary.md#qrs-complex) is wide.
#
# Each beat is 400 samples around its R peak, scaled to span 1. That is 1.1 seconds, so the
# neighbouring beats often show at the edges.

# %%
ecg = lesson.source.ecg("mitdb", "208", seconds=300)
X, y, _ = aami_beats.paper_beats([ecg], lesson.source.beats("mitdb", ["208"]))
figure = plots.overlaid({"N beats": X[y == "N"][:20], "V beats": X[y == "V"][:20]})
show(figure, "Twenty beats of each class.")

# %% [markdown]
# ## A window that slides
#
# A narrow spike changes fast, so it must hold high frequencies. The [Fourier
# transform](../manual/glossary.md#fourier-transform) would say how much of each frequency the beat
# holds, but its magnitude does not say when. So we first multiply the beat by a window that fades
# out everything far from a time $t$. We use a Gaussian, or bell curve, of width $\sigma$:
#
# $$w(\tau) = \frac{1}{\sigma \sqrt{2\pi}}\, e^{-\frac12 \left(\frac{\tau - t}{\sigma}\right)^2}.$$
#
# Here $\tau$ is the time of each sample. The factor in front makes the area under every bell equal
# to 1.
#
# **Your turn.** Write the bell. `tau` is an array, and `t` and `sigma` are numbers, all in seconds.


# %% tags=["task"]
def bell(tau, t, sigma):
    """The window's height at each of the times `tau`."""
    return None  # your code here


lesson.check(bell)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def bell(tau, t, sigma):
    return np.exp(-0.5 * ((tau - t) / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi))


lesson.check_solution(bell)

# %%
fs, beat = 360, X[y == "N"][33]
tau = np.arange(400) / fs
phase = 2 * np.pi * 10 * tau
figure = plots.one_pixel(beat, yours.bell(tau, tau[200], 0.1), np.cos(phase) - 1j * np.sin(phase))
show(figure, "Looking for 10 Hz at the R peak.")

# %% [markdown]
# ## One row of the picture
#
# The figure rescales your bell to a height of 1, so that it fits beside the beat. Multiply the beat
# by each of the two lower curves, add up, and combine the two sums. That is the Fourier transform
# of the windowed beat at one frequency, and its magnitude is one pixel. For a beat $x$ that was
# sampled at $f_s$ hertz,
#
# $$S(t, f) = \frac{1}{f_s} \left| \sum_\tau x(\tau)\, w(\tau)\, e^{-2\pi i f \tau} \right|.$$
#
# Sliding the window along the beat gives a row of pixels, all at the frequency $f$.
#
# **Your turn.** Compute that row. `windows` has a row for each position of the window, and a column
# for each sample of `beat`. Sample number $n$, counted from 0, has the time $n / f_s$.


# %% tags=["task"]
def picture_row(beat, windows, f, fs):
    """One pixel for each row of `windows`, at the frequency `f` in hertz."""
    return None  # your code here


lesson.check(picture_row)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def picture_row(beat, windows, f, fs):
    tau = np.arange(len(beat)) / fs
    wave = np.exp(-2j * np.pi * f * tau)
    sums = windows @ (beat * wave)
    return np.abs(sums) / fs


lesson.check_solution(picture_row)

# %% [markdown]
# A picture has 30 times from left to right, and 120 frequencies from bottom to top. We leave out
# the row for 0 Hz, and let a function `width` give $\sigma$ for each of the others.

# %%
from ecglib.papers.belguermi.stockwell import FREQUENCIES_HZ, column_times_s

hz, times_s = FREQUENCIES_HZ[1:], column_times_s(400, fs)


def picture(signal, width):
    bell, row = yours.bell, yours.picture_row
    return np.array(
        [row(signal, np.array([bell(tau, t, width(f)) for t in times_s]), f, fs) for f in hz]
    )


# %%
from ecglib.plots.style import panels


def drawn(pictures):
    figure, axes = panels(1, len(pictures), 2.6, sharey=True)
    for panel, (title, pixels) in zip(axes, pictures.items(), strict=True):
        panel.imshow(pixels, origin="lower", aspect="auto", extent=(-556, 556, 0, 60), vmin=0)
        panel.set(title=title, xlabel="time from the middle (ms)")
    axes[0].set_ylabel("frequency (Hz)")
    return figure


# %% [markdown]
# ## How wide should the window be?
#
# With one width for every pixel, this is the *short-time Fourier transform*, or
# [**STFT**](../manual/glossary.md#stft). Try some widths on a test signal: a steady hum at 40 Hz,
# with one sharp click in the middle. A perfect picture would be a thin cross.

# %%
hum = 0.1 * np.cos(2 * np.pi * 40 * tau)
click = 0.9 * (np.arange(400) == 200)


def stft(signal, sigma_ms):
    return picture(signal, lambda f: sigma_ms / 1000)


# %%
def draw_width(sigma_ms=40):
    figure = drawn({f"σ = {ms} ms": stft(hum + click, ms) for ms in (15, sigma_ms, 150)})
    show(figure, "Yellow is strong.")


explore(draw_width, sigma_ms=(20, 140, 10))

# %% [markdown]
# No width gives a thin cross. A narrow window says *when* the click came, but holds too few cycles
# to say at what frequency the hum is. A wide window does the opposite. The two blurs are tied
# together: a window that blurs time by $\sigma$ seconds blurs frequency by $1 / (2 \pi \sigma)$
# hertz. This is the *uncertainty principle* of signal processing.
#
# **Your turn.** Measure a blur, as the standard deviation of the positions along a row or a column,
# with their brightness as weights. The centre is the weighted mean of the positions. The blur is
# the square root of the weighted mean of the squared distances from that centre.


# %% tags=["task"]
def blur(positions, brightness):
    """The weighted standard deviation of `positions`. np.average takes weights."""
    return None  # your code here


lesson.check(blur)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def blur(positions, brightness):
    centre = np.average(positions, weights=brightness)
    return np.sqrt(np.average((positions - centre) ** 2, weights=brightness))


lesson.check_solution(blur)

# %% [markdown]
# We can now check the rule, with a row of the click's picture and a column of the hum's.

# %%
for ms in (25, 50, 100):
    in_time = yours.blur(times_s, stft(click, ms)[60])
    in_frequency = yours.blur(hz, stft(hum, ms)[:, 15])
    product = 2 * np.pi * in_time * in_frequency
    print(f"{1000 * in_time:.0f} ms and {in_frequency:.2f} Hz: 2π × their product is {product:.2f}")
    lesson.expect(abs(product - 1) < 0.05, "the two blurs follow the rule", always=True)

# %% [markdown]
# ## Stockwell's idea
#
# A slow wave needs a wide window, or not even one cycle fits in. A fast wave does not. So the
# [**Stockwell transform**](../manual/glossary.md#stockwell-transform) lets the window follow the
# frequency, with $\sigma = 1 / f$. Nothing else changes.

# %%
pictures = {"STFT, σ = 100 ms": stft(beat, 100), "Stockwell": picture(beat, lambda f: 1 / f)}
show(drawn(pictures), "One N beat, transformed twice.")

# %% [markdown]
# The STFT smears the spike sideways. Stockwell's picture narrows towards the top, where its window
# is short. The uncertainty principle still holds, so those rows pay for it with more blur in
# frequency. The library's `beat_images` gives the same pixels as yours, far faster.

# %%
from ecglib import beat_images

same = np.allclose(pictures["Stockwell"], beat_images([beat], fs, "stockwell")[0, 1:], atol=1e-5)
lesson.expect(same, "the picture agrees with the library's", always=True)

# %% [markdown]
# The paper goes one step further, and searches for the rule for $\sigma$ that packs a beat into the
# fewest pixels. It calls the result the *optimised* window. Here is what our own such search found,
# beside the other two.

# %%
from ecglib.papers.belguermi.stockwell import named_window

windows = {name: named_window(name) for name in ("stft", "stockwell", "optimised")}
figure = plots.images({"N": beat, "V": X[y == "V"][19]}, windows)
show(figure, "Two beats under three windows.")

# %% [markdown]
# Look at the middle of each picture, since the columns at the sides of the V beat's belong to its
# neighbours. Under the first two windows, the N beat is strong up to higher frequencies than the V
# beat. The optimised window does the opposite of Stockwell's: it widens as the frequency rises, so
# the spike's high frequencies fade. It even grows wider than the beat. [The
# report](../reports/beats_stockwell.ipynb) also tries one that fits within the beat. Those pictures
# fade less, but a network does no better with them on new people.
#
# Does the difference hold for all of this person's beats? We take column 15 of Stockwell's picture,
# which is next to the R peak, and measure its mean frequency. Your `blur` measures the spread of
# its frequencies, which is called the *bandwidth*.

# %%
kept = np.isin(y, ["N", "V"])
kind, at_peak = y[kept], beat_images(X[kept], fs, "stockwell")[:, :, 15]
mean_hz = at_peak @ FREQUENCIES_HZ / at_peak.sum(axis=1)
bandwidth_hz = [yours.blur(FREQUENCIES_HZ, column) for column in at_peak]

# %%
figure = simple.dots(mean_hz, bandwidth_hz, kind, "mean frequency (Hz)", "bandwidth (Hz)")
show(figure, "Two numbers from each picture.")
apart = np.percentile(mean_hz[kind == "V"], 90) < np.percentile(mean_hz[kind == "N"], 10)
lesson.expect(apart, "nearly all V beats have a lower mean frequency than the N beats")

# %% [markdown]
# Two numbers from the picture almost separate the two classes, in this person. A network can use
# all 3,600 pixels.
#
# Remember that a picture depends on *two* things: the beat, and the window.

# %% [markdown]
# ## Quiz

# %% tags=["quiz"]
lesson.quiz()

# %% [markdown]
# **Next:** [change the window](11_beats_stockwell_test.ipynb), and watch a real network change its
# answer.
