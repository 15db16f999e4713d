"""Inverses of many small positive definite matrices at once."""

import numpy as np

from emlib.models.rows import Array

_LARGEST_SWEPT = 16


def inverses(matrices: Array) -> tuple[Array, Array]:
    """(m, m, …) matrices → their inverses, and the (…) logs of their determinants.

    LAPACK takes matrices one by one, which for tiny ones is nearly all overhead. Those are swept
    together instead (Gauss–Jordan elimination), with the matrices' own axes first.
    """
    m = len(matrices)
    if m > _LARGEST_SWEPT or (m > 2 and matrices[0, 0].size < 12 * m):
        last = matrices.transpose(*range(2, matrices.ndim), 0, 1)
        inverted = np.linalg.inv(last)
        return inverted.transpose(-2, -1, *range(last.ndim - 2)), np.linalg.slogdet(last)[1]
    swept = np.array(matrices, order="C")
    pivots = np.empty(swept.shape[1:])
    for i in range(m):
        pivots[i] = swept[i, i]
        row = swept[i] / pivots[i]
        if m > 1:
            swept -= swept[:, i, None] * row
        swept[i] = swept[:, i] = row
        swept[i, i] = -1 / pivots[i]
    return np.negative(swept, out=swept), np.log(abs(pivots)).sum(axis=0)
