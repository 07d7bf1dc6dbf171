"""Features and candidate models for telling heart failure from a healthy rhythm."""

from typing import Any

import numpy as np
import pandas as pd
from imblearn.pipeline import make_pipeline
from imblearn.under_sampling import RandomUnderSampler
from sklearn.ensemble import HistGradientBoostingClassifier, VotingClassifier

from ecglib.models.linear import logistic
from ecglib.papers.botros.our_early_beats import ectopy_features, repair
from ecglib.papers.botros.our_rr_dynamics import dynamics_features
from ecglib.signal.hrv import as_windows, hrv_features

_SIZES = ["mean_nn", "sdnn", "rmssd", "sd1", "sd2", "vlf", "lf", "hf"]
_RATIOS = ["pnn20", "pnn50", "sd1_sd2", "lf_hf"]


def window_features(rr_ms: np.ndarray) -> pd.DataFrame:
    """Describe each window of raw intervals, from that window alone.

    Column names start with their family: ``hrv.``, ``ectopy.`` or ``dynamics.``. Measures that
    span orders of magnitude are given as logarithms, which suits a linear model.
    """
    rr_ms = as_windows(rr_ms, shortest=200)
    nn_ms = repair(rr_ms)
    standard = hrv_features(nn_ms)
    standard[_SIZES] = np.log1p(standard[_SIZES])
    standard[_RATIOS] = np.log(standard[_RATIOS] + 0.01)
    families = {
        "hrv": standard,
        "ectopy": ectopy_features(rr_ms).apply(np.log1p),
        "dynamics": dynamics_features(nn_ms),
    }
    return pd.concat([table.add_prefix(f"{name}.") for name, table in families.items()], axis=1)


def day_features(features: pd.DataFrame, people: np.ndarray) -> pd.DataFrame:
    """One row a person, sorted by name: the mean, spread and extremes of their windows."""
    windows = features.groupby(np.asarray(people))
    summaries = {
        "mean": windows.mean(),
        "spread": windows.std(ddof=0),
        "low": windows.quantile(0.1),
        "high": windows.quantile(0.9),
    }
    return pd.concat([table.add_prefix(f"{name}.") for name, table in summaries.items()], axis=1)


def window_candidates(seed: int = 0) -> dict[str, Any]:
    """The models among which the training people choose, for single windows."""
    boosting = HistGradientBoostingClassifier(
        max_depth=4,
        max_features=0.15,
        min_samples_leaf=100,
        max_bins=32,
        early_stopping=False,  # it would hold out random windows, not people
        random_state=seed,
    )
    trees = make_pipeline(RandomUnderSampler(random_state=seed), boosting)
    both = VotingClassifier([("logistic", logistic()), ("trees", trees)], voting="soft")
    return {"logistic regression": logistic(), "boosted trees": trees, "both, averaged": both}


def day_candidates(columns: pd.Index) -> dict[str, Any]:
    """The models among which the training people choose, for the columns of ``day_features``."""
    choices = [("mean",), ("mean", "spread"), ("mean", "low", "high")]
    return {
        f"{' + '.join(kinds)}, C = {C}": logistic(C, np.flatnonzero(columns.str.startswith(kinds)))
        for kinds in choices
        for C in (0.02, 0.3)
    }
