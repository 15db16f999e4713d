"""Columns that cannot help to part groups: one lump each, and independent of all the others."""

import numpy as np
import pandas as pd
import scipy

from emlib.analysis.groups.valleys import excess
from emlib.analysis.reduction import MOST_COMPONENTS, chance_variance, leading_axes
from emlib.models.rows import Array

_FALSE_DISCOVERIES = 0.02
_MOST_ROWS = 2_000
_CURVED_COLUMNS = 300  # up to this many, curved links are looked for too
_DEGREE = 3
_BINS = 24
_WIDTHS = (1, 2, 3, 5)  # of a histogram's windows, in bins
_WINDOWS_WORTH = 24  # independent tries that the best of a histogram's windows amounts to
_WORTH_IT = 1 / 3  # fewer noise columns than this part of all do no harm


def noise_columns(values: Array) -> Array:
    """A mask over the columns of (n, d) values. It is empty if no column stands out as signal."""
    values = values[:: -(-len(values) // _MOST_ROWS)]
    d = values.shape[1]
    ranks = pd.DataFrame(values).rank().to_numpy()
    ranks = (2 * ranks - 1) / np.maximum((~np.isnan(values)).sum(axis=0), 1) - 1
    chances = np.min([_links(ranks), _loadings(ranks), _humps(values)], axis=0)
    ordered = np.sort(chances)  # Benjamini and Hochberg's rule; scipy.stats takes a second to load
    signal = chances <= ordered[ordered <= _FALSE_DISCOVERIES * np.arange(1, d + 1) / d].max(
        initial=-1
    )
    worth_it = signal.any() and (~signal).mean() >= _WORTH_IT and (d > 3 or signal.sum() > 1)
    return np.asarray(~signal & worth_it)


def _links(ranks: Array) -> Array:
    """Each column's p-value for its strongest link to another, straight or curved."""
    n, d = ranks.shape
    degree = _DEGREE if d <= _CURVED_COLUMNS else 1
    terms = np.hstack([_standard(scipy.special.eval_legendre(p + 1, ranks)) for p in range(degree)])
    squares = (terms.T @ terms).reshape(degree, d, degree, d)
    squares *= squares / n
    squares[:, np.arange(d), :, np.arange(d)] = 0
    straight = scipy.special.chdtrc(1, squares[0, :, 0].max(axis=1))
    curved = scipy.special.chdtrc(degree**2, squares.sum(axis=(0, 2)).max(axis=1))
    return np.asarray(np.minimum(straight, curved) * 2 * (d - 1))


def _loadings(ranks: Array) -> Array:
    """Links too faint to see in pairs still add up to a principal component."""
    columns, (n, d) = _standard(ranks), ranks.shape
    variances, axes = leading_axes(columns, None, MOST_COMPONENTS)
    real = variances > chance_variance(n, d)
    if not real.any():
        return np.ones(d)
    variances, axes = variances[real, None], axes[real]
    # The squared correlation of each column with the component that the other columns make.
    others = np.maximum(variances - (2 * variances - 1) * axes**2, 1e-12)
    squares = (axes * (variances - 1)) ** 2 / others
    return np.asarray(scipy.special.chdtrc(real.sum(), n * squares.sum(axis=0)))


def _humps(values: Array) -> Array:
    """Each column's p-value, roughly, for a dip in its own histogram."""
    ordered, seen = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0)
    d, trimmed = len(seen), seen // 100
    low, high = ordered[trimmed, np.arange(d)], ordered[seen - 1 - trimmed, np.arange(d)]
    bins = np.floor((values - low) / np.maximum(high - low, 1e-300) * _BINS)
    below = np.array([(bins < edge).sum(axis=0) for edge in range(_BINS + 1)], dtype=float)
    scores = np.zeros(d)
    for width in _WIDTHS:
        counts = below[width:] - below[:-width]
        left = np.maximum.accumulate(counts)[: -2 * width]
        right = np.maximum.accumulate(counts[::-1])[::-1][2 * width :]
        dips = excess(np.minimum(left, right), np.ones(1), counts[width:-width], np.ones(1))
        scores = np.maximum(scores, dips.max(axis=0))
    return np.asarray(_WINDOWS_WORTH * scipy.special.chdtrc(1, scores**2))


def _standard(values: Array) -> Array:
    seen = ~np.isnan(values)
    centered = np.where(seen, values - np.nansum(values, axis=0) / np.maximum(seen.sum(0), 1), 0)
    return np.asarray(centered / np.maximum(centered.std(axis=0), 1e-12))
