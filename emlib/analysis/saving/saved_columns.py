"""A saved model's columns: how a new table's cells become the numbers that the model knows."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from emlib.analysis.describe.profile import spelled
from emlib.analysis.prepare import Transform
from emlib.analysis.run import Analysis
from emlib.data.reading.values.markers import AMONG_NUMBERS, ANYWHERE
from emlib.data.reading.wording import counted, listed
from emlib.models.rows import Array


@dataclass(frozen=True)
class SavedColumn:
    """A number goes through `transform`. A level, if there are `levels`, becomes its index."""

    name: str
    transform: Transform = field(default_factory=Transform)
    levels: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Cells:
    values: Array  # NaN is missing
    log_jacobian: Array | float = 0.0
    faults: dict[str, Array] = field(default_factory=dict)  # masks of the rows that cannot be used
    notes: tuple[str, ...] = ()


def columns_of(analysis: Analysis) -> tuple[SavedColumn, ...]:
    """In the model's order, where numbers come before levels."""
    prepared, encoding, columns = analysis.prepared, analysis.fit.encoding, []
    coded = list(zip(map(str, encoding.names), encoding.levels, strict=True))
    if prepared.reduction:
        others, prepared = coded[len(prepared.reduction.axes) :], prepared.unreduced
        coded = [*((name, None) for name in prepared.transforms), *others]
    for name, levels in coded:
        values, transform = prepared.frame[name], prepared.transforms.get(name, Transform())
        if levels is None and values.dtype != "category":
            columns.append(SavedColumn(name, transform))
            continue
        if levels is None:  # a yes-or-no column that a model of numbers saw as 0 and 1
            levels = tuple(values.cat.categories)
        elif transform != Transform():  # two-valued numbers, which Mixed takes for levels
            written = prepared.original(name).dropna().unique()
            way_back = dict(zip(transform.fitted(written), written, strict=True))
            unseen = transform.in_file_units(np.array(levels))
            levels = tuple(float(way_back.get(a, b)) for a, b in zip(levels, unseen, strict=True))
        columns.append(SavedColumn(name, levels=tuple(map(spelled, levels))))
    return tuple(columns)


def as_numbers(
    column: SavedColumn,
    cells: pd.Series,
    markers: Sequence[str],
    decimal: str,
    most_count: int | None,
) -> Cells:
    """The column's kind in the new table does not matter: a short file may have any."""
    where = f"in {listed([column.name])}"
    if pd.api.types.is_numeric_dtype(cells.dtype):
        numbers = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
        unreadable = np.zeros(len(cells), bool)
    else:
        codes, texts = _distinct(cells)
        absent = [text in markers or text.lower() in AMONG_NUMBERS for text in texts]
        numbers = np.array([*(_number(text, decimal) for text in texts), np.nan])[codes]
        unreadable = np.isnan(numbers) & ~np.array([*absent, True])[codes]
    numbers[np.isin(numbers, [_number(marker, decimal) for marker in markers])] = np.nan
    faults = {f"no readable number {where}": unreadable | np.isinf(numbers)}
    numbers[np.isinf(numbers)] = np.nan

    values = column.transform.fitted(numbers)
    faults[f"a value with no logarithm {where}"] = np.isnan(values) & ~np.isnan(numbers)
    if most_count:
        wrong = (numbers < 0) | (numbers > most_count) | (numbers > np.floor(numbers))
        faults[f"no whole number from 0 to {most_count:,} {where}"] = wrong
    usable = np.where(np.isnan(values), np.nan, numbers)
    return Cells(values, column.transform.log_jacobian(usable), faults)


def as_levels(column: SavedColumn, cells: pd.Series, markers: Sequence[str], decimal: str) -> Cells:
    """A level matches by its text, or else by its number, so that 2.0 is the level 2."""
    by_text = {level: code for code, level in enumerate(column.levels)}
    by_number = {_number(level, ","): code for level, code in by_text.items()}
    codes, texts = _distinct(cells)
    known = [by_text.get(text, by_number.get(_number(text, decimal), -1)) for text in texts]
    new = [
        at
        for at, text in enumerate(texts)
        if known[at] < 0 and text not in markers and text.lower() not in ANYWHERE
    ]
    indices = np.array([*known, -1])[codes]
    notes = []
    if new:
        notes.append(
            f"In {listed([column.name])}, {counted(int(np.isin(codes, new).sum()), 'cell')} "
            f"counted as missing, since the model never saw {listed([texts[at] for at in new])}."
        )
    return Cells(np.where(indices < 0, np.nan, indices), notes=tuple(notes))


def _distinct(cells: pd.Series) -> tuple[Array, list[str]]:
    try:
        codes, seen = pd.factorize(cells)
    except TypeError:  # lists and the like
        codes, seen = pd.factorize(cells.astype("str"))
    return codes, [unicodedata.normalize("NFC", spelled(cell)).strip() for cell in seen]


def _number(text: str, decimal: str) -> float:
    try:
        # Python would read 1_2 as 12.
        return float(text.replace(decimal, ".").replace("_", " "))
    except ValueError:
        return float("nan")  # a new object, which equals no key of a dictionary
