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
# # Lesson 24: Your own recording
#
# **What do the book's models say about *your* heart, and how far should you trust them?** A watch,
# a chest strap or a lab recorder can give you a file to try. In this lesson you check how a file
# was understood, summarise its beats, and read a model's card. It takes about 45 minutes, and runs
# on an example if you have no file.
#
# > **This is for learning, and is no medical device.** The models can miss an illness, or suggest
# > one that is not there. If you are worried about your heart, see a doctor.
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
data = "auto"  # "simulated" takes a made-up ECG as the example
seed = 0
path = ""  # your recording, such as "uploads/my_ecg.csv"; empty for the example
fs = None  # its sampling rate in Hz, if the file does not say
lead = None  # the name of a channel, if you want another than the default
kind = None  # "ecg", "rr" (intervals) or "beats" (their times), if the file leaves doubt
table_path = ""  # your table of features, for the last section

# %%
import re
import sys

import numpy as np
import pandas as pd

from ecglib.analyser.page import own
from ecglib.notebook import chosen_file, offer_upload, say, show, show_table, start_lesson
from ecglib.plots import simple

# %%
found = None  # forget the last recording
lesson = start_lesson("your_own_recording", "real" if chosen_file(path) else data, seed)
yours = lesson.yours
offer_upload()

# %% [markdown]
# Upload a file or set `path`, and then **run every cell again**. Each result below names its file.
# For a large file, such as a whole day, use `path`: the button may drop it. An upload goes no
# further than the machine that runs this notebook, but a saved notebook holds pictures of your ECG,
# so think before you share it.
#
# ## Reading the file
#
# The example is five minutes of record 208 of [MIT-BIH](../manual/references.md#data), which has
# many ventricular beats. The model for beats learned from this person, so the example flatters it.
# If a file is refused, `found` stays `None`, and the later cells show no findings.


# %%
def tell(*sentences):
    """Print the library's messages, with its options named as the settings above."""
    for sentence in sentences:
        print(re.sub(r"--(fs|lead|kind)\b", r"the setting `\1`", sentence))


# %%
from ecglib import EcgError, analyse, read_recording
from ecglib.analyser.example import example_file

found, file = None, chosen_file(path)
name = f"your file {file}" if file else "the example"
try:
    recording = read_recording(file or example_file(lesson.source), fs, lead, kind)
    found = analyse(recording)
    print(f"Reading {name}.")
    tell(*found.inferences, *found.warnings)
except (EcgError, TypeError):
    print(f"Cannot use {name}:", end=" ")
    tell(str(sys.exception()))

# %% [markdown]
# Read the notes first, since each is something that had to be inferred. [The
# manual](../manual/report.md) lists the kinds of file that can be read. The worst mistake is a
# wrong [sampling rate](02_sampling_and_filters.ipynb), because everything after it can still look
# plausible.
#
# **Your turn.** A file was recorded at `true_fs`, but read at `assumed_fs`. What heart rate will be
# reported?


# %% tags=["task"]
def reported_rate(true_bpm, true_fs, assumed_fs):
    """In beats a minute."""
    return None  # your code here


lesson.check(reported_rate)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def reported_rate(true_bpm, true_fs, assumed_fs):
    return true_bpm * assumed_fs / true_fs


lesson.check_solution(reported_rate)

# %%
if found and found.kind == "ecg":  # a list of intervals has no sampling rate
    print(f"At {found.fs:g} Hz, the heart rate of {name} is {found.mean_hr_bpm:.0f} a minute.")
    for assumed in (128, 250, 500):
        print(
            f"Read at {assumed} Hz, it would be {yours.reported_rate(found.mean_hr_bpm, found.fs, assumed):.0f}."
        )

# %% [markdown]
# ## What can be trusted?<span data-jupyter-id="what-can-be-trusted"></span>
#
# A real recording has stretches in which an electrode came loose, or the wearer moved. A detector
# will find "beats" in those too. So `analyse` first sets aside whatever is missing, flat, clipped
# or too noisy.

# %%
if found:
    print(f"In {name}, {found.usable_s:.0f} s of {found.duration_s:.0f} s are usable.")

# %%
if found and found.kind == "ecg":
    figure = own.marked(recording.signal_mv, recording.fs, found.time_s, found.classes)
    if not recording.calibrated:  # raw counts, whose size in mV nobody knows
        figure.axes[0].set_ylabel("amplitude (arbitrary units)")
    show(figure, f"Ten seconds of {name}.")

# %% [markdown]
# The letters are the model's [**AAMI classes**](../manual/glossary.md#aami-classes). S is a
# [**premature beat**](../manual/glossary.md#premature-beat) from above the ventricles, V is a beat
# that starts in the ventricles, and F is a fusion of a ventricular and a normal beat. N is any
# other beat, healthy or not, and `?` is one whose shape could not be judged. The letters can be
# wrong, so look before you go on. Is there one mark on every beat, and none between them? In the
# example's ten seconds, the cardiologists' annotations show several mistakes. Each V is really a
# fusion beat, and so are two of the beats marked N. The `?` is noise, and the S after it is a
# normal beat.
#
# A [**Holter**](../manual/glossary.md#holter-monitor) report counts ventricular beats by how they
# group: single beats, *couplets* of two, and *runs* of three or more. Runs matter most to a doctor.
#
# **Your turn.** Count the three kinds of group. `rr_s[i]` is the interval from beat `i` to beat
# `i + 1`, and is NaN if a fault lies between them. A group ends at a beat that is not V, at a NaN, or
# at the end of the recording.


# %% tags=["task"]
def ventricular_groups(is_v, rr_s):
    """The counts (singles, couplets, runs). `is_v` has True or False for each beat."""
    return None  # your code here


lesson.check(ventricular_groups)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def ventricular_groups(is_v, rr_s):
    lengths = []
    for beat in np.flatnonzero(is_v):
        if beat > 0 and is_v[beat - 1] and not np.isnan(rr_s[beat - 1]):
            lengths[-1] += 1
        else:
            lengths.append(1)
    return lengths.count(1), lengths.count(2), sum(length >= 3 for length in lengths)


lesson.check_solution(ventricular_groups)

# %%
if found and found.beat_classes:
    singles, couplets, runs = yours.ventricular_groups(found.classes == "V", found.rr_s)
    print(f"Groups of V beats in {name}, by the model's letters:")
    print(f"  single beats: {singles:.0f}, couplets: {couplets:.0f}, runs: {runs:.0f}")
    lesson.expect(file or couplets > 0, "the example has couplets")

# %% [markdown]
# ## Heart rate and variability

# %%
if found:
    figure = own.intervals(found.time_s[1:], found.rr_s)
    show(figure, f"The RR intervals of {name}.")

# %% [markdown]
# A triangle on the left marks an interval that is off the scale. The check for faults does not
# catch everything, and a very long interval may hold a beat that was missed.
#
# On the right is a [**Poincaré plot**](../manual/glossary.md#poincaré-plot), of each interval
# against the next. A steady rhythm makes one slim cloud along the diagonal. Premature beats add
# arms or islands beside it, and fibrillation spreads into a fan.
#
# You met [a trap](09_heart_failure_rr_better.ipynb) in
# [**RMSSD**](../manual/glossary.md#sdnn-rmssd): a few premature or missed beats swamp it. So
# `analyse` keeps only the intervals between two N beats, and drops any that is still far too early
# or late for this person's rhythm. The fewer that remain, the less the result means.

# %%
if found and found.hrv:
    print(f"RMSSD in {name} is {found.hrv.rmssd_ms:.0f} ms.")
    print(f"It rests on {found.hrv.steady_share:.0%} of the intervals.")
elif found:
    print(f"There are too few steady intervals in {name} to measure its variability.")

# %% [markdown]
# ## Asking the models
#
# The reports left their models in the package. Each is run only if your file is the kind of input
# that it needs. The example is too short for the forecast and for heart failure, and has only one
# lead. Pauses and runs of fast beats need no model, since they are measured.

# %%
if found:
    print(f"Findings in {name}:", *own.in_words(found), sep="\n  ")
if found and (twelve := found.twelve_lead):
    print("  PR interval:", f"{twelve.pr_ms:.0f} ms" if twelve.pr_ms else "no steady P wave")
    print(f"  QRS: {twelve.qrs_ms:.0f} ms, corrected QT: {twelve.qtc_ms:.0f} ms")
    print(f"  Axis: {twelve.axis_degrees:.0f}°")

# %% [markdown]
# The rhythm model judges about 30 s at a time. A short episode of [**atrial
# fibrillation**](../manual/glossary.md#af) hardly moves its mean probability, so look at each
# window too.

# %%
if found and found.af_windows:
    minutes = [window.start_s / 60 for window in found.af_windows]
    chances = {"atrial fibrillation": [window.probability for window in found.af_windows]}
    figure = simple.lines(
        minutes, chances, "start of the window (minutes)", "probability", ylim=(-0.03, 1.03)
    )
    show(figure, f"Each window of {name}.")

# %% [markdown]
# An answer means little without its [**model card**](../manual/glossary.md#model-card), which says
# whom the model learned from, what it needs, and how well it did on new people. Here is the rhythm
# model's. It learned from the recordings of a contest that [lesson 26](26_hand_held_project.ipynb)
# describes. The share that it *found* is its sensitivity, and the share that it *cleared* is its
# specificity.

# %%
from ecglib.analyser.models.cards import card

about = card("rhythm")
say("> **{title}.** Trained on {people}. Input: {input}. {score} {devices}".format(**about))

# %% [markdown]
# Two things stand between those scores and you. The first is
# [**prevalence**](../manual/glossary.md#prevalence). Fibrillation is rare in young people without
# symptoms, so among them [most alarms are false positives](04_scores_and_thresholds.ipynb), even
# from a model with a high specificity. The second is [**distribution
# shift**](../manual/glossary.md#distribution-shift). None of the models has been scored on a watch
# or a chest strap, and you have seen what [another recorder](15_harper_test.ipynb) can do.
#
# The command `ecgbook report my_ecg.csv` analyses a file in the same way, and writes one page with
# every event and every card. It also takes [a folder](../manual/report.md#many-files).
#
# ## Audit a table of your own
#
# Perhaps you have gone further, and trained a classifier on your own recordings. Save its features
# as a CSV file with a row for each window, a column `person`, a column `label`, and a column for
# each feature. Then set `table_path`.
#
# Until then we use **made-up numbers**, in which each person has a style of their own, and the
# label is the toss of a coin. There is nothing to learn.

# %%
from sklearn.ensemble import RandomForestClassifier

from ecglib import leakage_audit
from ecglib.analyser.example import made_up_table


# %%
def audit_of(table):
    X = table.drop(columns=["person", "label"])
    forest = RandomForestClassifier(30, random_state=seed)
    return leakage_audit(forest, X, table["label"], table["person"])


# %%
try:
    audit = audit_of(pd.read_csv(table_path) if table_path else made_up_table(seed))
except (EcgError, OSError, KeyError, TypeError, ValueError):
    print(f"Cannot audit {table_path}: {sys.exception()}")
else:
    show_table(audit.table(), f"Balanced accuracy, on {table_path or 'made-up numbers'}.")
    leak = audit.estimates["random_split"].value - audit.estimates["by_person"].value
    lesson.expect(table_path or leak > 0.15, "the random split scores far higher", always=True)

# %% [markdown]
# Report the score **by person**. If the random split is far above it, your model is probably
# [recognising people](05_testing_on_new_people.ipynb). If the random split stays high after the
# labels are shuffled among the people, then recognising people is enough to earn that score.

# %% [markdown]
# ## Quiz

# %% tags=["quiz"]
lesson.quiz()

# %% [markdown]
# The last cell hands a few numbers to the book's own tests. In JupyterLab it does nothing.

# %%
lesson.expect(file or found, "the example can be read", always=True)
if found:
    metrics = {"beats": found.beats, "mean_hr_bpm": found.mean_hr_bpm, "usable_s": found.usable_s}
    if found.beat_classes and found.af_windows:
        metrics["ventricular_beats"] = found.beat_classes["V"]
        metrics["af_probability"] = found.af_probability
    lesson.finish(metrics)

# %% [markdown]
# **Next:** see [the five papers side by side](../reports/comparison.ipynb), and then [move a model
# to a new device](25_hand_held_threshold.ipynb).
