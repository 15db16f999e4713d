"""Each missing cell's distribution given the rest of its row, under correlated Gaussians.

With P = Σ⁻¹, put any values in a row's missing part m, and let g = [P (x − μ)]ₘ. The conditional
mean is then xₘ − Pₘₘ⁻¹ g and the conditional covariance Pₘₘ⁻¹. The row so completed has the
observed part's Mahalanobis distance, and |Σₒₒ| = |Σ| |Pₘₘ|.
The M step takes these moments in place of the cells (Ghahramani and Jordan 1994).
"""

from typing import Any, NamedTuple

import numpy as np
import scipy

from emlib.models.gaussian_algebra.inverses import inverses
from emlib.models.rows import Array, Rows

LOG_2PI = float(np.log(2 * np.pi))


class _Group(NamedTuple):
    """The r rows that each lack m cells."""

    rows: Array  # (r,)
    cells: Array  # (m, r) positions in the list of all missing cells
    patterns: Array  # (m, u) the distinct sets of missing columns
    pattern_of_row: Array  # (r,)
    add_pairs: Any  # a sparse (d × d, m × m × r) matrix that adds each pair of cells in its place


class Gaps:
    """A block's missing cells, listed column by column."""

    def __init__(self, missing: Array) -> None:
        d = len(missing)
        self.columns, self.rows = np.nonzero(missing)
        ends = missing.sum(axis=1).cumsum()
        spans = zip(range(d), [0, *ends[:-1]], ends, strict=True)
        self.by_column = [(j, slice(start, end)) for j, start, end in spans if start < end]
        position = np.zeros(missing.shape, int)
        position[self.columns, self.rows] = np.arange(len(self.rows))
        lacking = missing.sum(axis=0)
        self.groups = []
        for m in np.unique(lacking[lacking > 0]):
            rows = np.flatnonzero(lacking == m)
            columns = np.nonzero(missing[:, rows].T)[1].reshape(-1, m).T
            packed = np.packbits(missing[:, rows], axis=0).T.copy()
            keys = packed.view(f"V{packed.shape[1]}").ravel()
            _, firsts, pattern_of_row = np.unique(keys, return_index=True, return_inverse=True)
            places = (columns[:, None] * d + columns).ravel().astype(np.int32)
            entries = np.ones(len(places)), places, np.arange(len(places) + 1, dtype=np.int32)
            add_pairs = scipy.sparse.csc_array(entries, (d * d, len(places)))
            cells = position[columns, rows]
            self.groups.append(_Group(rows, cells, columns[:, firsts], pattern_of_row, add_pairs))


def gaps_of(block: Rows) -> Gaps:
    return block.remember("gaps", lambda: Gaps(np.isnan(block.values)))


class Completion:
    """From (d, d, k) precisions and each missing cell's g, (cells, k)."""

    def __init__(self, block: Rows, precisions: Array, pull: Array) -> None:
        self.gaps, self.d = gaps_of(block), len(precisions)
        self.shifts = np.empty_like(pull)  # from the values put in to the conditional means
        # (b, k) what leaving the cells out adds to the log density's constant, and to its exponent
        self.wider, self.nearer = np.zeros((2, len(block), pull.shape[1]))
        self._parts = []
        for rows, cells, patterns, pattern_of_row, _ in self.gaps.groups:
            distinct, log_dets = inverses(precisions[patterns[:, None], patterns])
            covariances, g = distinct.take(pattern_of_row, axis=2), pull.take(cells, axis=0)
            shifts = np.einsum("ijrk,jrk->irk", covariances, -g)
            self.shifts[cells] = shifts
            self.wider[rows] = ((len(cells) * LOG_2PI - log_dets) / 2).take(pattern_of_row, axis=0)
            self.nearer[rows] = np.einsum("irk,irk->rk", shifts, g) / -2
            self._parts.append((covariances, shifts))

    def second_moments(self, responsibilities: Array, weights: Array | None) -> Array:
        """(k, d, d) Σ r × the conditional covariances, plus Σ `weights` × shift shiftᵀ if given."""
        k = len(responsibilities)
        total = np.zeros((self.d * self.d, k))
        for group, (covariances, shifts) in zip(self.gaps.groups, self._parts, strict=True):
            r = responsibilities.T[group.rows]
            terms = covariances * r
            if weights is not None:
                counted = r if weights is responsibilities else weights.T[group.rows]
                terms += (shifts * counted)[:, None] * shifts
            total += group.add_pairs @ terms.reshape(-1, k)
        return total.T.reshape(k, self.d, self.d)
