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
# # Lesson 2: Sampling and filters
#
# **Can a recorder show something that the heart never did?** Before you see an ECG, it has been
# sampled and filtered, and either step can invent a feature. After this lesson you can predict
# aliasing, build three filters, and explain why diagnosis needs a wider band of frequencies than
# monitoring does. It takes about 40 minutes, and follows [Reading an ECG](01_reading_an_ecg.ipynb).
#
# To run this lesson on its own, see [Installing and running](../manual/install.md) on the book's
# site.

# %% tags=["install"]
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

wheel = ""
repository = ""
if not find_spec("ecglib"):  # as on Colab
    address = wheel or (repository and f"git+{repository}")
    package = max(Path().glob("ecgbook-*-any.whl"), default=address)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", package]
    if not package or subprocess.run(pip).returncode:
        sys.exit("Put the package beside this notebook: see 'Installing and running' on the site.")
    from ecglib.install import add_requirements

    add_requirements()  # keeps every version that is already installed

# %% tags=["parameters"]
data = "auto"  # "real", "simulated", or "auto": real if it can be reached
seed = 0

# %%
import numpy as np
from scipy.signal import butter, freqz, lfilter

from ecglib.notebook import explore, say, show, start_lesson
from ecglib.plots import ecg as ecg_plots
from ecglib.plots import simple
from ecglib.plots.style import GREEN, ORANGE, RED

lesson = start_lesson("sampling_and_filters", data, seed)
yours = lesson.yours

# %% [markdown]
# ## Sampling
#
# A computer keeps the voltage only at regular moments. Their number a second is the *sampling
# rate*, `fs`, in hertz (Hz). Move the slider to keep fewer of them. Which wave suffers first?

# %%
ecg = lesson.source.ecg("mitdb", "122", seconds=60)
(beats,) = lesson.source.beats("mitdb", ["122"])
fs, signal = ecg.fs, ecg.signal_mv[:, 0] - ecg.signal_mv[:, 0].mean()


# %%
def draw_sampling(keep_one_in=24):
    figure = ecg_plots.sampled(signal[: round(2 * fs)], fs, keep_one_in)
    show(figure, f"Keeping one sample in {keep_one_in}.")


explore(draw_sampling, keep_one_in=(1, 30, 1))

# %% [markdown]
# The QRS complex suffers first. Any signal is a sum of sine waves, and a sharp spike needs fast
# ones. Samples can describe only frequencies below half the sampling rate, the [**Nyquist
# frequency**](../manual/glossary.md#nyquist-frequency).
#
# A faster wave does not vanish. Its samples are exactly those of a slower wave, which is called
# [**aliasing**](../manual/glossary.md#aliasing). Samples cannot reveal whole cycles that pass
# between them, so subtracting `fs` from a frequency changes nothing. Nor can they tell a frequency
# `f` from `fs - f`.
#
# **Your turn.** Find the frequency, from 0 to `fs / 2`, at which a wave appears. Sampled at 100 Hz,
# waves of 30, 70, 130 and 270 Hz all appear at 30 Hz.


# %% tags=["task"]
def alias_hz(hz, fs):
    """The apparent frequency of a wave of `hz`, which is one number, zero or more."""
    return None  # your code here


lesson.check(alias_hz)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def alias_hz(hz, fs):
    remainder = hz % fs
    return min(remainder, fs - remainder)


lesson.check_solution(alias_hz)

# %% [markdown]
# Power lines add *mains hum* to an ECG, at 50 or 60 Hz according to the country. We add simulated
# hum of 50 Hz, and then lower the sampling rate to 60 Hz in two ways. One simply keeps every sixth
# sample. The other, `resample`, first removes what lies above the new Nyquist frequency, with an
# *anti-aliasing filter*.

# %%
from ecglib.signal.waveform import resample

hum = 0.2 * np.cos(2 * np.pi * 50 * ecg.time_s)
humming = signal + hum

# %%
slow = {"every sixth sample": humming[::6], "filtered first": resample(humming, fs, 60)}
figure = ecg_plots.traces(slow, 60, start_s=20, seconds=3)
show(figure, "A real ECG with simulated hum, at 60 samples a second.")

# %% [markdown]
# Does your function predict that ripple? We draw the hum, its samples, and a wave of the frequency
# that you give.

# %%
apparent_hz = yours.alias_hz(50, 60)
fine_s = np.linspace(0, 0.3, 1000)
curves = {f"{hz:.0f} Hz": 0.2 * np.cos(2 * np.pi * hz * fine_s) for hz in (50, apparent_hz)}

# %%
figure = simple.lines(fine_s, curves, "time (s)", "voltage (mV)")
figure.axes[0].plot(ecg.time_s[:109:6], hum[:109:6], "ko")
show(figure, "The samples of the simulated hum (dots) lie on both waves.")

# %%
alias = 0.2 * np.cos(2 * np.pi * apparent_hz * ecg.time_s[::6])
lesson.expect(
    np.allclose(hum[::6], alias), "the hum and its alias have the same samples", always=True
)

# %% [markdown]
# The hum now lies among the QRS complex's own frequencies, where no filter can remove it without
# harming the beat. An anti-aliasing filter must come *before* the sampling.
#
# ## A notch filter
#
# At the full rate we can remove the hum alone, with a [**notch
# filter**](../manual/glossary.md#notch-filter). A digital filter computes each output $y_n$ from
# the latest inputs $x$ and its own earlier outputs:
#
# $$\begin{aligned} y_n = {} & b_0 x_n + b_1 x_{n-1} + b_2 x_{n-2} \\ & - a_1 y_{n-1} - a_2 y_{n-2} \end{aligned}$$
#
# SciPy's `lfilter(b, a, x)` runs this rule; `a` begins with a 1. Let $c = \cos(2\pi f / f_s)$.
# Every sine wave of frequency $f$ obeys $x_n - 2c\,x_{n-1} + x_{n-2} = 0$, so the weights $b = (1,
# -2c, 1)$ cancel it. They also weaken its neighbours. The feedback $a = (1, -2rc, r^2)$ restores
# those, and the nearer the *radius* $r$ is to 1, the narrower the notch.
#
# **Your turn.** Build `b` and `a`. A constant signal comes out multiplied by the sum of `b` over
# the sum of `a`, so rescale `b` to make the two sums equal.


# %% tags=["task"]
def notch_weights(hz, fs, radius):
    """The pair (b, a), of three numbers each, for a notch at `hz`."""
    return None  # your code here


lesson.check(notch_weights)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def notch_weights(hz, fs, radius):
    c = np.cos(2 * np.pi * hz / fs)
    b = np.array([1, -2 * c, 1])
    a = np.array([1, -2 * radius * c, radius**2])
    return b * a.sum() / b.sum(), a


lesson.check_solution(notch_weights)

# %%
notch = yours.notch_weights(50, fs, 0.97)
notched = lfilter(*notch, humming)
figure = ecg_plots.traces({"with simulated hum": humming, "after the notch": notched}, fs, 20, 2)
show(figure, "The notch removes the hum and keeps the beats.")
lesson.expect(np.std(notched - signal) < 0.2 * hum.std(), "the notch restores the ECG")

# %% [markdown]
# A filter's *gain* is the factor by which it multiplies a wave's height. The gain at every
# frequency is its *frequency response*. Try a narrower notch. It spares more of the ECG, but would
# miss a hum whose frequency drifts.


# %%
def draw_notch(radius=0.97):
    hz, response = freqz(*yours.notch_weights(50, fs, radius), worN=1800, fs=fs)
    figure = simple.lines(hz, {f"radius {radius:.2f}": abs(response)}, "frequency (Hz)", "gain")
    show(figure, "The notch's frequency response.")


explore(draw_notch, radius=(0.8, 0.99, 0.01))

# %% [markdown]
# ## A high-pass filter
#
# Baseline wander is slow, so it calls for a [**high-pass
# filter**](../manual/glossary.md#high-pass-filter), which weakens the frequencies below its
# *cut-off*. The simplest one keeps a running estimate of the baseline, and subtracts it.
#
# **Your turn.** Start with a baseline of 0. For each sample in turn, first move the baseline
# towards the sample by the fraction $k = 1 - e^{-2\pi\,\text{cutoff} / f_s}$ of the gap between
# them. Then output the sample minus the baseline.


# %% tags=["task"]
def high_pass(signal, cutoff_hz, fs):
    """An array as long as `signal`: each sample, less the running baseline."""
    return None  # your code here


lesson.check(high_pass)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def high_pass(signal, cutoff_hz, fs):
    k = 1 - np.exp(-2 * np.pi * cutoff_hz / fs)
    baseline, output = 0.0, []
    for sample in signal:
        baseline += k * (sample - baseline)
        output.append(sample - baseline)
    return np.array(output)


lesson.check_solution(high_pass)

# %%
wander = lesson.source.ecg("nstdb", "bw", seconds=60).signal_mv[:, 0]
drifting = signal + wander - wander.mean()
steadied = {f"cut-off {hz} Hz": yours.high_pass(drifting, hz, fs) for hz in (0.05, 0.5)}

# %%
figure = ecg_plots.traces({"with recorded wander added": drifting} | steadied, fs, 20, 25)
show(figure, "Two high-pass filters.")

# %%
left = {hz: yours.high_pass(wander - wander.mean(), hz, fs).std() for hz in (0.05, 0.5)}
lesson.expect(left[0.5] < 0.6 * left[0.05], "the higher cut-off leaves far less wander")

# %% [markdown]
# The cut-off of 0.5 Hz gives the steadier trace, which is why bedside monitors use about that. It
# has a price.
#
# ## A shift that the heart never made
#
# Your filter is *causal*: it uses only the present and the past, as a live display must. Each tall
# QRS complex pulls its baseline up, and the filter subtracts that from whatever comes next. What
# comes next is the [**ST segment**](../manual/glossary.md#st-segment).
#
# Put another way, the filter shifts slow waves in time by different amounts, which is *phase
# distortion*. With a stored recording we can avoid that, by filtering once forwards and once
# backwards. The shifts cancel, giving a *zero-phase* filter, and the gain is applied twice.
#
# **Your turn.** Filter the signal with `lfilter`, reverse the result, filter it again, and reverse
# it back.


# %% tags=["task"]
def zero_phase(signal, b, a):
    """The signal, filtered forwards and then backwards with the weights `b` and `a`."""
    return None  # your code here


lesson.check(zero_phase)


# %% cellView="form" jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# @title A solution
def zero_phase(signal, b, a):
    forwards = lfilter(b, a, signal)
    backwards = lfilter(b, a, forwards[::-1])
    return backwards[::-1]


lesson.check_solution(zero_phase)

# %% [markdown]
# SciPy's `butter` gives the weights of a high-pass filter that is almost exactly yours. We try
# three filters on the recording, with no noise added, and average the normal beats. As in lesson 1,
# voltages are measured from the PR segment.

# %%
weights = butter(1, 0.5, "highpass", fs=fs)
filters = {
    "as recorded": lambda x: x,
    "causal 0.5 Hz": lambda x: yours.high_pass(x, 0.5, fs),
    "causal 0.05 Hz": lambda x: yours.high_pass(x, 0.05, fs),
    "zero-phase 0.5 Hz": lambda x: yours.zero_phase(x, *weights),
}

# %%
gap_mv = abs(lfilter(*weights, signal) - yours.high_pass(signal, 0.5, fs)).max()
lesson.expect(gap_mv < 0.02, "SciPy's filter agrees with yours", always=True)

# %%
offsets = np.arange(-90, 162)  # samples around an R peak
time_ms = 1000 * offsets / fs
pr, st = (time_ms >= -80) & (time_ms < -60), (time_ms >= 100) & (time_ms < 120)


# %%
def filtered_beats(x, beats):
    """The average normal beat after each filter, leaving the filters time to settle."""
    chosen = (beats.symbols == "N") & (beats.time_s > 15) & (beats.time_s < 55)
    samples = np.round(beats.time_s[chosen] * fs).astype(int)[:, np.newaxis] + offsets
    means = np.array([apply(x - x.mean())[samples].mean(axis=0) for apply in filters.values()])
    return means - means[:, pr].mean(axis=1, keepdims=True)


# %%
averages = filtered_beats(signal, beats)
levels_mv = averages[:, st].mean(axis=1)

# %%
figure = simple.lines(
    time_ms,
    dict(zip(filters, averages, strict=True)),
    "time from the R peak (ms)",
    "voltage (mV)",
    ylim=(-0.3, 0.3),
)
figure.axes[0].axvspan(100, 120, color="grey", alpha=0.25)
show(figure, "Record 122, magnified. The ST level is measured in the shaded stretch.")

# %%
say(
    "ST levels: "
    + "; ".join(f"{n}: **{mv:.2f} mV**" for n, mv in zip(filters, levels_mv, strict=True))
    + "."
)
lesson.expect(
    levels_mv[1] < -0.1 < levels_mv[[0, 2, 3]].min(),
    "only one filter takes the ST level below −0.1 mV",
)

# %% [markdown]
# The causal 0.5-Hz filter has pushed the ST segment more than 0.1 mV below the PR segment. A doctor
# could read that as *ST depression*, a sign of muscle that is short of blood.
#
# We chose this record because it shows the effect clearly. What about others? If our explanation is
# right, the shift should follow the *area* of the QRS complex, and be upward where the complex
# points down.

# %%
from ecglib.data.cohorts import MITDB_SAMPLE

results, people = [], []
for record, marks in zip(MITDB_SAMPLE, lesson.source.beats("mitdb", MITDB_SAMPLE), strict=True):
    if np.sum(marks.symbols[marks.time_s < 55] == "N") >= 30:  # some records have no normal beats
        results.append(
            filtered_beats(lesson.source.ecg("mitdb", record, 60).signal_mv[:, 0], marks)
        )
        people.append(marks.person)
results = np.array(results)  # records, filters, samples

# %%
shifts_mv = (results[:, 1:] - results[:, :1])[:, :, st].mean(axis=2)
areas = 1000 * results[:, 0, abs(time_ms) < 60].sum(axis=1) / fs
names = np.tile(list(filters)[1:], len(areas))

# %%
figure = simple.dots(
    areas.repeat(3),
    shifts_mv.ravel(),
    names,
    "area of the QRS complex (mV × ms)",
    "shift of the ST level (mV)",
)
colours = {"causal 0.5 Hz": ORANGE, "causal 0.05 Hz": GREEN, "zero-phase 0.5 Hz": RED}  # as above
for dots in [*figure.axes[0].lines, *figure.legends[0].legend_handles]:
    dots.set_color(colours[dots.get_label()])
show(figure, f"Each of {len(areas)} records, after each filter.")

# %%
lesson.expect(np.corrcoef(areas, shifts_mv[:, 0])[0, 1] < -0.7, "the shift follows the QRS area")
odd = np.argmax(shifts_mv[:, 0] * (areas > 0))
lesson.expect(results[odd, 0, st].mean() < -0.2, "the exception has a depressed ST segment")

# %% [markdown]
# The shift does follow the area, though only one record's complex points down, so the upward shift
# rests on one person. There is also one clear exception. That record already has a deeply depressed
# ST segment, which the filter partly hides.
#
# Finally we compare the sizes of the shifts, record by record. The brackets hold a 95%
# [**confidence interval**](../manual/glossary.md#confidence-interval), which shows how much the
# mean could differ with other people.

# %%
from ecglib.evaluation.intervals import mean

causal, *others = abs(shifts_mv).T
say(f"The causal 0.5-Hz filter moves the ST level by {causal.mean():.3f} mV on average.")

# %%
for name, sizes in zip(list(filters)[2:], others, strict=True):
    saved = mean(causal - sizes, np.array(people))
    say(f"The {name} filter moves it by {sizes.mean():.3f} mV, which is less by {saved:.3f} mV.")
    lesson.expect(saved.low > 0, f"the {name} filter shifts the ST segment less")

# %% [markdown]
# Both alternatives do far less harm, though neither leaves the beat untouched.
#
# ## Monitoring and diagnosis
#
# A monitor has to show the rhythm of a moving patient, so it keeps a narrow band, typically 0.5 to
# 40 Hz. Diagnosis reads the shape of the beat. It needs a cut-off of 0.05 Hz, or a zero-phase
# filter, to protect the ST segment. It also keeps frequencies up to 150 Hz, to preserve the height
# and detail of the QRS complex. Real electrocardiographs show the same false shifts
# ([*High-bandpass filters in electrocardiography*,
# 2012](https://www.hindawi.com/archive/2012/706217/abs/)).
#
# The `band_pass` of lesson 1 is a zero-phase filter. It cannot undo what a recorder has already
# done, so find out how your data were filtered.

# %% [markdown]
# ## Quiz

# %% tags=["quiz"]
lesson.quiz()

# %% [markdown]
# **Next:** find out which frequencies a signal holds, in [Spectra](03_spectra.ipynb).
