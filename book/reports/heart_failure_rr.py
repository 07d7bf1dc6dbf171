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
# # Heart failure from RR intervals
#
# In **heart failure** the heart cannot pump as much blood as the body needs, or can do so only when
# filled at a raised pressure. The nervous system responds by driving it harder, day and night, and
# its rhythm loses much of its natural variation. Doctors grade the illness by what the patient can
# still do, in the classes of the New York Heart Association (NYHA):
#
# | Class | Breathless or tired |
# |---|---|
# | I | not during ordinary activity |
# | II | during ordinary activity |
# | III | during less than ordinary activity |
# | IV | even at rest |
#
# Could the rhythm alone give that grade?
# [Botros, Mourad-Chehade and Laplanche (2023)](../manual/references.md#papers) trained a neural network to
# sort 100 heartbeats into *normal*, I, II or III. We rebuild their method, and ask the book's three
# questions: can we get their number, does it hold for a person the model has never seen, and what
# does better?
#
# **You will learn to**
#
# - clean a series of RR intervals, and remove its trend with wavelets;
# - build and train a one-dimensional convolutional network;
# - measure how much of a score comes from each of two leaks;
# - compute the standard measures of heart-rate variability (HRV), and test a model on another
#   database.
#
# **Before you start:** read [Reading an ECG](../lessons/01_reading_an_ecg.ipynb) and
# [Testing on new people](../lessons/02_testing_on_new_people.ipynb).
#
# **Time:** about two hours to read and try. The code runs in under three minutes on two cores.
#
# To be that fast, the page trains a narrow network on part of the data. Each table also shows the
# **recorded reference run**, which used this same notebook with the full network and all the data,
# though not all of the paper's folds. Our conclusions rest on that run.

# %% tags=["parameters"]
profile = "quick"
data = "auto"  # "real", "simulated", or "auto": real if it can be reached
seed = 0
segment_step = 10  # the network gets one segment in this many
width = 8  # filters in its first layer; the paper has 32
kernel = 3
epochs = 12
segment_folds_run = 1  # how many of the paper's ten folds are trained
window_step = 6  # the HRV models get one window in this many
person_folds_best = 4  # folds for the HRV models
resume = False  # keep finished folds on disk, for long runs

# %%
import numpy as np
import pandas as pd

from ecglib.data import cohorts
from ecglib.data.papers import paper_figures
from ecglib.notebook import check_answer, explore, say, show, show_table, start
from ecglib.papers.botros import plots as method_plots
from ecglib.papers.botros import segments as rr
from ecglib.plots import rr_intervals as rr_plots
from ecglib.plots import scores as score_plots

run = start("heart_failure_rr", profile, data)
reference, paper = run.reference, paper_figures("heart_failure_rr")

# %% [markdown]
# ## The data
#
# Two [PhysioNet databases](../manual/references.md#data) hold the beat times, but not the waveforms, of
# day-long Holter recordings: `nsr2db` from healthy people and `chf2db` from patients with heart
# failure. A program found the beats, and people then reviewed and corrected them. Nobody is in
# class IV.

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

# %%
well, ill = healthy[0], patients[2]
show(
    rr_plots.days({f"{beats.person}, {beats.diagnosis}": beats for beats in (well, ill)}),
    "A day of RR intervals from a healthy person and from a patient in class III.",
    alt="The healthy band of intervals is thick and swings widely; the patient's is thin and flat",
)

# %% [markdown]
# The healthy heart ranges widely between effort and sleep, and from beat to beat. This patient's
# heart hardly varies, apart from stray dots: ectopic beats and the pauses after them. Not every
# patient is so easy to spot, as we shall see.
#
# ## The method, step by step
#
# ### Three filters
#
# HRV is about the sinus node, so the paper first removes the intervals that the node did not make.
# It uses three filters from [Piskorski and Guzik (2005)](../manual/references.md#methods). Each gives a mask
# of the intervals to keep.
#
# 1. The **annotation filter** keeps an interval if the beats at both its ends are labelled `N`.
# 2. The **square filter** keeps it if $300 \le RR_i \le 2000$ ms: a square in the Poincaré plot.
# 3. The **quotient filter** drops two neighbours if $RR_i / RR_{i+1}$ or $RR_{i+1} / RR_i$ lies
#    outside 0.8 to 1.2. It catches ectopic beats that the labels missed. The paper gives no limits;
#    these are the usual ones.

# %%
example = patients[3]
rr_ms, is_normal = example.rr_ms, example.symbols == "N"

by_label = is_normal[:-1] & is_normal[1:]
by_size = (rr_ms >= 300) & (rr_ms <= 2000)
jump = (rr_ms[1:] > 1.2 * rr_ms[:-1]) | (rr_ms[:-1] > 1.2 * rr_ms[1:])  # below 0.8 implies this
by_quotient = ~(np.append(jump, False) | np.append(False, jump))  # drop both sides of a jump

nn_ms = rr_ms[by_label & by_size & by_quotient]  # "NN": from normal beat to normal beat
assert np.array_equal(nn_ms, rr.normal_intervals(example))

# %%
show(
    method_plots.filtered(
        rr_ms, {"annotation": by_label, "square": by_size, "quotient": by_quotient}
    ),
    f"What each filter drops from the day of {example.person}. The axes are logarithmic, and gaps above 4 s are drawn at 4 s.",
    alt="Three Poincaré plots: the square filter drops few points, the other two drop the wings",
)

# %% [markdown]
# The square filter catches only the implausible, such as a long gap where the signal was lost. The
# other two clear away the wings that ectopic beats make. The thresholds are a judgement: too loose
# and ectopic beats stay, too tight and real variation goes.


# %%
def draw_filters(low_ms=500, high_ms=900, tolerance=0.05):
    masks = {
        "square": rr.square_filter(rr_ms, low_ms, high_ms),
        "quotient": rr.quotient_filter(rr_ms, tolerance),
    }
    caption = f"A square of {low_ms} to {high_ms} ms, and quotients within 1 ± {tolerance:.2f}."
    show(method_plots.filtered(rr_ms, masks), caption, alt="Tight filters cut into the main cloud")


explore(draw_filters, low_ms=(200, 700, 50), high_ms=(800, 3000, 100), tolerance=(0.01, 0.5, 0.01))

# %% [markdown]
# ### Removing the trend
#
# The heart rate drifts as a person walks, sits or sleeps. The paper removes that drift with a
# **wavelet transform**. One level of the transform splits a series into a smoothed copy of half the
# length, the *approximation* $a_1$, and the *detail* $d_1$ that smoothing lost. Splitting the
# approximation again and again gives, after six levels,
#
# $$NN = a_6 + d_6 + d_5 + \dots + d_1,$$
#
# once each part is stretched back to full length. $NN$ is the filtered series, from normal beat to
# normal beat. The part $a_6$ has one value for every $2^6 = 64$ beats, and a swing needs two, so it
# holds only swings of more than about 128 beats. That is the trend. The paper's smoothing filter is
# the Daubechies wavelet `db3`.

# %%
import pywt

approximation, *details = pywt.wavedec(nn_ms, "db3", level=6)
no_details = [np.zeros_like(detail) for detail in details]
trend_ms = pywt.waverec([approximation, *no_details], "db3")[: len(nn_ms)]
assert np.allclose(trend_ms, rr.wavelet_trend(nn_ms))

show(
    method_plots.detrending(nn_ms[5000:7000], trend_ms[5000:7000]),
    "Two thousand filtered intervals, their trend, and what is left.",
    alt="A smooth line follows the slow swings of the intervals; the remainder stays around zero",
)

# %% [markdown]
# ### Segments
#
# The series is cut into segments of 100 intervals, a little over a minute each. Each segment $x$ is
# then **z-scored**, using its own mean $\bar x$ and standard deviation $s$:
#
# $$z_i = \frac{x_i - \bar x}{s}.$$

# %%
detrended = nn_ms - trend_ms
segments = detrended[: len(detrended) // 100 * 100].reshape(-1, 100)
segments = (segments - segments.mean(axis=1, keepdims=True)) / segments.std(axis=1, keepdims=True)
assert np.allclose(segments, rr.paper_segments(example), atol=1e-5)

# %% [markdown]
# The paper takes all 29 patients and 29 of the healthy people. It does not say which, so we take
# the first.

# %%
X_full, y_full, people_full = rr.stack(healthy[:29] + patients, rr.paper_segments)
show(
    rr_plots.series({label: X_full[y_full == label][200] for label in classes}, unit="z-score"),
    "One segment from each class, as the network sees it.",
    alt="Four jagged series of one hundred values, all of about the same height",
)

# %% [markdown]
# Notice what is gone. Filtering took the ectopic beats, detrending took the heart rate, and
# z-scoring took the size of the variation. The network must work from the pattern alone.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for label in classes:
    run.record(f"segments.{label}", np.sum(y_full == label))
counts = {label: f"segments.{label}" for label in classes}
run.table(counts, "Segments in each class.", ",.0f")
gap = max(abs(reference[n].value / paper["metrics"][n]["value"] - 1) for n in counts.values())
say(
    f"Our recorded counts lie within {gap:.1%} of the paper's, so our filters keep about as much as "
    "its own. The paper prints no count for the normal class: we subtracted the others from its "
    "total. As a check: it later fills every class up to the size of the normal one, and a quarter "
    f"of that total is {paper['balanced_segments']['value'] / 4:,.0f}."
)

# %% [markdown]
# For speed, the network gets only one segment in every `segment_step`. The reference run keeps them
# all.

# %%
X, y, people = (part[::segment_step] for part in (X_full, y_full, people_full))

# %% [markdown]
# ### Balancing the classes
#
# Class I has far fewer segments than the others. The paper uses SMOTE to bring every class up to
# the size of the largest, with synthetic segments $x + u\,(x' - x)$ between a real one, $x$, and a
# near neighbour, $x'$.

# %%
rare = X[y == "I"]
neighbour = rare[np.linalg.norm(rare - rare[0], axis=1).argsort()[1]]
show(
    method_plots.blend(rare[0], neighbour, rare[0] + 0.3 * (neighbour - rare[0])),
    "A synthetic segment of class I, with u = 0.3.",
    alt="A synthetic series runs between two real ones, closer to the first",
)

# %% [markdown]
# ### The network
#
# A **convolution** slides a short list of weights $w$, the *kernel*, along a series, and gives a
# large output wherever the series resembles it:
#
# $$y_i = \max\Big(0,\; b + \sum_{k=0}^{2} w_k\, x_{i+k}\Big).$$
#
# Here $b$ is an offset. Cutting off negative values is called *ReLU*. Here are a kernel that we set
# by hand to find a value that stands above both its neighbours, and **max pooling**, which halves a
# series by keeping the larger of each pair.

# %%
peaks = np.maximum(0, np.correlate(X[0], [-0.5, 1, -0.5]))
pooled = peaks.reshape(-1, 2).max(axis=1)
show(
    rr_plots.series({"a segment": X[0], "convolved": peaks, "pooled": pooled}, unit="value"),
    "One filter of a convolutional layer, then pooling.",
    alt="The convolved series spikes at each local peak; the pooled one is half as long",
)

# %% [markdown]
# A **convolutional neural network** (CNN) learns its kernels from the data, many to a layer; each
# is called a *filter*. The paper has ten layers: four convolutions, three poolings, and three
# **dense** layers, in which every input feeds every output. The last turns its four numbers into a
# probability for each class, with a function called *softmax*. During training, **dropout**
# silences a random 30% of a layer's outputs, so that the network cannot lean on any one of them.

# %%
import keras
from keras import layers

stack = [keras.Input((100, 1)), layers.Conv1D(32, 3, activation="relu")]
for filters in (64, 128, 256):
    stack += [layers.Conv1D(filters, 3, activation="relu"), layers.MaxPooling1D(2)]
    stack += [layers.Dropout(0.3)]
stack += [layers.Flatten(), layers.Dense(256, "relu"), layers.Dense(64, "relu")]
by_hand = keras.Sequential([*stack, layers.Dense(4, "softmax")])

# %%
from ecglib.papers.botros.network import RRNetwork, build_network

library = build_network(width=32, kernel=3)  # the same, with a pooling that trains faster
library.set_weights(by_hand.get_weights())
assert np.allclose(library(X[:8, :, None]), by_hand(X[:8, :, None]), atol=1e-4)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
rows = [
    (
        type(layer).__name__,
        " × ".join(map(str, layer.output.shape[1:])),
        f"{layer.count_params():,}",
    )
    for layer in by_hand.layers
    if not isinstance(layer, layers.Dropout | layers.Flatten)
]
show_table(
    pd.DataFrame(
        rows, index=range(1, 11), columns=["layer", "output (length × filters)", "weights"]
    ),
    f"The paper's ten layers, with {by_hand.count_params():,} weights in all.",
)

# %% [markdown]
# Training nudges the weights, 128 segments at a time, to lower a **loss**: here the *cross-entropy*
# $-\log p$, where $p$ is the probability that the network gave to the true class. One pass through
# the training segments is an **epoch**. `RRNetwork` wraps this in scikit-learn's `fit` and
# `predict`.
#
# ## The paper's protocol
#
# The paper oversamples the whole data set, and then draws ten folds over all the segments, real and
# synthetic. The folds are *stratified*: each keeps the classes' shares. We do the same on purpose,
# although [the last chapter](../lessons/02_testing_on_new_people.ipynb) gave two reasons for care. We call this
# **arm A**.
#
# The paper trains on all ten folds, until the loss settles. For lack of time we train only the
# first, for a fixed number of epochs. The `paper` [profile](../manual/profiles.md) runs all ten, for longer.
# The full network was trained and scored once in each arm, and no setting was chosen by its test
# scores.
#
# Expect the narrow network of this page to fall well short: it is too small, and too briefly
# trained, to remember single segments.

# %%
from ecglib.evaluation.folds import out_of_fold
from ecglib.evaluation.oversampling import smote_everything
from ecglib.evaluation.scores import Tally, tally
from ecglib.evaluation.splits import person_folds, random_folds

network = RRNetwork(width=width, kernel=kernel, epochs=epochs, random_state=seed)

X_all, y_all, people_all = smote_everything(X, y, people, seed)
folds = random_folds(y_all, 10, seed)[:segment_folds_run]
arm_a = out_of_fold(network, X_all, y_all, folds, resume=resume)
counted_a = tally(y_all[arm_a.rows], arm_a.labels, people_all[arm_a.rows], classes)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def record_arm(name, counted, predictions):
    for score in ("sensitivity", "specificity", "one_vs_rest_accuracy"):
        run.record(f"{name}.{score}", counted.score(score))
    run.record(f"{name}.accuracy", counted.accuracy())
    run.keep(name, counted.to_json())
    run.keep(f"{name}.loss", predictions.loss_curves)


record_arm("paper_protocol", counted_a, arm_a)
is_real = arm_a.rows < len(X)  # SMOTE puts its own rows after the real ones
real = arm_a.rows[is_real]
only_real = tally(y[real], arm_a.labels[is_real], people[real], classes)
run.record("paper_protocol.real_only.sensitivity", only_real.score("sensitivity"))
run.keep("paper_protocol.real_only", only_real.to_json())
run.table(
    {
        "sensitivity": "paper_protocol.sensitivity",
        "specificity": "paper_protocol.specificity",
        "accuracy, each class against the rest": "paper_protocol.one_vs_rest_accuracy",
        "share of segments in the right class": "paper_protocol.accuracy",
    },
    "Arm A. The first three rows are means over the four classes. Brackets hold 95% intervals.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
claimed = paper["metrics"]["paper_protocol.sensitivity"]["value"]
accuracy = paper["metrics"]["paper_protocol.one_vs_rest_accuracy"]["value"]
reached = reference["paper_protocol.sensitivity"]
say(
    f"**We come close to the paper's number.** The recorded run has a sensitivity of {reached:.3f}, "
    f"against the paper's {claimed:.3f}. Our guess is that longer training would close the gap.\n\n"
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
# gave them to a classical model. The authors note that those used the same databases, and conclude
# that their network does better. We have not rerun them: these are the figures as the paper reports
# them.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
earlier = pd.DataFrame(paper["earlier"], dtype=object).set_index("work").rename_axis(None)
printed = [
    paper["metrics"][f"paper_protocol.{name}"]["value"]
    for name in ("one_vs_rest_accuracy", "sensitivity", "specificity")
]
earlier.loc["Botros et al. 2023"] = [
    "normal or NYHA I–III",
    "100 intervals, CNN",
    "10 folds",
    *printed,
]
show_table(
    earlier.fillna("–"),
    "From section 4 of the paper; a dash means that it gives no figure. We read its three figures "
    "for Qu et al. as accuracy, sensitivity and specificity. An SVM is a support vector machine, and "
    "'leave one out' makes each case a fold of its own.",
)

# %% [markdown]
# The rows are hard to rank. They have two to five classes, and some score whole recordings where
# others score short segments. The paper also notes two deep networks on ECG waveforms (Li et al.
# 2019 and 2020) with a higher sensitivity than its own, but lower accuracy and specificity.
#
# ## New people
#
# In arm A, a test segment can have two kinds of relative in the training set: synthetic blends of
# itself, and other segments of its person. To tell their effects apart, we remove them one at a
# time and keep the network as it is.
#
# | Arm | Folds are drawn over | SMOTE sees | Blends leak | People leak |
# |---|---|---|---|---|
# | A | segments | everything | yes | yes |
# | B | segments | the training part | no | yes |
# | C | people | the training part | no | no |
#
# About half of arm A's test segments are synthetic. A blend is smoother than a real segment, and so
# may be easier to place. We therefore also score arm A on its real segments alone.

# %%
from imblearn.over_sampling import SMOTE
from imblearn.pipeline import make_pipeline

pipeline = make_pipeline(SMOTE(random_state=seed), network)

folds = random_folds(y, 10, seed)[:segment_folds_run]
arm_b = out_of_fold(pipeline, X, y, folds, resume=resume)
counted_b = tally(y[arm_b.rows], arm_b.labels, people[arm_b.rows], classes)

# %% [markdown]
# Class I is four people, so arm C has four folds, with one of them in each. A score from one fold
# would hang on one person. We therefore pool the predictions of all four folds, and score them
# together.

# %%
folds = person_folds(y, people, 4, seed)
assert all(len(set(people[test][y[test] == "I"])) == 1 for _, test in folds)

arm_c = out_of_fold(pipeline, X, y, folds, resume=resume)
counted_c = tally(y, arm_c.labels, people, classes)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
record_arm("by_segment", counted_b, arm_b)
record_arm("by_person", counted_c, arm_c)
run.table(
    {
        "A: the paper's protocol": "paper_protocol.sensitivity",
        "A, scoring only real segments": "paper_protocol.real_only.sensitivity",
        "B: SMOTE inside the folds": "by_segment.sensitivity",
        "C: new people": "by_person.sensitivity",
    },
    "Mean sensitivity over the four classes. Guessing gives 0.25.",
)
arms = {
    "A: paper's protocol": "paper_protocol",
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
a, b, c = (reference[f"{name}.sensitivity"].value for name in arms.values())
_, tally_b, tally_c = recorded.values()
blended = Tally.from_json(reference.details["paper_protocol.real_only"]).score("sensitivity", "I")
say(
    "**The number does not hold for new people.** In the recorded run, moving SMOTE inside the "
    f"folds costs {a - b:.2f}, and keeping people apart costs another {b - c:.2f}. What is left, "
    f"{reference['by_person.sensitivity']:.2f}, is better than guessing, but far from a grading.\n\n"
    "The first leak is the larger, and class I shows it best. With blends of a test segment among "
    f"its training data, the network gets {blended.value:.0%} of that class's real segments right. "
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
show(
    score_plots.losses({title: reference.details[f"{name}.loss"] for title, name in arms.items()}),
    "Training loss, one line a fold.",
    alt="The loss falls in much the same way in all three arms",
    recorded=True,
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
show(
    score_plots.right_by_person({"B: seen in training": tally_b, "C: never seen": tally_c}),
    "Each person's segments, when the network has trained on that person and when it has not.",
    alt="Healthy people score about the same either way; most patients score lower when they are new",
    recorded=True,
)

# %% [markdown]
# Healthy people fare nearly as well when they are new. Most patients fare worse, and those of class
# II lose the most. So part of what arm B had learned was what these particular patients look like.
# Arm C also trains on a quarter fewer people, so not all of the gap need be leakage.
#
# None of this makes the paper's figure wrong: we got close to it. It measures how well a network
# can place segments whose relatives it has seen, which is another question than a clinic would ask.
#
# Would another model grade new people better? We can put the same question to a quite different
# model, once we have some features to give it.
#
# ## Doing better
#
# Four and eight people are too few to learn classes I and II from, and an NYHA class is a judgement
# of symptoms, which a rhythm may not reflect. So we ask a question with more people in each class:
# **heart failure or normal?** This is an easier task than the paper's, and its scores must not be
# compared with those above.
#
# We now use all 83 people, and windows of 500 intervals, about seven minutes each. We keep what the
# paper's method throws away: the heart rate, the size of the variation, and the ectopic beats.
#
# ### Features
#
# A **feature** is one number that describes a window. Annotators differ in how they label beats, so
# we use none of their labels. An interval counts as irregular if it differs by more than 15% from
# the median of the eleven around it, fails the square filter, or follows an *early* one, which is
# over 15% shorter than that median. We measure HRV on a copy in which those intervals are replaced
# by a straight line between their regular neighbours, and count the early beats separately.

# %%
from ecglib.papers.botros.our_early_beats import repair

windows, diagnoses, owners = rr.stack(everyone, rr.raw_windows, every=window_step)
failing = diagnoses != "normal"
names, first_window = np.unique(owners, return_index=True)
grades = diagnoses[first_window]  # one for each person in `names`

window = windows[(owners == example.person) & (windows.max(axis=1) < 2000)][:1]
(nn,) = repair(window)
show(
    method_plots.repaired(window[0], nn),
    "One patient's window, before and after repair.",
    alt="A steady series, with crosses far below and above it at each ectopic beat",
)

# %% [markdown]
# The standard measures of HRV each look at the series in another way. The time and frequency
# measures mostly follow the [Task Force of 1996](../manual/references.md#methods), and the rest came into use
# later. *Power* is the part of the variance that lies in a band of frequencies.
#
# | Kind | Measures | What they tell |
# |---|---|---|
# | time | mean; SDNN, the standard deviation; RMSSD; pNN20 and pNN50, the share of steps above 20 and 50 ms | how slow the heart is, and how much it varies overall and from beat to beat |
# | Poincaré | SD1, SD2, and their ratio | the width and the length of the cloud |
# | frequency | power from 0.0033 to 0.04 Hz (VLF, only rough over seven minutes), up to 0.15 Hz (LF) and up to 0.4 Hz (HF) | slow regulation, blood-pressure waves, breathing |
# | entropy | sample entropy | how hard the next interval is to predict |
# | fractal | α1 and α2, from detrended fluctuation analysis (DFA) | how variation grows with time, over 4–11 and 12–50 beats |
#
# Most take one line. The book's tests compare the library's versions with NeuroKit2's.

# %%
from ecglib.signal.hrv import hrv_features

steps = np.diff(nn)
mine = {
    "sdnn": nn.std(ddof=1),
    "rmssd": np.sqrt(np.mean(steps**2)),
    "sd1": steps.std(ddof=1) / np.sqrt(2),
}
assert np.allclose(list(mine.values()), hrv_features(nn)[list(mine)])

# %% [markdown]
# `window_features` adds two more families. **Ectopy** counts early beats, with and without a *full
# pause*, which makes the short interval and the next add up to two normal ones. **Dynamics** takes
# a finer look at the repaired series: how often it changes direction, the size and shape of its
# changes over 1 to 64 beats, and its spectrum in narrow bands.

# %%
from ecglib.models.linear import logistic
from ecglib.papers.botros.our_classifier import (
    day_candidates,
    day_features,
    window_candidates,
    window_features,
)

features = window_features(windows)  # one row a window
family = features.columns.str.partition(".").get_level_values(0)
family.value_counts().to_dict()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
means = features.groupby(owners).mean()
shown = {
    "SDNN (ms)": np.expm1(means["hrv.sdnn"]),  # the table holds logarithms
    "DFA α1": means["hrv.dfa_alpha1"],
    "log(1 + early beats in 1,000)": means["ectopy.early"],
}
show(
    score_plots.by_group(shown, grades, classes),
    "Three features, averaged over each person's windows. A dot is a person, a bar the median.",
    alt="Patients tend to lower SDNN, lower alpha 1 and more early beats, but all classes overlap",
)

# %% [markdown]
# Patients differ from healthy people on average. But in these three features, classes II and III
# lie on top of each other, and the four people of class I differ from the healthy mainly by their
# ectopic beats.
#
# With features in hand, we can return to the paper's four classes for a moment, and audit a
# **random forest** on the standard measures. That is a vote among many *decision trees*, each a
# chain of yes-or-no questions about the features.

# %%
from sklearn.ensemble import RandomForestClassifier

from ecglib import leakage_audit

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

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    f"On new people the recorded forest reaches {reference['hrv_audit.by_person'].value:.2f}, beside "
    f"the network's {reference['by_person.sensitivity'].value:.2f}, so the limit is probably in the "
    f"data and not in the network. A random split gives it {reference['hrv_audit.shuffled'].value:.2f} "
    "even when the classes are shuffled among the people: rhythm, like beat shape, identifies a person."
)

# %% [markdown]
# ### One window at a time
#
# We climb from a trivial baseline, adding one family of features at a time to a **logistic
# regression**, which turns a weighted sum of the features into a score between 0 and 1. `logistic`
# scales the features, weights the two classes equally, and keeps its weights small. Every model is
# tested on new people, and sees a single window.

# %%
from sklearn.dummy import DummyClassifier

ladder = {
    "trivial": DummyClassifier(strategy="constant", constant=0),
    "sdnn": logistic(columns=features.columns == "hrv.sdnn"),
    "hrv": logistic(columns=family == "hrv"),
    "hrv_ectopy": logistic(columns=family != "dynamics"),
    "all_features": logistic(),
}
table, folds = features.to_numpy(), person_folds(diagnoses, owners, person_folds_best, seed)
by_window = {name: out_of_fold(model, table, failing, folds) for name, model in ladder.items()}

# %% [markdown]
# Would boosted trees, a sum of many small decision trees, do better? If we tried several models and
# reported the winner, the choice itself would have seen the test people. `BestOf` therefore holds a
# contest among the *training* people of each fold, and only the winner meets the test people. This
# is **nested cross-validation**.
#
# The contestants are the regression, the trees, and their average. They are judged by the **AUC**:
# the chance that a case of heart failure, picked at random, gets a higher score than a healthy one.
# Guessing gives 0.5, and no threshold is needed.

# %%
from ecglib.evaluation.selection import BestOf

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
    "Each family adds a little, the early beats included. Our best recorded model reaches "
    f"{reference['best.accuracy_500']:.3f}: it finds {reference['best.sensitivity_500'].value:.0%} of "
    f"the patients' windows, and clears {reference['best.specificity_500'].value:.0%} of the healthy "
    f"ones. **We had aimed for 0.85, and missed.** Five patients account for "
    f"{missed[-5:].sum() / missed.sum():.0%} of the windows that it overlooks; for much of the day, "
    "their rhythm looks healthy to it. Other classifiers that we tried, a small CNN among them, did "
    "no better.\n\n"
    f"[{wang['work']}](../manual/references.md#papers) report {wang['accuracy_500']['value']:.3f} on windows "
    f"of this length from the same databases. That is a plain accuracy, on {wang['people']} held-out "
    "people, so it is only a rough guide."
)

# %% [markdown]
# ### One score for each person
#
# A doctor has the whole day. The simple way to use it is to average a person's window scores. But a
# healthy heart also *changes* between day and night, which no single window shows. So we describe
# each person by the mean, the standard deviation and the 10th and 90th percentiles of every feature
# over their windows, and let `BestOf` choose among logistic regressions on those.
#
# We report the AUC, with one score for each person.


# %%
def mean_by_person(probabilities, people):
    return pd.Series(probabilities[:, 1]).groupby(people).mean().to_numpy()


days = day_features(features, owners)  # one row a person, in the order of `names`
is_patient = grades != "normal"
day_model = BestOf(day_candidates(days.columns), seed=seed)
folds = person_folds(grades, names, person_folds_best, seed)
by_day = out_of_fold(day_model, days.to_numpy(), is_patient, folds, people=names)

scores = {name: mean_by_person(by_window[name].probabilities, owners) for name in ladder}
scores["best"] = by_day.probabilities[:, 1]

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.intervals import auc_gain, person_auc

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
    f"**The whole-day model does best.** Its recorded AUC is {reference['best.person_auc']:.3f}. "
    "Resampling the same people for both models puts its lead over standard HRV at "
    f"{reference['best.person_auc_gain']:.3f}."
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
kept = reference.details["people"]
shown = {
    "standard HRV: mean score": kept["hrv"],
    "whole-day model: score": kept["best"],
}
show(
    score_plots.by_group(shown, kept["diagnosis"], classes, threshold=0.5),
    "Each person's score, from a model that had not seen them. Read as a probability, it would "
    "assume that half of all people are patients.",
    alt="Most healthy people lie below one half and most patients above, with a few on the wrong side",
    recorded=True,
)

# %% [markdown]
# **How often did we look?** While designing the features, we scored some three dozen variants by
# cross-validation on these same 83 people. Nesting protects the last choice, but not the list of
# features and candidates that came out of that work. The scores above may therefore be somewhat
# high. The remedy is a test on people who had no part in it.
#
# ### Another database
#
# `chfdb` holds 15 patients with severe heart failure, and `nsrdb` 18 people in whom no significant
# arrhythmia was found, whom we count as healthy. Both come from a hospital in Boston, and the beat
# labels of `chfdb` were never corrected by hand. We fit our models on all 83 people, and score
# these 33.
#
# The method was fixed before they were first scored, and has not changed since. The reference run
# scored them once. Each `quick` run repeats that test on fewer windows, and nothing is chosen by
# it.

# %%
strangers = run.source.beats("nsrdb", cohorts.NSRDB) + run.source.beats("chfdb", cohorts.CHFDB)
new_windows, new_diagnoses, new_owners = rr.stack(strangers, rr.raw_windows, every=window_step)
new_features = window_features(new_windows)
new_days = day_features(new_features, new_owners)

day_model.fit(days.to_numpy(), is_patient, names)
window_model.fit(table, failing, owners)
new_scores = day_model.predict_proba(new_days.to_numpy(), new_days.index)[:, 1]
new_labels = window_model.predict_proba(new_features.to_numpy(), new_owners)[:, 1] > 0.5

# %% jupyter={"source_hidden": true} tags=["remove-input"]
about = pd.DataFrame(
    [(b.person.split("/")[-2], b.diagnosis != "normal", b.age) for b in everyone + strangers],
    index=[b.person for b in everyone + strangers],
    columns=["database", "patient", "age"],
)
new = about.loc[new_days.index]
simple = ladder["hrv"].fit(table, failing).predict_proba(new_features.to_numpy())
simple = mean_by_person(simple, new_owners)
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
run.table(
    {
        "standard HRV: AUC": "hrv.external_auc",
        "whole-day model: AUC": "best.external_auc",
        "… patients scored above 0.5": "best.external_sensitivity",
        "… healthy people scored below 0.5": "best.external_specificity",
        "window model: balanced accuracy": "best.external_accuracy_500",
    },
    "Trained on nsr2db and chf2db, tested on nsrdb and chfdb.",
)
say(
    f"The whole-day model carries over, with a recorded AUC of {reference['best.external_auc']:.3f}. "
    f"But standard HRV reaches {reference['hrv.external_auc']:.3f} here, so this test does not confirm "
    "our lead over it. (A perfect score has no bootstrap interval; with so few people it is uncertain "
    "all the same.) These patients are also more ill than those we trained on, which makes the test "
    "an easy one."
)

# %% [markdown]
# ### Is it only age?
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
#
# ## Assumptions and departures
#
# | Point | The paper | This chapter |
# |---|---|---|
# | Healthy people | 29 of 54, not named | the first 29 |
# | Order of the filters | "simultaneously" | all three masks are computed on the raw series; what is kept is joined up |
# | Quotient filter | mentions four conditions without listing them | either ratio below 0.8 or above 1.2, as in public implementations |
# | Marks `~` and `\|` | not mentioned | not beats, so skipped |
# | Z-score | of the segments | each segment by its own mean and deviation |
# | Kernel | "13" in our machine-extracted text, probably 1 × 3 with the sign lost | 3; without padding, 13 runs out of samples; `kernel` is a parameter |
# | Padding | not given | none |
# | Optimiser | not given | Adam, with a rate that rises to 0.002 and falls to zero along a cosine. Short trials of 0.001 and 0.003 reached about the same training loss |
# | Epochs | until the loss settles | a fixed number, set by the time available: see [profiles](../manual/profiles.md) |
# | Folds of arms A and B | ten | ten are drawn; `quick` and `reference` train the first, and `paper` all |
# | Training size in arm C | no such arm | three quarters of the people, where A and B have nine tenths of the segments |
# | 95% intervals in arm A | none | a synthetic segment counts for the person with the nearest real one |
# | Beat times, for our models | no such models | rounded to 128 Hz, because `chfdb` is timed at 250 Hz and the rest at 128 |
#
# Our 95% intervals resample people within each class. With only four people, that of class I is too
# narrow, if anything.
#
# ## Take-aways
#
# - **Can we get the paper's number?** Nearly: its method, rebuilt from its description, comes
#   within a few hundredths.
# - **Does it hold for new people?** No. More than half of the score goes. Oversampling before the
#   split explains most of the loss, and sharing people between the folds much of the rest.
# - **What does better?** For grading, nothing that we tried: there are too few people in each
#   class. For detecting heart failure, keeping the heart rate, the size of the variation and the
#   early beats works well on new people, and looking at a whole day works better.
# - A test on another database is only as hard as its people make it. Look at who they are.
#
# ## Exercises
#
# **1. A one-line change.** Write down the column "this page" for arms A, B and C. Set `epochs = 36`
# at the top, and run the page again. Which arm gains most, and does its new score lie outside its
# old interval? Does longer training help with new people, or only with relatives of the training
# segments?
#
# **2. Two meanings of accuracy.** Compute the mean one-against-the-rest accuracy of a confusion
# matrix. For each class, a segment counts as right if the model is right about whether it belongs
# to *that* class.


# %%
def one_vs_rest_accuracy(confusion):
    """The mean over the classes of (TP + TN) / total. Rows are the truth."""
    return None  # your code here


three_classes = np.array([[50, 10, 0], [5, 20, 5], [0, 4, 6]])
hint = "A class's mistakes are the rest of its row and the rest of its column."
check_answer(one_vs_rest_accuracy(three_classes), 0.84, hint)


# %% jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
def one_vs_rest_accuracy(confusion):
    """The mean over the classes of (TP + TN) / total. Rows are the truth."""
    mistakes = confusion.sum(axis=0) + confusion.sum(axis=1) - 2 * np.diag(confusion)
    return np.mean(1 - mistakes / confusion.sum())


check_answer(one_vs_rest_accuracy(three_classes), 0.84, hint)
print("Blind guessing among four classes scores", one_vs_rest_accuracy(np.ones((4, 4))))

# %% [markdown]
# **3. The AUC from its definition.** Compare every patient with every healthy person. A higher
# score for the patient is a win, and a tie is half a win.

# %%
from sklearn.metrics import roc_auc_score


def auc(patient_scores, healthy_scores):
    """The share of pairs that the patient wins."""
    return None  # your code here


rounded = scores["hrv"].round(1)  # rounding makes ties
expected = roc_auc_score(is_patient, rounded)
hint = "patient_scores[:, None] - healthy_scores gives every pair. Did you count the ties?"
check_answer(auc(rounded[is_patient], rounded[~is_patient]), expected, hint)


# %% jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
def auc(patient_scores, healthy_scores):
    """The share of pairs that the patient wins."""
    lead = patient_scores[:, None] - healthy_scores
    return np.mean(lead > 0) + np.mean(lead == 0) / 2


check_answer(auc(rounded[is_patient], rounded[~is_patient]), expected, hint)


# %% [markdown]
# **4. Give the network its scale back.** Write a version of `rr.paper_segments` that divides the
# detrended segments by 50 ms instead of z-scoring them. Then make new `X, y, people` with
# `rr.stack(healthy[:29] + patients, scaled_segments, every=segment_step)`, run the cells of arms B
# and C again, and print `counted_b.score("sensitivity")` and the same for `counted_c`. Before you
# do, predict which of the two will gain more.


# %%
def scaled_segments(beats):
    """Filtered, detrended segments of 100 intervals, in units of 50 ms."""
    return None  # your code here


expected = rr.cut(detrended, 100) / 50  # from the steps that we took for `example`
hint = "Use rr.normal_intervals, rr.wavelet_trend and rr.cut, in that order."
check_answer(scaled_segments(example), expected, hint, tolerance=1e-4)


# %% jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
def scaled_segments(beats):
    """Filtered, detrended segments of 100 intervals, in units of 50 ms."""
    kept_ms = rr.normal_intervals(beats)
    return rr.cut(kept_ms - rr.wavelet_trend(kept_ms), 100) / 50


check_answer(scaled_segments(example), expected, hint, tolerance=1e-4)

# %% [markdown]
# **5. An open question.** Each of our four databases holds only patients or only healthy people.
# Design a study that could show whether the whole-day model detects heart failure, and not age,
# medication or the recorder. Whom would you recruit, and how many?

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.models.linear import to_weights

linear = logistic().fit(table, failing)
run.finish(
    model={
        "window": to_weights(linear, features.columns) | {"scored_as": "all_features.accuracy_500"},
        "day": to_weights(day_model.model_, days.columns) | {"scored_as": "best.person_auc"},
    }
)
