"""Between users' arrays or DataFrames and the numbers that a model works on."""

import warnings
from collections.abc import Hashable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from emlib.models.contract import Model
from emlib.models.declarations import Support
from emlib.models.errors import InputError
from emlib.models.rows import Array
from emlib.wording import listed

MOST_LEVELS = 200
Levels = tuple[float, ...] | tuple[str, ...]


@dataclass(frozen=True)
class Encoding:
    """Tuples run over the model's columns: numeric before categorical, and any response last."""

    names: tuple[Hashable, ...]  # positions, for an array
    positions: tuple[int, ...]  # where each stood in the training data
    levels: tuple[Levels | None, ...]  # coded 0, 1, …; None for numbers taken as they are
    named: bool  # the training data was a DataFrame
    most_count: int | None  # for a model of counts
    ranks: tuple[int, ...] = ()  # of each level within its column, as `level_order` needs them

    @property
    def level_order(self) -> Array:
        """The order in which to show all columns' levels, so that rating scales run low to high.

        Parameters keep each column's levels sorted.
        """
        columns = np.repeat(np.arange(len(self.levels)), self.level_counts)
        return np.lexsort(np.array([self.ranks or columns, columns]))

    @property
    def level_counts(self) -> list[int]:
        """For each column, its number of categories, or 0 if the model sees a number."""
        return [len(levels) if levels and not self.most_count else 0 for levels in self.levels]

    def labels_in(self, frame: pd.DataFrame, named: bool) -> list[Hashable]:
        """The fitted columns among new ones: by name if both have names, and else by position."""
        if self.named and named:
            if absent := [name for name in self.names if name not in frame.columns]:
                raise InputError(f"The data lacks the fitted column {absent[0]!r}. Add it.")
            return list(self.names)
        if frame.shape[1] != len(self.names):
            raise InputError(
                f"The fit has {len(self.names)} columns, but the data has {frame.shape[1]}. "
                "Give one row a line, with the fitted columns."
            )
        return [frame.columns[position] for position in self.positions]

    def encode(self, data: Any) -> Array:
        """A (d, n) float array."""
        frame, named = as_frame(data)
        columns = [frame[label] for label in self.labels_in(frame, named)]
        values = np.empty((len(columns), len(frame)))
        for out, name, levels, column in zip(values, self.names, self.levels, columns, strict=True):
            out[:] = _numbers(column, name) if levels is None else _codes(column, name, levels)
            if self.most_count:
                _require_counts(out, name, self.most_count)
        return values

    def decode(self, values: Array) -> Any:
        """From (n, d) codes to the form of the training data."""
        columns = {}
        for index in np.argsort(self.positions):
            levels, column = self.levels[index], values[:, index]
            columns[self.names[index]] = (
                column if levels is None else np.array(levels)[column.astype(int)]
            )
        frame = pd.DataFrame(columns)
        return frame if self.named else frame.to_numpy()


def encoding_for(data: Any, model: Model[Any]) -> Encoding:
    frame, named = as_frame(data)
    support = model.support
    declared = support.categorical
    for name in declared:
        if name not in frame.columns and name not in range(frame.shape[1]):
            raise InputError(f"`categorical` lists {name!r}, which is not a column. Correct it.")
    names = frame.columns.tolist()
    levels: list[Levels | None] = [None] * len(names)
    if not support.only_continuous:
        levels = [
            _levels_for(frame[name], name, support, name in declared or position in declared)
            for position, name in enumerate(names)
        ]
    positions = list(range(len(levels)))
    if support.continuous:
        positions.sort(key=lambda position: levels[position] is not None)
    if support.response is not None:
        positions.append(positions.pop(_response_position(frame, support.response)))
    return Encoding(
        names=tuple(names[position] for position in positions),
        positions=tuple(positions),
        levels=tuple(levels[position] for position in positions),
        named=named,
        most_count=support.most_count,
        ranks=tuple(
            rank
            for position in (positions if support.levels else ())
            for rank in _ranks(frame[names[position]], levels[position] or ())
        ),
    )


def _response_position(frame: pd.DataFrame, response: Hashable) -> int:
    """A name comes before a position. The response and its predictors must hold numbers."""
    names = frame.columns.tolist()
    if response in names:
        position = names.index(response)
    elif isinstance(response, Integral) and -len(names) <= int(response) < len(names):
        position = int(response) % len(names)
    else:
        raise InputError(
            f"The response {response!r} is not a column. "
            f"Choose one of {listed([str(name) for name in names], most=8)}."
        )
    for name, column in frame.items():
        if _holds_numbers(column):
            continue
        if name == names[position]:
            raise InputError(
                f"The response {name!r} does not hold numbers. Convert it, or choose another."
            )
        raise InputError(
            f"The predictor {name!r} does not hold numbers. Leave it out, or code it as 0 and 1."
        )
    if frame[names[position]].isna().all():
        raise InputError(f"The response {names[position]!r} has no values. Choose another.")
    return position


def as_frame(data: Any) -> tuple[pd.DataFrame, bool]:
    """The data as a DataFrame, and whether it came with column names."""
    named = isinstance(data, pd.DataFrame)
    if named:
        frame = data
    elif isinstance(data, pd.Series):
        frame = data.to_frame(0)
    else:
        matrix = _as_matrix(data)
        frame = pd.DataFrame(matrix, dtype=object if matrix.dtype == object else None, copy=False)
    if 0 in frame.shape:
        lacking = "columns" if len(frame) else "rows"
        raise InputError(f"The data has no {lacking}. Give at least one row and one column.")
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"Two columns are named {twice!r}. Rename one.")
    return frame, named


def _as_matrix(data: Any) -> Array:
    try:
        if isinstance(data, np.ma.MaskedArray):
            data = np.ma.filled(data.astype(float), np.nan)
        array = np.asarray(data)
        if array.dtype.kind in "US" and not isinstance(data, np.ndarray):
            array = np.asarray(data, dtype=object)  # a list of mixed rows keeps its numbers
    except ValueError:
        raise InputError("The rows have different lengths. Use NaN for missing cells.") from None
    if array.ndim not in (1, 2):
        raise InputError("The data must be a table: a DataFrame, or an array of rows × columns.")
    return array[:, None] if array.ndim == 1 else array


def _holds_numbers(column: pd.Series) -> bool:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _holds_numbers(column.cat.categories.to_series())
    numeric = ("floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty")
    return pd.api.types.infer_dtype(column, skipna=True) in numeric


def _numbers(column: pd.Series, name: Hashable) -> Array:
    if not _holds_numbers(column):
        raise InputError(
            f"Column {name!r} does not hold numbers. Leave it out, convert it, "
            "or use a Categorical or Mixed model."
        )
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        values: Array = column.to_numpy(dtype=float)
    else:
        try:
            values = column.astype(object).to_numpy(dtype=float, na_value=np.nan)
        except OverflowError:
            raise InputError(f"Column {name!r} has numbers too large. Change its unit.") from None
    if np.isinf(values).any():
        raise InputError(
            f"Column {name!r} has an infinite value, first at row index "
            f"{np.isinf(values).argmax()}. Replace it with NaN to treat it as missing."
        )
    return values


def _levels_for(column: pd.Series, name: Hashable, support: Support, asked: bool) -> Levels | None:
    numeric = _holds_numbers(column)
    if support.most_count and numeric:
        return None
    seen = pd.Series(_factorized(column, name)[1])
    declared = asked or isinstance(column.dtype, pd.CategoricalDtype)
    if support.continuous and numeric and not declared and len(seen) > 2:
        return None
    kind, most = ("yes or no", 2) if support.most_count else ("a category", MOST_LEVELS)
    if len(seen) > most:
        raise InputError(
            f"Column {name!r} has {len(seen):,} different values, too many for {kind}: the limit "
            f"is {most}. Leave it out, or use a model for its kind of values."
        )
    if not numeric:
        return tuple(sorted({str(value) for value in seen}))
    numbers = {float(value) for value in _numbers(seen, name)}
    return (0.0, 1.0) if numbers <= {0.0, 1.0} else tuple(sorted(numbers))


def _ranks(column: pd.Series, levels: Levels) -> list[int]:
    if not (isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered):
        return list(range(len(levels)))
    categories = column.cat.categories
    return list((categories if _holds_numbers(column) else categories.map(str)).get_indexer(levels))


def _factorized(column: pd.Series, name: Hashable) -> tuple[Array, pd.Index]:
    """Each row's place among the column's distinct values (−1 if missing), and those values."""
    try:
        found, seen = pd.factorize(column)
    except TypeError:
        raise InputError(
            f"Column {name!r} holds lists or the like, not single values. Leave it out."
        ) from None
    return found, seen


def _codes(column: pd.Series, name: Hashable, levels: Levels) -> Array:
    found, seen = _factorized(column, name)
    code_of: dict[Any, int] = {level: code for code, level in enumerate(levels)}
    as_text = bool(levels) and isinstance(levels[0], str)
    codes = np.array([code_of.get(str(v) if as_text else v, np.nan) for v in seen] + [np.nan])
    if np.isnan(codes[:-1]).any():
        new = seen[int(np.isnan(codes).argmax())]
        warnings.warn(
            f"Column {name!r} has values that the fit never saw, such as {str(new)!r}. "
            "They count as missing.",
            stacklevel=2,
        )
    return np.asarray(codes[found])


def _require_counts(values: Array, name: Hashable, most: int) -> None:
    wrong = (values < 0) | (values > most) | (values - np.floor(values) > 0)
    if wrong.any():
        needed = "0 or 1" if most == 1 else f"whole numbers from 0 to {most:,}"
        raise InputError(
            f"Column {name!r} holds {values[wrong.argmax()]:g}, but this model needs {needed}. "
            "Leave the column out, or choose another model."
        )
