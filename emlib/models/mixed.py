"""Numeric and categorical columns together: a Gaussian beside a latent class model."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from emlib.models.contract import Model, Scored, Scorer, Spurious, Statistics
from emlib.models.declarations import (
    COVARIANCE,
    MIXTURE_OPTIONS,
    Ratios,
    Support,
)
from emlib.models.discrete.categorical import Categorical, CategoricalParams
from emlib.models.errors import InputError
from emlib.models.gaussian import Gaussian
from emlib.models.gaussian_algebra.params import GaussianParams, saved_gaussians
from emlib.models.params import Params
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets
from emlib.models.saved_fields import SavedParameters, require
from emlib.models.scale import Scale


@dataclass(frozen=True, eq=False)
class MixedParams(GaussianParams):
    """The parameters of `Mixed`.

    Parameters
    ----------
    weights : array of shape (k,)
    means : array of shape (k, d)
        Of the d numeric columns.
    covariances : array of shape (k, d, d)
    probabilities : tuple of arrays of shape (k, levels)
        One per categorical column, with its levels in sorted order.

    Examples
    --------
    >>> emlib.MixedParams([1.0], [3], [2], probabilities=([[0.7, 0.3]],)).means.shape
    (1, 1)
    """

    probabilities: tuple[Array, ...]  # type: ignore[misc]  # `Matrices()` is no default

    def __post_init__(self) -> None:
        super().__post_init__()
        tables = CategoricalParams(self.weights, self.probabilities).probabilities
        object.__setattr__(self, "probabilities", tables)


@dataclass(frozen=True, repr=False)
class Mixed(Model[MixedParams]):
    """p(x | k) = N(numeric part | μₖ, Σₖ) × Πⱼ pₖⱼ(xⱼ).

    Parameters
    ----------
    covariance : str
        As for `Gaussian`.
    categorical : tuple of names or positions
        Columns to take as categories. Text, category, boolean and two-valued ones always are.
    fixed_weights : bool
        Hold the mixing weights at the start's.
    prior : float
        The strength of a conjugate prior, in rows per cluster.

    Examples
    --------
    >>> rows = [[1.0, "a"], [2.0, "a"], [3.0, "a"], [6.0, "b"]]
    >>> fit = emlib.fit(rows, 1, model=emlib.Mixed())
    >>> fit.params.means.tolist(), fit.params.probabilities[0].round(2).tolist()
    ([[3.0]], [[0.75, 0.25]])
    """

    covariance: str = "full"
    categorical: tuple[Hashable, ...] = ()

    name = "mixed"
    title = "Mixed columns"
    purpose = "For measurements beside categories."
    suits = ("numbers and categories",)
    options = (COVARIANCE, *MIXTURE_OPTIONS)
    params_type = MixedParams
    start_blur = 0.01

    def __post_init__(self) -> None:
        super().__post_init__()
        Gaussian(self.covariance)
        several = np.iterable(self.categorical) and not isinstance(self.categorical, str)
        names = tuple(self.categorical) if several else (self.categorical,)
        if not all(isinstance(name, Hashable) for name in names):
            raise InputError("`categorical` must list columns by name or position.")
        object.__setattr__(self, "categorical", names)

    @property
    def support(self) -> Support:
        return Support(continuous=True, levels=True, categorical=self.categorical)

    @cached_property
    def _numeric(self) -> Gaussian:
        return Gaussian(self.covariance, prior=self.prior, fixed_weights=self.fixed_weights)

    @cached_property
    def _classes(self) -> Categorical:
        return Categorical(prior=self.prior, fixed_weights=True)

    def log_joint(self, params: MixedParams, rows: Rows) -> Scorer:
        d = params.means.shape[1]
        score_numeric = self._numeric.log_joint(params, rows.columns(0, d))
        score_classes = self._classes.log_joint(_tables(params), rows.columns(d, None))

        def score(block: Rows) -> Scored:
            numeric = score_numeric(block.columns(0, d))
            classes = score_classes(block.columns(d, None))

            def sufficient_statistics(responsibilities: Array) -> Statistics:
                sums = numeric.sufficient_statistics(responsibilities)
                tallies = classes.sufficient_statistics(responsibilities).parts
                return Statistics(sums.counts, sums.parts + tallies, sums.origin)

            return Scored(numeric.log_joint + classes.log_joint, sufficient_statistics)

        return score

    def m_step(
        self,
        statistics: Statistics,
        weights: Array,
        old: MixedParams,
        scale: Scale,
        runs: RunOffsets,
    ) -> tuple[MixedParams, Array]:
        numbers, categories = scale.split
        moments = Statistics(statistics.counts, statistics.parts[:-1], statistics.origin)
        gaussian, floored = self._numeric.m_step(moments, weights, old, numbers, runs)
        tallies = Statistics(statistics.counts, statistics.parts[-1:])
        tables, _ = self._classes.m_step(tallies, weights, _tables(old), categories, runs)
        return _joined(gaussian, tables), floored

    def log_prior(self, params: MixedParams, scale: Scale, runs: RunOffsets) -> Array:
        numbers, categories = scale.split
        of_tables = self._classes.log_prior(_tables(params), categories, runs)
        return self._numeric.log_prior(params, numbers, runs) + of_tables

    @property
    def depends_on_scale(self) -> bool:
        return self._numeric.depends_on_scale

    def start_from_centers(self, centers: Array, scale: Scale, runs: RunOffsets) -> MixedParams:
        numbers, categories = scale.split
        return _joined(
            self._numeric.start_from_centers(centers[:, : numbers.d], numbers, runs),
            self._classes.start_from_centers(centers[:, numbers.d :], categories, runs),
        )

    def checked_start(self, given: Params, scale: Scale) -> tuple[MixedParams, list[str]]:
        params = self.require_own(given)
        numbers, categories = scale.split
        gaussian, notes = self._numeric.checked_start(params, numbers)
        return _joined(gaussian, self._classes.checked_start(_tables(params), categories)[0]), notes

    def check_data(self, rows: Rows, k: int, scale: Scale) -> list[str]:
        if scale.n_numeric in (0, scale.d):
            kind, other = (
                ("numeric", "Gaussian") if scale.n_numeric else ("categorical", "Categorical")
            )
            raise InputError(
                f"Mixed needs both numeric and categorical columns, and these are all {kind}. "
                f"Use {other}."
            )
        return self._numeric.check_data(rows.columns(0, scale.n_numeric), k, scale.split[0])

    def spurious_components(
        self, params: MixedParams, counts: Array, scale: Scale, runs: RunOffsets
    ) -> Spurious:
        return self._numeric.spurious_components(params, counts, scale.split[0], runs)

    def numbers_per_cell(self, rows: Rows, k: int) -> int:
        return self._numeric.numbers_per_cell(rows, k)

    def n_component_parameters(self, k: int, scale: Scale) -> int:
        numbers, categories = scale.split
        of_tables = self._classes.n_component_parameters(k, categories)
        return self._numeric.n_component_parameters(k, numbers) + of_tables

    def sample(self, params: MixedParams, components: Array, rng: np.random.Generator) -> Array:
        numbers = self._numeric.sample(params, components, rng)
        return np.hstack([numbers, self._classes.sample(_tables(params), components, rng)])

    def impute(self, params: MixedParams, block: Rows, responsibilities: Array) -> Array:
        d = params.means.shape[1]
        numbers = self._numeric.impute(params, block.columns(0, d), responsibilities)
        levels = self._classes.impute(_tables(params), block.columns(d, None), responsibilities)
        return np.vstack([numbers, levels])

    @classmethod
    def from_saved(cls, saved: SavedParameters) -> tuple[Model[Any], Params]:
        d = saved.levels.count(0)
        covariance, gaussian = saved_gaussians(saved, d)
        require(0 < d < saved.d, "columns", "numbers, and then columns with levels")
        tables = CategoricalParams(gaussian.weights, saved.tables(d))
        return cls(covariance), _joined(gaussian, tables)

    @property
    def m_step_summary(self) -> str:
        return self._numeric.m_step_summary

    def marginal(self, params: MixedParams, scale: Scale) -> tuple[Array, Array]:
        return self._numeric.marginal(params, scale)

    def bars(self, params: MixedParams) -> Array:
        return np.hstack(params.probabilities)

    def ratios(self, statistics: Statistics, scale: Scale) -> Ratios:
        return self._classes.ratios(statistics, scale)


def _tables(params: MixedParams) -> CategoricalParams:
    """The categorical part, with weights of 1 so that the mixing weights count only once."""
    return CategoricalParams(np.ones_like(params.weights), params.probabilities)


def _joined(gaussian: GaussianParams, tables: CategoricalParams) -> MixedParams:
    return MixedParams(
        gaussian.weights, gaussian.means, gaussian.stored_covariances, tables.probabilities
    )
