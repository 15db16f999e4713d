"""Gaussian log densities and weighted moments of a block, by whichever route suits it.

`Normals._centered` is the textbook's route, and the one to read first. `_expanded` gives the same
numbers from two matrix products. `_condition` extends the first to rows with missing cells.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from emlib.models.contract import Statistics
from emlib.models.gaussian_algebra.matrices import variances_of
from emlib.models.rows import Array, Rows

LOG_2PI = float(np.log(2 * np.pi))
# Raw moments lose this many times the rounding error where a mean lies this many of its own
# variances from the origin.
CANCELLATION = 1e5
_FEW_CELLS = 8_000  # below this n × k × d, setting up the expansion costs more than it saves
_MOST_COLUMNS = 64  # the products xᵢxⱼ of more no longer fit in a cache


def middle(weights: Array, means: Array) -> Array:
    """The weighted mean, to the same last bit in any order of the components.

    Rounding settles exact ties, which must fall the same way when a renumbered run is replayed.
    """
    return np.asarray(
        np.sort(weights[:, None] * means, axis=0).sum(axis=0) / np.sort(weights).sum()
    )


class Evaluated(NamedTuple):
    log_joint: Array  # (k, b)
    peak: Array  # (k, 1) or (k, b): the log joint at the mean, so their gap is ½ Mahalanobis²
    # From (responsibilities, the weights of the moments if they differ): Σw, Σw·x and Σw·x·xᵀ,
    # with x taken about the origin.
    moments: Callable[[Array, Array | None], Statistics]


class Normals:
    """k weighted Gaussians, factored once for a pass over `rows`.

    `spread` is (k, d, d) covariances, or (k, d) variances.
    """

    def __init__(self, log_weights: Array, means: Array, spread: Array, rows: Rows) -> None:
        k, d = means.shape
        self.means, self.diagonal = means, spread.ndim == 2
        deviations = np.sqrt(variances_of(spread))
        if self.diagonal:
            self.whitener = 1 / deviations
            half_log_det = np.log(deviations).sum(axis=1)
        else:
            correlations = spread / (deviations[:, :, None] * deviations[:, None, :])
            factor = np.linalg.cholesky(correlations)
            self.whitener = np.linalg.inv(factor) / deviations[:, None, :]
            half_log_det = np.log(factor.diagonal(axis1=1, axis2=2) * deviations).sum(axis=1)
        self.peak = (log_weights - half_log_det - d * LOG_2PI / 2)[:, None]

        narrow = self.diagonal or d <= min(3 * k, _MOST_COLUMNS)
        worthwhile = narrow and len(rows) * k * d > _FEW_CELLS
        self.expansion = self._expand(log_weights) if worthwhile and rows.missing is None else None

    def __call__(self, block: Rows) -> Evaluated:
        return self._centered(block) if self.expansion is None else self._expanded(block)

    @cached_property
    def precisions(self) -> Array:
        """Σ⁻¹: (k, d, d), or (k, d) if diagonal."""
        return self.whitener**2 if self.diagonal else self.whitener.swapaxes(1, 2) @ self.whitener

    def _centered(self, block: Rows) -> Evaluated:
        """log πₖ − ½ log |2πΣₖ| − ½ (x − μₖ)ᵀ Σₖ⁻¹ (x − μₖ)."""
        offsets = block.values - self.means[:, :, None]  # (k, d, b)
        peak, uncertainty = self.peak, None
        if block.missing is not None:
            peak, uncertainty = self._condition(block, offsets)
        whitened = self.whitener[:, :, None] * offsets if self.diagonal else self.whitener @ offsets
        log_joint = peak - 0.5 * np.einsum("kdb,kdb->kb", whitened, whitened)

        def moments(responsibilities: Array, weights: Array | None) -> Statistics:
            counts = responsibilities.sum(axis=1)
            mass = counts if weights is None else weights.sum(axis=1)
            weights = responsibilities if weights is None else weights
            first = (offsets @ weights[:, :, None])[:, :, 0]
            if self.diagonal:
                second = (np.square(offsets) @ weights[:, :, None])[:, :, 0]
            else:  # a matrix times its own transpose takes half the work of any other product
                rooted = offsets * np.sqrt(weights)[:, None, :]
                second = rooted @ rooted.swapaxes(1, 2)
            if uncertainty is not None:
                second += uncertainty(responsibilities)
            return Statistics(counts, (mass, first, second), self.means)

        return Evaluated(log_joint, peak, moments)

    def _condition(self, block: Rows, offsets: Array) -> tuple[Array, Callable[[Array], Array]]:
        """Put each missing cell's conditional mean into `offsets`.

        With P = Σ⁻¹, the missing part m of a row given its observed part o has covariance Pₘₘ⁻¹
        and mean μₘ − Pₘₘ⁻¹ Pₘₒ (xₒ − μₒ). The row so completed has the observed part's
        Mahalanobis distance, and |Σₒₒ| = |Σ| |Pₘₘ|. Returns the peak of each row's marginal
        density, and the function that sums the conditional covariances.
        """
        missing = block.missing
        assert missing is not None
        np.copyto(offsets, 0.0, where=missing)
        if self.diagonal:
            peak = self.peak + (LOG_2PI / 2 - np.log(self.whitener)) @ missing
            return peak, lambda responsibilities: responsibilities @ missing.T / self.precisions

        k, d, b = offsets.shape
        peak = np.repeat(self.peak, b, axis=1)
        pull = self.precisions @ offsets
        conditional = []
        for rows, patterns, pattern_of_row in block.gaps:
            among_missing = self.precisions[:, patterns[:, :, None], patterns[:, None, :]]
            covariances = np.linalg.inv(among_missing)  # (k, u, m, m)
            conditional.append(covariances)
            log_det = np.linalg.slogdet(among_missing)[1]
            peak[:, rows] += (patterns.shape[1] * LOG_2PI - log_det[:, pattern_of_row]) / 2
            cells = (slice(None), patterns[pattern_of_row], rows[:, None])
            offsets[cells] = -np.einsum(
                "krij,krj->kri", covariances[:, pattern_of_row], pull[cells]
            )

        def uncertainty(responsibilities: Array) -> Array:
            total = np.zeros(k * d * d)
            component = np.arange(k)[:, None]
            for gaps, covariances in zip(block.gaps, conditional, strict=True):
                rows, patterns, pattern_of_row = gaps
                slots = (component * len(patterns) + pattern_of_row).ravel()
                shares = np.bincount(slots, responsibilities[:, rows].ravel()).reshape(k, -1, 1, 1)
                cells = patterns[:, :, None] * d + patterns[:, None, :]
                slots = (component * d * d + cells.ravel()).ravel()
                total += np.bincount(slots, (shares * covariances).ravel(), k * d * d)
            return total.reshape(k, d, d)

        return peak, uncertainty

    def _expand(self, log_weights: Array) -> tuple[Array, Array] | None:
        """An origin, and the log joint as a linear function of [1, x, xᵢxⱼ] about it.

        None where tight components lie so far apart that the terms would cancel.
        """
        origin = middle(np.exp(log_weights - log_weights.max()), self.means)
        means = self.means - origin
        if self.diagonal:
            linear, quadratic = self.precisions * means, -0.5 * self.precisions
            reach = (linear * means).sum(axis=1)
        else:
            i, j, _ = _products(means.shape[1])
            linear = np.einsum("kij,kj->ki", self.precisions, means)
            quadratic = self.precisions[:, i, j] * np.where(i == j, -0.5, -1.0)
            reach = (means**2 * self.precisions.diagonal(axis1=1, axis2=2)).sum(axis=1)
        if reach.max() > CANCELLATION:
            return None
        constant = self.peak - 0.5 * (linear * means).sum(axis=1, keepdims=True)
        return origin, np.hstack([constant, linear, quadratic])

    def _expanded(self, block: Rows) -> Evaluated:
        assert self.expansion is not None
        origin, coefficients = self.expansion
        d = len(origin)
        features = np.empty((coefficients.shape[1], len(block)))
        features[0] = 1.0
        x = np.subtract(block.values, origin[:, None], out=features[1 : d + 1])
        if self.diagonal:
            np.square(x, out=features[d + 1 :])
        else:
            at = d + 1
            for i in range(d):
                np.multiply(x[i], x[i:], out=features[at : at + d - i])
                at += d - i

        def moments(responsibilities: Array, weights: Array | None) -> Statistics:
            # Unlike @, dot lets other threads run even where its result is small.
            sums = np.dot(responsibilities if weights is None else weights, features.T)
            counts = sums[:, 0] if weights is None else responsibilities.sum(axis=1)
            second = sums[:, d + 1 :] if self.diagonal else sums[:, _products(d)[2]]
            return Statistics(counts, (sums[:, 0], sums[:, 1 : d + 1], second), origin)

        return Evaluated(coefficients @ features, self.peak, moments)


@cache
def _products(d: int) -> tuple[Array, Array, Array]:
    """The pairs i ≤ j in the features' order, and the (d, d) position of each xᵢxⱼ."""
    i, j = np.triu_indices(d)
    position = np.empty((d, d), dtype=int)
    position[i, j] = position[j, i] = d + 1 + np.arange(len(i))
    return i, j, position
