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
# # Report on Sallem et al.: twelve leads, and a new hospital
#
# [Sallem, Ghrissi, Saadaoui and Zarzoso (2020)](../manual/references.md#papers) entered a
# convolutional network, VGG-ECG, in PhysioNet's Challenge of 2020, which asked for a list of
# diagnoses for each 12-lead ECG. It did well on the hidden recordings from sources that it knew.
# But the hidden test also had a hospital that was not in the training data, and that pulled its
# overall score below that of calling everyone normal. The authors reported this openly, which makes
# theirs a valuable paper to learn from. That hospital's recordings are not public, so we take our
# rebuild to other new hospitals.
#
# This page is the record of our replication. Three lessons explain [the
# method](../lessons/20_twelve_lead_method.ipynb), [the test](../lessons/21_twelve_lead_test.ipynb)
# and [what does better](../lessons/22_twelve_lead_better.ipynb). A fourth looks at [errors by age
# and sex](../lessons/23_errors_by_age_and_sex.ipynb).

# %% [markdown]
# ## Findings
#
# - **Can we get the paper's number?** Ours is higher, but on one source of its four, which is an
#   easier task and no reproduction. Its main result, on the hidden test, cannot be run again.
# - **Does it hold for new people?** At the same hospital, yes. Our copy, trained on one hospital
#   where theirs had several, falls at Chapman, mostly because the same heart gets another name
#   there.
# - **What does better?** Betting on more than one way of naming a rhythm helps the paper's network
#   as much as ours, at two new hospitals of three. Measuring what a doctor measures adds a little
#   more. On [PTB-XL's own benchmark](#against-the-best-on-their-terms), that brings us level with the best.

# %% tags=["parameters"]
profile = "quick"
data = "auto"  # "real", "simulated", or "auto": real if it can be reached
seed = 0
thinned = True  # take only some of the recordings
all_sources = False  # run the paper's protocol on the whole Challenge, not on PTB-XL
longest_s = 10  # of a recording, for the VGG-ECGs that the page trains itself
width = 8  # filters in their first layer; the paper and the stored networks have 64
epochs = 6  # at most
rates_hz = []  # any of the paper's 50, 100 and 150, each padded to 3,000 samples
unpadded_hz = []  # the same rates, without the padding
full_runs = []  # at full width and padded: any of "100hz", "50hz" and "mse"
full_width = 64  # of those three
full_epochs = 100  # at most
arms = []  # of the first phase: any of "padding", "repetition" and "unweighted"
folds_run = 1  # of its five
variants = []  # any of "another_seed", "residual", "low_pass" and "normalise"
trees = 25
benchmark_networks = 0  # how many are trained for PTB-XL's own tasks, and averaged
benchmark_epochs = 20
ludb = False  # test the measurements against cardiologists' marks
resume = False  # keep each trained network in the cache

# %%
import numpy as np
import pandas as pd

from ecglib.data.diagnoses import CLASSES, CODES, CPSC, SCORED, encode
from ecglib.notebook import paper_figures, say, show, show_table, start
from ecglib.papers.sallem import plots as lead_plots

run = start("twelve_lead", profile, data, settings=globals())
reference, paper = run.reference, paper_figures("twelve_lead")
run.findings(
    alt="The rebuild's score holds for new people. Our model is a little ahead on each of three test sets"
)

# %% [markdown]
# The networks behind the main figures are [stored](../manual/networks.md), at the paper's full
# width. To be fast, this page asks them about a sample of the recordings, and leaves out the long
# comparisons. Each table also shows the **recorded reference run** of this same notebook. Our
# conclusions rest on that run.

# %% [markdown]
# ## The data
#
# The Challenge pooled recordings from China, Germany, Russia and the United States, at rates from
# 257 to 1,000 Hz and from 6 s to 30 minutes long. We have [three groups of
# them](../manual/references.md#data), and give each a part before looking at any label.
#
# | Part | Source | Used to |
# |---|---|---|
# | `train` | PTB-XL (Germany), folds 1 to 4 | train: the training set |
# | `fold9` | PTB-XL, fold 9 | choose when to stop, which features and which thresholds: the validation set |
# | `fold10` | PTB-XL, fold 10 | test on **new people** |
# | `chapman` | Chapman-Shaoxing (China), which was not in the Challenge | test at a **new hospital** |
# | `other` | a few hundred from CPSC (China) and Georgia (US) | test at two more |
#
# PTB-XL's authors drew its folds so that no patient is in two. `load_recordings` reads each
# record's rate, units and lead names from its header, puts the leads in one order, and resamples to
# 100 Hz. The signals stay on disk, and are read a batch at a time.

# %%
from ecglib.data.cohorts import twelve_lead_cohort
from ecglib.papers.sallem.recordings import load_recordings

parts, damaged = {}, {}
for name, (database, records) in twelve_lead_cohort(thinned, "ptb-xl").items():
    parts[name], faults = load_recordings(run.source, database, records, fs=100, samples=1000)
    damaged |= faults

everyone = [set(part.people) for part in parts.values()]
assert len(set().union(*everyone)) == sum(map(len, everyone))  # nobody is in two parts

# %% jupyter={"source_hidden": true} tags=["remove-input"]
titles = {
    "train": "PTB-XL 1–4",
    "fold9": "PTB-XL 9",
    "fold10": "PTB-XL 10",
    "chapman": "Chapman",
    "other": "CPSC, Georgia",
}
census = {
    titles[name]: {
        "recordings": len(part),
        "people": len(set(part.people)),
        "with a scored label": int(part.labels.any(axis=1).sum()),
        "with two or more": int(np.sum(part.labels.sum(axis=1) > 1)),
        "with a flat or repaired lead": int(part.table["notes"].map(bool).sum()),
    }
    for name, part in parts.items()
}
run.keep("census", census)
run.keep("damaged", damaged)
show_table(
    pd.DataFrame(reference.details["census"]).T,
    "Recorded reference run. The recordings at hand.",
    folded=True,
)
skipped = reference.details["damaged"]
say(
    f"The paper had {paper['recordings']['all']:,} recordings, and counts "
    f"{paper['recordings']['scored']:,} with a scored label. The Challenge's own tables give "
    f"{paper['official']['scored']:,}, so two digits may have changed places. We read "
    "PTB-XL from its authors' own files at 100 Hz, and give it the Challenge's labels.\n\n"
    f"Damaged records, which are named and skipped: {len(skipped)}. "
    f"{' '.join(skipped.values())}"
)

# %% [markdown]
# A diagnosis is written as a number from SNOMED CT, a medical vocabulary. The Challenge scores 27
# of them, and counts three pairs as the same, which leaves 24 classes. Other codes are ignored.
# [The first lesson](../lessons/20_twelve_lead_method.ipynb) explains the diagnoses.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
shares = {
    name: dict(zip(CLASSES, part.labels.mean(axis=0), strict=True)) for name, part in parts.items()
}
run.keep("prevalence", shares)
shares = pd.DataFrame(reference.details["prevalence"])[["fold10", "chapman", "other"]]
table = shares.rename(columns=titles).map("{:.1%}".format)
table.insert(0, "diagnosis", [SCORED[name][0] for name in CLASSES])
show_table(
    table, "Recorded reference run. The share of each test set that has each label.", folded=True
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    f"Sinus rhythm marks {shares.loc['NSR', 'fold10']:.0%} of fold "
    f"10 and {shares.loc['NSR', 'chapman']:.0%} of Chapman. Are the hearts so different, or "
    "the people who label them? We will come back to that."
)

# %% [markdown]
# ## The method
#
# The paper keeps the first 3,000 samples at 100 Hz, and fills a shorter recording with zeros.
# Nearly all our recordings last 10 s, so two thirds of that would be zeros. To save that work, the
# stored networks get 10 s. Where we compare rates, we pad as the paper does.
#
# VGG-ECG has thirteen convolutions of 64 to 256 filters, each three samples long, in five blocks.
# After each block, pairs of samples are averaged. The paper does not give the last step; we average
# over time, and end with a sigmoid for each class.
#
# Training uses Adam at a rate of 0.001. It stops when the loss on held-out recordings has not
# fallen
# for five epochs, and goes back to its best weights. A class is predicted when its probability is
# above 0.2.
#
# Two such networks were trained at **full width** until that rule ended them, and the main figures
# are theirs. Three more compare the rates and the losses. The other comparisons need many networks, so
# those are **narrow**, with an eighth of the filters.
#
# ### The scores
#
# The official score gives part credit for a diagnosis that is near the true one. A recording's
# credit is divided by the number of classes in either list, and the total is scaled so that
# **always saying sinus rhythm scores 0**, and perfection 1. The paper's formula leaves out both
# steps. Saying all 24 classes can earn far more than 0, so that answer stands beside our scores as
# the trivial baseline.
#
# The Challenge's first phase ranked entries by the geometric mean of two other scores, each
# averaged over the classes. A recording with two labels gives half a count to each.
#
# $$F_2 = \frac{5\,TP}{5\,TP + FP + 4\,FN},$$
#
# $$G_2 = \frac{TP}{TP + FP + 2\,FN}.$$

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    f"VGG-ECG scored {paper['challenge']['validation']} in the Challenge's validation, and "
    f"{paper['challenge']['hidden_test']} on its hidden test. By the Challenge's own tables, "
    f"that was {paper['official']['by_source'][0]} and {paper['official']['by_source'][1]} on "
    f"two sources that it had trained on, and {paper['official']['by_source'][2]} at the "
    "unknown hospital. Our copy shows no such collapse anywhere, so we cannot say what "
    "caused it."
)

# %% [markdown]
# ## The paper's protocol
#
# The paper takes the recordings that have a scored label, trains on three quarters, and holds out
# the rest to stop the training. It picks the rate and the threshold on a "test set" that it does
# not
# define. We take that to be the same quarter, and draw it at random from the recordings of PTB-XL
# that are not kept for our own tests.

# %%
from ecglib.papers.sallem import challenge_scores
from ecglib.papers.sallem.network import VggEcg


def scored(part):
    return part[part.labels.any(axis=1)]


# %%
from ecglib.papers.sallem.held_out import LEARNED, OUR_NETWORKS, in_last_quarter, random_quarter

pool = scored(parts["train"] + parts["fold9"])
held_out = in_last_quarter(run.source, pool)
quarter, stored = pool[held_out], run.network("twelve_lead.paper_protocol")
of_quarter = stored.predict_proba(quarter)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def record_score(name, y, said, people):
    run.record(name, challenge_scores.score_interval(y, said, people))


def as_numbers(table):
    """Each row of True and False as one whole number, with a bit for each class."""
    return table @ (1 << np.arange(table.shape[1]))


def keep_truth(name, recordings):
    person = np.unique(recordings.people, return_inverse=True)[1]
    run.keep(name, {"person": person, "labels": as_numbers(recordings.labels)})


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def pin(name, model, recordings):
    """Keep a network's answers for some recordings that every profile loads."""
    sample = [r for _, records in twelve_lead_cohort(True, "ptb-xl").values() for r in records]
    named = recordings.table["record"].str.rpartition("/")[2]
    rows = np.flatnonzero(named.isin(sample))
    rows = rows[:: -(-len(rows) // 32)]
    run.pin(f"the network {name}", named[rows].tolist(), model.predict_proba(recordings[rows]))


pin("paper_protocol", stored, quarter)
run.rehearse("twelve_lead.folds")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
y_quarter, thresholds = quarter.labels, np.arange(1, 50) / 50
keep_truth("paper_protocol", quarter)
for name, said in (("full", of_quarter > 0.2), ("all_classes", np.ones_like(y_quarter))):
    record_score(f"{name}.paper_protocol.score", y_quarter, said, quarter.people)
    run.keep(f"{name}.paper_protocol", as_numbers(said))
curve = [challenge_scores.score(y_quarter, of_quarter > value) for value in thresholds]
run.keep("paper_protocol.curves", stored.curves_)
run.keep("paper_protocol.thresholds", {"threshold": thresholds, "score": curve})
run.record("paper_protocol.score", run["full.paper_protocol.score"])
run.record("paper_protocol.loss", stored.curves_[:, 1].min())
run.record("paper_protocol.epochs", len(stored.curves_))
run.record("paper_protocol.best_threshold", thresholds[np.argmax(curve)])
run.table(
    {
        "score": "full.paper_protocol.score",
        "held-out loss": "paper_protocol.loss",
        "best threshold": "paper_protocol.best_threshold",
        "epochs": "paper_protocol.epochs",
    },
    "VGG-ECG at full width, beside Table 1 and section 3.2 of the paper, which had all the sources.",
    ".3g",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
show(
    lead_plots.learning(
        reference.details["paper_protocol.curves"],
        reference.details["paper_protocol.thresholds"],
        0.2,
    ),
    "Our versions of the paper's Figures 2 and 3. The dashed line is its threshold.",
    alt="Two losses fall together until the held-out one levels; the score peaks at a low threshold",
    recorded=True,
)
say(
    "**On other data, our score is higher:** the recorded score is "
    f"{reference['full.paper_protocol.score']:.3f}, where saying all 24 classes gets "
    f"{reference['all_classes.paper_protocol.score'].value:.3f}. One source is an easier task "
    "than all of them, so this shows that the method works as described, and not that our "
    "copy is better. The stopping rule ended the training after "
    f"{reference['paper_protocol.epochs'].value:.0f} epochs, much as in the paper. A low "
    "threshold is best, as the paper found, since the score forgives a false positive more than "
    "a miss."
)

# %% [markdown]
# ### The rate
#
# The paper's Table 1 has a far lower score at 50 Hz than at 100. Its input is always 3,000 samples,
# so the rate also decides how much of it is padding: five sixths of a ten-second recording at 50
# Hz,
# two thirds at 100, and half at 150. We train narrow networks on the input as printed, and again
# without the padding.

# %%
from ecglib.papers.sallem.trials import Trial, run_trials

if all_sources:
    pool = scored(load_recordings(run.source, "challenge-2020", ["*"])[0])
    held_out = random_quarter(len(pool), seed)

inputs = {f"table_1.{fs}hz": (fs, 3000) for fs in rates_hz}
inputs |= {f"unpadded.{fs}hz": (fs, 10 * fs) for fs in unpadded_hz}
trials = {}
for name, shape in inputs.items():
    train, test = (pool[rows].at(*shape).stored() for rows in (~held_out, held_out))
    trials[name] = Trial(VggEcg(width, epochs, random_state=seed), train, test, {"test": test})
by_rate = run_trials(trials, resume)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
keep_truth("table_1", pool[held_out])
y_rates, people = pool[held_out].labels, pool[held_out].people
said = {name: result.chances["test"] > 0.2 for name, result in by_rate.items()}
for name, result in by_rate.items():
    record_score(name, y_rates, said[name], people)
    run.keep(name, {"outputs": as_numbers(said[name]), "curves": result.curves})
for kind in ("table_1", "unpadded"):
    if {f"{kind}.100hz", f"{kind}.50hz"} <= said.keys():
        pair = said[f"{kind}.100hz"], said[f"{kind}.50hz"]
        run.record(f"{kind}.lead", challenge_scores.score_lead(y_rates, *pair, people))
rates = {"50 Hz": "50hz", "100 Hz": "100hz", "150 Hz": "150hz", "100 Hz less 50 Hz": "lead"}
run.grid(
    {"padded to 3,000 samples": "table_1", "without padding": "unpadded"},
    rates,
    "The score of narrow networks at each rate, beside the paper's Table 1.",
)
say(
    "**The paper's order holds.** On its input, 100 Hz leads 50 Hz by "
    f"{reference['table_1.lead']:.3f}. These networks are narrow, have one seed each, and "
    "were still improving when our cap on epochs ended them, so they cannot test the size of "
    f"the paper's gap. Without the padding the lead is {reference['unpadded.lead']:.3f}. Do not "
    "rank these two leads: the intervals leave out the randomness of training, and a run on another "
    "processor swapped them. We leave out 150 Hz, since our copy of PTB-XL holds only 100."
)

# %% [markdown]
# ### The rate and the loss, at full width
#
# Three more networks have the paper's width and its 3,000 samples, and train until its stopping rule
# ends them. One has 100 Hz, and one 50. The third repeats the paper's trial of the **mean squared
# error** in place of the cross-entropy, of which it says only that the results were poor.
# `PaddedVgg` skips the work on the zeros, and a test shows that its answers are the same.

# %%
from ecglib.papers.sallem.padded import PaddedVgg, shortened

trials = {}
for name in full_runs:
    padded = shortened(pool, 50 if name == "50hz" else 100).stored()
    train, test = padded[~held_out], padded[held_out]
    model = PaddedVgg(full_width, full_epochs, squared=name == "mse", random_state=seed)
    trials[name] = Trial(model, train, test, {"test": test})
at_full_width = run_trials(trials, resume)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
said = {name: result.chances["test"] > 0.2 for name, result in at_full_width.items()}
for name, result in at_full_width.items():
    prefix = "full.mse" if name == "mse" else f"full.table_1.{name}"
    record_score(prefix + ".score" * (name == "mse"), y_rates, said[name], people)
    run.record(f"{prefix}.epochs", len(result.curves))
    run.keep(prefix, {"outputs": as_numbers(said[name]), "curves": result.curves})
for name, lead in (("50hz", "full.table_1.lead"), ("mse", "full.mse.loss")):
    if {"100hz", name} <= said.keys():
        run.record(lead, challenge_scores.score_lead(y_rates, said["100hz"], said[name], people))
run.table(
    {
        "100 Hz": "full.table_1.100hz",
        "50 Hz": "full.table_1.50hz",
        "100 Hz less 50 Hz": "full.table_1.lead",
        "100 Hz, with the squared error": "full.mse.score",
        "cross-entropy less squared error": "full.mse.loss",
    },
    "The score at full width, on the paper's input.",
)
say(
    "**100 Hz is ahead of 50 Hz, but by far less than in the paper:** by "
    f"{reference['full.table_1.lead']:.3f}, against its "
    f"{paper['metrics']['full.table_1.lead']['value']}. Each network has one seed, and stopped by the "
    f"paper's rule, after {reference['full.table_1.100hz.epochs'].value:.0f} and "
    f"{reference['full.table_1.50hz.epochs'].value:.0f} epochs. We have one source of the "
    "paper's four, so this does not refute its gap. The padding itself costs nothing here: the "
    f"network at 100 Hz scores {reference['full.table_1.100hz'].value:.3f}, and the stored one, "
    f"which has none, {reference['full.paper_protocol.score'].value:.3f}.\n\n"
    "**The squared error fails, as the paper says.** From its first epoch, that network's held-out "
    "loss did not move. It says sinus rhythm for every recording, which scores 0. Our guess is that "
    "its sigmoids saturated, where the squared error has almost no gradient and the cross-entropy has "
    "a large one. Another seed or a lower learning rate might escape that."
)

# %% [markdown]
# ### Beside hand-made features
#
# The paper's Figure 4 sets its network beside two baselines from the Challenge's organisers, which it
# describes as hand-made features and a logistic regression. Neither scores over 0.1 there. We make
# two of that kind, from the measurements of [a later section](#what-a-reader-measures): one with only
# those of the rhythm, and one with them all. They get the same quarter, and the same threshold.

# %%
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.multiclass import OneVsRestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

measured = {name: part.measured() for name, part in parts.items()}
table = pd.concat([measured[p][parts[p].labels.any(axis=1)] for p in ("train", "fold9")])
own = scored(parts["train"] + parts["fold9"])
last = in_last_quarter(run.source, own)


# %%
def by_regression(features):
    y, known = own.labels[~last], own.labels[~last].any(axis=0)
    each_class = OneVsRestClassifier(LogisticRegression(C=0.1, max_iter=300))
    model = make_pipeline(SimpleImputer(), StandardScaler(), each_class).fit(
        features[~last], y[:, known]
    )
    said = np.zeros_like(quarter.labels)
    said[:, known] = model.predict_proba(features[last]) > 0.2
    return said


regressions = {
    "baseline": by_regression(table.filter(like="rhythm.")),
    "baseline.all": by_regression(table),
}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, said in regressions.items():
    record_score(f"{name}.score", y_quarter, said, quarter.people)
    run.keep(name, as_numbers(said))
    lead = challenge_scores.score_lead(y_quarter, of_quarter > 0.2, said, quarter.people)
    run.record(f"{name}.behind", lead)
run.table(
    {
        "a regression on the rhythm": "baseline.score",
        "… the stored network's lead over it": "baseline.behind",
        "a regression on all our measurements": "baseline.all.score",
        "… the network's lead over that": "baseline.all.behind",
    },
    "The score on the held-out quarter.",
)
say(
    "**It depends on the features.** On the rhythm alone, a regression scores "
    f"{reference['baseline.score'].value:.2f}, far behind the network, as the paper's baselines are. "
    f"On all our measurements it scores {reference['baseline.all.score'].value:.2f}, and is a little "
    f"ahead of the network's {reference['full.paper_protocol.score'].value:.2f}. That comparison "
    "favours the regression: we chose the measurements on fold 9, part of which lies in this quarter, "
    "and we did not tune the network. In `quick` the regression has too few recordings to keep up."
)

# %% [markdown]
# ### The first phase
#
# Before the official phase, the paper worked on CPSC's recordings, which have nine classes and last
# from 6 to 60 s. It kept 18,000 samples at 500 Hz, gave rare classes more weight in the loss, and
# compared padding with repetition in five folds.
#
# We have too few of those recordings, so we imitate them. From PTB-XL we take the recordings with
# one of the eight abnormal classes, add a few that have only sinus rhythm, and cut each to a random
# length of 3 to 10 s.

# %%
rng, nine = np.random.default_rng(seed), parts["train"] + parts["fold9"]
y_nine = encode(nine.table["codes"], CPSC)
plain = nine.table["codes"].map(lambda codes: tuple(codes) == CODES["NSR"]).to_numpy()
nine = nine[y_nine[:, 1:].any(axis=1) | (plain & (rng.random(len(nine)) < 0.1))]
nine = nine.cut_to(rng.uniform(3, 10, len(nine)))
if all_sources:
    nine, _ = load_recordings(run.source, "challenge-2020", ["*/A*"], fs=500, samples=18_000)
y_nine, fold = encode(nine.table["codes"], CPSC), rng.permutation(len(nine)) % 5

# %%
settings = {"padding": {}, "repetition": {"repeat": True}, "unweighted": {"balance": False}}
watched, trials = rng.random(len(nine)) < 0.1, {}
for arm in arms:
    model = VggEcg(width, epochs, balance=True, random_state=seed).set_params(**settings[arm])
    for k in range(folds_run):
        train, watch = nine[(fold != k) & ~watched], nine[(fold != k) & watched]
        trials[arm, k] = Trial(model, train, watch, {"test": nine[fold == k]}, CPSC)
first_phase = run_trials(trials, resume)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
rows = np.concatenate([np.flatnonzero(fold == k) for k in range(folds_run)])
kept = {
    "person": np.unique(nine.people[rows], return_inverse=True)[1],
    "labels": as_numbers(y_nine[rows]),
}
said = {}
for arm in arms:
    chances = np.concatenate([first_phase[arm, k].chances["test"] for k in range(folds_run)])
    said[arm] = (chances > 0.5) | (chances == chances.max(axis=1, keepdims=True))
    kept[arm] = as_numbers(said[arm])
    scores = challenge_scores.beta_scores(y_nine[rows], said[arm], nine.people[rows])
    for name, value in scores.items():
        run.record(f"first_phase.{arm}.{name}", value)
if {"padding", "repetition"} <= said.keys():
    pair = said["padding"], said["repetition"]
    run.record(
        "first_phase.lead", challenge_scores.beta_lead(y_nine[rows], *pair, nine.people[rows])
    )
run.keep("first_phase", kept)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.grid(
    {
        "padding": "first_phase.padding",
        "repetition": "first_phase.repetition",
        "padding, no class weights": "first_phase.unweighted",
    },
    {"F2": "f2", "G2": "g2", "geometric mean": "gm"},
    "The first phase. The paper's rows are on CPSC, and ours on PTB-XL, so compare within a run.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    "**This is no test of the paper's figures.** Our recordings are shorter than CPSC's, and "
    "our narrow networks have a small training set and few epochs. Within our imitation, "
    f"padding less repetition is {reference['first_phase.lead']:+.3f}, the other way round "
    "from the paper. The cause may be ours: we end the network with a mean over time, which "
    "zeros dilute."
)

# %% [markdown]
# ## New people, and a new hospital<span data-jupyter-id="new-people-and-a-new-hospital"></span>
#
# Now the three jobs go to different people. The second stored network learned from folds 1 to 4,
# and
# was stopped by fold 9. We test it on the rest.
#
# One class needs care. PTB-XL marks premature ventricular beats with a code that the Challenge does
# not score, although they are the same finding as its class PVC. Every model below learns PVC from
# that code. The tests keep the Challenge's labels, so in PTB-XL and CPSC saying PVC counts as a
# mistake, for all models alike.

# %%
from ecglib.papers.sallem import hospital_shift

places = {"fold10": "PTB-XL 10", "chapman": "Chapman", "other": "CPSC, Georgia"}
train, watch = scored(parts["train"]), scored(parts["fold9"])
y_train = encode(train.table["codes"], LEARNED)
tests = {name: parts[name] for name in ("fold9", "fold10", "chapman", "other")}
labels = {part: recordings.labels for part, recordings in tests.items()}

full = run.network("twelve_lead.folds")
of_full = {part: full.predict_proba(recordings) for part, recordings in tests.items()}
outputs = {"full": {part: of_full[part] > 0.2 for part in tests}}
outputs["all_classes"] = {part: np.ones_like(labels[part]) for part in tests}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
sources = {part: (part, slice(None)) for part in places} | {
    name: ("other", tests["other"].table["record"].str.contains(pattern).to_numpy())
    for name, pattern in (("cpsc", "[AQ]\\d+$"), ("georgia", "E\\d+$"))
}
where = {"PTB-XL 10": "fold10", "Chapman": "chapman", "CPSC": "cpsc", "Georgia": "georgia"}
scores = {title: f"{source}.score" for title, source in where.items()}
for part in places:
    keep_truth(part, tests[part])


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def record_lead(name, ours, theirs):
    for source, (part, rows) in sources.items():
        pair = outputs[ours][part][rows], outputs[theirs][part][rows]
        lead = challenge_scores.score_lead(labels[part][rows], *pair, tests[part].people[rows])
        run.record(f"{name}.{source}.score", lead)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def record_outputs(name, chances=None):
    for source, (part, rows) in sources.items():
        y, said, people = labels[part][rows], outputs[name][part][rows], tests[part].people[rows]
        record_score(f"{name}.{source}.score", y, said, people)
        if source in places:
            run.keep(f"{name}.{part}", as_numbers(said))
        if source in places and chances is not None:
            auc = challenge_scores.macro_auc(y, chances[part], people)
            run.record(f"{name}.{part}.macro_auc", auc)
            classes = hospital_shift.by_class(y, chances[part], said)
            run.keep(f"{name}.{part}.classes", classes.to_dict())


held_out_parts = tests["fold10"] + tests["chapman"] + tests["other"]
pin("folds", full, held_out_parts)
record_outputs("full", of_full)
record_outputs("all_classes")
run.table(
    {title: f"full.{name}" for title, name in scores.items()}
    | {f"saying all classes: {title}": f"all_classes.{name}" for title, name in scores.items()},
    "The score of VGG-ECG at full width on each test set, and of the trivial baseline.",
)
say(
    f"**It holds for new people**, at {reference['full.fold10.score'].value:.2f} in the "
    "recorded run. Most patients in PTB-XL have one recording, so the paper's split had "
    "little to leak.\n\n"
    f"**It falls at other hospitals,** to {reference['full.chapman.score'].value:.2f} at "
    f"Chapman, {reference['full.cpsc.score'].value:.2f} at CPSC and "
    f"{reference['full.georgia.score'].value:.2f} at Georgia. At Chapman, saying everything "
    f"already scores {reference['all_classes.chapman.score'].value:.2f}. Our test is harsher "
    "than the paper's in one way: its network had learned from several hospitals, CPSC and "
    "Georgia among them, and ours from one."
)

# %% [markdown]
# ### What did not help the authors
#
# The paper says that residual layers, a low-pass filter, normalisation and thresholds by class did
# not help. We try the first three on narrow networks, and train the plain one with another seed to
# see how much difference chance alone makes. Thresholds need no training, so we fit those for the
# full network, on fold 9.

# %%
alike = {name: part.at(100, min(3000, 100 * longest_s)).stored() for name, part in tests.items()}
shape, trials = (100, alike["fold9"].samples), {}
for name in ["vgg", *variants] if variants else []:
    change = {"vgg": {}, "another_seed": {"random_state": seed + 1}}.get(name, {name: True})
    model = VggEcg(width, epochs, random_state=seed).set_params(**change)
    trials[name] = Trial(model, train.at(*shape).stored(), watch.at(*shape), alike, LEARNED)
vggs = run_trials(trials, resume)
outputs |= {name: {part: vgg.chances[part] > 0.2 for part in tests} for name, vgg in vggs.items()}

own = challenge_scores.thresholds_by_class(labels["fold9"], of_full["fold9"])
outputs["by_class"] = {part: of_full[part] > own for part in tests}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
if variants:
    record_outputs("vgg", vggs["vgg"].chances)
for name in (*variants, "by_class"):
    record_outputs(name)
    record_lead(f"{name}.lead", name, "full" if name == "by_class" else "vgg")
changes = {
    "another seed": "another_seed",
    "residual layers": "residual",
    "low-pass at 30 Hz": "low_pass",
    "normalised leads": "normalise",
    "thresholds by class, at full width": "by_class",
}
run.table(
    {"the narrow network's score": "vgg.fold10.score"}
    | {f"gain from {title}": f"{name}.lead.fold10.score" for title, name in changes.items()},
    "What each change adds in fold 10. An interval covers the draw of people, but not of seeds.",
)
say(
    "**We agree with the paper.** In fold 10, no change adds clearly more than another seed does. "
    "With one run of each, we cannot tell such small effects from chance. At Chapman, "
    f"residual layers add {reference['residual.lead.chapman.score'].value:+.2f}, the filter "
    f"{reference['low_pass.lead.chapman.score'].value:+.2f}, and thresholds by class "
    f"{reference['by_class.lead.chapman.score'].value:+.2f}. Normalising adds "
    f"{reference['normalise.lead.chapman.score'].value:+.2f} there. That may be real, but another "
    f"seed alone moves the score at CPSC by {reference['another_seed.lead.cpsc.score'].value:+.2f}."
)

# %% [markdown]
# ### What a reader measures<span data-jupyter-id="what-a-reader-measures"></span>
#
# To see what differs between the hospitals, we need measurements that neither set of labellers
# made. Some diagnoses are *defined* by a measurement, so we measure the rate, the axis, the
# intervals and the heights of the waves on each recording's median beat. [The third
# lesson](../lessons/22_twelve_lead_better.ipynb) shows how.

# %%
of_all_train = measured["train"]
measured["train"] = of_all_train[parts["train"].labels.any(axis=1)]

# %% [markdown]
# ### How good are the measurements?
#
# In the [Lobachevsky database](../manual/references.md#data), `ludb`, cardiologists marked where
# each
# wave starts and ends in each lead. As the truth we take the median over the beats, from the 10th
# percentile of the leads' starts to the 90th of their ends.
#
# The library has two sets of landmarks. The models' features use plain ones.
# `measure_waves`, whose figures [a report](../manual/report.md) shows, has finer ones, which were
# tuned on
# the odd-numbered records. We score both on the even-numbered ones, beside NeuroKit2. That marks
# one
# lead at a time, so we take its median lead. We also give it what we gave our own: for each
# interval, the odd records choose between two of its methods and between the median and nearly the
# longest lead, and its bias on them is taken off.

# %%
from importlib.util import find_spec

from ecglib.papers.sallem.interval_errors import INTERVALS, ludb_intervals

marked = {}
if ludb and not run.source.simulated:
    marked = ludb_intervals(peer=bool(find_spec("neurokit2")), resume=resume)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.intervals import mean, pooled_auc, ratio

run.keep("ludb", {name: table.round(2).to_dict("list") for name, table in marked.items()})
for name in INTERVALS if marked else ():
    found = pd.DataFrame({method: table[name] for method, table in marked.items()}).dropna()
    errors, interval = found.sub(found.pop("truth"), axis=0), name.removesuffix("_ms")
    run.record(f"ludb.{interval}_records", len(errors))
    for method, error in errors.items():
        prefix = f"ludb.{method}.{interval}".replace(".ours", "")
        run.record(f"{prefix}_mae_ms", mean(error.abs(), errors.index))
        run.record(f"{prefix}_bias_ms", mean(error, errors.index))
        if method != "ours":
            run.record(
                f"{prefix}_excess_ms", mean(error.abs() - errors["ours"].abs(), errors.index)
            )

# %% jupyter={"source_hidden": true} tags=["remove-input"]
methods = {
    "the models' features": "ludb.features",
    "NeuroKit2": "ludb.neurokit",
    "NeuroKit2, tuned": "ludb.neurokit_tuned",
    "measure_waves": "ludb",
}
errors = {
    interval: {
        title: f"{reference.metrics.get(f'{prefix}.{interval.lower()}_mae_ms', np.nan):.1f}"
        for title, prefix in methods.items()
    }
    for interval in ("PR", "QRS", "QTc")
}
show_table(
    pd.DataFrame(errors),
    "Recorded reference run. Mean absolute errors in ms, on the even records for which every method gives a figure.",
)
say(
    f"The errors of `measure_waves` are {reference['ludb.pr_mae_ms']:.0f} ms for PR, "
    f"{reference['ludb.qrs_mae_ms']:.0f} for QRS and {reference['ludb.qtc_mae_ms']:.0f} for "
    "QTc. The models' features are rougher, and are off on average by "
    f"{reference['ludb.features.qrs_bias_ms'].value:.0f} ms for QRS and "
    f"{reference['ludb.features.qtc_bias_ms'].value:.0f} for QTc. A model that learns can "
    "allow for a steady bias. A fixed limit cannot, so the definitions below miss some long "
    "QT intervals."
)
if "ludb.neurokit_tuned.pr_excess_ms" in reference.metrics:  # NeuroKit2 is optional
    say(
        "Once it is tuned too, NeuroKit2 is about as good as `measure_waves`: its errors are "
        f"larger by {reference['ludb.neurokit_tuned.pr_excess_ms']:.1f}, "
        f"{reference['ludb.neurokit_tuned.qrs_excess_ms']:.1f} and "
        f"{reference['ludb.neurokit_tuned.qtc_excess_ms']:.1f} ms."
    )

# %% [markdown]
# ### Labels against measurements

# %% jupyter={"source_hidden": true} tags=["remove-input"]
habits = {}
for title, name, column, edges in (
    ("sinus bradycardia", "SB", "rhythm.rate_bpm", np.arange(35, 90, 5)),
    ("sinus rhythm", "NSR", "rhythm.rate_bpm", np.arange(40, 140, 10)),
    ("left axis deviation", "LAD", "axis.qrs", np.arange(-90, 75, 15)),
):
    habits[title] = {
        titles[part]: hospital_shift.share_by_bin(
            measured[part][column].to_numpy(), labels[part][:, CLASSES.index(name)], edges
        )
        for part in ("fold10", "chapman")
    }
run.keep("habits", habits)
show(
    lead_plots.shares(
        reference.details["habits"],
        ["rate (beats a minute)"] * 2 + ["axis (degrees)"],
        "share with the label",
    ),
    "How often each hospital gives a label, against what we measure.",
    alt="The two hospitals' curves step at different rates and axes",
    recorded=True,
)

# %% [markdown]
# Here is much of the answer. A heart that beats 55 times a minute is nearly always "sinus
# bradycardia" at Chapman. In PTB-XL it is nearly always "sinus rhythm", and the line falls near 50.
# PTB-XL also calls the axis deviated well before −30°. Neither hospital is wrong. But a network
# that has learned one's conventions is marked wrong at the other.
#
# Not every such convention is a doctor's. The Challenge made its label "sinus rhythm" from two of
# PTB-XL's
# statements: the rhythm `SR`, and the verdict `NORM`, a normal ECG.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.papers.sallem.held_out import ptb_xl_statements

if not run.source.simulated:
    stated = ptb_xl_statements(tests["fold10"])
    only_norm = np.array(["NORM" in said and "SR" not in said for said in stated])
    sinus, slow = (labels["fold10"][:, CLASSES.index(name)] for name in ("NSR", "SB"))
    slow_sinus = sinus & (measured["fold10"]["rhythm.rate_bpm"] < 60).to_numpy()
    for name, rows in (("sinus", sinus), ("slow_sinus", slow_sinus), ("bradycardia", slow)):
        run.record(f"only_norm.{name}", mean(only_norm[rows], tests["fold10"].people[rows]))
say(
    f"In the recorded run, {reference['only_norm.bradycardia'].value:.0%} of fold 10's sinus "
    "bradycardias are also 'sinus rhythm' for that reason alone. But it explains only "
    f"{reference['only_norm.slow_sinus'].value:.0%} of the hearts below 60 a minute that have "
    "the label. For the rest, PTB-XL itself says sinus rhythm."
)

# %% [markdown]
# ### Taking the drop apart<span data-jupyter-id="taking-the-drop-apart"></span>
#
# We walk from fold 10 to Chapman in steps, and score the same network after each.
#
# 1. **Labelling conventions.** Keep fold 10's recordings, but label their rate and axis as Chapman
#    does, with one name for a sinus rhythm and the textbook's limits. Drop the classes that Chapman
#    never uses.
# 2. **Prevalence.** Give those recordings weights, so that each class is as common as in Chapman.
# 3. **Signals.** From the other end: filter Chapman's recordings so that their typical spectrum is
#    PTB-XL's, lead by lead. That evens out the recorders' gain and filters.
#
# What lies between the second step and the third is unexplained. These steps use Chapman's labels
# to explain a score. They choose nothing.

# %%
from ecglib.models.batches import predict_in_batches
from ecglib.papers.sallem.our_decision_rule import by_the_book, decide, definitions

relabelled = by_the_book(labels["fold10"], measured["fold10"]) & labels["chapman"].any(axis=0)
counts_as = hospital_shift.weights_for_prevalence(relabelled, like=labels["chapman"])

home, away = tests["fold9"].array(), tests["chapman"].array()
matched = hospital_shift.with_spectrum_of(away, home)
said_matched = predict_in_batches(full.network_, len(away), matched.__getitem__) > 0.2

# %% jupyter={"source_hidden": true} tags=["remove-input"]
said, people = outputs["full"]["fold10"], tests["fold10"].people
record_score("drop.habits", relabelled, said, people)
run.record(
    "drop.prevalence",
    ratio(*(counts_as * gain for gain in challenge_scores.gains(relabelled, said)), people),
)
record_score("drop.matched", labels["chapman"], said_matched, tests["chapman"].people)
run.record("drop.effective_recordings", counts_as.sum() ** 2 / np.sum(counts_as**2))
run.keep(
    "drop",
    {
        "labels": as_numbers(relabelled),
        "counts_as": counts_as.round(3),
        "matched": as_numbers(said_matched),
    },
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
show(
    lead_plots.spectra(
        {
            titles["fold9"]: hospital_shift.typical_spectrum(home),
            "Chapman": hospital_shift.typical_spectrum(away),
        },
        100,
    ),
    "The typical spectrum of lead II at each hospital, among this page's recordings.",
    alt="Two spectra that lie close together over most frequencies",
)
run.table(
    {
        "fold 10": "full.fold10.score",
        "… with other labelling conventions": "drop.habits",
        "… and Chapman's prevalence": "drop.prevalence",
        "Chapman, with PTB-XL's spectrum": "drop.matched",
        "Chapman": "full.chapman.score",
    },
    "VGG-ECG's score on the way from one hospital to the other.",
)
say(
    "**Labelling does the most.** The same recordings and the same outputs fall from "
    f"{reference['full.fold10.score'].value:.2f} to {reference['drop.habits'].value:.2f} when "
    "only the names change. That is more than the whole drop, and is no fault of the "
    f"network. **Prevalence** brings it back to {reference['drop.prevalence'].value:.2f}: "
    "Chapman has more of the abnormal rhythms, on which the baseline, sinus rhythm for "
    "everyone, is easy to beat. "
    f"That is close to the true score there, {reference['full.chapman.score'].value:.2f}.\n\n"
    "It leaves little for the **signals**. The spectra are alike, and with them matched the "
    f"score is {reference['drop.matched'].value:.2f}. The steps would have other sizes in "
    "another order, and the weights leave the equivalent of only "
    f"{reference['drop.effective_recordings'].value:.0f} recordings."
)


# %% [markdown]
# ## Doing better
#
# Above the trivial baselines come the textbook's definitions, with no learning at all.
#
# | Diagnosis | Definition |
# |---|---|
# | sinus bradycardia, tachycardia | a rate below 60, above 100 |
# | left, right axis deviation | an axis from −30° to −90°, beyond 90° |
# | first-degree AV block | a PR interval above 200 ms |
# | long QT | a QT interval above 460 ms, after correcting it to a rate of 60 |
# | low voltage | no limb lead's complex spans 0.5 mV |


# %%
def by_definition(measured):
    said = definitions(measured).reindex(columns=CLASSES, fill_value=False)
    return said.assign(NSR=~said["SB"] & ~said["STach"]).to_numpy()


outputs["definitions"] = {part: by_definition(measured[part]) for part in tests}

# %% [markdown]
# ### Trees on measurements
#
# Most diagnoses have no such rule, but they too show in things that can be measured: the heights of
# the waves in each lead, how the intervals vary, whether the same P wave comes before every beat.
# `measure` gives a few hundred numbers of this kind. **Boosted trees**, each of which corrects the
# errors of those before it, learn every class from them.

# %%
from ecglib.papers.sallem.our_classifiers import boosted_trees, tree_chances

fitted_trees = boosted_trees(measured["train"], y_train, trees, seed)
chances = {"trees": {part: tree_chances(fitted_trees, measured[part]) for part in tests}}

# %% [markdown]
# ### Another network
#
# The paper names augmentation and attention as its next steps. Our network has both.
#
# - **Augmentation.** Each time it meets a recording, it sees a random 2.56 s of it, at a slightly
#   different gain, with a little noise. It cannot memorise a recording, and an epoch costs
#   less.
# - **Residual blocks.** A block adds a correction to its input, where a plain layer replaces it.
#   With batch normalisation, which keeps each layer's values in a steady range, this trains far
#   faster.
# - **Attention.** Its mean over time is weighted, by weights that it learns to give each moment.
#
# It has smaller advantages too, which VGG-ECG lacks: a band-pass filter, a learning rate that rises
# and
# falls, weight decay, outputs that start at each class's share, a maximum over time beside the
# mean,
# and now and then a chest lead blanked in training.
#
# Two copies are stored, which learned from the same recordings and labels as VGG-ECG. Each is asked
# about four crops of a recording. We then average their probabilities with the trees', since the
# two make different mistakes.

# %%
networks = [run.network(f"twelve_lead.ours.{n}") for n in range(OUR_NETWORKS)]
chances["resnet"] = {p: np.mean([n.predict_proba(tests[p]) for n in networks], 0) for p in tests}
chances["best"] = {p: (chances["trees"][p] + chances["resnet"][p]) / 2 for p in tests}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for copy, model in enumerate(networks):
    pin(f"ours.{copy}", model, held_out_parts)
run.rehearse("twelve_lead.ours.0")

# %% [markdown]
# ### The best bet<span data-jupyter-id="the-best-bet"></span>
#
# A threshold ignores how the score is made. We can score higher: sample many lists of labels
# from a recording's probabilities, and choose the outputs that earn most over them. If half of all
# labellers call a slow rhythm sinus rhythm, and half bradycardia, the best bet is to say both.
# `decide` does this for all the classes. Its
# argument `textbook` is the share of draws in which it labels the rate and the axis by the
# textbook; in the others it keeps the conventions that it learned from PTB-XL.
#
# This is optimising the metric. It earns partial credit with longer lists, and is no better
# diagnosis: [the lesson](../lessons/22_twelve_lead_better.ipynb) shows its cost in precision.
#
# The textbook's way of labelling is also **Chapman's own convention**, and we knew
# as much when we wrote the rule. So its gain at Chapman is no surprise, and CPSC and Georgia are
# the
# better test of it. A model cannot know who will label a recording, so our headline uses **one rule
# for every hospital**: a share of a half, which we call the *hedge*.
#
# The rule is no part of a network. It takes anyone's probabilities, so VGG-ECG gets it too, and we
# can tell what the better probabilities add from what the rule adds.
#
# Our trees and networks also ship in [`ecgbook report`](../lessons/24_your_own_recording.ipynb), as
# plain numbers that need no Keras. We score that copy through the report's own code.

# %%
from ecglib.models.boosted import to_nodes
from ecglib.papers.sallem.our_answers import chances_of

nodes = [{} if model is None else to_nodes(model, measured["train"]) for model in fitted_trees]
nodes, weights = (
    dict(zip(CLASSES, nodes, strict=True)),
    [n.network_.get_weights() for n in networks],
)
chances["shipped"] = {
    p: chances_of(nodes, weights, measured[p], tests[p].signals()) for p in places
}
chances["vgg_same_rule"] = of_full

textbook = 0.5
for name, said in chances.items():
    outputs[name] = {p: decide(said[p], measured[p], textbook) for p in places}

# %%
outputs["threshold"] = {part: chances["best"][part] > 0.2 for part in places}
for name, share in (("home_habits", 0), ("textbook_habits", 1)):
    for prefix, said in (("", chances["best"]), ("vgg_", of_full)):
        outputs[prefix + name] = {p: decide(said[p], measured[p], share) for p in places}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
rules = {  # the outputs of VGG-ECG, and ours
    "a threshold of 0.2": ("full", "threshold"),
    "bet on PTB-XL's conventions": ("vgg_home_habits", "home_habits"),
    "hedge": ("vgg_same_rule", "best"),
    "bet on Chapman's conventions": ("vgg_textbook_habits", "textbook_habits"),
}
for name in sorted(outputs.keys() - {"full", "all_classes", "by_class", *vggs}):
    record_outputs(name, chances.get(name))
for theirs, ours in rules.values():
    record_lead(f"{ours}.lead", ours, theirs)
record_lead("hedge.lead", "vgg_same_rule", "full")
record_lead("networks.lead", "best", "trees")
for source in sources:
    run.record(f"both_habits.{source}.score", run[f"best.{source}.score"])
pvc, people = CLASSES.index("PVC"), tests["chapman"].people
for name, said in (("best", chances["best"]), ("full", of_full)):
    if (has := labels["chapman"][:, pvc]).any():
        run.record(f"{name}.chapman.pvc_auc", pooled_auc(has, said["chapman"][:, pvc], people))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
by_place = {
    title: {
        rule: [reference[f"{name}.{source}.score"] for name in pair] for rule, pair in rules.items()
    }
    for title, source in where.items()
}
blind = {title: reference[f"all_classes.{name}"].value for title, name in scores.items()}
show(
    lead_plots.rules(by_place, ["VGG-ECG at full width", "our trees and networks"], blind),
    "The network and the rule, apart. The dotted line is the score of saying all 24 classes.",
    alt="Four test sets and four rules. The rule moves both models alike, and most at Chapman",
    recorded=True,
)
run.table(
    {title: f"best.lead.{name}" for title, name in scores.items()},
    "How far our model is ahead of VGG-ECG when both hedge, with both scored on the same draws of people.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
learners = {
    "definitions alone": "definitions",
    "VGG-ECG": "vgg_same_rule",
    "trees": "trees",
    "our networks": "resnet",
    "both: our best": "best",
    "… as it ships": "shipped",
}
run.grid(
    learners,
    scores | {f"AUC, {places[part]}": f"{part}.macro_auc" for part in ("fold10", "chapman")},
    "The Challenge score, and the mean AUC of the classes with five cases or more. Every model that learns uses the hedge.",
)
say(
    "**Under one rule, our model is ahead by a little.** On new people it scores "
    f"{reference['best.fold10.score'].value:.3f}, and VGG-ECG "
    f"{reference['vgg_same_rule.fold10.score'].value:.3f}. At Chapman they score "
    f"{reference['best.chapman.score'].value:.3f} and "
    f"{reference['vgg_same_rule.chapman.score'].value:.3f}, and at CPSC our lead could be "
    "chance. This sets a tuned average of three models against one untuned run, and the "
    "intervals do not cover seeds. Another seed alone moves a narrow VGG-ECG by "
    f"{reference['another_seed.lead.cpsc.score'].value:+.2f} at CPSC and "
    f"{reference['another_seed.lead.georgia.score'].value:+.2f} at Georgia.\n\n"
    "**At Chapman, the rule does nearly everything.** The hedge alone gives VGG-ECG "
    f"{reference['hedge.lead.chapman.score']:+.2f} there, and "
    f"{reference['hedge.lead.georgia.score']:+.2f} at Georgia. It gives nothing at CPSC, and "
    "has a price at home. Trusting PTB-XL's conventions, our model scores "
    f"{reference['home_habits.fold10.score'].value:.2f} in fold 10, and VGG-ECG "
    f"{reference['vgg_home_habits.fold10.score'].value:.2f}, or "
    f"{reference['full.fold10.score'].value:.2f} with its own threshold. The definitions "
    f"alone, with no learning, score {reference['definitions.chapman.score'].value:.2f} at "
    f"Chapman and {reference['definitions.fold10.score'].value:.2f} in fold 10.\n\n"
    "The trees do most of our model's work. The networks add "
    f"{reference['networks.lead.fold10.score']:+.3f} to them in fold 10, and "
    f"{reference['networks.lead.other.score']:+.3f} at CPSC and Georgia together."
)

# %% [markdown]
# ### By class, and calibration
#
# A model is **calibrated** if, of the cases to which it gives a probability of 0.3, about 30% have
# the label. The best bet relies on that.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
curves = {}
for title, said in (("VGG-ECG", of_full), ("our best", chances["best"])):
    curves[title] = {
        name: hospital_shift.share_by_bin(said[part].ravel(), labels[part].ravel())
        for part, name in places.items()
    }
run.keep("calibration", curves)
details = reference.details
aucs = {
    f"{title}, {places[part]}": details[f"{name}.{part}.classes"]["auc"]
    for title, name, part in (
        ("ours", "best", "fold10"),
        ("ours", "best", "chapman"),
        ("VGG-ECG", "full", "fold10"),
        ("VGG-ECG", "full", "chapman"),
    )
}
show(
    lead_plots.by_class(aucs, "AUC", ylim=(0.2, 1.02)),
    "The AUC of each class that has five cases or more.",
    alt="Our model's marks lie near the top for most classes at both hospitals, and VGG-ECG's lower",
    recorded=True,
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
counts = {
    (title, column): details[f"best.{part}.classes"][key]
    for part, title in places.items()
    for column, key in (("labelled", "cases"), ("said", "outputs"), ("both", "right"))
}
show_table(
    pd.DataFrame(counts),
    "Recorded reference run. Our best model's outputs against the labels, by class and source.",
    folded=True,
)
figure = lead_plots.shares(
    details["calibration"], ["probability given"] * 2, "share with the label"
)
for panel in figure.axes:
    panel.axline((0, 0), slope=1, color="grey", linestyle=":")
show(
    figure,
    "Calibration, over all classes together. The dotted line is perfect.",
    alt="Fold 10 follows the diagonal; the other hospitals fall below it at high probabilities",
    recorded=True,
)

# %% [markdown]
# By AUC, both models rank most rhythms and blocked bundles well at both hospitals. Ours is ahead on
# premature atrial beats (PAC) and sinus arrhythmia (SA), which show in the timing of beats, and on
# low voltage. VGG-ECG is ahead on paced rhythm (PR) in fold 10, and on left bundle branch block at
# Chapman. A good rank does not make a good list: as the table shows, our model finds no long QT at
# all.
#
# Both models are well calibrated at home, and neither is elsewhere. Away from PTB-XL, a probability
# of 0.9 comes true about half the time or less. Many of those confident mistakes are "sinus
# rhythm", as the first row of the table shows.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    "Both learned premature ventricular beats (PVC) from PTB-XL's unscored code. Chapman has the "
    f"scored one, and there the recorded AUC is {reference['full.chapman.pvc_auc']:.2f} for "
    f"VGG-ECG and {reference['best.chapman.pvc_auc']:.2f} for our model."
)

# %% [markdown]
# ### Which leads, and which moments?
#
# To see what a network uses, blank out a sixth of a second in one lead, and see how far its answer
# falls. This is called **occlusion**.

# %%
from ecglib.papers.sallem.our_answers import cleaned

network = networks[0].network_


def first_with(name):
    """Fold 9's first recording with a diagnosis, among those that every profile loads."""
    shared = parts["fold9"].table["record"].str[-7:].isin(twelve_lead_cohort(True)["fold9"][1])
    return parts["fold9"].signals(
        [np.argmax(shared & parts["fold9"].labels[:, CLASSES.index(name)])]
    )[0]


# %%
def occlusion(crop, name):
    blanked = np.repeat(crop[np.newaxis], 1 + 12 * 16, axis=0)  # the first copy stays whole
    for number, (lead, stretch) in enumerate(np.ndindex(12, 16), start=1):
        blanked[number, 16 * stretch : 16 * stretch + 16, lead] = 0
    said = predict_in_batches(network, len(blanked), blanked.__getitem__)[:, CLASSES.index(name)]
    return (said[0] - said[1:]).reshape(12, 16)


crops = {name: cleaned([first_with(name)])[0, :256] for name in ("RBBB", "LAD", "TAb")}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.keep("occlusion", {name: occlusion(crop, name).round(4) for name, crop in crops.items()})
drawn = run.results if run.source.simulated else reference  # the maps must be of these traces
show(
    lead_plots.twelve(
        {SCORED[name][0]: crop for name, crop in crops.items()},
        100,
        {SCORED[name][0]: fall for name, fall in drawn.details["occlusion"].items()},
    ),
    "Three recordings of fold 9. The darker a stretch, the further the diagnosis falls without it. Each panel has its own scale.",
    alt="Twelve leads of three recordings, with a few stretches shaded in each",
    recorded=not run.source.simulated,
)

# %% [markdown]
# For a right bundle branch block, the network looks at the complexes of V1 and V6, as a doctor
# does,
# and at a stretch after one beat. For
# the axis, it looks at the complexes of III and aVL. The third map is scattered, and only some of
# its patches lie on a T wave. A map shows what a network used, and not that it was right to.

# %% [markdown]
# ## Against the best, on their terms<span data-jupyter-id="against-the-best-on-their-terms"></span>
#
# [Strodthoff and colleagues](../manual/references.md#papers) keep a benchmark on PTB-XL, with its own
# labels in place of the Challenge's. One task has all its 71 *statements*. Another has the five
# *superclasses* into which the diagnoses fall, and leaves out the recordings that have none. The
# score is the mean AUC over every class, however rare. The benchmark trains on folds 1 to 8, chooses
# on fold 9, and tests on fold 10. **We have only half of its training folds.**
#
# One network learns both tasks at once. We add, one at a time, the things that should help most with
# little data.
#
# 1. **Augmentation**, as above. Without it, the network always sees a recording's first 2.56 s.
# 2. **Pre-training without labels.** The network first learns to predict our few hundred
#    measurements, each as its rank among the training recordings. No doctor is needed for those.
# 3. **An average of several** such networks, with other seeds.
# 4. **The trees** on the measurements, as half of that average.
#
# This takes too long for `quick`, so the page runs it only if you set `benchmark_networks`.

# %%
from ecglib.data.cache import fetch
from ecglib.papers.sallem.held_out import ptb_xl_statements

benchmark = benchmark_networks > 0 and not run.source.simulated
if benchmark:
    listed = pd.read_csv(
        fetch("ptb-xl", ["scp_statements.csv"]) / "scp_statements.csv", index_col=0
    )
    superclass_of, own_labels = pd.get_dummies(listed["diagnostic_class"]).to_numpy(), {}
    for part in ("train", "fold9", "fold10"):
        has = np.array([listed.index.isin(said) for said in ptb_xl_statements(parts[part])])
        own_labels[part] = np.hstack([has @ superclass_of, has])  # five columns, and then 71

# %%
from ecglib.evaluation.jobs import run_jobs
from ecglib.papers.sallem.our_pretraining import train_and_ask

if benchmark:
    y, asked = own_labels["train"], parts["fold9"] + parts["fold10"]
    ranks = of_all_train.rank(pct=True).fillna(0.5).round(2).to_numpy()
    ways = [(None, False, seed), (None, True, seed)]
    ways += [(ranks, True, seed + copy) for copy in range(benchmark_networks)]
    calls = [(parts["train"], y, first, asked, benchmark_epochs, *rest) for first, *rest in ways]
    plain, augmented, *copies = (job["chances"] for job in run_jobs(train_and_ask, calls, resume))

# %%
ladder = {}
if benchmark:
    table = pd.concat([measured["fold9"], measured["fold10"]])
    by_trees = tree_chances(boosted_trees(of_all_train, y, trees, seed), table)
    ladder = {"plain": plain, "augmented": augmented, "pretrained": copies[0]}
    ladder["averaged"] = np.mean(copies, axis=0)
    ladder["with_trees"] = (ladder["averaged"] + by_trees) / 2


# %%
def benchmark_aucs(chances, part):
    y, people = own_labels[part], parts[part].people
    chances = chances[: len(y)] if part == "fold9" else chances[-len(y) :]
    rows = y[:, :5].any(axis=1)
    return {
        "superclass": challenge_scores.macro_auc(y[rows, :5], chances[rows, :5], people[rows]),
        "all": challenge_scores.macro_auc(y[:, 5:], chances[:, 5:], people, fewest=1),
    }


on_fold_9 = {name: benchmark_aucs(chances, "fold9") for name, chances in ladder.items()}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for task in ("superclass", "all") if benchmark else ():
    for name, aucs in on_fold_9.items():
        run.record(f"ptbxl.fold9.{name}.{task}", aucs[task])
    choice = max(ladder, key=lambda name: on_fold_9[name][task].value)
    run.keep(f"ptbxl.{task}.choice", choice)
    run.record(f"ptbxl.{task}.macro_auc", benchmark_aucs(ladder[choice], "fold10")[task])
    run.record(f"ptbxl.{task}.networks_alone", benchmark_aucs(ladder["averaged"], "fold10")[task])
tasks = {"five superclasses": "superclass", "71 statements": "all"}
steps = {
    "one network": "plain",
    "… with augmentation": "augmented",
    "… and pre-training": "pretrained",
    "an average of several": "averaged",
    "… and the trees": "with_trees",
}
run.grid(
    {title: f"ptbxl.fold9.{name}" for title, name in steps.items()},
    tasks,
    "Mean AUC in fold 9, which chooses.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
in_fold_10 = {
    title: {
        "the benchmark's best network": f"{paper['benchmark'][task]['network']:.3f}",
        "its average of several models": f"{paper['benchmark'][task]['average']:.3f}",
        "our average of four networks": f"{reference[f'ptbxl.{task}.networks_alone']:.3f}",
        "… and the trees: our choice": f"{reference[f'ptbxl.{task}.macro_auc']:.3f}",
    }
    for title, task in tasks.items()
}
show_table(
    pd.DataFrame(in_fold_10),
    "Recorded reference run. Mean AUC in fold 10. The benchmark's networks had twice our training data.",
)
say(
    "In fold 9, augmentation helps both tasks. Pre-training adds a little on the 71 statements, and "
    "nothing on the superclasses. Each step has one seed, so small gains may be chance. Both tasks "
    "choose the last step.\n\n"
    "**With half the data, our choice is level with the benchmark's best.** It is a little higher on both "
    "tasks, but that shows no lead. For the superclasses, our interval holds the benchmark's figures. "
    "For the 71 statements we can give no interval, since two of them have a single case in fold 10, and "
    "[most draws of people lose a class](../manual/formats.md). Such rare classes make that mean unsteady: the "
    "trees add "
    f"{reference['ptbxl.all.macro_auc'].value - reference['ptbxl.all.networks_alone'].value:.3f} "
    "to it in fold 10, and "
    f"{reference['ptbxl.fold9.with_trees.all'].value - reference['ptbxl.fold9.averaged.all'].value:.3f} "
    "in fold 9. **Without the trees, our networks are behind the benchmark's on the 71 statements.**"
)

# %% [markdown]
# ## What is still not run
#
# | In the paper | It would take |
# |---|---|
# | Table 1 and Figures 2 and 3, on all four sources | the Challenge's 43,101 recordings, and [a GPU or a cluster](../manual/speed.md#the-paper-profile) for the `paper` profile |
# | Table 1 at 150 Hz | signals that were stored above 100 Hz, which that profile downloads |
# | The first phase on CPSC, with its sensitivities by class | CPSC's 6,877 recordings, and fifteen networks at full width, as in that profile |
# | Residual layers, a low-pass filter and normalisation, at full width | three more networks, as in that profile |
# | Its validation accuracy of 0.54 | a definition, since the paper does not say how it counts a list of diagnoses as right |
# | Its scores on the hidden sets of both phases, and Figure 4 | the Challenge's organisers, who hold those sets |

# %% [markdown]
# ## How often the tests were seen
#
# `quick` runs and the lessons score parts of the tests again, and nothing is chosen by them. "Once"
# counts designs:
# a run that repeats an unchanged design is not counted. These sets are not the Challenge's hidden
# test, so our scores cannot be ranked among its teams.
#
# <details class="evidence"><summary>Table: what each part was designed with, and how often it was scored</summary>
#
# | Part | Designed with | Scored |
# |---|---|---|
# | VGG-ECG at full width | the paper's settings | once |
# | The rate and the loss at full width, and the two regressions | the same, and the narrow networks' scores; the regressions were not tuned | once, on the held-out quarter |
# | Our models for PTB-XL's own tasks | about 16 variants, all on fold 9, which also chooses among the five steps | once in fold 10, with the networks alone beside the choice, after a trial of the code on a sample of it |
# | The narrow networks | the paper's settings | twice; the variants learned PVC only the second time, and the rates were padded only then |
# | Our features, trees and networks | about 25 variants, all on fold 9 | twice, before and after they learned PVC. That change was made with their failure on Chapman's PVC in view, and VGG-ECG got it too |
# | The rule that hedges | the knowledge that sinus rhythm is a rare label at Chapman, so that hospital is a kinder test than one of which we knew nothing | with three shares, on every set. The half was fixed before any test was scored |
# | `measure_waves` | the odd records of `ludb`, after the errors of the plain landmarks on all its records were known | once on the even records |
#
# </details>

# %% [markdown]
# ## Assumptions and departures
#
# <details class="evidence"><summary>Table: each point on which we had to choose, or depart from the paper</summary>
#
# | Point | The paper | This chapter |
# |---|---|---|
# | Data | all the Challenge's public sources | PTB-XL's folds 1 to 4 and 9, at 100 Hz; in `paper`, the comparison of rates takes all |
# | Width | 64 filters in the first layer | 64 for the main figures, stored with 8 bits a weight, and for the rate and the loss; 8 for the other comparisons, but 64 in `paper` |
# | Length | 3,000 samples | the same for the comparisons of rates and losses; otherwise 10 s, with no padding |
# | PVC | the scored codes only | the same under the paper's protocol; also PTB-XL's unscored code for the other networks |
# | Pooling | average; no size given | pairs |
# | Last step | not given | a mean over time, and one dense layer |
# | Dropout | 0.3; no place given | once, before that layer |
# | First weights, batch | not given | He's scaling for ReLU; 32 recordings |
# | Epochs | until five bring no gain; it took 21 | the same at full width; 15 at most for the narrow networks |
# | First phase | CPSC, 18,000 samples | imitated on PTB-XL, in two of the five folds; `paper` has CPSC. A class is predicted if it is the likeliest, or above 0.5 |
# | Baselines | the organisers' two, with hand-made features and a logistic regression | two of that kind, on our own measurements |
# | Residual layers | not described | a path around each convolution but a block's first |
# | Low-pass, normalisation | not described | 30 Hz; each lead of each recording to a z-score |
# | Future work | augmentation, LSTM and attention | the first and the last; we tried no recurrent layer |
# | Odd records | not described | a missing limb lead is computed from I and II, and a gap of up to 50 ms is bridged; [any other fault](../manual/api.md#many-12-lead-records) is named, and the record skipped |
#
# </details>

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.papers.sallem.our_classifiers import small_network

small = small_network(measured["train"], y_train, seed)  # for programs that call stored_chances
about = {"classes": CLASSES, "people": "PTB-XL, folds 1 to 4", "scored_as": "shipped"}
run.finish(model=small | about | {"trees": nodes})
