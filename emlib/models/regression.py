"""Mixtures of regressions (DeSarbo and Cron 1988): p(y | x) = Σₖ πₖ N(y | βₖ₀ + βₖᵀx, σₖ²).

The response y is the last of a block's columns, and the predictors x are the rest. The density is
of the response alone, so a row that lacks any cell says nothing, and no new rows can be drawn.
"""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from emlib.models.contract import EMPTY, Model, Scored, Scorer, Spurious, Statistics
from emlib.models.declarations import MIXTURE_OPTIONS, Option, Support
from emlib.models.errors import InputError
from emlib.models.gaussian_algebra import degeneracy
from emlib.models.gaussian_algebra.missing import LOG_2PI
from emlib.models.gaussian_algebra.structures import FLOOR
from emlib.models.params import Params, log_of, require_shape
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets
from emlib.models.saved_fields import SavedParameters, require
from emlib.models.scale import Scale, probe

RESPONSE = Option("response", "a response column")
SHARED_VARIANCE = Option("shared_variance", "a shared variance")
_FLATTENING = 0.1  # keeps a starting line from standing upright on a center right above the mean
_SINGULAR = 1e-12  # a direction with less of the predictors' spread keeps its old slope


@dataclass(frozen=True, eq=False)
class RegressionParams(Params):
    """The parameters of `Regression`.

    Parameters
    ----------
    weights : array of shape (k,)
    coefficients : array of shape (k, 1 + predictors)
        The intercept, and then a slope for each predictor in the data's order.
    variances : array of shape (k,)
        Of the response about each line.

    Examples
    --------
    >>> emlib.RegressionParams([0.5, 0.5], [[0, 1], [9, -1]], [1, 1]).coefficients.shape
    (2, 2)
    """

    coefficients: Array
    variances: Array

    _ndim: ClassVar[dict[str, int]] = {"weights": 1, "coefficients": 2, "variances": 1}

    def lines_at(self, predictors: Array) -> Array:
        """(k, n) each component's expected response at (predictors, n) values."""
        return np.asarray(self.coefficients[:, :1] + self.coefficients[:, 1:] @ predictors)


@dataclass(frozen=True, repr=False)
class Regression(Model[RegressionParams]):
    """Clusters that are lines: in each, the response is linear in the other columns, plus noise.

    Parameters
    ----------
    response : name or position
        The column to explain. Every other column is a predictor.
    shared_variance : bool
        Give every line the same variance about it.
    fixed_weights : bool
        Hold the mixing weights at the start's.
    prior : float
        The strength of a conjugate prior on the variances, in rows per cluster.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> rng = np.random.default_rng(0)
    >>> x = rng.uniform(0, 10, 200)
    >>> y = np.where(np.arange(200) % 2, 1 + 2 * x, 9 - x) + rng.normal(0, 0.3, 200)
    >>> fit = emlib.fit(pd.DataFrame({"x": x, "y": y}), 2, model=emlib.Regression("y"))
    >>> fit.params.coefficients.round().tolist()
    [[9.0, -1.0], [1.0, 2.0]]
    """

    response: Hashable
    shared_variance: bool = False

    name = "regression"
    title = "Mixture of regressions"
    purpose = "For rows that follow different lines."
    suits = ("predictors and a response",)
    options = (RESPONSE, SHARED_VARIANCE, *MIXTURE_OPTIONS)
    params_type = RegressionParams
    watched_start = "random-responsibilities"  # so that the lines open out from a single one

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.response is None or not isinstance(self.response, Hashable):
            raise InputError("`response` must be the name or position of one column.")
        if not isinstance(self.shared_variance, bool | np.bool_):
            raise InputError("`shared_variance` must be True or False.")

    @property
    def support(self) -> Support:
        return Support(continuous=True, response=self.response)

    def log_joint(self, params: RegressionParams, rows: Rows) -> Scorer:
        log_weights, variances = log_of(params.weights)[:, None], params.variances[:, None]
        # The predictors are taken about their middle, so that far units cost no precision.
        middle = rows.middle[:-1, None]
        about_middle = np.hstack([params.lines_at(middle), params.coefficients[:, 1:]])
        origin = np.tile(middle.T, (len(variances), 1))

        def score(block: Rows) -> Scored:
            complete = _complete(block)
            design = np.where(complete, _with_ones(block.values[:-1] - middle), 0.0)
            residuals = np.where(complete, block.values[-1], 0.0) - about_middle @ design
            log_densities = -(LOG_2PI + np.log(variances) + residuals**2 / variances) / 2

            def sufficient_statistics(responsibilities: Array) -> Statistics:
                """XᵀRX, XᵀRe and eᵀRe, where e holds the residuals from the present lines."""
                weighted = responsibilities * residuals
                gram = (responsibilities[:, None] * design) @ design.T
                sums = gram, weighted @ design.T, np.vecdot(weighted, residuals)
                return Statistics(responsibilities.sum(axis=1), sums, origin)

            log_joint = log_weights + np.where(complete, log_densities, 0.0)
            return Scored(log_joint, sufficient_statistics)

        return score

    def m_step(
        self,
        statistics: Statistics,
        weights: Array,
        old: RegressionParams,
        scale: Scale,
        runs: RunOffsets,
    ) -> tuple[RegressionParams, Array]:
        """Weighted least squares: βₖ = (XᵀRₖX)⁻¹ XᵀRₖy and σₖ² = Σᵢ rᵢₖ (yᵢ − βₖᵀxᵢ)² / Nₖ.

        It regresses the residuals and adds the result to the old line. That is the same, but keeps
        its digits, and what a component's rows leave open stays as it was.
        """
        gram, pull, squares = statistics.parts
        rows, least = gram[:, 0, 0], EMPTY * scale.row
        change = np.where(rows[:, None] < least, 0.0, _least_squares(gram, pull))
        squares = squares - np.vecdot(change, pull)
        assert statistics.origin is not None
        change[:, 0] -= np.vecdot(change[:, 1:], statistics.origin)

        squares, rows = squares + self.prior * _prior_variances(scale, runs), rows + self.prior
        if self.shared_variance:
            squares, rows = runs.pooled(squares), runs.pooled(rows)
        variances = np.where(rows < least, old.variances, squares / np.maximum(rows, least))
        floor = _floor(scale)
        new = RegressionParams(weights, old.coefficients + change, np.maximum(variances, floor))
        return new, variances <= floor

    def log_prior(self, params: RegressionParams, scale: Scale, runs: RunOffsets) -> Array:
        ratios = _prior_variances(scale, runs) / params.variances
        penalty = ratios - np.log(ratios) - 1
        return np.asarray(super().log_prior(params, scale, runs) - self.prior * penalty / 2)

    def numbers_per_cell(self, rows: Rows, k: int) -> int:
        return len(rows.values)

    def start_from_centers(
        self, centers: Array, scale: Scale, runs: RunOffsets
    ) -> RegressionParams:
        """A line through each center, aimed at the mean of all rows.

        Flat lines would cut a cross into its top and its bottom, and stay there.
        """
        away = (centers[:, :-1] - scale.center[:-1]) / scale.spread[:-1]
        rise = (centers[:, -1] - scale.center[-1]) / (np.vecdot(away, away) + _FLATTENING)
        slopes = rise[:, None] * away / scale.spread[:-1]
        intercepts = centers[:, -1] - np.vecdot(slopes, centers[:, :-1])
        coefficients = np.column_stack([intercepts, slopes])
        return RegressionParams(1 / runs.k, coefficients, _prior_variances(scale, runs))

    def checked_start(self, given: Params, scale: Scale) -> tuple[RegressionParams, list[str]]:
        params = self.require_own(given)
        require_shape(params.coefficients, (len(params.weights), scale.d), "coefficients")
        require_shape(params.variances, params.weights.shape, "variances")
        if params.variances.min() <= 0:
            raise InputError("The start's variances must be above 0.")
        variances = np.maximum(params.variances, _floor(scale))
        if self.shared_variance:
            variances = np.full(len(variances), params.weights @ variances)
        allowed = RegressionParams(params.weights, params.coefficients, variances)
        if np.allclose(variances, params.variances, rtol=1e-6, atol=0):
            return allowed, []
        return allowed, [
            "The start's variances were not shared, or lay below the variance floor, so the run "
            "starts from the nearest that are allowed."
        ]

    def sort_key(self, params: RegressionParams) -> Array:
        """By slope, which unlike the intercept does not depend on where a predictor's 0 is."""
        return np.roll(params.coefficients, -1, axis=1)

    def check_data(self, rows: Rows, k: int, scale: Scale) -> list[str]:
        *predictors, response = scale.names
        if not predictors:
            raise InputError(f"A regression needs a predictor beside {response!r}. Add a column.")
        usable = rows.weigh(_complete(rows)) > 0
        if (n := np.count_nonzero(usable)) <= scale.d:
            raise InputError(
                f"A line on these predictors needs more than {scale.d} rows with every cell, and "
                f"there are {n}. Use fewer predictors, or fill in the blanks."
            )
        complete = rows.take(np.flatnonzero(usable))
        _require_independent_columns(complete, scale)
        if not (blank := np.count_nonzero(~_complete(rows))):
            return []
        return [
            f"Rows that lack the response or a predictor: {blank:,}. They do not move the lines, "
            "and nothing says which they belong to."
        ]

    def spurious_components(
        self, params: RegressionParams, counts: Array, scale: Scale, runs: RunOffsets
    ) -> Spurious:
        found, spurious_gain = {}, np.zeros(len(counts))
        spread = abs(params.coefficients[:, 1:]) @ scale.spread[:-1] + np.sqrt(params.variances)
        for index in np.flatnonzero(spread < degeneracy.ONE_VALUE * scale.step[-1]):
            found[int(index)] = f"sits on a single value of column {scale.names[-1]!r}"
        average = runs.pooled(params.variances * runs.proportions(counts + 1e-300))
        few = degeneracy.few_rows(counts, scale)
        relative = (params.variances / average)[few, None]
        slivers, spurious_gain[few] = degeneracy.slivers(few, relative, counts, scale)
        return Spurious(found | slivers, spurious_gain)

    def n_component_parameters(self, k: int, scale: Scale) -> int:
        return k * scale.d + (1 if self.shared_variance else k)

    def sample(
        self, params: RegressionParams, components: Array, rng: np.random.Generator
    ) -> Array:
        raise InputError(
            "A mixture of regressions has no model of its predictors, so it cannot draw new rows. "
            "Use a Gaussian mixture for that."
        )

    def impute(self, params: RegressionParams, block: Rows, responsibilities: Array) -> Array:
        """Only the response is predicted, and only from every predictor."""
        expected = np.full(block.values.shape, np.nan)
        expected[-1] = (responsibilities * params.lines_at(block.values[:-1])).sum(axis=0)
        return expected

    @classmethod
    def from_saved(cls, saved: SavedParameters) -> tuple[Model[Any], Params]:
        require(saved.d > 1 and not any(saved.levels), "columns", "two or more columns of numbers")
        coefficients = saved.numbers("coefficients", saved.k, saved.d)
        variances = saved.positive("variances", saved.k)
        return cls(saved.d - 1), RegressionParams(saved.weights(), coefficients, variances)

    @property
    def m_step_summary(self) -> str:
        return "each line swings to the least-squares fit of its share of the rows"


def _complete(rows: Rows) -> Array:
    if rows.missing is None:
        return np.ones(len(rows), bool)
    return np.asarray(~rows.missing.any(axis=0))


def _with_ones(predictors: Array) -> Array:
    return np.vstack([np.ones(predictors.shape[1]), predictors])


def _least_squares(gram: Array, pull: Array) -> Array:
    """The shortest solutions of gram @ x = pull, with each column in the unit of its own size."""
    units = np.sqrt(gram.diagonal(axis1=1, axis2=2))
    units = np.where(units > 0, units, 1.0)
    scaled = gram / units[:, :, None] / units[:, None, :]
    values, vectors = np.linalg.eigh(scaled)  # a pseudo-inverse, at a third of pinv's cost
    along = np.vecdot(vectors.mT, (pull / units)[:, None, :])
    along /= np.where(values > _SINGULAR * values[:, -1:], values, np.inf)
    return np.asarray(np.vecdot(vectors, along[:, None, :]) / units)


def _prior_variances(scale: Scale, runs: RunOffsets) -> Array:
    """(k,) that of a band that holds 1/k of the response's spread."""
    return np.asarray((scale.spread[-1] / runs.k) ** 2)


def _floor(scale: Scale) -> float:
    return float(FLOOR * scale.grain[-1] ** 2)


def _require_independent_columns(complete: Rows, scale: Scale) -> None:
    *predictors, response = scale.names
    *constant, constant_response = np.ptp(complete.values, axis=1) == 0
    if constant_response:
        raise InputError(
            f"The response {response!r} is constant, so there is nothing to explain. "
            "Choose another."
        )
    if any(constant):
        raise InputError(
            f"The predictor {predictors[np.argmax(constant)]!r} is constant, so it has no slope. "
            "Leave it out."
        )
    *determined, determined_response = degeneracy.dependent_columns(probe(complete), scale)
    if any(determined):
        raise InputError(
            f"The predictor {predictors[np.argmax(determined)]!r} is determined by the predictors "
            "before it, so their slopes cannot be told apart. Leave it out."
        )
    if determined_response:
        raise InputError(
            f"The response {response!r} is determined by the predictors: one line fits every row "
            "exactly. Leave out the predictor that repeats it, or choose another response."
        )
