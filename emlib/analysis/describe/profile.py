"""What each cluster's rows are like, column by column.

A row belongs to its likeliest cluster and counts by its weight, so every figure here can be
checked against the exported rows. Missing cells are skipped.
"""

import hashlib
from dataclasses import dataclass

import numpy as np
import pandas as pd

from emlib.analysis.prepare import Prepared, Transform
from emlib.analysis.run import Analysis
from emlib.models.rows import Array


@dataclass(frozen=True, eq=False)
class ColumnProfile:
    """A numeric column is one trait; any other has one a level, which is 1 in the rows with it.

    The arrays are (traits, k) or (traits, 1), as fitted. A cluster with no values has NaN.
    """

    name: str
    levels: tuple[str, ...]
    transform: Transform
    means: Array
    overall: Array
    variances: Array

    @property
    def averages(self) -> Array:
        """In the file's units: means, geometric under a logarithm, or shares of the rows."""
        return self.transform.in_file_units(self.means)

    @property
    def overall_averages(self) -> Array:
        return self.transform.in_file_units(self.overall[:, 0])

    @property
    def deviations(self) -> Array:
        """How far each cluster lies from the overall mean, in overall standard deviations."""
        spread = np.sqrt(np.where(self.variances > 0, self.variances, np.inf))
        return np.asarray((self.means - self.overall) / spread)

    @property
    def shown_traits(self) -> range:
        """Of two levels, the second says it all."""
        return range(len(self.levels) == 2, len(self.means))

    def title(self, trait: int) -> str:
        return f"{self.name} = {self.levels[trait]}" if self.levels else self.name


@dataclass(frozen=True, eq=False)
class Profile:
    """`separation` is, for each column, the part of its variation that lies between clusters."""

    rows: Array  # (k,)
    shares: Array  # (k,) of the total weight
    columns: tuple[ColumnProfile, ...]  # the best separating first
    separation: tuple[float, ...]
    partition: str  # the same for fits that put the same rows in the same clusters

    @property
    def k(self) -> int:
        return len(self.rows)


def profile_of(analysis: Analysis) -> Profile:
    return profile_by(analysis.prepared, analysis.fit.labels, analysis.fit.k)


def profile_by(prepared: Prepared, labels: Array, k: int) -> Profile:
    """`labels` has one for each prepared row. A row with −1 counts for nothing."""
    prepared, sorted_rows, labels = prepared.unreduced, labels >= 0, labels.clip(0)
    weights = sorted_rows * (1.0 if prepared.weights is None else prepared.weights)
    measured = [
        _measure(name, prepared.frame[name], prepared.transforms.get(name), labels, weights, k)
        for name in prepared.roles
    ]
    measured.sort(key=lambda pair: -pair[1])
    digest = hashlib.sha256(f"{prepared.table.digest} {k}".encode())
    digest.update(prepared.positions.tobytes())
    digest.update(labels.astype(np.uint8).tobytes())
    return Profile(
        rows=np.bincount(labels[sorted_rows], minlength=k),
        shares=np.bincount(labels, weights, k) / weights.sum(),
        columns=tuple(column for column, _ in measured),
        separation=tuple(separation for _, separation in measured),
        partition=digest.hexdigest(),
    )


def level_codes(values: pd.Series) -> tuple[Array, tuple[str, ...]]:
    """Each cell's level (−1 if missing), and the levels as they are written."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return values.cat.codes.to_numpy().astype(int), tuple(map(spelled, values.cat.categories))
    codes, levels = pd.factorize(values, sort=True)
    return codes, tuple(map(spelled, levels))


def spelled(level: object) -> str:
    return repr(float(level)).removesuffix(".0") if isinstance(level, float) else str(level)


def _measure(
    name: str, values: pd.Series, transform: Transform | None, labels: Array, weights: Array, k: int
) -> tuple[ColumnProfile, float]:
    """The separation is η² for numbers, and its like for levels, Goodman and Kruskal's τ."""
    if values.hasnans:
        seen = values.notna().to_numpy()
        values, labels, weights = values[seen], labels[seen], weights[seen]
    mass = np.bincount(labels, weights, k)
    total = mass.sum() or np.nan
    levels: tuple[str, ...] = ()
    if transform is None:
        codes, levels = level_codes(values)
        sums = np.bincount(codes * k + labels, weights, len(levels) * k).reshape(-1, k)
        overall = sums.sum(axis=1, keepdims=True) / total
        variances = overall * (1 - overall)
    else:
        numbers = values.to_numpy()
        sums = np.bincount(labels, weights * numbers, k)[None]
        overall = sums.sum(axis=1, keepdims=True) / total
        variances = np.array([[(weights * (numbers - overall[0, 0]) ** 2).sum() / total]])
    means = sums / np.where(mass > 0, mass, np.nan)
    between, variation = np.nansum(mass * (means - overall) ** 2) / total, variances.sum()
    separation = min(float(between / variation), 1.0) if variation > 0 else 0.0
    column = ColumnProfile(name, levels, transform or Transform(), means, overall, variances)
    return column, separation
