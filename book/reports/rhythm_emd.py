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
# # Report on Abdou et al.: rhythms, by rules and by learning
#
# [Abdou, Ngom and Niang (2018)](../manual/references.md#papers) propose a method in which every
# step can be read. It cleans the ECG by empirical mode decomposition (EMD), measures seven things,
# compares them with textbook limits, and names one of six rhythms, among them atrial fibrillation
# (AF). If all is well, it forecasts the next minute's heart rate. The paper tests this on 15
# recordings, and we test it on a few thousand windows.
#
# This page is the record of our replication. Three lessons explain [the
# method](../lessons/17_rhythm_emd_method.ipynb), [the test](../lessons/18_rhythm_emd_test.ipynb)
# and [what does better](../lessons/19_rhythm_emd_better.ipynb).

# %% [markdown]
# ## Findings
#
# - **Can we get the paper's number?** Its test cannot be run: its 15 recordings are not named, and
#   its wiring is lost to us. Its headline is that it finds eight of nine abnormal recordings.
# - **Does it hold on more cases?** Read charitably, its detector finds fewer of the abnormal cases
#   than that, and passes more of the normal ones. It beats chance by about as much as the paper's
#   counts suggest. We found no wiring that tells its six classes apart, and neither of its
#   forecasts beats "the same as the last minute".
# - **What does better?** A standard detector with a few checks finds nearly every beat. A forest
#   that looks for a pattern and for P waves tells fibrillation from premature beats. On the
#   paper's own question it beats the rules as we chose them, but not clearly their best reading. A forecast can
#   gain only a little, but it can say how sure it is.

# %% tags=["parameters"]
profile = "quick"
data = "auto"  # "real", "simulated", or "auto": real if it can be reached
seed = 0
minutes = 12  # of each record; at least 11
noise_records = 6  # on how many records the cleaning is measured
folds = 6  # of people
trees = 40
svdb = False  # also test the forecast that ships on that database's beats

# %%
import numpy as np
import pandas as pd

from ecglib.data.cohorts import DS1, DS2, MITDB, NOISES
from ecglib.notebook import paper_figures, say, show, show_table, start
from ecglib.papers.abdou import plots as rhythm_plots
from ecglib.plots import scores as score_plots

run = start("rhythm_emd", profile, data, settings=globals())
reference, paper = run.reference, paper_figures("rhythm_emd")
run.findings(alt="The rules find fewer abnormal cases than in the paper, and pass more normal ones")

# %% [markdown]
# To be fast, this page takes the first part of each record. Each table also shows the **recorded
# reference run** of this same notebook. Our conclusions rest on that run.

# %% [markdown]
# ## The data
#
# Besides a label for every beat, the 48 records of [`mitdb`](../manual/references.md#data) have a
# mark
# wherever the rhythm changes. We cut them into windows of 30 s. A window is **abnormal** if most of
# it is annotated as another rhythm than normal sinus, and it takes the name of the longest such
# rhythm in it.

# %%
from ecglib.papers.abdou.annotated_rhythms import RHYTHMS, window_rhythms

ecgs = {record: run.source.ecg("mitdb", record, 60 * minutes) for record in MITDB}
annotations = dict(zip(MITDB, run.source.beats("mitdb", MITDB), strict=True))
fs, duration_s = ecgs["100"].fs, len(ecgs["100"].signal_mv) / ecgs["100"].fs

rhythms = np.concatenate([window_rhythms(beats, duration_s) for beats in annotations.values()])
records = np.repeat(MITDB, len(rhythms) // 48)  # one entry a window
people = np.array([ecgs[record].person for record in records])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
census = {
    code: {
        "rhythm": title,
        "the paper's class": paper_class or "none",
        "windows": int(np.sum(rhythms == code)),
        "people": len(set(people[rhythms == code])),
    }
    for code, (title, paper_class) in RHYTHMS.items()
}
run.keep("census", census)
census = pd.DataFrame.from_dict(reference.details["census"], orient="index")
show_table(
    census,
    "Recorded reference run. The rhythms of mitdb, and our mapping to the paper's six classes.",
    folded=True,
)
no_class = census[census["the paper's class"] == "none"]
say(
    f"Of {census['windows'].sum():,} windows, {census['windows'].iloc[1:].sum():,} are abnormal. "
    f"The paper has no class for {len(no_class)} of the rhythms, which fill {no_class['windows'].sum():,} of those."
)

# %% [markdown]
# The paper's classes are a faulty **sinus node**, supraventricular and ventricular tachycardia
# (**SVT** and **VT**), **flutter** and **AF**. Most bouts of tachycardia last only seconds, and so
# fill no window.

# %% [markdown]
# ## The method
#
# [The first lesson](../lessons/17_rhythm_emd_method.ipynb) builds the sifting, a beat detector and
# the neurons. Here we measure what each step does.
#
# ### Cleaning
#
# The paper subtracts the first mode, and then applies a sixth-order Butterworth band-pass filter.
# It gives no band; we take 0.5 to 40 Hz. To see what each step does, we add each of
# [the three noises](../lessons/01_reading_an_ecg.ipynb) at 6 dB to a minute of each record, and ask
# two things.
# How much of the noise gets through? And how much of the QRS complexes' height?

# %%
from ecglib.papers.abdou.emd_denoising import denoise, first_mode
from ecglib.signal.waveform import add_noise, around, band_pass

noises = {name: run.source.ecg("nstdb", name, 60).signal_mv[:, 0] for name in NOISES}
steps = {
    "emd": lambda x: x - first_mode(x),
    "butterworth": lambda x: band_pass(x, fs, 0.5, 40, order=6),
    "both": lambda x: denoise(x, fs),
}

# %%
effects = []
for record in MITDB[:noise_records]:
    clean, time_s = ecgs[record].signal_mv[: len(noises["ma"]), 0], annotations[record].time_s
    peaks = np.round(time_s[time_s < 59] * fs).astype(int)
    for name, step in steps.items():
        without = step(clean)
        for kind, noise in noises.items():
            spoiled = add_noise(clean, noise, snr_db=6)
            result = step(spoiled)
            after, before = (
                np.median(np.ptp(around(x, peaks, 25, 25), axis=1)) for x in (result, clean)
            )
            left = np.std(result - without) / np.std(spoiled - clean)
            effects.append((ecgs[record].person, name, kind, left, after / before))
effects = pd.DataFrame(effects, columns=["person", "step", "noise", "left", "height"])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.intervals import mean, pooled_auc, ratio

for name, rows in effects.groupby("step"):
    run.record(f"cleaning.{name}.qrs_height", mean(rows["height"], rows["person"]))
    for kind, part in rows.groupby("noise"):
        run.record(f"cleaning.{name}.{kind}_left", mean(part["left"], part["person"]))
run.keep("cleaning", effects.round(4).to_dict("list"))
step_titles = {
    "emd": "first mode removed",
    "butterworth": "Butterworth",
    "both": "both, as in the paper",
}
run.grid(
    {title: f"cleaning.{name}" for name, title in step_titles.items()},
    {
        "wander left": "bw_left",
        "muscle noise left": "ma_left",
        "motion left": "em_left",
        "QRS height left": "qrs_height",
    },
    "What gets through each step, as a share. Noise is measured as the difference that it makes to the output.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    "The filter earns its place: in the recorded run it leaves "
    f"{reference['cleaning.butterworth.bw_left'].value:.2f} of the wander and "
    f"{reference['cleaning.butterworth.ma_left'].value:.2f} of the muscle noise, and keeps "
    f"{reference['cleaning.butterworth.qrs_height'].value:.2f} of the QRS height. **With our "
    "sifting and these three noises, removing the first mode costs height and removes little "
    f"noise.** It keeps {reference['cleaning.emd.qrs_height'].value:.2f} of the height. It does "
    "take away some fuzz, but these noises are mostly slower than that, and we did not test the "
    "fast noise that the paper means it for. Since noise changes how much of each complex is "
    "sifted out, the output differs from that of a clean ECG by as much as before."
)

# %% [markdown]
# ### Finding and measuring the beats
#
# The paper refers to earlier work for its beat detector. We use our own, `detect_beats`, which
# [a later section](#a-beat-detector) takes apart.
#
# To **delineate** a QRS complex is to find its onset and its offset. We walk outwards from its
# steepest point, until the slope has stayed below a tenth of that for 16 ms. First, a check on
# simulated beats, whose width we set ourselves.

# %%
from ecglib.data.simulator import textbook_beat
from ecglib.papers.abdou.qrs_parameters import delineate

made_up = {f"set to {ms}": textbook_beat(ms / 1000, fs) for ms in (70, 100, 130, 160)}
measured = {title: (beat, delineate(beat, fs, np.array([0.5]))) for title, beat in made_up.items()}
show(
    rhythm_plots.delineated(measured, fs),
    "Simulated beats of known width in ms, and the width that was measured.",
    alt="Four beats of growing width, each shaded from the start of its Q wave to the end of its S wave",
)

# %% [markdown]
# Real records have no true widths, but they have a yardstick. A normal complex lasts less than
# about 110 ms. When one of the ventricles' conducting bundles is blocked, it lasts 120 ms or more,
# and `mitdb` marks such beats `L` or `R`.

# %%
widths = []
for record, ecg in ecgs.items():
    beats, lead = annotations[record], ecg.signal_mv[: round(120 * fs), 0]
    kinds = np.where(np.isin(beats.symbols, ["L", "R"]), "block", beats.symbols)
    for name in ("butterworth", "both"):
        cleaned = steps[name](lead)
        for kind in ("N", "block"):
            if len(time_s := beats.time_s[(kinds == kind) & (beats.time_s < 119)]) >= 20:
                width_ms = 1000 * np.median(delineate(cleaned, fs, time_s).width_s)
                widths.append((ecg.person, name, kind, width_ms))
widths = pd.DataFrame(widths, columns=["person", "step", "kind", "ms"])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.keep("widths", widths.round(1).to_dict("list"))
kept = pd.DataFrame(reference.details["widths"])
groups = kept["kind"].map({"N": "normal", "block": "blocked"}) + kept["step"].map(
    {"butterworth": ",\nButterworth", "both": ",\nboth steps"}
)
order = [
    f"{kind},\n{step}" for step in ("Butterworth", "both steps") for kind in ("normal", "blocked")
]
medians = kept["ms"].groupby([kept["step"], kept["kind"]]).median()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
show(
    score_plots.by_group({"QRS width (ms)": kept["ms"]}, groups, order, threshold=100),
    "Each record's median width over two minutes of its first lead. The dotted line is the paper's limit.",
    alt="After the filter alone, most normal records lie below the limit and most blocked ones above; after both steps, nearly all lie above",
    recorded=True,
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    "After the filter alone, the median record has normal complexes of "
    f"{medians['butterworth', 'N']:.0f} ms, and blocked ones of "
    f"{medians['butterworth', 'block']:.0f} ms. A few blocked records come out far too narrow: "
    "our rule stops at a level stretch, and misses the slow wave after it. With the first "
    "mode removed, the sharp part of each complex is gone, and normal ones measure "
    f"{medians['both', 'N']:.0f} ms. That is beyond the paper's limit for a wide complex."
)

# %% [markdown]
# ### Seven parameters
#
# The paper describes a stretch of ECG by whether its complexes point down (their *negative form*),
# their least and greatest width, their least and greatest amplitude, the heart rate, and its
# regularity. It gives no formula for the last; we take the standard deviation of the intervals, as
# a percentage of their mean.
#
# It uses lead V5, which only five records have. For the others we take MLII, whose complexes also
# point up.
#
# ### A network without training
#
# Each neuron fires if a weighted sum of its inputs reaches a threshold.
# The paper gives the number of neurons, sixteen, and eight thresholds, which make the first layer.
# Its wiring is in a figure that our copy lacks, so **the rest of the wiring is ours**. Here is a
# first one, written from the usual definitions of the rhythms. [A later
# section](#the-most-charitable-reading) looks for the one that suits the method best. Since most
# records in the paper's Table 1 have a faulty sinus node, that class takes any other oddity. Our
# neuron
# *unusual* fires if the rate is slow or any limit of shape is broken: its sum is −3 when all is
# well, and each fault adds 1. *Restless* means irregular and not slow.

# %%
from ecglib.papers.abdou.qrs_parameters import PARAMETERS, seven_parameters
from ecglib.papers.abdou.threshold_network import CLASSES, classify, classify_rate, fire
from ecglib.papers.abdou.whole_method import assess_clean, paper_lead
from ecglib.signal.qrs import detect_beats

cleaned = denoise(paper_lead(ecgs["210"])[: round(30 * fs)], fs)
values = seven_parameters(delineate(cleaned, fs, detect_beats(cleaned, fs)))
known, fired = pd.Series(values, index=PARAMETERS), fire(values).iloc[0]

# %%
show(
    rhythm_plots.network(known, fired),
    f"The network on 30 s of record 210. Filled neurons fire, and dashed lines are weights of −1. The answer is {CLASSES[fired['output']]}.",
    alt="Seven parameters feed eight threshold neurons, then two, then five class neurons and one output",
)

# %% [markdown]
# ### The forecast
#
# If a recording is normal, the paper goes on to forecast. It fits a power law to the heart rates
# $y$ of the minutes $x = 1, \dots, 10$,
#
# $$y = b_1 + b_2\, x^{b_3},$$
#
# reads off minute 11, and classifies that rate. It compares this with a straight line.
#
# The fit is a search that starts from $b = (1, 1, 1)$, and it does not always end. **If it has not
# converged after 800 evaluations, we use the straight line**, and count the case.

# %% [markdown]
# ## The paper's protocol
#
# `assess_clean` runs the chain on a cleaned lead, with our first wiring. The paper gives each
# recording one class. The greatest width in half an hour would be abnormal in anyone, so we
# classify
# each 30 s, and take the commonest class. We also run the chain without removing the first mode.

# %%
from joblib import Parallel, delayed

from ecglib.papers.abdou import forecast

leads = [paper_lead(ecg) for ecg in ecgs.values()]
filtered = [steps["butterworth"](lead) for lead in leads]
with Parallel(-1) as parallel:
    denoised = parallel(delayed(denoise)(lead, fs) for lead in leads)
    assessed = parallel(delayed(assess_clean)(lead, fs) for lead in denoised)
    no_emd = parallel(delayed(assess_clean)(lead, fs) for lead in filtered)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
printed = {str(record): label for label, listed in paper["table_1"].items() for record in listed}
by_record = {}
for record, ours, plain in zip(MITDB, assessed, no_emd, strict=True):
    beats = annotations[record]
    by_record[record] = {
        "Table 1": printed.get(record, "–"),
        "first wiring": ours.label,
        "… without EMD": plain.label,
        "annotated rhythms, longest first": ", ".join(
            pd.Series(beats.rhythm_at(np.arange(0, duration_s, 0.1))).value_counts().index
        ),
        "outlook": ours.outlook,
        "outlook, without EMD": plain.outlook,
    }
run.keep("records", by_record)
by_record = pd.DataFrame.from_dict(reference.details["records"], orient="index")
show_table(
    by_record.iloc[:, :4],
    "Recorded reference run. The class of each record. The paper's Table 1 also lists a record 204, which mitdb does not have.",
    folded=True,
)
say(
    "Our first wiring gives the paper's class to "
    f"{np.sum(by_record['first wiring'] == by_record['Table 1'])} of the "
    f"{np.sum(by_record['Table 1'] != '–')} records that both list, all of them in the class "
    "that takes any oddity. That says more about our wiring than about the paper. But part of "
    "Table 1 can be checked without any wiring, since a tachycardia is a fast rhythm."
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
tachycardias = [str(record) for label in ("SVT", "VT") for record in paper["table_1"][label]]
edges_s = 30 * np.arange(duration_s // 30 + 1)
for record in tachycardias:
    bpm = forecast.rate_between(annotations[record].time_s, edges_s[:-1], edges_s[1:])
    run.record(f"table_1.{record}.fastest_bpm", bpm.max())

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.table(
    {f"record {r}: {printed[r]} in Table 1": f"table_1.{r}.fastest_bpm" for r in tachycardias},
    "The highest rate in any 30 s, from the annotated beats, in beats a minute.",
    ".0f",
)
slower = [r for r in tachycardias if reference[f"table_1.{r}.fastest_bpm"].value < 110]
say(
    f"Records {', '.join(slower)} stay far below the paper's limit of 110. **They have no "
    "sustained fast rate, so we cannot explain their classes in Table 1.** The paper may have "
    "taken the rate from single intervals, or its detector may have counted other waves as beats; "
    "both are guesses. The table also gives AF to two records that were annotated as normal sinus "
    "rhythm throughout."
)

# %% [markdown]
# ### What fifteen cases can show
#
# The paper scores its detector of abnormality on 15 recordings, and prints the four counts. We
# recompute its indices from them. Each is a share of a few cases, so we give it an exact *binomial*
# 95% interval: all the true rates under which such a count would not be surprising.

# %%
from scipy.stats import binomtest

tp, fn, fp, tn = paper["counts"].values()
shares = {
    "sensitivity": (tp, tp + fn),
    "specificity": (tn, tn + fp),
    "predictive_value": (tp, tp + fp),
    "accuracy": (tp + tn, 15),
    "always 'abnormal'": (tp + fn, 15),
    "forecast, power law": (paper["forecasts"]["power_law"], 15),
    "forecast, straight line": (paper["forecasts"]["linear"], 15),
}
intervals = {name: binomtest(*count).proportion_ci() for name, count in shares.items()}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
table = pd.DataFrame(
    [
        (
            f"{right} of {total}",
            f"{right / total:.3f}",
            "{:.2f} to {:.2f}".format(*intervals[name]),
            paper["printed"].get(name, "–"),
        )
        for name, (right, total) in shares.items()
    ],
    index=[name.replace("_", " ") for name in shares],
    columns=["count", "share", "95% interval", "printed under this name"],
)
show_table(table, "The paper's results, recomputed from its own counts.")
better, worse = paper["forecasts"]["power_law"], paper["forecasts"]["linear"]
# If the line alone is right on some recordings, the power law alone is right on one more.
chance = min(
    binomtest(line_alone, 2 * line_alone + better - worse).pvalue
    for line_alone in range(15 - better + 1)
)
say(
    "The paper seems to take *normal* as the positive class, so that its specificity is our "
    "sensitivity. Its other two indices then appear to have changed places. It sets its specificity against "
    f"{', '.join(f'{value:.3f}' for value in paper['earlier'].values())} from three earlier studies, all of which lie well inside its interval.\n\n"
    f"**Can {better} of 15 be told from {worse} of 15?** No. Both forecasts saw the same "
    "recordings, so the right test is McNemar's, which looks only at those on which they differ. "
    "The paper does not say how their mistakes overlap, so we try every way that fits its counts. "
    f"The smallest p is {chance:.2f}: chance always splits them at least so unevenly. "
    "[The second lesson](../lessons/18_rhythm_emd_test.ipynb) builds the test. "
    "Nor can the detector be told from answering 'abnormal' every time. "
    "This does not show that the method is poor, only that 15 cases cannot say."
)

# %% [markdown]
# ## A fair test<span data-jupyter-id="a-fair-test"></span>
#
# Nothing in the method is trained, so every person is new to it. What it needs is more cases. We
# score every window of all 48 records against the annotations. A window with too few beats to
# classify counts as abnormal.
#
# The measure is **balanced accuracy**: the mean of the sensitivity and the specificity. Any answer
# that ignores the ECG scores 0.5, however many of the windows are abnormal.
#
# ### Our first wiring fails

# %%
from ecglib import Tally, person_folds, tally

abnormal = rhythms != "N"
plain = pd.concat([result.parameters for result in no_emd]).fillna(0)
shapeless = plain.assign(**dict(zip(PARAMETERS[:5], [-1, 0.08, 0.08, 1, 1], strict=True)))
said = {
    "first_wiring": np.concatenate([result.window_classes for result in assessed]) != "normal",
    "rules_no_emd": np.concatenate([result.window_classes for result in no_emd]) != "normal",
    "rules_timing_only": classify(shapeless) != "normal",  # the limits on shape always pass
    "always_abnormal": np.full(len(rhythms), True),
    "always_normal": np.full(len(rhythms), False),
}


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def record_detector(name, counted):
    for score in ("sensitivity", "specificity", "predictive_value"):
        run.record(f"{name}.{score}", counted.score(score, True))
    run.record(f"{name}.accuracy", counted.accuracy())
    run.record(f"{name}.balanced_accuracy", counted.score("sensitivity"))
    run.keep(name, counted.to_json())


# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, labels in said.items():
    record_detector(name, tally(abnormal, labels, people, [False, True]))
indices = {
    name.replace("_", " "): name for name in ("balanced_accuracy", "sensitivity", "specificity")
}
run.grid(
    {
        "our first wiring": "first_wiring",
        "… without EMD": "rules_no_emd",
        "… and on timing only": "rules_timing_only",
        "always 'abnormal'": "always_abnormal",
        "always 'normal'": "always_normal",
    },
    indices,
    "Detectors of abnormal windows. The paper's row is from its own counts, on its 15 recordings.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
faults = {}
for title, results in (("with EMD", assessed), ("without EMD", no_emd)):
    rows = pd.concat([result.parameters for result in results])[~abnormal].dropna()
    firing = fire(rows).iloc[:, :8].mean()
    faults[title] = {
        n.removeprefix("not "): 1 - v if n.startswith("not ") else v for n, v in firing.items()
    }
run.keep("faults", faults)
faults = pd.DataFrame(reference.details["faults"])
show_table(
    faults.T.map("{:.0%}".format),
    "Recorded reference run. How often each limit is broken in windows of normal sinus rhythm.",
)

# %% [markdown]
# Our first wiring calls every window abnormal, and **the causes are ours**. Once the first mode is
# gone, our delineator finds a wide complex in every window, and our neuron *unusual* needs only one
# broken limit. The paper's own method passed two of its six normal recordings, so it cannot have
# worked this way. This result does not count against it.
#
# ### The most charitable reading<span data-jupyter-id="the-most-charitable-reading"></span>
#
# So we look for the reading of the text that does best. Every reading keeps the paper's seven
# parameters and eight thresholds, and finds the beats after the paper's cleaning.
#
# | What the paper leaves open | What we try |
# |---|---|
# | where a complex ends | where its slope falls below 0.1, 0.2 or 0.3 of the steepest |
# | whether its delineator suffers from the EMD | measuring shapes after the first mode is removed, or before |
# | the least and the greatest | of all the beats, or passing over a tenth at each end |
# | regularity | the intervals' standard deviation, their mean step, or their median step |
# | the wiring | abnormal if slow, fast or irregular; and also if one, two or three of any chosen limits on shape are broken |
#
# Choosing among so many is a kind of training. So each fold chooses on its training people, and is
# scored on the others, as our own model will be.

# %%
from ecglib.papers.abdou.readings import all_readings, broken_limits, most_charitable

limits = Parallel(-1)(
    delayed(broken_limits)(*both, fs) for both in zip(denoised, filtered, strict=True)
)
readings = all_readings(limits)

# %%
is_af = rhythms == "AFIB"
splits = person_folds(is_af, people, folds, seed)
by_rules, chosen = most_charitable(readings, abnormal, splits)
rules = tally(abnormal, by_rules, people, [False, True])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
record_detector("rules", rules)
everyone = np.arange(len(abnormal))
with_hindsight, ((measuring, wiring),) = most_charitable(readings, abnormal, [(everyone, everyone)])
at_best = tally(abnormal, with_hindsight, people, [False, True])
record_detector("rules_hindsight", at_best)
run.record("rules.readings", len(readings))
run.keep("reading", measuring._asdict() | wiring._asdict())
run.keep("chosen", [m._asdict() | w._asdict() for m, w in chosen])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.table(
    {title: f"rules.{name}" for title, name in indices.items()}
    | {"balanced accuracy, choosing on the test people": "rules_hindsight.balanced_accuracy"},
    "The most charitable reading. The paper's column is from its counts. The last row flatters the rules: no reading does better on these windows.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
kind = reference.details["reading"]
in_folds, hindsight = (Tally.from_json(reference.details[n]) for n in ("rules", "rules_hindsight"))
lost = pd.Series((hindsight.counts - in_folds.counts)[:, 1, 1], in_folds.people)
lost = lost.clip(0).sort_values(ascending=False)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    "**Read charitably, the rules beat chance, by about as much as the paper's counts suggest.** "
    f"Their recorded balanced accuracy is {reference['rules.balanced_accuracy']:.3f}, where those "
    f"counts give {paper['metrics']['rules.balanced_accuracy']['value']:.3f}. The cases differ, so "
    "this does not repeat the paper's test. Timing alone, with no choosing at all, scores "
    f"{reference['rules_timing_only.balanced_accuracy'].value:.3f}.\n\n"
    f"The best of the {reference['rules.readings'].value:,.0f} readings measures shapes on the "
    f"{kind['shapes_from']} signal, as the paper does. It takes the {kind['irregularity']} for "
    f"regularity, and needs {kind['votes']} of these limits to be broken: "
    f"{', '.join(kind['shapes'])}. It scores "
    f"{reference['rules_hindsight.balanced_accuracy'].value:.3f}, which is too high, since it was "
    "picked on these people. But the figure from the folds may be too low, because the choice "
    f"hangs on a few of them. Left out of it, {' and '.join(lost.index[:2])} lose "
    f"{lost.iloc[:2].sum()} abnormal windows that the best reading finds; everyone else together "
    f"loses {lost.iloc[2:].sum()}."
)

# %% [markdown]
# ### The six classes, read charitably
#
# So far the reading says only whether a window is abnormal. To name the rhythm, we give each window
# that it flags the class of our first wiring, from the limits as that reading measures them.
#
# Another wiring might name them better. Whatever follows the first layer sees only which of the
# eight limits are broken. So the best wiring of all is a **table**, which gives each such pattern the
# class in which it is commonest. Each fold fills a table from its training people, for each way of
# measuring, and keeps the best. Filling it from the very windows that we score gives a **ceiling**,
# which no wiring of these neurons can pass.


# %%
def named(broken):
    fast, restless = broken["fast"], broken["irregular"] & ~broken["slow"]
    rules = [fast & broken["wide"], fast & restless, fast, restless]
    return np.select(rules, ["VT", "flutter", "SVT", "AF"], "sinus node")


broken_by = {way: pd.concat([each[way] for each in limits]) for way in limits[0]}
six = np.full(len(rhythms), "normal", dtype=object)
for (_, test), (way, _) in zip(splits, chosen, strict=True):
    flagged = test[by_rules[test]]
    six[flagged] = named(broken_by[way].iloc[flagged])

# %%
true_class = np.array([RHYTHMS[code][1] or "none" for code in rhythms])
of_class = true_class[:, np.newaxis] == np.array(CLASSES)
patterns = [broken.to_numpy() @ 2 ** np.arange(8) for broken in broken_by.values()]


def best_table(train):
    """Every window's class, by the table with the best mean sensitivity on these windows."""
    shares = np.zeros((len(patterns), 256, len(CLASSES)))  # of each class, in each pattern
    for way, pattern in enumerate(patterns):
        np.add.at(shares[way], pattern[train], of_class[train] / of_class[train].sum(0).clip(1))
    way = shares.max(axis=2).sum(axis=1).argmax()
    return np.array(CLASSES)[shares[way].argmax(axis=1)[patterns[way]]]


# %%
by_table, ceiling = six.copy(), best_table(np.arange(len(six)))
for train, test in splits:
    by_table[test] = best_table(train)[test]

# %% jupyter={"source_hidden": true} tags=["remove-input"]
first_six = np.concatenate([result.window_classes for result in assessed])
first_six = np.where(np.isin(first_six, CLASSES), first_six, "sinus node")  # too few beats: slow
sixes = {"first_wiring": first_six, "charitable": six, "table": by_table, "ceiling": ceiling}
has_class = of_class.any(axis=1)
keys = {label: label.lower().replace(" ", "_") for label in CLASSES}
for name, labels in sixes.items():
    counted = tally(
        true_class[has_class], labels[has_class].astype(str), people[has_class], CLASSES
    )
    run.keep(f"six_classes.{name}", counted.to_json())
    run.record(f"six_classes.{name}.balanced_accuracy", counted.score("sensitivity"))
    for label in (label for label in CLASSES if label in true_class):
        run.record(f"six_classes.{name}.{keys[label]}", counted.score("sensitivity", label))
commonest = pd.Series(six).groupby(records).agg(lambda labels: labels.mode()[0])
run.keep("six_classes.records", commonest.to_dict())
run.grid(
    {
        "our first wiring": "six_classes.first_wiring",
        "the charitable reading": "six_classes.charitable",
        "a table from other people": "six_classes.table",
        "the ceiling": "six_classes.ceiling",
    },
    keys | {"mean": "balanced_accuracy"},
    "The share of each class's windows that get that class. One answer for all has a mean of 1/6.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
by_record.insert(1, "charitable reading", pd.Series(reference.details["six_classes.records"]))
listed = by_record[by_record["Table 1"] != "–"]
six_means = {n: reference[f"six_classes.{n}.balanced_accuracy"] for n in sixes}
say(
    "**No wiring that we could choose fairly tells the six classes apart.** The charitable reading "
    f"has a recorded mean of {six_means['charitable']:.2f}, which comes from normal rhythm and AF "
    f"alone. A table from other people has {six_means['table']:.2f}. The ceiling is "
    f"{six_means['ceiling'].value:.2f}, but it has seen the answers, and these records are a poor "
    "test: only one person has the sinus-node class, and one has VT, so no fold can learn those.\n\n"
    f"The charitable reading gives {np.sum(listed['charitable reading'] == listed['Table 1'])} of the "
    f"{len(listed)} records in Table 1 the paper's class, and calls "
    f"{np.sum(listed['charitable reading'] == 'normal')} of them normal. The paper itself scores only "
    "whether a recording is abnormal."
)

# %% [markdown]
# ### Why not plain accuracy?
#
# Accuracy is a mean of the sensitivity and the specificity, weighted by how common each kind of
# case
# is. So the same detector has another accuracy wherever the **prevalence** is another.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
home, theirs = reference["always_abnormal.accuracy"].value, (tp + fn) / 15
rates = {
    title: (reference[f"{name}.sensitivity"].value, reference[f"{name}.specificity"].value)
    for title, name in (
        ("the most charitable reading", "rules"),
        ("always 'abnormal'", "always_abnormal"),
        ("always 'normal'", "always_normal"),
    )
} | {"the paper's own counts": (tp / (tp + fn), tn / (tn + fp))}
show(
    rhythm_plots.by_prevalence(rates, {"our windows": home, "the paper's 15": theirs}),
    "The accuracy of four detectors, none of which changes from left to right.",
    alt="The charitable reading's line is nearly level. The lines of the two constant answers cross, and that of the paper's counts rises steeply",
    recorded=True,
)
sensitivity, specificity = rates["the paper's own counts"]
say(
    f"Of the paper's recordings {theirs:.0%} were abnormal, and of our windows {home:.0%}. Among "
    "our windows, a detector with the paper's own sensitivity and specificity would have an "
    f"accuracy of {home * sensitivity + (1 - home) * specificity:.2f}, in place of "
    f"{(tp + tn) / 15:.2f}. Its accuracy and ours must therefore not be compared."
)

# %% [markdown]
# ### The forecasts<span data-jupyter-id="the-forecasts"></span>
#
# Now the forecasts, at every minute that has ten before it. They start from detected beats, and are
# scored against the rate of the annotated ones. Any forecast must first beat **persistence**: "the
# same as the last minute".

# %%
found = {record: detect_beats(ecg.signal_mv[:, 0], fs) for record, ecg in ecgs.items()}
past = np.concatenate([forecast.histories(time_s, duration_s)[:-1] for time_s in found.values()])
came = np.concatenate(
    [forecast.minute_rates(b.time_s, duration_s)[10:] for b in annotations.values()]
)
whose = np.repeat([ecg.person for ecg in ecgs.values()], len(past) // 48)

# %%
power_law, converged = np.array([forecast.power_law_forecast(row[:10]) for row in past]).T
forecasts = {
    "power_law": power_law,
    "linear": np.array([forecast.linear_forecast(row[:10]) for row in past]),
    "persistence": past[:, 9],
}


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def record_forecast(name, rates):
    run.record(f"forecast.{name}.mae_bpm", mean(np.abs(rates - came), whose))
    run.record(
        f"forecast.{name}.class_accuracy", mean(classify_rate(rates) == classify_rate(came), whose)
    )


for name, rates in forecasts.items():
    record_forecast(name, rates)
right = {name: classify_rate(rates) == classify_rate(came) for name, rates in forecasts.items()}
run.record("forecast.lead.class_accuracy", mean(1.0 * right["power_law"] - right["linear"], whose))
odd_rate = classify_rate(came) != "normal"
run.record("forecast.always_abnormal.class_accuracy", mean(odd_rate, whose))
run.record("forecast.always_normal.class_accuracy", mean(~odd_rate, whose))
run.record("forecast.count", len(came))
run.record("forecast.power_law.not_converged", np.sum(converged == 0))
methods = {"power law": "power_law", "straight line": "linear", "persistence": "persistence"}
run.table(
    {title: f"forecast.{name}.mae_bpm" for title, name in methods.items()},
    "Mean absolute error of the forecast, in beats a minute.",
    ".2f",
)
constant = {"always 'abnormal'": "always_abnormal", "always 'normal'": "always_normal"}
run.table(
    {title: f"forecast.{name}.class_accuracy" for title, name in (methods | constant).items()}
    | {"power law less straight line": "forecast.lead.class_accuracy"},
    "How often the forecast rate is in the same class as the true one: below 50, from 110, or between.",
)
say(
    f"**Neither curve beats doing nothing.** Over {reference['forecast.count'].value:,.0f} "
    "recorded forecasts, persistence is off by "
    f"{reference['forecast.persistence.mae_bpm'].value:.2f} beats a minute, the line by "
    f"{reference['forecast.linear.mae_bpm'].value:.2f}, and the power law by "
    f"{reference['forecast.power_law.mae_bpm'].value:.2f}. The power law failed to converge "
    f"{reference['forecast.power_law.not_converged'].value:,.0f} times. Scored by class, all "
    "three look good, but so does always answering 'normal': few minutes have a rate below 50 "
    "or above 110."
)

# %% [markdown]
# That test is harder than the paper's, which forecasts only for a recording that it has found
# normal.
# So we score the records whose every window is annotated as normal by themselves.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
calm = np.repeat(~abnormal.reshape(48, -1).any(axis=1), len(came) // 48)
errors = {name: np.abs(rates - came)[calm] for name, rates in forecasts.items()}
rows = {}
for title, name in methods.items():
    run.record(f"forecast.normal.{name}.mae_bpm", mean(errors[name], whose[calm]))
    rows[f"{title}: error"] = f"forecast.normal.{name}.mae_bpm"
    if name != "persistence":
        loss = errors[name] - errors["persistence"]
        run.record(f"forecast.normal.{name}.loss_bpm", mean(loss, whose[calm]))
        rows[f"{title}: more than persistence"] = f"forecast.normal.{name}.loss_bpm"
run.table(rows, "Forecasts for normal records, in beats a minute.", ".2f")
say(
    "On these the gaps are far smaller. The power law's recorded error is "
    f"{reference['forecast.normal.power_law.loss_bpm']:.2f} above that of persistence, and the "
    "straight line cannot be told from persistence."
)

# %% [markdown]
# ## Doing better
#
# ### A beat detector<span data-jupyter-id="a-beat-detector"></span>
#
# Everything above rests on finding the beats. We start from
# [sleepecg](../manual/references.md#methods),
# whose detector follows Pan and Tompkins (1985). It filters the ECG to the band of the QRS complex,
# squares the slope, averages that over 150 ms, and takes the peaks above a threshold that follows
# the recent beats.
#
# It makes three kinds of mistake, and `detect_beats` has a remedy for each.
#
# | Mistake | Remedy |
# |---|---|
# | After a huge beat or a burst of noise, the threshold is too high for a while. | Even out the signal's size beforehand, and initialise the threshold on the first ten seconds. |
# | A tall P or T wave is taken for a beat. | Drop a peak that is close to a stronger one, if the rhythm is whole without it. |
# | A small or wide beat is missed. | Search each long interval again, with a lower threshold. |
#
# It also turns the signal upright, works at one rate whatever it is given, and skips gaps and flat
# stretches.

# %%
from sleepecg import detect_heartbeats

from ecglib.evaluation.detections import detection_counts

unaided = {record: detect_heartbeats(ecg.signal_mv[:, 0], fs) / fs for record, ecg in ecgs.items()}
lists = {"annotated": annotations["108"].time_s, "sleepecg": unaided["108"], "ours": found["108"]}
first_seconds = {title: time_s[time_s < 12] for title, time_s in lists.items()}
show(
    rhythm_plots.detections(ecgs["108"].signal_mv[: round(12 * fs), 0], fs, first_seconds),
    "The start of record 108, whose P waves are tall and sharp.",
    alt="Three rows of marks over an ECG with sharp P waves and downward complexes; sleepecg marks both",
)

# %% [markdown]
# A detection is right if an annotated beat lies within 150 ms, and each beat can be claimed once.
# Stretches of ventricular flutter have no beats to find, and are left out for both detectors. We
# tuned on DS1, and then scored the other records.

# %%
counts = {
    name: pd.DataFrame(
        [detection_counts(beats[record], annotations[record], duration_s) for record in MITDB],
        index=MITDB,
        columns=["matched", "annotated", "found"],
    )
    for name, beats in (("sleepecg", unaided), ("qrs", found))
}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
halves = {"": MITDB, "ds1.": DS1, "ds2.": DS2}
for name, table in counts.items():
    run.keep(name, dict(zip(MITDB, table.to_numpy(), strict=True)))
    for half, chosen in halves.items():
        part, owners = table.loc[list(chosen)], [ecgs[record].person for record in chosen]
        run.record(f"{name}.{half}sensitivity", ratio(part["matched"], part["annotated"], owners))
        run.record(f"{name}.{half}ppv", ratio(part["matched"], part["found"], owners))
for score, caption in (
    ("sensitivity", "Sensitivity: the share of annotated beats that were found."),
    ("ppv", "Precision: the share of detections that were beats."),
):
    rows = {
        f"{title}, {where}": f"{name}.{half}{score}"
        for name, title in (("sleepecg", "sleepecg"), ("qrs", "ours"))
        for half, where in zip(halves, ("all 48", "DS1", "DS2"), strict=True)
    }
    run.table(rows, f"{caption} First lead.", ".4f")
say(
    "Over all 48 records, the recorded detector finds "
    f"{reference['qrs.sensitivity'].value:.2%} of the beats, and "
    f"{reference['qrs.ppv'].value:.2%} of its detections are right. It makes about a third as "
    "many mistakes as sleepecg alone. On DS2 the two figures are "
    f"{reference['qrs.ds2.sensitivity'].value:.2%} and {reference['qrs.ds2.ppv'].value:.2%}."
)

# %% [markdown]
# ### A learned rhythm<span data-jupyter-id="a-learned-rhythm"></span>
#
# In our first wiring, AF means "irregular". But frequent premature (ectopic) beats, or *ectopy*,
# make a rhythm irregular too.
# Plotted each against the next, the intervals of ectopic beats make a *pattern*, and those of
# fibrillation make none.
# So `rhythm_features` asks how close each point lies to its nearest neighbour in that plot, and
# whether the intervals repeat every second, third or fourth beat. It asks again with the
# odd-looking beats left out. And it looks for a P wave, which fibrillation does not have: the
# median of the stretches before the beats keeps a P wave, and cancels quivering.
#
# A forest learns all the annotated rhythms from these, using detected beats, and is tested on
# people it has not seen, in the same folds as the rules.

# %%
from sklearn.ensemble import ExtraTreesClassifier

from ecglib.evaluation.folds import side_by_side
from ecglib.papers.abdou.our_af_features import rhythm_features

tables = [rhythm_features(ecg.signal_mv[:, 0], fs, found[record]) for record, ecg in ecgs.items()]
features = pd.concat(tables, ignore_index=True)
assert features.notna().all(axis=None)  # every window has enough beats

# %%
forest = ExtraTreesClassifier(trees, min_samples_leaf=3, max_leaf_nodes=100, random_state=seed)
inputs = {"intervals": features.filter(like="rr."), "best": features}
learned = side_by_side(
    {name: (forest, X.to_numpy(), rhythms, splits) for name, X in inputs.items()}
)

af_scores = {"variation": features["rr.variation"].to_numpy()}
af_scores |= {name: p.probabilities[:, p.classes == "AFIB"][:, 0] for name, p in learned.items()}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
ectopic = np.concatenate(
    [
        np.histogram(
            b.time_s[np.isin(b.symbols, list("AaJSVF"))], 30 * np.arange(duration_s // 30 + 1)
        )[0]
        for b in annotations.values()
    ]
)
hard = is_af | (ectopic >= 4)
for name, column in af_scores.items():
    run.record(f"{name}.af_auc", pooled_auc(is_af, column, people))
    run.record(f"{name}.af_auc_hard", pooled_auc(is_af[hard], column[hard], people[hard]))
kept = {name: column.round(4) for name, column in af_scores.items()}
run.keep(
    "windows",
    {
        "records": list(MITDB),
        "rhythm": rhythms,
        "hard": hard.astype(int),
        "said": learned["best"].labels,
    }
    | kept,
)
record_detector("best.af", tally(is_af, learned["best"].labels == "AFIB", people))
af_titles = {
    "variation": "irregularity alone",
    "intervals": "forest on intervals",
    "best": "forest on everything",
}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.table(
    {
        f"{title}{among}": f"{name}.af_auc{suffix}"
        for suffix, among in (("", ""), ("_hard", ", against ectopy"))
        for name, title in af_titles.items()
    },
    "AUC for AF in new people. 'Against ectopy' keeps only those other windows that have four ectopic beats or more.",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
kept = {name: np.array(column) for name, column in reference.details["windows"].items()}
show(
    rhythm_plots.rocs(
        kept["rhythm"] == "AFIB",
        {title: kept[name] for name, title in af_titles.items()},
        {
            "AF against all other windows": kept["hard"] >= 0,
            "AF against frequent ectopy": kept["hard"] == 1,
        },
    ),
    "What each threshold on the score would give. The AUC is the area under a curve.",
    alt="The full forest hugs the top left corner in both panels; irregularity alone falls to the diagonal against ectopy",
    recorded=True,
)
say(
    "**The forest finds AF in new people**, with a recorded AUC of "
    f"{reference['best.af_auc']:.3f}. Irregularity alone reaches "
    f"{reference['variation.af_auc'].value:.2f}, but against frequent ectopy it is no better "
    f"than chance, at {reference['variation.af_auc_hard'].value:.2f}. The pattern of the "
    f"intervals brings that to {reference['intervals.af_auc_hard'].value:.2f}, and the beats' "
    f"shapes and P waves to {reference['best.af_auc_hard'].value:.2f}. All the AF is from "
    f"{census.loc['AFIB', 'people']} people, so expect a lower AUC elsewhere."
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
scored = census.index[census["people"] >= 4]
owners = np.repeat(
    ["201" if record == "202" else record for record in MITDB], len(kept["said"]) // 48
)
by_rhythm = tally(kept["rhythm"], kept["said"], owners).table()
show_table(
    by_rhythm.loc[scored].rename(index=census["rhythm"]),
    "Recorded reference run. The forest's likeliest rhythm, for the rhythms that fill a window in four people or more.",
    folded=True,
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
few = census[census["people"] < 4]
say(
    "**Too few people to score:** "
    + ", ".join(f"{row.rhythm} ({row.people})" for row in few.itertuples())
    + ". With one person held out, two at most are left to learn such a rhythm from. Even above, only "
    "normal rhythm and AF are found reliably."
)

# %% [markdown]
# ### The forest beside the rules
#
# Now the paper's own question, on the same windows and folds: abnormal or not? The rules were
# chosen
# for balanced accuracy, so the forest gets the same aim. It calls a window abnormal if it finds
# that
# more likely than it is for a window of its training people. We also show its plain answer, the
# likeliest rhythm.

# %%
chance = 1 - learned["best"].probabilities[:, learned["best"].classes == "N"][:, 0]
by_forest = np.zeros(len(abnormal), dtype=bool)
for train, test in splits:
    by_forest[test] = chance[test] > abnormal[train].mean()
ours = tally(abnormal, by_forest, people, [False, True])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.scores import score_gain

record_detector("best", ours)
record_detector("likeliest", tally(abnormal, learned["best"].labels != "N", people))
run.record("best.balanced_accuracy_gain", score_gain(ours, rules, "sensitivity"))
run.record("best.balanced_accuracy_gain_hindsight", score_gain(ours, at_best, "sensitivity"))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.grid(
    {
        "the rules, read charitably": "rules",
        "… and chosen with hindsight": "rules_hindsight",
        "our forest": "best",
        "… by its likeliest rhythm": "likeliest",
        "always 'normal'": "always_normal",
    },
    indices,
    "Abnormal or not. The paper's row is from its counts, on other cases.",
)
say(
    f"Our forest's recorded balanced accuracy is {reference['best.balanced_accuracy']:.3f}. "
    "Resampling the same people for both puts its lead over the rules at "
    f"{reference['best.balanced_accuracy_gain']:.3f}. Over the reading that was chosen with "
    f"hindsight, its lead is {reference['best.balanced_accuracy_gain_hindsight']:.3f}.\n\n"
    "That second interval includes zero, so **we cannot show that the forest beats the rules at "
    "their best**. The contest also favours the forest in two ways. It gets more features, from "
    "beats that were found without EMD. And it alone can learn our definition of abnormal, under "
    "which a blocked bundle or frequent ectopic beats still count as normal sinus rhythm. The "
    "paper's limits on width and regularity are there to flag just such records.\n\n"
    "The forest still misses "
    f"{1 - reference['best.sensitivity'].value:.0%} of the abnormal windows, and flags "
    f"{1 - reference['best.specificity'].value:.0%} of the normal ones. Its likeliest rhythm has an "
    f"accuracy of {reference['likeliest.accuracy'].value:.2f}, which sounds better than it is: that "
    f"finds only {reference['likeliest.sensitivity'].value:.0%} of the abnormal windows. And unlike "
    "the rules, the forest cannot say why."
)

# %% [markdown]
# ### A better forecast
#
# Heart rate has no trend to extend. It wanders around a level, and tends to come back. So we start
# from the last minute, and correct it by how it differs from the median of the ten, from the minute
# before, and from its own last 30, 15 and 5 seconds. The five weights are learned from other
# people.
#
# A forecast should also say how sure it is. A variable rate needs a wider **prediction interval**
# than a steady one, so we make it a multiple of the person's own mean change from minute to minute.
# The multiple is the one that holds 90% of the training people's errors. Whether it does so for new
# people has to be measured.

# %%
from ecglib.papers.abdou.our_forecast import Forecaster

best, margin = np.zeros((2, len(came)))
for _, test in splits:
    new = np.isin(whose, people[test])
    model = Forecaster(coverage=0.9).fit(past[~new], came[~new])
    best[new], margin[new] = model.predict(past[new]), model.margin(past[new])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
record_forecast("best", best)
gain = np.abs(forecasts["persistence"] - came) - np.abs(best - came)
run.record("forecast.best.gain_bpm", mean(gain, whose))
run.record("forecast.best.coverage", mean(np.abs(best - came) <= margin, whose))
run.record("forecast.best.margin_bpm", mean(margin, whose))
columns = forecasts | {"best": best, "margin": margin, "came": came}
run.keep("forecasts", {name: column.round(3) for name, column in columns.items()})

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.table(
    {
        "persistence: error (beats a minute)": "forecast.persistence.mae_bpm",
        "ours: error": "forecast.best.mae_bpm",
        "ours: gain over persistence": "forecast.best.gain_bpm",
        "mean half-width of the interval": "forecast.best.margin_bpm",
        "coverage: share of true rates inside it": "forecast.best.coverage",
    },
    "Forecasts for new people.",
    ".2f",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
one = {
    name: np.reshape(column, (48, -1))[MITDB.index("106")]
    for name, column in reference.details["forecasts"].items()
}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
show(
    rhythm_plots.forecasts(one["came"], one["best"], one["margin"]),
    "Record 106, a minute ahead.",
    alt="Dots for the true rates lie mostly inside a band around the forecast",
    recorded=True,
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    "**It beats persistence, by a little:** the recorded gain is "
    f"{reference['forecast.best.gain_bpm']:.2f} beats a minute. Most of the next minute's "
    "change cannot be seen coming, so the interval is the more useful half of the forecast. "
    f"It promises 90%, and holds {reference['forecast.best.coverage']:.1%} for new people."
)

# %% [markdown]
# The forecast in [`ecgbook report`](../manual/report.md) learns from all these people, so its card
# needs others. We give the report's own code the annotated beats of `svdb`, as a list of intervals.

# %%
from ecglib.analyser import trials
from ecglib.data.cohorts import SVDB

model = Forecaster(coverage=0.9).fit(past, came)
shipped = {"weights": model.weights_, "multiple": model.multiple_}
if svdb:
    away = pd.concat([trials.forecasts(b, shipped) for b in run.source.beats("svdb", SVDB)])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
if svdb:
    error, owner = away["error_bpm"], away["person"]
    run.record("forecast.shipped.mae_bpm", mean(error, owner))
    run.record("forecast.shipped.coverage", mean(error <= away["margin_bpm"], owner))
    run.record("forecast.shipped.worst_mae_bpm", error.groupby(owner).mean().max())
run.table(
    {
        "error (beats a minute)": "forecast.shipped.mae_bpm",
        "… in the hardest person": "forecast.shipped.worst_mae_bpm",
        "share of true rates inside the interval": "forecast.shipped.coverage",
    },
    "The forecast that ships, on svdb.",
    ".2f",
)

# %% [markdown]
# ## What is still not run
#
# | In the paper | It would take |
# |---|---|
# | Its test of the detector, and Figure 4's forecasts | the names of its 15 recordings, and which of them it took for abnormal |
# | Its own network and delineator, behind Table 1 | the wiring in its Figure 3 and the method of its reference 4, neither of which we have |
# | Lead V5 in every record | another database, since only five records of `mitdb` have that lead |
# | The three earlier detectors of its section 6.1 | a rebuild of each from its own paper; we only quote their figures |

# %% [markdown]
# ## How often the tests were seen
#
# Every score here is on the same 47 people, and `quick` runs and the lessons score their records
# again.
# Nothing here is chosen by those.
#
# <details class="evidence"><summary>Table: what each part was designed with, and how often it was scored</summary>
#
# | Part | Designed with | Scored |
# |---|---|---|
# | Our first wiring | the usual definitions, before any score | once |
# | The list of readings | the first wiring's failure on all 48 records in view, which favours the rules | once, with the choice made inside the folds; it was not changed afterwards |
# | The six classes | the first wiring's names; the table from other people was added with their score in view, which favours the rules | once each |
# | The beat detector | about a dozen settings on DS1 | on the other records three times: as first designed, after correcting a fault seen in record 108 of DS1, and with faster filters |
# | The paper's forecasts | nothing to design | on all records; the normal ones were then also scored apart, as the paper's method asks |
# | The forest and its features | no score; no others were tried | once |
# | The forest's rule for "abnormal" | the low sensitivity of its likeliest rhythm in view, which favours us | once; no other threshold was tried |
# | Our forecast | no score; no other was tried | once, and once on `svdb` |
#
# </details>
#
# "Once" counts designs, not runs: the reference run repeats a design that has not changed.

# %% [markdown]
# ## Assumptions and departures<span data-jupyter-id="assumptions-and-departures"></span>
#
# The paper is short, and leaves more open than the others in this book. Another reading could score
# differently, and above all another wiring.
#
# <details class="evidence"><summary>Table: each point on which we had to choose, or depart from the paper</summary>
#
# | Point | The paper | This chapter |
# |---|---|---|
# | Records | 15 are scored, not named; Table 1 lists 30 | all 48 |
# | Truth | not described | `mitdb`'s rhythm annotations, by 30-s window |
# | Lead | V5 | V5 in records 100, 102, 104, 114 and 123; otherwise MLII. Our own models use the first lead |
# | When sifting stops | not given | `emd`'s default rule, on blocks of 32,768 samples. A block with too few peaks, or that takes over 100 sifts, has no mode removed |
# | The filter | sixth-order Butterworth band-pass | 0.5 to 40 Hz, run forwards and backwards |
# | Detection and delineation | in its reference 4, which we did not have | `detect_beats`, and the rule of the slope with three limits |
# | Negative form, threshold 0 | not defined | the median complex reaches further down than up |
# | Widths, 0.06 and 0.10 | no unit | seconds |
# | Amplitudes, 0.5 and 2.5 | no unit | mV, from the lowest point of a complex to its highest |
# | Rate, 50 and 110 | eight thresholds for seven parameters | both bound the rate, in beats a minute |
# | Regularity, 10 | "R-R regularity rate" | the intervals' standard deviation, mean step or median step, in percent of their mean |
# | Stretch that is measured | not given | 30 s; a recording gets its commonest class |
# | Wiring | in a figure that we lack | our first has 8 + 2 + 5 neurons with a step, and one that sums; fast, narrow and irregular counts as flutter. The charitable reading is chosen by whether a window is abnormal, which is all that the paper scores |
# | The power law's fit | from (1, 1, 1) | SciPy's Levenberg-Marquardt search; the straight line if it does not converge |
# | A forecast is right when | not defined | its class is that of the true rate |
# | Which recordings are forecast | those found normal | so in `assess`; the fair test forecasts all, and scores the records annotated as normal apart |
#
# </details>

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.models.forest import to_nodes

run.finish(
    model={
        "people": np.unique(people),
        "rhythm": to_nodes(forest.fit(features.to_numpy(), rhythms), features.columns)
        | {"scored_as": "best.af_auc"},
        "forecast": shipped | {"scored_as": "forecast.shipped.mae_bpm"},
    }
)
