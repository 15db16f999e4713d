"""What each cluster's rows are like, column by column.

A row belongs to its likeliest cluster and counts by its weight, so every figure here can be
checked against the exported rows. Missing cells are skipped.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from emlib.analysis.prepare import Prepared, Transform
from emlib.data.table import Column
from emlib.models.rows import Array

_DESCRIBED = ("numeric", "binary", "categorical")
_FEW_VALUES = 7
FEW_CELLS = 20  # fewer mark no cluster, unless they are most of its rows
_FEW_CASES = 2.5  # a level that only one or two rows have marks no cluster either
_MOST_LEVELS = 100  # in a column that was not fitted


@dataclass(frozen=True, eq=False)
class ColumnProfile:
    """A numeric column is one trait; any other has one a level, which is 1 in the rows with it.

    The arrays are (traits, k), or (traits, 1) for all clusters together. A cluster with no values
    has NaN. `averages` are what users are told; the rest is on the fitted scale, and ranks them.
    """

    name: str
    levels: tuple[str, ...]
    transform: Transform
    averages: Array  # arithmetic means in the file's units, or shares of the rows
    overall_averages: Array  # (traits,)
    counts: Array  # (k,) rows that have a value
    has_enough: Array  # (k,) whether those can speak for the cluster
    means: Array
    overall: Array
    variances: Array
    spread_ratios: Array  # (k,) of numbers: a cluster's standard deviation over that of all rows

    @cached_property
    def deviations(self) -> Array:
        """How far each cluster lies from the overall mean, in overall standard deviations."""
        spread = np.sqrt(np.where(self.variances > 0, self.variances, np.inf))
        return np.asarray((self.means - self.overall) / spread)

    @cached_property
    def shown_deviations(self) -> Array:
        """0 where too few cells show the deviation, or the mean in the file's units does not."""
        agrees = self.deviations * (self.averages - self.overall_averages[:, None]) > 0
        if self.levels:
            few = (self.means * self.counts < _FEW_CASES) & (self.means <= 0.5)
            agrees &= ~(few & (self.deviations > 0))
        return np.where(agrees & self.has_enough, self.deviations, 0.0)

    def most_marked(self, cluster: int) -> tuple[int, float]:
        """The number, or the most over-represented level, and the size of its deviation."""
        deviations = self.shown_deviations[:, cluster]
        trait = int(deviations.argmax())
        return trait, abs(float(deviations[trait]))

    def title(self, trait: int) -> str:
        return f"{self.name} = {self.levels[trait]}" if self.levels else self.name


@dataclass(frozen=True, eq=False)
class Profile:
    """`separation` is, for each column, the part of its variation that lies between clusters."""

    rows: Array  # (k,)
    proportions: Array  # (k,) of the total weight
    columns: tuple[ColumnProfile, ...]  # the best separating first
    separation: tuple[float, ...]
    partition: str  # the same for fits that put the same rows in the same clusters

    @property
    def k(self) -> int:
        return len(self.rows)

    @cached_property
    def gaps(self) -> Array:
        """(k, k, columns) the largest squared difference in a column between two clusters."""
        deviations = (column.deviations for column in self.columns)
        squares = [np.nan_to_num((d[:, :, None] - d[:, None]) ** 2).max(axis=0) for d in deviations]
        return np.stack(squares, axis=-1)


def profile_by(prepared: Prepared, labels: Array, k: int) -> Profile:
    """`labels` has one for each prepared row. A row with −1 counts for nothing."""
    prepared, weights = prepared.unreduced, _weights(prepared, labels)
    cells = ((n, prepared.frame[n], prepared.transforms.get(n)) for n in prepared.roles)
    columns, separation = _measured(prepared, cells, labels, weights, k)
    digest = hashlib.sha256(f"{prepared.table.digest} {k}".encode())
    digest.update(prepared.positions.tobytes())
    digest.update(labels.astype(np.int8).tobytes())
    return Profile(
        rows=np.bincount(labels[labels >= 0], minlength=k),
        proportions=np.bincount(labels.clip(0), weights, k) / (weights.sum() or 1),
        columns=columns,
        separation=separation,
        partition=digest.hexdigest(),
    )


def unfitted_profile(prepared: Prepared, labels: Array, fitted: Profile) -> Profile:
    """The same clusters in the table's other columns, identifiers and free text aside."""
    prepared, weights = prepared.unreduced, _weights(prepared, labels)
    cells = (
        (c.name, prepared.original(c.name), Transform() if _is_amount(c) else None)
        for c in prepared.table.columns
        if c.kind in _DESCRIBED
        and c.name not in prepared.roles
        and (_is_amount(c) or c.distinct <= _MOST_LEVELS)
    )
    columns, separation = _measured(prepared, cells, labels, weights, fitted.k)
    return replace(fitted, columns=columns, separation=separation)


def level_codes(values: pd.Series) -> tuple[Array, tuple[str, ...]]:
    """Each cell's level (−1 if missing), and the levels as they are written."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.cat.codes.to_numpy().astype(int), tuple(map(spelled, values.cat.categories))
    codes, levels = pd.factorize(values, sort=True)
    return codes, tuple(map(spelled, levels))


def spelled(level: object) -> str:
    return repr(float(level)).removesuffix(".0") if isinstance(level, float) else str(level)


def _is_amount(column: Column) -> bool:
    """A few different numbers may be codes, such as a region's, whose mean says nothing."""
    return column.kind == "numeric" and column.distinct > _FEW_VALUES


def _weights(prepared: Prepared, labels: Array) -> Array:
    return np.where(labels >= 0, 1.0 if prepared.weights is None else prepared.weights, 0.0)


def _measured(
    prepared: Prepared,
    cells: Iterable[tuple[str, pd.Series, Transform | None]],
    labels: Array,
    weights: Array,
    k: int,
) -> tuple[tuple[ColumnProfile, ...], tuple[float, ...]]:
    rows = np.bincount(labels[labels >= 0], minlength=k)
    measured = []
    for name, values, transform in cells:
        has_value = values.notna().to_numpy() & (labels >= 0)
        seen = slice(None) if has_value.all() else has_value
        written = prepared.original(name).to_numpy()[seen] if transform else None
        part = values[seen], written, transform, labels[seen], weights[seen]
        measured.append(_measure(name, *part, rows))
    measured.sort(key=lambda pair: -pair[1])
    return tuple(column for column, _ in measured), tuple(part for _, part in measured)


def _measure(
    name: str,
    values: pd.Series,
    written: Array | None,
    transform: Transform | None,
    labels: Array,
    weights: Array,
    rows: Array,
) -> tuple[ColumnProfile, float]:
    """The separation is η² for numbers, and its like for levels, Goodman and Kruskal's τ."""
    k = len(rows)
    mass, counts = np.bincount(labels, weights, k), np.bincount(labels, minlength=k)
    total, own_mass, ratios = mass.sum() or np.nan, np.where(mass > 0, mass, np.nan), np.ones(k)
    levels: tuple[str, ...] = ()
    if written is None:
        codes, levels = level_codes(values)
        sums = np.bincount(codes * k + labels, weights, len(levels) * k).reshape(-1, k)
        plain_sums, overall = sums, sums.sum(axis=1, keepdims=True) / total
        variances = overall * (1 - overall)
    else:
        numbers = values.to_numpy()
        sums = np.bincount(labels, weights * numbers, k)[None]
        plain_sums = np.bincount(labels, weights * written, k)[None]
        overall = sums.sum(axis=1, keepdims=True) / total
        squares = np.bincount(labels, weights * (numbers - overall[0, 0]) ** 2, k)
        variances = np.array([[squares.sum() / total]])
        within = squares / own_mass - (sums[0] / own_mass - overall[0]) ** 2
        ratios = np.sqrt(within.clip(0) / (variances[0, 0] or np.nan))
    means = sums / own_mass
    between, variation = np.nansum(mass * (means - overall) ** 2) / total, variances.sum()
    separation = min(float(between / variation), 1.0) if variation > 0 else 0.0
    column = ColumnProfile(
        name,
        levels,
        transform or Transform(),
        averages=plain_sums / own_mass,
        overall_averages=plain_sums.sum(axis=1) / total,
        counts=counts,
        has_enough=counts >= np.minimum(FEW_CELLS, rows / 2),
        means=means,
        overall=overall,
        variances=variances,
        spread_ratios=ratios,
    )
    return column, separation
