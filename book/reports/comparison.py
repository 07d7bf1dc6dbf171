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
# This page trains nothing. It reads the recorded runs in `book/results/`, and sets them
# beside the papers' own figures.
#
# > **The five papers' scores cannot be ranked against each other.** They have different tasks,
# people and measures. A Challenge score of 0.6 can be a harder feat than an accuracy of 0.99. For a
# comparison on equal terms, see [Head to head](head_to_head.ipynb).

# %% jupyter={"source_hidden": true} tags=["remove-input"]
import pandas as pd

from ecglib.notebook import paper_figures, say, show, show_table, use_style
from ecglib.plots import summary
from ecglib.runner import claims
from ecglib.runner.comparison import (
    authors_of,
    contest_table,
    contests,
    markdown_table,
    recorded_runs,
)
from ecglib.runner.project import find_project

use_style()
project = find_project()
folder = project.results
(runs, left_out), authors = recorded_runs(folder), authors_of(folder)
all_reference = all(run.profile == "reference" for run in runs.values())
papers = {chapter: paper_figures(chapter) for chapter in runs}
authors = {c: authors[c] + " (quick run)" * (run.profile == "quick") for c, run in runs.items()}
pages = {chapter: project.page(chapter).relative_to(project.book).as_posix() for chapter in runs}
links = {chapter: f"[{authors[chapter]}](../{page}.ipynb)" for chapter, page in pages.items()}
for chapter, reason in left_out.items():
    say(f"> **`{chapter}` is not compared,** since {reason}.")

# %% [markdown]
# ## Does the number hold?
#
# Each paper's headline stands beside our rebuild of its method. [One rule](#a-verdict-on-each-claim)
# gives the verdicts.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
found = claims.findings(folder)
caption = (
    "The papers' own figures, and our rebuilds. A line that is “as printed” comes from a recorded "
    "paper run."
)
show(summary.tracks(found), caption, summary.in_words(found), recorded=all_reference)
beats, harper, leads = (runs[name] for name in ("beats_stockwell", "harper", "twelve_lead"))
rhythm, failure = runs["rhythm_emd"], runs["heart_failure_rr"]
say(
    "- **Botros et al.** The paper reports no test on new people. Our network trained for 100 epochs "
    "in each of its ten folds, and for 20 on new people. After 20, one fold of its protocol gives "
    f"{failure['both_leaks.sensitivity'].value:.3f}.\n\n"
    "- **Belguermi et al.** An S beat is a premature beat from the heart's upper chambers. Our "
    "network had the full width, but lacked the database INCART, which holds "
    "most of the paper's training beats. The one for new people met the stopping rule after "
    f"{beats['full.ds2.every_beat.epochs'].value:.0f} epochs. One person has "
    f"{beats['record_232.share_of_s'].value:.0%} of the new people's S beats.\n\n"
    "- **Rosa et al.** With recordings held out, our F1 is near the paper's, but from other "
    f"mistakes: we find {harper['by_recording.chf_sensitivity'].value:.3f} of the heart failure, and "
    f"it finds {papers['harper']['metrics']['by_recording.chf_sensitivity']['value']:.3f}. A "
    "recording is one lead, so that test leaves the person's other lead in training.\n\n"
    "- **Abdou et al.** Their test cannot be run, since its 15 recordings are not named. We score "
    "every 30 s of 48, with the reading of their rules that did best on the training people. Their "
    "headline is the first line, and the second follows from their counts.\n\n"
    "- **Sallem et al.** Our people are all from one hospital, which is an easier task than theirs. "
    "Their main result is the score on the hidden test, which nobody but the organisers can repeat. "
    f"At a new hospital of our own, the rebuild falls to {leads['full.chapman.score'].value:.2f}."
)

# %% [markdown]
# ## What does better?
#
# Here our model and the paper's have the same task, the same new people and the same measure. A
# trivial baseline is scored on that very set. The difference is taken on the same draws of people,
# so an interval that holds zero shows no difference.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
show(
    summary.contests(contests(folder)),
    "Our models against the papers' methods.",
    alt="A line for each contest, with its three scores and our lead; the table below gives the same",
    recorded=all_reference,
)
say(contest_table(folder))
say(
    "- **Botros et al.** We found nothing that grades new people well, so both models get an easier "
    "task than the paper's: heart failure or not. Our features were chosen with these people in "
    "view, and their network was trained for only 12 epochs and not tuned. Person by person, on two "
    f"other databases, its AUC is {failure['network.external_auc'].value:.2f} and that of our "
    f"whole-day model {failure['best.external_auc'].value:.2f}.\n\n"
    "- **Belguermi et al.** We take the best of our four networks, by its score on these people. It "
    "lacks INCART and sees one beat. Our model was tuned, and compares a beat with its whole record. "
    "Here it lacks the parts that we designed with one test person, record 232, in mind; with them it "
    f"scores {beats['one_lead.ds2.macro_f1'].value:.2f}. A linear baseline does about as well as "
    f"ours, with {beats['simple.ds2.macro_f1'].value:.2f}.\n\n"
    "- **Rosa et al.** Both models are tested on 25 s. Ours loses on the three classes, although it was "
    "designed with these people in view. Its gain is on another device, where it calls "
    f"{harper['best.other_device.normal_rate'].value:.0%} of normal ECGs normal, and the paper's "
    f"forest {harper['other_device.normal_rate'].value:.0%}. That gain needs finer training labels "
    f"too: with the paper's, ours calls {harper['trade.heart_quiet.normal_rate'].value:.0%} normal.\n\n"
    "- **Abdou et al.** Chosen with hindsight, a reading of their rules scores "
    f"{rhythm['rules_hindsight.balanced_accuracy'].value:.2f}, and our lead over that one is "
    f"{rhythm['best.balanced_accuracy_gain_hindsight']:.3f}.\n\n"
    "- **Sallem et al.** Both models get our rule for turning probabilities into diagnoses, which "
    "is the same at every hospital. With the paper's own threshold, its network scores "
    f"{leads['full.fold10.score'].value:.2f}, {leads['full.chapman.score'].value:.2f} and "
    f"{leads['full.other.score'].value:.2f} on these three sets. Both learned from one hospital, "
    "where the authors had several. Ours is a tuned average of three models and theirs one untuned "
    "run, and the intervals do not cover seeds."
)

# %% [markdown]
# ## A verdict on each claim<span data-jupyter-id="a-verdict-on-each-claim"></span>
#
# Each claim gets two answers. The first says **how near our run was** to the printed one: *as
# printed*, a *smaller run* with less of its data or training, or one on *other data*. Where a paper
# is silent we must choose, and each report lists our choices. The second says **what came out**:
# ours *agrees* with the paper's figure, or is *lower* or *higher*.
#
# Only a run as printed can reproduce a claim, or fail to. Any other says what came out in that run,
# and counts neither for the claim nor against it. A recorded run of the `paper`
# [profile](../manual/profiles.md) is as printed, and decides its paper's claims.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    f"- **Two scores agree** if they are at most {claims.MOST_APART} apart, and neither has over "
    f"{claims.FACTOR} times the other's errors, which are what it lacks of 1. So 0.99 does not agree "
    "with 0.997. They must also be nearer to each other than half the way from the claim to a "
    "trivial baseline.\n"
    "- **Two F1 scores agree** only if the sensitivity and the precision behind them do too.\n"
    f"- **Two leads** of one method over another agree if neither is over {claims.FACTOR} times the "
    "other. A lead whose paired interval reaches zero counts as none.\n\n"
    "We wrote this rule with most of the results in view, so the figures stand beside each verdict, "
    "for you to apply another. Claims that follow from each other count once."
)
for chapter, run in runs.items():
    say(claims.verdict_table(folder, run, links[chapter]))
    wanting = [c for c, verdict in claims.verdicts(folder, run) if verdict.run != "as printed"]
    if needs := dict.fromkeys(claim["needs"] for claim in wanting if "needs" in claim):
        say(f"*To run these as printed takes {'; '.join(needs)}.*")

# %% [markdown]
# ## What each paper does

# %% jupyter={"source_hidden": true} tags=["remove-input"]
columns = ("task", "input", "protocol")
say(markdown_table({links[c]: {k: p["about"][k] for k in columns} for c, p in papers.items()}))

# %% [markdown]
# ## What it took to rebuild
#
# "People" counts those on whom we tested the paper's method as new. "Parameters" are the weights of
# our rebuild at the paper's full width. The cost is that of the chapter's whole reference run, with our
# own models and the training of stored networks. It is rough: folds that ran side by side may be
# counted one after the other, and the machine had other work.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
rows = {}
for chapter, run in runs.items():
    about = papers[chapter]["about"]
    tested = run.details.get(about.get("people"), {})  # a tally, or a list of each row's person
    people = set(tested.get("counts") or tested.get("person", ()))
    stored = (run.details.get("networks", {}) | run.details.get("fitted", {})).values()
    seconds = run.provenance["seconds"] + sum(network["seconds"] for network in stored)
    rows[links[chapter]] = {
        "model": about["model"],
        "parameters": f"{about['weights']:,}" if "weights" in about else "–",
        "our run": about["departure"],
        "people": f"{len(people):,}" if people else "–",
        "cost (minutes)": f"{seconds / 60:.0f}",
    }
say(markdown_table(rows))

# %% [markdown]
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
for title, name in (("ours", "one_lead"), ("ours, without the parts for record 232", "plain")):
    rows[title] = {f"F1 for {x.upper()}": f"{beats[f'{name}.ds2.{x}_f1']:.3f}" for x in "sv"}
show_table(
    pd.DataFrame(rows).T,
    "Classes of beats in mitdb. The first row is worked out from that paper's sensitivities and predictive values. Our F1 for S rests on parts that we designed with record 232 in mind.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
wang = papers["heart_failure_rr"]["wang"]
challenge = papers["twelve_lead"]
benchmark = challenge["benchmark"]
say(
    f"**Heart failure from 500 intervals.** {wang['work']} report an accuracy of "
    f"{wang['accuracy_500']['value']:.3f} on {wang['people']} held-out people. Our balanced "
    f"accuracy, on the same two databases, is {failure['best.accuracy_500']:.3f}.\n\n"
    "**Twelve leads.** The winner of the 2020 Challenge scored "
    f"{challenge['official']['winner']} on its hidden test. Our test sets are others, so we "
    "have no place in that ranking.\n\n"
    "**PTB-XL's own benchmark.** In fold 10, the best network of Strodthoff et al. has a mean AUC of "
    f"{benchmark['superclass']['network']:.3f} on five superclasses, and {benchmark['all']['network']:.3f} "
    f"on all 71 statements. Their average of several models has {benchmark['superclass']['average']:.3f} and "
    f"{benchmark['all']['average']:.3f}. On [the same two tasks](twelve_lead.ipynb#against-the-best-on-their-terms), "
    "with half of their training data, our average of networks and trees has "
    f"{leads['ptbxl.superclass.macro_auc']:.3f} and {leads['ptbxl.all.macro_auc'].value:.3f}. That is "
    "level with them, and shows no lead. Without the trees, ours has "
    f"{leads['ptbxl.superclass.networks_alone'].value:.3f} and {leads['ptbxl.all.networks_alone'].value:.3f}."
)
