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
# # Lesson 26: Your project, with four answers from half a minute
#
# **Can you build a classifier for a hand-held recorder, and test it fairly?** In this last lesson
# you put the book's parts together. Then one call scores your work beside a trivial baseline and
# our own model. It takes about 45 minutes, and as long as you like to improve on.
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
import sys

import numpy as np
import pandas as pd

from ecglib import band_pass, detect_beats, out_of_fold, person_folds, tally
from ecglib.data.cohorts import HAND_HELD_QUICK
from ecglib.data.hand_held import FS, load_hand_held
from ecglib.data.rhythm_classes import CLASSES
from ecglib.notebook import say, score_project, show, show_table, start_lesson
from ecglib.plots import ecg, scores, simple

lesson = start_lesson("hand_held_project", data, seed)
yours = lesson.yours

# %% [markdown]
# ## The task
#
# The [PhysioNet Challenge of 2017](../manual/references.md#data) asked for one of four answers for
# each recording: a `normal` rhythm, [atrial fibrillation](../manual/glossary.md#af) (`af`), some
# `other` rhythm, or too `noisy` to tell. Your [training set](../manual/glossary.md#training-set)
# has 600 recordings. Another 300 are kept as the [test set](../manual/glossary.md#test-set).

# %%
train = load_hand_held(lesson.source, HAND_HELD_QUICK["train"])
examples = {name: train.signals_mv[np.argmax(train.labels == name)] for name in CLASSES}
figure = ecg.traces(examples, FS, 8, 10)
show(figure, "Ten seconds of each class.")
print("Recordings:", ", ".join(f"{np.sum(train.labels == name)} {name}" for name in CLASSES))

# %% [markdown]
# Most are normal, so accuracy would flatter a model that learned nothing. The Challenge's **score**
# is the mean [F1](../manual/glossary.md#f1) of normal, AF and other. A class's F1 joins its
# [precision](../manual/glossary.md#precision) and its [recall](../manual/glossary.md#recall). It is
# twice the number of recordings that were rightly put in the class, divided by the sum of the
# number that belong in it and the number put in it.
#
# **Your turn.** Compute the score from a [confusion matrix](../manual/glossary.md#confusion-matrix)
# of counts, with four rows and four columns. Noisy has no F1 in the mean, but its row and column
# still count in the other classes' sums.


# %% tags=["task"]
def challenge_f1(confusion):
    """Rows are the truth, and columns the answer: normal, af, other and noisy."""
    return None  # your code here


lesson.check(challenge_f1)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def challenge_f1(confusion):
    f1 = 2 * np.diag(confusion) / (confusion.sum(axis=1) + confusion.sum(axis=0))
    return f1[:3].mean()


lesson.check_solution(challenge_f1)

# %%
always_normal = tally(train.labels, np.full(len(train), "normal"), train.names, CLASSES)
baseline = yours.challenge_f1(always_normal.confusion)
say(f"Always answering `normal` scores {baseline:.2f}. That is the baseline to beat.")

# %% [markdown]
# ## Start with the intervals
#
# A classifier needs a few [features](../manual/glossary.md#feature) of each recording. We begin
# with the timing of its beats.
#
# **Your turn.** `time_s` holds the times of at least four beats, in seconds. Find the RR intervals,
# and their median. A *step* is the absolute difference between two neighbouring intervals, divided
# by that median. Return these four numbers, in this order:
#
# 1. the heart rate, which is 60 divided by the median interval;
# 2. the shortest interval, divided by the median interval, which is low after a [premature
#    beat](../manual/glossary.md#premature-beat);
# 3. the median step, which is high when most beats are irregular;
# 4. the 0.9 quantile of the steps (`np.quantile`), which is high even when only some are.


# %% tags=["task"]
def timing_features(time_s):
    """Four numbers: heart rate, shortest interval, median step and large step."""
    return None  # your code here


lesson.check(timing_features)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def timing_features(time_s):
    rr_s = np.diff(time_s)
    median_s = np.median(rr_s)
    steps = np.abs(np.diff(rr_s)) / median_s
    return [60 / median_s, rr_s.min() / median_s, np.median(steps), np.quantile(steps, 0.9)]


lesson.check_solution(timing_features)


# %%
def find_beats(signal_mv, fs):
    time_s = detect_beats(signal_mv, fs)
    return time_s if len(time_s) >= 4 else np.arange(1.0, 5.0)  # noise may give too few beats


def timing(time_s):
    names = "heart rate", "shortest", "median step", "large step"
    return dict(zip(names, yours.timing_features(time_s), strict=True))


# %%
beats = [find_beats(signal, FS) for signal in train.signals_mv]
X_timing = pd.DataFrame(map(timing, beats))
rates, steps = X_timing["heart rate"], X_timing["median step"].clip(0.002)  # a log axis has no zero
labels = "heart rate (beats per minute)", "median step, as a share of an interval"
figure = simple.dots(rates, steps, train.labels, *labels, yscale="log")
show(figure, "The training set.")

# %% [markdown]
# AF lies mostly above the normal rhythms. But many noisy recordings look irregular too, because the
# detector mistakes noise for beats. The stripes at the bottom arise because beats are timed to a
# whole sample. We let a [forest](../manual/glossary.md#forest) draw the borders, and judge it by
# [cross-validation](../manual/glossary.md#cross-validation). **Every choice is made here, on the
# training set.**

# %%
from sklearn.ensemble import RandomForestClassifier

forest = RandomForestClassifier(50, min_samples_leaf=2, random_state=seed)
folds = person_folds(train.labels, train.names, 5, seed)


# %%
def cross_validate(X):
    predicted = out_of_fold(forest, X, train.labels, folds).labels
    counted = tally(train.labels, predicted, train.names, CLASSES)
    say(f"These {X.shape[1]} features score **{yours.challenge_f1(counted.confusion):.3f}**.")
    return counted


# %%
with_timing = cross_validate(X_timing)
beats_baseline = yours.challenge_f1(with_timing.confusion) > baseline + 0.3
lesson.expect(beats_baseline, "the intervals alone do far better than the baseline")

# %% [markdown]
# ## Add the beats' shapes
#
# Intervals cannot tell a true beat from a jolt of the hand. Shapes can: a heart repeats itself, and
# noise does not.
#
# **Your turn.** Each row of `waves` is the signal around one beat. The *median wave* is the median
# of each column. Measure how like it each row is by their *cosine similarity*: their dot product,
# divided by the product of their lengths (`np.linalg.norm`). No length is zero.


# %% tags=["task"]
def likeness(waves):
    """For each row: 1 if it has the shape of the median wave, and -1 if the opposite."""
    return None  # your code here


lesson.check(likeness)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def likeness(waves):
    median = np.median(waves, axis=0)
    return waves @ median / (np.linalg.norm(waves, axis=1) * np.linalg.norm(median))


lesson.check_solution(likeness)

# %% [markdown]
# We ask that of each [QRS complex](../manual/glossary.md#qrs-complex), and of the stretch before
# it. That is where a [P wave](../manual/glossary.md#p-wave-t-wave) repeats itself, unless the
# rhythm is AF. A row of `waves` starts 0.25 s before its beat.

# %%
from scipy.signal import detrend

from ecglib.papers.clifford import scores as challenge
from ecglib.signal.waveform import around


# %%
def shapes(signal_mv, fs, time_s):
    peaks = np.round(time_s * fs).astype(int).clip(0, len(signal_mv) - 1)
    waves = around(band_pass(signal_mv, fs), peaks, round(0.25 * fs), round(0.08 * fs))
    p_waves, complexes = map(detrend, np.split(waves, [round(0.19 * fs)], axis=1))
    p, qrs = np.asarray(yours.likeness(p_waves)), np.asarray(yours.likeness(complexes))
    return {"P likeness": np.median(p), "QRS likeness": np.median(qrs), "odd": np.mean(qrs < 0.8)}


# %%
pairs = list(zip(train.signals_mv, beats, strict=True))
X_both = X_timing.join(pd.DataFrame([shapes(signal, FS, time_s) for signal, time_s in pairs]))
with_shapes = cross_validate(X_both)
say(f"The shapes change the score by {challenge.challenge_f1(with_shapes, with_timing):+.3f}.")

# %% [markdown]
# The brackets hold a 95% [paired interval](../manual/glossary.md#paired-interval): if it holds
# zero, the gain could be chance. If it only just misses zero, the evidence is weak.

# %%
figure = scores.confusions({"intervals": with_timing, "intervals and shapes": with_shapes})
show(figure, "Cross-validation.")
more_noisy = with_shapes.confusion[3, 3] > with_timing.confusion[3, 3]
lesson.expect(more_noisy, "the shapes help to recognise noisy recordings")

# %% [markdown]
# ## Add features of your own
#
# Read the rows of the second confusion matrix above, and see which classes are still confused.
# **This is the place to work.** Look at some recordings that go wrong, and add a feature that would
# have told you. We have begun with the longest pause. You might try the width of the QRS complex,
# the [measures of variability](09_heart_failure_rr_better.ipynb), or the [power in a
# band](03_spectra.ipynb) where there should be only noise.


# %%
def more_features(signal_mv, fs, time_s):
    return {"longest pause": np.diff(time_s).max()}  # add your own here


X = X_both.join(pd.DataFrame([more_features(signal, FS, time_s) for signal, time_s in pairs]))
say(
    f"The added features change the score by {challenge.challenge_f1(cross_validate(X), with_shapes):+.3f}."
)

# %% [markdown]
# ## The test
#
# When you have made your choices, train on the whole training set. Then wrap your model in a
# function `classify`, which takes a signal and its sampling rate, and returns one of the four
# classes. You may put any model that you like inside it.

# %%
forest.fit(X.to_numpy(), train.labels)


def classify(signal_mv, fs):
    time_s = find_beats(signal_mv, fs)
    row = timing(time_s) | shapes(signal_mv, fs, time_s) | more_features(signal_mv, fs, time_s)
    return forest.predict([list(row.values())])[0]


# %% [markdown]
# `score_project` gives your function the test recordings one at a time, without their labels.


# %%
def verdict(marks, name):
    lead = marks.loc[name, "less yours"]
    if lead.low > 0 or lead.high < 0:
        return f"Your classifier scores {'below' if lead.low > 0 else 'above'} the row *{name}*."
    return f"This test cannot tell your classifier from the row *{name}*."


# %%
try:
    marks = score_project(classify, lesson.source)
except Exception:
    error = sys.exc_info()[1]
    print("No score yet. Correct `classify`, and run its cell and this one again.")
    print(f"{type(error).__name__}: {error}", *getattr(error, "__notes__", []), sep="\n")
else:
    show_table(marks.map(format), "The test set. Brackets hold 95% intervals.")
    say(verdict(marks, "always normal") + " " + verdict(marks, "the book's"))

# %% [markdown]
# The last column is each row's score less yours, with a paired interval. The comparison with the
# book's model is not even, since that learned from eight times as many recordings. [The
# report](../reports/hand_held.ipynb) says how it was built. A modest score from a fair test is
# worth more than a high one from a leak.
#
# If you now go back, change something and score again, the test set has become a [validation
# set](../manual/glossary.md#validation-set), and your score will flatter you. So say how often you
# ran it. Say also what you could not test: the database names no people, so someone may be in both
# sets.

# %% [markdown]
# ## Quiz

# %% tags=["quiz"]
lesson.quiz()

# %% [markdown]
# To practise, build a whole classifier yourself, in [the last assignment](../assignments/hand_held_assignment.ipynb).
#
# **Next:** that was the last lesson. Take [the checklist](../reports/checklist.md) to the next
# paper that you read, and [rebuild it as a chapter of your own](../manual/own_paper.md).
