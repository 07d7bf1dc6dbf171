"""Testing one model on new people under several conditions, such as noise or another device."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ecglib.evaluation.folds import out_of_fold
from ecglib.evaluation.scores import Tally, tally


class Rows(NamedTuple):
    """Features, with the class and the person of each row."""

    X: np.ndarray
    y: np.ndarray
    people: np.ndarray


def join(parts: Sequence[Rows]) -> Rows:
    """All the rows of several sets."""
    return Rows(*map(np.concatenate, zip(*parts, strict=True)))


def on_new_people(
    estimator: Any,
    train: Rows,
    tests: Mapping[str, Rows],
    groups: Sequence[np.ndarray],
    classes: Sequence[str],
    *,
    nested: bool = False,
    resume: bool = False,
) -> dict[str, Tally]:
    """Hold out each group of people in turn, and score their rows in every one of ``tests``.

    Test people in no group and not in ``train`` are scored by one more model, fitted on all of it.
    ``nested`` is for an estimator that takes ``people``.
    """
    X, y, people = join([train, *tests.values()])
    part = np.repeat(np.arange(len(tests) + 1), [len(rows.y) for rows in (train, *tests.values())])
    strangers = np.setdiff1d(people, np.concatenate([train.people, *groups]))
    held_out = [np.isin(people, group) for group in (*groups, strangers)]
    if (np.sum(held_out, axis=0)[part > 0] != 1).any():
        raise ValueError("Each tested person must be in exactly one group, or not in `train`.")
    splits = [
        (np.flatnonzero(~away & (part == 0)), np.flatnonzero(away & (part > 0)))
        for away in held_out
        if away[part > 0].any()
    ]
    said = out_of_fold(estimator, X, y, splits, people=people if nested else None, resume=resume)
    labels, tested = said.labels, part[said.rows]
    return {
        name: tally(rows.y, labels[tested == number], rows.people, classes)
        for number, (name, rows) in enumerate(tests.items(), start=1)
    }
