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
# # Assignment: a beat detector
#
# **Can you find the heartbeats without a cardiologist's labels?** So far, every beat came with an
# annotation. Here you build the detector of Pan and Tompkins (1985), in a form that sees a whole
# recording at once, and score it on new people, with and without noise. It takes about two hours,
# and builds on the lessons on [filters](../lessons/02_sampling_and_filters.ipynb) and
# [scores](../lessons/04_scores_and_thresholds.ipynb).
#
# You write five functions, with NumPy and SciPy. Each has a check, and hidden tests will try it on
# other inputs. Keep their names and arguments. A function that calls `ecglib`, or another library's
# detector, earns nothing. When you have finished, run every cell, save the notebook, and hand it in.
#
# To run this assignment on its own, see [Installing and running](../manual/install.md) on the book's site.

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
import pandas as pd

from ecglib.notebook import show, show_table, start_lesson
from ecglib.plots import ecg as ecg_plots
from ecglib.plots.style import panels

lesson = start_lesson("detector_assignment", data, seed)
yours = lesson.yours

# %% [markdown]
# ## From a signal to a row of hills
#
# We develop the detector on one record. Its beats have two shapes, and its T waves are broad and
# sometimes tall, so a threshold on the voltage would not do. What sets a [QRS
# complex](../manual/glossary.md#qrs-complex) apart is its steep slope.

# %%
ecg = lesson.source.ecg("mitdb", "106", seconds=300)
signal, fs = ecg.signal_mv[:, 0], ecg.fs
figure = ecg_plots.traces({"record 106": signal}, fs, start_s=100, seconds=8)
show(figure, "Normal and ventricular beats of record 106.")

# %% [markdown]
# **1. The slope.** Most of a QRS complex's energy lies between 5 and 15 Hz. Keep that band with a
# Butterworth filter of order 2, run forwards and backwards, so that no beat is delayed. SciPy's
# `butter`, with `output="sos"`, and `sosfiltfilt` will do that. Then take the slope of the filtered
# signal $x$, in mV a second, from five points. At sample $n$ it is
#
# $$ \frac{f_s}{8} \left( x_{n+2} + 2x_{n+1} - 2x_{n-1} - x_{n-2} \right). $$
#
# The first two and the last two samples lack neighbours, so their slope is 0.


# %% tags=["task"]
def qrs_slope(signal_mv, fs):
    """The slope of the band from 5 to 15 Hz, with one value for each sample."""
    return None  # your code here


lesson.check(qrs_slope)

# %% [markdown]
# **2. The envelope.** One complex has several slopes, up and down. Square them, which makes all
# positive and favours the steep ones. Then take a moving mean that is as wide as a wide complex: over
# the sample itself, and `round(0.075 * fs)` samples on each side. Count samples beyond the ends as 0.


# %% tags=["task"]
def envelope_of(slope, fs):
    """The centred moving mean of the squared slope, with one value for each sample."""
    return None  # your code here


lesson.check(envelope_of)

# %%
if lesson.passed("qrs_slope", "envelope_of"):
    slope = yours.qrs_slope(signal, fs)
    stages = {"ECG (mV)": signal, "slope (mV/s)": slope, "envelope": yours.envelope_of(slope, fs)}
    figure, rows = panels(3, 1, height=4.5, sharex=True)
    for axes, (name, values) in zip(rows, stages.items(), strict=True):
        axes.plot(np.arange(len(values))[36000:38880] / fs, values[36000:38880])
        axes.set_ylabel(name)
    rows[-1].set_xlabel("time (s)")
    show(figure, "Your first two stages.")

# %% [markdown]
# ## From hills to beats
#
# **3. The candidates.** After a beat, the muscle cannot be excited again for about 0.2 s, its
# *refractory period*. So call a sample a candidate if its value is above 0, and no sample within
# `round(0.2 * fs)` samples on either side is higher. Near an end, look as far as the signal goes.
# `scipy.ndimage.maximum_filter1d` saves you a slow loop.


# %% tags=["task"]
def candidates_in(envelope, fs):
    """The indices of the candidates, in order."""
    return None  # your code here


lesson.check(candidates_in)

# %% [markdown]
# **4. A threshold that adapts.** Some candidates are T waves or noise, and the height of a beat
# differs between people, and from minute to minute. So keep two running estimates. The *signal level*
# starts as the mean of the first eight heights, and the *noise level* as 0. Go through the candidates
# in order. One is a beat if it is higher than a *threshold* between the two levels:
#
# $$ \text{noise} + 0.25 \, (\text{signal} - \text{noise}). $$
#
# After you have decided, move the level of its own kind one eighth of the way to its height.


# %% tags=["task"]
def above_threshold(heights):
    """An array with True for each candidate that is a beat, and False for the others."""
    return None  # your code here


lesson.check(above_threshold)

# %% [markdown]
# **5. Search back.** A small beat among tall ones falls below the threshold, and leaves a gap in the
# rhythm. Call an interval between two beats a gap if it is longer than 1.66 times the median of all such
# intervals. In each gap, take the highest candidate, if there is any. Accept it if it is higher than one
# eighth of the lower of the two beats around it. Search once: what you add makes no new intervals.


# %% tags=["task"]
def search_back(time_s, heights, is_beat):
    """A new `is_beat`, with at most one more beat in each gap. Each array has one entry a candidate."""
    return None  # your code here


lesson.check(search_back)


# %% [markdown]
# Your five functions are the whole detector.


# %%
def detect(signal_mv, fs):
    """The time of each beat, in seconds."""
    envelope = yours.envelope_of(yours.qrs_slope(signal_mv, fs), fs)
    at = np.asarray(yours.candidates_in(envelope, fs))
    is_beat = np.asarray(yours.above_threshold(envelope[at]), dtype=bool)
    return at[np.asarray(yours.search_back(at / fs, envelope[at], is_beat), dtype=bool)] / fs


TASKS = ["qrs_slope", "envelope_of", "candidates_in", "above_threshold", "search_back"]

# %% [markdown]
# ## The test
#
# We score five minutes from each of ten other people. A found beat is a true positive if it lies
# within 150 ms of an annotated one. [Sensitivity](../manual/glossary.md#sensitivity) is the share of
# the annotated beats that were found. *Positive predictivity* is this field's name for
# [precision](../manual/glossary.md#precision): the share of the found beats that are real.
#
# Two others run beside yours. The trivial baseline ignores the signal, and ticks 75 times a minute.
# The book's own detector was tuned on other people than these.

# %%
from ecglib import detect_beats, score_beats
from ecglib.data.cohorts import DS2
from ecglib.signal.waveform import add_noise

detectors = {
    "a metronome": lambda signal_mv, fs: np.arange(0, len(signal_mv) / fs, 0.8),
    "yours": detect,
    "the book's": detect_beats,
}


def scores_on(signals):
    annotated = lesson.source.beats("mitdb", DS2[:10])
    found = {name: [each(one, fs) for one in signals] for name, each in detectors.items()}
    return {name: score_beats(annotated, times, end_s=300) for name, times in found.items()}


def table_of(scores):
    return pd.DataFrame({name: each.table().loc["QRS"] for name, each in scores.items()}).T


# %%
if lesson.passed(*TASKS):
    signals = [lesson.source.ecg("mitdb", record, 300).signal_mv[:, 0] for record in DS2[:10]]
    clean = scores_on(signals)
    show_table(table_of(clean), "As recorded, with 95% intervals over people.")
    lesson.expect(clean["yours"].sensitivity().value > 0.98, "your detector finds most beats")

# %% [markdown]
# Now we add the recorded noise of a moving electrode, at a [signal-to-noise
# ratio](../manual/glossary.md#snr) of 0 dB.

# %%
if lesson.passed(*TASKS):
    motion = lesson.source.ecg("nstdb", "em", 300).signal_mv[:, 0]
    noisy = scores_on([add_noise(one, motion, 0) for one in signals])
    show_table(table_of(noisy), "The same people, with electrode motion.")
    precision = [each["yours"].positive_predictivity().value for each in (clean, noisy)]
    lesson.expect(precision[1] < precision[0] - 0.01, "noise brings false positives")

# %% [markdown]
# ## In words
#
# Which of your two scores does the noise harm more? Explain why from your own stages, and say why a
# narrower filter would not cure it. Then name one rhythm in which searching back would add a beat that
# is not there. Answer in about five sentences, in the next cell.

# %% [markdown] tags=["words"]
# *Your answer.*

# %% [markdown]
# **Next:** the first paper tells heart failure [from a day of
# beats](../lessons/07_heart_failure_rr_method.ipynb).
