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
# # Assignment: many diagnoses from two leads
#
# **How much of a twelve-lead report can you get from the limbs alone?** Some small recorders measure
# only leads I and II. Here you build a [multi-label](../manual/glossary.md#multi-label) classifier
# for such a device, write the Challenge's score, and give each class a threshold of its own. It takes
# about two hours, and builds on the lessons on [twelve leads](../lessons/20_twelve_lead_method.ipynb)
# and on [testing on new people](../lessons/05_testing_on_new_people.ipynb).
#
# You write six functions, with NumPy, SciPy and scikit-learn. Each has a check, and hidden tests will
# try it on other inputs. Keep their names and arguments. A function that calls `ecglib` earns nothing.
# When you have finished, run every cell, save the notebook, and hand it in.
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

from ecglib import detect_beats
from ecglib.data.cohorts import TWELVE_LEADS_QUICK
from ecglib.data.diagnoses import CLASSES, weights
from ecglib.notebook import say, show, show_table, start_lesson
from ecglib.papers.sallem import plots
from ecglib.papers.sallem.recordings import load_recordings
from ecglib.plots import ecg as ecg_plots

lesson = start_lesson("twelve_lead_assignment", data, seed)
yours = lesson.yours

# %% [markdown]
# ## From two leads to features
#
# **1. The limb leads.** Call the potentials of the right arm, the left arm and the left foot R, L and
# F. [Lead](../manual/glossary.md#lead) I is L − R, lead II is F − R, and lead III is F − L. The
# *augmented* leads aVR, aVL and aVF are R, L and F, each less the mean of the other two. You are
# given only I and II. Work out the other four.


# %% tags=["task"]
def limb_leads(lead_i, lead_ii):
    """An array of (samples, 6), whose columns are I, II, III, aVR, aVL and aVF."""
    return None  # your code here


lesson.check(limb_leads)

# %%
if lesson.passed("limb_leads"):
    first, _ = load_recordings(lesson.source, "ptb-xl", TWELVE_LEADS_QUICK["train"][:1], 100, 1000)
    recorded = first.array()[0, :, :6]
    derived = np.asarray(yours.limb_leads(recorded[:, 0], recorded[:, 1]))
    traces = dict(zip(["I", "II", "III", "aVR", "aVL", "aVF"], derived.T, strict=True))
    figure = ecg_plots.traces(traces, 100, start_s=0, seconds=4)
    show(figure, "Your six leads.")
    error_mv = np.abs(derived - recorded).max()
    say(f"They differ from the six in the file by at most {error_mv:.3f} mV.")
    lesson.expect(error_mv < 0.01, "two leads give the other four, but for rounding")

# %% [markdown]
# **2. The waves' sizes.** `leads` is (samples, any number of leads), at 100 Hz, and `peaks` holds the
# sample of each beat. Around each, cut a window of 51 samples, from 10 before the beat to 40 after it.
# Skip a window that does not fit inside the signal; at least one does. The windows' median, sample by
# sample, is the [median beat](../lessons/16_harper_better.ipynb). Number its samples from 0.
#
# From each lead, subtract its baseline, the mean of samples 0 to 3. Then return four rows:
#
# 1. the highest value of samples 4 to 16, which hold the [QRS complex](../manual/glossary.md#qrs-complex);
# 2. the lowest value of those samples;
# 3. their mean;
# 4. the mean of samples 25 to 50, where most of the [T wave](../manual/glossary.md#p-wave-t-wave) lies.
#
# Each of these ranges includes both of its ends.


# %% tags=["task"]
def wave_sizes(leads, peaks):
    """An array of (4, leads), in mV."""
    return None  # your code here


lesson.check(wave_sizes)

# %% [markdown]
# We add the heart rate, and how much it changes from beat to beat.


# %%
def features_of(signal_mv):
    time_s = detect_beats(signal_mv[:, 1], 100)
    time_s = time_s if len(time_s) >= 4 else np.arange(1.0, 5.0)  # noise may give too few beats
    leads = np.asarray(yours.limb_leads(signal_mv[:, 0], signal_mv[:, 1]))
    sizes = yours.wave_sizes(leads, np.round(100 * time_s).astype(int))
    rr_s = np.median(np.diff(time_s))
    return [*np.ravel(sizes), 60 / rr_s, np.median(np.abs(np.diff(time_s, 2))) / rr_s]


# %% [markdown]
# ## From features to lists of findings
#
# **3. A model for each class.** `X` has a row of [features](../manual/glossary.md#feature) for each
# training recording, and `y` a column of True and False for each class. Scale both `X` and `X_new`
# with a `StandardScaler` that is fitted to `X`. For each class, fit a [logistic
# regression](../manual/glossary.md#logistic-regression), `LogisticRegression(C=0.3)`, and give its
# probability of True for each new row.
#
# A class with fewer than five True rows, or fewer than five False ones, gets no model. Its probability
# is always its share of True in `y`.


# %% tags=["task"]
def finding_chances(X, y, X_new):
    """An array of probabilities, (new rows, classes)."""
    return None  # your code here


lesson.check(finding_chances)

# %% [markdown]
# **4. The score, and its bootstrap.** `y` and `predicted` are tables of True and False, (recordings,
# classes), and column 0 is sinus rhythm. A recording's *credit* is the sum of `w[i, j]` over its true
# classes `i` and its predicted classes `j`, divided by the number of classes that are in at least one
# of the two lists. If either list is empty, the credit is 0.
#
# Each row of `times` is one [bootstrap](../manual/glossary.md#bootstrap) sample: it says how often each
# recording's credit counts in a total. For each row, return the [Challenge
# score](../manual/glossary.md#challenge-score),
#
# $$ \frac{T_\text{predicted} - T_\text{sinus}}{T_\text{perfect} - T_\text{sinus}}, $$
#
# or 0 if the denominator is 0. The three totals $T$ are those of the predictions, of sinus rhythm alone,
# and of perfect predictions. The function will be called hundreds of times, so avoid a loop over recordings.


# %% tags=["task"]
def challenge_draws(y, predicted, w, times):
    """An array with a score for each row of `times`, which is (bootstrap samples, recordings)."""
    return None  # your code here


lesson.check(challenge_draws)

# %% [markdown]
# **5. A threshold for each class.** A class is predicted if its probability is strictly above its
# threshold. The classes share one score, so we improve one threshold at a time, which is called
# *coordinate ascent*. Start with 0.2 for all. Go once through the classes in order, and for each,
# through the values of `grid` in order. Keep a value if it raises `score(y, predicted)`, for the whole
# table, more than `1e-9` above the best so far.


# %% tags=["task"]
def climb_thresholds(chances, y, grid, score):
    """An array with a threshold for each column of `chances`. `score` returns one number."""
    return None  # your code here


lesson.check(climb_thresholds)

# %%
w, GRID = weights(), np.array([0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7])


def score(y, predicted):
    return yours.challenge_draws(y, predicted, w, np.ones((1, len(y))))[0]


def tune(chances, y):
    return np.asarray(yours.climb_thresholds(chances, y, GRID, score))


def predict(X, y, X_new):
    return np.asarray(yours.finding_chances(X, y, X_new))


# %% [markdown]
# ## A colleague's analysis
#
# A colleague has put the parts together. Each person belongs to one `fold`, and fold 0 is the [test
# set](../manual/glossary.md#test-set). "No probability comes from a model that has seen that person,"
# they write, "so the score is fair."


# %%
def colleagues_lists(X, y, fold, predict, tune):
    """The predicted classes of the rows of fold 0."""
    chances = np.zeros(y.shape)
    for number in np.unique(fold):
        left_out = fold == number
        chances[left_out] = predict(X[~left_out], y[~left_out], X[left_out])
    thresholds = tune(chances, y)
    return chances[fold == 0] > thresholds


# %% [markdown]
# **6. The repair.** That function has a flaw. Find it, and write a sound version. Keep the method: the
# test set's probabilities come from one model of all the other folds, and the thresholds from one call
# of `tune`, on probabilities that were made by leaving out one fold at a time. There are at least three
# folds. Use the `predict` and `tune` that you are given.


# %% tags=["task"]
def repaired_lists(X, y, fold, predict, tune):
    """An array of True and False, (rows of fold 0, classes), with those rows in their order."""
    return None  # your code here


lesson.check(repaired_lists)

# %% [markdown]
# ## The test
#
# The test set is that of the lessons, from PTB-XL. Other people from there make up folds 1 to 4.

# %%
TASKS = ["limb_leads", "wave_sizes", "finding_chances"]
TASKS += ["challenge_draws", "climb_thresholds", "repaired_lists"]

# %%
if lesson.passed(*TASKS):
    train, _ = load_recordings(lesson.source, "ptb-xl", TWELVE_LEADS_QUICK["train"], 100, 1000)
    test, _ = load_recordings(lesson.source, "ptb-xl", TWELVE_LEADS_QUICK["fold10"], 100, 1000)
    everyone = train + test
    X, y = np.array([features_of(one) for one in everyone.array()]), everyone.labels
    fold = np.append(pd.factorize(train.people)[0] % 4 + 1, np.zeros(len(test), int))
    say(f"There are {len(train)} recordings for training, and {len(test)} for the test.")

# %% [markdown]
# Always predicting sinus rhythm scores 0, and predicting all 24 classes is a second trivial baseline.
# The book's own model is the network of the lessons. It sees all twelve leads, and has learned from
# about sixteen times as many recordings, so the contest is not even. We compare it with your model
# under the same rule, a threshold of 0.2.

# %%
if lesson.passed(*TASKS):
    from ecglib import load_network

    lists = {
        "all 24 classes": np.ones_like(test.labels),
        "yours at 0.2": predict(X[fold != 0], y[fold != 0], X[fold == 0]) > 0.2,
        "yours, repaired": np.asarray(yours.repaired_lists(X, y, fold, predict, tune), bool),
        "your colleague's": colleagues_lists(X, y, fold, predict, tune),
        "the book's at 0.2": load_network("twelve_lead.folds").predict_proba(test) > 0.2,
    }

# %%
from ecglib.evaluation.intervals import Estimate, observed_and_resampled


def estimate(values):
    return Estimate.from_draws(values[0], values[1:])


# %%
if lesson.passed(*TASKS):
    person, names = pd.factorize(test.people)
    times = observed_and_resampled(np.zeros(len(names)))[:, person]  # row 0 counts everyone once
    draws = {k: np.array(yours.challenge_draws(test.labels, v, w, times)) for k, v in lists.items()}
    table = pd.DataFrame({"Challenge score": {k: f"{estimate(v):.2f}" for k, v in draws.items()}})
    table["classes in a list"] = [each.sum(axis=1).mean().round(1) for each in lists.values()]
    show_table(table, "The test set, with 95% intervals over people.")

# %% [markdown]
# All were scored on the same people, so each difference gets a [paired
# interval](../manual/glossary.md#paired-interval).

# %%
if lesson.passed(*TASKS):
    pairs = [("yours, repaired", "all 24 classes"), ("yours, repaired", "yours at 0.2")]
    pairs += [("your colleague's", "yours, repaired"), ("the book's at 0.2", "yours at 0.2")]
    gaps = {f"{a} − {b}": estimate(draws[a] - draws[b]) for a, b in pairs}
    shown = pd.DataFrame({"difference": {name: f"{gap:+.3f}" for name, gap in gaps.items()}})
    show_table(shown, "Differences in the Challenge score.")
    over_trivial, by_tuning, by_flaw, by_network = gaps.values()
    lesson.expect(over_trivial.low > 0.1, "two leads do far better than the baseline")
    lesson.expect(by_tuning.low < 0 < by_tuning.high, "the test cannot tell your two rules apart")
    lesson.expect(by_flaw.low > 0, "your colleague's score is the higher one")
    lesson.expect(by_network.low < 0 < by_network.value, "the network leads, but not beyond chance")

# %% [markdown]
# Two leads do far better than the baseline. A test set this small cannot show whether the network does
# better still, which is no evidence that the chest leads are needless: the score is dominated by a few
# common classes. The figure shows which those are, and which classes your model never predicts.

# %%
if lesson.passed(*TASKS):
    tables = {"labelled": test.labels, "predicted": lists["yours, repaired"]}
    shares = {k: dict(zip(CLASSES, v.mean(axis=0), strict=True)) for k, v in tables.items()}
    figure = plots.by_class(shares, "share of test recordings")
    show(figure, "Your lists.")

# %% [markdown]
# ## In words
#
# What was your colleague's flaw, and by which two routes did it reach the result? What do the paired
# intervals let you say about a threshold for each class, and about the size of the flaw's effect?
# Finally, your four derived leads hold no new information. Why can their features still help a
# logistic regression? Answer in about six sentences, in the next cell.

# %% [markdown] tags=["words"]
# *Your answer.*

# %% [markdown]
# **Next:** try the book's models on [a recording of your own](../lessons/24_your_own_recording.ipynb).
