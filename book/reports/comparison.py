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
# # The five papers, side by side
#
# This page trains nothing. It reads the recorded reference runs in `book/results/`, and sets them
# beside the papers' own figures.
#
# > **The five papers' scores cannot be ranked against each other.** They have different tasks,
# people and measures. A Challenge score of 0.6 can be a harder feat than an accuracy of 0.99. For a
# comparison on equal terms, see [Head to head](head_to_head.ipynb).
#
# ## What each paper does

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from collections import Counter

import pandas as pd

from ecglib.data.papers import paper_figures
from ecglib.notebook import say, show_table
from ecglib.runner.comparison import (
    CLOSE,
    NEAR,
    headline_table,
    judge,
    markdown_table,
    reference_runs,
)
from ecglib.runner.project import find_project

folder = find_project().results
runs = reference_runs(folder)
papers = {chapter: paper_figures(chapter) for chapter in runs}
links = {c: f"[{paper['about']['authors']}]({c}.ipynb)" for c, paper in papers.items()}
columns = ("task", "input", "protocol")
say(markdown_table({links[c]: {k: p["about"][k] for k in columns} for c, p in papers.items()}))

# %% [markdown]
# ## What it took to rebuild
#
# "People" counts those on whom we tested the paper's method as new. "Parameters" are the weights of
# our rebuild at the paper's full width. The cost is that of the chapter's whole recorded run, our
# own models included; folds that ran side by side may be counted one after the other.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
details = {chapter: run.details for chapter, run in runs.items()}
tested = {
    "heart_failure_rr": len(details["heart_failure_rr"]["by_person"]["counts"]),
    "beats_stockwell": len(details["beats_stockwell"]["ds2.optimised"]["counts"]),
    "harper": len(details["harper"]["by_person"]["counts"]),
    "rhythm_emd": len(details["rhythm_emd"]["rules"]["counts"]),
    "twelve_lead": len(set(details["twelve_lead"]["fold10"]["person"])),
}
rows = {}
for chapter, run in runs.items():
    about = papers[chapter]["about"]
    rows[links[chapter]] = {
        "model": about["model"],
        "parameters": f"{about['weights']:,}" if "weights" in about else "–",
        "our run": about["departure"],
        "people": f"{tested[chapter]:,}",
        "cost (minutes)": f"{run.provenance['seconds'] / 60:.0f}",
    }
say(markdown_table(rows))

# %% [markdown]
# ## The three questions
#
# These are the numbers behind the figure on the [front page](../index.ipynb).

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(headline_table(folder))
beats, harper, leads = (runs[name] for name in ("beats_stockwell", "harper", "twelve_lead"))
rhythm = runs["rhythm_emd"]
say(
    "Each of our bests needs a word of caution.\n\n"
    "- **Botros et al.** Ours tells ill from healthy, where guessing scores 0.5. Theirs "
    "grades the illness, where guessing scores 0.25. We found nothing that grades new people "
    "well.\n\n"
    f"- **Belguermi et al.** One person has {beats['record_232.share_of_s'].value:.0%} of the "
    f"S beats. Our F1 for them is {beats['best.ds2.s_f1'].value:.2f} with that person, and "
    f"{beats['best.ds2.s_f1_without_232'].value:.2f} without.\n\n"
    "- **Rosa et al.** Our model was designed with these people in view, as was the one for "
    "Botros et al. On another device it calls "
    f"{harper['best.other_device.normal_rate'].value:.0%} of normal ECGs normal.\n\n"
    "- **Abdou et al.** Their score is worked out from their counts on 15 recordings, and ours "
    "is on every 30 s of 48. Guessing scores 0.5. Their rules ran in the reading that did best on "
    "the training people. Chosen with hindsight, a reading scores "
    f"{rhythm['rules_hindsight.balanced_accuracy'].value:.2f}, and our lead over that one is "
    f"{rhythm['best.balanced_accuracy_gain_hindsight']:.3f}.\n\n"
    "- **Sallem et al.** At a new hospital, their network scores "
    f"{leads['vgg.chapman.score'].value:.2f}, and ours "
    f"{leads['best.chapman.score'].value:.2f}."
)

# %% [markdown]
# ## A verdict on each claim
#
# A verdict should follow from a rule, and not from a mood. Here is ours. We wrote it with the
# results in view, so the figures stand beside each verdict, for you to apply another.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
rule = {
    "reproduced": (f"ours is at most {CLOSE} lower", "our lead is at least half as large"),
    "partly": (
        f"at most {NEAR} lower, or our interval reaches the claim",
        "at least a tenth as large",
    ),
    "not reproduced": ("neither", "neither"),
    "not testable here": ("we lack the data",) * 2,
}
kinds = ("a claim to reach a score", "a claim that one method leads another")
say(markdown_table({name: dict(zip(kinds, pair, strict=True)) for name, pair in rule.items()}))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
verdicts = Counter()
for chapter, run in runs.items():
    judged = {claim["text"]: judge(claim, run) for claim in papers[chapter]["claims"]}
    verdicts.update(row["verdict"] for row in judged.values())
    say(markdown_table(judged, links[chapter]))
say("In all: " + ", ".join(f"{verdicts[name]} {name}" for name in rule) + ".")

# %% [markdown]
# "Not reproduced" means that *our rebuild* did not get there. A narrower network, less data, or a
# detail that the paper had no room for may be the reason. Each chapter lists its assumptions. And
# "reproduced" says only that the protocol gives that number: whether the number holds for a new
# person is the second question.
#
# ## Published results that keep people apart
#
# Others have asked the second question too. These are the results that ours can fairly stand
# beside. We quote them from [their sources](../manual/references.md#papers), and have not rebuilt them.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
published = papers["beats_stockwell"]["published"]
rows = {}
for work, scores in published.items():
    rows[work] = {}
    for label in "sv":
        if f"{label}_f1" in scores:
            f1 = scores[f"{label}_f1"]
        else:
            f1 = 2 / (1 / scores[f"{label}_sensitivity"] + 1 / scores[f"{label}_predictive_value"])
        rows[work][f"F1 for {label.upper()}"] = f"{f1:.3f}"
rows["ours"] = {f"F1 for {x.upper()}": f"{beats[f'best.ds2.{x}_f1']:.3f}" for x in "sv"}
show_table(
    pd.DataFrame(rows).T,
    "Classes of beats in mitdb. The first row is worked out from that paper's sensitivities and predictive values.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
wang, failure = papers["heart_failure_rr"]["wang"], runs["heart_failure_rr"]
challenge = papers["twelve_lead"]
say(
    f"**Heart failure from 500 intervals.** {wang['work']} report an accuracy of "
    f"{wang['accuracy_500']['value']:.3f} on {wang['people']} held-out people. Our balanced "
    f"accuracy, on the same two databases, is {failure['best.accuracy_500']:.3f}.\n\n"
    "**Twelve leads.** The winner of the 2020 Challenge scored "
    f"{challenge['official']['winner']} on its hidden test. Our test sets are others, so we "
    "have no place in that ranking. A benchmark on PTB-XL reaches a mean AUC of "
    f"{challenge['benchmark_macro_auc']} in fold 10, with twice our training data and PTB-XL's "
    f"own 71 labels. Ours, on the Challenge's labels, is {leads['best.fold10.macro_auc']:.3f}."
)
