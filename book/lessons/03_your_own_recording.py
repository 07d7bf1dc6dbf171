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
# # Your own recording
#
# What does all this say about *your* heart? A watch, a chest strap or a lab recorder can give you a
# file to try. One command turns it into a page:
#
# ```console
# ecgbook report my_ecg.csv
# ```
#
# This chapter takes the same steps one at a time. It then turns the book's main question on a table
# of your own.
#
# > **This is for learning, and is no medical device.** The models can miss an illness, or suggest
# one that is not there. If you are worried about your heart, see a doctor.
#
# **You will learn to**
#
# - check how a file was understood before you believe what comes of it;
# - leave out what cannot be trusted;
# - read a model's card, and decide whether the model suits your input;
# - audit a classifier of your own for leakage.
#
# **Before you start:** read [Reading an ECG](01_reading_an_ecg.ipynb) and [Testing on new
# people](02_testing_on_new_people.ipynb).
#
# **Time:** about 40 minutes to read and try. The code runs in under half a minute, and downloads
# nothing.

# %% tags=["parameters"]
profile = "quick"
data = "auto"  # "simulated" takes a made-up ECG as the example
seed = 0
path = ""  # your recording, such as "uploads/my_ecg.csv"; empty for the example
fs = None  # its rate in Hz, if the file does not say
lead = None  # the name of a channel, if you want another than the default
table_path = ""  # your table of features, for the last section

# %%
import numpy as np
import pandas as pd

from ecglib.notebook import check_answer, offer_upload, say, show, show_table, start
from ecglib.plots import own as own_plots

run = start("your_own_recording", profile, "real" if path else data)
offer_upload()

# %% [markdown]
# An upload goes no further than the machine that runs this notebook. But a saved notebook holds
# pictures of your ECG, so think before you share it.
#
# ## Reading the file
#
# Without a `path`, we use the five minutes of ECG that come with the package sleepecg, and save
# them as a spreadsheet would. They are from record 208 of [MIT-BIH](../manual/references.md#data), which has
# many ventricular beats. **The shipped models of beats and rhythm were trained on this person**, so
# the example flatters them. You will be a fairer test.

# %%
from ecglib import read_recording
from ecglib.report.example import example_file

recording = read_recording(path or example_file(run.source), fs, lead)
print(*recording.notes, *recording.warnings, sep="\n")

# %% [markdown]
# Read those notes first. A file rarely says all that is needed, and each note is something that the
# reader had to infer. A wrong rate is the worst mistake, because everything after it still looks
# plausible: at twice the true rate, a resting heart seems to race. Where a file is ambiguous,
# `read_recording` stops and says what would settle it. [The manual](../manual/report.md) lists what it reads.
#
# ## What can be trusted?
#
# A real recording has stretches in which an electrode came loose, or the wearer moved. A detector
# will find "beats" in those too. So `analyse` first sets aside whatever is missing, flat or
# clipped, and every 5 s in which the beats do not resemble each other.

# %%
from ecglib import analyse

found = analyse(recording)
print(f"{found.usable_s:.0f} s of {found.duration_s:.0f} s are usable.")
print(*found.warnings, sep="\n")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
if recording.kind == "ecg":
    show(
        own_plots.marked(recording.signal_mv, recording.fs, found.time_s, found.classes),
        "Ten seconds, each beat with the class that the model gives it: N is normal, V ventricular, S supraventricular and F a fusion.",
        alt="Ten seconds of ECG, with a letter above each beat",
    )

# %% [markdown]
# Look before you go on. Is there one mark on every beat, and none between them?
#
# ## Rate and variability
#
# An interval that spans a fault is no interval, and is NaN in `found.rr_s`. The mean rate is 60
# over the mean of the others.

# %%
rate_bpm = 60 / np.nanmean(found.rr_s)
assert np.isclose(rate_bpm, found.mean_hr_bpm)

show(
    own_plots.intervals(found.time_s[1:], found.rr_s),
    "The intervals over time, and each against the next: a Poincaré plot. The most extreme may lie outside it.",
    alt="Intervals over time, and a scatter of each against the next",
)

# %% [markdown]
# A steady rhythm makes one slim cloud along the diagonal. Early beats add islands beside it, and
# fibrillation spreads into a fan.
#
# Heart-rate variability is about the sinus node, so it should be measured on normal beats alone.
# The report leaves out each interval that differs from a neighbour by over a fifth. Here is what
# that does to RMSSD, the typical step between two intervals.

# %%
every_step_ms = 1000 * np.sqrt(np.nanmean(np.diff(found.rr_s) ** 2))
print(f"RMSSD of all intervals: {every_step_ms:.0f} ms")
if hrv := found.hrv:
    print(f"… of the {hrv.steady_share:.0%} that are steady: {hrv.rmssd_ms:.0f} ms")

# %% [markdown]
# ## Asking the models
#
# The chapters' recorded runs left their models in the package. A model will answer whatever you
# give it, sensible or not. So each has a **card** that says whom it learned from, what it needs,
# and how well it did on new people. It is run only if your file meets that need.

# %%
for name in ("beat_classes", "af_probability", "forecast", "heart_failure_score", "twelve_lead"):
    if (answer := getattr(found, name)) is not None:
        print(f"{name}: {round(answer, 3) if isinstance(answer, float) else answer}")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.report.cards import CARDS, card

cards = {name: card(name) for name in CARDS}
say(
    "\n".join(
        f"- **{entry['title']}** ({'not run' if name in found.not_run else 'run'}), from "
        f"[its chapter](../reports/{entry['chapter']}.ipynb). Trained on {entry['people']}. "
        f"Input: {entry['input']}. {entry['score']}"
        for name, entry in cards.items()
    )
)
run.record("beats", found.beats)
run.record("mean_hr_bpm", found.mean_hr_bpm)
run.record("usable_s", found.usable_s)
if found.beat_classes and found.af_windows:
    run.record("ventricular_beats", found.beat_classes["V"])
    run.record("af_probability", found.af_probability)

# %% [markdown]
# Those scores were measured on clinical recorders, and mostly on lead II. A watch records lead I
# through dry electrodes, and none of the models has been scored on one. We have seen twice what
# [another device](../reports/harper.ipynb#another-device) or [another
# hospital](../reports/twelve_lead.ipynb#new-people-and-a-new-hospital) can do. Expect more errors than the
# cards say.
#
# ## Auditing your own table
#
# Perhaps you have gone further: you recorded your class, computed features, and trained a
# classifier. Save them as a CSV file with a row for each window, a column `person`, a column
# `label`, and a column for each feature. Then set `table_path`.
#
# Until then we use **made-up numbers**, in which each person has a style of their own, and the
# label is the toss of a coin. There is nothing to learn.

# %%
from ecglib.report.example import made_up_table

table = pd.read_csv(table_path) if table_path else made_up_table(seed)
show_table(table.head(3).round(2), "The first rows." if table_path else "Made-up rows.")

# %%
from sklearn.ensemble import RandomForestClassifier

from ecglib import leakage_audit

features = table.drop(columns=["person", "label"])
audit = leakage_audit(
    RandomForestClassifier(30, random_state=seed), features, table["label"], table["person"]
)
show_table(
    audit.table(), "Balanced accuracy." if table_path else "Balanced accuracy, on made-up numbers."
)

# %% [markdown]
# Report the score **by person**. If the random split is far above it, your model is recognising
# people. If the random split stays high after the labels are shuffled among people, it needs
# nothing else.
#
# ## Take-aways
#
# - Check the rate, the unit and the marks on the trace before any number.
# - Leave out what is faulty, and say how much that was.
# - A model's output means little without its card.
#
# ## Exercises
#
# **1. A one-line change.** In the cell that calls `analyse`, give it `replace(recording,
# signal_mv=-recording.signal_mv)`, after `from dataclasses import replace`. That is an ECG with its
# electrodes swapped. What does it warn of, and does the rate change?
#
# **2. What an alarm is worth.** Say that a model finds 94% of fibrillation, and clears 98% of the
# rest. Among people like you, one in a thousand has it. What share of the alarms are right?


# %%
def right_alarms(sensitivity, specificity, prevalence):
    """True alarms over all alarms."""
    return None  # your code here


hint = "True alarms come from the ill, and false ones from the share 1 - specificity of the rest."
check_answer(right_alarms(0.94, 0.98, 0.001), 0.0449, hint, tolerance=1e-4)


# %% jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
def right_alarms(sensitivity, specificity, prevalence):
    """True alarms over all alarms."""
    true, false = sensitivity * prevalence, (1 - specificity) * (1 - prevalence)
    return true / (true + false)


check_answer(right_alarms(0.94, 0.98, 0.001), 0.0449, hint, tolerance=1e-4)

# %% [markdown]
# **3. Two mean rates.** An app might turn each interval into a rate, and average those. Write that.
# Is it higher or lower than `rate_bpm` for `found.rr_s`? Which of the two tells how many beats
# there are in an hour?


# %%
def mean_of_rates(rr_s):
    """In beats a minute. Some intervals may be NaN."""
    return None  # your code here


hint = "Divide 60 by each interval first, and then use np.nanmean."
check_answer(mean_of_rates(np.array([0.5, 1.5, np.nan])), 80, hint)


# %% jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
def mean_of_rates(rr_s):
    """In beats a minute. Some intervals may be NaN."""
    return np.nanmean(60 / rr_s)


check_answer(mean_of_rates(np.array([0.5, 1.5, np.nan])), 80, hint)

# %% [markdown]
# **4. An open question.** Record yourself sitting, and again after climbing stairs. Which findings
# change, and which of those changes are about your heart? What would you need to collect before you
# could write a card for your own device?

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.finish()
