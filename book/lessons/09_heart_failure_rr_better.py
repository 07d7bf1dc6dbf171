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
# # Lesson 9: Heart-rate variability by hand
#
# **Who is ill, if we keep what the network's input threw away?** In this lesson you write classic
# measures of a rhythm, meet a trap that turns one of them upside down, and use them to score new
# people. It takes about 35 minutes.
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
import pandas as pd

from ecglib.data.cohorts import CHF2DB, NSR2DB
from ecglib.notebook import explore, say, show, start_lesson
from ecglib.papers.botros import segments
from ecglib.plots import rr_intervals, scores, simple

lesson = start_lesson("heart_failure_rr_better", data, seed)
yours = lesson.yours

# %% [markdown]
# Class I had only four people, too few to learn a grade from. So we return to [the question that
# you asked your network](07_heart_failure_rr_method.ipynb), about the same 32 people: heart
# failure, or not?

# %%
everyone = lesson.source.beats("nsr2db", NSR2DB[:16]) + lesson.source.beats("chf2db", CHF2DB[:16])
ill = np.array([beats.diagnosis != "normal" for beats in everyone])
groups = np.where(ill, "patients", "healthy")

# %% [markdown]
# ## Two measures
#
# [**Heart-rate variability**](../manual/glossary.md#hrv) (HRV) is how much the time between beats
# varies. [Lesson 3](03_spectra.ipynb) measured it in a spectrum, as [LF and HF
# power](../manual/glossary.md#lf-hf). The *time-domain* measures need no spectrum, and [two of
# them](../manual/glossary.md#sdnn-rmssd) are in every textbook.
#
# - **SDNN** is the standard deviation of the intervals. It takes in slow and fast changes alike.
# - **RMSSD** is the typical step from one interval to the next. Like HF power, it measures fast
#   changes, such as those that come with breathing.
#
# **Your turn.** RMSSD is short for the *root* of the *mean* of the *squared successive
# differences*. Write it for an array of intervals.


# %% tags=["task"]
def rmssd(rr_ms):
    """The root mean square of the steps between neighbours, in ms."""
    return None  # your code here


lesson.check(rmssd)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def rmssd(rr_ms):
    return np.sqrt(np.mean(np.diff(rr_ms) ** 2))


lesson.check_solution(rmssd)

# %% [markdown]
# The rhythm of a failing heart varies less, so we expect the patients to have the lower values. Let
# us try it on everyone's intervals, leaving out only those of two seconds or more, which are mostly
# gaps in the recording.

# %%
uncleaned = [beats.rr_ms[beats.rr_ms < 2000] for beats in everyone]
raw = {"standard deviation (ms)": np.array([rr.std(ddof=1) for rr in uncleaned])}
raw["RMSSD (ms)"] = np.array([yours.rmssd(rr) for rr in uncleaned])
figure = scores.by_group(raw, groups, ["healthy", "patients"])
show(figure, "Uncleaned intervals. A dot is a person, and a bar the median.")

# %% [markdown]
# The standard deviation behaves as expected. But by RMSSD, many patients vary *more* than the
# healthy do. What has gone wrong?

# %% [markdown]
# ## The trap
#
# When a number surprises you, look at the data behind it. Here are 150 intervals of the patient
# with the highest RMSSD.

# %%
highest = everyone[np.argmax(raw["RMSSD (ms)"] * ill)]
two = {"a healthy person": everyone[0].rr_ms[9000:9150], "the patient": highest.rr_ms[9000:9150]}
figure = rr_intervals.series(two)
show(figure, "150 intervals of each.")

# %% [markdown]
# Each zigzag is a [premature beat](../manual/glossary.md#premature-beat): a short interval, and
# then a pause. HRV is meant to describe the heart's own pacemaker, the [sinus
# node](../manual/glossary.md#sinus-node), and these [ectopic](../manual/glossary.md#ectopic-beat)
# beats do not come from there. Since RMSSD squares each step, a few of them swamp it. Try how few
# it takes.


# %%
def draw_premature(premature_beats=3):
    rr_ms = 800 + np.random.default_rng(seed).normal(0, 10, 300)  # a made-up, steady rhythm
    for place in range(10, 10 + 25 * premature_beats, 25):
        rr_ms[place : place + 2] += [-300, 300]
    figure = rr_intervals.series(
        {f"made-up intervals: RMSSD is {yours.rmssd(rr_ms):.0f} ms": rr_ms}
    )
    show(figure, f"With {premature_beats} premature beats.")


explore(draw_premature, premature_beats=(0, 10, 1))

# %% [markdown]
# So HRV is measured on [NN intervals](../manual/glossary.md#nn-interval) alone, which is what the
# NN in SDNN stands for. For RMSSD, it is not quite enough to delete the other intervals. That would
# join two that were never neighbours, and count the step between them.
#
# **Your turn.** Compute RMSSD from only those steps whose *two* intervals are both NN intervals.
# `is_nn` holds True or False for each interval, and there is always at least one such step.


# %% tags=["task"]
def rmssd_of_nn(rr_ms, is_nn):
    """RMSSD in ms, over the pairs of neighbours that are both NN intervals."""
    return None  # your code here


lesson.check(rmssd_of_nn)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def rmssd_of_nn(rr_ms, is_nn):
    both = is_nn[:-1] & is_nn[1:]
    steps = np.diff(rr_ms)[both]
    return np.sqrt(np.mean(steps**2))


lesson.check_solution(rmssd_of_nn)

# %% [markdown]
# We mark the NN intervals by the three rules of lesson 7. The paper throws the ectopic beats away,
# but we count them, since a damaged heart tends to have many. We add the heart rate as well.


# %%
def nn_mask(beats):
    keep = segments.annotation_filter(beats.symbols) & segments.square_filter(beats.rr_ms)
    return keep & segments.quotient_filter(beats.rr_ms)  # the rule about jumps


# %%
def describe(beats):
    is_nn = nn_mask(beats)
    return {
        "SDNN (ms)": beats.rr_ms[is_nn].std(ddof=1),
        "RMSSD (ms)": yours.rmssd_of_nn(beats.rr_ms, is_nn),
        "heart rate (bpm)": 60_000 / beats.rr_ms[is_nn].mean(),
        "ectopic beats (%)": 100 * np.mean(beats.symbols != "N"),
    }


# %%
table = pd.DataFrame([describe(beats) for beats in everyone])
figure = scores.by_group(dict(table), groups, ["healthy", "patients"])
show(figure, "Four measures of each day; bpm is beats per minute.")

# %%
from ecglib import hrv_features

nn_ms = segments.normal_intervals(everyone[0])[:500]
ours, library = yours.rmssd(nn_ms), np.ravel(hrv_features(nn_ms)["rmssd"])[0]
say(
    f"For 500 NN intervals, `rmssd` gives {ours:.1f} ms, and the library's `hrv_features` {library:.1f}."
)
lesson.expect(abs(ours - library) < 0.01, "the library's RMSSD is the same", always=True)

# %% [markdown]
# ## Where does SDNN come from?
#
# SDNN separates the groups well. Is that the work of slow changes, such as that from waking to
# sleep? [**SDANN**](../manual/glossary.md#sdann) keeps only those. It is the standard deviation of
# the *averages* of the NN intervals in each five minutes.
#
# **Your turn.** Write it. `time_s` gives each interval's time in seconds. The windows run from 0 to
# just under 300 s, from 300 to just under 600 s, and so on. Take the mean of `nn_ms` in each
# window, and skip any window that is empty. Return the standard deviation of those means, with
# `ddof=1`.


# %% tags=["task"]
def sdann(time_s, nn_ms):
    """SDANN in ms. The two arrays are equally long, and at least two windows hold an interval."""
    return None  # your code here


lesson.check(sdann)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def sdann(time_s, nn_ms):
    windows = time_s // 300
    means = [nn_ms[windows == window].mean() for window in np.unique(windows)]
    return np.std(means, ddof=1)


lesson.check_solution(sdann)

# %%
slow = np.array([yours.sdann(b.time_s[1:][nn_mask(b)], b.rr_ms[nn_mask(b)]) for b in everyone])
figure = simple.dots(table["SDNN (ms)"], slow, groups, "SDNN (ms)", "SDANN (ms)")
show(figure, "A dot is a person.")
share = np.median(slow / table["SDNN (ms)"])
say(f"In the median person, SDANN is {share:.0%} of SDNN.")
lesson.expect(share > 0.8, "slow changes make up most of SDNN")

# %% [markdown]
# So a day's SDNN mostly measures changes that are slower than five minutes. No method that looks at
# 100 beats can see those. For the same reason, the SDNN of a short recording cannot be compared
# with that of a day.

# %% [markdown]
# ## How well does a measure separate the groups?
#
# The [AUC](../manual/glossary.md#auc) of [lesson 4](04_scores_and_thresholds.ipynb) needs no
# threshold. Here it is the chance that a patient has a higher value than a healthy person. So 1
# means that patients are always higher, and 0 that they are always lower.

# %%
from ecglib import auc_gain, person_auc

measures = dict(table) | {"SDANN (ms)": slow, "RMSSD, uncleaned": raw["RMSSD (ms)"]}
aucs = {name: person_auc(ill, values) for name, values in measures.items()}
figure = scores.estimates(aucs, "AUC", chance=0.5)
show(figure, "AUCs with 95% intervals. Far from 0.5, on either side, is useful.")

# %%
change = auc_gain(ill, table["RMSSD (ms)"], raw["RMSSD (ms)"])
say(f"Cleaning changes the AUC of RMSSD by {change:+.2f}.")
turned = aucs["RMSSD (ms)"].value < 0.5 < aucs["RMSSD, uncleaned"].value
lesson.expect(turned, "cleaning turns RMSSD round")

# %% [markdown]
# The brackets hold a 95% [paired interval](../manual/glossary.md#paired-interval). Cleaning has
# moved RMSSD to the other side of 0.5, where we expected it. SDNN and SDANN lie furthest from 0.5,
# but with so few people the ranking of the measures is uncertain.

# %% [markdown]
# ## Four measures together
#
# A [**logistic regression**](../manual/glossary.md#logistic-regression) weighs the four measures of
# `table`, and turns their sum into a probability. Each row is one person, so in
# [cross-validation](../manual/glossary.md#cross-validation) each person is scored by a model that
# has not seen them.

# %%
from ecglib import out_of_fold, person_folds
from ecglib.models.linear import logistic

folds = person_folds(ill, np.arange(len(ill)), 4, seed)
probabilities = out_of_fold(logistic(C=1), table.to_numpy(), ill, folds).probabilities[:, 1]

# %%
together, gain = person_auc(ill, probabilities), auc_gain(ill, probabilities, -table["SDNN (ms)"])
say(f"The AUC on new people is **{together:.2f}**. Its gain over low SDNN alone is {gain:+.3f}.")
lesson.expect(together.value > 0.85 and gain.low <= 0, "the model does well, and SDNN as well")

# %% [markdown]
# Four numbers that a doctor can read separate these people well. But this test cannot show that the
# four do better than SDNN alone.
#
# Do not set that AUC beside your network's score. The network judged a minute and a half, and was
# scored by balanced accuracy. This model judges a whole day. [The
# report](../reports/heart_failure_rr.ipynb#the-papers-network-on-the-same-task) compares such
# measures with the paper's network on the same stretches, people and score, and says where that
# comparison favours us.
#
# Two doubts remain. Most of our patients are in class III, and such ill people are easy to tell
# from healthy ones. A clinic has the harder task of telling heart failure from other causes of
# breathlessness. Also, all our patients come from one database, and all our healthy people from
# another. [A later lesson](15_harper_test.ipynb) shows what that can hide.

# %% [markdown]
# ## Quiz

# %% tags=["quiz"]
lesson.quiz()

# %% [markdown]
# To practise, do [this chapter's assignment](../assignments/heart_failure_rr_assignment.ipynb).
#
# **Next:** the second paper looks at the shape of a beat, and [turns it into an
# image](10_beats_stockwell_method.ipynb).
