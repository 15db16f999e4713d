"""A fit with nobody at the controls: its parameters and notes, as plain facts."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emlib.analysis.components import told_of
from emlib.analysis.reporting.choosing import Choice, search_settings
from emlib.analysis.run import Analysis, analyze
from emlib.analysis.saving.saved_columns import SavedColumn, columns_of
from emlib.analysis.settings.chosen import Settings
from emlib.analysis.settings.resolved import resolve
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.models.regression import RegressionParams
from emlib.wording import listed


@dataclass(frozen=True, eq=False)
class Report:
    analysis: Analysis
    verdict: tuple[str, ...]  # what the search for K found; empty if K was given
    notes: tuple[str, ...]

    def facts(self) -> dict[str, Any]:
        """Plain values for JSON, with None for any that is not finite."""
        analysis, method = self.analysis, self.analysis.settings.method
        means, coding = _means(analysis)
        return {
            "k": analysis.fit.k,
            "model": method.model,
            "covariance": analysis.fit.model.structure_name,
            "columns": list(means),
            "rows": len(analysis.prepared.frame),
            "log_likelihood": _finite(analysis.log_likelihood),
            "bic": _finite(analysis.criterion("bic")),
            "weights": analysis.fit.params.weights.tolist(),
            **({"noise_weight": analysis.fit.noise_weight} if method.noise else {}),
            "means": [list(cluster) for cluster in zip(*means.values(), strict=True)],
            **_lines(analysis),
            "notes": [*self.verdict, *self.notes, *coding],
        }


def report(table: Table, settings: Settings, covariance: str | None) -> Report:
    """Fit from many starts. With no K, search for it, in every structure unless one is given."""
    settings = settings.but(init="auto", covariance=covariance or "full")
    resolved = resolve(table, settings)
    if covariance and not resolved.method.family.honors("covariance"):
        title = resolved.method.family.title
        raise InputError(f"{title} has no covariance to choose. Leave that option out.")
    verdict: tuple[str, ...] = ()
    remarks = []
    if settings.method.k is None:
        searched = search_settings(table, settings, resolved.method.seed)
        if covariance:
            standardize = resolved.preparation.standardize
            searched = resolve(table, searched.but(covariance=covariance, standardize=standardize))
        choice = Choice(table, searched, every_structure=not covariance)
        while not choice.search.done:
            choice.search.advance()
        verdict, remarks = tuple(told_of(choice.search, settings.place.criterion)), choice.remarks()
        settings = choice.settings_of(choice.search.ranking(settings.place.criterion)[0], settings)
    analysis = analyze(table, settings)
    unused = [
        f"Column {listed([column.name])} is not used: {column.reason}."
        for column in table.columns
        if not column.used and settings.preparation.columns is None
    ]
    notes = dict.fromkeys([*table.notes, *unused, *remarks, *analysis.notes])
    return Report(analysis, verdict, tuple(notes))


def _lines(analysis: Analysis) -> dict[str, Any]:
    params = analysis.fit.params
    if not isinstance(params, RegressionParams):
        return {}
    return {
        "response": analysis.fit.encoding.names[-1],
        "coefficients": params.coefficients.tolist(),
        "variances": params.variances.tolist(),
    }


def _means(analysis: Analysis) -> tuple[dict[str, list[Any]], list[str]]:
    """Each column's value in each cluster, and notes on how levels became numbers."""
    params, columns = analysis.fit.params, columns_of(analysis)
    if isinstance(params, RegressionParams):
        return dict(zip(analysis.prepared.roles, analysis.means.T.tolist(), strict=True)), []
    tables = list(params.probabilities) if analysis.fit.model.support.levels else []
    n_plain, reduction = len(columns) - len(tables), analysis.prepared.reduction
    prepared = analysis.prepared.unreduced
    centers = params.means @ reduction.axes if reduction else params.means
    means: dict[str, list[Any]] = {}
    notes = []
    for index, column in enumerate(columns):
        numeric = prepared.frame[column.name].dtype == float
        if index < n_plain:
            values = column.transform.in_file_units(centers[:, index])
        elif numeric:
            values = tables[index - n_plain] @ np.array(column.levels, dtype=float)
        elif len(column.levels) == 2:
            values = tables[index - n_plain][:, 1]
        else:
            proportions = tables[index - n_plain].tolist()
            means[column.name] = [dict(zip(column.levels, row, strict=True)) for row in proportions]
            continue
        means[column.name] = list(map(_finite, values))
        notes += [] if numeric else [_coding(column)]
    return {name: means[name] for name in prepared.roles}, notes


def _coding(column: SavedColumn) -> str:
    return f"The mean of {column.name!r} is the probability of {listed(column.levels[-1:])}."


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
