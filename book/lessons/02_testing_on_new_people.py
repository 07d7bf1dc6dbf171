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
# # Testing on new people
#
# A model in a clinic meets people it has never seen. A test score is worth something only if it
# predicts what will happen then. In this chapter we get a score that is too good, find the cause,
# and repair it. The rest of the book uses the same tools on published papers.
#
# **You will learn to**
#
# - detect and prevent leakage between the rows of one person;
# - oversample a rare class without leaking;
# - replace accuracy by scores that a rare class cannot hide behind;
# - put an honest interval around a score.
#
# **Before you start:** read [Reading an ECG](01_reading_an_ecg.ipynb). It helps to have met
# scikit-learn's `fit` and `predict`.
#
# **Time:** about 45 minutes to read and try. The code runs in under a minute.

# %% tags=["parameters"]
profile = "quick"
data = "auto"  # "real", "simulated", or "auto": real if it can be reached
seed = 0

# %%
import numpy as np

from ecglib.data.cohorts import MITDB_SAMPLE
from ecglib.notebook import check_answer, explore, say, show, show_table, start
from ecglib.plots import ecg as ecg_plots
from ecglib.plots import scores as score_plots

run = start("testing_on_new_people", profile, data)

# %% [markdown]
# ## A score that is too good
#
# Can a single heartbeat tell whether someone is 65 or older? We take the first four minutes of
# thirty records from `mitdb`, and cut out every beat. Each beat is a row of the table `X`, and
# `people` says whose it is.

# %%
from ecglib.signal.waveform import stack_beats

annotations = run.source.beats("mitdb", MITDB_SAMPLE)
ecgs = [run.source.ecg("mitdb", record, seconds=240) for record in MITDB_SAMPLE]
waves, symbols, people = stack_beats(ecgs, annotations)

X = waves[:, ::4]  # every fourth sample is detail enough
age_of = {beats.person: beats.age for beats in annotations}
older = np.array([age_of[person] >= 65 for person in people])
print(
    f"{len(X):,} beats of {len(age_of)} people; {older.mean():.0%} of the beats are from the older"
)

# %% [markdown]
# Thirty records, but one person fewer: records 201 and 202 come from the same man, and the loader
# knows it.
#
# Our model is as simple as can be. It finds the five training beats that look most like a new beat,
# and lets them vote. To test it we use **cross-validation**: deal the rows into five **folds**, and
# predict each fold with a model trained on the other four.

# %%
from sklearn.model_selection import cross_val_predict
from sklearn.neighbors import KNeighborsClassifier

from ecglib.evaluation.splits import random_folds

model = KNeighborsClassifier(n_neighbors=5)
at_random = random_folds(older, folds=5, seed=seed)
predicted = cross_val_predict(model, X, older, cv=at_random)
print(f"accuracy: {np.mean(predicted == older):.1%}")

# %% [markdown]
# No cardiologist could do that, and no test beat was among the training beats. Before we publish,
# let us look at the data.
#
# ## The cause: the model knows these people

# %%
show(
    ecg_plots.beats_by_person(waves, people, list(age_of)[:8], ecgs[0].fs),
    "Thirty beats from each of eight people.",
    alt="Eight panels: the beats within a panel are nearly identical, and the panels all differ",
)

# %% [markdown]
# A person's beats are near copies of each other, and unlike anyone else's. So who are a test beat's
# nearest neighbours?

# %%
train, test = at_random[0]
_, nearest = model.fit(X[train], older[train]).kneighbors(X[test], n_neighbors=1)
same_person = people[train][nearest[:, 0]] == people[test]
run.record("nearest_is_same_person", same_person.mean())
print(f"{same_person.mean():.1%} of test beats lie nearest to a beat of the same person")

# %% [markdown]
# The model recognises the person and looks up their age. Information that will not be there in real
# use has reached the test, which is called **leakage**.
#
# ## The repair: split people, not rows
#
# Deal whole people into the folds, so that all of a person's beats stay on one side.

# %%
from ecglib.evaluation.splits import person_folds

by_person = person_folds(older, people, folds=5, seed=seed)
for train, test in by_person:
    assert not set(people[train]) & set(people[test])

show(
    score_plots.splits({"random split": at_random[0], "split by person": by_person[0]}, people),
    "One fold of each kind, for the first thirty beats of twenty people.",
    alt="On the left, test beats are scattered over all people; on the right they fill whole rows",
)

# %%
predicted = cross_val_predict(model, X, older, cv=by_person)
print(f"accuracy: {np.mean(predicted == older):.1%}")

# %% [markdown]
# That is no better than giving everyone the same answer. Age does leave traces in the ECG, but this
# model, with so few people, has not found them.
#
# `leakage_audit` makes both splits for any scikit-learn classifier, and adds a third test. It
# shuffles the labels among the *people*, which makes them meaningless, and splits at random again.
# A sound test would then score no better than chance. Its score is the **balanced accuracy**: the
# share of each class that is classified rightly, averaged over the classes.

# %%
from ecglib import leakage_audit

audit = leakage_audit(model, X, older, people, seed=seed)
for name, estimate in audit.estimates.items():
    run.record(f"age.{name}", estimate)
audit

# %% [markdown]
# The random split gives its top mark to meaningless labels too. So it was never evidence about age.
#
# ## A second leak: oversampling before the split
#
# When one class is rare, a model can learn to ignore it. A popular remedy is **SMOTE**
# ([Chawla et al. 2002](../manual/references.md#methods)), which makes synthetic rows of the rare class. Each
# is a blend of a real row $x$ and one of its near neighbours $x'$ in that class:
#
# $$x_\text{new} = x + u\,(x' - x), \qquad u \text{ drawn between 0 and 1.}$$
#
# To see the danger, we invent a "disease" that nothing can predict: one beat in twenty, picked by
# lottery. We oversample, and then cross-validate. A lottery has nothing to do with people, so a
# random split is fair here.
#
# `tally` counts the right and wrong answers. A class's share of right answers is called its
# *sensitivity*, so the mean sensitivity is the balanced accuracy.

# %%
from imblearn.over_sampling import SMOTE

from ecglib.evaluation.oversampling import smote_everything
from ecglib.evaluation.scores import tally

lottery = np.random.default_rng(seed).random(len(X)) < 0.05
X_all, y_all, people_all = smote_everything(X, lottery, people, seed)
predicted = cross_val_predict(model, X_all, y_all, cv=random_folds(y_all, 5, seed))
smote_first = tally(y_all, predicted, people_all).score("sensitivity")  # the balanced accuracy

# %% [markdown]
# The repair is to oversample only the training part of each fold. An imbalanced-learn pipeline does
# that by itself: it applies SMOTE when it fits, and never when it predicts.

# %%
from imblearn.pipeline import make_pipeline

pipeline = make_pipeline(SMOTE(random_state=seed), model)
predicted = cross_val_predict(pipeline, X, lottery, cv=random_folds(lottery, 5, seed))
smote_inside = tally(lottery, predicted, people).score("sensitivity")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.record("lottery.smote_first", smote_first)
run.record("lottery.smote_inside", smote_inside)
scores = {"SMOTE, then split": smote_first, "split, then SMOTE": smote_inside}
show(
    score_plots.estimates(scores, "balanced accuracy", chance=0.5),
    "Predicting a lottery. The lines are 95% intervals, explained below.",
    alt="Oversampling first scores far above chance; oversampling inside the folds scores at chance",
)

# %% [markdown]
# With SMOTE first, each test row of the rare class has close relatives among the training rows, and
# the model finds them. The rule covers more than SMOTE: **whatever learns from the data, be it
# scaling, choosing features or choosing the model, belongs inside the fold.**
#
# ## Accuracy hides a rare class
#
# Now a real task: find the ventricular (`V`) beats, in new people. We compare our model with one
# that always answers "no".

# %%
kind = np.where(symbols == "V", "V", "other")
predicted = cross_val_predict(model, X, kind, cv=person_folds(kind, people, 5, seed))

ours = tally(kind, predicted, people, classes=["V", "other"])
lazy = tally(kind, np.full(len(kind), "other"), people, classes=["V", "other"])
print(f"accuracy of our model:   {ours.accuracy().value:.1%}")
print(f"accuracy of always 'no': {lazy.accuracy().value:.1%}")

# %% [markdown]
# A model that finds nothing scores about as well as ours, because `V` beats are rare. We need to
# count the two kinds of mistake apart. A **confusion matrix** does so. It has a row for each true
# class, and a column for each answer. Take `V` as the *positive* class:
#
# | | called `V`: an alarm | called something else |
# |---|---|---|
# | is `V` | true positive (TP) | false negative (FN) |
# | is something else | false positive (FP) | true negative (TN) |
#
# | Score | Formula | The question that it answers |
# |---|---|---|
# | **sensitivity** | TP / (TP + FN) | Of the `V` beats, how many did we find? |
# | **specificity** | TN / (TN + FP) | Of the other beats, how many did we leave alone? |
# | **predictive value**, or precision | TP / (TP + FP) | Of our alarms, how many were right? |
# | **F1** | 2 TP / (2 TP + FP + FN) | Are sensitivity and predictive value both high? |

# %%
(tp, fn), (fp, tn) = ours.confusion  # rows are the truth, columns the prediction
print(f"TP {tp}, FN {fn}, FP {fp}, TN {tn}")
assert np.isclose(tp / (tp + fn), ours.score("sensitivity", "V").value)

show_table(ours.table(), "Our model on new people, with each class in turn as the positive one.")
show_table(lazy.table(), "Always answering 'no'. It raises no alarm, so one score is undefined.")

# %% [markdown]
# Sensitivity and specificity depend on who is tested, but not on how common the class is, its
# **prevalence**. Predictive value does. The same model raises mostly false alarms where `V` beats
# are rare enough.


# %%
def alarms(prevalence_percent=0.5):
    ectopic = 1000 * prevalence_percent  # out of 100,000 beats, about a day's worth
    true, false = ectopic * tp / (tp + fn), (100_000 - ectopic) * fp / (fp + tn)
    print(
        f"At {prevalence_percent:.1f}%, a day brings {true:.0f} true alarms and {false:.0f} false."
    )
    print(f"The predictive value is {true / (true + false):.2f}.")


explore(alarms, prevalence_percent=(0.1, 20.0, 0.1))

# %% [markdown]
# ## How sure are we?
#
# With other people we would have got another score. The **bootstrap** estimates by how much: draw a
# new sample from our own, with replacement, score it, and repeat many times. The middle 95% of
# those scores is a **95% interval**.
#
# But draw what? Beats of one person succeed or fail together, so thousands of beats hold little
# more evidence than the few dozen people they came from. We try both.

# %%
rng = np.random.default_rng(seed)
found = predicted[kind == "V"] == "V"
over_beats = [rng.choice(found, len(found)).mean() for _ in range(2000)]

# ours.counts is indexed by person, truth and prediction; class 0 is V.
hits, totals = ours.counts[:, 0, 0], ours.counts[:, 0].sum(axis=1)
draws = rng.integers(len(totals), size=(2000, len(totals)))
over_people = hits[draws].sum(axis=1) / totals[draws].sum(axis=1)

sensitivity = ours.score("sensitivity", "V")  # the library resamples people too
assert np.allclose(
    np.percentile(over_people, [2.5, 97.5]), [sensitivity.low, sensitivity.high], atol=0.1
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from ecglib.evaluation.intervals import Estimate

naive = Estimate.from_draws(found.mean(), np.array(over_beats))
for name in ("sensitivity", "specificity", "f1"):
    run.record(f"ventricular.{name}", ours.score(name, "V"))
run.record("ventricular.interval_width", sensitivity.high - sensitivity.low)
run.keep("ventricular", ours.to_json())
show(
    score_plots.estimates(
        {"resampling beats": naive, "resampling people": sensitivity}, "sensitivity for V beats"
    ),
    "One score, and two 95% intervals.",
    alt="The interval from resampling people is several times as wide as that from resampling beats",
)
say(
    f"Resampling people gives an interval "
    f"{(sensitivity.high - sensitivity.low) / max(naive.high - naive.low, 1e-9):.0f} times as wide. "
    f"Just three people supply {np.sort(totals)[-3:].sum() / totals.sum():.0%} of the `V` beats, "
    "so much depends on whether the model suits them."
)

# %% [markdown]
# Every interval in this book resamples people. It covers the luck of who was tested. It does not
# cover the luck of training, nor a move to another hospital.
#
# ## Take-aways
#
# - Split by person. A random split rewards a model for recognising people.
# - Oversample, scale and choose inside the training part of each fold.
# - Report sensitivity, specificity and predictive value for each class, beside a trivial baseline.
# - The size of a study is its number of people. Resample them to get an interval.
#
# ## Exercises
#
# **1. A one-line change.** Run `leakage_audit(model, X, kind, people)`. Why does it shuffle
# nothing? Does the random split flatter this task as much as it flattered age?

# %% jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
# A person has both kinds of beat, so there is no single label to swap. The random split still
# flatters the model, but less: a V beat has a shape of its own that carries over to new people.
leakage_audit(model, X, kind, people, seed=seed)

# %% [markdown]
# **2. Write a leak detector.** Return the number of people who have rows on both sides of a split.


# %%
def people_on_both_sides(people, train, test):
    """How many people have rows in both `train` and `test`, which hold row numbers."""
    return None  # your code here


example = np.array(list("aaabbbccde")), np.array([0, 3, 4, 6, 8]), np.array([1, 2, 5, 7, 9])
hint = "Count people, not rows: look at np.intersect1d of people[train] and people[test]."
check_answer(people_on_both_sides(*example), 3, hint)


# %% jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
def people_on_both_sides(people, train, test):
    """How many people have rows in both `train` and `test`, which hold row numbers."""
    return len(np.intersect1d(people[train], people[test]))


check_answer(people_on_both_sides(*example), 3, hint)
print("random split:", people_on_both_sides(people, *at_random[0]))
print("split by person:", people_on_both_sides(people, *by_person[0]))

# %% [markdown]
# **3. Screening.** A test has a sensitivity of 0.9 and a specificity of 0.8. What share of its
# alarms are right, if 2% of those tested are ill? Guess first, then fill the gap.


# %%
def predictive_value(sensitivity, specificity, prevalence):
    """The share of alarms that are true. All three arguments are fractions."""
    return None  # your code here


hint = "True alarms come from the ill, and false ones from the healthy whom the test gets wrong."
check_answer(predictive_value(0.9, 0.8, 0.02), 18 / 214, hint, tolerance=0.001)


# %% jupyter={"source_hidden": true} mystnb={"code_prompt_hide": "Hide the solution", "code_prompt_show": "Show the solution"} tags=["solution", "hide-cell"]
def predictive_value(sensitivity, specificity, prevalence):
    """The share of alarms that are true. All three arguments are fractions."""
    true, false = sensitivity * prevalence, (1 - specificity) * (1 - prevalence)
    return true / (true + false)


check_answer(predictive_value(0.9, 0.8, 0.02), 18 / 214, hint, tolerance=0.001)

# %% [markdown]
# **4. An open question.** Suppose that all your patients were recorded in one hospital, and all
# your healthy volunteers in another. What could a model learn that a split by person would not
# expose, and what data would you need to find out?

# %% jupyter={"source_hidden": true} tags=["remove-input"]
run.finish()
