"""Choosing the beats whose median stands for a recording."""

import numpy as np

ALIKE = 0.8  # noise leaves two complexes of one kind more alike than this; most ectopics are less


def of_the_usual_kind(likeness: np.ndarray) -> np.ndarray:
    """Which beats resemble the commonest complex. In heavy noise, the better half counts."""
    return likeness >= min(ALIKE, np.median(likeness))
