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
# # Assignment: beats as pictures
#
# **Can a transform of your own design sort the beats of new people?** You cut a record into beats,
# choose a window, and draw each beat with it. Then you compare each picture with that person's usual
# one, and train a classifier. It takes about two hours, and builds on the lessons on [the
# transform](../lessons/10_beats_stockwell_method.ipynb), [its test](../lessons/11_beats_stockwell_test.ipynb)
# and [a beat's own record](../lessons/12_beats_stockwell_better.ipynb).
#
# You write six functions, with NumPy, SciPy and pandas. Each has a check, and hidden tests will try it on
# other inputs. Keep their names and arguments. A function that calls `ecglib` or scikit-learn earns
# nothing. When you have finished, run every cell, save the notebook, and hand it in.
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

from ecglib.data.cohorts import DS2
from ecglib.notebook import say, show, show_table, start_lesson
from ecglib.papers.belguermi import aami_beats
from ecglib.plots.style import panels

lesson = start_lesson("beats_stockwell_assignment", data, seed)
yours = lesson.yours

# %% [markdown]
# ## From a record to pictures
#
# A record gives us lead II at 360 Hz, and the sample and [AAMI
# class](../manual/glossary.md#aami-classes) of each annotated R peak.


# %%
def load(record):
    ecg = lesson.source.ecg("mitdb", record, seconds=1800)
    peaks, labels = aami_beats.labelled_peaks(ecg, lesson.source.beats("mitdb", [record])[0])
    return aami_beats.two_leads(ecg)[:, 0], peaks, labels


# %% [markdown]
# **1. The beats.** A beat is the `before` samples before its peak, followed by `after` samples, of which
# the peak is the first. Leave out a beat that would reach past either end of the signal; at least one
# fits. The baseline wanders, so subtract from each beat its own least-squares straight line, as
# `scipy.signal.detrend` does. Also return which peaks you kept, so that the labels can follow.


# %% tags=["task"]
def levelled_beats(signal_mv, peaks, before, after):
    """Two arrays: the beats, a row each, and True or False for each of the peaks."""
    return None  # your code here


lesson.check(levelled_beats)

# %% [markdown]
# **2. Your window.** The [Stockwell transform](../manual/glossary.md#stockwell-transform) has the width
# $\sigma = 1/f$, which at low frequencies is longer than our whole beat. Design a rule of your own.
# `hz` holds three or more positive frequencies, in rising order. The first must get the width
# `longest_s`, the last `shortest_s`, and the width must never grow on the way. A straight line would do,
# and so would a power of $f$. Choose by what you know of QRS complexes and T waves, and not by the
# score at the end of this page, or that is no longer a test.


# %% tags=["task"]
def window_widths(hz, shortest_s, longest_s):
    """An array with a width in seconds for each frequency."""
    return None  # your code here


lesson.check(window_widths)

# %% [markdown]
# **3. The transform.** In lesson 10, a pixel grew dim when its window hung over an end of the beat.
# Dividing by the part of the window that is inside corrects that. For a beat $x$, whose sample $n$ has
# the time $\tau = n / f_s$, counted from 0,
#
# $$S(f, t) = \frac{\left| \sum_\tau x(\tau)\, w(\tau)\, e^{-2\pi i f \tau} \right|}{\sum_\tau w(\tau)},$$
#
# $$w(\tau) = e^{-\frac12 \left(\frac{\tau - t}{\sigma}\right)^2}.$$
#
# Both sums run over the beat's samples, and `sigma_s` holds the $\sigma$ of each frequency. There will be
# tens of thousands of beats, so do not loop over them: a window times its wave is the same for every
# beat, and one matrix product applies it to all.


# %% tags=["task"]
def beat_pictures(beats, fs, hz, sigma_s, times_s):
    """An array of shape (beats, frequencies, times)."""
    return None  # your code here


lesson.check(beat_pictures)


# %%
def pictures_of(beats, rows, columns):
    hz, times_s = np.linspace(3, 38, rows), np.linspace(0, 0.7, columns)
    sigma_s = np.asarray(yours.window_widths(hz, 0.015, 0.1))
    return np.asarray(yours.beat_pictures(np.asarray(beats), 360, hz, sigma_s, times_s))


# %%
if lesson.passed("levelled_beats", "window_widths", "beat_pictures"):
    signal, peaks, labels = load("223")
    beats, fits = map(np.asarray, yours.levelled_beats(signal, peaks, 90, 162))
    figure, axes = panels(1, 3, 2.6, sharey=True)
    for panel, name in zip(axes, "NSV", strict=True):
        for picture in pictures_of(beats[labels[fits] == name][:1], 36, 71):
            panel.imshow(picture, origin="lower", aspect="auto", extent=(-250, 450, 3, 38), vmin=0)
        panel.set(title=f"{name} beat", xlabel="time from the R peak (ms)")
    axes[0].set_ylabel("frequency (Hz)")
    caption = (
        "Three beats of one person under your window, each on its own scale. Yellow is strong."
    )
    show(figure, caption)

# %% [markdown]
# ## From pictures to features
#
# **4. What has changed?** Pictures differ more between people than between classes. So take a record's
# *usual picture*, the median of all its pictures, pixel by pixel. Compare each row $r$ of each picture,
# which is one frequency, with the same row $u$ of the usual one, by two
# [features](../manual/glossary.md#feature):
#
# $$\text{distance} = \ln\left(1 + \frac{\lVert r - u \rVert}{\lVert u \rVert}\right),$$
#
# $$\text{strength} = \ln \frac{\lVert r \rVert}{\lVert u \rVert}.$$
#
# The double bars are the Euclidean length, which is never 0 for $r$ or $u$.


# %% tags=["task"]
def band_changes(pictures):
    """A row for each beat: the distances of all the frequencies, and then their strengths."""
    return None  # your code here


lesson.check(band_changes)

# %% [markdown]
# An S beat is mostly known by being [premature](../manual/glossary.md#premature-beat), so we need the
# timing too. A colleague offers you this. "I compare the intervals on both sides of a beat with the
# person's usual one. Every record is handled by itself, and I find most S beats in new people."


# %%
def colleagues_timing(time_s, labels):
    rr_s = np.diff(time_s)
    usual_s = np.median(rr_s[labels[1:] == "N"])
    ratios = np.pad(rr_s / usual_s, 1, constant_values=1).clip(0.5, 2)
    return np.log(np.column_stack([ratios[:-1], ratios[1:]]))


# %% [markdown]
# **5. Repair it.** That function has one flaw, which you will explain at the end. Write a sound one. Divide
# each interval by the record's median interval, limit the ratio to the range from 0.5 to 2, and take its
# natural logarithm. The first beat has no interval before it, and the last none after it, so give those a
# ratio of 1.


# %% tags=["task"]
def timing_around(time_s):
    """A row for each beat, with two columns: for the interval before it, and the one after it."""
    return None  # your code here


lesson.check(timing_around)

# %% [markdown]
# ## The classifier
#
# **6. A linear discriminant.** This classic method gives a beat the class with the nearest mean, by a
# distance that allows for how the features vary together. `features` and `labels` have everyone's rows,
# and `tested` is True for those of the test people. Learn from the other rows alone.
#
# 1. Turn each feature into [z-scores](../manual/glossary.md#z-score), by the training rows' mean and
#    standard deviation, with `ddof=0`. No feature is constant.
# 2. For each class in the training set, find the mean $m$ and the covariance matrix of its rows, as
#    `np.cov(rows.T, ddof=0)` gives it.
# 3. Let $C$ be the plain mean of those matrices, so that a rare class counts as much as N. Add 0.1 to its
#    diagonal, which keeps it invertible.
# 4. Give a test row $z$ the class with the smallest $(z - m)^\top C^{-1} (z - m)$, the squared
#    *Mahalanobis distance*. There are no ties.


# %% tags=["task"]
def discriminant_labels(features, labels, tested):
    """An array with the predicted label of each tested row, in order."""
    return None  # your code here


lesson.check(discriminant_labels)

# %% [markdown]
# ## The test
#
# We train on eight people of [DS1](../manual/glossary.md#ds1-ds2) who are rich in S or V beats, and
# test on every second person of DS2. That half holds a record that is known to be hard, and a correct
# pipeline misses most of its S beats. The features are made from all of a record's beats, but we train
# and score only on N, S and V.
#
# The trivial baseline calls every beat N. The book's own is the linear model of [the
# report](../reports/beats_stockwell.ipynb), which reads intervals and samples, and no pictures. It gets
# the same people, lead and beats, and weights the classes equally, as yours does. Its features were
# chosen on all of DS1.

# %%
from ecglib.papers.belguermi.linear_baseline import plain_features
from ecglib.papers.belguermi.our_beat_strip import cut_strip

TRAINING, TEST = ("106", "118", "119", "207", "208", "209", "220", "223"), DS2[1::2]
TASKS = ["levelled_beats", "window_widths", "beat_pictures"]
TASKS += ["band_changes", "timing_around", "discriminant_labels"]


# %%
def describe(record):
    signal, peaks, labels = load(record)
    beats, fits = map(np.asarray, yours.levelled_beats(signal, peaks, 90, 162))
    changes = yours.band_changes(pictures_of(beats, 8, 15))
    parts = {
        "yours": np.hstack([changes, np.asarray(yours.timing_around(peaks / 360))[fits]]),
        "colleague": np.hstack([changes, colleagues_timing(peaks / 360, labels)[fits]]),
        "book": plain_features(cut_strip(signal[:, np.newaxis], peaks))[fits],
        "label": labels[fits],
        "person": np.full(len(beats), record),
    }
    return {name: part[np.isin(labels[fits], [*"NSV"])] for name, part in parts.items()}


# %%
from ecglib import tally
from ecglib.evaluation.scores import score_gain
from ecglib.models.linear import logistic


def table_of(counted):
    wanted = {"balanced accuracy": ["sensitivity"], "F1 for V": ["f1", "V"]}
    wanted |= {"sensitivity for S": ["sensitivity", "S"], "F1 for S": ["f1", "S"]}
    rows = [{k: f"{one.score(*how):.2f}" for k, how in wanted.items()} for one in counted.values()]
    return pd.DataFrame(rows, list(counted))


# %%
if lesson.passed(*TASKS):
    described = [describe(record) for record in TRAINING + TEST]
    rows = {name: np.concatenate([one[name] for one in described]) for name in described[0]}
    y, tested = rows["label"], np.isin(rows["person"], TEST)
    said = {
        "always N": np.full(tested.sum(), "N"),
        "yours": yours.discriminant_labels(rows["yours"], y, tested),
        "the book's": logistic()
        .fit(rows["book"][~tested], y[~tested])
        .predict(rows["book"][tested]),
        "with your colleague's timing": yours.discriminant_labels(rows["colleague"], y, tested),
    }
    counted = {k: tally(y[tested], v, rows["person"][tested], [*"NSV"]) for k, v in said.items()}
    show_table(table_of(counted), "Eleven new people, with 95% intervals over people.")

# %%
if lesson.passed(*TASKS):
    _, mine, books, theirs = counted.values()
    gain, rise = (
        score_gain(mine, books, "sensitivity"),
        score_gain(theirs, mine, "sensitivity", "S"),
    )
    say(f"Your gain in balanced accuracy over the book's model is {gain:+.2f}.")
    say(f"Your colleague's timing changes your sensitivity for S by {rise:+.2f}.")
    lesson.expect(mine.score("sensitivity").low > 0.4, "your pipeline beats the trivial baseline")
    lesson.expect(gain.value < 0, "the book's model is ahead")
    lesson.expect(rise.value > 0.3, "the flaw raises the sensitivity for S")

# %% [markdown]
# Those brackets hold 95% [paired intervals](../manual/glossary.md#paired-interval). The book's model is
# ahead, mostly through the S beats. It uses no test labels either, but it divides by the mean interval,
# where you take the median. The intervals for S are very wide, and that of your colleague's gain may
# include zero; a leak is a flaw whether or not it raises a score. So look at the people behind these
# scores. These three have the most S beats.

# %%
if lesson.passed(*TASKS):
    found = {name: one.counts[:, 1, 1] for name, one in counted.items() if name != "always N"}
    beats_of = {"all beats": mine.counts.sum(axis=(1, 2)), "S beats": mine.counts[:, 1].sum(axis=1)}
    table = pd.DataFrame(beats_of | found, mine.people).nlargest(3, "S beats")
    show_table(table, "Each record's beats, and how many of its S beats were found.")

# %% [markdown]
# ## In words
#
# What is the flaw in your colleague's function, and why did keeping people apart not catch it? Use the
# last table to explain why it matters so much in one record, and what your own timing features look
# like for an S beat there. What can this test tell you about the sensitivity for S in the next patient?
# Answer in about six sentences, in the next cell.

# %% [markdown] tags=["words"]
# *Your answer.*

# %% [markdown]
# **Next:** the third paper reads [a few seconds of one lead](../lessons/14_harper_method.ipynb).
