"""A candidate's scores, and how candidates are ranked by them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from math import isnan, nan
from typing import Any

import numpy as np
import pandas as pd
import scipy

from emlib.fitting.dataset import Dataset
from emlib.fitting.result import Fit
from emlib.fitting.runs.stopping import Stop
from emlib.fitting.starts.distinct_rows import as_points
from emlib.models.contract import Model
from emlib.models.rows import Array

CRITERIA = ("bic", "icl", "aic")
SILHOUETTE_ROWS = 2_000
_TIE = 6  # decimals; at k = 1 many structures are one model, and rounding must not choose


@dataclass(frozen=True)
class Candidate:
    """`emlib.fit(data, k, model=model, restarts=restarts, max_iter=max_iter, …)`, as its scores.

    One that could not be fitted has NaN scores, counts as degenerate, and says why in `note`.
    """

    model: Model[Any]
    k: int
    restarts: int
    n_parameters: int
    log_likelihood: float = nan
    bic: float = nan
    icl: float = nan
    aic: float = nan
    sum_of_squares: float = nan
    silhouette: float = nan
    degenerate: bool = True
    note: str = ""
    max_iter: int | None = None

    @property
    def covariance(self) -> str | None:
        return self.model.structure_name

    @property
    def fitted(self) -> bool:
        return not isnan(self.log_likelihood)


def scored(
    fit: Fit, icl: float, restarts: int, max_iter: int | None, dataset: Dataset
) -> Candidate:
    squares = width = nan
    if fit.model.by_distance:
        squares = fit.states[-1].objective
        width = _silhouette_of(fit, dataset)
    notes = list(fit.notes)
    if max_iter and fit.stop is Stop.MAX_ITER:  # in place of the advice to allow more
        notes[-1] = f"Only screened, for {max_iter} iterations."
    scores = (fit.log_likelihood, fit.bic, icl, fit.aic, squares, width)
    size, note = fit.n_parameters, " ".join(notes)
    return Candidate(fit.model, fit.k, restarts, size, *scores, fit.degenerate, note, max_iter)


def ranked(candidates: Iterable[Candidate], criterion: str) -> list[Candidate]:
    """The sound candidates, best first. Among equals the earlier comes first."""

    def cost(candidate: Candidate) -> float:
        if criterion == "silhouette":
            return np.inf if isnan(candidate.silhouette) else -candidate.silhouette
        return float(getattr(candidate, criterion))

    sound = [candidate for candidate in candidates if not candidate.degenerate]
    return sorted(sound, key=lambda candidate: round(cost(candidate), _TIE))


def as_table(candidates: Sequence[Candidate]) -> pd.DataFrame:
    columns: dict[str, Any] = {
        "model": [type(candidate.model).__name__ for candidate in candidates],
        "covariance": [candidate.covariance for candidate in candidates],
    }
    if any(noisy := [candidate.model.has_noise for candidate in candidates]):
        columns["noise"] = noisy
    left_out = {"model", "restarts", "max_iter"}
    if not any(candidate.model.by_distance for candidate in candidates):
        left_out |= {"sum_of_squares", "silhouette"}
    for name in (field.name for field in fields(Candidate) if field.name not in left_out):
        columns[name] = [getattr(candidate, name) for candidate in candidates]
    return pd.DataFrame(columns)


def silhouette(points: Array, labels: Array, weights: Array) -> float:
    """The mean of (b − a) / max(a, b) (Rousseeuw 1987), where a row of weight w is w rows.

    a is a row's mean distance to the rest of its cluster, and b that to the nearest other cluster.
    """
    clusters, own = np.unique(labels, return_inverse=True)
    if len(clusters) < 2:
        return nan
    membership = (own[:, None] == np.arange(len(clusters))) * weights[:, None]
    sizes, totals = (
        membership.sum(axis=0),
        scipy.spatial.distance.cdist(points, points) @ membership,
    )
    rows = np.arange(len(points))
    company = sizes[own] - min(1.0, weights.mean())
    within = totals[rows, own] / np.maximum(company, 1e-300)
    totals[rows, own] = np.inf
    between = (totals / sizes).min(axis=1)
    widths = (between - within) / np.maximum(np.maximum(within, between), 1e-300)
    return float(np.average(np.where(company > 0, widths, 0), weights=weights))


def _silhouette_of(fit: Fit, dataset: Dataset) -> float:
    weights = dataset.rows.weigh(np.ones(len(dataset.rows)))
    some = np.random.default_rng(0).permutation(np.flatnonzero(weights))[:SILHOUETTE_ROWS]
    points = as_points(dataset.rows.values[:, some], dataset.scale)
    return silhouette(points, fit.labels[some], weights[some])
