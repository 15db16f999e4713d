"""The rows that are searched: not too many, in a fixed order, and with their rounding undone."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from emlib.analysis.groups.evidence import rounding_step
from emlib.models.rows import Array

_MOST_CELLS = 15_000
_ROWS = (2_000, 3_000)


@dataclass(frozen=True, eq=False)
class Sample:
    """The weights, if there are any, add up to the number of independent observations."""

    rows: pd.DataFrame
    weights: Array | None
    partial: bool  # whether the table has more

    def with_rows(self, rows: pd.DataFrame) -> "Sample":
        """The same observations in other columns. Those with only blanks go."""
        return replace(self, rows=rows).only(rows.notna().to_numpy().any(axis=1))

    def only(self, kept: Array) -> "Sample":
        weights = None if self.weights is None else self.weights[kept]
        return Sample(self.rows[kept].reset_index(drop=True), weights, self.partial)


def sample_of(frame: pd.DataFrame, weights: Array | None, rng: np.random.Generator) -> Sample:
    """It depends neither on the order of a small table's rows, nor on counts against copies.

    On a grid, a row's copies are separate observations. Off one, they are a single one.
    """
    most = int(np.clip(_MOST_CELLS // frame.shape[1], *_ROWS))
    positions = np.arange(len(frame))
    counts = np.ones(len(frame)) if weights is None else weights
    partial = len(frame) > most
    if partial:
        positions = _with_every_level(frame, rng.choice(len(frame), most, replace=False))
        counts = counts[positions]
    some = frame.iloc[positions]
    codes = np.column_stack([_codes(column) for _, column in some.items()])
    keys = np.nan_to_num(codes, nan=np.inf)
    _, firsts, copy_of = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    copies = np.bincount(copy_of.ravel(), counts)
    if all(rounding_step(column) for column in codes.T):
        unequal = (counts != np.round(counts)).any()
        n = round(min(counts.sum() ** 2 / (counts @ counts) if unequal else np.inf, counts.sum()))
        n = min(max(n, 1), max(most, len(positions)))
        marks = (np.arange(n) + 0.5) * copies.sum() / n
        chosen = _with_every_level(some, firsts[copies.cumsum().searchsorted(marks)])
        return Sample(some.iloc[chosen].reset_index(drop=True), None, partial)
    effective = None if np.ptp(copies) == 0 else copies * copies.sum() / (copies @ copies)
    return Sample(some.iloc[firsts].reset_index(drop=True), effective, partial)


def unrounded(values: Array, rng: np.random.Generator) -> Array:
    """Each of (n, d) values, spread evenly over its column's step.

    Otherwise a component can sit on one value, and the gaps between values pass for valleys.
    """
    steps = np.array([rounding_step(column) for column in values.T])
    return np.asarray(values + steps * rng.uniform(-0.5, 0.5, values.shape))


def _codes(column: pd.Series) -> Array:
    if column.dtype == float:
        return column.to_numpy()
    return np.where(column.isna(), np.nan, column.cat.codes)


def _with_every_level(frame: pd.DataFrame, positions: Array) -> Array:
    """A level that the search never saw would have no probability in any group."""
    for _, column in frame.select_dtypes("category").items():
        codes = column.cat.codes.to_numpy()
        present = np.flatnonzero(np.bincount(codes + 1)[1:])
        unseen = np.setdiff1d(present, codes[positions])
        positions = np.append(positions, [(codes == code).argmax() for code in unseen]).astype(int)
    return positions
