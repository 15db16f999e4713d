"""How surely a fit places its rows, and how well its classes reproduce a table of categories."""

from dataclasses import dataclass
from math import log, nan, prod
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from emlib.analysis.describe.clustering import Clustering
from emlib.fitting.problem import append_noise
from emlib.fitting.result import Fit
from emlib.fitting.starts.partitions import members
from emlib.fitting.summary import Grid, Summarized, Summary, column_names, summary_of
from emlib.models.discrete.categorical import one_hot
from emlib.models.rows import Array, Rows
from emlib.wording import counted, listed

LARGE_RESIDUAL = 3.84  # the 95th percentile of χ² with one degree of freedom
_ROWS_A_CELL = 5  # with fewer on average, G² and X² are far from χ²
_MOST_LEVELS = 1_000  # of all items together, whose pairs make one square table
_BLOCK = 5_000


class Pair(NamedTuple):
    first: str
    second: str
    residual: float


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics(Summarized):
    """What `emlib.diagnostics` returns. A figure that does not apply to the fit is None."""

    noun: str
    classification: pd.DataFrame  # the mean probability of each cluster, by likeliest cluster
    entropy: float
    misplaced: float  # the expected share of rows whose likeliest cluster is not their own
    bivariate_residuals: pd.DataFrame | None = None
    g2: float | None = None
    x2: float | None = None
    dof: int | None = None
    p_value: float | None = None  # of G², unless the table is too sparse for one
    sparse: bool = False
    notes: tuple[str, ...] = ()

    def pairs(self) -> list[Pair]:
        """Each pair of items that has a residual, the largest first."""
        if self.bivariate_residuals is None:
            return []
        names, values = self.bivariate_residuals.index, self.bivariate_residuals.to_numpy()
        above = np.argwhere(np.triu(~np.isnan(values), 1))
        pairs = [Pair(names[a], names[b], float(values[a, b])) for a, b in above]
        return sorted(pairs, key=lambda pair: -pair.residual)

    @property
    def on_placement(self) -> str:
        if len(self.classification) == 1:
            return f"With one {self.noun}, there is no doubt about where a row belongs."
        share = "under 1%" if self.misplaced < 0.005 else f"about {self.misplaced:.0%}"
        return (
            f"If the model is right, {share} of the rows are placed in the wrong {self.noun}. "
            f"The entropy is {self.entropy:.2f}, where 1 means that every row is sure."
        )

    @property
    def on_pairs(self) -> str:
        if not (pairs := self.pairs()):
            return ""
        large = sum(pair.residual > LARGE_RESIDUAL for pair in pairs)
        worst = listed(pairs[0][:2])
        if not large:
            return (
                f"The {self.noun}s explain the link within every pair of items. The largest "
                f"bivariate residual is {pairs[0].residual:.1f}, for {worst}."
            )
        others = f", and in {counted(large - 1, 'other pair')}" if large > 1 else ""
        return (
            f"The {self.noun}s fail to explain the link between {worst} (bivariate residual "
            f"{pairs[0].residual:,.1f}){others}. Try one more {self.noun}, or leave out one "
            "of two items that ask the same thing."
        )

    @property
    def on_patterns(self) -> str:
        if self.g2 is None or self.x2 is None or self.dof is None:
            return ""
        x2 = f"{self.x2:,.2f}" if self.x2 < 1e9 else f"{self.x2:.2e}"
        figures = f"G² = {self.g2:,.2f} and X² = {x2}"
        if self.dof < 1:
            return f"{figures}. The model leaves no degrees of freedom to test them."
        figures += f", on {counted(self.dof, 'degree')} of freedom"
        if self.p_value is None:
            return f"{figures}."
        finding = "differ from the model's by more than chance"
        if self.p_value > 0.05:
            finding = "agree with the model's"
        return (
            f"The counts of answer patterns {finding}: {figures} ({p_text(self.p_value)} for G²)."
        )

    def classification_rows(self, titles: list[str]) -> list[list[str]]:
        """The table as text, under its headings."""
        rows = [[f"Likeliest {self.noun}", *titles]]
        for title, means in zip(titles, self.classification.to_numpy(), strict=True):
            rows.append([title, *("–" if np.isnan(mean) else f"{mean:.3f}" for mean in means)])
        return rows

    def summary(self) -> Summary:
        """The findings in words, the classification table, and the notes."""
        titles = [f"{self.noun.capitalize()} {at + 1}" for at in range(len(self.classification))]
        findings = list(filter(None, [self.on_placement, self.on_pairs, self.on_patterns]))
        return summary_of(findings, Grid(self.classification_rows(titles)), self.notes)


def p_text(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def relative_entropy(probabilities: Array, weights: Array) -> float:
    """The relative entropy (Ramaswamy and others 1993) of (n, k) probabilities.

    It is 1 if every row is sure of its cluster, and 0 if none has any preference.
    """
    k = probabilities.shape[1]
    doubt = np.average(scipy.special.entr(probabilities).sum(axis=1), weights=weights)
    return float(1 - doubt / log(k)) if k > 1 else nan


def diagnostics_of(clustering: Clustering) -> Diagnostics:
    fit, k = clustering.analysis.fit, clustering.k
    weights = fit.problem.rows.weigh(np.ones(len(clustering.labels)))
    probabilities = clustering_probabilities(fit.responsibilities, clustering)
    assigned = members(clustering.labels, k) * weights
    sizes = assigned.sum(axis=1, keepdims=True)
    totals = assigned @ probabilities
    table = pd.DataFrame(totals / np.where(sizes > 0, sizes, nan))
    if fit.model.has_noise or clustering.strays:  # being in no cluster is one more class
        probabilities = append_noise(probabilities.T).T
    notes = []
    if fit.problem.assignment.name == "hard":
        notes.append("This fit gives each row wholly to one cluster, so it shows no doubt.")
    residuals, patterns = _bivariate_residuals(fit, notes), _pattern_fit(fit, notes)
    return Diagnostics(
        clustering.noun,
        table.rename_axis(index="likeliest", columns="cluster"),
        relative_entropy(probabilities, weights),
        float(1 - np.trace(totals) / (sizes.sum() or nan)),
        residuals,
        *patterns,
        notes=tuple(notes),
    )


def clustering_probabilities(responsibilities: Array, clustering: Clustering) -> Array:
    """(n, clusters) from (n, components). What a row leaves of 1 belongs to no cluster."""
    return np.column_stack(
        [responsibilities[:, list(group)].sum(axis=1) for group in clustering.components]
    )


def _item_tables(fit: Fit) -> list[Array]:
    """(k, levels) probabilities for each categorical column. Those are the fit's last columns."""
    if fit.model.support.levels:
        return list(fit.params.probabilities)
    if fit.model.support.most_count == 1:
        return [np.column_stack([1 - yes, yes]) for yes in fit.params.means.T]
    return []


def _bivariate_residuals(fit: Fit, notes: list[str]) -> pd.DataFrame | None:
    """Pearson's X² of each two-way table over its degrees of freedom, in the rows with both."""
    tables, rows = _item_tables(fit), fit.problem.rows
    levels = [table.shape[1] for table in tables]
    if len(tables) < 2:
        return None
    if sum(levels) > _MOST_LEVELS:
        notes.append(f"The items have over {_MOST_LEVELS:,} levels, too many to check in pairs.")
        return None
    observed = np.zeros((sum(levels), sum(levels)))
    for block in rows.blocks(_BLOCK):
        chosen = one_hot(block.values[-len(tables) :], levels)
        observed += block.weigh(chosen) @ chosen.T

    item_of = members(np.repeat(np.arange(len(levels)), levels), len(levels))  # (items, levels)
    n = item_of @ observed @ item_of.T
    by_class = np.hstack(tables)
    expected = (by_class.T * fit.params.weights) @ by_class * (item_of.T @ n @ item_of)
    cells = (observed - expected) ** 2 / np.where(expected > 0, expected, np.inf)
    free = np.maximum(item_of @ (observed.diagonal() > 0) - 1, 0)
    dof = np.outer(free, free)
    residuals = item_of @ cells @ item_of.T / np.where((dof > 0) & (n > 0), dof, nan)
    np.fill_diagonal(residuals, 0)
    names = column_names(fit.encoding)[-len(tables) :]
    return pd.DataFrame((residuals + residuals.T) / 2, names, names)


class _PatternFit(NamedTuple):
    g2: float | None = None
    x2: float | None = None
    dof: int | None = None
    p_value: float | None = None
    sparse: bool = False


def _pattern_fit(fit: Fit, notes: list[str]) -> _PatternFit:
    """G² and X² of the full table of answer patterns, with poLCA's degrees of freedom."""
    tables, rows = _item_tables(fit), fit.problem.rows
    if len(tables) < len(rows.values):
        return _PatternFit()
    weights = rows.weigh(np.ones(len(rows)))
    complete = rows.seen.all(axis=0) & (weights > 0)
    if not complete.any():
        notes.append("No row answers every item, so there is no G² or X².")
        return _PatternFit()
    if complete.sum() < np.count_nonzero(weights):
        notes.append(f"G² and X² count the {counted(int(complete.sum()), 'row')} with no blank.")
    patterns, pattern_of = np.unique(rows.values[:, complete], axis=1, return_inverse=True)
    observed = np.bincount(pattern_of.ravel(), weights[complete])
    n = observed.sum()
    log_ratios = np.log(observed / n) - fit.log_densities(Rows(patterns))  # observed to expected
    g2 = max(2 * float(observed @ log_ratios), 0.0)
    with np.errstate(over="ignore"):  # Σ (o − e)² / e = Σ o² / e − n, empty cells included
        x2 = max(float(observed @ np.exp(log_ratios) - n), 0.0)

    cells = prod(table.shape[1] for table in tables)
    dof = min(cells - 1, round(n)) - fit.n_parameters
    sparse = float(n) < _ROWS_A_CELL * cells
    are_counts = bool((weights == np.round(weights)).all())
    if sparse:
        possible = f"{cells:,}" if cells < 10**9 else "over a billion"
        notes.append(
            f"The table is too sparse to test G² or X²: {n:,.0f} rows for {possible} possible "
            "patterns. Go by the bivariate residuals and BIC."
        )
    if not are_counts:
        notes.append("The weights are not counts, so G², X² and the residuals are only a guide.")
    testable = dof > 0 and are_counts and not sparse
    return _PatternFit(
        g2, x2, dof, float(scipy.special.chdtrc(dof, g2)) if testable else None, sparse
    )
