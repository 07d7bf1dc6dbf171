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
# # Report on Rosa et al.: heart failure from seconds of one lead
#
# [Rosa and colleagues (2022)](../manual/references.md#papers) built HARPER to watch one lead of ECG
# all day. It takes 25 to 60 seconds and, without finding the beats, answers normal sinus rhythm
# (**NSR**), congestive heart failure (**CHF**) or some other arrhythmia (**ARR**). The three
# classes come from `nsrdb`, `chfdb` and `mitdb`, each with its own recorders, leads and filters. So
# we add a question to the book's three: does the model recognise the disease, or the recorder?
#
# This page is the record of our replication. Three lessons explain [the
# method](../lessons/14_harper_method.ipynb), [the test](../lessons/15_harper_test.ipynb) and [what
# does better](../lessons/16_harper_better.ipynb).

# %% [markdown]
# ## Findings
#
# - **Can we get the paper's number?** On its 1,000 random splits, our weighted F1 agrees, in a run that
#   lacks one of the paper's 80 people. For heart failure alone we have twice its false positives.
#   With recordings held out, we find less of the heart failure, and our F1 is near its own only
#   because we then have fewer false positives.
# - **Does it hold for new people?** In part. The score for heart failure falls when a recording is
#   new, as the paper reports, and a little further when the whole person is. Added noise does it
#   little harm.
# - **Disease or recorder?** In our rebuild, the normal class owes a good part of its score to what
#   lies outside the band that all recorders share, and on another device most normal ECGs get
#   another name. That points to the recorder. For heart failure, our probes could not show that.
# - **What does better?** Nothing on every test, so we claim no best model. Features of the heart,
#   trained without the quiet windows, carry over to another device in lead II, and score lower on
#   the paper's own task.

# %% tags=["parameters"]
profile = "quick"
data = "auto"  # "real", "simulated", or "auto": real if it can be reached
seed = 0
full_cohort = False  # all of the paper's 162 recordings, and not the recorded runs' 160
lengths_s = [10, 25, 60]  # of the windows; keep these three, and add any others
window_step = 9  # the models get one window in this many
trees = 20  # in a forest
sweep_trees = 10  # the same, where recordings are held out at every length of window
repeats = 3  # of the random split, at each length
repeats_25s = 3  # the same at 25 s, the paper's choice; it has 1,000
folds = 4  # of recordings, or of people
probe_folds = 4  # of people, in the search for the confound
levels_db = [6]  # of the added noise; keep 6, and add any others
resume = False  # keep finished folds on disk, for long runs

# %%
import numpy as np
import pandas as pd

from ecglib.data import cohorts
from ecglib.notebook import paper_figures, say, show, show_table, start
from ecglib.papers.rosa import plots as window_plots
from ecglib.papers.rosa.windows import HARPER_AT_HAND, HARPER_FULL
from ecglib.plots import scores as score_plots

run = start("harper", profile, data, settings=globals())
reference, paper = run.reference, paper_figures("harper")
run.findings(
    alt="The rebuild is near the paper on a random split, and falls for new people. Our model is ahead on heart failure and behind on the three classes"
)

# %% [markdown]
# To be fast, this page takes a part of the windows, and few folds. Each table also shows the
# **recorded reference run** of this same notebook. Our conclusions rest on that run.

# %% [markdown]
# ## The data
#
# The paper uses a collection that MathWorks made from three
# [PhysioNet databases](../manual/references.md#data). We rebuild it from its sources: the first 512
# s of each
# record, resampled to 128 Hz, which makes 65,536 samples. Each of a record's two leads counts as a
# **recording** of its own, so the paper's 162 recordings are 81 records, of 80 people.
#
# **Our recorded runs have 160 recordings, of 79 people.** We did not have the signal of one patient
# of `chfdb`. The `paper` [profile](../manual/profiles.md) uses all 162.

# %%
from ecglib.papers.rosa.windows import FS, stack_leads

sources = HARPER_FULL if full_cohort else HARPER_AT_HAND
cohort = stack_leads(
    {
        label: [run.source.ecg(db, r, 512) for r in records]
        for label, (db, records) in sources.items()
    }
)
classes = ["ARR", "NSR", "CHF"]
say(f"This page has {len(cohort.mv)} recordings, of {len(set(cohort.person))} people.")

# %% [markdown]
# A label describes a whole recording, and every window inherits it. The recordings are cut into
# windows that do not overlap. The paper tries eight lengths.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
counts = {}
for seconds, printed in paper["windows"].items():
    labels = cohort.cut(int(seconds)).label
    counts[f"{seconds} s"] = [*printed, *(np.sum(labels == label) for label in classes)]
heads = pd.MultiIndex.from_product([["paper", "this page"], classes])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
show_table(
    pd.DataFrame(counts, index=heads).T.map("{:,}".format),
    "The number of windows, beside Table 2 of the paper.",
    folded=True,
)

# %% [markdown]
# ## The method
#
# HARPER subtracts each window's mean, and describes what is left by 67 features in four families.
# [The first lesson](../lessons/14_harper_method.ipynb) builds them.
#
# | Family | Features |
# |---|---|
# | maximal overlap discrete wavelet transform (MODWT), with `db2` | the energies of 15 levels, and of what is left. Level 12 already stands for waves of 32 to 64 s, longer than the window |
# | autoregressive (AR) model | 16 weights, from the Yule-Walker equations |
# | fast Fourier transform (FFT) | the mean magnitude in 32 bands of 2 Hz |
# | wavelet leaders, with `db3` | the commonest Hölder exponent $c_1$, its spread $c_2$, and its range. An ECG is no true fractal, so these serve only as descriptions |
#
# The paper drops each feature that is correlated above 0.95 with another, drops those that a forest
# finds of little use, perhaps oversamples with SMOTE and scales, and then classifies. Its seven
# pipelines end in a random forest, a support vector machine (SVM), five nearest neighbours or a
# logistic regression. We fit every step on the training rows only.

# %%
from ecglib.papers.rosa import features as harper
from ecglib.papers.rosa.classifiers import paper_pipelines
from ecglib.papers.rosa.noise_and_devices import Rows, join, on_new_people

pipelines = paper_pipelines(trees, seed)


def describe(windows, features=harper.harper_features):
    return Rows(features(windows.mv).to_numpy(), windows.label, windows.person)


windows = {seconds: cohort.cut(seconds)[::window_step] for seconds in lengths_s}
described = {seconds: describe(cut) for seconds, cut in windows.items()}

# %% [markdown]
# ## The paper's protocol
#
# The paper splits the windows at random, four fifths for training and a fifth for testing. Its Table
# 1 does that once for each pipeline and length. Its scores are means over the classes, **weighted**
# by their sizes.

# %%
from itertools import islice

from sklearn.model_selection import ShuffleSplit

from ecglib.evaluation.folds import out_of_fold, side_by_side
from ecglib.evaluation.scores import PER_CLASS, Tally, class_scores, score_gain, tally

splitter = ShuffleSplit(max(repeats, repeats_25s), test_size=0.2, random_state=seed)
random_splits = {
    seconds: list(islice(splitter.split(rows.X), repeats_25s if seconds == 25 else repeats))
    for seconds, rows in described.items()
}
experiments = {
    (name, seconds): (pipeline, X, y, random_splits[seconds][:1])
    for name, pipeline in pipelines.items()
    for seconds, (X, y, _) in described.items()
}
table_1 = side_by_side(experiments, resume=resume)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def count(said, seconds):
    _, y, people = described[seconds]
    return tally(y[said.rows], said.labels, people[said.rows], classes)


for (name, seconds), said in table_1.items():
    run.record(f"table_1.{name}.{seconds}s", count(said, seconds).weighted("f1"))
run.keep(
    "table_1", {f"{name}.{s}s": count(said, s).confusion for (name, s), said in table_1.items()}
)
titles = [
    "forest, SMOTE",
    "forest",
    "SVM, SMOTE",
    "SVM",
    "neighbours, SMOTE",
    "neighbours",
    "logistic",
]
lengths = {f"{seconds} s": f"{seconds}s" for seconds in paper["windows"]}
printed = {name: figure["value"] for name, figure in paper["metrics"].items()}
sides = {"paper": printed, "ours": {name: m.value for name, m in reference.metrics.items()}}
curves = {
    title: {
        side: [values.get(f"table_1.{name}.{length}", np.nan) for length in lengths.values()]
        for side, values in sides.items()
    }
    for title, name in zip(titles, pipelines, strict=True)
}
show(
    window_plots.by_length(curves, list(paper["windows"])),
    "Weighted F1 on one random split, beside Table 1. The paper's missing points are lost in our copy of it.",
    alt="Our lines lie on the paper's, near 1, except for nearest neighbours, where ours are far higher",
    recorded=True,
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    "The recorded forests, SVMs and regression all land within a few hundredths of the "
    "paper's. Our nearest neighbours do far better than its own. They get unscaled features, "
    "so the largest ones decide; our guess is that the paper's summary of the FFT had larger "
    "and less useful values than ours."
)

# %% [markdown]
# One split's score depends on luck. So the paper repeats it for its favourite, the plain forest,
# and draws box plots. A box holds the middle half of the scores, and its line is their median.

# %%
experiments = {
    (seconds, repeat): (pipelines["forest"], X, y, [split])
    for seconds, (X, y, _) in described.items()
    for repeat, split in enumerate(random_splits[seconds])
}
repeated = side_by_side(experiments, resume=resume)

# %%
X, y, people = described[25]
at_25 = [repeated[25, repeat] for repeat in range(repeats_25s)]
rows = np.concatenate([said.rows for said in at_25])
mixed = tally(y[rows], np.concatenate([said.labels for said in at_25]), people[rows], classes)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def record_scores(name, counted):
    for score in PER_CLASS:
        run.record(f"{name}.{score}", counted.weighted(score))
        for label in classes:
            run.record(f"{name}.{label.lower()}_{score}", counted.score(score, label))
    run.record(f"{name}.macro_f1", counted.score("f1"))
    run.keep(name, counted.to_json())


def record_lead(name, ours, theirs):
    run.record(f"{name}.macro_f1", score_gain(ours, theirs, "f1"))
    for label in classes:
        run.record(f"{name}.{label.lower()}_f1", score_gain(ours, theirs, "f1", label))


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def by_class(name, labels, caption):
    names = {
        f"{label}: {title}": f"{name}.{label.lower()}_{score}"
        for label in labels
        for score, title in measures.items()
    }
    run.table(names, caption)


measures = dict(zip(PER_CLASS, ["sensitivity", "specificity", "precision", "F1"], strict=True))
record_scores("paper_protocol", mixed)
run.record("paper_protocol.splits", len(at_25))
confusions = {str(seconds): [] for seconds in lengths_s}
for (seconds, _), said in repeated.items():
    confusions[str(seconds)].append(count(said, seconds).confusion)
run.keep("repeated", confusions)
spread = {title: {} for title in measures.values()}
for seconds, matrices in reference.details["repeated"].items():
    for score, title in measures.items():
        each = np.nan_to_num(class_scores(np.array(matrices))[score])
        spread[title][seconds] = np.average(each, axis=1, weights=np.sum(matrices, axis=2))
show(
    window_plots.boxes(spread),
    f"The paper's Figure 1: the plain forest on {len(reference.details['repeated']['25']):,} random "
    f"splits at 25 s, and on {len(matrices):,} at each other length.",
    alt="Boxes between 0.97 and 0.99 at every length, and longest at 120 seconds",
    recorded=True,
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
by_class(
    "paper_protocol",
    classes,
    "The plain forest at 25 s, over all the random splits: Table 3, and the left of Table 4.",
)
strict = paper_pipelines(trees, seed)["forest"].set_params(selectfrommodel__threshold="mean")
counted = count(out_of_fold(strict, X, y, random_splits[25][:repeats], resume=resume), 25)
run.record("strict_selection.f1", counted.weighted("f1"))
run.keep("strict_selection", counted.to_json())
run.table(
    {title: f"paper_protocol.{score}" for score, title in measures.items()}
    | {"F1, keeping fewer features": "strict_selection.f1"},
    "The same, as weighted means.",
)
say(
    f"**Our run agrees with the paper:** over {len(spread['F1']['25']):,} splits, the recorded F1 is "
    f"{reference['paper_protocol.f1']:.3f}, against its {printed['paper_protocol.f1']:.3f}. Single "
    f"splits range from {min(spread['F1']['25']):.3f} to {max(spread['F1']['25']):.3f}, so the "
    "authors were right to repeat theirs. From 20 s up the medians are all but equal, and we cannot "
    "confirm that 25 s is the best length. As in the paper, the scores scatter most at 120 s, where "
    "there are fewest windows.\n\n"
    "The paper does not say how useless a feature must be to be dropped, so we took the limit that "
    "suits it. Keeping only features of above-average importance would give "
    f"{reference['strict_selection.f1'].value:.3f}."
)

# %% [markdown]
# ## New people<span data-jupyter-id="new-people"></span>
#
# The paper also holds out each recording in turn. But a recording is one lead, so the other lead of
# the same person, taken at the same moments, stays in the training set. We run both that and the
# stricter test, which holds out a whole person. The reference run has a fold for each recording or
# person; this page groups them into a few.

# %%
from ecglib.evaluation.splits import person_folds


def holding_out(groups, labels, folds=folds):
    return person_folds(labels, groups, min(folds, len(set(groups))), seed)


forest = pipelines["forest"]
by_recording = out_of_fold(forest, X, y, holding_out(windows[25].recording, y), resume=resume)
by_person = out_of_fold(forest, X, y, holding_out(people, y), resume=resume)

# %%
smaller = paper_pipelines(sweep_trees, seed)["forest"]
experiments = {
    seconds: (smaller, rows.X, rows.y, holding_out(windows[seconds].recording, rows.y))
    for seconds, rows in described.items()
}
sweep = side_by_side(experiments, resume=resume)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
record_scores("by_recording", count(by_recording, 25))
record_scores("by_person", count(by_person, 25))
record_lead("other_lead", count(by_recording, 25), count(by_person, 25))
for seconds, said in sweep.items():
    run.record(f"sweep.by_recording.{seconds}s", count(said, seconds).weighted("f1"))
    run.keep(f"sweep.by_recording.{seconds}s", count(said, seconds).to_json())
by_class("by_recording", ["NSR", "CHF"], "Holding out recordings, at 25 s: the right of Table 4.")
run.grid(
    {"weighted F1": "sweep.by_recording"},
    lengths,
    "Holding out recordings, at each length of window. To save time these forests are small: at 25 s, "
    f"the recorded run's full forest scores {reference['by_recording.f1'].value:.3f}.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
protocols = {
    "random split": "paper_protocol",
    "new recordings": "by_recording",
    "new people": "by_person",
}
run.table(
    {
        f"{title}: {measure}": f"{name}.{score}"
        for score, measure in (("chf_f1", "F1 for CHF"), ("macro_f1", "macro F1"))
        for title, name in protocols.items()
    },
    "The plain forest at 25 s. Macro F1 is the plain mean of the three classes' F1.",
)
show(
    score_plots.confusions(
        {title: Tally.from_json(reference.details[name]) for title, name in protocols.items()}
    ),
    "Where the windows of each class went.",
    alt="Three confusion matrices; with new recordings or people, a quarter to a third of CHF is called ARR",
    recorded=True,
)
say(
    "**Less of it holds for heart failure, as the paper itself reports.** The recorded F1 "
    f"for CHF is {reference['by_recording.chf_f1']:.2f}, and the paper's is "
    f"{paper['metrics']['by_recording.chf_f1']['value']:.2f}. But only the F1 values agree. "
    "The authors' forest finds most heart failure and gives false positives, while our rebuild "
    "has a lower recall and a higher precision. For NSR they report no fall at all, and we fall short of "
    f"them, with {reference['by_recording.nsr_f1']:.2f}. Our summaries of the features may "
    "differ from theirs, or our pooling from their averaging. So from here on, *the paper's "
    "forest* is our rebuild, which is weaker than the one that they report.\n\n"
    "Longer windows help, as they found. For a new user they recommend 60 s. We keep the 25 "
    "s of their tables, which probably understates their method a little.\n\n"
    "**Holding out the other lead matters too.** It takes the F1 for CHF to "
    f"{reference['by_person.chf_f1']:.2f}. The two intervals overlap, but on the same draws "
    f"of people the loss is {reference['other_lead.chf_f1']:.2f}. The larger step is still "
    "the first, between windows of the *same* recording. A macro F1 of "
    f"{reference['by_person.macro_f1'].value:.2f} on new people is a good score. What is it "
    "made of?"
)

# %% [markdown]
# The paper sets its results beside those of [Yang and colleagues
# (2020)](../manual/references.md#papers).
# Their third class is coronary artery disease and not arrhythmia, so the two tasks differ.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
yang = {
    (title, label): values
    for title, key in (("random split", "yang_mixed"), ("new people", "yang"))
    for label, values in paper[key].items()
}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
show_table(
    pd.DataFrame(yang, index=list(measures.values())).T,
    "Yang et al., as Table 4 of the paper reports them.",
    folded=True,
)

# %% [markdown]
# ## The disease, or the recorder?<span data-jupyter-id="the-disease-or-the-recorder"></span>
#
# A new person is still a person from the same three databases, so none of the tests above can tell
# these two apart. We need other experiments.
#
# ### What carries the decision
#
# First, look at each class's spectrum, and ask a forest which features it used. Its *importance*
# for a feature is the share of the trees' decrease in impurity that comes from splits on it.

# %%
from sklearn.ensemble import RandomForestClassifier

table = harper.harper_features(windows[25].mv)
show(
    window_plots.class_spectra(table.filter(like="fft").to_numpy(), y),
    "The median spectrum of each class, and the middle half of its windows.",
    alt="Three falling spectra that overlap; the ARR one has a bump at 60 Hz",
)
judge = RandomForestClassifier(trees, random_state=seed).fit(table, y)
run.keep("importances", dict(zip(table.columns, judge.feature_importances_, strict=True)))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
importance = pd.Series(reference.details["importances"])
show(
    window_plots.importances(importance),
    "What a forest on all 67 features relies on.",
    alt="The tallest bars are the last MODWT levels and the last AR lags",
    recorded=True,
)
slow = importance.filter(like="modwt").iloc[9:].sum()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    "The spectra overlap, though NSR is the strongest from 10 Hz up. "
    "The bump at 60 Hz in ARR is hum from "
    f"the mains. The recorded forest puts {slow:.0%} of its weight on the levels from 10 up: "
    "drifts that take eight seconds or more, hold almost none of the energy, and tell how the "
    f"baseline was filtered. Another {importance.filter(like='ar.').sum():.0%} goes to the AR "
    "weights, above all the late ones, which shape the fine ripples of the spectrum."
)


# %% [markdown]
# ### Taking things away
#
# Importance is only a hint. A sharper test is to change the windows, train again, and see what
# score is left for new people. We go both ways.
#
# - **Take away the recorders' differences**, one after another. Scale every window to the same size
#   (*gain*). Keep only 0.7 to 30 Hz, which all the recorders pass (*bandwidth*). Then round the
#   samples to the same coarse steps (*quantisation*), which buries whatever the filter left outside
#   that band under one even hiss.
# - **Take away the heart.** Keep only what lies above 45 Hz, where an ECG has little but the edges
#   of its QRS complexes, noise, and the marks of filters. We also try the levels below 0.5 Hz
#   alone, and the AR weights alone.


# %%
def keep_band(mv, low_hz, high_hz):
    hz = np.fft.rfftfreq(mv.shape[1], 1 / FS)
    return np.fft.irfft(np.fft.rfft(mv) * ((hz >= low_hz) & (hz <= high_hz)))


def same_size(mv):
    return (mv - mv.mean(axis=1, keepdims=True)) / mv.std(axis=1, keepdims=True)


# %%
probes = {"untouched": windows[25].mv}
probes["gain"] = same_size(probes["untouched"])
probes["bandwidth"] = same_size(keep_band(probes["gain"], 0.7, 30))
probes["quantisation"] = np.round(probes["bandwidth"] * 10) / 10
probes["above_45_hz"] = same_size(keep_band(probes["untouched"], 45, 64))

# %%
splits = holding_out(people, y, probe_folds)
inputs = {name: harper.harper_features(mv).to_numpy() for name, mv in probes.items()}
inputs["above_45_hz"] = harper.fft_bands(probes["above_45_hz"])[:, 23:]  # no other band is left
inputs["below_half_hz"] = table[[f"modwt.{level}" for level in range(8, 16)]].to_numpy()
inputs["ar_only"] = table.filter(like="ar.").to_numpy()
probed = side_by_side({name: (forest, inputs[name], y, splits) for name in inputs}, resume=resume)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, said in probed.items():
    counted = count(said, 25)
    run.record(f"probe.{name}.macro_f1", counted.score("f1"))
    for label in classes:
        run.record(f"probe.{name}.{label.lower()}_f1", counted.score("f1", label))
    run.keep(f"probe.{name}", counted.to_json())
record_lead("probe.drop", count(probed["untouched"], 25), count(probed["quantisation"], 25))
trivial = tally(y, np.full(len(y), "ARR"), people, classes)
record_scores("trivial.by_person", trivial)
record_scores("always_chf", tally(y, np.full(len(y), "CHF"), people, classes))
record_scores("always_nsr", tally(y, np.full(len(y), "NSR"), people, classes))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
f1s = {f"F1 for {label}": f"{label.lower()}_f1" for label in classes} | {"macro F1": "macro_f1"}
steps = {
    "untouched": "untouched",
    "same gain": "gain",
    "… and bandwidth": "bandwidth",
    "… and quantisation": "quantisation",
    "only the AR weights": "ar_only",
    "only the spectrum's shape above 45 Hz": "above_45_hz",
    "only the levels below 0.5 Hz": "below_half_hz",
}
run.grid(
    {title: f"probe.{name}" for title, name in steps.items()} | {"always ARR": "trivial.by_person"},
    f1s,
    "New people, at 25 s.",
)
run.table(
    {title: f"probe.drop.{name}" for title, name in f1s.items()},
    "What is lost when gain, bandwidth and quantisation are all made equal, on the same draws of people.",
)
say(
    "**For the normal class, a good part of the score goes with the recorders' "
    "differences.** Equal gain costs nothing, but equal bandwidth does, though the waves "
    "that a doctor reads are all still there. With all three made equal, NSR loses "
    f"{reference['probe.drop.nsr_f1']:.2f} of F1. It keeps "
    f"{reference['probe.quantisation.nsr_f1'].value:.2f}, where always saying NSR gets "
    f"{reference['always_nsr.nsr_f1'].value:.2f}. Each of the two ends that we cut away "
    "scores at least as high for NSR *on its own*.\n\n"
    "**For heart failure, the probes show no such thing.** Its loss is "
    f"{reference['probe.drop.chf_f1']:.2f}, which may be none. The middle band keeps an F1 of "
    f"{reference['probe.quantisation.chf_f1'].value:.2f}, where the ends reach only "
    f"{reference['probe.above_45_hz.chf_f1'].value:.2f} and "
    f"{reference['probe.below_half_hz.chf_f1'].value:.2f}. That is what we would expect if "
    "the forest had learned something of the failing heart.\n\n"
    "These probes cannot divide the score exactly. Breathing moves the baseline, and a sharp "
    "QRS complex reaches above 45 Hz, so the ends hold a little of the person. What is left "
    "in the middle may still be the placing of the electrodes. And only the normal class "
    "needed no resampling, here or in the authors' collection, so part of its mark may be "
    "our filter's. That filter also touched the ECGs of the next test."
)


# %% [markdown]
# ### Another device<span data-jupyter-id="another-device"></span>
#
# The direct test is a recorder that the model has never met. The
# [Chapman-Shaoxing database](../manual/references.md#data) holds ten-second ECGs from a hospital in
# China. We
# take lead II of 169 that its doctors labelled sinus rhythm and nothing else. A model that called
# everything normal would pass that test, so we add 40 with atrial fibrillation as a control. The
# forest is trained on ten-second windows of our whole cohort.


# %%
def chapman(label, records, lead="II"):
    return stack_leads({label: [run.source.ecg("ecg-arrhythmia", r) for r in records]}, lead)


strangers = {
    "other_device": chapman("NSR", cohorts.CHAPMAN_SINUS),
    "other_device_v1": chapman("NSR", cohorts.CHAPMAN_SINUS, lead="V1"),
    "other_device_af": chapman("ARR", cohorts.CHAPMAN_FIBRILLATION),
}
tests = {name: describe(cut) for name, cut in strangers.items()}
elsewhere = on_new_people(forest, described[10], tests, [], classes)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def record_rates(prefix, tallies):
    for name in strangers:
        for label, word in (("NSR", "normal"), ("CHF", "chf"), ("ARR", "arrhythmia")):
            run.record(f"{prefix}{name}.{word}_rate", tallies[name].share(label))
        said = tallies[name].counts.sum(axis=1).argmax(axis=1)
        run.keep(f"{prefix}{name}", "".join(classes[answer][0] for answer in said))


record_rates("", elsewhere)
run.keep(
    "other_device.people",
    {name: elsewhere[name].people for name in ("other_device", "other_device_af")},
)
rates = {"called normal": "normal_rate", "called CHF": "chf_rate", "called ARR": "arrhythmia_rate"}
sets = {
    "normal, lead II": "other_device",
    "normal, lead V1": "other_device_v1",
    "fibrillation, lead II": "other_device_af",
}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.grid(sets, rates, "What the paper's forest says of ECGs from another device.")
say(
    "**It does not carry over to this device.** The recorded forest calls "
    f"{reference['other_device.normal_rate'].value:.0%} of these normal ECGs normal, and "
    f"{reference['other_device.chf_rate'].value:.0%} heart failure. It says much the same of "
    "the ECGs with fibrillation. The paper claims nothing about another device, and names a test "
    "on its own vest as future work. These ECGs are also shorter than its 25 s, and none is from "
    "a patient with heart failure, so they test only its false positives."
)

# %% [markdown]
# ## Noise<span data-jupyter-id="noise"></span>
#
# A shirt moves. The paper names noise as its next step, so we take it, with the three recorded
# noises of [Reading an ECG](../lessons/01_reading_an_ecg.ipynb). At 6 dB the noise has a quarter of
# the window's variance, and at 0 dB as much. Tests draw on the second half of each noise record.
# The first half is kept for training our own model.

# %%
from ecglib.papers.rosa.windows import with_noise
from ecglib.signal.waveform import resample

noise_titles = {"bw": "baseline wander", "ma": "muscle", "em": "electrode motion"}
for_training, for_testing = {}, {}
for name in noise_titles:
    noise = run.source.ecg("nstdb", name)
    for_training[name], for_testing[name] = np.array_split(
        resample(noise.signal_mv[:, 0], noise.fs, FS), 2
    )


# %%
def noisy_tests(features):
    """The 25-s windows under each noise at each level, described by `features`."""
    return {
        f"{name}_{level}db": describe(with_noise(windows[25], [noise], level, seed), features)
        for name, noise in for_testing.items()
        for level in levels_db
    }


# %%
groups = [np.unique(people[test]) for _, test in holding_out(people, y)]
for_forest = noisy_tests(harper.harper_features)
in_noise = on_new_people(forest, described[25], for_forest, groups, classes, resume=resume)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.scores import mean_score


def record_noise(prefix, tallies):
    for level in levels_db:
        three = {name: tallies[f"{name}_{level}db"] for name in noise_titles}
        run.record(f"{prefix}noise_{level}db.macro_f1", mean_score(list(three.values()), "f1"))
        for name, counted in three.items():
            run.record(f"{prefix}{name}_{level}db.macro_f1", counted.score("f1"))
            run.keep(f"{prefix}{name}_{level}db", counted.to_json())


# %% jupyter={"source_hidden": true} tags=["remove-input"]
record_noise("", in_noise)
run.table(
    {"no noise added": "by_person.macro_f1"}
    | {title: f"{name}_6db.macro_f1" for name, title in noise_titles.items()}
    | {"mean of the three": "noise_6db.macro_f1"},
    "Macro F1 of the paper's forest on new people, with noise at 6 dB. It was trained without any.",
)
say(
    "**The forest is robust to this noise.** Its recorded score goes from "
    f"{reference['by_person.macro_f1'].value:.2f} to {reference['noise_6db.macro_f1'].value:.2f}. "
    "Baseline wander and electrode motion cost it nothing at this level. Muscle noise, the only "
    f"one that fills the high frequencies, takes it to {reference['ma_6db.macro_f1'].value:.2f}."
)

# %% [markdown]
# ## Doing better<span data-jupyter-id="doing-better"></span>
#
# We want one model that finds heart failure in new people, resists noise, and calls a normal ECG
# normal on any device. Three changes work towards that.
#
# ### Describe the heart
#
# We find the beats, which HARPER avoids on purpose so as to depend on no detector. Their times give
# the heart rate and its
# variability, which no filter or gain can change. Their median gives one clean beat, since noise is
# different at every beat and the heart is not. `heart_features` measures the rhythm, and the widths
# and heights of that beat's waves relative to its QRS complex.
#
# ### Do not teach what is not there
#
# Many windows of the class ARR hold only normal beats in a normal rhythm, as `mitdb`'s annotations
# show. To call such a **quiet** window ARR, a model has nothing to go on but the person or the
# recorder, so that is what it learns. We ask two questions in turn: is this heart failure, and if
# not, is it normal? The second is trained without the quiet windows.
#
# The test labels stay as they are. Our model will therefore call many quiet windows normal, and be
# marked wrong for it.
#
# ### Train with noise, and on several lengths
#
# Each training window appears twice: as it is, and with noise from the training half at 0 to 18 dB.
# Our features do not depend on a window's length, so one model learns from windows of 10, 25 and 60
# s.
# The paper's features do, so each forest learns from the length that it is tested on.

# %%
from ecglib.papers.rosa.our_classifier import (
    QUIET,
    FailureFirst,
    broad_forest,
    our_features,
    three_views,
)
from ecglib.papers.rosa.windows import is_quiet

annotations = run.source.beats("mitdb", cohorts.MITDB)
by_number = {2 * n + lead: beats for n, beats in enumerate(annotations) for lead in (0, 1)}


def clean_and_noisy(cut, features):
    labels = np.where(is_quiet(cut, by_number), QUIET, cut.label)
    ratios_db = np.random.default_rng(seed).uniform(0, 18, len(cut))
    copies = cut, with_noise(cut, list(for_training.values()), ratios_db, seed)
    return join([describe(copy, features)._replace(y=labels) for copy in copies])


cuts = windows[10][::3], windows[25][::2], windows[60]
training = join([clean_and_noisy(cut, our_features) for cut in cuts])

# %% [markdown]
# Each question goes to `three_views`: the mean of a forest, a logistic regression, and one that can
# draw curved boundaries. The question about heart failure may also use the paper's AR weights, if a
# contest among the training people of each fold finds that they help.
#
# A simple model stands beside it: one small forest and one logistic regression, on the heart's
# features alone.

# %%
from ecglib.evaluation.selection import BestOf
from ecglib.models.linear import logistic

columns = our_features(windows[25].mv[:1]).columns
heart, everything = ~columns.str.startswith("ar."), np.full(len(columns), True)
candidates = {
    "heart": three_views(heart, seed=seed),
    "heart_and_ar": three_views(everything, seed=seed),
}
best = FailureFirst(BestOf(candidates, folds=3, seed=seed), candidates["heart"])
simple = FailureFirst(broad_forest(seed=seed), logistic())


# %%
def heart_only(rows):
    return rows._replace(X=rows.X[:, heart])


tests = {f"{seconds}s": describe(windows[seconds], our_features) for seconds in (10, 25, 60)}
tests |= {name: describe(cut, our_features) for name, cut in strangers.items()}
tests |= noisy_tests(our_features)
ours = {"best": on_new_people(best, training, tests, groups, classes, nested=True, resume=resume)}
simple_tests = {name: heart_only(rows) for name, rows in tests.items()}
ours["simple"] = on_new_people(
    simple, heart_only(training), simple_tests, groups, classes, resume=resume
)


# %% [markdown]
# Training with noise is no part of our features, so the paper's forest gets it too.


# %%
def quiet_as_arr(rows):
    return rows._replace(y=np.where(rows.y == QUIET, "ARR", rows.y))


both_copies = {s: clean_and_noisy(windows[s], harper.harper_features) for s in (10, 25)}
for_forest["25s"] = described[25]
hardened = on_new_people(
    forest, quiet_as_arr(both_copies[25]), for_forest, groups, classes, resume=resume
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, tallies in ours.items():
    record_scores(f"{name}.by_person", tallies["60s"])
    for seconds in (10, 25):
        counted = tallies[f"{seconds}s"]
        run.record(f"{name}.by_person_{seconds}s.macro_f1", counted.score("f1"))
        for label in classes:
            run.record(
                f"{name}.by_person_{seconds}s.{label.lower()}_f1", counted.score("f1", label)
            )
        run.keep(f"{name}.by_person_{seconds}s", counted.to_json())
    record_rates(f"{name}.", tallies)
    record_noise(f"{name}.", tallies)
record_scores("hardened.by_person", hardened["25s"])
record_noise("hardened.", hardened)
record_lead("best.lead", ours["best"]["25s"], count(by_person, 25))
for name, theirs in (("forest", in_noise), ("hardened", hardened)):
    for noise in noise_titles:
        pair = (tallies[f"{noise}_6db"] for tallies in (ours["best"], theirs))
        run.record(f"best.lead_over_{name}.{noise}_6db.macro_f1", score_gain(*pair, "f1"))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
models = {
    "always ARR": "trivial.by_person",
    "always CHF": "always_chf",
    "the paper's forest": "by_person",
    "… trained with noise": "hardened.by_person",
    "our simple model": "simple.by_person_25s",
    "our model": "best.by_person_25s",
}
run.grid(models, f1s, "New people, with the paper's windows of 25 s for every model.")
run.table(
    {title: f"best.lead.{name}" for title, name in f1s.items()},
    "Our model less the paper's forest, on the same draws of people.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
quiet = is_quiet(windows[25], by_number)
run.record("quiet.share_of_arr", quiet.sum() / np.sum(y == "ARR"))
run.record(
    "quiet.called_arr",
    tally(y[quiet], by_person.labels[quiet], people[quiet], classes).share("ARR"),
)
shown = {
    title: Tally.from_json(reference.details[models[title]])
    for title in ("the paper's forest", "our simple model", "our model")
}
show(
    score_plots.confusions(shown),
    "New people's windows of 25 s.",
    alt="Our models find more CHF than the forest, but call nearly a third of ARR normal",
    recorded=True,
)
missed = np.sort(shown["our model"].counts[:, 2, :2].sum(axis=1))
say(
    "**On these three databases, our model is the worse of the two.** Its recorded macro F1 is "
    f"{reference['best.by_person_25s.macro_f1'].value:.2f}, against the forest's "
    f"{reference['by_person.macro_f1'].value:.2f}: a difference of "
    f"{reference['best.lead.macro_f1']:+.2f}. It calls many ARR windows normal. "
    f"Of the ARR windows, {reference['quiet.share_of_arr'].value:.0%} are quiet, and the forest "
    f"calls {reference['quiet.called_arr'].value:.0%} of those ARR. That is right by the paper's "
    "labels, which describe a recording, although no arrhythmia is in the window.\n\n"
    "**It may find heart failure better, but these patients are too few to say.** Its F1 is "
    f"{reference['best.by_person_25s.chf_f1'].value:.2f} against "
    f"{reference['by_person.chf_f1'].value:.2f}, and the difference of "
    f"{reference['best.lead.chf_f1']:+.2f} could be chance. Two patients account for "
    f"{missed[-2:].sum() / missed.sum():.0%} of the windows that it misses."
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
levels = reference.provenance.get("parameters", {}).get("levels_db", levels_db)
curves = {
    title: {
        noise: [
            reference[f"{name}.macro_f1"].value
            for name in (clean, *(f"{prefix}{n}_{level}db" for level in levels))
        ]
        for n, noise in noise_titles.items()
    }
    for title, prefix, clean in (
        ("the paper's forest", "", "by_person"),
        ("… trained with noise", "hardened.", "hardened.by_person"),
        ("our model", "best.", "best.by_person_25s"),
    )
}
show(
    window_plots.declines(curves, ["clean", *map(str, levels)]),
    "New people's 25-s windows, as the noise grows.",
    alt="The forest starts higher and falls only in loud noise, most in muscle noise; ours is lower and stays level",
    recorded=True,
)
run.table(
    {title: f"best.lead_over_hardened.{n}_6db.macro_f1" for n, title in noise_titles.items()},
    "Macro F1 at 6 dB: our model less the paper's forest, when both were trained with noise.",
)
loudest = f"noise_{min(levels)}db.macro_f1"
prefixes = {"the paper's forest": "", "our simple model": "simple.", "our model": "best."}
say(
    f"**Noise hardly moves our model, but that does not put it ahead.** At {min(levels)} dB it scores "
    f"{reference[f'best.{loudest}'].value:.2f}, the paper's forest "
    f"{reference[loudest].value:.2f}, and that forest trained with noise "
    f"{reference[f'hardened.{loudest}'].value:.2f}, as means over the three noises. The "
    "test noise comes from the same three records as the training noise, though from another "
    "quarter of an hour."
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.table(
    {
        f"{title}: {rate}": f"{prefix}other_device.{rates[rate]}"
        for rate in ("called normal", "called CHF")
        for title, prefix in prefixes.items()
    },
    "Normal ECGs from another device, lead II.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.grid(
    {title: f"best.{name}" for title, name in sets.items()},
    rates,
    "What our model says of all three sets from that device.",
)
say(
    "**On the other device it is the better of the two.** It calls "
    f"{reference['best.other_device.normal_rate']:.2f} of the normal ECGs normal, and "
    f"{reference['best.other_device.chf_rate']:.2f} heart failure. It does not pass by calling "
    f"everything normal: it calls {reference['best.other_device_af.arrhythmia_rate'].value:.0%} of "
    "the fibrillating hearts ARR.\n\n"
    "Lead V1 is another matter: there it calls "
    f"{reference['best.other_device_v1.chf_rate'].value:.0%} of the same people CHF. Our guess "
    "is that it has learned that complexes like those of a chest lead are common in `chfdb`. "
    "The choice of lead is a confound that we have not removed."
)

# %% [markdown]
# ### Can one model have both?
#
# We would like the forest's score on these three databases, and our model's on another device. So
# we
# move each towards the other. Ours is taught that quiet windows are ARR, or is given the AR weights
# for its second question, or both. The paper's forest is trained more as ours is: with noise, and
# without
# the quiet windows. All of them get the folds of the probes.
#
# One other device is a small sample of devices. So we also ask about the same ECGs as a cheaper
# recorder would store them, at 100 Hz. The hearts are unchanged, and only what lies near 50 Hz and
# above is lost.

# %%
from dataclasses import replace

slower = resample(strangers["other_device"].mv.T, FS, 100)
at_100_hz = replace(strangers["other_device"], mv=resample(slower, 100, FS).T)

# %%
few_groups = [np.unique(people[test]) for _, test in splits]
asked, between = {name: tests[name] for name in ("25s", "other_device")}, {}
narrower = {"narrower": describe(at_100_hz, our_features)}
for second, normal in candidates.items():
    model = FailureFirst(candidates["heart_and_ar"], normal)
    for name, rows in ((second, training), (f"{second}_quiet", quiet_as_arr(training))):
        between[name] = on_new_people(model, rows, asked, few_groups, classes, resume=resume)
        between[name] |= on_new_people(model, rows, narrower, [], classes, resume=resume)


# %%
def without_quiet(rows):
    return Rows(*(column[rows.y != QUIET] for column in rows))


home = {"25s": described[25]}
away = {"other_device": describe(strangers["other_device"]), "narrower": describe(at_100_hz)}
between["forest_as_ours"] = on_new_people(
    forest, without_quiet(both_copies[25]), home, few_groups, classes, resume=resume
) | on_new_people(forest, without_quiet(both_copies[10]), away, [], classes)
between["forest"] = on_new_people(forest, described[10], away, [], classes)
between["forest"]["25s"] = tally(y, probed["untouched"].labels, people, classes)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, tallies in between.items():
    run.record(f"trade.{name}.macro_f1", tallies["25s"].score("f1"))
    run.record(f"trade.{name}.normal_rate", tallies["other_device"].share("NSR"))
    run.record(f"trade.{name}.narrower_normal_rate", tallies["narrower"].share("NSR"))
pair = (between[name]["25s"] for name in ("heart_and_ar", "forest"))
run.record("trade.heart_and_ar.lead", score_gain(*pair, "f1"))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
trade = {
    "the paper's forest": "forest",
    "… trained as ours": "forest_as_ours",
    "ours, with AR and quiet": "heart_and_ar_quiet",
    "ours, with AR": "heart_and_ar",
    "ours, with quiet": "heart_quiet",
    "ours": "heart",
}
axes = {
    "macro F1 in the\nthree databases": "macro_f1",
    "normal ECGs called normal,\non the other device": "normal_rate",
    "the same ECGs,\nstored at 100 Hz": "narrower_normal_rate",
}
show(
    score_plots.estimate_panels(
        {
            axis: {title: reference[f"trade.{name}.{score}"] for title, name in trade.items()}
            for axis, score in axes.items()
        }
    ),
    "Six models on three tests of new people, with 95% intervals.",
    alt="The models that score highest in the three databases call few normal ECGs normal at 100 Hz; ours scores lowest there, and is the same on both other tests",
    recorded=True,
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    "**None of them has both.** The nearest is ours with the AR weights. It matches the "
    "forest in the three databases, with a difference of "
    f"{reference['trade.heart_and_ar.lead']:+.2f}, and calls "
    f"{reference['trade.heart_and_ar.normal_rate'].value:.0%} of the other device's normal "
    "ECGs normal. But store those same ECGs at 100 Hz, and that falls to "
    f"{reference['trade.heart_and_ar.narrower_normal_rate'].value:.0%}. The paper's forest "
    f"falls to {reference['trade.forest.narrower_normal_rate'].value:.0%}, while ours stays "
    f"at {reference['trade.heart.narrower_normal_rate'].value:.0%}. So the AR weights read "
    "the recorder.\n\n"
    "Our gain on that device takes both our features and leaving out the quiet windows, for "
    "which we needed `mitdb`'s annotations. With the paper's labels, our model calls "
    f"{reference['trade.heart_quiet.normal_rate'].value:.0%} normal. Without the quiet "
    "windows, the forest calls "
    f"{reference['trade.forest_as_ours.normal_rate'].value:.0%}.\n\n"
    "Each change that raised our model's score in these databases lowered one elsewhere. "
    "Which model is better depends on where it will be used, so we call neither the best."
)

# %% [markdown]
# ## What is still not run
#
# | In the paper | It would take |
# |---|---|
# | Any result on all 162 recordings | the signal of one more patient, `chf04`, which the `paper` profile downloads |
# | Figure 1 with 1,000 splits at the seven other lengths | fifty times the splits that we ran at those, as in that profile |
# | Recordings held out at the seven other lengths, with the full forest | five times the trees of our sweep, as in that profile |
# | The baseline of Table 4, by Yang and colleagues | a rebuild from their paper, and their third class; we only quote its figures |

# %% [markdown]
# ## How often the tests were seen
#
# `quick` runs and the lessons score parts of the tests again, and nothing is chosen by them. "Once"
# counts designs:
# a run that repeats an unchanged design is not counted.
#
# <details class="evidence"><summary>Table: what each part was designed with, and how often it was scored</summary>
#
# | Part | Designed with | Scored |
# |---|---|---|
# | The paper's forest | the random split in view, for one setting: three limits for dropping a feature, which favours the paper | once on the other tests |
# | Our features and learners | some seventy combinations, by cross-validation on 71 of these 79 people, with 400 ECGs of PTB-XL standing in for another device. Only the last choice is nested, which favours us | twice on new people and on Chapman-Shaoxing: with excerpts of ten people as the normal class, and then, unchanged, with all of `nsrdb` |
# | The six models of the last figure | thirty variants, on half of these people and on PTB-XL | once. The test at 100 Hz was added with their other two scores in view |
#
# </details>

# %% [markdown]
# ## Assumptions and departures
#
# <details class="evidence"><summary>Table: each point on which we had to choose, or depart from the paper</summary>
#
# | Point | The paper | This chapter |
# |---|---|---|
# | The recordings | MathWorks' copy, 162 | rebuilt from PhysioNet: 160 in the recorded runs, and 162 in `paper` |
# | Resampling | MathWorks' own | a polyphase filter, for every database but `nsrdb`, which is at 128 Hz already |
# | Window for new people | 25 s in its tables; it recommends 60 s for a new user | 25 s for every model |
# | Which 512 s | not given | the first |
# | Units | not given | mV. The headers of `chfdb` and `nsrdb` give no gain, so WFDB's default of 200 steps a mV is used |
# | "Intra-" and "inter-patient" | the two words change places in the text | we read Table 3 and the left of Table 4 as the random split, and the right of Table 4 as holding out a recording |
# | MODWT | 15 levels | circular, so that levels longer than the window are defined; the energy of what is left is a sixteenth feature |
# | Leaders and FFT | summaries not given | $c_1$, $c_2$ and the range of $h$ between the moments −5 and 5, from scale 3 up; 32 bands |
# | Correlated features | one of a pair is dropped | the later one |
# | Feature selection | described before the split | inside the pipeline: extra trees, keeping importances above half the mean |
# | The classifiers' settings | not given | scikit-learn's defaults, but smaller forests in `quick` and in the reference run's sweep of held-out recordings |
# | Random splits | 1,000 | 1,000 at 25 s, and 20 at each other length; in `paper`, 1,000 at all |
# | Scores over many splits or folds | averaged | predictions are pooled, since one recording has only one class |
# | Signal-to-noise ratio | no such test | the window's variance over the noise's. `nstdb`'s own tool measures the signal by its QRS height, so its decibels mean more noise than ours |
#
# </details>

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.models.forest import to_nodes
from ecglib.models.linear import to_weights

simple.fit(*heart_only(training)[:2])
run.keep("choice", best.fit(*training).choice_)
run.finish(
    model={
        "scored_as": "simple",
        "people": np.unique(training.people),
        "failure": to_nodes(simple.failure_, columns[heart]),
        "normal": to_weights(simple.normal_, columns[heart]),
    }
)
