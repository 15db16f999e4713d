"""The rows that a fit is least sure about, and those that it explains worst."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import scipy

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.profile import ColumnProfile, profile_by, spelled
from emlib.analysis.describe.sentences import amount, share
from emlib.fitting.assignment import posterior
from emlib.models.rows import Array

MOST_ROWS = 50
_FAR_OUT = 2.0  # standard deviations


@dataclass(frozen=True, eq=False)
class Uncertain:
    """`own` and `other` are probabilities, or for k-means the distances to the two centers."""

    positions: Array  # in the table
    clusters: Array
    runners_up: Array
    own: Array
    other: Array


@dataclass(frozen=True, eq=False)
class Unlikely:
    positions: Array
    clusters: Array
    log_ratios: Array  # the natural log of how many times likelier the median row is
    values: tuple[str, ...]  # which of each row's values is unusual


def most_uncertain(clustering: Clustering) -> Uncertain:
    """The rows whose two best clusters are closest to a tie. Strays and labeled rows have none."""
    fit, labels = clustering.analysis.fit, clustering.labels
    rows, by_distance = fit.problem.rows, fit.model.by_distance

    def two_best(of_components: Array) -> Array:
        parts = (of_components[list(own)] for own in clustering.components)
        log_joint = np.array([np.logaddexp.reduce(part) for part in parts])
        across = np.arange(log_joint.shape[1])
        ranked = log_joint.copy()
        first = ranked.argmax(axis=0)
        ranked[first, across] = -np.inf
        second = ranked.argmax(axis=0)
        values = np.sqrt(np.maximum(-log_joint, 0)) if by_distance else posterior(log_joint)[0]
        return np.column_stack([second, values[first, across], values[second, across]])

    second, own, other = fit.per_row(fit.model, rows, two_best).T
    doubt = own / np.maximum(other, 1e-300) if by_distance else other - own
    open_rows = np.flatnonzero(labels >= 0 if rows.labels is None else rows.labels < 0)
    top = open_rows[_largest(doubt[open_rows])] if clustering.k > 1 else open_rows[:0]
    positions = clustering.prepared.positions[top]
    return Uncertain(positions, labels[top], second[top].astype(int), own[top], other[top])


def least_likely(clustering: Clustering) -> Unlikely:
    """The rows of lowest density under the clusters, on the scale that was fitted.

    A density over fewer cells has other units, so each missing cell is given the log density
    that a cell of its column has on average. The order then never depends on a column's unit.
    """
    fit, prepared, profile = clustering.analysis.fit, clustering.prepared, clustering.profile
    frame, densities = prepared.frame, fit.log_densities(fit.problem.rows)
    if (
        len(kept := [at for own in clustering.components for at in own])
        < fit.k + fit.model.has_noise
    ):
        densities += np.log(np.maximum(fit.responsibilities[:, kept].sum(axis=1), 1e-300))
    if prepared.reduction:
        as_fitted = replace(prepared, before_reduction=None)
        profile = profile_by(as_fitted, clustering.labels, clustering.k)
    for column, separation in zip(profile.columns, profile.separation, strict=True):
        if not frame[column.name].hasnans:
            continue
        typical: Array | float
        if column.levels:
            proportions = np.nan_to_num(column.means)
            terms = proportions * np.log(np.maximum(proportions, 1e-300))
            typical = terms.sum(axis=0) @ profile.proportions
        else:
            within = column.variances[0, 0] * max(1 - separation, 1e-12)
            typical = -np.log(2 * np.pi * np.e * within) / 2 if within > 0 else 0.0
        densities[frame[column.name].isna().to_numpy()] += typical
    gaps = np.median(densities) - densities
    top = _largest(gaps)
    top = top[gaps[top] > 0]
    values = _unusual_values(clustering, top)
    return Unlikely(prepared.positions[top], clustering.labels[top], gaps[top], values)


def _unusual_values(clustering: Clustering, rows: Array) -> tuple[str, ...]:
    """The cell that lies farthest out in the row's cluster, or for a stray among all rows."""
    prepared, columns = clustering.prepared.unreduced, clustering.profile.columns
    labels, told = clustering.labels[rows], []
    scores = np.array([_scores(c, prepared.frame[c.name].iloc[rows], labels) for c in columns])
    for row, label, own in zip(rows, labels, scores.T, strict=True):
        if own.max() < _FAR_OUT:
            told.append("no one value, but their combination")
            continue
        column = columns[int(own.argmax())]
        cell = prepared.table.frame[column.name].iloc[prepared.positions[row]]
        averages = column.overall_averages if label < 0 else column.averages[:, label]
        where = "overall" if label < 0 or clustering.k == 1 else f"in its {clustering.noun}"
        if column.levels:
            part = share(averages[column.levels.index(spelled(cell))])
            told.append(f"{column.name} is {spelled(cell)}, as for {part} {where}")
        else:
            mean = amount(averages[0], cell - averages[0])
            value = f"{cell:,.10g}".replace("-", "−")
            told.append(f"{column.name} is {value}; the mean {where} is {mean}")
    return tuple(told)


def _scores(column: ColumnProfile, cells: pd.Series, labels: Array) -> Array:
    """Standard deviations from the mean; for a level, as many as are equally rare. 0 if blank."""
    means = np.hstack([column.means, column.overall])[:, labels]
    if column.levels:
        codes = pd.Index(column.levels).get_indexer(pd.Index(map(spelled, cells.astype(object))))
        proportions = np.where(codes < 0, 1, means[codes, np.arange(len(codes))])
        return np.asarray(-scipy.special.ndtri(np.maximum(proportions, 1e-9) / 2))
    spreads = np.append(column.spread_ratios, 1)[labels] * np.sqrt(column.variances[0, 0])
    return np.nan_to_num(abs(cells.to_numpy() - means[0]) / np.where(spreads > 0, spreads, np.inf))


def _largest(values: Array) -> Array:
    top = np.arange(len(values))
    if len(values) > MOST_ROWS:
        top = np.sort(np.argpartition(-values, MOST_ROWS)[:MOST_ROWS])
    return top[np.argsort(-values[top], kind="stable")]
