"""The numbers inside one half step, taken from the engine and put in the units on screen."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from emlib.analysis.run import Analysis
from emlib.fitting.problem import append_noise, every_term
from emlib.fitting.threads import single_threaded_blas
from emlib.models import noise
from emlib.models.declarations import Ratios
from emlib.models.params import log_of
from emlib.models.regression import RegressionParams
from emlib.models.rows import Array


@dataclass(frozen=True, eq=False)
class RowStep:
    """One row's E step. Arrays have an entry a cluster, then any noise's. Products are logs."""

    row: int  # among the fitted rows
    weights: Array
    log_densities: Array  # for k-means, minus the squared distances
    log_products: Array
    log_sum: float
    posterior: Array
    assigned: Array  # what the M step gets: it differs for hard, stochastic or labeled rows
    # For a regression, at a row that has every cell.
    predictions: Array | None = None
    residuals: Array | None = None
    deviations: Array | None = None


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """One line's weighted fit. X holds a 1 and the predictors, and R the responsibilities."""

    gram: Array  # XᵀRX
    products: Array  # XᵀRy
    coefficients: Array
    squares: float  # of the residuals from the new line, weighted
    variance: float


@dataclass(frozen=True, eq=False)
class ClusterStep:
    """One cluster's M step: the sums that go in, and the parameters that come out."""

    cluster: int
    count: float
    total: float
    weight: float
    # For the numeric columns, as the plot shows them.
    divisors: Array | None = None
    weighted_sum: Array | None = None
    mean: Array | None = None
    outer_products: Array | None = None
    covariance: Array | None = None
    # For counts and categories: the family's terms, and from them an entry a column or level.
    ratios: Ratios | None = None
    numerators: Array | None = None
    denominators: Array | None = None
    estimates: Array | None = None
    line: LeastSquares | None = None  # for a regression


def e_step(analysis: Analysis, iteration: int, row: int) -> RowStep:
    fit, prepared = analysis.fit, analysis.prepared
    step = fit.steps[2 * iteration - 1]
    one = fit.problem.rows.take(np.array([row]))
    log_products = every_term(fit.model, step.params, one)(one)[:, 0]
    weights, assigned = step.params.weights, step.responsibilities(one)[:, 0]
    log_weights = np.zeros(fit.k)
    if not fit.model.by_distance:
        log_weights = fit.model.log_weights(step.params)
        cells = prepared.original_row(row)
        for name, transform in prepared.transforms.items():
            log_products = log_products + transform.log_jacobian(np.array([cells[name]]))[0]
    if fit.model.has_noise:
        weights = np.append(weights, noise.weight_left(weights))
        assigned, log_weights = append_noise(assigned), log_of(weights)
    log_sum = float(scipy.special.logsumexp(log_products))
    from_lines = {}
    if isinstance(step.params, RegressionParams) and one.missing is None:
        predictions = step.params.lines_at(one.values[:-1])[:, 0]
        from_lines = {
            "predictions": predictions,
            "residuals": one.values[-1] - predictions,
            "deviations": np.sqrt(step.params.variances),
        }
    return RowStep(
        row=row,
        weights=np.exp(log_weights) if fit.model.bayesian else weights,
        log_densities=log_products - log_weights,
        log_products=log_products,
        log_sum=log_sum,
        posterior=np.exp(log_products - log_sum),
        assigned=assigned,
        **from_lines,
    )


def m_step(analysis: Analysis, iteration: int, cluster: int) -> ClusterStep:
    fit, scale = analysis.fit, analysis.fit.problem.scale
    old, new = fit.steps[2 * iteration - 1].params, fit.steps[2 * iteration].params
    with single_threaded_blas():
        sums = fit.problem.e_step(old, iteration - 1).sums
    parts = [part[cluster] for part in sums.parts]
    found: dict[str, Any] = {}
    if ratios := fit.model.ratios(sums, scale):
        found |= {
            "ratios": ratios,
            "numerators": ratios.numerators[cluster],
            "denominators": ratios.denominators[cluster],
            "estimates": fit.model.bars(new)[cluster],
        }
    if isinstance(new, RegressionParams):
        middle = np.asarray(sums.origin)[cluster]
        found["line"] = _least_squares(parts, middle, old.coefficients[cluster], new, cluster)
    elif fit.model.support.continuous:
        origin = np.broadcast_to(np.asarray(sums.origin), new.means.shape)[cluster]
        found |= _moments(analysis, parts, origin, new.means[cluster], new.covariances[cluster])
    count = float(sums.counts[cluster])
    return ClusterStep(cluster, count, scale.total, float(new.weights[cluster]), **found)


def _least_squares(
    parts: list[Array], middle: Array, old: Array, new: RegressionParams, cluster: int
) -> LeastSquares:
    """The engine's sums are of residuals from the `old` line, with x taken about its middle."""
    gram, pull, squares = parts
    uncenter = np.eye(len(gram))
    uncenter[1:, 0] = middle
    coefficients, plain_gram = new.coefficients[cluster], uncenter @ gram @ uncenter.T
    return LeastSquares(
        gram=plain_gram,
        products=uncenter @ pull + plain_gram @ old,
        coefficients=coefficients,
        squares=max(float(squares - (coefficients - old) @ uncenter @ pull), 0.0),
        variance=float(new.variances[cluster]),
    )


def _moments(
    analysis: Analysis, parts: list[Array], origin: Array, mean: Array, covariance: Array
) -> dict[str, Array]:
    prepared = analysis.prepared
    shift, unit = (prepared.shift, prepared.scale) if prepared.transforms else (0.0, np.ones(1))
    mass, first, second = parts[0] * np.ones(len(mean)), parts[1], parts[2]
    found = {
        "divisors": mass,
        "weighted_sum": (first + mass * origin) * unit + mass * shift,
        "mean": mean * unit + shift,
    }
    if not analysis.fit.model.estimates_covariance:
        return found
    moved = mean - origin
    about_mean = mass[0] * np.outer(moved, moved) - np.outer(first, moved) - np.outer(moved, first)
    outer = np.diag(second + about_mean.diagonal()) if second.ndim == 1 else second + about_mean
    units = np.outer(unit, unit)
    return found | {"outer_products": outer * units, "covariance": covariance * units}
