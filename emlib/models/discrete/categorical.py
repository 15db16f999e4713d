"""Latent class analysis (Goodman 1974): a cluster has a probability for each level of a column."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from emlib.models.contract import EMPTY, Model, Scored, Scorer, Statistics
from emlib.models.declarations import Ratios, Support
from emlib.models.discrete.binomial import LEAST_PROBABILITY, blended, identifiability
from emlib.models.errors import InputError
from emlib.models.params import Params, frozen, log_of, require_shape
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets
from emlib.models.saved_fields import SavedParameters
from emlib.models.scale import Scale


@dataclass(frozen=True, eq=False)
class CategoricalParams(Params):
    """The parameters of `Categorical`. `means` and `covariances` are of the one-hot columns.

    Parameters
    ----------
    weights : array of shape (k,)
    probabilities : tuple of arrays of shape (k, levels)
        One per categorical column, with its levels in sorted order.

    Examples
    --------
    >>> emlib.CategoricalParams([1.0], ([[0.5, 0.5]], [[0.2, 0.3, 0.5]])).means.shape
    (1, 5)
    """

    probabilities: tuple[Array, ...]

    def __post_init__(self) -> None:
        super().__post_init__()
        if not np.iterable(self.probabilities):
            raise InputError("`probabilities` must be a list with one (k, levels) table a column.")
        tables = tuple(frozen(table, "probabilities", 2) for table in self.probabilities)
        object.__setattr__(self, "probabilities", tables)

    @property
    def means(self) -> Array:
        return np.hstack(self.probabilities)

    @property
    def covariances(self) -> Array:
        components = zip(*self.probabilities, strict=True)
        return np.array(
            [scipy.linalg.block_diag(*(np.diag(p) - np.outer(p, p) for p in c)) for c in components]
        )


@dataclass(frozen=True, repr=False)
class Categorical(Model[CategoricalParams]):
    """Latent classes of (n, d) categories: p(x | k) = Πⱼ pₖⱼ(xⱼ).

    Parameters
    ----------
    fixed_weights : bool
        Hold the mixing weights at the start's.
    prior : float
        The strength of a conjugate prior, in rows per cluster.

    Examples
    --------
    >>> fit = emlib.fit(["red", "red", "green", "blue"], 1, model=emlib.Categorical())
    >>> fit.params.probabilities[0].round(2).tolist()
    [[0.25, 0.25, 0.5]]
    """

    name = "categorical"
    title = "Latent classes"
    purpose = "For categories and ratings."
    suits = ("categories", "ratings")
    params_type = CategoricalParams
    start_blur = 0.1

    @property
    def support(self) -> Support:
        return Support(levels=True)

    def log_joint(self, params: CategoricalParams, rows: Rows) -> Scorer:
        log_weights, log_tables = log_of(params.weights)[:, None], np.log(params.means)
        levels = [table.shape[1] for table in params.probabilities]

        def score(block: Rows) -> Scored:
            chosen = rows.features(
                block, tuple(levels), sum(levels), lambda b: one_hot(b.values, levels)
            )
            log_joint = log_tables @ chosen
            log_joint += log_weights
            return Scored(
                log_joint,
                lambda resp: Statistics(resp.sum(axis=1), (resp @ chosen.T,)),
            )

        return score

    def m_step(
        self,
        statistics: Statistics,
        weights: Array,
        old: CategoricalParams,
        scale: Scale,
        runs: RunOffsets,
    ) -> tuple[CategoricalParams, Array]:
        """pₖⱼ(level) = its soft count / the column's, with the Dirichlet prior's rows added."""
        counts = (
            statistics.parts[0] + self.prior * _overall(scale)
            if self.prior
            else statistics.parts[0]
        )
        nothing_seen = _column_totals(counts, scale) < EMPTY * scale.row
        counts = np.where(nothing_seen, old.means, counts)
        return _params(weights, counts, scale), np.zeros(len(weights), bool)

    def log_prior(self, params: CategoricalParams, scale: Scale, runs: RunOffsets) -> Array:
        overall = _overall(scale)
        fit = (overall * np.log(params.means / overall)).sum(axis=1)
        return super().log_prior(params, scale, runs) + self.prior * fit

    def start_from_centers(
        self, centers: Array, scale: Scale, runs: RunOffsets
    ) -> CategoricalParams:
        even = np.repeat(1 / np.array(scale.levels), scale.levels)
        return _params(1 / runs.k, centers + even, scale)

    def checked_start(self, given: Params, scale: Scale) -> tuple[CategoricalParams, list[str]]:
        params = self.require_own(given)
        if len(params.probabilities) != scale.d:
            raise InputError(f"The start needs one table of probabilities a column: {scale.d}.")
        for table, levels in zip(params.probabilities, scale.levels, strict=True):
            require_shape(table, (len(params.weights), levels), "probabilities")
            if table.min() < 0 or not np.allclose(table.sum(axis=1), 1):
                raise InputError("Each row of the start's probabilities must be ≥ 0 and sum to 1.")
        return _params(params.weights, params.means, scale), []

    def sort_key(self, params: CategoricalParams) -> Array:
        return blended(params.means)

    def check_data(self, rows: Rows, k: int, scale: Scale) -> list[str]:
        outcomes = [levels for levels in scale.levels if levels > 1]
        return identifiability(rows, k, self.n_parameters(k, scale), outcomes)

    def n_component_parameters(self, k: int, scale: Scale) -> int:
        return k * sum(levels - 1 for levels in scale.levels)

    def sample(
        self, params: CategoricalParams, components: Array, rng: np.random.Generator
    ) -> Array:
        thresholds = (table.cumsum(axis=1)[components, :-1] for table in params.probabilities)
        codes = [(rng.random((len(components), 1)) > t).sum(axis=1) for t in thresholds]
        return np.column_stack(codes).astype(float)

    def impute(self, params: CategoricalParams, block: Rows, responsibilities: Array) -> Array:
        likeliest = [(table.T @ responsibilities).argmax(axis=0) for table in params.probabilities]
        return np.array(likeliest, float)

    @classmethod
    def from_saved(cls, saved: SavedParameters) -> tuple[Model[Any], Params]:
        return cls(), CategoricalParams(saved.weights(), saved.tables())

    def ratios(self, statistics: Statistics, scale: Scale) -> Ratios:
        tallies = statistics.parts[-1]
        words = "A level's probability is its weighted share of the rows that have a value."
        formula = r"p_{kj}(v) = \frac{\sum_i r_{ik} [x_{ij} = v]}{\sum_i r_{ik}}"
        return Ratios(words, formula, "p", tallies, _column_totals(tallies, scale))


def one_hot(codes: Array, levels: list[int]) -> Array:
    """(d, b) codes → (Σ levels, b). A missing cell chooses no level."""
    level_of_row = np.concatenate([np.arange(n) for n in levels])
    return (np.repeat(codes, levels, axis=0) == level_of_row[:, None]).astype(float)


def _column_totals(counts: Array, scale: Scale) -> Array:
    """For each level, the sum over its column's levels."""
    starts = np.cumsum([0, *scale.levels[:-1]])
    return np.repeat(np.add.reduceat(counts, starts, axis=-1), scale.levels, axis=-1)


def _params(weights: Array, counts: Array, scale: Scale) -> CategoricalParams:
    proportions = np.maximum(counts / _column_totals(counts, scale), LEAST_PROBABILITY)
    proportions /= _column_totals(proportions, scale)
    return CategoricalParams(
        weights, tuple(np.split(proportions, np.cumsum(scale.levels)[:-1], axis=1))
    )


def _overall(scale: Scale) -> Array:
    """Each level's proportion of its column, kept off 0 by half a row."""
    counts = np.concatenate([f for f in scale.frequencies if f is not None]) * scale.total + 0.5
    return counts / _column_totals(counts, scale)
