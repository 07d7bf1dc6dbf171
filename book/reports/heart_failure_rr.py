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
# # Report on Botros et al.: heart failure from RR intervals
#
# [Botros, Mourad-Chehade and Laplanche (2023)](../manual/references.md#papers) trained a
# convolutional network to sort 100 heartbeats into *normal*, or class I, II or III of heart failure
# on the scale of the New York Heart Association (NYHA). This page is the record of our replication.
# Three lessons explain [the method](../lessons/07_heart_failure_rr_method.ipynb), [the
# test](../lessons/08_heart_failure_rr_test.ipynb) and [what does
# better](../lessons/09_heart_failure_rr_better.ipynb).

# %% [markdown]
# ## Findings
#
# - **Can we get the paper's number?** Yes. We reproduce it with the paper's network at full width,
#   on all ten of its folds.
# - **Does it hold for new people?** No, and the paper does not say that it would. Most of the fall
#   comes from oversampling before the split. A smaller part comes when we hold people out, which
#   also leaves fewer to learn from. We found no model that grades new people well.
# - **What does better?** On the easier question of heart failure or not, our best model beats the
#   paper's network window by window, and standard measures only match it. Person by person, on two
#   other databases, the network does as well as ours. Our measures were chosen with these people in
#   view, and the network was trained briefly and not tuned.

# %% tags=["parameters"]
profile = "quick"
data = "auto"  # "real", "simulated", or "auto": real if it can be reached
seed = 0
segment_step = 10  # the networks for new people are asked about one segment in this many
segment_folds_run = 1  # of the paper's ten; the first is stored, and any others are trained
width = 32  # filters in the first layer of those others
kernel = 3
epochs = 100
window_step = 12  # the test of two classes takes one window in this many
person_folds_best = 4  # folds for our own models
resume = False  # keep finished folds on disk, for long runs

# %%
import numpy as np
import pandas as pd

from ecglib.data import cohorts
from ecglib.evaluation.scores import Tally, score_gain, tally
from ecglib.notebook import paper_figures, say, show, show_table, start
from ecglib.papers.botros import segments as rr
from ecglib.plots import scores as score_plots

run = start("heart_failure_rr", profile, data, settings=globals())
reference, paper = run.reference, paper_figures("heart_failure_rr")
run.findings(
    alt="The paper's score is reached under its protocol, and about half of it is left for new people"
)

# %% [markdown]
# The network trained for 100 epochs under the paper's protocol, and for 20 on new people. That
# explains a little of the fall, as [the test with equal training](#new-people) shows.
#
# The networks are [stored](../manual/networks.md), at the paper's full width. To be fast, this page
# asks some of them about a sample of the rows. Each table also shows the **recorded reference run**
# of this same notebook, on all the rows. Our conclusions rest on that run, and on a longer one for
# the paper's ten folds.

# %% [markdown]
# ## The data<span data-jupyter-id="the-data"></span>
#
# Two [PhysioNet databases](../manual/references.md#data) hold the beat times, but not the
# waveforms, of day-long Holter recordings: `nsr2db` from healthy people and `chf2db` from patients
# with heart failure. A program found the beats, and people then reviewed and corrected them. Nobody
# is in class IV.

# %%
healthy = run.source.beats("nsr2db", cohorts.NSR2DB)
patients = run.source.beats("chf2db", cohorts.CHF2DB)
everyone = healthy + patients
classes = ["normal", "I", "II", "III"]

# %% jupyter={"source_hidden": true} tags=["remove-input"]
persons = pd.DataFrame(
    [(b.diagnosis, b.age, b.time_s[-1] / 3600, 1000 * np.mean(b.symbols != "N")) for b in everyone],
    columns=["class", "age (years)", "hours", "ectopic beats in 1,000"],
)
overview = persons.groupby("class").median().round(1).loc[classes].rename_axis(None)
overview.insert(0, "people", persons["class"].value_counts())
show_table(overview, "The people of each class, and their medians.")

# %% [markdown]
# The paper takes all 29 patients and 29 of the healthy people. It does not say which, so we take
# the first. Each day is filtered, detrended, cut into segments of 100 intervals, and z-scored.

# %%
X, y, people = rr.stack(healthy[:29] + patients, rr.paper_segments)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for label in classes:
    run.record(f"segments.{label}", np.sum(y == label))
counts = {label: f"segments.{label}" for label in classes}
run.table(counts, "Segments in each class.", ",.0f")
gap = max(abs(reference[n].value / paper["metrics"][n]["value"] - 1) for n in counts.values())
say(
    f"Our recorded counts lie within {gap:.1%} of the paper's, so our filters keep about as much as "
    "its own. The paper prints no count for the normal class: we subtracted the others from its "
    f"total. Its balanced set has {paper['balanced_segments']['value'] / 4:,.0f} segments a class, "
    "which is near that count. It does not say to what size it filled the classes, so we fill them "
    "to that of the normal one."
)

# %% [markdown]
# ## The paper's protocol
#
# The paper enlarges the small classes with SMOTE, and then draws ten stratified folds over all the
# segments, real and synthetic. It trains until the loss settles. We do the same. Our stored
# network is that of the first fold, and the `paper` [profile](../manual/profiles.md) trains the
# other nine too. That is too slow for this page, so we show its **recorded paper run**, which gives
# the verdict.

# %%
from ecglib.evaluation.folds import out_of_fold
from ecglib.evaluation.oversampling import smote_everything
from ecglib.evaluation.splits import person_folds, random_folds
from ecglib.papers.botros.network import RRNetwork

X_all, y_all, people_all = smote_everything(X, y, people, seed=0)
segment_folds = random_folds(y_all, 10, seed=0)[:segment_folds_run]
(_, held_out), *more_folds = segment_folds
settled = run.network("heart_failure_rr.paper_protocol")
rows, said = held_out, settled.predict(X_all[held_out])

# %%
if more_folds:
    network = RRNetwork(width, kernel, epochs, random_state=seed)
    more = out_of_fold(network, X_all, y_all, more_folds, resume=resume)
    rows, said = np.append(rows, more.rows), np.append(said, more.labels)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def record_arm(name, counted, networks):
    for score in ("sensitivity", "specificity", "one_vs_rest_accuracy"):
        run.record(f"{name}.{score}", counted.score(score))
    run.record(f"{name}.accuracy", counted.accuracy())
    run.keep(name, counted.to_json())
    run.keep(f"{name}.loss", [network.loss_curve_ for network in networks])


def record_oversampled(name, network, rows, said):
    """The same, and again for the real segments, which SMOTE puts before its own."""
    record_arm(name, tally(y_all[rows], said, people_all[rows], classes), [network])
    real = rows < len(X)
    counted = tally(y[rows[real]], said[real], people[rows[real]], classes)
    run.record(f"{name}.real_only.sensitivity", counted.score("sensitivity"))
    run.keep(f"{name}.real_only", counted.to_json())
    return counted


def pin(name, network, segments, rows):
    """Keep a network's answers for 32 of its held-out segments, the same in every profile."""
    rows = rows[:: -(-len(rows) // 32)]
    answers = network.predict_proba(segments[rows])
    run.pin(f"the network {name}", [f"segment {row}" for row in rows], answers)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
from sklearn.metrics import balanced_accuracy_score

record_oversampled("paper_protocol", settled, rows, said)
run.record("paper_protocol.folds", segment_folds_run)
in_fold = [np.isin(rows, test) for _, test in segment_folds]
by_fold = [balanced_accuracy_score(y_all[rows[each]], said[each]) for each in in_fold]
run.keep("paper_protocol.sensitivity_by_fold", by_fold)
pin("paper_protocol", settled, X_all, held_out)
run.rehearse("heart_failure_rr.paper_protocol")
scored = {
    "sensitivity": "paper_protocol.sensitivity",
    "specificity": "paper_protocol.specificity",
    "accuracy, each class against the rest": "paper_protocol.one_vs_rest_accuracy",
    "share of segments in the right class": "paper_protocol.accuracy",
}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.runner.project import find_project
from ecglib.runner.results import read_results, results_path

printed = {name: figure["value"] for name, figure in paper["metrics"].items()}
claimed = printed["paper_protocol.sensitivity"]
paper_run = results_path(find_project().results, "heart_failure_rr", "paper")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
if paper_run.exists():  # this very page has to record it first
    ten_folds = read_results(paper_run)
    beside = {
        title: (f"{printed[name]:.4f}" if name in printed else "–", f"{ten_folds[name]:.4f}")
        for title, name in scored.items()
    }
    show_table(
        pd.DataFrame(beside, index=["paper", "recorded paper run"]).T,
        "All ten folds. The first three rows are means over the four classes. Brackets hold 95% intervals.",
    )
    each = ten_folds.details["paper_protocol.sensitivity_by_fold"]
    say(
        "**The paper's number is reproduced.** Over the ten folds, our sensitivity is "
        f"{ten_folds['paper_protocol.sensitivity'].value:.3f}, against the paper's {claimed:.3f}. So "
        f"close a match is partly luck: single folds range from {min(each):.3f} to {max(each):.3f}, "
        "and the paper gives no optimiser or number of epochs. We lengthened our training after "
        "seeing the first fold's score. The other nine, which played no part in that choice, "
        f"average {np.mean(each[1:]):.3f}. They took roughly "
        f"{ten_folds.provenance['seconds'] / 3600:.0f} hours in all, on cores that had other work too."
    )

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.table(
    scored, "The same scores on this page, and in the reference run, which has the first fold."
)
accuracy = printed["paper_protocol.one_vs_rest_accuracy"]
loss = settled.loss_curve_
say(
    "In the first fold, the "
    f"training loss fell from {loss[0]:.2f} to {loss[-1]:.3f} in {len(loss)} epochs, and by "
    f"{loss[-6] - loss[-1]:.3f} in the last five, as the learning rate neared zero.\n\n"
    "Accuracy *against the rest* asks four yes-or-no questions of each segment: is it normal, is it "
    "I, and so on. A misplaced segment gets only two of them wrong. So with equal classes, the "
    f"paper's mean sensitivity implies an accuracy of 1 − (1 − {claimed}) / 2 = "
    f"{1 - (1 - claimed) / 2:.4f}. That all but equals the "
    f"printed {accuracy}, so we read it that way. The share of segments put in the right class is "
    f"then the sensitivity itself. (The abstract has {paper['abstract_accuracy']['value']}; we use "
    "the figure on which the results and the conclusion agree.)"
)

# %% [markdown]
# ### Beside earlier work
#
# The paper sets its result beside six earlier studies, which computed HRV measures by formula and
# gave them to a classical model. The authors' aim was a method that needs no such measures. They
# note that those studies used the same databases, and conclude that their network does better. We
# have not rerun them: these are the figures as the paper reports them.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
earlier = pd.DataFrame(paper["earlier"], dtype=object).set_index("work").rename_axis(None)
columns = ("one_vs_rest_accuracy", "sensitivity", "specificity")
earlier.loc["Botros et al. 2023"] = [
    "normal or NYHA I–III",
    "100 intervals, CNN",
    "10 folds",
    *(printed[f"paper_protocol.{name}"] for name in columns),
]
show_table(
    earlier.fillna("–"),
    "From section 4 of the paper; a dash means that it gives no figure. We read its three figures "
    "for Qu et al. as accuracy, sensitivity and specificity. An SVM is a support vector machine, and "
    "'leave one out' makes each case a fold of its own.",
    folded=True,
)

# %% [markdown]
# The rows are hard to rank. They have two to five classes, and some score whole recordings where
# others score short segments. The paper also notes two deep networks on ECG waveforms (Li et al.
# 2019 and 2020) with a higher sensitivity than its own, but lower accuracy and specificity, and
# more layers.

# %% [markdown]
# ## New people<span data-jupyter-id="new-people"></span>
#
# The paper does not say that its score holds for new people, and its protocol does not ask. There,
# a test segment can have two kinds of close match in the training set: synthetic samples made from
# it, and other segments of its person. To tell their effects apart, we remove them one at a time.
#
# | Arm | Folds are drawn over | SMOTE sees | Synthetic samples leak | People leak |
# |---|---|---|---|---|
# | A, the paper's protocol | segments | everything | yes | yes |
# | B | segments | the training set | no | yes |
# | C | people | the training set | no | no |
#
# That takes six networks, so each trains for 20 epochs and not for 100. Arm A is trained again for
# those 20, so that the three arms differ in nothing but the protocol.

# %%
from ecglib.papers.botros.held_out import first_of_ten, folds_of_people

arm_a, arm_b = (run.network(f"heart_failure_rr.{name}") for name in ("both_leaks", "by_segment"))
_, tenth = first_of_ten(y)
counted_b = tally(y[tenth], arm_b.predict(X[tenth]), people[tenth], classes)

# %% [markdown]
# Class I is four people, so arm C has four folds, with one of them in each. A score from one fold
# would hang on one person, so we pool the predictions of all four.

# %%
folds = folds_of_people(y, people)
arm_c = [run.network(f"heart_failure_rr.by_person.{fold}") for fold in range(4)]


def as_new_people(rows):
    """Each row's probabilities, from the network that never saw its person."""
    chances = np.zeros((len(y), 4))
    for network, (_, test) in zip(arm_c, folds, strict=True):
        asked = np.intersect1d(test, rows)
        chances[asked] = network.predict_proba(X[asked])
    return pd.DataFrame(chances[rows], people[rows], network.classes_)


# %%
asked = np.arange(0, len(y), segment_step)
chances = as_new_people(asked)
counted_c = tally(y[asked], chances.idxmax(axis=1), people[asked], classes)
whole_day = chances.groupby(level=0).mean().idxmax(axis=1)  # one grade for each person

# %% jupyter={"source_hidden": true} tags=["remove-input"]
real_a = record_oversampled("both_leaks", arm_a, held_out, arm_a.predict(X_all[held_out]))
record_arm("by_segment", counted_b, [arm_b])
record_arm("by_person", counted_c, arm_c)
grade_of = dict(zip(people, y, strict=True))
graded = tally(whole_day.index.map(grade_of), whole_day, whole_day.index, classes)
run.record("by_person.whole_day.sensitivity", graded.score("sensitivity"))
same_rows = tally(y[tenth], as_new_people(tenth).idxmax(axis=1), people[tenth], classes)
run.record("leak.blends", score_gain(real_a, counted_b, "sensitivity", same_rows=False))
run.record("leak.people", score_gain(counted_b, same_rows, "sensitivity"))
pin("both_leaks", arm_a, X_all, held_out)
pin("by_segment", arm_b, X, tenth)
run.rehearse("heart_failure_rr.by_segment")
for fold, (_, test) in enumerate(folds):
    pin(f"by_person.{fold}", arm_c[fold], X, test)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.table(
    {
        "A: both leaks": "both_leaks.sensitivity",
        "… scoring only its real segments": "both_leaks.real_only.sensitivity",
        "B: SMOTE inside the folds": "by_segment.sensitivity",
        "C: new people": "by_person.sensitivity",
        "… with one grade for each person's day": "by_person.whole_day.sensitivity",
        "A's real segments, less B": "leak.blends",
        "B less C, on B's test segments": "leak.people",
    },
    "Mean sensitivity over the four classes, after 20 epochs. Guessing gives 0.25. The two differences are on the same draws of people.",
)
arms = {
    "A: both leaks": "both_leaks",
    "B: SMOTE inside": "by_segment",
    "C: new people": "by_person",
}
recorded = {title: Tally.from_json(reference.details[name]) for title, name in arms.items()}
show(
    score_plots.confusions(recorded),
    "Where the segments of each class went.",
    alt="Three confusion matrices, whose diagonal fades from arm A to arm C",
    recorded=True,
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
_, tally_b, tally_c = recorded.values()
leaked = Tally.from_json(reference.details["both_leaks.real_only"]).score("sensitivity", "I")
say(
    "**The number does not hold for new people.** In the recorded run, moving SMOTE inside the "
    f"folds costs {reference['leak.blends']:.2f} on real segments, and keeping people apart "
    f"costs another {reference['leak.people']:.2f}. What is left, "
    f"{reference['by_person.sensitivity']:.2f}, is better than guessing, but far from a grading.\n\n"
    "Class I shows the first leak best. With synthetic samples made from a test segment among "
    f"its training data, the network gets {leaked.value:.0%} of that class's real segments right. "
    f"Without them it gets {tally_b.score('sensitivity', 'I').value:.0%}, though it knows the same "
    "four people."
)
show_table(tally_c.table(), "Recorded reference run. Arm C, class by class.")

# %% [markdown]
# ### What explains the difference
#
# Did the network simply train less well in arm C? Its loss on the training segments says no: that
# falls as far as in the other arms, or further.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
losses = {title: reference.details[f"{name}.loss"] for title, name in arms.items()}
show(
    score_plots.losses({"A, until the loss settles": [loss]} | losses),
    "Training loss, one line a fold.",
    alt="The loss falls in much the same way in all three arms, and furthest in the long run",
    recorded=True,
)
show(
    score_plots.right_by_person({"B: seen in training": tally_b, "C: never seen": tally_c}),
    "Each person's segments, when the network has trained on that person and when it has not.",
    alt="Healthy people score about the same either way; most patients score lower when they are new",
    recorded=True,
)

# %% [markdown]
# Healthy people fare nearly as well when they are new, and most patients fare worse. So part of
# what arm B had learned was what these particular patients look like. Arm C also trains on a
# quarter fewer people, so not all of the gap need be leakage. We did not train arms B and C for 100
# epochs, and so have not measured what that would do.
#
# None of this makes the paper's figure wrong: we got it too. It measures how well a network can
# classify segments whose close matches it has seen, which is not the question that a clinic would ask.
#
# Does another model grade new people well? We audit a random forest on the standard measures of
# heart-rate variability (HRV). It gets all 83 people and windows of 500 intervals, so its scores do
# not rank it against the network.

# %%
from sklearn.ensemble import RandomForestClassifier

from ecglib import leakage_audit
from ecglib.papers.botros.our_classifier import window_features

windows, diagnoses, owners = rr.stack(everyone, rr.raw_windows, every=window_step)
features = window_features(windows)  # one row a window
family = features.columns.str.partition(".").get_level_values(0)
forest = RandomForestClassifier(30, min_samples_leaf=5, class_weight="balanced", random_state=seed)
audit = leakage_audit(
    forest, features.loc[:, family == "hrv"], diagnoses, owners, folds=4, seed=seed
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, estimate in audit.estimates.items():
    run.record(f"hrv_audit.{name}", estimate)
run.table(
    {
        "random split": "hrv_audit.random_split",
        "split by person": "hrv_audit.by_person",
        "random split, classes shuffled among people": "hrv_audit.shuffled",
    },
    "Mean sensitivity of a random forest on standard HRV, over the four classes.",
)
say(
    f"On new people the recorded forest reaches only {reference['hrv_audit.by_person'].value:.2f}, so "
    "the limit is probably in the data and not in the paper's network. A random split gives it "
    f"{reference['hrv_audit.shuffled'].value:.2f} even when the classes are shuffled among the "
    "people: rhythm, like beat shape, identifies a person."
)

# %% [markdown]
# ## Doing better
#
# Four and eight people are too few to learn classes I and II from, and an NYHA class is a judgement
# of symptoms, which a rhythm may not reflect. So we ask a question with more people in each class:
# **heart failure or normal?** This is an easier task than the paper's, and its scores must not be
# compared with those above. We put it to the paper's network too.
#
# ### Features
#
# Our models keep what the paper's method, as we read it, removes: the heart rate, the size of the
# variation, and the ectopic beats. Annotators differ in how they label beats, so we use none of
# their labels.
# An interval counts as irregular if it differs by more than 15% from the median of the eleven
# around it, lies outside 300 to 2,000 ms, or follows a *premature* one, which is over 15% shorter
# than that median. We measure HRV on a copy in which those intervals are replaced by a straight line
# between their regular neighbours, and count the premature beats separately.
#
# | Family | Measures |
# |---|---|
# | standard HRV | the mean, SDNN, RMSSD, pNN20 and pNN50; SD1, SD2 and their ratio, from the Poincaré plot; power from 0.0033 to 0.04 Hz (only rough over seven minutes), up to 0.15 Hz and up to 0.4 Hz; sample entropy; α1 and α2 of detrended fluctuation analysis, over 4–11 and 12–50 beats |
# | ectopy | counts of premature beats, with and without a *full compensatory pause*, which makes the short interval and the next add up to two normal ones |
# | dynamics | how often the series changes direction, the size and shape of its changes over 1 to 64 beats, and its spectrum in narrow bands |
#
# The time and frequency measures mostly follow the [Task Force of
# 1996](../manual/references.md#methods). The book's tests compare ours with NeuroKit2's.
#
# ### One window at a time
#
# We start from a trivial baseline, adding one family at a time to a logistic regression that
# weights the two classes equally. In the last step, `BestOf` chooses among that regression, boosted
# trees and their average, by a contest among the training people of each fold.

# %%
from sklearn.dummy import DummyClassifier

from ecglib.models.linear import logistic

ladder = {
    "trivial": DummyClassifier(strategy="constant", constant=0),
    "sdnn": logistic(columns=features.columns == "hrv.sdnn"),
    "hrv": logistic(columns=family == "hrv"),
    "hrv_ectopy": logistic(columns=family != "dynamics"),
    "all_features": logistic(),
}

# %%
from ecglib.evaluation.selection import BestOf
from ecglib.papers.botros.our_classifier import window_candidates

table, failing = features.to_numpy(), diagnoses != "normal"
folds = person_folds(diagnoses, owners, person_folds_best, seed)
by_window = {name: out_of_fold(model, table, failing, folds) for name, model in ladder.items()}
window_model = BestOf(window_candidates(seed), folds=3, seed=seed)
by_window["best"] = out_of_fold(window_model, table, failing, folds, people=owners)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
titles = {
    "trivial": "always 'normal'",
    "sdnn": "SDNN alone",
    "hrv": "standard HRV",
    "hrv_ectopy": "… and ectopy",
    "all_features": "… and dynamics",
    "best": "best model, chosen inside the folds",
}
for name, predictions in by_window.items():
    counted = tally(failing, predictions.labels, owners)
    run.record(f"{name}.accuracy_500", counted.score("sensitivity"))
    run.keep(f"{name}.windows", counted.to_json())
for score in ("sensitivity", "specificity"):
    run.record(f"best.{score}_500", counted.score(score, True))
run.table(
    {title: f"{name}.accuracy_500" for name, title in titles.items()},
    "Balanced accuracy on windows of 500 intervals from new people.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
missed = np.sort(Tally.from_json(reference.details["best.windows"]).counts[:, 1, 0])
wang = paper["wang"]
say(
    f"Our best recorded model reaches {reference['best.accuracy_500']:.3f}: its sensitivity is "
    f"{reference['best.sensitivity_500'].value:.0%} on the patients' windows, and its specificity "
    f"{reference['best.specificity_500'].value:.0%} on the healthy ones. Five patients account for "
    f"{missed[-5:].sum() / missed.sum():.0%} of the false negatives; for much of the day, "
    "their rhythm looks healthy to it.\n\n"
    f"[{wang['work']}](../manual/references.md#papers) report {wang['accuracy_500']['value']:.3f} on windows "
    f"of this length from the same databases. That is a plain accuracy, on {wang['people']} held-out "
    "people, so it is only a rough guide."
)

# %% [markdown]
# ### The paper's network on the same task<span data-jupyter-id="the-papers-network-on-the-same-task"></span>
#
# Four more stored networks learned these two classes, each from three quarters of the 83 people.
# They keep the paper's preprocessing and hidden layers. To save time, we balanced the classes by
# dropping healthy segments, where the paper uses SMOTE, and stopped after 12 epochs, where it trains
# until the loss settles. We have not measured what either shortcut costs.
#
# A network sees 100 intervals at a time, so its answer for a window is its mean over all the
# segments that overlap it. Our model is fitted again on the same four folds.

# %%
networks = [run.network(f"heart_failure_rr.two_classes.{fold}") for fold in range(4)]


def network_chances(networks, recordings):
    """The networks' mean probability of heart failure in each window of these people."""
    groups = []  # for each window, the segments that overlap it
    for beats in recordings:
        segments = rr.paper_segments(beats)
        groups += [segments[span] for span in rr.segments_of_windows(beats)[::window_step]]
    chances = np.mean([n.predict_proba(np.concatenate(groups))[:, 1] for n in networks], axis=0)
    ends = np.cumsum([len(group) for group in groups])
    return np.array([part.mean() for part in np.split(chances, ends[:-1])])


# %%
four_folds, by_network = folds_of_people(diagnoses, owners), np.zeros(len(owners))
for network, (_, test) in zip(networks, four_folds, strict=True):
    unseen = [beats for beats in everyone if beats.person in owners[test]]
    by_network[np.isin(owners, owners[test])] = network_chances([network], unseen)

by_ours = by_window["best"]
if (person_folds_best, seed) != (4, 0):  # or else its folds are these already
    by_ours = out_of_fold(window_model, table, failing, four_folds, people=owners)


# %%
def mean_by_person(chances, people):
    return pd.Series(chances).groupby(people).mean().to_numpy()


names, first_window = np.unique(owners, return_index=True)
grades = diagnoses[first_window]  # one for each person in `names`
is_patient = grades != "normal"

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.intervals import auc_gain, person_auc

sides = {"by_person": by_network, "same_folds": by_ours.probabilities[:, 1]}
counted = {name: tally(failing, said > 0.5, owners) for name, said in sides.items()}
daily = {name: mean_by_person(said, owners) for name, said in sides.items()}
for name in sides:
    run.record(f"{name}.two_class_accuracy", counted[name].score("sensitivity"))
    run.record(f"{name}.two_class_auc", person_auc(is_patient, daily[name]))
    for score in ("sensitivity", "specificity"):
        run.record(f"{name}.two_class_{score}", counted[name].score(score, True))
    run.keep(f"{name}.two_classes", counted[name].to_json())
lead = score_gain(counted["same_folds"], counted["by_person"], "sensitivity")
run.record("lead.two_class_accuracy", lead)
run.record("lead.two_class_auc", auc_gain(is_patient, daily["same_folds"], daily["by_person"]))
X_83, y_83, people_83 = rr.stack(everyone, rr.paper_segments)
for fold, (_, test) in enumerate(folds_of_people(y_83, people_83)):
    assert set(people_83[test]) == set(owners[four_folds[fold][1]])  # whom the network never saw
    pin(f"two_classes.{fold}", networks[fold], X_83, test)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
measures = {
    "balanced accuracy": "two_class_accuracy",
    "sensitivity": "two_class_sensitivity",
    "specificity": "two_class_specificity",
    "AUC over people": "two_class_auc",
}
run.grid(
    {"the paper's network": "by_person", "our window model": "same_folds"},
    measures,
    "Heart failure or not, in the same windows of the same new people. A constant answer has a balanced accuracy and an AUC of 0.5. The AUC is of each person's mean score.",
)
say(
    "**Our window model is ahead.** On the same draws of people, its recorded lead is "
    f"{reference['lead.two_class_accuracy']:+.3f} in balanced accuracy and "
    f"{reference['lead.two_class_auc']:+.3f} in AUC. The contest favours us. The authors built "
    "their network for another task, and we trained it briefly, without tuning. Our features were "
    "chosen with these people in view, and describe all 500 intervals at once, with the heart rate "
    "and the premature beats. So this compares two whole methods, and not two learners on one input.\n\n"
    "**The authors' aim is borne out.** With no measure made by hand, their network reaches "
    f"{reference['by_person.two_class_accuracy'].value:.2f}. Standard HRV reached "
    f"{reference['hrv.accuracy_500'].value:.2f} above, and SDNN alone "
    f"{reference['sdnn.accuracy_500'].value:.2f}."
)

# %% [markdown]
# ### One score for each person
#
# A doctor has the whole day. The simple way to use it is to average a person's window scores. But a
# healthy heart also *changes* between day and night, which no single window shows. So we describe
# each person by the mean, the standard deviation and the 10th and 90th percentiles of every feature
# over their windows, and let `BestOf` choose among logistic regressions on those.

# %%
from ecglib.papers.botros.our_classifier import day_candidates, day_features

days = day_features(features, owners)  # one row a person, in the order of `names`
day_model = BestOf(day_candidates(days.columns), seed=seed)
folds = person_folds(grades, names, person_folds_best, seed)
by_day = out_of_fold(day_model, days.to_numpy(), is_patient, folds, people=names)

scores = {name: mean_by_person(by_window[name].probabilities[:, 1], owners) for name in ladder}
scores["best"] = by_day.probabilities[:, 1]

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, column in scores.items():
    run.record(f"{name}.person_auc", person_auc(is_patient, column))
run.record("best.person_auc_gain", auc_gain(is_patient, scores["best"], scores["hrv"]))
run.keep("people", {"person": names, "diagnosis": grades} | scores)
titles["best"] = "whole-day model, chosen inside the folds"
run.table(
    {title: f"{name}.person_auc" for name, title in titles.items()},
    f"AUC over {len(names)} people, each scored by a model that had not seen them.",
)
say(
    f"**The whole-day model does best of these.** Its recorded AUC is {reference['best.person_auc']:.3f}. "
    "Resampling the same people for both models puts its lead over standard HRV at "
    f"{reference['best.person_auc_gain']:.3f}. The paper's network got no such second stage, so "
    "this is no contest with it. Under `quick` the model has fewer windows and fewer people to "
    "learn from, and its lead is smaller."
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
kept = reference.details["people"]
shown = {"standard HRV: mean score": kept["hrv"], "whole-day model: score": kept["best"]}
show(
    score_plots.by_group(shown, kept["diagnosis"], classes, threshold=0.5),
    "Each person's score, from a model that had not seen them. Read as a probability, it would "
    "assume that half of all people are patients.",
    alt="Most healthy people lie below one half and most patients above, with a few on the wrong side",
    recorded=True,
)

# %% [markdown]
# ### Another database
#
# `chfdb` holds 15 patients with severe heart failure, and `nsrdb` 18 people in whom no significant
# arrhythmia was found, whom we count as healthy. Both come from a hospital in Boston, and the beat
# labels of `chfdb` were never corrected by hand. We fit our models on all 83 people, and score
# these 33. The paper's network answers with the mean of its four copies.

# %%
strangers = run.source.beats("nsrdb", cohorts.NSRDB) + run.source.beats("chfdb", cohorts.CHFDB)
new_windows, new_diagnoses, new_owners = rr.stack(strangers, rr.raw_windows, every=window_step)
new_features = window_features(new_windows)
new_days = day_features(new_features, new_owners)

day_model.fit(days.to_numpy(), is_patient, names)
window_model.fit(table, failing, owners)
new_scores = day_model.predict_proba(new_days.to_numpy(), new_days.index)[:, 1]
new_labels = window_model.predict_proba(new_features.to_numpy(), new_owners)[:, 1] > 0.5

# %%
new_by_network = network_chances(networks, strangers)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
about = pd.DataFrame(
    [(b.person.split("/")[-2], b.diagnosis != "normal", b.age) for b in everyone + strangers],
    index=[b.person for b in everyone + strangers],
    columns=["database", "patient", "age"],
)
new = about.loc[new_days.index]
simple = ladder["hrv"].fit(table, failing).predict_proba(new_features.to_numpy())
simple = mean_by_person(simple[:, 1], new_owners)
counted = tally(new_diagnoses != "normal", new_labels, new_owners)
verdicts = tally(new["patient"], new_scores > 0.5, new.index)

run.record("hrv.external_auc", person_auc(new["patient"], simple))
run.record("best.external_auc", person_auc(new["patient"], new_scores))
run.record("best.external_sensitivity", verdicts.score("sensitivity", True))
run.record("best.external_specificity", verdicts.score("specificity", True))
run.record("best.external_accuracy_500", counted.score("sensitivity"))
run.keep("external.windows", counted.to_json())
run.keep(
    "external.people",
    {"person": list(new.index), **new.to_dict("list"), "hrv": simple, "best": new_scores},
)
run.keep("choices", {"day": day_model.choice_, "window": window_model.choice_})

# %% jupyter={"source_hidden": true} tags=["remove-input"]
theirs = tally(new_diagnoses != "normal", new_by_network > 0.5, new_owners)
run.record("network.external_accuracy_500", theirs.score("sensitivity"))
run.record("lead.external_accuracy_500", score_gain(counted, theirs, "sensitivity"))
daily = mean_by_person(new_by_network, new_owners)
run.record("network.external_auc", person_auc(new["patient"], daily))
run.record("lead.external_auc", auc_gain(new["patient"], new_scores, daily))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.table(
    {
        "standard HRV: AUC": "hrv.external_auc",
        "whole-day model: AUC": "best.external_auc",
        "… patients scored above 0.5": "best.external_sensitivity",
        "… healthy people scored below 0.5": "best.external_specificity",
        "window model: balanced accuracy": "best.external_accuracy_500",
        "the paper's network: balanced accuracy": "network.external_accuracy_500",
        "… the window model's lead over it": "lead.external_accuracy_500",
        "the paper's network: AUC": "network.external_auc",
        "… the whole-day model's lead over it": "lead.external_auc",
    },
    "Trained on nsr2db and chf2db, tested on nsrdb and chfdb.",
)
say(
    f"The whole-day model carries over, with a recorded AUC of {reference['best.external_auc']:.3f}. "
    f"But standard HRV reaches {reference['hrv.external_auc']:.3f} here, so this test does not confirm "
    "our lead over it. (A perfect score has no bootstrap interval; with so few people it is uncertain "
    "all the same.) These patients are also more ill than those we trained on, which makes the test "
    "an easy one.\n\n"
    "Window by window, our model keeps its lead over the paper's network, at "
    f"{reference['lead.external_accuracy_500']:+.3f}. Person by person it does not: our "
    f"whole-day model's AUC less the network's is {reference['lead.external_auc']:+.3f}, which "
    "shows no difference."
)

# %% [markdown]
# ### Is it only age?<span data-jupyter-id="is-it-only-age"></span>
#
# HRV falls with age. If patients are older than healthy volunteers, a model can score well by
# sensing age.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
aged = about.dropna()  # one patient's age is not recorded
home, away = aged[aged.index.isin(names)], aged[~aged.index.isin(names)]
run.record("age.person_auc", person_auc(home["patient"], home["age"]))
run.record("age.external_auc", person_auc(away["patient"], away["age"]))
run.keep("ages", aged["age"].to_dict())
labels = aged["database"] + np.where(aged["patient"], "\nheart failure", "\nhealthy")
show(
    score_plots.by_group({"age (years)": aged["age"]}, labels, list(labels.unique())),
    "Age in the four databases. We trained on the left pair and tested on the right pair.",
    alt="In the training pair the healthy are slightly older; in the test pair they are far younger",
)
run.table(
    {"nsr2db and chf2db": "age.person_auc", "nsrdb and chfdb": "age.external_auc"},
    "The AUC of age alone, taking older to mean heart failure.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    "In the training databases the patients are, if anything, the younger group: age alone has an AUC "
    f"of {reference['age.person_auc'].value:.2f}. So our models had no reason to learn that old means "
    "ill. In the test databases it is the other way round, and age alone reaches "
    f"{reference['age.external_auc'].value:.2f}. Young, healthy hearts are the easiest to tell from "
    "failing ones, so the external score flatters any model of HRV, ours too."
)

# %% [markdown]
# Age is just the one difference that we can see. All patients come from two databases and all
# healthy people from two others, so medication, recorders or the editing of beats could also
# separate them. And a clinic must tell heart failure from other causes of breathlessness, which is
# harder than telling it from health.

# %% [markdown]
# ## What is still not run
#
# | In the paper | It would take |
# |---|---|
# | Its own 29 healthy people, optimiser and number of epochs | the authors' settings, which the paper does not give; ours are [listed below](#assumptions-and-departures) |
# | The six earlier methods of its section 4, and two networks on waveforms | a rebuild of each from its own paper; we only quote their figures |

# %% [markdown]
# ## How often the tests were seen
#
# `quick` runs and the lessons score parts of the tests again, and nothing is chosen by them. "Once"
# counts designs: a run that repeats an unchanged design is not counted.
#
# <details class="evidence"><summary>Table: what each part was designed with, and how often it was scored</summary>
#
# | Part | Designed with | Scored |
# |---|---|---|
# | The paper's protocol | the paper's settings | twice: after 36 epochs, when it fell a little short, and after 100, which favours the paper. Both were on the first fold; the other nine were scored once |
# | Arms A, B and C | the same, and as many epochs as we had time for | twice, after 36 epochs and after 20, with the same conclusion |
# | The network on two classes | the paper's layers, and 12 epochs; nothing was tuned | once on each pair of databases |
# | Our features and classifiers | some three dozen variants, a small convolutional network among them, by cross-validation on these same 83 people. Only the last choice is nested, which favours us | once with ten folds, once with the networks' four, and once on `nsrdb` and `chfdb` |
#
# </details>

# %% [markdown]
# ## Assumptions and departures<span data-jupyter-id="assumptions-and-departures"></span>
#
# <details class="evidence"><summary>Table: each point on which we had to choose, or depart from the paper</summary>
#
# | Point | The paper | This chapter |
# |---|---|---|
# | Healthy people | 29 of 54, not named | the first 29 |
# | Order of the filters | "simultaneously" | all three masks are computed on the raw series; what is kept is joined up |
# | Quotient filter | mentions four conditions without listing them | either ratio below 0.8 or above 1.2, as in public implementations |
# | Marks `~` and `\|` | not mentioned | not beats, so skipped |
# | Z-score | of the segments | each segment by its own mean and deviation. One z-score over all segments also fits the text; it would keep the size of the variation, and we did not try it |
# | Kernel | "13" in our machine-extracted text, probably 1 × 3 with the sign lost | 3; without padding, 13 runs out of samples; `kernel` is a parameter |
# | Stored weights | not described | 8 bits each, and scored as stored. The nine other folds of the paper run are not stored, and are scored as trained |
# | Padding | not in its text; our copy lacks Figure 1, which draws the network and may give the padding and the kernel | none |
# | Balance | SMOTE | the same on four classes; on two, healthy segments are dropped |
# | Optimiser | not given | Adam, with a rate that rises to 0.002 and falls to zero along a cosine. Short trials of 0.001 and 0.003 reached about the same training loss |
# | Epochs | until the loss settles | 100 under the paper's protocol; 20 in the three arms; 12 on two classes |
# | Folds | ten | all ten in the paper run; in the reference run, and in arms A and B, ten are drawn and the first is trained |
# | Training size in arm C | no such arm | three quarters of the people, where A and B have nine tenths of the segments |
# | 95% intervals in arm A | none | a synthetic segment counts for the person with the nearest real one |
# | Beat times, for our models | no such models | rounded to 128 Hz, because `chfdb` is timed at 250 Hz and the rest at 128 |
#
# </details>
#
# Our 95% intervals resample people within each class. With only four people, that of class I is too
# narrow, if anything.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.models.linear import to_weights

linear = logistic().fit(table, failing)
run.finish(
    model={
        "window": to_weights(linear, features.columns) | {"scored_as": "all_features.accuracy_500"},
        "day": to_weights(day_model.model_, days.columns) | {"scored_as": "best.person_auc"},
    }
)
