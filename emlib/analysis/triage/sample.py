"""The rows that are searched: not too many, and in an order that their values fix."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from emlib.analysis.groups.placing import MOST_BLANK
from emlib.fitting.selection.subsample import draw
from emlib.models.rows import Array

MOST_ROWS = 2_000  # Ward's method and the neighbor graph take time as the square of this
_CROWDED = 1.5  # n rows on a grid have about n combinations of values, and off one n² or more


@dataclass(frozen=True, eq=False)
class Sample:
    """Each row is one observation: a row that a weight counts twice stands twice."""

    rows: pd.DataFrame
    partial: bool  # whether the table has more

    def with_rows(self, rows: pd.DataFrame) -> "Sample":
        """The same observations in other columns."""
        return Sample(rows, self.partial)

    def only(self, kept: Array) -> "Sample":
        positions = _with_every_level(self.rows, np.arange(len(kept)), np.flatnonzero(kept))
        return Sample(self.rows.iloc[positions].reset_index(drop=True), self.partial)


def sample_of(
    frame: pd.DataFrame, weights: Array | None, rng: np.random.Generator, size: int | None = None
) -> Sample:
    """Rows and columns come in an order fixed by their values. Counts and copies give the same.

    `size` is the number of observations, if the table is not to be asked.
    """
    codes = np.array([_codes(column) for _, column in frame.items()])
    standard = _standardized(codes)
    order = _column_order(standard, list(frame.columns))
    # Irrational multipliers give different rows different keys.
    keys = np.zeros(len(frame))
    for at, column in enumerate(order):
        keys += np.sin(at + 1) * np.nan_to_num(standard[column], nan=np.pi)
    _, firsts, copy_of = np.unique(keys, return_index=True, return_inverse=True)
    copies = np.bincount(copy_of, weights)
    numeric = codes[[column.dtype == float for _, column in frame.items()]]
    size = size or _observations(copies, weights, numeric[:, firsts])
    partial = size > MOST_ROWS
    positions = np.repeat(firsts, draw(copies, min(size, MOST_ROWS), rng))
    rows = frame.iloc[_with_every_level(frame, firsts, positions), order]
    return Sample(rows.reset_index(drop=True), partial)


def mostly_blank(rows: pd.DataFrame) -> Array:
    """Rows that lack much more than the usual row does. Together they would look like a group."""
    lacking = rows.isna().to_numpy().mean(axis=1)
    return np.asarray(lacking > np.median(lacking) + MOST_BLANK)


def _codes(column: pd.Series) -> Array:
    if column.dtype == float:
        return column.to_numpy()
    return np.where(column.isna(), np.nan, column.cat.codes)


def _standardized(codes: Array) -> Array:
    """By the range, which neither a column's unit nor the rows' order and counts can change."""
    low, high = (end.reduce(codes, axis=1, keepdims=True) for end in (np.fmin, np.fmax))
    return np.asarray((codes - low) / np.where(high > low, high - low, 1.0))


def _column_order(standard: Array, names: list[str]) -> Array:
    """By their different values, then by how they go with the others, and last by name."""
    filled = np.nan_to_num(standard)
    values = [np.unique(column).mean() for column in filled]
    together = filled @ (filled**2).sum(axis=0) / filled.shape[1]
    return np.lexsort([np.array(names), together.round(9), np.round(values, 9)])


def _observations(copies: Array, weights: Array | None, numeric: Array) -> int:
    """How many independent rows the table is worth."""
    if weights is not None and (weights != np.round(weights)).any():
        # Kish's effective sample size, since such weights count no rows.
        return round(float(weights.sum() ** 2 / (weights @ weights)))
    # Where few combinations of values exist, copies come by chance. Elsewhere they are repeats.
    log_combinations = sum(np.log(len(np.unique(column))) for column in numeric)
    by_chance = log_combinations <= _CROWDED * np.log(len(copies))
    return round(copies.sum() / (1 if by_chance else np.median(copies)))


def _with_every_level(frame: pd.DataFrame, distinct: Array, positions: Array) -> Array:
    """A level that the search never saw would have no probability in any group."""
    drawn, added = positions, []
    for _, column in frame.select_dtypes("category").items():
        codes = column.cat.codes.to_numpy()
        unseen = np.setdiff1d(codes[distinct], [-1, *codes[drawn]])
        added += [distinct[(codes[distinct] == code).argmax()] for code in unseen]
    return np.append(drawn, distinct[np.isin(distinct, added)])
