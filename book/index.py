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
# # ECG classification, tested on new people
#
# ![Five seconds of an ECG: four narrow normal beats, and one wide beat that comes early](_static/ecg.png)
#
# This book teaches you to classify the electrocardiogram (ECG) with Python, and to tell a real result
# from one that is too good. You rebuild five research papers on real recordings. You need no cardiology.
#
# - **To learn,** [start with lesson 1](lessons/01_reading_an_ecg.ipynb). There are 26, and your own
#   code runs in each.
# - **To teach,** take [a plan for a course](manual/teachers.md), with seven assignments that mark
#   themselves.
# - **To check a paper,** read [the verdict on each claim](reports/comparison.ipynb#a-verdict-on-each-claim),
#   or [add a paper of your own](manual/own_paper.md).
#
# ## What we found
#
# We ran one paper as printed, and got its number. The other four we could run only in part, and our
# scores match only some of theirs. Three of our five rebuilds score far lower when the people in the
# test are new to the model. Models that measure what a doctor would measure often do better on new
# people, but not always.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.notebook import show, use_style
from ecglib.plots import summary
from ecglib.runner.claims import findings
from ecglib.runner.project import find_project

use_style()
found = findings(find_project().results)
caption = (
    "Each verdict says how near our run was to the printed one, and what came out. A line that is "
    "“as printed” comes from a longer run, with all the paper's settings."
)
show(summary.tracks(found), caption, summary.in_words(found), recorded=True)

# %% [markdown]
# The five tasks differ, so one paper cannot be ranked against another. [The
# comparison](reports/comparison.ipynb) explains each line, with its caveats, and sets our own models
# against the papers'.
#
# ## The lessons
#
# Begin with six foundations: [reading an ECG](lessons/01_reading_an_ecg.ipynb), [sampling and
# filters](lessons/02_sampling_and_filters.ipynb), [spectra](lessons/03_spectra.ipynb), [scores and
# thresholds](lessons/04_scores_and_thresholds.ipynb), [testing on new
# people](lessons/05_testing_on_new_people.ipynb), and [training a
# network](lessons/06_training_a_network.ipynb). Of each paper we then ask three questions. Can we get
# its number? Does that hold for a person whom the model has never seen? What does better? Each has
# three lessons, an assignment, and a report for those who want to judge the replication.
#
# | Report | The method | The test | Doing better |
# |---|---|---|---|
# | [Botros et al.](reports/heart_failure_rr.ipynb) | [From a day of beats to a network](lessons/07_heart_failure_rr_method.ipynb) | [Two leaks](lessons/08_heart_failure_rr_test.ipynb) | [Variability by hand](lessons/09_heart_failure_rr_better.ipynb) |
# | [Belguermi et al.](reports/beats_stockwell.ipynb) | [The Stockwell transform](lessons/10_beats_stockwell_method.ipynb) | [A window that knows the answer](lessons/11_beats_stockwell_test.ipynb) | [A beat against its own rhythm](lessons/12_beats_stockwell_better.ipynb) |
# | [Rosa et al.](reports/harper.ipynb) | [Four ways to describe 25 s](lessons/14_harper_method.ipynb) | [The disease, or the recorder?](lessons/15_harper_test.ipynb) | [Surviving noise](lessons/16_harper_better.ipynb) |
# | [Abdou et al.](reports/rhythm_emd.ipynb) | [Sifting, beats and neurons](lessons/17_rhythm_emd_method.ipynb) | [Fifteen cases](lessons/18_rhythm_emd_test.ipynb) | [The same as last minute](lessons/19_rhythm_emd_better.ipynb) |
# | [Sallem et al.](reports/twelve_lead.ipynb) | [Many labels, and their score](lessons/20_twelve_lead_method.ipynb) | [A new hospital](lessons/21_twelve_lead_test.ipynb) | [Measure as a cardiologist does](lessons/22_twelve_lead_better.ipynb) |
#
# Two more lessons ask [what a network sees](lessons/13_what_a_network_sees.ipynb), and [whether its
# errors differ by age and sex](lessons/23_errors_by_age_and_sex.ipynb).
# Another takes [a recording of your own](lessons/24_your_own_recording.ipynb), and [Head to
# head](reports/head_to_head.ipynb) sets the five papers' representations one task. The book ends
# with a project on [a hand-held recorder](reports/hand_held.ipynb): you [move a model to the new
# device](lessons/25_hand_held_threshold.ipynb), and [build your
# own](lessons/26_hand_held_project.ipynb).
#
# The sliders and the quizzes work on this site. To do the tasks, which mark themselves, [open the
# lessons in JupyterLab](manual/install.md).
#
# The seven assignments leave the working parts of a method for you to write, beginning with [a beat
# detector](assignments/detector_assignment.ipynb).
#
# Short of time? [The checklist](reports/checklist.md) is the book on one page.
#
# Rebuilding a paper is possible only because its authors described their work, and because others
# shared their [recordings](manual/references.md#data). Where our result differs from a paper's,
# that is a finding about a method, and our guess at the cause is called a guess.
#
# The ECG at the top is from record 119 of the MIT-BIH Arrhythmia Database. The book is for learning:
# nothing in it is a medical device or medical advice.
