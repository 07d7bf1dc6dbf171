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
# # Report on Belguermi et al.: heartbeats as time-frequency images
#
# [Belguermi, Moukadem and Courbot](../manual/references.md#papers) turn each heartbeat into an
# image, and give it to a network made for images. It sorts beats into the classes of the AAMI
# standard: normal (N), supraventricular (S), ventricular (V) and fusion (F). They report finding
# nearly every S beat of patients whom the network had never seen, where other careful work finds
# between three in four and nine in ten.
#
# This page is the record of our replication. Three lessons explain [the
# method](../lessons/10_beats_stockwell_method.ipynb), [the
# test](../lessons/11_beats_stockwell_test.ipynb) and [what does
# better](../lessons/12_beats_stockwell_better.ipynb).

# %% [markdown]
# ## Findings
#
# - **Can we get the paper's number?** Not in our smaller run, which lacks most of its training data. On
#   mixed beats we find most S beats, but make about four times its errors.
# - **Does it hold for new people?** The paper reports that it does. Our smaller runs find few S
#   beats there with any of its three transforms, which is no refutation: the search for the window is
#   our own. The hard case is record 232, whose premature beats come too late for the previous R
#   peak to be in their image.
# - **What does better?** Comparing each beat with its own recording. A linear model on such
#   comparisons does about as well as our forests, once we take out the parts that we designed with
#   record 232 in mind. [The model that ships](#the-model-that-ships) learns from more
#   people and from noise, and is scored with its own beat detector.

# %% tags=["parameters"]
profile = "quick"
data = "auto"  # "real", "simulated", or "auto": real if it can be reached
seed = 0
minutes = 5  # of each record
incart = False  # also train on the signals of the INCART database
full_step = 20  # the stored networks are asked about one beat in this many
search_beats = 60  # the search for a window looks at this many beats,
generations = 6  # for this many rounds
narrow = False  # train a narrow network for each transform, with the next seven settings
beat_step = 5  # they get one beat in this many
width = 4  # filters in their first layer; the paper and the stored networks have 64
thin = 12  # an epoch takes one N beat in this many
momentum = 0.9
epochs_mixed = 3
epochs_ds2 = 5
mixed_folds_run = 1  # how many of the paper's five folds are trained
full_runs = []  # train more networks at full width: any of "stft", "stockwell" and "every_beat"
ds1_folds = 3  # folds for choosing our own model
trees = 25
fewest_s = 2  # S beats that a person needs for a score of their own
svdb = False  # also test our one-lead model on that database, and make the model that ships
svdb_step = 1  # that takes one record in this many, and one hand-held recording
resume = False  # keep finished folds on disk, for long runs

# %%
import numpy as np
import pandas as pd

from ecglib.data.cohorts import DS1, DS2, INCART, SVDB
from ecglib.notebook import paper_figures, say, show, show_table, start
from ecglib.papers.belguermi import aami_beats
from ecglib.papers.belguermi import plots as beat_plots
from ecglib.plots import scores as score_plots

run = start("beats_stockwell", profile, data, settings=globals())
reference, paper = run.reference, paper_figures("beats_stockwell")
run.findings(
    alt="Our rebuild finds most S beats among mixed beats and few in new people; our model is ahead of it there"
)

# %% [markdown]
# The networks behind the main figures are [stored](../manual/networks.md), at the paper's full
# width. To be fast, this page asks them about a few beats from the first minutes of each
# record, and leaves out the long comparisons. Each table also shows the **recorded reference run**
# of this same notebook. Our conclusions rest on that run.

# %% [markdown]
# ## The data
#
# The paper uses two [PhysioNet databases](../manual/references.md#data) of half-hour recordings
# with a label
# on every beat: `mitdb`, and the St Petersburg database `incartdb`, or INCART.
# [De Chazal and colleagues (2004)](../manual/references.md#papers) divided the 44 records of
# `mitdb` that
# have no pacemaker into a training set, **DS1**, and a test set, **DS2**. Most later work keeps
# their division.

# %%
names = [("mitdb", record) for record in DS1 + DS2] + [("incartdb", record) for record in INCART]
annotations = run.source.beats("mitdb", DS1 + DS2) + run.source.beats("incartdb", INCART)
used = names if incart else names[:44]
ecgs = [run.source.ecg(database, record, 60 * minutes) for database, record in used]
classes = list(aami_beats.CLASSES)
symbols = "; ".join(f"`{codes}` in {label}" for label, codes in aami_beats.CLASSES.items())
say(f"The databases' own symbols fall into the classes so: {symbols}.")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
groups = {"DS1": annotations[:22], "DS2": annotations[22:44], "INCART": annotations[44:]}
census = (
    pd.DataFrame(
        {
            title: pd.Series(
                aami_beats.aami_classes(np.concatenate([b.symbols for b in group]))
            ).value_counts()
            for title, group in groups.items()
        }
    )
    .loc[classes]
    .astype(int)
)
for label in classes:
    run.record(f"beats.{label}", census.loc[label].sum())
run.keep("incart", "trained on" if incart else "left out: its annotations were only counted")
census.loc["people"] = [len({beats.person for beats in group}) for group in groups.values()]
show_table(
    census.T.map("{:,}".format), f"Annotated beats in the whole records ({run.source.kind} data)."
)
run.table(
    {label: f"beats.{label}" for label in classes},
    "All three together, beside Table 1 of the paper.",
    ",.0f",
)
gap = max(
    reference[f"beats.{c}"].value / paper["metrics"][f"beats.{c}"]["value"] - 1 for c in classes
)
say(
    f"Our recorded counts are at most {gap:.1%} above the paper's. Our guess is that it dropped the "
    "beats at the ends of each record, which we keep."
)

# %% [markdown]
# **Our recorded runs leave INCART out.** We had its annotations, but not its signals. The `paper`
# [profile](../manual/profiles.md) downloads them, resamples them from 257 to 360 Hz, and trains on
# them as
# the paper does.

# %% [markdown]
# ## The method
#
# Each beat is 400 samples of lead II around its annotated R peak, less their mean and divided by
# their range. Its image is the magnitude of a transform with a Gaussian window, at 120 frequencies
# from 0 to 60 Hz and at 30 times. [The first lesson](../lessons/10_beats_stockwell_method.ipynb)
# builds it. The paper's three transforms differ only in the window's width σ, in seconds: 0.1 for
# the short-time Fourier transform (STFT), $1 / f$ for
# [Stockwell's](../manual/references.md#methods), and $(m f^p + k) / f^r$ for the optimised one. At
# 0 Hz, Stockwell's row holds the beat's mean.

# %%
from ecglib import beat_images
from ecglib.papers.belguermi.stockwell import named_window
from ecglib.papers.belguermi.window_search import concentration, fit_window

X, y, number = aami_beats.paper_beats(ecgs, annotations[: len(ecgs)])  # one row a beat
records = np.array([record for _, record in used])[number]
people = np.array([ecg.person for ecg in ecgs])[number]
in_ds1, in_ds2, fs = np.isin(records, DS1), np.isin(records, DS2), aami_beats.FS


def sample(rows, count):
    return np.random.default_rng(seed).permutation(X[rows])[:count]


# %% [markdown]
# ### Choosing the window
#
# The paper chooses $m$, $p$, $k$ and $r$ so that the image's energy is packed into few pixels. Its
# equation 3 is the **concentration** $\sqrt{\sum |S|^2} / \sum |S|$, which is 1 if a single pixel
# is lit, and 1/60 if all are equally bright.
#
# For the search, the paper refers to Moukadem and colleagues (2015), which we have not read. It
# does
# not itself give the method, its limits, or the beats that it ran on. So **the search is our own**,
# and its window may differ from theirs. We use
# *differential evolution*, which keeps twenty candidates and breeds better ones from their
# differences. Limits are needed, because a very wide window is also very low, and a search without
# them simply fades most of the image out. We allow the widths that the plain transform has, from
# 1/60 s to 2 s.
#
# The reference run searched once, on beats from DS1. Its result is stored in `ecglib`, and is what
# `"optimised"` means from here on. This page repeats the search on a smaller scale.

# %%
found = fit_window(sample(in_ds1, search_beats), fs, generations, seed)
titles = {"stft": "STFT", "stockwell": "Stockwell", "optimised": "optimised"}
windows = {name: named_window(name) for name in titles}
say("That window has m = {m}, p = {p}, k = {k} and r = {r}.".format(**vars(windows["optimised"])))

# %% [markdown]
# A window of σ = 2 s is far wider than the beat's 1.1 s, and leaves the image nearly black above 20
# Hz. So we search once more, for a window that lies **within the beat**: three σ on each side of its
# middle must fit into the 400 samples.

# %%
widest_s = aami_beats.SAMPLES / fs / 6
windows["within_beat"] = fit_window(sample(in_ds1, search_beats), fs, generations, seed, widest_s)
titles["within_beat"] = "within the beat"

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from dataclasses import asdict

from ecglib.papers.belguermi.stockwell import Window

run.keep("window", asdict(found))
run.keep("window_within_beat", asdict(windows["within_beat"]))
shown = {titles[name]: window for name, window in windows.items()}
shown[titles["within_beat"]] = Window(**reference.details["window_within_beat"])
show(
    beat_plots.widths(shown | {"this page's search": found}),
    "The width of each window. The one within the beat is the recorded run's.",
    alt="The STFT's width is flat, Stockwell's falls with frequency, and the optimised one rises, but less far within the beat",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, window in (windows | {"found": found}).items():
    drawn = beat_images(X[in_ds1][::25], fs, window)
    run.record(f"concentration.{name}", concentration(drawn).mean())
    run.record(f"above_20_hz.{name}", np.mean(drawn[:, 40:].max((1, 2)) / drawn.max((1, 2))))
run.grid(
    {"concentration": "concentration", "brightest pixel above 20 Hz": "above_20_hz"},
    {title: name for name, title in (titles | {"found": "each run's own search"}).items()},
    "Means over beats of DS1. A pixel's brightness is a share of its image's peak. Each run searches for its own window within the beat.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
examples = {label: sample(in_ds1 & (y == label), 1)[0] for label in classes}
show(
    beat_plots.images(examples, shown),
    "A beat of each class, and its four images. Each image runs from dark at zero to yellow at its own peak.",
    alt="The STFT smears the QRS in time, Stockwell narrows it upwards, the optimised window leaves a small spot, and the one within the beat a taller one",
)

# %% [markdown]
# The reference run's search turns Stockwell's rule upside down; this page's short one stops at a
# poorer window. A beat's energy lies mostly in one brief event below 20 Hz, so a narrow window
# there gathers it into a few columns, and a wide one above fades out the rest. The image is more
# concentrated. The window within the beat rises too, but it keeps about four times as much brightness
# above 20 Hz. Whether either is more *useful* is another question.
#
# ### The network
#
# The paper's Table 2 has five convolutions of 64 to 256 filters, three poolings and three dense
# layers, with batch normalisation between them. The paper trains by stochastic gradient descent
# (SGD) at a rate of 0.001. It trains for 100 epochs, and may stop early
# if the accuracy is above 98% on both the training beats and some held-out ones. We always stop
# then.
#
# Three networks were trained at **full width** until that rule ended them, and the main figures are
# theirs. They depart from the paper in these ways.
#
# - They had no INCART to learn from, which holds most of the paper's training beats.
# - An epoch takes all the S, V and F beats, but only one N beat in four, drawn afresh. The network
#   then thinks N rarer than it is, so we multiply its odds for N by four when it predicts. Test
#   beats are never thinned by class.
# - They use *momentum*, which the paper does not mention: each step keeps nine tenths of the last.
#
# [Three more](#the-transforms-at-full-width) compare the transforms at that width. Our other readings
# of the window take many networks, so those are **narrow**. In the recorded run they have an eighth of the filters, and see one N beat in twelve. This page trains them only if you set
# `narrow = True`.

# %% [markdown]
# ## Mixed beats
#
# The paper has two protocols. Its "distribution 2" mixes the recordings of both databases, and
# makes five folds. We take that to mean that beats are assigned to folds at random, so that a
# person is in both the training set and the test set.
# An `ImageSet` holds beats and a window, and makes images only as the network asks for
# them, since all of them together would take 1.4 GB for each transform.

# %%
from ecglib.evaluation.scores import Tally, tally
from ecglib.papers.belguermi import stockwell
from ecglib.papers.belguermi.held_out import in_first_fold
from ecglib.papers.belguermi.network import ImageNetwork, as_pictures
from ecglib.papers.belguermi.stockwell import ImageSet

asked = np.arange(len(y)) % full_step == 0
first_fold = np.flatnonzero(in_first_fold(annotations[:44], number[in_ds1 | in_ds2]))
rows = first_fold[asked[first_fold]]
full = {"mixed.optimised": run.network("beats_stockwell.mixed")}
said = full["mixed.optimised"].predict(ImageSet(X[rows], fs, (windows["optimised"],)))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
place = np.arange(len(y)) - np.searchsorted(number, number)  # of each beat in its record
fixed = (place < 100) & (place % np.where(y == "N", 40, 4) == 1)  # the same in every profile


def pin(name, held_out, images):
    """Keep how a stored network's training went, and its answers for the fixed beats."""
    run.record(f"full.{name}.epochs", len(full[name].accuracy_curve_))
    run.keep(f"full.{name}.accuracies", full[name].accuracy_curve_)
    rows = held_out[fixed[held_out]]
    beats = [f"beat {place[row]} of {records[row]}" for row in rows]
    run.pin(f"the network {name}", beats, full[name].predict_proba(images[rows]))


pin("mixed.optimised", first_fold, ImageSet(X, fs, (windows["optimised"],)))
run.rehearse("beats_stockwell.ds2")


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def record_scores(name, counted):
    run.record(f"{name}.accuracy", counted.accuracy())
    run.record(f"{name}.macro_f1", counted.score("f1"))
    for label in classes:
        run.record(f"{name}.{label.lower()}_sensitivity", counted.score("sensitivity", label))
    for label in "SV":
        for score in ("predictive_value", "f1"):
            run.record(f"{name}.{label.lower()}_{score}", counted.score(score, label))
    run.keep(name, counted.to_json())


record_scores("full.mixed.optimised", tally(y[rows], said, people[rows], classes))
record_scores("trivial.mixed", tally(y[rows], np.full(len(rows), "N"), people[rows], classes))
table_3 = {label: f"{label.lower()}_sensitivity" for label in classes} | {"accuracy": "accuracy"}
run.grid(
    {"optimised, at full width": "full.mixed.optimised", "always N": "trivial.mixed"},
    table_3,
    "Mixed beats, in the first fold: the sensitivity for each class, and the accuracy.",
)
printed = {name: entry["value"] for name, entry in paper["metrics"].items()}
say(
    "**Our smaller run is lower, in accuracy and on S beats.** The recorded "
    f"network has an accuracy of {reference['full.mixed.optimised.accuracy'].value:.3f}, where "
    f"always saying N has {reference['trivial.mixed.accuracy'].value:.3f}. It finds "
    f"{reference['full.mixed.optimised.s_sensitivity']:.3f} of the S beats, against the "
    f"paper's {printed['mixed.optimised.s_sensitivity']}. The stopping rule ended its training "
    f"after {reference['full.mixed.optimised.epochs'].value:.0f} epochs. The paper also had "
    "INCART, and so many more S beats. Our shortfall does not count against it."
)

# %% [markdown]
# An accuracy is a weighted mean of the classes' sensitivities. The one that the paper prints for
# mixed beats is above all four, so our guess is that it was computed in another way, such as each
# class against the rest.
#
# Does the window matter? We train a narrow network with each of the four windows.

# %%
from ecglib.evaluation.cluster import made_by
from ecglib.evaluation.folds import out_of_fold, side_by_side
from ecglib.evaluation.splits import person_folds, random_folds

few = slice(None, None, beat_step)
waves = X[few]
made_by(waves, aami_beats.load_waves, run.source, used, 60 * minutes, few)  # for a cluster
images = {name: ImageSet(waves, fs, (window,)) for name, window in windows.items() if narrow}

# %%
network = ImageNetwork(width, epochs_mixed, thin, momentum, random_state=seed)
folds = random_folds(y[few], 5, seed)[:mixed_folds_run]
mixed = side_by_side({t: (network, images[t], y[few], folds) for t in images}, resume=resume)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.intervals import mean
from ecglib.evaluation.scores import score_gain


def record_networks(protocol, predictions, owners):
    counted, right = {}, {}
    for name, said in predictions.items():
        truth, whose = y[few][said.rows], owners[few][said.rows]
        counted[name] = tally(truth, said.labels, whose, classes)
        right[name] = (said.labels == truth).astype(float)
        record_scores(f"{protocol}.{name}", counted[name])
        run.keep(f"{protocol}.{name}.loss", said.loss_curves)
    if predictions:
        pair = counted["optimised"], counted["stockwell"]
        run.record(f"{protocol}.lead.s_sensitivity", score_gain(*pair, "sensitivity", "S"))
        lead = right["optimised"] - right["stockwell"]
        run.record(f"{protocol}.lead.accuracy", mean(lead, whose))
        pair = counted["within_beat"], counted["optimised"]
        change = f"{protocol}.within_beat.gain"
        run.record(f"{change}.s_sensitivity", score_gain(*pair, "sensitivity", "S"))
        run.record(f"{change}.macro_f1", score_gain(*pair, "f1"))
        run.record(f"{change}.accuracy", mean(right["within_beat"] - right["optimised"], whose))


record_networks("mixed", mixed, people)
run.grid(
    {title: f"mixed.{name}" for name, title in titles.items()},
    table_3,
    "Narrow networks on mixed beats, beside one half of the paper's Table 3.",
)
say(
    "Among narrow networks, the windows are alike in accuracy: the optimised one differs from the plain "
    f"one by {reference['mixed.lead.accuracy']:+.3f}. It finds fewer S beats, by "
    f"{-reference['mixed.lead.s_sensitivity'].value:.2f}, and the window within the beat wins back "
    f"{reference['mixed.within_beat.gain.s_sensitivity'].value:.2f} of that. But training the same "
    "network on another processor moved its figure as far. With one seed each, one fold and an "
    "eighth of the filters, this is no test of the paper's ranking."
)

# %% [markdown]
# ## New people
#
# The paper's "distribution 1" keeps people apart: it trains on DS1 and INCART, and tests on DS2.
# The stopping rule
# must not look at DS2, so its validation set is four people of DS1, who are then not trained on.
#
# One flaw comes with the division itself: records 201, in DS1, and 202, in DS2, are the same
# person. We keep it here, as the paper does, and correct it for our own model.

# %%
watched = tuple(ecg.person for ecg in ecgs[4:22:5])
network = ImageNetwork(width, epochs_ds2, thin, momentum, watched, seed)
to_ds2 = [(np.flatnonzero(~in_ds2[few]), np.flatnonzero(in_ds2[few]))]

# %% [markdown]
# ### Three readings of "optimised"
#
# The paper leaves open *what* the window is fitted to, so we try three readings.
#
# 1. **Once**, on DS1, as above.
# 2. **For each beat**, from its own samples. A full search for each would take days, so each beat
#    takes the best of a small grid of windows. This is fair: no label is used.
# 3. **For each class.** Fit a window to the N beats, another to the S beats, and so on, and
#    transform every beat with the window of its true class. **This is a deliberate leak**: to make
#    a test beat's image, we use the answer. Nothing in the paper says that it did this. We include
#    it to see what such a slip would look like.
#
# The first and the third have a network at full width.

# %%
rows = np.flatnonzero(asked & in_ds2)
answers = np.array([classes.index(label) for label in y])
leaky_windows = tuple(stockwell.class_windows()[label] for label in classes)
readings = {
    "optimised": ImageSet(X, fs, (windows["optimised"],)),
    "per_class": ImageSet(X, fs, leaky_windows, answers),  # the leak
}

# %%
full["ds2.optimised"] = run.network("beats_stockwell.ds2")
full["ds2.per_class"] = run.network("beats_stockwell.per_class")
full_said = {name: full[f"ds2.{name}"].predict(readings[name][rows]) for name in readings}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, said in full_said.items():
    record_scores(f"full.ds2.{name}", tally(y[rows], said, records[rows], classes))
    pin(f"ds2.{name}", np.flatnonzero(in_ds2), readings[name])
record_scores("trivial.ds2", tally(y[in_ds2], np.full(in_ds2.sum(), "N"), records[in_ds2], classes))
run.grid(
    {
        "optimised once": "full.ds2.optimised",
        "LEAK: for each true class": "full.ds2.per_class",
        "always N": "trivial.ds2",
    },
    table_3,
    "At full width, trained on DS1 and tested on DS2.",
)
say(
    "**At full width, our optimised window finds few S beats in new people:** "
    f"{reference['full.ds2.optimised.s_sensitivity']:.3f}, against the paper's "
    f"{printed['ds2.optimised.s_sensitivity']}. It finds "
    f"{reference['full.ds2.optimised.v_sensitivity'].value:.2f} of the V beats. That is much "
    "like the paper's own rows for the two plain transforms.\n\n"
    "The stopping rule ended the training after "
    f"{reference['full.ds2.optimised.epochs'].value:.0f} epochs. Our four validation people "
    "proved easy, with an accuracy of "
    f"{reference.details['full.ds2.optimised.accuracies'][0][1]:.3f} from the first epoch, so "
    "it was the training accuracy that decided. Harder ones would have meant longer training."
)

# %% [markdown]
# Narrow networks let us set all three readings beside the two plain transforms.

# %%
from ecglib.papers.belguermi.window_search import choose_windows, small_grid

if narrow:
    grid = small_grid()
    images["per_beat"] = ImageSet(waves, fs, grid, choose_windows(waves, fs, grid))
    of_class = [sample(in_ds1 & (y == label), search_beats) for label in classes]
    class_windows = tuple(fit_window(beats, fs, generations, seed) for beats in of_class)
    images["per_class"] = ImageSet(waves, fs, class_windows, answers[few])  # the leak

experiments = {name: (network, images[name], y[few], to_ds2) for name in images}
on_ds2 = side_by_side(experiments, people=people[few], resume=resume)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
record_networks("ds2", on_ds2, records)
if narrow:
    run.keep("class_windows", dict(zip(classes, map(asdict, class_windows), strict=True)))
titles |= {"per_beat": "optimised for each beat", "per_class": "LEAK: for each true class"}
run.grid(
    {title: f"ds2.{name}" for name, title in titles.items()},
    table_3,
    "Narrow networks, trained on DS1 and tested on DS2: the other half of Table 3, and our two further readings.",
)
claimed = paper["metrics"]["ds2.optimised.s_sensitivity"]["value"]
show(
    score_plots.estimates(
        {f"{title}, narrow": reference[f"ds2.{n}.s_sensitivity"] for n, title in titles.items()}
        | {f"{titles[n]}, full": reference[f"full.ds2.{n}.s_sensitivity"] for n in full_said},
        "sensitivity for S on DS2",
    ),
    f"The paper reports {claimed} for its optimised window. Lines are 95% intervals from resampling people.",
    alt="The fair transforms find few of the S beats, at either width; the leak finds nearly all",
    recorded=True,
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    "**For the two plain transforms, narrow networks show the paper's pattern:** on new "
    "people, most V beats are recognised, and most S and F beats are lost. Our readings of "
    "the optimised one show it too. Fitted once, it finds "
    f"{reference['ds2.optimised.s_sensitivity'].value:.3f} of the S beats, and fitted to each "
    f"beat {reference['ds2.per_beat.s_sensitivity'].value:.3f}. Its accuracy less the plain "
    f"transform's is {reference['ds2.lead.accuracy']:+.3f}. With one seed each and an eighth "
    "of the filters, these runs cannot rank the transforms.\n\n"
    "**A window within the beat changes little.** Against the optimised one, it changes the "
    f"sensitivity for S by {reference['ds2.within_beat.gain.s_sensitivity']:+.3f}, and the mean F1 "
    f"of the four classes by {reference['ds2.within_beat.gain.macro_f1']:+.3f}. So the black part of "
    "our images is probably not why we miss the S beats, and the networks at full width keep the first window.\n\n"
    "We could not train on INCART, we have not seen the paper's code, and its search may "
    "differ from ours. So these runs count neither for its claim nor against it.\n\n"
    "Of our runs, only the leak finds as many S beats, "
    f"{reference['full.ds2.per_class.s_sensitivity'].value:.3f} at full width. That is no "
    "evidence about the paper. Any leak of the label would score that well, and ours does not "
    "match the paper's row: it makes about a tenth as many errors, and yet finds fewer F "
    "beats. Two later sections show how such a leak works, and why the task is hard "
    "without it."
)

# %% [markdown]
# ### The transforms at full width<span data-jupyter-id="the-transforms-at-full-width"></span>
#
# The paper's main finding is that its window beats the two plain ones on new people. So each of
# those gets a network at full width, trained as the stored one was. A third network has the
# optimised window, and sees every N beat in each epoch, as the paper's does. That one is nearest to
# the paper, so it gives our headline for new people.

# %%
from sklearn.base import clone

like_stored = ImageNetwork(**full["ds2.optimised"].get_params())
full_size = {
    "stft": (like_stored, windows["stft"]),
    "stockwell": (like_stored, windows["stockwell"]),
    "every_beat": (clone(like_stored).set_params(thin=1), windows["optimised"]),
}
experiments = {
    name: (model, ImageSet(waves, fs, (window,)), y[few], to_ds2)
    for name, (model, window) in full_size.items()
    if name in full_runs
}
at_full_width = side_by_side(experiments, people=people[few], resume=resume)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
fair = {"optimised": tally(y[rows], full_said["optimised"], records[rows], classes)}
rows = np.flatnonzero(in_ds2[few]) * beat_step
for name, said in at_full_width.items():
    counted = tally(y[rows], said.labels, records[rows], classes)
    record_scores(f"full.ds2.{name}", counted)
    run.record(f"full.ds2.{name}.epochs", len(said.loss_curves[0]))
    run.keep(f"full.ds2.{name}.loss", said.loss_curves)
    if beat_step == full_step:  # so the stored network was asked about the same beats
        fair[name], lead = counted, f"full.ds2.lead_over_{name}"
        pair = fair["optimised"], counted
        run.record(f"{lead}.accuracy", score_gain(*pair, "accuracy"))
        run.record(f"{lead}.s_sensitivity", score_gain(*pair, "sensitivity", "S"))
        run.record(f"{lead}.macro_f1", score_gain(*pair, "f1"))
run.grid(
    {
        "STFT": "full.ds2.stft",
        "Stockwell": "full.ds2.stockwell",
        "optimised": "full.ds2.optimised",
        "… with every N beat": "full.ds2.every_beat",
    },
    table_3,
    "At full width, trained on DS1 and tested on DS2. The paper's networks also learned from INCART.",
)
found_by = {name: reference[f"full.ds2.{name}.s_sensitivity"].value for name in full_size}
say(
    "**At full width, we cannot tell the three transforms apart.** The STFT finds "
    f"{found_by['stft']:.2f} of the S beats, the plain transform {found_by['stockwell']:.2f}, and "
    f"the optimised one {reference['full.ds2.optimised.s_sensitivity'].value:.2f}. The first two "
    "are near the paper's own rows. But the optimised window's lead in accuracy over the plain one is "
    f"{reference['full.ds2.lead_over_stockwell.accuracy']:+.3f}, where the paper has "
    f"{printed['ds2.lead.accuracy']:+.3f}.\n\n"
    "**Seeing every N beat does not bring the S beats.** That network finds "
    f"{reference['full.ds2.every_beat.s_sensitivity']:.3f} of them. It has fewer false positives, "
    f"and so an accuracy of {reference['full.ds2.every_beat.accuracy'].value:.3f}. The stopping rule "
    f"ended it after {reference['full.ds2.every_beat.epochs'].value:.0f} epochs. Each of these "
    "networks has one seed, and none had INCART."
)

# %% [markdown]
# ### How a window can carry a label
#
# [The second lesson](../lessons/11_beats_stockwell_test.ipynb) shows one beat under the four
# windows that were fitted to the classes.
# The network need not look at the heart at all; it can look at the window. To prove it, take only N
# beats, hand out the four windows at random, and ask a plain logistic regression which window each
# image got.

# %%
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

rows = np.flatnonzero(in_ds1 & (y == "N"))[::20]
lots = np.random.default_rng(seed).integers(4, size=len(rows))
drawn = as_pictures(ImageSet(X[rows], fs, leaky_windows, lots).draw())[:, 1::4, 9:21, 0]

# %%
reader = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
folds = person_folds(lots, people[rows], 3, seed)
guessed = out_of_fold(reader, np.log(drawn + 1e-4).reshape(len(rows), -1), lots, folds)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
counted = tally(lots, guessed.labels, people[rows])
run.record("window_read.accuracy", counted.accuracy())
run.keep("window_read", counted.to_json())
run.table(
    {"windows told apart": "window_read.accuracy"}, "Accuracy on new people. Guessing gives 0.25."
)

# %% [markdown]
# ### What an image cannot see
#
# An S beat is above all a *premature* beat. But the 400 samples reach back only 0.56 s from the
# R peak. If the previous beat came before that, its R peak is not in the image, and at most the end
# of its T wave is.

# %%
from ecglib.papers.belguermi.our_beat_strip import cut_strip

strips, labels = [], []  # for each record of mitdb: all its beats, and their classes
for ecg, beats in zip(ecgs[:44], annotations, strict=False):
    peaks, found_classes = aami_beats.labelled_peaks(ecg, beats)
    strips.append(cut_strip(aami_beats.two_leads(ecg), peaks))
    labels.append(found_classes)

# %%
rr_s = np.concatenate([s.rr_s[c != "Q"] for s, c in zip(strips[22:], labels[22:], strict=True)])
is_s, in_232 = y[in_ds2] == "S", records[in_ds2] == "232"
sets = {
    "N beats": ~is_s & (y[in_ds2] == "N"),
    "S beats of record 232": is_s & in_232,
    "other S beats": is_s & ~in_232,
}
show(
    beat_plots.intervals({title: rr_s[rows] for title, rows in sets.items()}, 200 / fs),
    "How long before each beat of DS2 the previous one came. Only in the shaded part is it in the image.",
    alt="The shaded part holds most S beats of other records; the intervals of record 232's S beats lie in the middle of the N beats'",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
visible = tally(y[in_ds2], np.where(rr_s <= 200 / fs, "S", "N"), records[in_ds2], classes)
run.record("previous_visible.share_of_s", visible.score("sensitivity", "S"))
run.record("previous_visible.share_that_is_s", visible.score("predictive_value", "S"))
run.record("record_232.share_of_s", in_232[is_s].mean())
run.keep("previous_visible", visible.to_json())

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.table(
    {
        "S beats whose image holds the previous R peak": "previous_visible.share_of_s",
        "images with a previous R peak that are of S beats": "previous_visible.share_that_is_s",
        "S beats that are in record 232": "record_232.share_of_s",
    },
    "Shares, in DS2.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    f"Only {reference['previous_visible.share_of_s'].value:.0%} of the recorded run's S beats "
    "have the previous R peak in their image, though outside record 232 most do. "
    "But that is weak evidence: a fast sinus rhythm "
    f"looks the same, and only {reference['previous_visible.share_that_is_s'].value:.0%} of "
    f"such images are of S beats. And {reference['record_232.share_of_s'].value:.0%} of all "
    "the S beats are in one record, 232, where they come after about 0.7 s. That is premature for "
    "this person's very slow sinus rhythm, and ordinary for anyone else."
)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def recorded_tallies(by_title):
    return {title: Tally.from_json(reference.details[name]) for title, name in by_title.items()}


kept = {f"{titles[name]}, full width": f"full.ds2.{name}" for name in full_said}
show(
    beat_plots.by_record(recorded_tallies(kept), "S"),
    "The records of DS2 with twenty S beats or more.",
    alt="Record 232 has far more S beats than any other; the fair network finds next to none of them, and the leak all",
    recorded=True,
)

# %% [markdown]
# The fair network finds some S beats in most people, and next to none in record 232. To find nearly
# all of DS2's S beats, it would have to recognise that one stranger's from their shape alone, and
# still pass other people's N beats. Our short training on 18 people did not teach it that. Longer
# training on more people might, and INCART would be the test.

# %% [markdown]
# ## Doing better<span data-jupyter-id="doing-better"></span>
#
# A person who reads an ECG does not judge a beat alone. They ask whether it is premature *for this
# rhythm*, and unusual *for this heart*. Our features do the same. They compare each beat with
# others in its own recording, and use no label to do so.
#
# We designed them, and chose everything below, by cross-validation over the people of DS1. One
# piece of knowledge about DS2 did go in: it is well known that in record 232 most beats are S, and
# we designed two parts so that such a rhythm would not defeat us. They are the reference intervals
# from high percentiles, and the synthetic S beats. We shall score the model without them too.
#
# ### Features
#
# [The third lesson](../lessons/12_beats_stockwell_better.ipynb) builds the two ideas. A beat's
# interval is set against several *reference intervals*. Among them are high percentiles over long
# stretches, which stay with the sinus rhythm during a run of S beats. A beat's shape is set against a
# *template*, the median of the beats that are not premature.
#
# | Family | Asks |
# |---|---|
# | timing | How do the intervals before and after the beat compare with several reference intervals? How irregular is the rhythm? In *atrial fibrillation*, where the atria quiver, intervals are short at random, and the beats still count as N. |
# | shape | How far are the QRS complex and the T wave from the template, in two leads? Is the beat wider? |
# | P wave | Does the beat have the P wave of the slow beats? Do those have a steady P wave at all? |
# | peers | Are the eight beats that look most like this one also premature, or unusual in shape? |
#
# ### More rhythms to learn from
#
# DS1 has few people with many S beats, and nearly all its F beats are in one record. So we add
# **synthetic samples** to the training set, by rearranging each DS1 record in four ways: crowding its S
# beats together, turning runs of N beats into S, imitating fibrillation, and interpolating between
# N and V beats to make F beats. This is *augmentation*. A synthetic sample belongs to the person
# it was made from, and is never scored.
#
# We make three tables side by side: the last two have one lead, and serve the test on DS2.

# %%
from joblib import Parallel, delayed

from ecglib.papers.belguermi.our_training_table import made_up_rows, real_rows, worth_training_on


def beat_table(strips, plain=False):
    both = [real_rows(strips, labels, plain), made_up_rows(strips[:22], labels[:22], seed, plain)]
    return pd.concat(both, ignore_index=True)


first_leads = [strip.first_lead() for strip in strips]
table, one_lead_table, plain_table = Parallel(-1, max_nbytes=None)(
    delayed(beat_table)(*how) for how in ([strips], [first_leads], [first_leads, True])
)
sizes = pd.crosstab(np.where(table["made_up"], "synthetic", "real"), table["label"].to_numpy())
show_table(sizes[classes].rename_axis(index=None, columns=None), "The rows of the first table.")

# %% [markdown]
# ### Choosing, on DS1<span data-jupyter-id="choosing-on-ds1"></span>
#
# `TwoQuestions` first asks whether a beat began in the ventricles, wholly or partly. If not, it
# asks whether the beat is S or N, and for that it may not look at the QRS complex. We add one idea
# at a time, with a small forest for each question. The last candidate has a larger forest for the
# second question, and for the first an *ensemble*, `committee`: the mean of boosted trees, a forest
# and a small network.

# %%
from ecglib.papers.belguermi.our_classifier import (
    TwoQuestions,
    committee,
    large_forest,
    small_forest,
)

columns = tuple(table.columns.drop(["label", "record", "made_up"]))
small = small_forest(seed), small_forest(seed)
candidates = {  # each with whether it trains on synthetic samples
    "timing": (TwoQuestions(*small, columns, ("timing",)), False),
    "shape": (TwoQuestions(*small, columns, ("timing", "shape")), False),
    "all_features": (TwoQuestions(*small, columns), False),
    "made_up": (TwoQuestions(*small, columns), True),
    "committee": (TwoQuestions(committee(trees, seed), large_forest(trees, seed), columns), True),
}

# %%
person_of_record = np.array([ecg.person for ecg in ecgs[:44]])


def answers_of(model, augment, table, pairs):
    """For each pair of lists of records, train on the first and test on the second."""
    record, truth, real = table["record"], table["label"].to_numpy(str), ~table["made_up"]
    usable = worth_training_on(table) & (real | augment)
    splits = [
        (np.flatnonzero(record.isin(train) & usable), np.flatnonzero(record.isin(test) & real))
        for train, test in pairs
    ]
    return out_of_fold(model, table[list(model.columns)].to_numpy(), truth, splits).labels


def counted_in(rows, said):
    return tally(y[rows], said, records[rows], classes)


# %%
within_ds1 = [
    (np.unique(number[train]), np.unique(number[test]))
    for train, test in person_folds(y[in_ds1], people[in_ds1], ds1_folds, seed)
]
tried = {
    name: counted_in(in_ds1, answers_of(*candidate, table, within_ds1))
    for name, candidate in candidates.items()
}
choice = max(tried, key=lambda name: sum(tried[name].score("f1", c).value for c in "SV"))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
steps = {
    "timing": "timing alone",
    "shape": "… and shape",
    "all_features": "… and P wave and peers",
    "made_up": "… and synthetic samples",
    "committee": "… and an ensemble",
}
for name, counted in tried.items():
    for label in "SV":
        run.record(f"{name}.ds1.{label.lower()}_f1", counted.score("f1", label))
    run.keep(f"{name}.ds1", counted.to_json())
run.keep("choice", choice)
run.grid(
    {title: f"{name}.ds1" for name, title in steps.items()},
    {"F1 for S": "s_f1", "F1 for V": "v_f1"},
    "Cross-validation over the people of DS1.",
)
say(
    "In the recorded run, shape helps both classes, and the later steps each add a little for "
    "S. The winner is the last candidate. The features were designed on these same people, so "
    "this table flatters the later rows. `quick` chooses on few beats. If its winner has no "
    "synthetic samples, it misses the S beats of record 232 below."
)

# %% [markdown]
# ### The test, on DS2<span data-jupyter-id="the-test-on-ds2"></span>
#
# The winner is trained on DS1, and scored on every beat of DS2. For record 202 we train it again
# without record 201, so that every test person is new.
#
# It uses two leads, where the paper's method has one. So the model that we set against the paper's
# is a smaller one that needs **lead II only**. Two more stand beside them.
#
# - A **simple baseline** in the manner of de Chazal: a logistic regression on four ratios of
#   intervals, and on how far the beat's samples lie from the record's median beat.
# - Our one-lead model **without the parts that we designed with record 232 in mind**. Its
#   reference intervals are all medians, and it gets no synthetic S beats.

# %%
ds1, ds2 = np.arange(22), np.arange(22, 44)
known = np.isin(person_of_record[ds2], person_of_record[ds1])
others = ~np.isin(person_of_record[ds1], person_of_record[ds2])
to_new_people = [(ds1, ds2[~known]), (ds1[others], ds2[known])]

# %%
one_lead = TwoQuestions(*small, tuple(one_lead_table.columns.intersection(columns)))
final = {
    "two_leads": answers_of(*candidates[choice], table, to_new_people),
    "one_lead": answers_of(one_lead, True, one_lead_table, to_new_people),
    "plain": answers_of(one_lead, True, plain_table, to_new_people),
}

# %%
from ecglib.papers.belguermi.linear_baseline import LinearBaseline, plain_features

few_features = np.vstack([plain_features(s)[c != "Q"] for s, c in zip(strips, labels, strict=True)])
splits = [[np.flatnonzero(np.isin(number, side)) for side in pair] for pair in to_new_people]
final["simple"] = out_of_fold(LinearBaseline(), few_features, y[: len(few_features)], splits).labels

# %% [markdown]
# Our headline is the **mean F1 of the four classes**, which counts every miss and every false positive
# in everyone. In it we set the model *without* the parts for record 232 against the best of our fair
# networks at full width. That network is picked by its score on DS2, which favours it. Without those parts our
# model finds no more S beats than that network, so its lead is mostly in the other classes.
#
# A score over all S beats follows whoever has most of them, and in DS2 that is record 232. So we also
# give a **score over people**: the F1 for S of each person who has twenty S beats or more, averaged.
# That leaves out the false positives in everyone else, so those have a column of their own.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.intervals import ratio
from ecglib.evaluation.scores import score_by_person


def without_232(counted):
    rest = np.array(counted.people) != "232"
    return Tally(list(np.array(counted.people)[rest]), classes, counted.counts[rest])


def s_f1_by_person(counted):
    return score_by_person(counted, "f1", "S", fewest_s)


def record_by_person(name, counted):
    each = s_f1_by_person(counted)
    run.record(f"{name}.s_f1_by_person", mean(each, each.index))
    rest = counted.counts[~np.isin(counted.people, each.index)]
    false, beats = rest[:, [0, 2, 3], 1].sum(axis=1), rest.sum(axis=(1, 2))
    if len(rest):
        run.record(f"{name}.false_s_in_1000", ratio(1000 * false, beats, np.arange(len(rest))))


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def record_lead(name, ours, theirs):
    lead = s_f1_by_person(ours) - s_f1_by_person(theirs)
    run.record(f"{name}.s_f1_by_person", mean(lead, lead.index))
    run.record(f"{name}.macro_f1", score_gain(ours, theirs, "f1"))
    for label in "SV":
        run.record(f"{name}.{label.lower()}_f1", score_gain(ours, theirs, "f1", label))


tallies = {f"{name}.ds2": counted_in(in_ds2, said) for name, said in final.items()}
tallies["trivial.ds2"] = counted_in(in_ds2, np.full(in_ds2.sum(), "N"))
strongest = max(fair, key=lambda name: fair[name].score("f1").value)
run.keep("strongest_network", strongest)
tallies |= {"full.ds2.optimised": fair["optimised"], "strongest.ds2": fair[strongest]}
for name, counted in tallies.items():
    record_scores(name, counted)
    record_by_person(name, counted)
    run.record(f"{name}.s_f1_without_232", without_232(counted).score("f1", "S"))
for name in ("one_lead", "plain", "simple"):
    same_beats = counted_in(asked & in_ds2, final[name][asked[in_ds2]])
    record_lead(f"{name}.lead", same_beats, fair["optimised"])
    record_lead(f"{name}.lead_over_strongest", same_beats, fair[strongest])
for name in ("simple", "plain"):
    record_lead(f"one_lead.lead_over_{name}", tallies["one_lead.ds2"], tallies[f"{name}.ds2"])
pair = (without_232(tallies[f"{name}.ds2"]) for name in ("one_lead", "plain"))
run.record("one_lead.lead_over_plain.s_f1_without_232", score_gain(*pair, "f1", "S"))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
models = {
    "always N": "trivial.ds2",
    "the paper's method, rebuilt": "full.ds2.optimised",
    "… the best of its four networks": "strongest.ds2",
    "simple baseline": "simple.ds2",
    "ours, without the parts for 232": "plain.ds2",
    "ours, one lead": "one_lead.ds2",
    "ours, two leads": "two_leads.ds2",
}
measures = {
    "mean F1": "macro_f1",
    "S: F1 over people": "s_f1_by_person",
    "S: F1 over beats": "s_f1",
    "… without 232": "s_f1_without_232",
    "false S in 1,000": "false_s_in_1000",
    "V: F1 over beats": "v_f1",
}
run.grid(models, measures, "DS2. The false S beats are those in people who have few true ones.")
run.table(
    {
        f"{measure}, less {title}": f"one_lead.{lead}.{measures[measure]}"
        for title, lead in (("the paper's method", "lead"), ("the baseline", "lead_over_simple"))
        for measure in ("S: F1 over people", "V: F1 over beats")
    },
    "How far our one-lead model is ahead, on the same draws of people. In quick, few people have enough S beats among the network's sample, so its first row says little.",
)
say(
    "**Without the parts for record 232, our model is ahead of the best network, and level with the "
    f"simple baseline.** Its mean F1 is {reference['plain.ds2.macro_f1'].value:.2f}, against "
    f"{reference['strongest.ds2.macro_f1'].value:.2f}, a lead of "
    f"{reference['plain.lead_over_strongest.macro_f1']:+.2f}. The baseline has "
    f"{reference['simple.ds2.macro_f1'].value:.2f}, though its own lead over that network, "
    f"{reference['simple.lead_over_strongest.macro_f1']:+.2f}, could be chance.\n\n"
    "**Our whole one-lead model beats our rebuild of the network, but on S beats it does not beat "
    "the simple baseline.** Over the people with twenty S beats or more, its recorded F1 is "
    f"{reference['one_lead.ds2.s_f1_by_person'].value:.2f}. The rebuild has "
    f"{reference['full.ds2.optimised.s_f1_by_person'].value:.2f}, and the baseline "
    f"{reference['simple.ds2.s_f1_by_person'].value:.2f}. Ours has fewer false positives in "
    "everyone else, and is ahead of both on V beats.\n\n"
    "The test is the same for all, but the means are not. The network sees one beat, and the "
    "other two compare a beat with its whole record. They were tuned on DS1, and learn from "
    "the four people of its validation set. Ours also has synthetic samples. And the rebuild lacks "
    "INCART, so this is no contest with the paper's own result.\n\n"
    f"**Our F1 over all S beats, {reference['one_lead.ds2.s_f1'].value:.2f}, rests on the "
    "parts that we designed with record 232 in mind.** Without them it is "
    f"{reference['plain.ds2.s_f1'].value:.2f}. On the other 21 records those parts change it "
    f"by {reference['one_lead.lead_over_plain.s_f1_without_232']:+.2f}, which is no gain."
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
compared = ("the paper's method, rebuilt", "simple baseline", "ours, one lead")
shown = recorded_tallies({title: models[title] for title in compared})
show(
    score_plots.confusions(shown),
    "Where the beats of each class of DS2 went.",
    alt="The paper's method calls most S and F beats N; ours gets most S and V beats right",
    recorded=True,
)
show(
    beat_plots.by_record(shown, "S"),
    "The S beats of DS2, record by record.",
    alt="Ours finds nearly all S beats of records 232 and 100, and between none and most in the others",
    recorded=True,
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
ours = shown["ours, one lead"]
show_table(ours.table(), "Recorded reference run. Our one-lead model on DS2, class by class.")
false_s = pd.Series(ours.counts[:, [0, 2, 3], 1].sum(axis=1), ours.people).nlargest(3)
say(
    f"Most of its false S beats are in records {', '.join(false_s.index)}. The first two have "
    "long stretches of atrial fibrillation, whose short intervals come at random. It finds "
    "none of the few S beats in records 200 and 210."
)

# %% [markdown]
# ### Another database
#
# DS2 cannot say whether the parts for record 232 help anyone else with such a rhythm. The
# [supraventricular database](../manual/references.md#data), `svdb`, is rich in S beats, and none of
# the models above was fitted, chosen or designed on it. We have 52 of its 78 records. They are sampled at 128 Hz,
# and their leads have no names, so we take the first. The models learn from all of DS1.

# %%
from ecglib.signal.waveform import resample

new_strips, new_labels = [], []
for record in SVDB[::svdb_step] if svdb else ():
    ecg, (beats,) = run.source.ecg("svdb", record, 60 * minutes), run.source.beats("svdb", [record])
    peaks, found_classes = aami_beats.labelled_peaks(ecg, beats)
    new_strips.append(cut_strip(resample(ecg.signal_mv[:, :1], ecg.fs, fs), peaks))
    new_labels.append(found_classes)


# %%
def fitted_on_ds1(table):
    rows = table[worth_training_on(table) & table["record"].isin(ds1)]
    return clone(one_lead).fit(rows[list(one_lead.columns)].to_numpy(), rows["label"].to_numpy(str))


from_ds1, away = fitted_on_ds1(one_lead_table), {}
if svdb:
    for name, model in (("released", from_ds1), ("plain", fitted_on_ds1(plain_table))):
        new = real_rows(new_strips, new_labels, plain=name == "plain")
        away[name] = model.predict(new[list(model.columns)].to_numpy())
    inputs = [plain_features(s)[c != "Q"] for s, c in zip(new_strips, new_labels, strict=True)]
    baseline = LinearBaseline().fit(few_features[splits[0][0]], y[in_ds1])
    away["simple"] = baseline.predict(np.vstack(inputs))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, said in away.items():
    away[name] = tally(
        new["label"].to_numpy(str), said, np.array(SVDB[::svdb_step])[new["record"]], classes
    )
    record_scores(f"{name}.svdb", away[name])
    record_by_person(f"{name}.svdb", away[name])
for name in ("simple", "plain") if svdb else ():
    record_lead(f"released.lead_over_{name}", away["released"], away[name])
run.grid(
    {
        "simple baseline": "simple.svdb",
        "ours, without the parts for 232": "plain.svdb",
        "ours, one lead": "released.svdb",
    },
    {title: name for title, name in measures.items() if "232" not in name},
    "The annotated beats of svdb.",
)
say(
    "**On S beats, the simple baseline does at least as well here.** Our recorded F1 over all "
    f"of them falls to {reference['released.svdb.s_f1']:.2f}, and ours less the baseline's is "
    f"{reference['released.lead_over_simple.s_f1']:+.2f}. Over people the difference is "
    f"{reference['released.lead_over_simple.s_f1_by_person']:+.2f}. Ours keeps its lead on V "
    f"beats, {reference['released.lead_over_simple.v_f1']:+.2f}, and has fewer false "
    "positives. The parts for record 232 add "
    f"{reference['released.lead_over_plain.s_f1_by_person']:+.2f} over people, which could be "
    "chance."
)

# %% [markdown]
# ## The model that ships<span data-jupyter-id="the-model-that-ships"></span>
#
# Every score so far was given the true place of each beat, in a hospital's recording. A reader's
# file has neither, so [`ecgbook report`](../manual/report.md) gets a model of its own. It takes
# one lead of any name, and is a **chain** of four steps.
#
# 1. The detector marks the beats, and stretches of noise are left out.
# 2. A quality classifier asks of each mark whether it is a clean beat, a noisy one, or no beat at
#    all. A noisy beat gets `?`, and never V. A faint mark among clear beats is dropped.
# 3. Three small networks and a forest vote on the class. They see the features above, and also
#    how the run of fast beats around a beat began and ended. Each beat's probability of V is then
#    averaged with the mean probability of the beats that are nearest to it in shape.
# 4. The odds for S are multiplied by the chance that the rhythm is not fibrillation, which comes
#    from [the chapter on hand-held recordings](hand_held.ipynb).
#
# It learns from the detected beats in both leads of `svdb` and of DS1, less record 201, whose
# person is in DS2. To these we add short pieces, bursts of real movement noise from `nstdb`, and
# more synthetic rhythms: slightly premature beats, long fast runs, and a rate that swings. Last come
# hand-held recordings that experts called normal or fibrillating. Those experts labelled no
# beats, so the beats are **model-labelled**: in a normal recording, an unusual shape counts as noise.
#
# All this takes too long for `quick`, so this page runs it only if you set `svdb = True`.

# %%
from ecglib.analyser import trials
from ecglib.analyser.analysis import Models
from ecglib.analyser.models.chain.rows import hand_held_rows, holter_rows
from ecglib.analyser.models.chain.training import fit_chain
from ecglib.data import hand_held
from ecglib.data.cohorts import HAND_HELD_FOR_BEATS, HAND_HELD_TEST


def annotated(database, names):
    signals = [run.source.ecg(database, name, 60 * minutes) for name in names[::svdb_step]]
    return list(zip(signals, run.source.beats(database, names[::svdb_step]), strict=True))


# %%
if svdb:
    rich, of_ds1 = annotated("svdb", SVDB), annotated("mitdb", [r for r in DS1 if r != "201"])
    noises = [run.source.ecg("nstdb", name) for name in ("em", "em", "ma", "bw")]
    calls = [(*pair, lead, noises, seed) for pair in rich + of_ds1 for lead in (0, 1)]
    parts = trials.for_each(holter_rows, calls)
    short = hand_held.load_hand_held(run.source, HAND_HELD_FOR_BEATS[::svdb_step])
    calls = zip(short.names, short.signals_mv, short.labels, strict=True)
    parts += trials.for_each(hand_held_rows, [(*call, hand_held.FS) for call in calls])
    learned = pd.concat(parts, ignore_index=True)

# %% [markdown]
# We assign the records of `svdb` to four folds, and test each with a chain that has not seen it.
# The chain that ships learns from all of them, and is tested on DS2 and on the test part of the
# hand-held recordings. Every test runs the report's own code on the raw signal. **A beat that is
# missed, left out as noise or given `?` counts as a miss**, and a false mark that gets a class
# counts as a false positive.

# %%
if svdb:
    held_out = [[ecg.person for ecg, _ in rich[fold::4]] for fold in range(4)] + [[]]
    calls = [(learned[~learned["person"].isin(out)], min(trees, 24), seed) for out in held_out]
    *of_folds, chain = trials.for_each(fit_chain, calls)
    tests = {
        "svdb": [(pair, of_folds[at % 4]) for at, pair in enumerate(rich)],
        "ds2": [(pair, chain) for pair in annotated("mitdb", DS2)],
    }

# %%
chained = {}
for where, pairs in tests.items() if svdb else ():
    for lead, name in enumerate([where, f"{where}.second_lead"]):
        calls = [(*pair, lead, Models(beats=model)) for pair, model in pairs]
        chained[name] = trials.joined(trials.for_each(trials.beat_tally, calls))
if svdb:
    short = hand_held.load_hand_held(run.source, HAND_HELD_TEST[::svdb_step])
    counts = trials.answers(short.signals_mv, hand_held.FS, Models(beats=chain))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, counted in chained.items():
    run.keep(f"shipped.{name}", counted.to_json())
    run.record(f"shipped.{name}.f_sensitivity", counted.score("sensitivity", "F"))
    for label in "SV":
        for score in ("sensitivity", "predictive_value", "f1"):
            run.record(f"shipped.{name}.{label.lower()}_{score}", counted.score(score, label))
    for title, rows in (("v_unsure", [2]), ("unsure", [0, 1, 2, 3])):
        true = counted.counts[:, rows].sum(axis=1)  # the fifth column is "?"
        run.record(f"shipped.{name}.{title}", ratio(true[:, 4], true.sum(axis=1), counted.people))
for rhythm in ("normal", "other") if svdb else ():
    rows = short.labels == rhythm
    said, whose = counts.loc[rows, list("NSVF?")], short.names[rows]
    shares = {"with_v": said["V"] > 0, "with_s": said["S"] > 0, "unanswered": said["N"] == 0}
    for name, column in shares.items():
        run.record(f"shipped.hand_held.{rhythm}_{name}", mean(column, whose))
    run.record(f"shipped.hand_held.{rhythm}_unsure", ratio(said["?"], said.sum(axis=1), whose))
if svdb:
    run.keep("shipped.hand_held.v_beats", counts["V"].to_numpy())

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.grid(
    {
        "svdb, first lead": "shipped.svdb",
        "svdb, second lead": "shipped.svdb.second_lead",
        "DS2, first lead": "shipped.ds2",
        "DS2, second lead": "shipped.ds2.second_lead",
    },
    {
        "F1 for S": "s_f1",
        "F1 for V": "v_f1",
        "V beats given ?": "v_unsure",
        "all beats given ?": "unsure",
    },
    "The whole chain, detection included, in people whom it has not seen.",
)
run.table(
    {
        "normal recordings with a V beat": "shipped.hand_held.normal_with_v",
        "… with an S beat": "shipped.hand_held.normal_with_s",
        "… with no N beat, or refused": "shipped.hand_held.normal_unanswered",
        "their beats that are given ?": "shipped.hand_held.normal_unsure",
        "recordings of another rhythm with a V beat": "shipped.hand_held.other_with_v",
    },
    "Shares, in the test part of the hand-held recordings.",
)
say(
    "**The chain finds most V beats in either lead, and fewer S beats.** In the first lead of "
    f"`svdb` its F1 is {reference['shipped.svdb.v_f1']:.2f} for V and "
    f"{reference['shipped.svdb.s_f1']:.2f} for S. Most of the S beats that it misses there are "
    "called N, and a few people have many of them. DS2's F1 for S again rests on record 232. "
    f"Of DS2's F beats it finds only {reference['shipped.ds2.f_sensitivity'].value:.2f}.\n\n"
    f"Of normal hand-held recordings, {reference['shipped.hand_held.normal_with_v'].value:.1%} "
    "get a V beat. The price is that "
    f"{reference['shipped.hand_held.normal_unsure'].value:.1%} of their beats get `?`. In `svdb`, "
    f"that hides {reference['shipped.svdb.v_unsure'].value:.1%} of the V beats. The hand-held "
    "recordings have no labels on their beats, so we cannot say how many it hides in them."
)

# %% [markdown]
# Other work scores DS2 with the annotated beats and both leads. To stand beside it, we give the
# chain's learners the same, ask them about each lead, and add up their answers. This is **our
# best**. It has learned from more people than the models that were trained on DS1 alone.

# %%
if svdb:
    calls = [(*pair, chain) for pair, _ in tests["ds2"]]
    said = np.concatenate(trials.for_each(trials.on_annotated_beats, calls))
    rows = np.isin(records, DS2[::svdb_step])
    best = counted_in(rows, said)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
if svdb:
    record_scores("best.ds2", best)
    record_by_person("best.ds2", best)
    run.record("best.ds2.s_f1_without_232", without_232(best).score("f1", "S"))
    from_ds1_alone = counted_in(rows, final["two_leads"][rows[in_ds2]])
    record_lead("best.lead", best, from_ds1_alone)
    gain = score_gain(without_232(best), without_232(from_ds1_alone), "f1", "S")
    run.record("best.lead.s_f1_without_232", gain)
run.grid(
    {"two leads, trained on DS1": "two_leads.ds2", "our best": "best.ds2"},
    measures,
    "The annotated beats of DS2, in two leads.",
)
say(
    "**More people help with S beats, but leave most of the problem.** Without record 232, F1 "
    f"is {reference['best.ds2.s_f1_without_232']:.2f}, a gain of "
    f"{reference['best.lead.s_f1_without_232']:+.2f}. The gain over people, "
    f"{reference['best.lead.s_f1_by_person']:+.2f}, could be chance, and F1 for V changes by "
    f"{reference['best.lead.v_f1']:+.2f}. **It loses the F beats**, which are rare in `svdb`: it finds "
    f"{reference['best.ds2.f_sensitivity'].value:.2f} of them, where the model from DS1 "
    f"finds {reference['two_leads.ds2.f_sensitivity'].value:.2f}. So its mean F1 is the lower of the two."
)

# %% [markdown]
# ## Beside other work
#
# The first table is the rest of the paper's Table 3. The second has results from studies that keep
# people apart, taken from their abstracts, which is why de Chazal's figures differ between the two.
# Studies differ in which beats they score, and in whether an F beat that is called V counts as a
# false positive. We count it as one.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
earlier = pd.DataFrame(paper["earlier"], dtype=object).set_index("work").rename_axis(None)
show_table(
    earlier.fillna("–"), "Sensitivities and accuracy, as Belguermi et al. report them.", folded=True
)
published = pd.DataFrame(paper["published"], dtype=object).T
for title in ("ours, one lead", "ours, without the parts for 232"):
    published.loc[title] = [f"{reference[f'{models[title]}.{n}'].value:.3f}" for n in published]
published.columns = [
    name[0].upper() + name[1:].replace("_", " ").replace("f1", "F1") for name in published
]
show_table(
    published.fillna("–"),
    "Beat classes of new people in mitdb, over all beats. Our rows are from the recorded run.",
)

# %% [markdown]
# ## What is still not run
#
# | In the paper | It would take |
# |---|---|
# | Every row of Table 3 with INCART, without momentum, and with all the N beats | INCART's signals, and [a GPU or a cluster](../manual/speed.md#the-paper-profile) for the `paper` profile |
# | On mixed beats: the other four folds, and the two plain transforms at full width | fourteen more networks like the stored one, which are in that profile too |
# | Its own optimised window | the authors' values of $m$, $p$, $k$ and $r$, or the settings of their search |
# | The five earlier methods of Table 3 | a rebuild of each from its own paper; we only quote their figures |

# %% [markdown]
# ## How often the tests were seen
#
# `quick` runs and the lessons score parts of DS2 again, and nothing is chosen by them. "Once"
# counts
# designs: a run that repeats an unchanged design is not counted.
#
# <details class="evidence"><summary>Table: what each part was designed with, and how often it was scored</summary>
#
# | Part | Designed with | Scored |
# |---|---|---|
# | The networks at full width | the paper's settings, after the narrow networks' scores on DS2 were known | once |
# | The narrow networks | the same settings, cut down to the time that we had | once |
# | The window within the beat | the black images and the low scores of the first search in view | once |
# | The leak | the paper's Table 3 in view, as a guess at what could give it | once at each width |
# | Our features and classifiers | about sixty variants on DS1, and the knowledge that most of record 232's beats are S | once on DS2; the one-lead model once on `svdb` |
# | The model without the parts for 232 | our scores on DS2 in view, as a check on them | once on each |
# | The simple baseline | 32 settings on DS1, after a plainer one had scored poorly on DS2 | once on each |
# | The mean F1, and the score over people | our scores on DS2 in view | – |
# | The chain that ships, and our best | about fifteen variants, chosen by folds of `svdb` and DS1, so its scores on `svdb` flatter it. The synthetic fast runs came from studying record 865. The earlier models' errors in DS2 were known, and the rules for pauses and for faint marks were set with record 232 in view | on DS2 and on the hand-held test part, once without the report's rules for gaps and for wide and paced beats and once with them, after a trial of the code on an eighth of their records |
#
# </details>

# %% [markdown]
# ## Assumptions and departures
#
# <details class="evidence"><summary>Table: each point on which we had to choose, or depart from the paper</summary>
#
# | Point | The paper | This chapter |
# |---|---|---|
# | INCART | added to training in both protocols | only in the `paper` profile. Its symbols `B` and `n` count as N and S. Seven beats are marked before their record starts; they are counted, but not cut |
# | Lead | not given | MLII, found by name, since record 114 has it second; II in INCART |
# | Beats at a record's end | not mentioned | kept, with the last sample repeated |
# | Image | 120 × 30 × 3, from the magnitude | 120 frequencies and 30 times, scaled to a peak of 1, in three equal channels; no colour map |
# | Outside the 400 samples | not mentioned | zero |
# | Search for the window | maximises equation 3, as in Moukadem et al. (2015) | differential evolution; each parameter from 0 to 3; widths from 1/60 s to 2 s, or to a sixth of the beat; on a random sample of DS1 |
# | The window, on mixed beats | not given | the one fitted on DS1, which saw a few test beats but no label |
# | Kernels and activations | not given for the convolutions | 3 × 3, padded, ReLU before batch normalisation |
# | Pooling | 15 columns become 7, and 7 become 4 | the same: only the last pooling pads |
# | Width, epochs and N beats | 64 filters, up to 100 epochs, all beats | the stored networks have 64 filters and the paper's stopping rule, and see one N beat in four an epoch; one more sees them all. The narrow ones have [less of each](../manual/profiles.md) |
# | Folds on mixed beats | five, over the mixed recordings | five are drawn over beats, and the first is trained; `paper` trains all |
# | SGD | a rate of 0.001 | batches of 32; momentum 0.9, but none in `paper` |
# | Stopping early | possible above 98% | always, which ended the stored networks within a few epochs |
# | The stopping rule's validation set | validation beats, not described | up to 1,024 beats: of four DS1 people, who are then not trained on, or on mixed beats of a twentieth of the training part |
# | R peaks | from the annotations | the same, for our models too; only the chain that ships finds its own |
# | Timing, for our models | no such models | they see the whole record, later beats included, so they suit a review and not a live monitor |
#
# </details>

# %% jupyter={"source_hidden": true} tags=["remove-input"]
about = {"scored_as": "one_lead.ds2", "people": person_of_record[ds1]}
if svdb:
    about["chain"] = chain | {"scored_as": "shipped.ds2", "people": np.unique(learned["person"])}
run.finish(model=about | from_ds1.to_json())
