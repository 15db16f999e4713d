"""Gaussian log densities and weighted moments of a block, by whichever route suits it.

`Centered` extends `textbook_e_step` of `models/gaussian.py` to diagonal covariances and missing
cells. `Expanded` gives the same numbers from two matrix products, for any number of components.
`Triangular` gives them for complete rows with too many columns to expand.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from emlib.models.contract import Statistics
from emlib.models.gaussian_algebra.inverses import inverses
from emlib.models.gaussian_algebra.matrices import variances_of, whitening
from emlib.models.gaussian_algebra.missing import LOG_2PI, Completion, gaps_of
from emlib.models.rows import Array, Rows

# Raw moments magnify rounding by a component's squared distance from the origin over its variance.
# Beyond this ratio, the centered form is used.
CANCELLATION = 1e5
_FEW_CELLS = 2_000  # below this n × k × d, setting up the expansion costs more than it saves
_MOST_COLUMNS = 64  # the products xᵢxⱼ of more no longer fit in a cache
_MANY_CELLS = 50_000  # from this n × d, a loop over components beats one array of them all
_STRIP = 80  # rows in one matrix product: BLAS runs at half its speed on a few


class Evaluated(NamedTuple):
    log_joint: Array  # (k, b)
    peak: Array  # (k, 1) or (k, b): the log joint at the mean, so their gap is ½ Mahalanobis²
    # From (responsibilities, the weights of the moments if they differ): Σw, Σw·x and Σw·x·xᵀ,
    # with x taken about the origin.
    moments: Callable[[Array, Array | None], Statistics]


Normals = Callable[[Rows], Evaluated]


def normals(log_weights: Array, means: Array, spread: Array, rows: Rows) -> Normals:
    """k weighted Gaussians, factored once for a pass over `rows`.

    `spread` is (k, d, d) covariances, or (k, d) variances.
    """
    k, d = means.shape
    if expands(k, d, spread.ndim == 2) and not is_small(rows, k):
        return Expanded(log_weights, means, spread, rows)
    centered = Centered(log_weights, means, spread)
    if spread.ndim == 3 and rows.missing is None and rows.values.size >= _MANY_CELLS:
        precisions = variances_of(centered.precisions)
        if not _cancels(precisions, means - rows.middle, variances_of(spread)).any():
            return Triangular(centered, rows.middle)
    return centered


def is_small(rows: Rows, k: int) -> bool:
    return rows.values.size * k <= _FEW_CELLS


def expands(k: int, d: int, diagonal: bool) -> bool:
    return diagonal or d <= min(3 * k, _MOST_COLUMNS)


def _cancels(precisions: Array, means: Array, variances: Array) -> Array:
    """A (k,) mask of the components too tight or far for moments about 0. The arrays are (k, d)."""
    return np.asarray(np.vecdot(abs(precisions), means**2 + variances) > CANCELLATION)


class Centered:
    """log πₖ − ½ log |2πΣₖ| − ½ (x − μₖ)ᵀ Σₖ⁻¹ (x − μₖ)."""

    def __init__(self, log_weights: Array, means: Array, spread: Array) -> None:
        self.means, self.diagonal = means, spread.ndim == 2
        if self.diagonal:
            self.whitener, log_dets = 1 / np.sqrt(spread), np.log(spread).sum(axis=1)
        else:
            self.whitener, log_dets = whitening(spread)
        self.peak = (log_weights - (log_dets + means.shape[1] * LOG_2PI) / 2)[:, None]

    @cached_property
    def precisions(self) -> Array:
        return self.whitener.swapaxes(1, 2) @ self.whitener

    def offsets(self, block: Rows) -> tuple[Array, Completion | None]:
        """(k, d, b) x − μₖ, in which a missing cell takes its conditional mean."""
        offsets = block.values - self.means[:, :, None]
        if block.missing is None:
            return offsets, None
        np.copyto(offsets, 0.0, where=block.missing)
        if self.diagonal:
            return offsets, None
        cells = slice(None), gaps_of(block).columns, gaps_of(block).rows
        pull = (self.precisions @ offsets)[cells].T
        completion = Completion(block, self.precisions.transpose(1, 2, 0), pull)
        offsets[cells] = completion.shifts.T
        return offsets, completion

    def __call__(self, block: Rows) -> Evaluated:
        offsets, completion = self.offsets(block)
        peak, missing = self.peak, block.missing
        if completion is not None:
            peak = peak + completion.wider.T
        elif missing is not None:
            peak = peak + (LOG_2PI / 2 - np.log(self.whitener)) @ missing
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
            if completion is not None:
                second += completion.second_moments(responsibilities, None)
            elif missing is not None:
                second += responsibilities @ missing.T / self.whitener**2
            return Statistics(counts, (mass, first, second), self.means)

        return Evaluated(log_joint, peak, moments)


class Triangular:
    """Lₖ⁻¹ (x − μₖ) as a triangular matrix times [1, x], with x about the rows' middle.

    No component needs its own x − μₖ. One product takes the same few rows of every component's
    matrix, and skips the zeros to their right.
    """

    def __init__(self, centered: Centered, middle: Array) -> None:
        k, d = centered.means.shape
        self.middle, self.peak, self.origins = middle, centered.peak, middle[None].repeat(k, axis=0)
        constants = centered.whitener @ (middle - centered.means)[:, :, None]
        whiteners = np.concatenate([constants, centered.whitener], axis=2)
        height = max(_STRIP // k, 1)
        self.strips = [
            np.concatenate(whiteners[:, max(end - height, 0) : end, : 1 + end])
            for end in range(d, 0, -height)
        ]

    def __call__(self, block: Rows) -> Evaluated:
        (k, d), b = self.origins.shape, len(block)
        x, work = np.empty((1 + d, b)), np.empty((max(1 + d, len(self.strips[0])), b))
        x[0] = 1.0
        np.subtract(block.values, self.middle[:, None], out=x[1:])
        mahalanobis = np.zeros((k, b))
        for strip in self.strips:
            product = np.matmul(strip, x[: strip.shape[1]], out=work[: len(strip)])
            whitened = product.reshape(k, -1, b)
            mahalanobis += np.einsum("kdb,kdb->kb", whitened, whitened)

        def moments(responsibilities: Array, weights: Array | None) -> Statistics:
            sums = np.empty((k, 1 + d, 1 + d))  # Σ w [1, x] [1, x]ᵀ holds all three moments
            for index, roots in enumerate(
                np.sqrt(responsibilities if weights is None else weights)
            ):
                rooted = np.multiply(x, roots, out=work[: 1 + d])
                np.dot(rooted, rooted.T, out=sums[index])
            parts = sums[:, 0, 0], sums[:, 0, 1:], sums[:, 1:, 1:]
            return Statistics(responsibilities.sum(axis=1), parts, self.origins)

        return Evaluated(self.peak - 0.5 * mahalanobis, self.peak, moments)


class Expanded:
    """The log joint as a linear function of the features [1, x, xᵢxⱼ], about the rows' middle.

    A missing cell is 0 among the features, and is then corrected for. A component that is so tight
    or far that the terms would cancel goes by the centered route.
    """

    def __init__(self, log_weights: Array, means: Array, spread: Array, rows: Rows) -> None:
        k, d = means.shape
        self.rows, self.diagonal = rows, spread.ndim == 2
        self.means, self.variances = means - rows.middle, variances_of(spread)
        if self.diagonal:
            self.precisions, log_dets = 1 / spread, np.log(spread).sum(axis=1)
            own = self.precisions
            self.linear, quadratic = own * self.means, -0.5 * own
        else:
            self.precisions, log_dets = inverses(spread.transpose(1, 2, 0))  # (d, d, k)
            i, j, halves, _ = _products(d)
            own = self.precisions.diagonal()
            self.linear = np.vecdot(self.precisions.T, self.means[:, None])
            quadratic = self.precisions[i, j].T * halves
        self.peak = (log_weights - (log_dets + d * LOG_2PI) / 2)[:, None]
        constant = self.peak - 0.5 * np.vecdot(self.linear, self.means)[:, None]
        self.coefficients = np.concatenate([constant, self.linear, quadratic], axis=1)

        self.origins = rows.middle[None].repeat(k, axis=0)
        self.tight = _cancels(own, self.means, self.variances).nonzero()[0]
        if len(tight := self.tight):
            self.centered = Centered(log_weights[tight], means[tight], spread[tight])
            self.origins[tight] = means[tight]

    def __call__(self, block: Rows) -> Evaluated:
        if not len(tight := self.tight):
            return self._evaluate(block)
        if len(tight) == len(self.means):
            return self.centered(block)
        (log_joint, peak, rough), exact = self._evaluate(block), self.centered(block)
        peak = peak.copy()
        log_joint[tight], peak[tight] = exact.log_joint, exact.peak

        def moments(responsibilities: Array, weights: Array | None) -> Statistics:
            whole = rough(responsibilities, weights)
            some = exact.moments(
                responsibilities[tight], None if weights is None else weights[tight]
            )
            for part, better in zip(whole.parts, some.parts, strict=True):
                part[tight] = better
            return whole

        return Evaluated(log_joint, peak, moments)

    def _evaluate(self, block: Rows) -> Evaluated:
        d = self.means.shape[1]
        features = self.rows.features(
            block, ("moments", self.diagonal), self.coefficients.shape[1], self._features
        )

        def moments(responsibilities: Array, weights: Array | None) -> Statistics:
            # Unlike @, dot lets other threads run even where its result is small.
            sums = np.dot(responsibilities if weights is None else weights, features.T)
            counts = sums[:, 0] if weights is None else responsibilities.sum(axis=1)
            second = sums[:, d + 1 :] if self.diagonal else sums[:, _products(d)[3]]
            return Statistics(counts, (sums[:, 0], sums[:, 1 : d + 1], second), self.origins)

        filled = Evaluated(self.coefficients @ features, self.peak, moments)
        if block.missing is None:
            return filled
        if self.diagonal:
            return self._without_independent_cells(filled, block.missing.astype(float))
        return self._without_correlated_cells(filled, block, features[: d + 1])

    def _features(self, block: Rows) -> Array:
        d = len(block.values)
        features = np.empty((self.coefficients.shape[1], len(block)))
        features[0] = 1.0
        x = np.subtract(block.values, self.rows.middle[:, None], out=features[1 : d + 1])
        if block.missing is not None:
            x[block.missing] = 0.0
        if self.diagonal:
            np.square(x, out=features[d + 1 :])
            return features
        at = d + 1
        for i in range(d):
            np.multiply(x[i], x[i:], out=features[at : at + d - i])
            at += d - i
        return features

    def _without_independent_cells(self, filled: Evaluated, missing: Array) -> Evaluated:
        wider = (LOG_2PI + np.log(self.variances)) / 2 @ missing
        log_joint = filled.log_joint + wider + self.linear * self.means / 2 @ missing

        def moments(responsibilities: Array, weights: Array | None) -> Statistics:
            found = filled.moments(responsibilities, weights)
            _, first, second = found.parts
            lacking = responsibilities @ missing.T
            mass = lacking if weights is None else weights @ missing.T
            first += mass * self.means
            second += mass * self.means**2 + lacking * self.variances
            return found

        return Evaluated(log_joint, filled.peak + wider, moments)

    def _without_correlated_cells(self, filled: Evaluated, block: Rows, x: Array) -> Evaluated:
        """`x` is the features [1, x]."""
        gaps, (k, d) = gaps_of(block), self.means.shape
        beside = x.T[gaps.rows]  # each missing cell's row
        pull = np.empty((len(beside), k))
        for j, cells in gaps.by_column:
            np.dot(beside[cells], self._pulls[j], out=pull[cells])
        completion = Completion(block, self.precisions, pull)
        log_joint = filled.log_joint
        log_joint += (completion.wider + completion.nearer).T

        def moments(responsibilities: Array, weights: Array | None) -> Statistics:
            found = filled.moments(responsibilities, weights)
            _, first, second = found.parts
            weights = responsibilities if weights is None else weights
            expected, across = weights.T[gaps.rows] * completion.shifts, np.zeros((d, d + 1, k))
            for j, cells in gaps.by_column:
                np.dot(beside[cells].T, expected[cells], out=across[j])
            first += across[:, 0].T
            second += (across[:, 1:] + across[:, 1:].swapaxes(0, 1)).T
            second += completion.second_moments(responsibilities, weights)
            return found

        return Evaluated(log_joint, filled.peak + completion.wider.T, moments)

    @cached_property
    def _pulls(self) -> Array:
        """(d, 1 + d, k) each entry of P (x − μ), as a linear function of [1, x]."""
        return np.ascontiguousarray(np.hstack([-self.linear.T[:, None], self.precisions]))


@cache
def _products(d: int) -> tuple[Array, Array, Array, Array]:
    """The pairs i ≤ j in the features' order, their factor in −½ xᵀPx, and each one's position."""
    i, j = np.triu_indices(d)
    position = np.empty((d, d), dtype=int)
    position[i, j] = position[j, i] = d + 1 + np.arange(len(i))
    return i, j, np.where(i == j, -0.5, -1.0), position
