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
# Papers on classifying heart signals often report scores near perfection. This book rebuilds such
# papers from public data, in code that you can run and change, and asks three questions of each:
#
# 1. **Can we get its number?**
# 2. **Does that hold for a person the model has never seen?**
# 3. **What does better?**
#
# You need Python and NumPy, and no cardiology.
#
# ## Where to start
#
# | Chapter | What you learn |
# |---|---|
# | [Reading an ECG](reading_an_ecg.ipynb) | waves, leads, sampling, noise, annotations and RR intervals |
# | [Testing on new people](testing_on_new_people.ipynb) | how a score becomes too good, and how to repair it |
# | [Heart failure from RR intervals](heart_failure_rr.ipynb) | a paper rebuilt: filters, wavelets, a convolutional network and heart-rate variability |
# | [Heartbeats as time-frequency images](beats_stockwell.ipynb) | the Stockwell transform, a network for images, and how a label can leak into one |
# | [Heart failure from seconds of one lead](harper.ipynb) | four families of features, and a model that knows the recorder better than the disease |
# | [Rhythms, by rules and by learning](rhythm_emd.ipynb) | empirical mode decomposition, beat detection, forecasts, and what fifteen cases can show |
#
# Each chapter is a notebook. In JupyterLab, press Shift+Enter to run a cell, move the sliders, and
# fill the gaps in the exercises, which mark themselves. Cells that only fill a table, and the
# solutions, are folded: run them like any other, and click one to read it.
#
# ## What we found
#
# These figures are from the recorded reference runs, on real data. A score of 1 is perfect, and
# brackets hold 95% intervals. The four tasks differ, so their scores cannot be ranked against each
# other. The chapters explain each measure.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
import pandas as pd

from ecglib.data.papers import paper_figures
from ecglib.runner.chapter import recorded
from ecglib.runner.page import show_table


def findings(chapter, rows, caption):
    ours, paper = recorded(chapter), paper_figures(chapter)["metrics"]
    cells = {
        title: (
            measure,
            f"{paper[name]['value']:.3f}" if name in paper else "–",
            f"{ours[name]:.3f}",
        )
        for title, (measure, name) in rows.items()
    }
    show_table(pd.DataFrame(cells, index=["measure", "the paper", "our run"]).T, caption)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
findings(
    "heart_failure_rr",
    {
        "grading: the paper's protocol, one fold": (
            "balanced accuracy",
            "paper_protocol.sensitivity",
        ),
        "grading: its network, new people": ("balanced accuracy", "by_person.sensitivity"),
        "detecting: ours, new people, 500 beats": ("balanced accuracy", "best.accuracy_500"),
        "detecting: ours, new people, a day": ("AUC", "best.person_auc"),
        "detecting: ours, other databases": ("AUC", "best.external_auc"),
        "… standard HRV there": ("AUC", "hrv.external_auc"),
        "… age alone there": ("AUC", "age.external_auc"),
    },
    "Heart failure from RR intervals (Botros et al. 2023). Guessing scores 0.25 on grading it, and "
    "0.5 on detecting it. Our features were designed with the new people in view, so those two "
    "scores may be high. In the other databases, the healthy are far younger than the ill.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
findings(
    "beats_stockwell",
    {
        "the paper's method, mixed beats": ("accuracy", "mixed.optimised.accuracy"),
        "the paper's method, new people": ("sensitivity for S", "ds2.optimised.s_sensitivity"),
        "ours, new people: S": ("F1", "best.ds2.s_f1"),
        "ours, new people: V": ("F1", "best.ds2.v_f1"),
    },
    "Classes of beats (Belguermi et al.). S beats come early from the atria, and V beats from the "
    "ventricles. We ran a narrower network than the paper's, on one of its two databases. One "
    "person has three quarters of the S beats, which makes their intervals wide.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
findings(
    "harper",
    {
        "the paper's method, random split": ("F1 for heart failure", "paper_protocol.chf_f1"),
        "the paper's method, new people": ("F1 for heart failure", "by_person.chf_f1"),
        "ours, new people": ("F1 for heart failure", "best.by_person.chf_f1"),
        "the paper's method, another device": ("normal called normal", "other_device.normal_rate"),
        "ours, another device": ("normal called normal", "best.other_device.normal_rate"),
    },
    "Heart failure from seconds of one lead (Rosa et al. 2022). Our model was designed with the "
    "new people in view, but not the other device.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
findings(
    "rhythm_emd",
    {
        "the paper's rules: abnormal found": ("sensitivity", "rules.sensitivity"),
        "the paper's rules: normal cleared": ("specificity", "rules.specificity"),
        "ours, fibrillation in new people": ("AUC", "best.af_auc"),
    },
    "Rhythms (Abdou et al. 2018). The paper's figures follow from its counts on 15 recordings. "
    "Ours are on every 30 s of 48, with a wiring of its network that we had to supply.",
)

# %% [markdown]
# Rebuilding a paper is possible only because its authors described their work, and because others
# shared their [recordings](references.md#data). Where our result differs from a paper's, that is a
# finding about a method, and our guess at the cause is called a guess.
#
# To run the book or publish it, see [Installing and running](install.md). It is for learning:
# nothing in it is a medical device or medical advice.
