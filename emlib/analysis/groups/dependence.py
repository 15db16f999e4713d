"""Whether categorical columns agree about two sets of components.

Categories have no space between them in which to look for a valley. What marks groups instead is
that a row which looks like one side in some columns also looks like it in the others.
"""

from collections.abc import Sequence

import numpy as np

from emlib.analysis.groups.folds import Fold, Points
from emlib.models.rows import Array


def dependence_score(
    points: Points, folds: list[Fold], one: Sequence[int], other: Sequence[int]
) -> float:
    """A z score for the columns' votes being correlated, on rows that did not shape the votes."""
    votes, weights = [], []
    for fold in folds:
        sides = fold.sides(one, other)
        members = sides * ~fold.held_out
        if members.sum(axis=1).min() < 1:
            continue
        cast = _category_votes(points, members, fold.held_out)
        if len(points.axes):  # numbers correlate within a group: one vote
            cast = np.vstack([cast, _numeric_votes(points.numbers, members)[fold.held_out]])
        votes.append(cast)
        # Rows count by responsibility. Cutting the others off would itself make columns agree.
        weights.append(sides.sum(axis=0)[fold.held_out])
    if not sum(weight.sum() for weight in weights):
        return 0.0
    cast, weight = np.hstack(votes), np.concatenate(weights)
    covariance = (cast * weight) @ cast.T / weight.sum()
    variances = covariance.diagonal()
    null_variance = 2 * (variances.sum() ** 2 - variances @ variances) / weight.sum()
    if not null_variance > 1e-12:
        return 0.0
    return max(0.0, float((covariance.sum() - variances.sum()) / np.sqrt(null_variance)))


def _category_votes(points: Points, members: Array, tested: Array) -> Array:
    """(columns, rows): how much likelier each cell's level is on one side than on the other.

    Votes average 0 and a blank casts none, or rows with many blanks would seem to agree.
    """
    chosen, levels = points.categories
    starts = np.cumsum([0, *levels[:-1]])

    def by_column(values: Array) -> Array:
        return np.repeat(np.add.reduceat(values, starts, axis=-1), levels, axis=-1)

    counts = members @ chosen.T + 0.5
    rates, both = counts / by_column(counts), counts.sum(axis=0)
    leaning = (rates[1] - rates[0]) / rates.sum(axis=0)
    leaning -= by_column(leaning * both) / by_column(both)
    return np.asarray(np.add.reduceat(leaning[:, None] * chosen[:, tested], starts))


def _numeric_votes(numbers: Array, members: Array) -> Array:
    means = members @ numbers / members.sum(axis=1, keepdims=True)
    votes = np.tanh((numbers - means.mean(axis=0)) @ (means[1] - means[0]) / 2)
    return np.asarray(votes - votes @ members.sum(axis=0) / members.sum())
