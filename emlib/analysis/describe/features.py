"""What a person could read off a row: a cell, an answer, or two cells' difference or ratio."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from emlib.analysis.describe.profile import level_codes
from emlib.analysis.prepare import Prepared
from emlib.models.rows import Array

_MOST_LEVELS = 12  # of a column; the commonest are taken


@dataclass(frozen=True)
class Amount:
    """A column in the file's units, or its difference from or ratio to a second one."""

    column: str
    operator: Literal["", "−", "/"] = ""
    second: str = ""
    is_never_negative: bool = False

    @property
    def title(self) -> str:
        return f"{self.column} {self.operator} {self.second}" if self.operator else self.column

    def of(self, prepared: Prepared, rows: Array) -> Array:
        """Its value in these prepared rows, or NaN."""
        frame, positions = prepared.table.frame, prepared.positions[rows]
        values: Array = frame[self.column].to_numpy()[positions]
        if not self.operator:
            return values
        other = frame[self.second].to_numpy()[positions]
        return np.asarray(values - other if self.operator == "−" else values / other)


@dataclass(frozen=True)
class Indicator:
    """Whether a column has a level or, if its levels are `ordered`, that or a later one."""

    column: str
    levels: tuple[str, ...]
    level: int
    ordered: bool = False

    @property
    def title(self) -> str:
        return f"{self.column} {'≥' if self.ordered else '='} {self.levels[self.level]}"

    def of(self, prepared: Prepared, rows: Array) -> Array:
        """1 or 0 in these prepared rows, or NaN."""
        cells = prepared.table.frame[self.column].iloc[prepared.positions[rows]]
        # Beside categories, a column of 0 and 1 has levels, which are their own codes.
        codes = (cells.fillna(-1) if cells.dtype == float else cells.cat.codes).to_numpy()
        return np.where(codes < 0, np.nan, self.holds_for(codes))

    def holds_for(self, codes: Array) -> Array:
        return np.asarray(codes >= self.level if self.ordered else codes == self.level)


Feature = Amount | Indicator


def features_of(prepared: Prepared, columns: Iterable[str]) -> list[Feature]:
    features: list[Feature] = []
    for name in columns:
        cells = prepared.table.frame[name]
        if cells.dtype == float and prepared.table.column(name).kind == "binary":
            features += [Indicator(name, ("0", "1"), level) for level in (0, 1)]
            continue
        if cells.dtype != "category":
            features.append(Amount(name, is_never_negative=bool(cells.min() >= 0)))
            continue
        codes, levels = level_codes(cells)
        if cells.cat.ordered and len(levels) > 2:
            features += [Indicator(name, levels, level, True) for level in range(1, len(levels))]
            continue
        commonest = np.argsort(-np.bincount(codes[codes >= 0]), kind="stable")[:_MOST_LEVELS]
        features += [Indicator(name, levels, level) for level in sorted(commonest.tolist())]
    return features


def values_of(features: Sequence[Feature], prepared: Prepared, rows: Array) -> Array:
    """(rows, features)."""
    return np.column_stack([feature.of(prepared, rows) for feature in features])


def some_of(rows: Array, most: int) -> Array:
    """The same random ones every time."""
    if len(rows) <= most:
        return rows
    return np.sort(np.random.default_rng(0).choice(rows, most, replace=False))
