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
# # Report: half a minute from a hand-held recorder
#
# The five papers all learned from hospitals' recorders. A reader's own ECG is more likely to come
# from a watch, or from a pad held between two hands. The [PhysioNet Challenge of
# 2017](../manual/references.md#data) collected such recordings, and asked for one of four answers:
# a normal rhythm, atrial fibrillation (AF), another rhythm, or too noisy to tell.
#
# This page is the record of our model for that task, which is the one that [`ecgbook
# report`](../manual/report.md) uses. Two lessons go with it: [an old model meets the new
# device](../lessons/25_hand_held_threshold.ipynb), and [you build your
# own](../lessons/26_hand_held_project.ipynb).

# %% [markdown]
# ## Findings
#
# - **What does best?** Features and a small network do about equally well, and their mean does a
#   little better. Most of its mistakes confuse a normal rhythm with "other".
# - **Does it hold for a new person?** The database names nobody, so we cannot be sure. Leaving out
#   the likeliest repeats hardly moves the score, and the model finds most AF in the people of a
#   Holter database, on either lead.
# - **Can its probabilities be believed?** On this device, yes. A model that learned from Holter
#   records ranks these recordings nearly as well, but its probabilities are too low.

# %% tags=["parameters"]
profile = "quick"
data = "auto"  # "real", "simulated", or "auto": real if it can be reached
seed = 0
thinned = True  # take 600 training and 300 test recordings, and not all 6,000
rounds = 30  # of boosting
holter = False  # also test on both leads of mitdb

# %%
import numpy as np
import pandas as pd

from ecglib.data.cohorts import HAND_HELD_QUICK, HAND_HELD_TEST, HAND_HELD_TRAIN, MITDB
from ecglib.data.hand_held import FS, load_hand_held
from ecglib.data.rhythm_classes import CLASSES
from ecglib.notebook import say, show, show_table, start
from ecglib.papers.clifford import plots
from ecglib.plots import scores as score_plots

run = start("hand_held", profile, data, settings=globals())
reference = run.reference

# %% jupyter={"source_hidden": true} tags=["remove-input"]
models = {
    "always normal": "trivial",
    "features and trees": "trees",
    "networks": "networks",
    "both: our best": "best",
}
if "best.f1" in reference.metrics:
    measures = {"mean F1 of normal, AF and other": "f1", "F1 for AF": "af_f1"}
    show(
        score_plots.estimate_panels(
            {
                measure: {title: reference[f"{name}.{key}"] for title, name in models.items()}
                for measure, key in measures.items()
            }
        ),
        "The test set. Lines are 95% intervals from resampling recordings.",
        alt="Trees, networks and both together score alike, far above always saying normal",
        recorded=True,
    )

# %% [markdown]
# To be fast, this page fits its trees to an eighth of the training set, and tests on a quarter of
# the test set. The networks are [stored](../manual/networks.md). Each table also shows the
# **recorded reference run** of this same notebook, and our conclusions rest on that run.

# %% [markdown]
# ## The data
#
# Each recording is one lead at 300 Hz, and lasts from 9 to 61 s. Customers of the device's maker
# recorded them, so some are upside down and many are noisy. Experts gave each a class, and the
# organisers later had the most doubtful ones labelled again. We use those final labels.
#
# The Challenge published 8,528 recordings, and kept its test set hidden. We had the first 6,000.
# **Before we read any label, we set aside every fifth as our test set**: those whose number ends
# in 3 or 8.

# %%
names = HAND_HELD_QUICK if thinned else {"train": HAND_HELD_TRAIN, "test": HAND_HELD_TEST}
train, test = (load_hand_held(run.source, names[part]) for part in ("train", "test"))
census = {"training": pd.Series(train.labels), "test": pd.Series(test.labels)}
counts = pd.DataFrame({part: labels.value_counts() for part, labels in census.items()})
show_table(counts.loc[list(CLASSES)].T, f"This page's recordings ({run.source.kind} data).")

# %% [markdown]
# The Challenge's **score** is the mean of the F1 for normal, for AF and for other. The noisy class
# has no F1 in it, but to call a noisy recording normal still lowers the F1 for normal.
#
# ## Three models
#
# All three start from an *excerpt*: the signal, filtered, turned upright and scaled to the height
# of its complexes, with the times of its beats. So the unit and the gain of a device play no part.
#
# **Features and trees.** About two hundred numbers describe an excerpt. Boosted trees learn the
# classes from them.
#
# | Family | Asks |
# |---|---|
# | rr, nn | How fast and how regular are all the intervals, and those between normal beats? Do they make a pattern? |
# | early | How early is the earliest beat of the usual shape, and of an odd one? Is the signal around it quiet? |
# | beats | How far does each beat differ from the median beat? Does it have a twin? Noise has none. |
# | median | What does the median beat look like? How wide is it, and has it a steady P wave? |
# | noise | What is left when the median beat is taken away at every mark? |

# %%
from ecglib.papers.clifford.excerpts import excerpt_of
from ecglib.papers.clifford.our_features import feature_table

excerpts, new_excerpts = ([excerpt_of(s, FS) for s in part.signals_mv] for part in (train, test))
X, new_X = feature_table(excerpts), feature_table(new_excerpts)

# %% [markdown]
# **Networks.** A small residual network reads the signal itself. Beside it, three more channels
# draw the intervals as steps, so that it need not learn to measure time. It trains for 40 epochs
# on copies that are a little faster or slower, at another gain, and sometimes upside down.
#
# We assign the training set to four folds, and store a network for each, which learned from the
# other three. A new recording gets their mean. A report has no time to load Keras, so it runs them
# in NumPy, and we check that the two agree.

# %%
from ecglib.papers.clifford.our_answers import NETWORKS, fold_of, network_chances, tree_chances

stored = [run.network(f"hand_held.{fold}") for fold in range(NETWORKS)]
networks = [model.network_.get_weights() for model in stored]
in_keras = stored[0].predict_proba(new_excerpts[:2])
assert np.allclose(network_chances(networks[:1], new_excerpts[:2]), in_keras, atol=1e-4)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for fold, weights in enumerate(networks):
    run.pin(f"the network {fold}", test.names[:40], network_chances([weights], new_excerpts[:40]))
run.rehearse("hand_held.0")

# %% [markdown]
# **Both.** The third model is the plain mean of the other two's probabilities. Each model answers
# with its likeliest class.
#
# ### Choosing, on the training set

# %%
from ecglib.models.boosted import to_nodes
from ecglib.papers.clifford.our_trees import boosted_trees


def fitted_trees(rows):
    model = boosted_trees(rounds, seed).fit(X[rows].to_numpy(), train.labels[rows])
    return to_nodes(model, X.columns)


# %%
folds = fold_of(train.names)
tried = {name: np.zeros((len(train), len(CLASSES))) for name in ("trees", "networks")}
for fold in range(NETWORKS):
    rows = np.flatnonzero(folds == fold)
    tried["trees"][rows] = tree_chances(fitted_trees(folds != fold), X.iloc[rows])
    tried["networks"][rows] = network_chances([networks[fold]], [excerpts[r] for r in rows])
tried["best"] = (tried["trees"] + tried["networks"]) / 2

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.scores import tally
from ecglib.papers.clifford.scores import challenge_f1


def likeliest(chances):
    return np.array(CLASSES)[chances.argmax(axis=1)]


def as_digits(classes):
    return "".join(str(CLASSES.index(name)) for name in classes)


def record_scores(name, part, said):
    counted = tally(part.labels, said, part.names, CLASSES)
    run.record(f"{name}.f1", challenge_f1(counted))
    for label in CLASSES:
        run.record(f"{name}.{label}_f1", counted.score("f1", label))
    return counted


# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, chances in tried.items():
    record_scores(f"{name}.folds", train, likeliest(chances))
measures = {"score": "f1"} | {f"F1, {label}": f"{label}_f1" for label in CLASSES}
run.grid(
    {title: f"{name}.folds" for title, name in list(models.items())[1:]},
    measures,
    "Cross-validation over the training set. Each recording is judged by one network here.",
)

# %% [markdown]
# ## The test
#
# Both together did best, so that is **our best**. We fit the trees to the whole training set, and
# score every model on the test set.

# %%
trees = fitted_trees(folds >= 0)
chances = {"trees": tree_chances(trees, new_X), "networks": network_chances(networks, new_excerpts)}
chances["best"] = (chances["trees"] + chances["networks"]) / 2

# %% jupyter={"source_hidden": true} tags=["remove-input"]
said = {name: likeliest(of_each) for name, of_each in chances.items()}
said["trivial"] = np.full(len(test), "normal")
tallies = {name: record_scores(name, test, answers) for name, answers in said.items()}
for name in ("trees", "networks"):
    run.record(f"best.lead_over_{name}.f1", challenge_f1(tallies["best"], tallies[name]))
letters = {name: as_digits(each) for name, each in (said | {"truth": test.labels}).items()}
run.keep("classes", letters)
run.grid(models, measures, "The test set.")
run.table(
    {
        "our best": "best.f1",
        "… less the trees alone": "best.lead_over_trees.f1",
        "… less the networks alone": "best.lead_over_networks.f1",
    },
    "The score, and its gains on the same draws of recordings.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
truth, ours = (
    np.array(CLASSES)[list(map(int, reference.details["classes"][name]))]
    for name in ("truth", "best")
)
show(
    score_plots.confusions({"our best": tally(truth, ours, np.zeros(len(truth)), CLASSES)}),
    "Where the test recordings of each class went.",
    alt="Normal and AF are mostly right; other rhythms and noisy recordings are often called normal",
    recorded=True,
)
say(
    f"**Our best scores {reference['best.f1']:.2f}, and its F1 for AF is "
    f"{reference['best.af_f1']:.2f}.** Its lead over the trees is small, and that over the "
    "networks could be chance. Every model is a little lower here than in cross-validation, but "
    f"a test with {np.sum(truth == 'af')} AF recordings is rough. The AF that it misses is "
    "mostly called other, and rarely normal.\n\n"
    "The Challenge's four winners had 0.83. That was on its hidden test set, after learning "
    "from more recordings. So the two figures are of a kind, and we claim no rank."
)

# %% [markdown]
# ## Does it hold for a new person?
#
# **We cannot say for certain, because the database names nobody.** A customer may have sent several
# recordings, and then our test set holds people whom the models have met. Our intervals would be
# too narrow as well, since they treat each recording as another person.
#
# We can look for repeats, though. A person's median beat is much like a fingerprint. We take one
# from each half of every recording, and first test the idea: does a first half find its own second
# half? Then we ask how near each test recording lies to its nearest training recording.

# %%
from ecglib.papers.clifford.repeats import distances, fingerprints

first, second = fingerprints(new_excerpts + excerpts)
apart = distances(first[: len(test)], second)  # from each test recording to every recording
to_itself, to_training = apart.diagonal(), apart[:, len(test) :].min(axis=1)
suspect = to_training < np.quantile(to_itself, 0.25)
openings = {signal[: round(FS)].tobytes() for signal in train.signals_mv}
copied = np.array([signal[: round(FS)].tobytes() in openings for signal in test.signals_mv])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.intervals import mean, person_auc

run.record("repeats.finds_itself", mean(apart.argmin(axis=1) == np.arange(len(test)), test.names))
run.record("repeats.suspect", mean(suspect, test.names))
run.record("repeats.copied", copied.sum())
for name, rows in (
    ("no_suspects", ~suspect & ~copied),
    ("far_half", to_training > np.median(to_training)),
):
    counted = tally(test.labels[rows], said["best"][rows], test.names[rows], CLASSES)
    run.record(f"best.{name}.f1", challenge_f1(counted))
run.table(
    {
        "first halves that are nearest to their own second half": "repeats.finds_itself",
        "suspects: as near to a training recording as the steadiest quarter are to themselves": "repeats.suspect",
        "our score": "best.f1",
        "… without the suspects and any copies": "best.no_suspects.f1",
        "… on the half that is furthest from any training recording": "best.far_half.f1",
    },
    "Shares of the test set, and scores on parts of it.",
)
say(
    "**We find little sign of repeats, but our search is blunt.** Only "
    f"{reference['repeats.finds_itself'].value:.0%} of the halves find their own other half, and "
    "a recording from another day would be harder to find. Without the suspects the score is "
    f"{reference['best.no_suspects.f1'].value:.3f}, against {reference['best.f1'].value:.3f}. "
    f"Of the test recordings, {reference['repeats.copied'].value:.0f} began with the very "
    "samples of a training recording.\n\n"
    "The half that is furthest from any training recording scores "
    f"{reference['best.far_half.f1']:.2f}. That may be the price of a new person. But noise and "
    "unusual beats also put a recording far from all others, and make it harder for any model."
)

# %% [markdown]
# ## What ships<span data-jupyter-id="what-ships"></span>
#
# `ecgbook report` does more than ask the model. It may refuse a file as no ECG, and it leaves out
# gaps. So we score it again **through the report's own code**, and count a refusal as the answer
# "noisy". An alarm is an `af_probability` above a half. Beside it stands the forest that learned AF
# from Holter records in [the chapter on rhythms](rhythm_emd.ipynb#a-learned-rhythm).

# %%
from ecglib.analyser import trials
from ecglib.analyser.analysis import Models, RhythmModel
from ecglib.analyser.models.cards import trained
from ecglib.papers.abdou.our_af_features import af_chance

shipped = Models(RhythmModel(trees, networks), beats=None)
reported = trials.answers(test.signals_mv, FS, shipped)
forest = trained("rhythm_emd")["rhythm"]
of_af = {"shipped": reported["chance"].to_numpy()}
of_af["forest"] = np.array([af_chance(forest, signal, FS) for signal in test.signals_mv])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.scores import score_gain


def record_alarms(name, is_af, chance, people):
    counted = tally(is_af, chance > 0.5, people, [False, True])
    for score in ("sensitivity", "specificity", "f1"):
        run.record(f"{name}.{score}", counted.score(score, True))
    return counted


is_af, refused = test.labels == "af", (reported["rhythm"] == trials.REFUSED).to_numpy()
said["shipped"] = np.where(refused, "noisy", reported["rhythm"])
record_scores("shipped", test, said["shipped"])
run.keep("classes", letters | {"shipped": as_digits(said["shipped"])})
readable = test.labels != "noisy"
run.record("shipped.refused", mean(refused[readable], test.names[readable]))
for name, chance in of_af.items():
    record_alarms(f"{name}.alarm", is_af, chance, test.names)
    run.record(f"{name}.alarm.auc", person_auc(is_af, chance))
    run.record(f"{name}.alarm.brier", mean((chance - is_af) ** 2, test.names))
run.keep("af_chances", {name: chance.round(4) for name, chance in of_af.items()})

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.table(
    {"score": "shipped.f1", "readable recordings that are refused": "shipped.refused"},
    "The test set, through the report's own code.",
)
alarms = {"sensitivity": "sensitivity", "specificity": "specificity", "F1": "f1"}
run.grid(
    {"the Holter forest": "forest.alarm", "what ships": "shipped.alarm"},
    alarms | {"AUC": "auc", "Brier score": "brier"},
    "Alarms for AF in the test set. The Brier score is the mean squared error of a probability.",
)
kept = reference.details["af_chances"]
show(
    plots.calibration(
        truth == "af", {"what ships": kept["shipped"], "the Holter forest": kept["forest"]}
    ),
    "Calibration in the test set. The middle bands hold few recordings.",
    alt="What ships follows the diagonal; the Holter forest lies above it, so its probabilities are too low",
    recorded=True,
)
say(
    f"**What ships raises an alarm for {reference['shipped.alarm.sensitivity']:.2f} of the AF, "
    f"where the Holter forest does for {reference['forest.alarm.sensitivity']:.2f}.** It "
    "learned from this device, and its probabilities need no recalibration. A half is a strict threshold "
    "for a rare rhythm: false positives are few, and more than a quarter of the AF gets no alarm."
)

# %% [markdown]
# ### Back on a Holter recorder<span data-jupyter-id="back-on-a-holter-recorder"></span>
#
# The move can be made the other way too. Our model has never seen a Holter record, so all 47 people
# of `mitdb` are new to it. We test every half minute of both leads. The forest learned from the
# first lead of these very people, so we also give its score from cross-validation.

# %%
from ecglib.evaluation.intervals import pooled_auc
from ecglib.notebook import recorded
from ecglib.papers.abdou.our_af_features import af_chances

windows = {}
if holter:
    ecgs = [run.source.ecg("mitdb", record) for record in MITDB]
    pairs = list(zip(ecgs, run.source.beats("mitdb", MITDB), strict=True))
    for lead, name in enumerate(("first_lead", "second_lead")):
        calls = [(*pair, lead, shipped) for pair in pairs]
        windows[name] = pd.concat(trials.for_each(trials.holter_windows, calls))
        calls = [(forest, ecg.signal_mv[:, lead], ecg.fs) for ecg in ecgs]
        windows[name]["forest"] = np.concatenate(trials.for_each(af_chances, calls))
    windows["first_lead"]["forest_folds"] = recorded("rhythm_emd").details["windows"]["best"]

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for lead, table in windows.items():
    is_af, people = table["is_af"].to_numpy(), table["person"].to_numpy()
    table = table.rename(columns={"chance": "shipped"}).drop(columns=["is_af", "person"])
    counted = {}
    for name, column in table.fillna(0).items():
        counted[name] = record_alarms(f"{name}.{lead}", is_af, column.to_numpy(), people)
        run.record(f"{name}.{lead}.auc", pooled_auc(is_af, column.to_numpy(), people))
    for score in ("sensitivity", "specificity"):
        pair = counted["shipped"], counted.get("forest_folds", counted["forest"])
        run.record(f"shipped.{lead}.lead.{score}", score_gain(*pair, score, True))
    run.keep(f"shipped.{lead}", counted["shipped"].to_json())
run.grid(
    {
        "first lead: the forest, on its own people": "forest.first_lead",
        "first lead: the forest, on new people": "forest_folds.first_lead",
        "first lead: what ships": "shipped.first_lead",
        "second lead: the forest, on its own people": "forest.second_lead",
        "second lead: what ships": "shipped.second_lead",
    },
    alarms | {"AUC": "auc"},
    "Alarms for AF in the half minutes of mitdb.",
)
say(
    "**The move in this direction costs little.** In new people's first lead, our sensitivity "
    f"less the forest's is {reference['shipped.first_lead.lead.sensitivity']:+.2f}. In the second "
    f"lead it is {reference['shipped.second_lead.lead.sensitivity']:+.2f}. The price is more false "
    "positives: the specificity differs by "
    f"{reference['shipped.first_lead.lead.specificity']:+.3f} and "
    f"{reference['shipped.second_lead.lead.specificity']:+.3f}. Few of these people have AF, so "
    "the sensitivities are rough."
)

# %% [markdown]
# Most of the AF that it misses in the first lead is in record 221, which also has many ventricular
# beats. There the model is torn between AF and other.
#
# ## How often the tests were seen
#
# `quick` runs and the second lesson score a quarter of the test set again, and nothing is chosen
# by them. The final assignment scores that quarter too, and is marked on the rest. Its pass marks were
# set by the scores of three simple classifiers there, none of which is on this page.
#
# <details class="evidence"><summary>Table: what each part was designed with, and how often it was scored</summary>
#
# | Part | Designed with | Scored |
# |---|---|---|
# | The features and the trees | one set of features, and two sizes of the trees, on the training set | once |
# | The networks | one design, at three lengths of training, on the training set | once |
# | Their mean | no other way of joining them was tried | once |
# | The report's test for an ECG | other signals, and a tenth of these recordings, for how a poor ECG looks | once without its rules for wide and paced beats, and once with them. Those were set on `vfdb`, `mitdb` and noisy training recordings |
# | The search for repeats | the training set | once |
# | The test on Holter records | the trees' alarms in DS1 and the paced records in view. Adding Holter windows to their training did not help there, so we left them out | once without the report's rules for wide and paced beats, and once with them |
#
# </details>
#
# ## Limits
#
# - All the recordings come from one maker's device. **No watch or chest strap was tested.**
# - "Other" lumps together premature beats, fast and slow rates, wide complexes and more. The organisers
#   report that the experts often disagreed, so some of our errors are the labels'.
# - About one recording in eleven is AF. Where it is rarer, as in screening, the probabilities are
#   too high. [The first lesson](../lessons/25_hand_held_threshold.ipynb) shows by how much.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
about = {"scored_as": "shipped.f1", "people": "the training part of challenge-2017"}
run.finish(model=about | {"trees": trees})
