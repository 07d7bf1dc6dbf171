"""The network of Botros et al. at its full width, and what each stored copy learns from."""

import numpy as np
from imblearn.over_sampling import SMOTE
from imblearn.under_sampling import RandomUnderSampler

from ecglib.data.cohorts import CHF2DB, NSR2DB
from ecglib.data.source import Source
from ecglib.evaluation.oversampling import smote_everything
from ecglib.evaluation.splits import person_folds, random_folds
from ecglib.papers.botros.network import RRNetwork
from ecglib.papers.botros.segments import paper_segments, stack

PERSON_FOLDS = 4  # class I has four people
SETTLED_EPOCHS = 100  # for the paper's own protocol, which trains until the loss settles
ARM_EPOCHS = 36  # for the arms that are compared with each other
TWO_CLASS_EPOCHS = 12

Training = tuple[RRNetwork, tuple[np.ndarray, np.ndarray]]  # and what ``fit`` gets


def paper_protocol(source: Source, epochs: int = SETTLED_EPOCHS) -> Training:
    """Arm A: SMOTE on everything, and then all but the first of ten folds."""
    X, y, _ = smote_everything(*segments_of(source, healthy=29), seed=0)
    rows, _ = random_folds(y, 10, seed=0)[0]
    return RRNetwork(epochs=epochs), (X[rows], y[rows])


def by_segment(source: Source) -> Training:
    """Arm B: all but the first of ten folds, and then SMOTE."""
    X, y, _ = segments_of(source, healthy=29)
    rows, _ = random_folds(y, 10, seed=0)[0]
    return RRNetwork(epochs=ARM_EPOCHS), SMOTE(random_state=0).fit_resample(X[rows], y[rows])


def by_person(source: Source, fold: int) -> Training:
    """Arm C: all but one fold of people, and then SMOTE."""
    X, y, people = segments_of(source, healthy=29)
    rows, _ = person_folds(y, people, PERSON_FOLDS, seed=0)[fold]
    return RRNetwork(epochs=ARM_EPOCHS), SMOTE(random_state=0).fit_resample(X[rows], y[rows])


def two_classes(source: Source, fold: int) -> Training:
    """Our task, with our models' people and their balance: is this heart failure?"""
    X, y, people = segments_of(source, healthy=len(NSR2DB))
    rows, _ = person_folds(y, people, PERSON_FOLDS, seed=0)[fold]
    balanced = RandomUnderSampler(random_state=0).fit_resample(X[rows], y[rows] != "normal")
    return RRNetwork(epochs=TWO_CLASS_EPOCHS), balanced


def segments_of(source: Source, healthy: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The segments, classes and people of all the patients, and of the first healthy people."""
    everyone = source.beats("nsr2db", NSR2DB[:healthy]) + source.beats("chf2db", CHF2DB)
    return stack(everyone, paper_segments)
