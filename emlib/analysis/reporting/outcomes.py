"""The clusters' means in a column that was not fitted, corrected for misplaced rows.

This is the three-step method of Bolck, Croon and Hagenaars (BCH, 2004), with modal assignment. If
D[t, s] is the chance that a row of cluster t is likeliest in cluster s, then a row that is
likeliest in s counts in cluster t with the weight D⁻¹[s, t], which may be negative.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.profile import level_codes
from emlib.analysis.reporting.diagnostics import (
    p_text,
    relative_entropy,
)
from emlib.analysis.reporting.misclassification import ClassificationError
from emlib.analysis.reporting.resampling import (
    FEW_ROWS,
    are_counts,
    which_clusters,
)
from emlib.fitting.starts.partitions import members
from emlib.models.errors import InputError
from emlib.models.rows import Array
from emlib.wording import counted, listed

MOST_LEVELS = 100
_Z = 1.959964  # the half width of a 95% interval, in standard errors
_LEAST_ENTROPY = 0.6
_LEAST_RECOVERED = 0.5  # the share of a cluster's rows that are likeliest in it


class EqualityTest(NamedTuple):
    name: str
    statistic: float
    dof: int

    @property
    def p_value(self) -> float:
        return float(scipy.special.chdtrc(self.dof, self.statistic)) if self.dof else nan


@dataclass(frozen=True, eq=False)
class OutcomeMeans:
    """The arrays are (1, k) for numbers, or (levels, k) shares for categories."""

    name: str
    noun: str
    levels: tuple[str, ...]
    means: Array
    standard_errors: Array
    uncorrected: Array  # by likeliest cluster
    test: EqualityTest
    notes: tuple[str, ...]  # on the method
    cautions: tuple[str, ...]  # on these figures

    @property
    def bounds(self) -> Array:
        """(2, ·, k) the ends of the 95% intervals."""
        ends = self.means + np.multiply.outer([-_Z, _Z], self.standard_errors)
        return np.asarray(ends.clip(0, 1) if self.levels else ends)

    @property
    def finding(self) -> str:
        test, name = self.test, listed([self.name])
        if not test.dof:
            return f"There is nothing to compare in {name}."
        figures = f"{test.name}({test.dof}) = {test.statistic:,.1f}, {p_text(test.p_value)}"
        if test.p_value <= 0.05:
            return f"The {self.noun}s differ in {name} by more than chance: {figures}."
        return f"There is no clear evidence that the {self.noun}s differ in {name}: {figures}."

    def table(self) -> pd.DataFrame:
        """A row a cluster. For categories, each figure has a column a level."""
        low, high = self.bounds
        figures = {"mean": self.means, "standard_error": self.standard_errors, "low": low}
        figures |= {"high": high, "uncorrected": self.uncorrected}
        if self.levels:
            parts = {name: pd.DataFrame(f.T, columns=self.levels) for name, f in figures.items()}
            return pd.concat(parts, axis=1).rename_axis("cluster")
        return pd.DataFrame({name: f[0] for name, f in figures.items()}).rename_axis("cluster")

    def long_table(self, titles: Sequence[str]) -> pd.DataFrame:
        """For a file: a row for each cluster and level, with the column's name and the test."""
        table = self.table().set_axis(pd.Index(titles, name=self.noun))
        if self.levels:
            table = pd.DataFrame(table.rename_axis(columns=[None, "level"]).stack())
        table = table.reset_index()
        table.insert(0, "column", self.name)
        test = self.test
        return table.assign(statistic=test.statistic, dof=test.dof, p_value=test.p_value)


def outcome_means_of(
    clustering: Clustering, error: ClassificationError, values: pd.Series
) -> OutcomeMeans:
    """`values` has one for each prepared row: floats, or else categories. NaN is missing."""
    name, weights = (
        str(values.name),
        clustering.analysis.fit.problem.rows.weigh(np.ones(len(values))),
    )
    kept = (error.labels >= 0) & (weights > 0)
    seen = values.notna().to_numpy()[kept]
    estimator = _Estimator(error, weights, kept, seen)
    if (empty := (estimator.sizes <= 0) | (estimator.assigned.sum(axis=1) == 0)).any():
        raise InputError(
            f"{listed([name])} has too few values in {which_clusters(clustering, empty).lower()} "
            "to compare. Choose a column with fewer blanks."
        )
    levels: tuple[str, ...] = ()
    if values.dtype == float:
        traits = np.where(seen, values.to_numpy()[kept], 0.0)[None]
    else:
        codes, levels = level_codes(values[kept].astype("category").cat.remove_unused_categories())
        if len(levels) > MOST_LEVELS:
            raise InputError(
                f"{listed([name])} has {len(levels):,} different values, too many to compare as "
                f"categories. Merge them into at most {MOST_LEVELS}."
            )
        traits = codes == np.arange(len(levels))[:, None]
    means, covariances = map(np.array, zip(*map(estimator.estimate, traits), strict=True))

    shown = members(clustering.labels[kept], clustering.k) * estimator.weights * seen
    uncorrected = np.array([shown @ trait for trait in traits]) / shown.sum(axis=1).clip(1e-300)
    notes = [*error.notes, *_notes(clustering, seen)]
    cautions = _cautions(clustering, error, estimator)
    if levels:
        totals = np.array([estimator.assigned @ trait for trait in traits])
        test = _pearson(totals * estimator.observations_a_weight)
        if means.min() < -0.005:
            notes.append("The correction took some shares below 0, and those are set to 0.")
        means = means.clip(0) / means.clip(0).sum(axis=0)
    else:
        varies = np.ptp(traits[0, seen]) > 0
        test = _wald(means[0], covariances[0]) if varies else EqualityTest("Wald χ²", 0.0, 0)
    return OutcomeMeans(
        name=name,
        noun=clustering.noun,
        levels=levels,
        means=means,
        standard_errors=np.sqrt(covariances.diagonal(axis1=1, axis2=2)),
        uncorrected=uncorrected,
        test=test,
        notes=tuple(notes),
        cautions=tuple(cautions),
    )


class _Estimator:
    """BCH on the `kept` rows, of which those `seen` have the outcome."""

    def __init__(
        self, error: ClassificationError, weights: Array, kept: Array, seen: Array
    ) -> None:
        labels, self.probabilities = error.labels[kept], error.probabilities[kept]
        self.weights, self._seen = weights[kept], seen
        self.assigned = members(labels, len(error.table)) * self.weights * seen  # (k, n)
        inverse = np.linalg.inv(error.table)
        self._bch_weights, self._deviations = inverse[labels], error.deviations @ inverse
        self.sizes = (self.weights * seen) @ self._bch_weights  # of the rows with the outcome
        # A count stands for independent observations. Any other weight magnifies a single one.
        self._squares = self.weights if are_counts(self.weights) else self.weights**2

    @property
    def observations_a_weight(self) -> float:
        """Times a sum of weights, it gives Kish's effective number of observations."""
        return float(self.weights[self._seen].sum() / self._squares[self._seen].sum())

    def estimate(self, values: Array) -> tuple[Array, Array]:
        """The (k,) means and their (k, k) covariance.

        That is the sandwich of each row's influence, on the sums and on D, plus what the refits'
        changes in D do to the means, to first order.
        """
        means = (self.weights * values) @ self._bch_weights / self.sizes
        gaps = self.sizes[:, None] * (means[:, None] - means)  # (true cluster, k)
        through_table = self.probabilities / (self.weights @ self.probabilities) @ gaps
        residuals = self._seen[:, None] * (values[:, None] - means) - through_table
        influence = self._bch_weights * residuals / self.sizes
        shifts = (gaps * self._deviations).sum(axis=1) / self.sizes
        return means, (influence.T * self._squares) @ influence + shifts.T @ shifts / len(shifts)


def _wald(means: Array, covariance: Array) -> EqualityTest:
    contrasts = np.diff(np.eye(len(means)), axis=0)
    gaps, spread = contrasts @ means, contrasts @ covariance @ contrasts.T
    # The ridge keeps the statistic finite where the outcome is constant within the clusters.
    ridge = 1e-12 * (gaps @ gaps) * np.eye(len(gaps))
    return EqualityTest("Wald χ²", float(gaps @ np.linalg.pinv(spread + ridge) @ gaps), len(gaps))


def _pearson(counts: Array) -> EqualityTest:
    """Pearson's test on the likeliest clusters, whose shares are equal just if the true ones are.

    It tests the same as Wald's statistic, which a level that one cluster lacks would inflate.
    """
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / counts.sum()
    dof = (counts.shape[0] - 1) * (counts.shape[1] - 1)
    return EqualityTest("Pearson χ²", float(((counts - expected) ** 2 / expected).sum()), dof)


def _notes(clustering: Clustering, seen: Array) -> list[str]:
    notes = []
    if not seen.all():
        notes.append(f"Left out for having no value: {counted(int((~seen).sum()), 'row')}.")
    if clustering.strays:
        strays = counted(clustering.strays, "row")
        notes.append(f"Left out for being in no {clustering.noun}: {strays}.")
    return notes


def _cautions(
    clustering: Clustering, error: ClassificationError, estimator: _Estimator
) -> list[str]:
    fit, noun, cautions = clustering.analysis.fit, clustering.noun, []
    entropy = relative_entropy(estimator.probabilities, estimator.weights)
    if fit.problem.assignment.name == "hard":
        cautions.append(
            "This fit gives each row wholly to one cluster, so nothing could be corrected. "
            "For corrected means, fit a mixture by soft EM."
        )
    if entropy < _LEAST_ENTROPY or error.table.diagonal().min() < _LEAST_RECOVERED:
        cautions.append(
            f"The {noun}s are too uncertain for a reliable correction: the entropy is "
            f"{entropy:.2f}, and up to {1 - error.table.diagonal().min():.0%} of a {noun}'s rows "
            f"are misplaced. Take these figures as rough, or try fewer {noun}s."
        )
    if noun == "segment":
        cautions.append(
            "Segments are cuts through one population, and the correction assumes real classes. "
            "Go by the uncorrected figures."
        )
    if (small := estimator.sizes * estimator.observations_a_weight < FEW_ROWS).any():
        cautions.append(
            f"{which_clusters(clustering, small)}: under {FEW_ROWS} rows have a value, too few "
            "for a reliable interval or test."
        )
    return cautions
