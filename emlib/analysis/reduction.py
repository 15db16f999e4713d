"""Many numeric columns as their few principal components."""

from dataclasses import dataclass

import numpy as np
import scipy

from emlib.data.reading.values.names import free_name
from emlib.data.table import Table
from emlib.models.rows import Array

MAX_CONTINUOUS_COLUMNS = 300  # every step of a run keeps k × d × d covariances
MOST_COMPONENTS = 10
_ROWS_PER_COMPONENT = 8
_MOST_ROWS = 2_000  # enough to find the leading axes
_MANY_COLUMNS = 50  # with more, components of mere noise are wide enough to mislead a fit
_NULL = 1e-9  # of the first component's variance


@dataclass(frozen=True, eq=False)
class Reduction:
    """`axes` is (components, columns) with orthonormal rows. The columns come centered."""

    axes: Array

    def names_beside(self, table: Table) -> list[str]:
        """The components' names, none of which a column of the table has."""
        taken = set(table.frame.columns)
        return [free_name(f"PC {number}", taken) for number in range(1, len(self.axes) + 1)]

    def scores(self, values: Array) -> Array:
        """From (n, columns) to (n, components).

        A row with blanks gets the place that best explains the cells that it has. If those are
        too few for that, its blanks count as average.
        """
        blank = np.isnan(values)
        scores = np.where(blank, 0.0, values) @ self.axes.T
        lacking = blank.sum(axis=1)
        for row in np.flatnonzero((lacking > 0) & (values.shape[1] - lacking > 2 * len(self.axes))):
            lost = self.axes[:, blank[row]]
            seen = np.eye(len(lost)) - lost @ lost.T
            scores[row] = np.linalg.lstsq(seen, scores[row], rcond=0.1)[0]
        scores[lacking == values.shape[1]] = np.nan
        return np.asarray(scores)


def usual_reduction(values: Array, weights: Array | None) -> Reduction:
    """As many components as the rows can support. The columns come standardized."""
    most = int(np.clip(len(values) // _ROWS_PER_COMPONENT, 2, MOST_COMPONENTS))
    return reduction_of(values, weights, most, beyond_chance=values.shape[1] > _MANY_COLUMNS)


def reduction_of(
    values: Array, weights: Array | None, most: int, beyond_chance: bool = False
) -> Reduction:
    """`beyond_chance` keeps only components above `chance_variance`, but at least two."""
    variances, axes = leading_axes(values, weights, most)
    real = variances > (chance_variance(*values.shape) if beyond_chance else 0)
    real[:2] = True
    return Reduction(axes[real & (variances > _NULL * variances[0])])


def row_step(n_rows: int) -> int:
    """The stride of the rows on which the axes are found."""
    return -(-n_rows // _MOST_ROWS)


def leading_axes(values: Array, weights: Array | None, most: int) -> tuple[Array, Array]:
    """The largest variances of centered (n, d) values, and their axes as rows."""
    some = slice(None, None, row_step(len(values)))
    proportions = np.ones(len(values))[some] if weights is None else weights[some]
    rows = np.nan_to_num(values[some]) * np.sqrt(proportions / proportions.sum())[:, None]
    wide = rows.shape[1] > len(rows)
    products = rows @ rows.T if wide else rows.T @ rows
    first = max(len(products) - most, 0)
    # The default driver can fail on repeated eigenvalues, which balanced categories give.
    leading = first, len(products) - 1
    variances, vectors = scipy.linalg.eigh(products, subset_by_index=leading, driver="evx")
    axes = (rows.T @ vectors if wide else vectors).T[::-1]
    axes = axes / np.maximum(np.linalg.norm(axes, axis=1, keepdims=True), 1e-300)
    largest = axes[np.arange(len(axes)), abs(axes).argmax(axis=1)]
    return variances[::-1], axes * np.sign(largest)[:, None]


def chance_variance(n_rows: int, n_columns: int) -> float:
    """What the first component of independent, standardized columns stays below, 99 times in 100.

    This is the Tracy–Widom law, as Johnstone (2001) scales it.
    """
    n, d = np.sqrt(min(n_rows, _MOST_ROWS)), np.sqrt(n_columns)
    return float(((n + d) ** 2 + 2.02 * (n + d) * (1 / n + 1 / d) ** (1 / 3)) / n**2)
