"""Many numeric columns as their few principal components."""

from dataclasses import dataclass

import numpy as np
import scipy

from emlib.data.reading.values.names import free_name
from emlib.data.table import Table
from emlib.models.rows import Array

MOST_COMPONENTS = 10
_ROWS_PER_COMPONENT = 8
_MOST_ROWS = 2_000  # enough to find the leading axes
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


def usual_components(n_rows: int) -> int:
    return int(np.clip(n_rows // _ROWS_PER_COMPONENT, 2, MOST_COMPONENTS))


def reduction_of(values: Array, weights: Array | None, most: int) -> Reduction:
    variances, axes = leading_axes(values, weights, most)
    return Reduction(axes[variances > _NULL * variances[0]])


def leading_axes(values: Array, weights: Array | None, most: int) -> tuple[Array, Array]:
    """The largest variances of centered (n, d) values, and their axes as rows."""
    some = slice(None, None, -(-len(values) // _MOST_ROWS))
    shares = np.ones(len(values))[some] if weights is None else weights[some]
    rows = np.nan_to_num(values[some]) * np.sqrt(shares / shares.sum())[:, None]
    wide = rows.shape[1] > len(rows)
    products = rows @ rows.T if wide else rows.T @ rows
    first = max(len(products) - most, 0)
    variances, vectors = scipy.linalg.eigh(products, subset_by_index=(first, len(products) - 1))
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
