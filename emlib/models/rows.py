"""The rows that a model sees, stored column-major and handed out in blocks."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
T = TypeVar("T")
_KEPT_FEATURES = 700_000  # numbers; more are built again in every pass


@dataclass(frozen=True, eq=False)
class Rows:
    """A table, or a block of one. Categories are coded 0, 1, …; NaN is missing."""

    values: Array  # (d, n)
    weights: Array | None = None  # (n,); None counts each row once
    labels: Array | None = None  # (n,) known clusters, -1 where unknown
    numbers: Array | range | None = None  # each row's number in the whole table
    _memory: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave the cache out of a pickle: it is much larger than the rows."""
        return Rows, (self.values, self.weights, self.labels, self.numbers)

    def __len__(self) -> int:
        return self.values.shape[1]

    @property
    def row_numbers(self) -> Array:
        return np.arange(len(self)) if self.numbers is None else np.asarray(self.numbers)

    @cached_property
    def missing(self) -> Array | None:
        """A (d, n) mask of the missing cells, or None if there are none."""
        mask = np.isnan(self.values)
        return mask if mask.any() else None

    @property
    def seen(self) -> Array:
        """(d, n) 1 for a cell that has a value, and 0 for a missing one."""
        return np.ones(self.values.shape) if self.missing is None else 1.0 - self.missing

    @property
    def zero_filled(self) -> Array:
        return self.values if self.missing is None else np.where(self.missing, 0.0, self.values)

    @cached_property
    def total(self) -> float:
        """The number of rows, counted by weight."""
        return float(len(self) if self.weights is None else self.weights.sum())

    @cached_property
    def missing_pairs(self) -> int:
        """The mean square of a row's number of missing cells: its conditional covariance's size."""
        return 0 if self.missing is None else int(np.mean(self.missing.sum(axis=0) ** 2))

    @cached_property
    def middle(self) -> Array:
        """(d,) a point amid the rows, whatever their outliers, to take moments about."""
        some = np.sort(self.values[:, :: 1 + len(self) // 500], axis=1)  # missing cells come last
        halfway = np.maximum((~np.isnan(some)).sum(axis=1) - 1, 0) // 2
        return np.asarray(np.nan_to_num(some[np.arange(len(some)), halfway]))

    def weigh(self, per_row: Array) -> Array:
        """Multiply an array whose last axis is the rows by the row weights."""
        return per_row if self.weights is None else per_row * self.weights

    def take(self, which: Array | slice) -> "Rows":
        if isinstance(which, slice):
            values = self.values[:, which]
            numbers = (range(len(self)) if self.numbers is None else self.numbers)[which]
        else:
            values = self.values.take(which, axis=1)
            numbers = which if self.numbers is None else self.row_numbers[which]
        return Rows(
            values,
            None if self.weights is None else self.weights[which],
            None if self.labels is None else self.labels[which],
            numbers,
        )

    def blocks(self, size: int) -> list["Rows"]:
        """Consecutive views of at most `size` rows, kept so that their gaps are found once."""
        if len(self) <= size:
            return [self]
        starts = range(0, len(self), size)
        return self.remember(size, lambda: [self.take(slice(i, i + size)) for i in starts])

    def columns(self, start: int, stop: int | None) -> "Rows":
        """A view of some neighboring columns."""
        return self.remember((start, stop), lambda: Rows(self.values[start:stop]))

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Something that depends on these rows alone, found once for all iterations."""
        if key not in self._memory:
            self._memory[key] = compute()
        found: T = self._memory[key]
        return found

    def features(
        self, block: "Rows", key: Hashable, width: int, compute: Callable[["Rows"], Array]
    ) -> Array:
        """(width, b) numbers for a block of these rows, remembered if the rows are few."""
        if len(self) * width > _KEPT_FEATURES:
            return compute(block)
        return block.remember((key, self.middle.tobytes()), lambda: compute(block))
