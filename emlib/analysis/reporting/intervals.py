"""Bootstrap intervals for the clusters' sizes and averages, in the table's own columns."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.profile import ColumnProfile, level_codes
from emlib.analysis.groups.membership import grouped
from emlib.analysis.reporting.resampling import FEW_ROWS, Resampler, require_sound, which_clusters
from emlib.analysis.run import Analysis
from emlib.analysis.triage.sample import Sample
from emlib.fitting import progress
from emlib.fitting.problem import append_noise
from emlib.fitting.starts.partitions import members
from emlib.fitting.threads import single_threaded_blas
from emlib.models.errors import InputError
from emlib.models.rows import Array

RESAMPLES = 500
CONFIDENCE = 0.95
# A row counts in its likeliest cluster, as in a profile, or in each by its probability.
Basis = Literal["likeliest", "probabilities"]
BASES: tuple[Basis, ...] = ("likeliest", "probabilities")
_MOST_TRAITS = 500
_BLOCK = 10_000
_SAME_CLUSTER = 0.5  # a Jaccard index


class Estimates(NamedTuple):
    """Each is (lines, k). The first line is the sizes, and the others are the columns' traits."""

    value: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Intervals:
    columns: tuple[ColumnProfile, ...]  # the fitted ones first
    estimates: dict[Basis, Estimates]  # in the file's units, or shares
    resamples: int
    notes: tuple[str, ...]  # on the method
    cautions: tuple[str, ...]  # on these intervals

    def table(self, titles: Sequence[str | int], noun: str) -> pd.DataFrame:
        """A row for each basis, cluster and figure."""
        lines = [("", "", "size")]
        for column in self.columns:
            if column.levels:
                lines += [(column.name, level, "share") for level in column.levels]
            else:
                lines.append((column.name, "", "mean"))
        rows = [
            (title, *line, basis, *(part[at, cluster] for part in estimates), self.resamples)
            for basis, estimates in self.estimates.items()
            for cluster, title in enumerate(titles)
            for at, line in enumerate(lines)
        ]
        about = [noun, "column", "level", "figure", "counted_by"]
        return pd.DataFrame(rows, columns=[*about, "estimate", "low_95", "high_95", "resamples"])


def require_settled(analysis: Analysis) -> None:
    """Refuse a fit that has not converged, since each resample's fit goes on from it."""
    require_sound(analysis.fit, "intervals")
    if not analysis.fit.converged:
        raise InputError(
            "This fit has not converged, so intervals would mean nothing. "
            "Allow more iterations, or try fewer clusters or another start."
        )


def intervals_of(
    clustering: Clustering,
    searched: Sample | None = None,
    resamples: int = RESAMPLES,
    seed: int = 0,
) -> Intervals:
    """Percentile intervals. `searched` is the sample behind a triage's clustering."""
    fit, groups = clustering.analysis.fit, clustering.components
    if searched is None:
        require_settled(clustering.analysis)
    described = (*clustering.profile.columns, *clustering.unfitted.columns)
    within = np.cumsum([len(column.means) for column in described]) <= _MOST_TRAITS
    columns = described[: max(int(within.sum()), 1)]
    traits = _Traits(clustering, columns)
    with single_threaded_blas():
        progress.report(0, "Resampling")
        resampler = Resampler(clustering, searched, seed)
        cells, center = traits.of(resampler.positions), resampler.center()
        own = members(clustering.labels[resampler.positions], clustering.k)
        middle = _figures(
            _sums(cells, _memberships(center.responsibilities, groups) * center.weights)
        )
        drawn, dissolved, unconverged = [], np.zeros(clustering.k), 0
        for weights, responsibilities, converged in resampler.refits(resamples):
            memberships = _memberships(responsibilities, groups)
            drawn.append(_figures(_sums(cells, memberships * weights)))
            both, either = np.minimum(own, memberships[0]), np.maximum(own, memberships[0])
            dissolved += both @ weights < _SAME_CLUSTER * (either @ weights)
            unconverged += not converged
        value = _figures(_on_all_rows(clustering, traits))
    low, high = value + _percentiles(np.array(drawn) - middle)
    hard = fit.problem.assignment.name == "hard"
    estimates = {
        basis: Estimates(*(_proportions_clipped(part[at], columns) for part in (value, low, high)))
        for at, basis in enumerate(BASES[: 1 if hard or fit.k == 1 else 2])
    }
    notes = _notes(clustering, resampler, len(columns), len(described))
    cautions = _cautions(clustering, dissolved / resamples, unconverged / resamples)
    return Intervals(columns, estimates, resamples, notes, cautions)


class _Traits:
    """The columns in the file's units, a 0 or 1 for each level, and first 1s for the sizes."""

    def __init__(self, clustering: Clustering, columns: Sequence[ColumnProfile]) -> None:
        prepared = clustering.prepared.unreduced
        self._columns = []
        for column in columns:
            fitted = column.name in prepared.roles
            cells = prepared.original(column.name)
            if fitted and column.levels:  # numbers may have been fitted as categories
                cells = prepared.frame[column.name]
            values = level_codes(cells)[0] if column.levels else cells.to_numpy(float)
            self._columns.append((values, len(column.levels)))

    def of(self, rows: Array) -> Array:
        """(2, lines, rows): the values, 0 where one is missing, and 1 where it is not."""
        lines = [np.ones((1, len(rows)))]
        for values, levels in self._columns:
            some = values[None, rows]
            lines.append(np.where(some < 0, np.nan, members(some[0], levels)) if levels else some)
        stacked = np.vstack(lines)
        return np.array([np.nan_to_num(stacked), ~np.isnan(stacked)])


def _memberships(responsibilities: Array, groups: Sequence[Sequence[int]]) -> Array:
    """(bases, k, n) from (n, components). Strays and noise are in no cluster."""
    labels = grouped(append_noise(responsibilities.T).T, groups)[0]
    likeliest = members(labels, len(groups))
    return np.array([likeliest, [responsibilities[:, list(group)].sum(axis=1) for group in groups]])


def _sums(cells: Array, memberships: Array) -> Array:
    """(2, bases, lines, k): the weighted sums of the values, and of their weights."""
    return np.asarray(cells[:, None] @ memberships.swapaxes(1, 2))


def _figures(sums: Array) -> Array:
    """(bases, lines, k). An average over no rows is NaN."""
    totals, weights = sums
    figures = totals / np.where(weights > 0, weights, np.nan)
    figures[:, 0] = totals[:, 0] / totals[:, 0].sum(axis=1, keepdims=True)
    return np.asarray(figures)


def _on_all_rows(clustering: Clustering, traits: _Traits) -> Array:
    fit, n = clustering.analysis.fit, len(clustering.labels)
    weights, sums = fit.problem.rows.weigh(np.ones(n)), []
    for rows in np.array_split(np.arange(n), 1 + n // _BLOCK):
        progress.report(1, "Adding up all rows")
        memberships = _memberships(fit.responsibilities[rows], clustering.components)
        memberships[0] = members(clustering.labels[rows], clustering.k)
        sums.append(_sums(traits.of(rows), memberships * weights[rows]))
    return np.asarray(np.sum(sums, axis=0))


def _percentiles(deviations: Array) -> Array:
    """The interval's ends. A figure that too many resamples lack has none."""
    tail = (1 - CONFIDENCE) / 2
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        bounds = np.nanquantile(deviations, [tail, 1 - tail], axis=0, method="weibull")
    return np.where(np.isnan(deviations).mean(axis=0) > 2 * tail, np.nan, bounds)


def _proportions_clipped(figures: Array, columns: Sequence[ColumnProfile]) -> Array:
    is_share = np.array([True, *(bool(column.levels) for column in columns for _ in column.means)])
    return np.where(is_share[:, None], figures.clip(0, 1), figures)


def _notes(clustering: Clustering, resampler: Resampler, kept: int, total: int) -> tuple[str, ...]:
    notes, n = [], len(clustering.labels)
    if clustering.analysis.fit.problem.rows.weights is not None:
        notes.append(
            "The weights are whole numbers, so each is taken for so many observations."
            if resampler.weights_are_counts
            else "The weights are not counts, so each row is one observation that keeps its weight."
        )
    if clustering.strays or clustering.analysis.fit.model.has_noise:
        notes.append(f"Sizes are shares of the rows that are in some {clustering.noun}.")
    if resampler.is_partial:
        notes.append(
            f"Each resample has the table's full size, drawn from {len(resampler.positions):,} "
            f"rows that stand for all {n:,}."
        )
    if kept < total:
        notes.append(f"Only the first {kept:,} of {total:,} columns have intervals.")
    return tuple(notes)


def _cautions(clustering: Clustering, dissolved: Array, unconverged: float) -> tuple[str, ...]:
    noun, rare, cautions = clustering.noun, 1 - CONFIDENCE, []

    if (dissolved > rare).any():
        remedy = f"Fewer {noun}s"
        if clustering.analysis.settings.method.init not in (None, "auto"):
            remedy += ", or the best of many starts,"
        cautions.append(
            f"{which_clusters(clustering, dissolved > rare)} did not come back in up to "
            f"{dissolved.max():.0%} of the resamples, so those intervals are rough. "
            f"{remedy} may be steadier."
        )
    weights, labels = clustering.analysis.fit.problem.rows.weights, clustering.labels
    counts = None if weights is None else np.maximum(weights, 1)[labels >= 0]
    if (small := np.bincount(labels[labels >= 0], counts, clustering.k) < FEW_ROWS).any():
        cautions.append(
            f"{which_clusters(clustering, small)} {'have' if small.sum() > 1 else 'has'} under "
            f"{FEW_ROWS} rows, too few for reliable intervals."
        )
    if unconverged > rare:
        cautions.append(
            f"EM had not converged on {unconverged:.0%} of the resamples, so the intervals may "
            "be too narrow."
        )
    return tuple(cautions)
