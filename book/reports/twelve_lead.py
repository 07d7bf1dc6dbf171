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
# # Twelve leads, and a new hospital
#
# The ECG of a clinic has twelve leads and lasts ten seconds. A doctor reads it and writes a *list*:
# a rhythm, perhaps a blocked bundle, perhaps an odd T wave. In 2020, PhysioNet's Challenge asked
# for programs that write such lists, and tested them on recordings that no team had seen.
#
# [Sallem, Ghrissi, Saadaoui and Zarzoso (2020)](../manual/references.md#papers) entered a convolutional
# network, VGG-ECG. It did reasonably on the Challenge's validation set. On the hidden test, which
# included a hospital that was not in the training data, it did worse than calling everyone normal.
# The authors reported this openly, which makes theirs a valuable paper to learn from. We rebuild
# the network, take it to a new hospital, find out what goes wrong there, and mend what we can.
#
# **You will learn to**
#
# - train and score a model when each recording has several labels;
# - take a fall in score apart into signals, patients and labelling habits;
# - measure rate, intervals and axis, and use them beside a network;
# - choose the outputs that are the best bet, and see which leads drove them.
#
# **Before you start:** read [Reading an ECG](../lessons/01_reading_an_ecg.ipynb) and [Testing on new
# people](../lessons/02_testing_on_new_people.ipynb). [The chapter on RR intervals](heart_failure_rr.ipynb)
# introduces convolutions, epochs and dropout.
#
# **Time:** about two and a half hours to read and try. The code runs in under three minutes on two
# cores.
#
# This page takes about one recording in six, trains briefly, and leaves out the long comparisons.
# Each table also shows the **recorded reference run** of this same notebook. Our conclusions rest
# on that run.

# %% tags=["parameters"]
profile = "quick"
data = "auto"  # "real", "simulated", or "auto": real if it can be reached
seed = 0
thinned = True  # take only some of the recordings
all_sources = False  # run the paper's protocol on the whole Challenge, not on PTB-XL
longest_s = 10  # of a recording, for VGG-ECG
width = 8  # filters in its first layer; the paper has 64
epochs = 6  # at most
rates_hz = [100]  # the paper also tries 50 and 150
arms = []  # of the first phase: any of "padding", "repetition" and "unweighted"
folds_run = 1  # of its five
variants = []  # any of "another_seed", "residual", "low_pass" and "normalise"
trees = 25
our_width = 16
our_blocks = 2
our_epochs = 12
our_networks = 1
resume = False  # keep each trained network in the cache

# %%
import numpy as np
import pandas as pd

from ecglib.data.diagnoses import CLASSES, CODES, CPSC, SCORED, encode, weights
from ecglib.data.papers import paper_figures
from ecglib.notebook import check_answer, explore, say, show, show_table, start
from ecglib.papers.sallem import plots as lead_plots

run = start("twelve_lead", profile, data)
reference, paper = run.reference, paper_figures("twelve_lead")

# %% [markdown]
# ## The data
#
# The Challenge pooled recordings from China, Germany, Russia and the United States, at rates from
# 257 to 1,000 Hz and from 6 s to 30 minutes long. We have [three groups of
# them](../manual/references.md#data), and give each a part before looking at any label.
#
# | Part | Source | Used to |
# |---|---|---|
# | `train` | PTB-XL (Germany), folds 1 to 4 | train |
# | `fold9` | PTB-XL, fold 9 | choose: when to stop, which features, which thresholds |
# | `fold10` | PTB-XL, fold 10 | test on **new people** |
# | `chapman` | Chapman-Shaoxing (China), which was not in the Challenge | test at a **new hospital** |
# | `other` | a few hundred from CPSC (China) and Georgia (US) | test at two more |
#
# PTB-XL's authors drew its folds so that no patient is in two. `load_recordings` reads each
# record's rate, units and lead names from its header, puts the leads in one order, and resamples to
# 100 Hz. The signals stay on disk, and are read a batch at a time.

# %%
from ecglib.data.cohorts import twelve_lead_cohort
from ecglib.papers.sallem.recordings import load_recordings, to_length

parts, damaged = {}, {}
for name, (database, records) in twelve_lead_cohort(thinned).items():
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
        "with a flat or mended lead": int(part.table["notes"].map(bool).sum()),
    }
    for name, part in parts.items()
}
run.keep("census", census)
run.keep("damaged", damaged)
show_table(
    pd.DataFrame(reference.details["census"]).T, "Recorded reference run. The recordings at hand."
)
skipped = reference.details["damaged"]
say(
    f"The paper had {paper['recordings']['all']:,} recordings, and counts "
    f"{paper['recordings']['scored']:,} with a scored label. The Challenge's own tables give "
    f"{paper['official']['scored']:,}, so two digits may have changed places. Our copy of "
    "PTB-XL is its authors' 100 Hz version; PhysioNet serves the same records at 500 Hz.\n\n"
    f"Damaged records, which are named and skipped: {len(skipped)}. "
    f"{' '.join(skipped.values())}"
)

# %% [markdown]
# Each lead looks at the heart from its own direction. The six **limb leads** (I, II, III, aVR, aVL,
# aVF) look at it in the plane of the chest wall, and the six **chest leads** (V1 to V6) from the
# front round to the left side.


# %%
def first_with(name):
    """Fold 9's first recording with a diagnosis, among those that every profile loads."""
    shared = parts["fold9"].table["record"].str[-7:].isin(twelve_lead_cohort(True)["fold9"][1])
    return parts["fold9"].signals(
        [np.argmax(shared & parts["fold9"].labels[:, CLASSES.index(name)])]
    )[0]


examples = {SCORED[name][0]: first_with(name)[:256] for name in ("NSR", "RBBB", "AF")}
show(
    lead_plots.twelve(examples, fs=100),
    "The start of three recordings.",
    alt="Twelve traces for each: narrow even beats; wide beats with a late spike in V1; uneven beats",
)

# %% [markdown]
# A diagnosis is written as a number from SNOMED CT, a medical vocabulary. The Challenge scores 27
# of them, and counts three pairs as the same, which leaves 24 classes. Other codes are ignored. So
# the labels are a table of True and False, with a column for each class and any number of Trues in
# a row. This is **multi-label** learning.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
shares = {
    name: dict(zip(CLASSES, part.labels.mean(axis=0), strict=True)) for name, part in parts.items()
}
run.keep("prevalence", shares)
shares = pd.DataFrame(reference.details["prevalence"])[["fold10", "chapman", "other"]]
table = shares.rename(columns=titles).map("{:.1%}".format)
table.insert(0, "diagnosis", [SCORED[name][0] for name in CLASSES])
show_table(table, "Recorded reference run. The share of each test set that has each label.")
say(
    f"Look at the first two rows. Sinus rhythm marks {shares.loc['NSR', 'fold10']:.0%} of fold "
    f"10 and {shares.loc['NSR', 'chapman']:.0%} of Chapman. Are the hearts so different, or "
    "the people who label them? We will come back to that."
)

# %% [markdown]
# ## The method, step by step
#
# ### One length for all
#
# A batch is an array, so its recordings must have one length. The paper keeps the first 3,000
# samples at 100 Hz, and fills a shorter recording with zeros. It also tries repeating the
# recording. We cut one short to see both.

# %%
from ecglib.plots import ecg as ecg_plots

short = first_with("NSR")[:430]
padded = np.vstack([short, np.zeros((1000 - len(short), 12))])
repeated = np.tile(short, (3, 1))[:1000]
assert np.array_equal(padded, to_length(short, 1000))
assert np.array_equal(repeated, to_length(short, 1000, repeat=True))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
show(
    ecg_plots.traces({"padded": padded[:, 1], "repeated": repeated[:, 1]}, 100, seconds=10),
    "Lead II. Padding looks like a heart that has stopped. Repeating makes a false interval at each seam.",
    alt="A trace that turns into a flat line after four seconds, and one that starts again",
)

# %% [markdown]
# Nearly all our recordings last 10 s, so two thirds of 3,000 samples would be zeros. We therefore
# give the network 10 s, except in the `paper` profile.
#
# ### The network
#
# VGG-ECG has thirteen convolutions, each three samples long, in five blocks. After each block,
# pairs of samples are averaged. The paper does not give the last step; we average over time, and
# end with one output for each class.
#
# With one label to a recording, the outputs would share a total of 1. Here each has a **sigmoid**
# of its own, $p = 1 / (1 + e^{-z})$, and answers its own yes-or-no question. The loss is their mean
# **binary cross-entropy**, where $y$ is 1 if the recording has the label:
#
# $$-\,y \log p - (1 - y) \log (1 - p).$$

# %%
import keras
from keras import layers

from ecglib.papers.sallem.network import VggEcg, build_vgg

stack = [keras.Input((3000, 12))]
for filters, count in [(64, 2), (128, 2), (256, 3), (256, 3), (256, 3)]:
    stack += [layers.Conv1D(filters, 3, padding="same", activation="relu") for _ in range(count)]
    stack += [layers.AveragePooling1D(2)]
stack += [layers.GlobalAveragePooling1D(), layers.Dropout(0.3), layers.Dense(24, "sigmoid")]
written_out = keras.Sequential(stack)

# %%
library, one = build_vgg(), to_length(short, 3000)[np.newaxis]
written_out.set_weights(library.get_weights())
assert np.allclose(written_out.predict_on_batch(one), library.predict_on_batch(one), atol=1e-5)
say(f"At full width, it has {library.count_params():,} weights.")

# %% [markdown]
# That is too much for two cores, so we keep its depth and **narrow it to an eighth**. Training uses
# Adam at a rate of 0.001. It stops when the loss on held-out recordings has not fallen for five
# epochs, and goes back to its best weights. A class is put out when its probability is above 0.2.
#
# ### The scores
#
# Take three recordings, and what a model said of them.

# %%
truth = [["NSR"], ["AF", "RBBB"], ["SB"]]
answers = [["NSR"], ["AF"], ["NSR", "SB"]]
y, said = encode(truth), encode(answers)
used = y.any(axis=0)

# %% [markdown]
# The Challenge's first phase counted each class's true positives, false positives and false
# negatives, and made a miss cost more than a false alarm:
#
# $$F_2 = \frac{5\,TP}{5\,TP + FP + 4\,FN}, \qquad G_2 = \frac{TP}{TP + FP + 2\,FN}.$$
#
# Both are averaged over the classes, and entries were ranked by their geometric mean,
# $\sqrt{F_2 G_2}$. A recording with two labels gives half a count to each.

# %%
from ecglib.papers.sallem import challenge_scores

share = 1 / y.sum(axis=1)
tp, fp, fn = (share @ cases[:, used] for cases in (y & said, ~y & said, y & ~said))
f2, g2 = np.mean(5 * tp / (5 * tp + fp + 4 * fn)), np.mean(tp / (tp + fp + 2 * fn))
assert np.isclose(np.sqrt(f2 * g2), challenge_scores.beta_scores(y, said, [1, 2, 3])["gm"].value)
say(f"F2 is {f2:.3f}, G2 is {g2:.3f}, and their geometric mean is {np.sqrt(f2 * g2):.3f}.")

# %% [markdown]
# The official score gives part credit. Cardiologists set a weight $w_{ij}$ for saying $j$ of a
# recording that has $i$: 1 if they are the same, and less the more the two differ in risk and
# treatment.

# %%
w = pd.DataFrame(weights(), CLASSES, CLASSES)
show_table(w.loc[used, used], "Some of the Challenge's weights.")

# %% [markdown]
# A recording earns the weights of all pairs of a label and an output, divided by the number of
# classes in *either* list. Without that division, saying everything would win. The total is then
# scaled so that **always saying sinus rhythm scores 0**, and perfection 1. The paper's formula
# leaves out both steps.

# %%
from ecglib import challenge_score


def earned(labels, outputs):
    pairs = zip(labels, outputs, strict=True)
    return sum(w.loc[has, says].to_numpy().sum() / len({*has, *says}) for has, says in pairs)


ours, idle, perfect = (earned(truth, lists) for lists in (answers, [["NSR"]] * 3, truth))
assert np.isclose((ours - idle) / (perfect - idle), challenge_score(truth, answers))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    f"The model earns {ours:.3f}, always saying sinus rhythm {idle:.3f}, and perfection "
    f"{perfect:.3f}. So the score is {challenge_score(truth, answers):.3f}. A model that earns "
    "less than the idle answer scores below zero, as VGG-ECG did on the hidden test: "
    f"{paper['challenge']['hidden_test']}, after {paper['challenge']['validation']} in "
    "validation."
)

# %% [markdown]
# ## The paper's protocol
#
# The paper takes the recordings that have a scored label, trains on three quarters, and holds out
# the rest. The same quarter stops the training, picks the rate and the threshold, and gives the
# score. We do the same, with the recordings of PTB-XL that are not kept for our own tests.


# %%
def scored(part):
    return part[part.labels.any(axis=1)]


pool = parts["train"] + parts["fold9"]
if all_sources:
    pool, _ = load_recordings(run.source, "challenge-2020", ["*"])
pool = scored(pool)
held_out = np.random.default_rng(seed).permutation(len(pool)) < len(pool) / 4

# %%
from ecglib.papers.sallem.trials import Trial, run_trials, with_weights


def at_rate(part, fs):
    return part.at(fs, min(3000, longest_s * fs)).stored()


trials = {}
for fs in rates_hz:
    train, test = at_rate(pool[~held_out], fs), at_rate(pool[held_out], fs)
    trials[fs] = Trial(VggEcg(width, epochs, random_state=seed), train, test, {"test": test})
by_rate = run_trials(trials, resume)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def record_score(name, y, said, people):
    run.record(name, challenge_scores.score_interval(y, said, people))


def as_numbers(table):
    """Each row of True and False as one whole number, with a bit for each class."""
    return table @ (1 << np.arange(table.shape[1]))


y_quarter, quarter = pool[held_out].labels, pool[held_out].people
for fs, result in by_rate.items():
    record_score(f"table_1.{fs}hz", y_quarter, result.chances["test"] > 0.2, quarter)
outputs = {f"{fs}hz": as_numbers(result.chances["test"] > 0.2) for fs, result in by_rate.items()}
person = np.unique(quarter, return_inverse=True)[1]
run.keep("paper_protocol", {"person": person, "labels": as_numbers(y_quarter)} | outputs)
thresholds = np.arange(1, 50) / 50
curve = [
    challenge_scores.score(y_quarter, by_rate[100].chances["test"] > value) for value in thresholds
]
run.keep("paper_protocol.curves", by_rate[100].curves)
run.keep("paper_protocol.thresholds", {"threshold": thresholds, "score": curve})
run.record("paper_protocol.score", run["table_1.100hz"])
run.record("paper_protocol.loss", by_rate[100].curves[:, 1].min())
run.record("paper_protocol.epochs", len(by_rate[100].curves))
run.record("paper_protocol.best_threshold", thresholds[np.argmax(curve)])
run.table(
    {f"score at {fs} Hz": f"table_1.{fs}hz" for fs in (50, 100, 150)}
    | {
        "held-out loss at 100 Hz": "paper_protocol.loss",
        "best threshold": "paper_protocol.best_threshold",
        "epochs": "paper_protocol.epochs",
    },
    "The paper's Table 1 and section 3.2. The paper had all the sources, and the full width.",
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
    alt="Two losses fall together; the score peaks at a low threshold and then falls steadily",
    recorded=True,
)
say(
    "**We get the paper's number**, with an eighth of its width and a quarter of its "
    f"recordings: the recorded score is {reference['paper_protocol.score']:.3f}. One source is "
    "an easier task than all of them, so the closeness is partly luck. The loss was still "
    f"falling when our cap of {reference['paper_protocol.epochs'].value:.0f} epochs ended the "
    "run. The held-out loss lies below the training loss because dropout is on only in "
    "training. A low threshold is best, as the paper found, since the score forgives a false "
    "alarm more than a miss.\n\n"
    "We do not see its fall at 50 Hz: our three scores lie within "
    f"{reference['table_1.150hz'].value - reference['table_1.50hz'].value:.2f} of each other. "
    "And our 150 Hz is not the paper's. Resampling cannot bring back what a signal stored at "
    "100 Hz has lost. It only makes each convolution span less time, so that is all that this "
    "row tests."
)

# %% [markdown]
# Move the threshold on this page's network, and watch what it says.


# %%
def draw_threshold(threshold=0.2):
    said = by_rate[100].chances["test"] > threshold
    both = {"labelled": y_quarter.mean(axis=0), "said": said.mean(axis=0)}
    both = {title: dict(zip(CLASSES, 100 * share, strict=True)) for title, share in both.items()}
    show(
        lead_plots.by_class(both, "share of recordings (%)", ylim=(-3, 103)),
        f"This page's network at a threshold of {threshold:.2f}, where it scores {challenge_scores.score(y_quarter, said):.2f}.",
        alt="For each class, how often it is a label and how often it is said; rare classes are never said",
    )


explore(draw_threshold, threshold=(0.02, 0.9, 0.02))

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
for arm in arms:
    chances = np.concatenate([first_phase[arm, k].chances["test"] for k in range(folds_run)])
    said = (chances > 0.5) | (chances == chances.max(axis=1, keepdims=True))
    kept[arm] = as_numbers(said)
    for name, value in challenge_scores.beta_scores(y_nine[rows], said, nine.people[rows]).items():
        run.record(f"first_phase.{arm}.{name}", value)
run.keep("first_phase", kept)
run.grid(
    {
        "padding": "first_phase.padding",
        "repetition": "first_phase.repetition",
        "padding, no class weights": "first_phase.unweighted",
    },
    {"F2": "f2", "G2": "g2", "geometric mean": "gm"},
    "The first phase. The paper's rows are on CPSC, and ours on PTB-XL, so compare within a run.",
)
say(
    "Our scores are far below the paper's. Our recordings are shorter than CPSC's, and "
    "our narrow network has a small training set and few epochs, so this is no test of its "
    "figure. Within our run, **repetition beats padding**, "
    f"{reference['first_phase.repetition.gm'].value:.2f} against "
    f"{reference['first_phase.padding.gm'].value:.2f}, which is the other way round from the "
    "paper. Our guess is that a mean over time, which is our own last step, is diluted by "
    "zeros. Class weights did not help: without them, padding scores "
    f"{reference['first_phase.unweighted.gm'].value:.2f}."
)

# %% [markdown]
# ## New people, and a new hospital
#
# Now the three jobs go to different people. We train on folds 1 to 4, stop by fold 9, and test on
# the rest. The paper says that residual layers, a low-pass filter, normalisation and thresholds by
# class did not help, and we try each. We also train the plain network with another seed, to see how
# much difference chance alone makes.

# %%
train, watch = scored(parts["train"]), scored(parts["fold9"])
tests = {name: parts[name] for name in ("fold9", "fold10", "chapman", "other")}
for_vgg = {name: at_rate(part, 100) for name, part in tests.items()}
trials = {}
for name in ["vgg", *variants]:
    change = {"vgg": {}, "another_seed": {"random_state": seed + 1}}.get(name, {name: True})
    model = VggEcg(width, epochs, random_state=seed).set_params(**change)
    trials[name] = Trial(model, at_rate(train, 100), at_rate(watch, 100), for_vgg)
vggs = run_trials(trials, resume)

# %%
labels = {part: recordings.labels for part, recordings in tests.items()}
outputs = {name: {part: vgg.chances[part] > 0.2 for part in tests} for name, vgg in vggs.items()}

own = challenge_scores.thresholds_by_class(labels["fold9"], vggs["vgg"].chances["fold9"])
outputs["by_class"] = {part: vggs["vgg"].chances[part] > own for part in tests}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.papers.sallem import hospital_shift

places = {part: titles[part] for part in ("fold10", "chapman", "other")}
by_source = {"cpsc": "[AQ]\\d+$", "georgia": "E\\d+$"}
sources = {
    name: tests["other"].table["record"].str.contains(pattern).to_numpy()
    for name, pattern in by_source.items()
}
for part in places:
    person = np.unique(tests[part].people, return_inverse=True)[1]
    run.keep(part, {"person": person, "labels": as_numbers(labels[part])})


def record_outputs(name, chances=None):
    for part in places:
        y, said, people = labels[part], outputs[name][part], tests[part].people
        record_score(f"{name}.{part}.score", y, said, people)
        run.keep(f"{name}.{part}", as_numbers(said))
        if chances is not None:
            run.record(
                f"{name}.{part}.macro_auc", challenge_scores.macro_auc(y, chances[part], people)
            )
            run.keep(
                f"{name}.{part}.classes", hospital_shift.by_class(y, chances[part], said).to_dict()
            )
    for source, rows in sources.items():
        record_score(f"{name}.{source}.score", y[rows], said[rows], people[rows])


# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name in outputs:
    record_outputs(name, vggs["vgg"].chances if name == "vgg" else None)
where = {title: part for part, title in places.items()} | {
    "… CPSC alone": "cpsc",
    "… Georgia alone": "georgia",
}
run.table(
    {title: f"vgg.{part}.score" for title, part in where.items()},
    "VGG-ECG's score on each test set.",
)
changes = {
    "as in the paper": "vgg",
    "another seed": "another_seed",
    "residual layers": "residual",
    "low-pass at 30 Hz": "low_pass",
    "normalised leads": "normalise",
    "thresholds by class": "by_class",
}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.grid(
    changes,
    {title: f"{part}.score" for part, title in places.items()},
    "The score after each change.",
)
say(
    f"**It holds for new people**, at {reference['vgg.fold10.score'].value:.2f} in the "
    "recorded run. Most patients in PTB-XL have one recording, so the paper's split had "
    "little to leak. **It does not hold at a new hospital:** Chapman gives "
    f"{reference['vgg.chapman.score'].value:.2f}.\n\n"
    "The paper is right about its four changes, as far as one run of each can tell. Residual "
    "layers do worse here, and the filter and normalisation gain nothing. Thresholds by class "
    f"add {reference['by_class.fold10.score'].value - reference['vgg.fold10.score'].value:.2f} "
    "in fold 10. But another seed alone moves the score by "
    f"{abs(reference['another_seed.fold10.score'].value - reference['vgg.fold10.score'].value):.2f} "
    "there, and by "
    f"{abs(reference['another_seed.chapman.score'].value - reference['vgg.chapman.score'].value):.2f} "
    "at Chapman."
)

# %% [markdown]
# ### What a reader measures
#
# To see what differs between the hospitals, we need a yardstick that neither set of labellers made.
# Some diagnoses are *defined* by a measurement, so we measure. We find the beats, line them up, and
# take their median, which cancels noise and odd beats. Its QRS complex starts and ends where the
# twelve leads together start and stop moving fast.

# %%
from ecglib.signal.waves import axis_degrees, typical_beat

beat = typical_beat(first_with("NSR"), fs=100)
show(
    lead_plots.landmarks(beat),
    "A median beat in twelve leads. The PR interval runs from the first line to the second, and the QT interval from the second to the last.",
    alt="Twelve overlaid beats, with lines at the start of P, both ends of the QRS complex and the end of T",
)

# %% [markdown]
# The heart's **axis** is the direction in which the QRS complex points, seen from the front. Lead I
# looks to the patient's left (0°) and aVF to the feet (90°), so the areas under the complex in
# those two are its coordinates. An axis above the horizontal by more than 30° is *left axis
# deviation*.

# %%
qrs = beat.median_mv[beat.onset : beat.offset]
left, down = qrs[:, 0].sum(), qrs[:, 5].sum() * 2 / np.sqrt(3)  # aVF has a smaller scale
assert np.isclose(np.degrees(np.arctan2(down, left)), axis_degrees(qrs))

measured = {name: part.measured() for name, part in (tests | {"train": train}).items()}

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
# that has learned one's habits is marked wrong at the other.

# %% [markdown]
# ### Taking the drop apart
#
# We walk from fold 10 to Chapman in steps, and score the same network after each.
#
# 1. **Labelling habits.** Keep fold 10's recordings, but label their rate and axis by the textbook,
#    and drop the classes that Chapman never uses.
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
matched = [
    to_length(x, for_vgg["chapman"].samples) for x in hospital_shift.with_spectrum_of(away, home)
]
network = with_weights(build_vgg(len(matched[0]), width=width), vggs["vgg"].weights)
said_matched = predict_in_batches(network, len(away), np.array(matched).__getitem__) > 0.2

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.intervals import ratio

said, people = outputs["vgg"]["fold10"], tests["fold10"].people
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
        "fold 10": "vgg.fold10.score",
        "… with other labelling habits": "drop.habits",
        "… and Chapman's prevalence": "drop.prevalence",
        "Chapman, with PTB-XL's spectrum": "drop.matched",
        "Chapman": "vgg.chapman.score",
    },
    "VGG-ECG's score on the way from one hospital to the other.",
)
say(
    "**Labelling habits do the most.** The same recordings and the same outputs score "
    f"{reference['vgg.fold10.score'].value - reference['drop.habits'].value:.2f} less when "
    "only the names change. That is more than the whole drop. **Prevalence** gives "
    f"{reference['drop.prevalence'].value - reference['drop.habits'].value:.2f} of it back: "
    "Chapman has more of the abnormal rhythms, on which the idle answer is easy to beat. "
    "Those two steps land within "
    f"{abs(reference['vgg.chapman.score'].value - reference['drop.prevalence'].value):.2f} of "
    "the true score at Chapman.\n\n"
    "That leaves little for the **signals**. The spectra are alike, and matching them makes "
    "the score worse, by "
    f"{reference['vgg.chapman.score'].value - reference['drop.matched'].value:.2f}. Our guess "
    "is that the filter distorts more than it mends, since the spectra also differ in the "
    "patients' heart rates. The steps would have other sizes in another order, and the "
    f"weights leave the equivalent of only {reference['drop.effective_recordings'].value:.0f} "
    "recordings."
)

# %% [markdown]
# ## Doing better
#
# The trivial baseline is built into the score: it is 0. Next come the textbook's definitions, with
# no learning at all.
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
from ecglib.papers.sallem.our_classifiers import boosted_chances, small_network, stored_chances

asked = pd.concat([measured[part] for part in tests])
ends = np.cumsum([len(part) for part in tests.values()])[:-1]
answers = boosted_chances(measured["train"], train.labels, asked, trees, seed)
chances = {"trees": dict(zip(tests, np.split(answers, ends), strict=True))}

# %% [markdown]
# ### A better network
#
# The paper names augmentation and attention as its next steps. Our network has both.
#
# - **Augmentation.** Each time it meets a recording, it sees a random 2.56 s of it, at a slightly
#   different gain, with a little noise. It cannot learn a recording by heart, and an epoch costs
#   less.
# - **Residual blocks.** A block adds a correction to its input, where a plain layer replaces it.
#   With batch normalisation, which keeps each layer's values in a steady range, this trains far
#   faster.
# - **Attention.** Its mean over time is weighted, by weights that it learns to give each moment.
#
# It is asked about four crops of each recording. We then average the networks' probabilities with
# the trees', since the two make different mistakes.

# %%
from ecglib.papers.sallem.our_network import CropNetwork, build_resnet, cleaned

trials = {
    n: Trial(CropNetwork(our_width, our_blocks, our_epochs, seed + n), train, watch, tests)
    for n in range(our_networks)
}
networks = run_trials(trials, resume)
chances["resnet"] = {p: np.mean([n.chances[p] for n in networks.values()], axis=0) for p in tests}
chances["best"] = {p: (chances["trees"][p] + chances["resnet"][p]) / 2 for p in tests}

# %% [markdown]
# ### The best bet
#
# A threshold ignores how the score is made. We can do better: draw many imaginary lists of labels
# from a recording's probabilities, and choose the outputs that earn most over them. Here is the
# idea, for a slow sinus rhythm. We do not know who will label it. Say that half of all labellers
# call it sinus rhythm, and half call it bradycardia.

# %%
imagined = [["NSR"], ["SB"]]
for bet in (["NSR"], ["SB"], ["NSR", "SB"]):
    print(f"saying {' and '.join(bet):<10} earns {earned(imagined, [bet, bet]) / 2:.3f} on average")

# %% [markdown]
# Saying both is the best bet, and it is also true. `decide` does this for all the classes. Its
# argument `textbook` is the share of draws in which it labels the rate and the axis by the
# textbook; in the others it keeps the habits that it learned from PTB-XL.
#
# At PTB-XL we know the habits, so that share is 0. At any other hospital we have no labels to learn
# them from, so it is a half. **The model is thus told one thing about a recording: whether it is
# from the hospital it was trained at.** For comparison, we also use each share on every test set
# alike.
#
# Last, we fit a small network on the measurements alone. It is the one that [`ecgbook
# report`](../lessons/03_your_own_recording.ipynb) ships, because it needs no Keras.

# %%
small = small_network(measured["train"], train.labels, seed)
chances["shipped"] = {part: stored_chances(small, measured[part]) for part in tests}

textbook = {"fold10": 0, "chapman": 0.5, "other": 0.5}
for name, said in chances.items():
    outputs[name] = {p: decide(said[p], measured[p], share) for p, share in textbook.items()}
for name, share in (("home_habits", 0), ("both_habits", 0.5), ("textbook_habits", 1)):
    outputs[name] = {p: decide(chances["best"][p], measured[p], share) for p in textbook}
outputs["threshold"] = {part: chances["best"][part] > 0.2 for part in places}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name in ("definitions", "threshold", "home_habits", "both_habits", "textbook_habits", *chances):
    record_outputs(name, chances.get(name))
learners = {
    "VGG-ECG": "vgg",
    "trees": "trees",
    "our networks": "resnet",
    "both: our best": "best",
    "the small shipped network": "shipped",
}
scores = {title: f"{part}.score" for part, title in places.items()}
run.grid(
    {"definitions alone": "definitions"} | learners,
    scores | {f"AUC, {places[part]}": f"{part}.macro_auc" for part in ("fold10", "chapman")},
    "The Challenge score, and the mean AUC of the classes with five cases or more.",
)
run.table(
    {f"score, {title}": f"best.{part}.score" for title, part in where.items()}
    | {f"AUC, {title}": f"best.{part}.macro_auc" for part, title in places.items()},
    "Our best, with intervals.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.grid(
    {
        "a threshold of 0.2": "threshold",
        "bet on PTB-XL's habits": "home_habits",
        "bet on both": "both_habits",
        "bet on the textbook's": "textbook_habits",
    },
    scores,
    "The same probabilities, turned into outputs in four ways. Our best is the second way at PTB-XL, and the third elsewhere.",
)
say(
    f"Our best scores **{reference['best.fold10.score']:.3f} on new people**, and "
    f"**{reference['best.chapman.score']:.3f} at Chapman**, in the recorded run. The trees do "
    "most of the work; the networks add little to them. At CPSC and Georgia it gains less, "
    f"and reaches {reference['best.other.score'].value:.2f}.\n\n"
    "The last table shows where the repair comes from. With a plain threshold, our better "
    f"probabilities score only {reference['threshold.chapman.score'].value:.2f} at Chapman. "
    "**Nearly all the gain there is from not trusting PTB-XL's habits.** The definitions "
    f"alone, with no learning, score {reference['definitions.chapman.score'].value:.2f} at "
    f"Chapman and {reference['definitions.fold10.score'].value:.2f} in fold 10. One rule for "
    "every hospital, the bet on both, scores "
    f"{reference['both_habits.fold10.score'].value:.3f} in fold 10. The pure textbook would do "
    "better still at Chapman, but only its labels can tell us so, and we may not choose by "
    "them."
)

# %% [markdown]
# **How often were the tests scored?** We compared about 25 variants, all on fold 9. An early run of
# this page then scored a sixth of fold 10 and a fifth of Chapman. After it we made one change, on
# the evidence of fold 9: the textbook's share at PTB-XL went from a half to 0, which leaves
# Chapman's outputs as they were. The whole test sets were scored once, by the recorded run; every
# quick run scores those same parts again. We did know from the start that sinus rhythm is a rare
# label at Chapman, and that led us to think about habits. So Chapman is a kinder test than a
# hospital of which we knew nothing.
#
# These sets are not the Challenge's hidden test, so our scores cannot be ranked among its teams.

# %% [markdown]
# ### By class, and calibration
#
# A model is **calibrated** if, of the cases to which it gives a probability of 0.3, about 30% have
# the label. The best bet relies on that.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
curves = {}
for title, said in (("VGG-ECG", vggs["vgg"].chances), ("our best", chances["best"])):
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
        ("VGG-ECG", "vgg", "fold10"),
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
# Rhythms and blocked bundles are found well at both hospitals. VGG-ECG is near chance on early
# atrial beats (PAC) and sinus arrhythmia (SA), which show in the timing of beats; measuring finds
# both. No model finds early ventricular beats (PVC): PTB-XL gives them a code that is not scored,
# so there was nothing to learn from.
#
# Both models are well calibrated at home, and neither is elsewhere. Away from PTB-XL, a probability
# of 0.9 comes true about half the time or less. Many of those confident mistakes are "sinus
# rhythm", as the first row of the table shows.

# %% [markdown]
# ### Which leads, and which moments?
#
# To see what a network uses, blank out a sixth of a second in one lead, and see how far its answer
# falls. This is called **occlusion**.

# %%
network = with_weights(build_resnet(24, our_width, our_blocks), networks[0].weights)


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
# For a right bundle branch block, the network looks at the late spike in V1, as a doctor does. For
# the axis, it looks at the complexes of III and aVL. The third map is scattered, and only some of
# its patches lie on a T wave. A map shows what a network used, and not that it was right to.

# %% [markdown]
# ## Assumptions and departures
#
# | Point | The paper | This chapter |
# |---|---|---|
# | Data | all the Challenge's public sources | PTB-XL's folds 1 to 4 and 9, at 100 Hz; `paper` takes all |
# | Width | 64 filters in the first layer | 8; `paper` has 64 |
# | Length | 3,000 samples | 10 s; `paper` has 3,000 samples |
# | Pooling | average; no size given | pairs |
# | Last step | not given | a mean over time, and one dense layer |
# | Dropout | 0.3; no place given | once, before that layer |
# | First weights, batch | not given | He's scaling for ReLU; 32 recordings |
# | Epochs | until five bring no gain; it took 21 | the same, but 15 at most |
# | First phase | CPSC, 18,000 samples | imitated on PTB-XL; `paper` has CPSC. A class is put out if it is the likeliest, or above 0.5 |
# | Residual layers | not described | a path around each convolution but a block's first |
# | Low-pass, normalisation | not described | 30 Hz; each lead of each recording to a z-score |
# | Future work | augmentation, LSTM and attention | the first and the last; we tried no recurrent layer |
# | Odd records | not described | a missing limb lead is computed from I and II, and a gap of up to 50 ms is bridged; [any other fault](../manual/api.md#many-12-lead-records) is named, and the record skipped |
#
# ## Take-aways
#
# - **Can we get the paper's number?** Yes, on one source and with a narrow network. We do not see
#   its gains from 100 Hz or from padding.
# - **Does it hold for new people?** At the same hospital, yes. At another it falls, mostly because
#   the same heart gets another name there.
# - **What does better?** Measuring what a doctor measures, and betting on more than one way of
#   naming it.
# - A label is something that a person wrote. Before you blame the signal, plot each label against
#   what defines it.
#
# ## Exercises
#
# **1. A one-line change.** Where `textbook` is set, give `"fold10"` a share of 0.5, and run the
# cells from there to the next tables. Which scores move, and why do the AUCs not?
#
# **2. Saying everything.** The score forgives false alarms. What does it give to a model that says
# all 24 classes of every recording? Use `challenge_scores.score`, which takes two tables of True and
# False.


# %%
def score_of_everything(y):
    """The score of outputs that are all True."""
    return None  # your code here


expected = challenge_score(truth, [[codes[0] for codes in CODES.values()]] * 3)
hint = "np.ones_like(y) has the shape of y, and is True everywhere. The labels come first."
check_answer(score_of_everything(encode(truth)), expected, hint)


# %% jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
def score_of_everything(y):
    """The score of outputs that are all True."""
    return challenge_scores.score(y, np.ones_like(y))


check_answer(score_of_everything(encode(truth)), expected, hint)
say(f"At this page's Chapman it scores {score_of_everything(labels['chapman']):.2f}.")

# %% [markdown]
# **3. A hospital's own line.** Given rates and whether each has the label "sinus bradycardia", find
# the whole number from 40 to 70 for which "rate below it" is right most often. Then try it on
# `measured[part]["rhythm.rate_bpm"]` and `labels[part][:, CLASSES.index("SB")]` for both hospitals.


# %%
def best_line(rate_bpm, labelled):
    """The lowest of the best limits."""
    return None  # your code here


rates = np.arange(40.5, 80)
hint = "For each limit, take the mean of (rate_bpm < limit) == labelled."
check_answer(best_line(rates, rates < 52), 52, hint)


# %% jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
def best_line(rate_bpm, labelled):
    """The lowest of the best limits."""
    return max(range(40, 71), key=lambda limit: np.mean((rate_bpm < limit) == labelled))


check_answer(best_line(rates, rates < 52), 52, hint)

# %% [markdown]
# **4. An open question.** A new hospital offers to label 100 recordings for you. Which would you
# ask for, and what would you fit with them: the network, the thresholds, or only the textbook's
# share? How would you then test the result?

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.finish(
    model=small | {"classes": CLASSES, "people": "PTB-XL, folds 1 to 4", "scored_as": "shipped"}
)
