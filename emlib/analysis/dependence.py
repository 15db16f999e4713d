"""Whether categorical columns agree about two sets of components.

Categories have no space between them in which to look for a valley. What marks groups instead is
that a row which looks like one side in some columns also looks like it in the others.
"""

import numpy as np

from emlib.analysis.evidence import Evidence
from emlib.models.rows import Array

_FEWEST_ROWS = 10


def dependence_score(evidence: Evidence, one: list[int], other: list[int]) -> float:
    """A z score for the columns' votes being correlated, on rows that did not shape the votes."""
    continuous = evidence.fit.model._takes == "mixed"
    d = evidence.scale.n_numeric if continuous else 0
    votes, weights = [], []
    for fold in evidence.folds:
        shares = np.array([fold.shares[one].sum(axis=0), fold.shares[other].sum(axis=0)])
        members = shares * evidence.weights * ~fold.held_out
        tested = fold.held_out & (shares.sum(axis=0) > 0.5)
        if members.sum(axis=1).min() < 1 or not tested.any():
            continue
        columns = [_category_votes(codes, members) for codes in evidence.rows.values[d:]]
        if continuous:  # numeric columns may be correlated within a group, so they vote as one
            columns.append(_numeric_votes(evidence.numbers, members))
        cast = np.array(columns)
        usual = cast @ members.sum(axis=0) / members.sum()
        votes.append(cast[:, tested] - usual[:, None])
        weights.append(evidence.weights[tested])
    if sum(map(len, weights)) < _FEWEST_ROWS:
        return 0.0
    cast, weight = np.hstack(votes), np.concatenate(weights)
    covariance = (cast * weight) @ cast.T / weight.sum()
    variances = covariance.diagonal()
    noise = 2 * (variances.sum() ** 2 - variances @ variances) / weight.sum()
    if not noise > 1e-12:
        return 0.0
    return max(0.0, float((covariance.sum() - variances.sum()) / np.sqrt(noise)))


def _category_votes(codes: Array, members: Array) -> Array:
    """How much more common each row's level is on one side than the other; 0 for a blank."""
    seen = ~np.isnan(codes)
    levels = np.where(seen, codes, 0).astype(int)
    counts = np.array([np.bincount(levels, side * seen) for side in members]) + 0.5
    rates = counts / counts.sum(axis=1, keepdims=True)
    leaning = (rates[1] - rates[0]) / rates.sum(axis=0)
    # A blank must not vote, or rows with many blanks would seem to agree.
    usual = leaning @ counts.sum(axis=0) / counts.sum()
    return np.where(seen, leaning[levels] - usual, 0.0)


def _numeric_votes(points: Array, members: Array) -> Array:
    means = members @ points / members.sum(axis=1, keepdims=True)
    return np.asarray(np.tanh((points - means.mean(axis=0)) @ (means[1] - means[0]) / 2))
