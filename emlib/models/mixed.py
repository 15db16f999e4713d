"""Numeric and categorical columns together: a Gaussian beside a latent class model."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from emlib.models.categorical import Categorical, CategoricalParams
from emlib.models.contract import Model, Params, Scored, Scorer, Sums, require_family
from emlib.models.errors import InputError
from emlib.models.gaussian import Gaussian, GaussianParams
from emlib.models.rows import Array, Rows
from emlib.models.scale import Scale


@dataclass(frozen=True, eq=False)
class MixedParams(GaussianParams):
    """`means` and `covariances` of the numeric columns, and a table for each of the others."""

    probabilities: tuple[Array, ...]  # type: ignore[misc]  # `Matrices()` is no default

    def __post_init__(self) -> None:
        super().__post_init__()
        tables = CategoricalParams(self.weights, self.probabilities).probabilities
        object.__setattr__(self, "probabilities", tables)


@dataclass(frozen=True, repr=False)
class Mixed(Model[MixedParams]):
    """p(x | k) = N(numeric part | μₖ, Σₖ) × Πⱼ pₖⱼ(xⱼ).

    Text, category, boolean and two-valued columns are categorical, and so are those that
    `categorical` lists by name or position.
    """

    covariance: str = "full"
    categorical: tuple[Hashable, ...] = ()

    _takes = "mixed"
    _start_blur = 0.01

    def __post_init__(self) -> None:
        super().__post_init__()
        Gaussian(self.covariance)
        several = np.iterable(self.categorical) and not isinstance(self.categorical, str)
        names = tuple(self.categorical) if several else (self.categorical,)
        if not all(isinstance(name, Hashable) for name in names):
            raise InputError("`categorical` must list columns by name or position.")
        object.__setattr__(self, "categorical", names)

    @property
    def _numeric(self) -> Gaussian:
        return Gaussian(self.covariance, prior=self.prior, fixed_weights=self.fixed_weights)

    @property
    def _classes(self) -> Categorical:
        return Categorical(prior=self.prior, fixed_weights=True)

    def _scorer(self, params: MixedParams, rows: Rows) -> Scorer:
        d = params.means.shape[1]
        score_numeric = self._numeric._scorer(params, rows.columns(0, d))
        score_classes = self._classes._scorer(_tables(params), rows.columns(d, None))

        def score(block: Rows) -> Scored:
            numeric = score_numeric(block.columns(0, d))
            classes = score_classes(block.columns(d, None))

            def summarize(responsibilities: Array) -> Sums:
                sums = numeric.summarize(responsibilities)
                tallies = classes.summarize(responsibilities).parts
                return Sums(sums.counts, sums.parts + tallies, sums.origin)

            return Scored(numeric.log_joint + classes.log_joint, summarize)

        return score

    def _maximize(
        self, sums: Sums, weights: Array, old: MixedParams, scale: Scale
    ) -> tuple[MixedParams, Array]:
        numbers, categories = _split(scale)
        moments = Sums(sums.counts, sums.parts[:-1], sums.origin)
        gaussian, floored = self._numeric._maximize(moments, weights, old, numbers)
        tallies = Sums(sums.counts, sums.parts[-1:])
        tables, _ = self._classes._maximize(tallies, weights, _tables(old), categories)
        return _joined(gaussian, tables), floored

    def _log_prior(self, params: MixedParams, scale: Scale) -> float:
        numbers, categories = _split(scale)
        of_tables = self._classes._log_prior(_tables(params), categories)
        return self._numeric._log_prior(params, numbers) + of_tables

    @property
    def _depends_on_scale(self) -> bool:
        return self._numeric._depends_on_scale

    def _around(self, centers: Array, scale: Scale) -> MixedParams:
        numbers, categories = _split(scale)
        return _joined(
            self._numeric._around(centers[:, : numbers.d], numbers),
            self._classes._around(centers[:, numbers.d :], categories),
        )

    def _adopt(self, given: Params, scale: Scale) -> tuple[MixedParams, list[str]]:
        params = require_family(given, MixedParams, self)
        numbers, categories = _split(scale)
        gaussian, notes = self._numeric._adopt(params, numbers)
        return _joined(gaussian, self._classes._adopt(_tables(params), categories)[0]), notes

    def _check(self, rows: Rows, k: int, scale: Scale) -> list[str]:
        if scale.n_numeric in (0, scale.d):
            kind, other = (
                ("numeric", "Gaussian") if scale.n_numeric else ("categorical", "Categorical")
            )
            raise InputError(
                f"Mixed needs both numeric and categorical columns, and these are all {kind}. "
                f"Use {other}."
            )
        return self._numeric._check(rows.columns(0, scale.n_numeric), k, _split(scale)[0])

    def _doubts(self, params: MixedParams, counts: Array, scale: Scale) -> dict[int, str]:
        return self._numeric._doubts(params, counts, _split(scale)[0])

    def _n_component_parameters(self, k: int, scale: Scale) -> int:
        numbers, categories = _split(scale)
        of_tables = self._classes._n_component_parameters(k, categories)
        return self._numeric._n_component_parameters(k, numbers) + of_tables

    def _draw(self, params: MixedParams, components: Array, rng: np.random.Generator) -> Array:
        numbers = self._numeric._draw(params, components, rng)
        return np.hstack([numbers, self._classes._draw(_tables(params), components, rng)])


def _split(scale: Scale) -> tuple[Scale, Scale]:
    return scale.columns(0, scale.n_numeric), scale.columns(scale.n_numeric, None)


def _tables(params: MixedParams) -> CategoricalParams:
    """The categorical part, with weights of 1 so that the mixing weights count only once."""
    return CategoricalParams(np.ones_like(params.weights), params.probabilities)


def _joined(gaussian: GaussianParams, tables: CategoricalParams) -> MixedParams:
    return MixedParams(gaussian.weights, gaussian.means, gaussian._stored, tables.probabilities)
