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
# # Reading an ECG
#
# Every heartbeat begins with a wave of electricity, strong enough to measure on the skin. An
# **electrocardiogram** (ECG) is that voltage, drawn against time. This chapter teaches enough about
# it to follow every paper in the book. It assumes Python and NumPy, and no medicine.
#
# **You will learn to**
#
# - name the waves of a heartbeat, and say what the heart is doing during each;
# - explain what a lead and a sampling rate are;
# - recognise three kinds of noise, and say which of them a filter can remove;
# - read beat annotations, and turn them into RR intervals.
#
# **Time:** about 40 minutes to read and try. The code runs in under a minute.
#
# Every chapter opens with the same two cells: its settings, and `run`, which fetches its data. You
# will also see `run.record`, which notes a number so that the book's tests can check it later.

# %% tags=["parameters"]
profile = "quick"
data = "auto"  # "real", "simulated", or "auto": real if it can be reached
seed = 0

# %%
import numpy as np

from ecglib.notebook import check_answer, explore, say, show, start
from ecglib.plots import ecg as ecg_plots
from ecglib.plots import rr_intervals as rr_plots

run = start("reading_an_ecg", profile, data)

# %% [markdown]
# ## A first recording
#
# Our recordings come from [PhysioNet](../manual/references.md#data), a public archive. Its best-known
# collection is the MIT-BIH Arrhythmia Database, `mitdb`: half-hour recordings made in Boston, in
# which cardiologists labelled every beat. We load ten minutes of record 103.

# %%
ecg = run.source.ecg("mitdb", "103", seconds=600)
ecg.person, ecg.signal_mv.shape, ecg.fs, ecg.leads

# %% [markdown]
# The signal is an array with a row for each moment and a column for each of two *leads*, which we
# come to below. It is in millivolts (mV), and `fs` is the number of rows a second. Notice that the
# recording knows whose it is. The [next chapter](02_testing_on_new_people.ipynb) shows why that
# matters.

# %%
lead = ecg.signal_mv[:, 0]
show(
    ecg_plots.traces({ecg.leads[0]: lead}, ecg.fs, start_s=60),
    "Six seconds of record 103. Each tall spike is a heartbeat.",
    alt="An ECG trace with evenly spaced, tall, narrow spikes",
)

# %% [markdown]
# ## The waves of one beat
#
# The heart has two small upper chambers, the **atria**, and two large lower ones, the
# **ventricles**, which do most of the pumping. A patch of cells in the right atrium, the **sinus
# node**, sets the pace. Each time it fires, an electrical wave spreads through the muscle and makes
# it contract.
#
# Averaging many beats, lined up at their spikes, cancels the noise and shows the stages clearly.
# `beats` holds the time and the label that cardiologists gave each beat of the whole half hour; `N`
# means normal.

# %%
from ecglib.signal.waveform import cut_beats

(beats,) = run.source.beats("mitdb", ["103"])
waves, symbols = cut_beats(ecg, beats)  # one row a beat
typical = waves[symbols == "N"].mean(axis=0)
show(
    ecg_plots.named_waves(typical, ecg.fs),
    "This person's average normal beat.",
    alt="One heartbeat: a small P bump, a sharp QRS spike and a broad T bump",
)

# %% [markdown]
# | Wave | What the heart is doing | Usual length |
# |---|---|---|
# | **P** | The wave crosses the atria, which contract. | under 120 ms |
# | flat stretch | The wave waits at the gate to the ventricles, while they fill. | |
# | **QRS complex** | Fast fibres spread it through the ventricles, which contract. | under 120 ms |
# | **T** | The ventricles recover for the next beat. | about 200 ms |
#
# The tip of the QRS complex, the **R peak**, is the sharpest point of a beat, so it serves as the
# beat's time. A steady series of such beats, led by the sinus node, is a **sinus rhythm**.
#
# ## Leads: one heart from several sides
#
# A voltage is a difference between two places. It is picked up by **electrodes**, pads on the skin,
# and each choice of places for them is a **lead**. A wave that travels towards a lead's positive
# electrode draws an upward line, and one that travels away draws a downward line. So the same beat
# looks different in each lead.

# %%
show(
    ecg_plots.traces(dict(zip(ecg.leads, ecg.signal_mv.T, strict=True)), ecg.fs, 60, 4),
    "The same four seconds in the record's two leads.",
    alt="Two ECG traces whose beats come at the same times but differ in shape and size",
)

# %% [markdown]
# MLII (modified limb lead II) looks along the heart's long axis, from the right shoulder towards
# the left hip. The leads V1 to V6 look at it from the front of the chest. A hospital ECG has twelve
# leads and lasts ten seconds. A **Holter** monitor, worn for a day, has two or three, and a watch
# has one.
#
# ## Sampling
#
# A computer keeps the voltage only at regular moments. Their number a second is the **sampling
# rate** $f_s$, in hertz (Hz). Samples can describe only those wiggles that are slower than $f_s/2$.
# The P and T waves are slow, but the QRS complex has much of its energy between 10 and 40 Hz, so it
# is the first to suffer.


# %%
def draw_sampling(keep_one_in=12):
    show(
        ecg_plots.sampled(typical, ecg.fs, keep_one_in),
        f"The average beat, keeping one sample in {keep_one_in}.",
        alt="A coarsely sampled beat follows the P and T waves but not the QRS spike",
    )


explore(draw_sampling, keep_one_in=(1, 20, 1))

# %% [markdown]
# The rate also limits how well a beat can be timed. Several of our databases were sampled at 128
# Hz, so their beat times come in steps of 1/128 s, or 7.8 ms.
#
# ## Noise
#
# People move and breathe. The Noise Stress Test Database, `nstdb`, holds recordings of three kinds
# of noise with no heartbeat in them:
#
# - **baseline wander**, a slow drift from breathing and movement;
# - **muscle noise**, a fast fuzz from other muscles at work;
# - **electrode motion**, jumps made by an electrode that shifts on the skin.
#
# We can add them to a clean ECG at any **signal-to-noise ratio** (SNR), in decibels:
#
# $$\text{SNR} = 10 \log_{10} \frac{\text{variance of the signal}}{\text{variance of the noise}}$$
#
# At 0 dB the noise is as strong as the signal. Each 6 dB more halves its height.

# %%
from ecglib.signal.waveform import add_noise, band_pass

kinds = {"baseline wander": "bw", "muscle noise": "ma", "electrode motion": "em"}
noises = {
    name: run.source.ecg("nstdb", record, seconds=600).signal_mv[:, 0]
    for name, record in kinds.items()
}


# %%
def draw_noise(snr_db=-3):
    noisy = {name: add_noise(lead, noise, snr_db) for name, noise in noises.items()}
    show(
        ecg_plots.traces(noisy, ecg.fs, start_s=60, seconds=10),
        f"The same ECG with each kind of noise, at an SNR of {snr_db} dB over ten minutes.",
        alt="Three noisy ECG traces: one drifts, one is fuzzy, one has large irregular swings",
    )


explore(draw_noise, snr_db=(-12, 24, 3))

# %% [markdown]
# A **band-pass filter** keeps a range of frequencies and weakens the rest. From 0.5 to 40 Hz is a
# common choice for monitoring. How much of each noise gets through it?

# %%
for name, noise in noises.items():
    left = band_pass(noise, ecg.fs, 0.5, 40).var() / noise.var()
    run.record(f"noise_left.{kinds[name]}", left)
    print(f"{name}: {left:.0%} of its variance is left")

# %%
cleaned = {name: band_pass(add_noise(lead, noise, -3), ecg.fs) for name, noise in noises.items()}
show(
    ecg_plots.traces(cleaned, ecg.fs, start_s=60, seconds=10),
    "The three noisy signals at −3 dB, after the filter.",
    alt="The drift is gone, the fuzz is weaker, and the swings from electrode motion remain",
)

# %% [markdown]
# A filter can remove only what lies at other frequencies than the heartbeat. Baseline wander is
# slower, and nearly vanishes. The muscle recording also holds slow drift, which goes, but the part
# of its fuzz that overlaps the QRS complex stays. Electrode motion shares the heartbeat's
# frequencies, so much of it stays, and it can pass for a beat.
#
# ## Annotations
#
# An **annotation** is a time and a one-letter symbol. These are the commonest:
#
# | Symbol | Meaning |
# |---|---|
# | `N` | a normal beat |
# | `A` | an early beat that starts elsewhere in the atria |
# | `V` | an early beat that starts in a ventricle |
# | `L`, `R` | a beat whose left or right bundle of fast fibres is blocked |
# | `~`, `+` | a change of signal quality or of rhythm: not beats, so our loader drops them |
#
# A beat that starts anywhere but the sinus node is **ectopic**. Most people have a few each day.
# The person in record 119 has a great many.

# %%
other = run.source.ecg("mitdb", "119", seconds=600)
(other_beats,) = run.source.beats("mitdb", ["119"])
ectopic_s = other_beats.time_s[other_beats.symbols == "V"]
show(
    ecg_plots.traces({"MLII": other.signal_mv[:, 0]}, other.fs, ectopic_s[5] - 3, 8, other_beats),
    "Record 119, with its annotations.",
    alt="An ECG in which beats marked V come early, are wide, and are followed by a pause",
)

# %% [markdown]
# A `V` beat comes early and has no P wave of its own: the bump before it is the previous beat's T
# wave. It is wide, because it creeps through the muscle instead of using the fast fibres, and a
# pause usually follows it.
#
# ## RR intervals
#
# The time from one R peak to the next is an **RR interval**. If the beats come at times $t_i$,
#
# $$RR_i = t_{i+1} - t_i, \qquad
# \text{beats a minute} = \frac{60\,000}{\text{mean } RR \text{ in ms}}.$$

# %%
rr_ms = 1000 * np.diff(beats.time_s)
assert np.allclose(rr_ms, beats.rr_ms)  # the library does the same

run.record("heart_rate_bpm", 60_000 / rr_ms.mean())
show(
    rr_plots.series({"record 103": rr_ms[:120], "record 119": other_beats.rr_ms[:120]}),
    "The first 120 intervals of each record.",
    alt="One series of intervals varies gently; the other jumps down and up at each ectopic beat",
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
say(
    f"Record 103 averages {run['heart_rate_bpm']:.0f} beats a minute, but it is no metronome. "
    "Nerves speed the sinus node up and slow it down with every breath. This is "
    "**heart-rate variability** (HRV), and a fair amount of it is a sign of health."
)

# %% [markdown]
# A **Poincaré plot** draws each interval against the next. A sinus rhythm makes one cloud along the
# diagonal, because neighbouring intervals are alike. Ectopic beats make islands: normal then short,
# short then long, long then normal, and long then short when every second beat is ectopic.

# %%
show(
    rr_plots.poincare({"record 103": rr_ms, "record 119": other_beats.rr_ms}),
    "Poincaré plots of both half-hour records.",
    alt="On the left one cloud on the diagonal; on the right a cloud with islands around it",
)

# %% [markdown]
# RR intervals throw the waveform away, and in return a whole day fits in about 100,000 numbers.
# Here is a healthy person's day, from the database `nsr2db`.

# %%
(day,) = run.source.beats("nsr2db", ["nsr001"])
run.record("beats_in_a_day", len(day.time_s))
show(
    rr_plots.days({day.person: day}),
    "Every interval of one day. Long intervals mean a slow heart, as in sleep.",
    alt="A band of dots that rises for several hours and falls again",
)

# %% [markdown]
# ## Take-aways
#
# - A beat is a P wave, a QRS complex and a T wave. Its R peak gives its time.
# - A beat's shape depends on the lead and on the person, as well as on any illness.
# - Filters remove slow drift. They cannot remove noise that shares the heartbeat's frequencies.
# - RR intervals keep the rhythm and drop the shape. Ectopic beats still show in them.
#
# ## Exercises
#
# **1. A one-line change.** Call `draw_noise` with higher and lower values of `snr_db`. For each
# kind of noise, at what SNR can you no longer count the beats? At what SNR do you lose the P waves?
#
# **2. Measure variability.** RMSSD, a widely used measure of HRV, is the root of the mean of the
# squared differences between successive intervals. Fill the gap.


# %%
def rmssd(rr_ms):
    """The root mean square of successive differences, in ms."""
    return None  # your code here


hint = "Take np.diff, square it, average it, and take the root, in that order."
check_answer(rmssd(np.array([800, 810, 740, 750, 820])), 50, hint)


# %% jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
def rmssd(rr_ms):
    """The root mean square of successive differences, in ms."""
    return np.sqrt(np.mean(np.diff(rr_ms) ** 2))


check_answer(rmssd(np.array([800, 810, 740, 750, 820])), 50, hint)
print(f"record 103: {rmssd(rr_ms):.0f} ms, record 119: {rmssd(other_beats.rr_ms):.0f} ms")
# Ectopic beats swamp the measure. That is why studies of HRV remove them first.

# %% [markdown]
# **3. Find the beats yourself.** Use `scipy.signal.find_peaks` to count the R peaks in the first
# minute of record 103. The answer is checked against the annotations.


# %%
from scipy.signal import find_peaks


def count_beats(signal_mv, fs):
    """The number of R peaks in a clean lead whose peaks point upwards."""
    return None  # your code here


minute, annotated = lead[: round(60 * ecg.fs)], np.sum(beats.time_s < 60)
hint = "Band-pass, then ask for peaks half as high as the highest, 0.3 * fs samples apart."
check_answer(count_beats(minute, ecg.fs), annotated, hint, tolerance=1)


# %% jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
def our_count_beats(signal_mv, fs):
    """The number of R peaks in a clean lead whose peaks point upwards."""
    clean = band_pass(signal_mv, fs, 5, 30)  # the band of the QRS complex
    peaks, _ = find_peaks(clean, height=clean.max() / 2, distance=0.3 * fs)
    return len(peaks)


check_answer(our_count_beats(minute, ecg.fs), annotated, hint, tolerance=1)

# %% [markdown]
# **4. An open question.** Try your counter on the noisy signals, on the second lead, and on record
# 119. What breaks it first, and what would a detector need in order to work for anyone?

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.finish()
