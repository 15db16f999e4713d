"""`emlib.fit` and `emlib.select`. The pages call what these wrap, which never warns or draws."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from emlib.analysis.saving.intake import intake_of
from emlib.data.table import Table
from emlib.fitting.fit import TOL, Init, fit as fit_quietly
from emlib.fitting.result import Fit
from emlib.fitting.selection.models import suitable_models
from emlib.fitting.selection.search import Models, Selection
from emlib.fitting.selection.select import select as select_quietly
from emlib.fitting.terminal_bar import terminal_bar
from emlib.models.contract import Model
from emlib.notebook.inputs import doubtful_columns, suited_model, used_columns


class FitWarning(UserWarning):
    """A fit did not converge, or is degenerate. Its `notes` say more.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=emlib.FitWarning):
    ...     emlib.fit([1.0, 2.5, 3.0, 4.5, 5.0, 7.5], 2, max_iter=1).converged
    False
    """


def fit(
    data: Any,
    k: int,
    *,
    model: Model[Any] | None = None,
    init: Init = "auto",
    restarts: int | None = None,
    assignment: str | None = None,
    weights: Any = None,
    labels: Any = None,
    seed: int = 0,
    max_iter: int | None = None,
    tol: float = TOL,
) -> Fit:
    """Fit a mixture of `k` components by EM.

    Parameters
    ----------
    data : table, DataFrame or array of shape (n, d) or (n,)
        Of a table from `read_table`, the used columns. NaN is missing. Units stay as given.
    k : int
        The number of clusters.
    model : family, optional
        `Gaussian()` if not given; for a table, the family that suits its columns.
    init : str, Centers, Partition or the family's parameters
        "auto" races varied starts. The other names are "k-means++", "k-means", "random-rows",
        "random-centers", "random-responsibilities", "farthest-first" and "hierarchical".
        A given start runs once, and its clusters keep their order.
    restarts : int, optional
        How many starts to try; if not given, several for "auto" and else one.
    assignment : "soft", "hard" or "stochastic", optional
        Soft if not given, but hard for k-means.
    weights : array of shape (n,), optional
        How many times each row counts.
    labels : array of shape (n,), optional
        Each row's known cluster, or −1.
    seed : int
        Fixes every random choice.
    max_iter : int, optional
        1,000 if not given, or 100 for stochastic EM.
    tol : float
        Stop when the log-likelihood that is left to gain falls below this much per row.
        0 runs exactly `max_iter` iterations, and never warns.

    Returns
    -------
    Fit

    Warns
    -----
    FitWarning
        If the fit did not converge, or is degenerate.

    Examples
    --------
    >>> fit = emlib.fit([1.0, 1.2, 0.8, 1.1, 0.9, 5.0, 5.2, 4.8, 5.1, 4.9], k=2)
    >>> fit.params.means.round(1).tolist(), fit.labels.tolist()
    ([[1.0], [5.0]], [0, 0, 0, 0, 0, 1, 1, 1, 1, 1])
    """
    if isinstance(data, Table) and model is None:
        model = suited_model(data)
    rows, notes = used_columns(data) if isinstance(data, Table) else (data, [])
    with terminal_bar():
        result = fit_quietly(
            rows,
            k,
            model=model,
            init=init,
            restarts=restarts,
            assignment=assignment,
            weights=weights,
            labels=labels,
            seed=seed,
            max_iter=max_iter,
            tol=tol,
        )
    result.notes += (*notes, *_doubts(data))
    result.intake = intake_of(data) if isinstance(data, Table) else None
    if tol > 0:
        _warn_if_unsound(result)
    return result


def select(
    data: Any,
    ks: Iterable[int] = range(1, 10),
    *,
    models: Models = None,
    criterion: str = "bic",
    seed: int = 0,
    weights: Any = None,
) -> Selection:
    """Choose the number of clusters and the model.

    A degenerate candidate appears in the table and is never chosen. A large table is searched on
    a subsample, and the winner is fitted again on all rows.

    Parameters
    ----------
    data : table, DataFrame or array of shape (n, d) or (n,)
        As for `fit`.
    ks : iterable of int
        The numbers of clusters to try.
    models : family or list of families, optional
        Those to try at each k. If not given, those that suit the columns.
    criterion : "bic", "icl" or "aic"
        K-means alone is always chosen by silhouette.
    seed : int
        Fixes every random choice.
    weights : array of shape (n,), optional
        How many times each row counts.

    Returns
    -------
    Selection
        With `best`, the winner's `Fit`; `table`, a DataFrame with a row per candidate;
        `criterion`, `notes` and `summary()`.

    Examples
    --------
    >>> import numpy as np
    >>> data = np.random.default_rng(0).normal([[0], [8]], 1, (2, 60)).ravel()
    >>> emlib.select(data, ks=range(1, 5)).best.k
    2
    """
    rows, notes = used_columns(data) if isinstance(data, Table) else (data, [])
    if isinstance(data, Table) and models is None:
        models = suitable_models(rows, suited_model(data))
    with terminal_bar():
        found = select_quietly(
            rows, ks, models=models, criterion=criterion, seed=seed, weights=weights
        )
    notes += _doubts(data)
    found.best.notes += tuple(notes)
    found.best.intake = intake_of(data) if isinstance(data, Table) else None
    _warn_if_unsound(found.best)
    return replace(found, notes=(*found.notes, *notes))


def _doubts(data: Any) -> list[str]:
    return doubtful_columns(data) if isinstance(data, pd.DataFrame) else []


def _warn_if_unsound(result: Fit) -> None:
    told = [f"The fit is degenerate. {flaw}" for flaw in result.flaws[:1]]
    if not result.converged and result.problem.assignment.name != "stochastic":
        told.append(
            f"EM stopped after {result.n_iter:,} iterations without converging. "
            "Raise `max_iter`, or try another start or fewer clusters."
        )
    if told:
        warnings.warn(" ".join(told), FitWarning, stacklevel=3)
