"""Data and comparisons that the engine's tests share."""

from pathlib import Path

import numpy as np
import pandas as pd

import emlib

SAMPLES = Path(emlib.__file__).parent / "data" / "samples"
MCLUST = Path(__file__).parents[1] / "fixtures" / "mclust"
HALVES = np.repeat([0, 1], 100)


def pair(seed=0):
    """Two round groups of 100 rows, 6 apart along the first column."""
    data = np.random.default_rng(seed).standard_normal((200, 2))
    data[100:, 0] += 6
    return data


def sample(name):
    folder = MCLUST if name == "diabetes" else SAMPLES
    return pd.read_csv(folder / f"{name}.csv")


def with_gaps(data, share=0.15, seed=0):
    blank = np.random.default_rng(seed).random(data.shape) < share
    return np.where(blank, np.nan, data)


def agreement(labels, truth):
    """The share of rows on which two partitions into two groups agree."""
    same = np.mean(labels == truth)
    return max(same, 1 - same)


def assert_never_worsens(fit, slack=1e-9):
    objectives = np.array([step.objective for step in fit.steps])
    assert np.isfinite(objectives).all()
    gains = np.diff(objectives) * (-1 if isinstance(fit.model, emlib.KMeans) else 1)
    assert gains.min() >= -slack * (1 + abs(objectives).max())


def assert_same_params(actual, expected, tolerance=1e-8):
    for name in ("weights", "means", "covariances", "dof", "coefficients", "variances"):
        if hasattr(expected, name):
            np.testing.assert_allclose(
                getattr(actual, name), getattr(expected, name), tolerance, tolerance, err_msg=name
            )
    if isinstance(expected, emlib.MixedParams):
        tables = np.hstack(actual.probabilities), np.hstack(expected.probabilities)
        np.testing.assert_allclose(*tables, tolerance, tolerance)


def refusal(call, *args, **kwargs):
    """The message of the InputError that the call must raise."""
    try:
        call(*args, **kwargs)
    except emlib.InputError as error:
        return str(error)
    raise AssertionError("The call was not refused.")
