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
# # Final assignment: a classifier of your own
#
# **How well can you name the rhythm of a hand-held recording?** In [the
# project](../lessons/26_hand_held_project.ipynb) you added to our classifier. Now you design your own,
# for the same four classes: normal, [AF](../manual/glossary.md#af), other and noisy. The features and
# the model are yours to choose, and a part of your mark depends on the score that they reach. A first
# version takes about two hours.
#
# You write five functions, with NumPy, SciPy, pandas and scikit-learn. Each has a check, and hidden
# tests will try it on other inputs. Keep their names and arguments. We filter the signals and find the
# beats for you; a function of yours that calls `ecglib`, or another library's ECG features, earns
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

from ecglib import band_pass, detect_beats, person_folds, tally
from ecglib.data.cohorts import HAND_HELD_QUICK
from ecglib.data.hand_held import FS, load_hand_held
from ecglib.data.rhythm_classes import CLASSES
from ecglib.notebook import say, score_project, show, show_table, start_lesson
from ecglib.papers.clifford.scores import challenge_f1
from ecglib.plots import scores
from ecglib.plots.style import panels

lesson = start_lesson("hand_held_assignment", data, seed)
yours = lesson.yours

# %% [markdown]
# ## How it is marked
#
# The hidden tests train your classifier on the lesson's 600 training recordings, by the steps of this
# page. They score it on 600 recordings that no lesson uses. The score is the Challenge's: the mean
# [F1](../manual/glossary.md#f1) of normal, AF and other. Always answering `normal` scores about a
# quarter.
#
# | What is marked | Points |
# |---|---|
# | the five functions, each by itself | 12 |
# | a score of at least 0.55, 0.62, 0.67 and 0.70 | 2 for each |
#
# Two rules hold for the whole classifier, and a score that breaks one earns nothing.
#
# - **A recording's features and probabilities must not depend on which other new recordings come with
#   it.** A device sees one at a time, and anything else is [leakage](../manual/glossary.md#leakage).
# - **The same input must give the same answer.** So fix any `random_state`.
#
# A hidden test is stopped after 30 seconds. To be safe, keep one fit of your model under a second, and
# your two tables of features together under three seconds for the training set.
#
# ## The beats
#
# **1. Upright waves.** Someone who holds the recorder the wrong way round turns the signal upside down,
# and its size differs between people. Take away both differences, in three steps.
#
# 1. A beat's sample is its time multiplied by `fs`, rounded to the nearest integer. Cut a row from
#    `round(0.3 * fs)` samples before it to `round(0.4 * fs)` after it, with both ends included. Skip a
#    beat whose row does not fit inside the signal; at least one does.
# 2. From each row, subtract its own median.
# 3. Take the median of each column. Among the columns that are at most `round(0.05 * fs)` from the
#    beat's, find the median that is furthest from 0, or the first of them in a tie. Divide all rows by
#    that value, with its sign. It is never 0.


# %% tags=["task"]
def upright_waves(signal_mv, fs, time_s):
    """An array with a row for each beat that fits, in order."""
    return None  # your code here


lesson.check(upright_waves)


# %%
def beats_and_waves(recordings):
    beat_times, wave_sets = [], []
    for signal_mv in recordings.signals_mv:
        time_s = detect_beats(signal_mv, FS)
        beat_times.append(time_s if len(time_s) >= 8 else np.arange(1.0, 9.0))  # too few in noise
        waves = yours.upright_waves(band_pass(signal_mv, FS), FS, beat_times[-1])
        wave_sets.append(np.asarray(waves))
    return beat_times, wave_sets


# %%
if lesson.passed("upright_waves"):
    train = load_hand_held(lesson.source, HAND_HELD_QUICK["train"])
    beat_times, wave_sets = beats_and_waves(train)
    figure, row = panels(1, 4, sharey=True)
    for axes, name in zip(row, CLASSES, strict=True):
        waves = wave_sets[np.argmax(train.labels == name)]
        axes.plot(np.arange(-90, 121) / FS, waves.T, color="C0", alpha=0.3, linewidth=0.7)
        axes.set(title=name, xlabel="time (s)", ylim=(-1.5, 2))
    row[0].set_ylabel("share of the usual peak")
    show(figure, "Your waves, for one recording of each class.")

# %% [markdown]
# The largest deflection now points up, even where it truly pointed down. That is the price of
# not knowing how the recorder was held.
#
# ## Your features
#
# Each of the next two functions takes a list with an entry for each recording, and returns a table with
# a row for each. It may have up to 60 columns, and all its entries must be finite. At least 8
# [features](../manual/glossary.md#feature) must vary between recordings, and not be rescaled copies of
# each other.
#
# **2. The rhythm.** Each entry holds the times of at least eight beats, in seconds. Describe the [RR
# intervals](../manual/glossary.md#rr-interval), so that adding a constant to the times changes nothing.
# The intervals may all be equal.
#
# Think about what the lesson's features missed. [Bigeminy](../manual/glossary.md#bigeminy) is irregular,
# but repeats itself, and AF does not. A single [premature beat](../manual/glossary.md#premature-beat)
# may put a recording in the class `other`, and so may a rate that is too slow or too fast.
#
# One hidden test gives this table alone to a [forest](../manual/glossary.md#forest), which must find AF
# with an [AUC](../manual/glossary.md#auc) of at least 0.90.


# %% tags=["task"]
def rhythm_table(beat_times):
    """An array of (recordings, features), from a list of arrays of times."""
    return None  # your code here


lesson.check(rhythm_table)

# %% [markdown]
# **3. The shapes.** Each entry holds one recording's upright waves, in at least four rows. They are at
# 300 Hz, so there are 211 columns, and the beat is at column 90.
#
# Is there a [P wave](../manual/glossary.md#p-wave-t-wave), and does it repeat itself? How wide is the
# [QRS complex](../manual/glossary.md#qrs-complex)? Do a few beats differ from the rest, or all of them?
# How much is left when you subtract the median wave?
#
# From this table alone, the hidden test's forest must find both AF and noisy recordings with an AUC of
# at least 0.75.


# %% tags=["task"]
def shape_table(wave_sets):
    """An array of (recordings, features), from a list of arrays of (beats, 211)."""
    return None  # your code here


lesson.check(shape_table)

# %% [markdown]
# How near are you to those AUCs? A forest can judge each training recording by the trees that did not
# learn from it, which gives its *out-of-bag* probabilities.

# %%
from sklearn.ensemble import RandomForestClassifier
from sklearn.metrics import roc_auc_score

forest = RandomForestClassifier(100, min_samples_leaf=2, oob_score=True, random_state=seed)

# %%
if lesson.passed("upright_waves", "rhythm_table", "shape_table"):
    tables = {"rhythm": yours.rhythm_table(beat_times), "shape": yours.shape_table(wave_sets)}
    for name, table in tables.items():
        columns = forest.fit(table, train.labels).oob_decision_function_.T
        chance_of = dict(zip(forest.classes_, columns, strict=True))
        af, noisy = (roc_auc_score(train.labels == c, chance_of[c]) for c in ("af", "noisy"))
        say(f"Your {name} table has an AUC of {af:.2f} for AF, and {noisy:.2f} for noisy.")

# %% [markdown]
# ## Your model
#
# **4. The probabilities.** Fit any classifier to the rows of `X` and their `labels`, which are the
# strings `"normal"`, `"af"`, `"other"` and `"noisy"`. All four occur. Return the probabilities of the
# classes, **in that order**, for each row of `X_new`. Your function must work for any number of
# columns, and get at least four in five right when the classes lie far apart.


# %% tags=["task"]
def rhythm_chances(X, labels, X_new):
    """An array of (new rows, 4), each of whose rows adds up to 1."""
    return None  # your code here


lesson.check(rhythm_chances)

# %% [markdown]
# **5. The decision.** Answering with the likeliest class aims at accuracy. Our score gives a rare class
# as much weight as a common one, so another rule may do better. We multiply each class's probability by
# a factor, and answer with the largest product, or the first in a tie.
#
# Choose the four factors so that these `chances` score well against these `labels`, in which every
# class occurs. Search as you like. You must come within 0.005 of the best of 25 pairs, in which AF and
# other each get 0.5, 1, 1.5, 2 or 3, while normal and noisy keep 1.


# %% tags=["task"]
def class_factors(chances, labels):
    """Four positive numbers, in the order of the columns of `chances`."""
    return None  # your code here


lesson.check(class_factors)

# %% [markdown]
# ## Improve it on the training set
#
# We choose the factors on probabilities from [cross-validation](../manual/glossary.md#cross-validation),
# because a model is too sure of the recordings that it has learned from. **This is the place to work.**
# Read the [confusion matrix](../manual/glossary.md#confusion-matrix), look at recordings that go wrong,
# change a function, and run its cell and these again.

# %%
TASKS = ["upright_waves", "rhythm_table", "shape_table", "rhythm_chances", "class_factors"]


def features(beat_times, wave_sets):
    return np.hstack([yours.rhythm_table(beat_times), yours.shape_table(wave_sets)])


def answers(chances, factors):
    return np.array(CLASSES)[np.argmax(np.multiply(chances, factors), axis=1)]


# %%
if lesson.passed(*TASKS):
    X, chances = features(beat_times, wave_sets), np.zeros((len(train), 4))
    for fitted, left_out in person_folds(train.labels, train.names, 3, seed):
        chances[left_out] = yours.rhythm_chances(X[fitted], train.labels[fitted], X[left_out])
    factors = np.asarray(yours.class_factors(chances, train.labels))
    for name, factor in zip(CLASSES, factors, strict=True):
        print(f"Your factor for {name} is {factor:.2f}.")

# %%
if lesson.passed(*TASKS):
    rules = {"the likeliest class": np.ones(4), "with your factors": factors}
    said = {name: answers(chances, each) for name, each in rules.items()}
    counted = {name: tally(train.labels, each, train.names, CLASSES) for name, each in said.items()}
    show(scores.confusions(counted), "Your classifier, under cross-validation.")
    plain, tuned = counted.values()
    say(
        f"The likeliest class scores {challenge_f1(plain):.2f}. Your factors change that by "
        f"{challenge_f1(tuned, plain):+.2f}, on the recordings that chose them."
    )

# %% [markdown]
# ## The test
#
# Run this when you have made your choices. We train on the whole training set, and score the lesson's
# 300 test recordings. If their score in the lesson has guided you, this one will flatter you a little.

# %%
if lesson.passed(*TASKS):
    test = load_hand_held(lesson.source, HAND_HELD_QUICK["test"])
    X_test = features(*beats_and_waves(test))
    predicted = answers(yours.rhythm_chances(X, train.labels, X_test), factors)
    answer_to = dict(zip(map(np.ndarray.tobytes, test.signals_mv), predicted, strict=True))
    marks = score_project(lambda signal_mv, fs: answer_to[signal_mv.tobytes()], lesson.source)
    show_table(marks.map(format), "The test set. Brackets hold 95% intervals.")
    lead = marks.loc["always normal", "less yours"]
    lesson.expect(lead.high < -0.25, "your classifier does far better than the baseline")

# %% [markdown]
# The last column is each row's score less yours, with a [paired
# interval](../manual/glossary.md#paired-interval). The book's model learned from eight times as many
# recordings, so that comparison is not even. The database names no people, so the intervals treat each
# recording as one person, and someone may be in both sets. These 300 recordings happen to be easier
# than the hidden ones, so aim well above the step that you want.
#
# ## In words
#
# Report your result as a paper would, in about six sentences, in the next cell. Give the score with its
# interval, say what its comparison with the book's model shows, and how often you ran the test. Name
# the weakest of the three scored classes, and a likely reason. Then give two reasons why this score may not hold if the
# recorder is used to screen people who have no complaint.

# %% [markdown] tags=["words"]
# *Your answer.*

# %% [markdown]
# **Next:** you have built a classifier, and tested it fairly. Take [the
# checklist](../reports/checklist.md) to the next paper that you read, and [rebuild that paper as a
# chapter of your own](../manual/own_paper.md).
