"""Columns that cannot help to part groups: one lump each, and independent of all the others."""

import numpy as np
import pandas as pd
import scipy

from emlib.analysis.groups.jitter import jitter
from emlib.analysis.groups.membership import FEWEST_ROWS
from emlib.analysis.groups.valleys import CLEAR_DIP, Placed, dip_of
from emlib.models.rows import Array

_CHANCE = 0.02  # that a table of independent columns is thought to have a link
_DEGREE = 2  # of the links that are looked for; a ring has no straight one
_WORTH_IT = 1 / 2  # of the columns; fewer are outvoted by the rest


def irrelevant_columns(values: Array, seed: int = 0) -> Array:
    """A mask over the columns of (n, d) values. It is empty if no column stands out as signal.

    With only a few rows for each column, real links are too faint to be told from chance.
    """
    n, d = values.shape
    if not 3 < d <= n / FEWEST_ROWS:
        return np.zeros(d, bool)
    signal = _links(values) < _CHANCE / d
    jittered = values[:, ~signal] + jitter(values[:, ~signal], seed)
    bar = np.sqrt(CLEAR_DIP**2 + 2 * np.log(d))  # for the best of d tries
    signal[~signal] = [_dip(column) >= bar for column in jittered.T]
    return np.asarray(~signal & (signal.any() and (~signal).mean() >= _WORTH_IT))


def _links(values: Array) -> Array:
    """Each column's p-value for its strongest link to another, by polynomials of their ranks."""
    ranks, (n, d) = 2 * pd.DataFrame(values).rank(pct=True).to_numpy() - 1, values.shape
    terms = np.hstack([scipy.special.eval_legendre(p + 1, ranks) for p in range(_DEGREE)])
    terms = np.nan_to_num(terms - np.nanmean(terms, axis=0))
    terms /= np.maximum(terms.std(axis=0), 1e-12)
    squares = ((terms.T @ terms) ** 2 / n).reshape(_DEGREE, d, _DEGREE, d).sum(axis=(0, 2))
    np.fill_diagonal(squares, 0)
    return np.asarray(scipy.special.chdtrc(_DEGREE**2, squares.max(axis=1)) * (d - 1) / 2)


def _dip(column: Array) -> float:
    """At the cut that leaves the least variance within its two sides."""
    ordered = np.sort(column[~np.isnan(column)])
    below, n = np.arange(1, len(ordered)), len(ordered)
    between = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (below * (n - below))
    return dip_of(Placed(ordered, (np.arange(n) > between.argmax()).astype(int))).score
