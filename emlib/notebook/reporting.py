"""What a paper reports after the fit, with the same numbers as the pages."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from emlib.analysis.from_fit import analysis_of
from emlib.analysis.prepare import Transform
from emlib.analysis.reporting.diagnostics import Diagnostics, diagnostics_of
from emlib.analysis.reporting.intervals import intervals_of
from emlib.analysis.reporting.misclassification import classification_error
from emlib.analysis.reporting.outcomes import outcome_means_of
from emlib.analysis.reporting.ratio_test import RatioTest, ratio_test
from emlib.analysis.result import Result, result_of
from emlib.analysis.run import model_input
from emlib.analysis.settings.columns import Role
from emlib.analysis.triage.result import Triage
from emlib.data.table import Table
from emlib.fitting.dataset import whole_number
from emlib.fitting.fit import checked_model
from emlib.fitting.result import Fit
from emlib.fitting.selection.models import suitable_models
from emlib.fitting.selection.search import Search, Selection
from emlib.fitting.terminal_bar import terminal_bar
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.notebook.fitting import FitWarning
from emlib.notebook.inputs import suited_model, used_columns
from emlib.wording import listed

_NUMBERS = ("floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty")


def diagnostics(fit: Fit | Selection | Triage) -> Diagnostics:
    """How surely a fit places its rows, and how well it reproduces a table of categories.

    Parameters
    ----------
    fit : a fit, a selection or a triage

    Returns
    -------
    Diagnostics
        `classification` is a DataFrame of each cluster's mean probability (columns) by likeliest
        cluster (rows), and `entropy` runs from 0 to 1. A model of categories also has `g2`, `x2`,
        `dof`, `p_value`, `sparse` and `bivariate_residuals`, a square DataFrame; for others these
        are None. `notes` and `summary()` say it in words.

    Examples
    --------
    >>> answers = [[0, 0]] * 40 + [[0, 1]] * 10 + [[1, 0]] * 10 + [[1, 1]] * 40
    >>> checked = emlib.diagnostics(emlib.fit(answers, 1, model=emlib.Bernoulli()))
    >>> round(checked.x2), checked.dof, checked.bivariate_residuals.round().to_numpy().tolist()
    (36, 1, [[0.0, 36.0], [36.0, 0.0]])
    """
    return diagnostics_of(_result(fit))


def outcome_means(fit: Fit | Selection | Triage, values: Any, *, seed: int = 0) -> pd.DataFrame:
    """Compare the clusters on a column that was not fitted, corrected for misplaced rows.

    This is the three-step method of Bolck, Croon and Hagenaars (BCH).

    Parameters
    ----------
    fit : a fit, a selection or a triage
    values : array or Series of shape (n,)
        One for each row of the data, in its order. Text and a categorical Series are categories.
        NaN is missing.
    seed : int
        Fixes the resamples that measure the fit's own part in the standard errors.

    Returns
    -------
    DataFrame
        A row a cluster: `mean`, `standard_error`, the 95% interval's `low` and `high`, and the
        `uncorrected` mean. For categories the means are shares, and each of these has a column a
        level. `attrs` has `statistic`, `dof` and `p_value` of the test of equality, and `notes`.

    Warns
    -----
    FitWarning
        If the clusters are too uncertain or too small for the correction to be reliable.

    Examples
    --------
    >>> import numpy as np
    >>> rng = np.random.default_rng(0)
    >>> member = rng.integers(2, size=5000)
    >>> fit = emlib.fit(rng.normal(2.5 * member), 2, model=emlib.Gaussian("tied"))
    >>> means = emlib.outcome_means(fit, rng.normal(10 + 10 * member))
    >>> means["mean"].round().tolist(), means["uncorrected"].round().tolist()
    ([10.0, 20.0], [11.0, 19.0])
    """
    result, seed = _result(fit), whole_number(seed, "seed", 0)
    outcome = _column(values, len(result.prepared.table.frame), "values")
    outcome = outcome.iloc[result.prepared.positions].reset_index(drop=True)
    with terminal_bar():
        error = classification_error(result, result.searched, seed)
    means = outcome_means_of(result, error, outcome)
    cautions = list(means.cautions)
    if outcome.name in result.columns:
        cautions.append(
            f"{listed([means.name])} was fitted, so the clusters differ in it by construction, "
            "and the correction does not hold. Fit without it."
        )
    table, test = means.table(), means.test
    table.attrs = {"statistic": test.statistic, "dof": test.dof, "p_value": test.p_value}
    return _with_notes(table, means.notes, cautions)


def intervals(
    result: Fit | Selection | Triage,
    resamples: int = 500,
    seed: int = 0,
    *,
    columns: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """95% bootstrap intervals for the clusters' sizes, means and shares of each level.

    Parameters
    ----------
    result : a fit, a selection or a triage
    resamples : int
        How many times the rows are drawn again and fitted.
    seed : int
        Fixes the resamples.
    columns : DataFrame, optional
        For a fit, the columns to describe in place of the fitted ones, such as those before a
        transformation. It has a row for each fitted row.

    Returns
    -------
    DataFrame
        `estimate`, `low` and `high` for each `cluster`, `column`, `level` and `figure` ("size",
        "mean" or "share"). `counted_by` says whether a row counts in its "likeliest" cluster or
        by its "probabilities", which gives the mixture's own parameters. `attrs` has `notes`.

    Warns
    -----
    FitWarning
        If a cluster is very small, or fails to come back in the resamples.

    Examples
    --------
    >>> import numpy as np
    >>> data = np.random.default_rng(0).normal([[0], [8]], 1, (2, 50)).ravel()
    >>> sizes = emlib.intervals(emlib.fit(data, 2), resamples=200).query("figure == 'size'")
    >>> sizes[["estimate", "low", "high"]].round(1).iloc[0].tolist()
    [0.5, 0.4, 0.6]
    """
    found = _result(result)
    if columns is not None:
        found = _describing(found, columns)
    resamples, seed = whole_number(resamples, "resamples", 2), whole_number(seed, "seed", 0)
    with terminal_bar():
        bounds = intervals_of(found, found.searched, resamples, seed)
    table = bounds.table(range(found.k), "cluster").drop(columns="resamples")
    table = table.rename(columns={"low_95": "low", "high_95": "high"})
    return _with_notes(table, bounds.notes, bounds.cautions)


def bootstrap_test(
    data: Any,
    k: int,
    model: Model[Any] | None = None,
    draws: int = 99,
    seed: int = 0,
    *,
    weights: Any = None,
) -> RatioTest:
    """Test `k` components against k − 1, by the parametric bootstrap likelihood-ratio test.

    Parameters
    ----------
    data : table, DataFrame, array of shape (n, d) or (n,), or a triage
        As for `fit`; of a triage, its prepared rows. At most 5,000 random ones are tested.
    k : int
        At least 2.
    model : family, optional
        If not given, the one that suits the columns.
    draws : int
        How many tables to simulate with k − 1 components. p is at least 1 / (draws + 1).
    seed : int
        Fixes every random choice.
    weights : array of shape (n,), optional
        How many times each row counts, in whole numbers.

    Returns
    -------
    RatioTest
        With `statistic`, twice the gain in log-likelihood; `p_value`; the `simulated` statistics;
        and `summary()`.

    Examples
    --------
    >>> import numpy as np
    >>> data = np.random.default_rng(0).normal([[0], [8]], 1, (2, 30)).ravel()
    >>> emlib.bootstrap_test(data, 2, emlib.Gaussian("tied"), draws=19).p_value
    0.05
    """
    k, draws = whole_number(k, "k", 2), whole_number(draws, "draws", 1)
    if isinstance(data, Triage):
        model = data.fit.model if model is None else checked_model(model)
        weights = data.prepared.weights if weights is None else weights
        data = model_input(data.prepared, model)
    elif isinstance(data, Table):
        model = suited_model(data) if model is None else model
        data = used_columns(data)[0]
    if model is None:
        model = type(suitable_models(data)[0])()
    search = Search(data, [k], models=[model], seed=seed, weights=weights)
    with terminal_bar():
        return ratio_test(search, search.models[0], k, draws)


def _result(given: object) -> Result:
    if isinstance(given, Triage):
        return given.result
    if isinstance(given, Selection):
        given = given.best
    if not isinstance(given, Fit):
        raise InputError(
            f"This needs what `fit`, `select` or `triage` returns, not {type(given).__name__}."
        )
    return result_of(analysis_of(given))


def _describing(result: Result, columns: pd.DataFrame) -> Result:
    """The same fit, as if these were its table's columns."""
    if result.answer or not isinstance(columns, pd.DataFrame) or columns.empty:
        raise InputError("`columns` must be a DataFrame, and goes with a fit, not a triage.")
    n, prepared = len(result.labels), result.prepared
    frame = pd.DataFrame(
        {str(name): _column(cells, n, "columns") for name, cells in columns.items()}
    )
    transforms = {name: Transform() for name in frame.select_dtypes(float)}
    roles: dict[str, Role] = {
        name: "numeric" if name in transforms else "categorical" for name in frame.columns
    }
    table = replace(prepared.table, frame=frame)
    prepared = replace(prepared, table=table, frame=frame, roles=roles, transforms=transforms)
    return result_of(replace(result.analysis, prepared=prepared))


def _column(values: Any, n: int, argument: str) -> pd.Series:
    """As floats, or as categories."""
    try:
        cells = pd.Series(values.squeeze("columns") if isinstance(values, pd.DataFrame) else values)
        cells.nunique()  # which fails on cells that are lists
    except (TypeError, ValueError):
        raise InputError(f"`{argument}` must hold one number or word a row.") from None
    if len(cells) != n:
        raise InputError(
            f"`{argument}` has {len(cells):,} rows, but the data has {n:,}. Give one a row."
        )
    cells = cells.rename("the outcome" if cells.name is None else cells.name).reset_index(drop=True)
    if cells.dtype == "category":
        return cells
    if pd.api.types.infer_dtype(cells) not in _NUMBERS:
        return cells.map(str, na_action="ignore").astype("category")
    numbers = pd.to_numeric(cells).astype(float)
    if np.isinf(numbers).any():
        raise InputError(f"`{argument}` has an infinite value. Make it NaN to leave it out.")
    return numbers


def _with_notes(table: pd.DataFrame, notes: Sequence[str], cautions: Sequence[str]) -> pd.DataFrame:
    table.attrs["notes"] = (*cautions, *notes)
    if cautions:
        warnings.warn(" ".join(cautions), FitWarning, stacklevel=3)
    return table
