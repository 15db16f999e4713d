"""A saved model's columns: how a new table's cells become the numbers that the model knows."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from emlib.analysis.describe.profile import spelled
from emlib.analysis.prepare import WILD, Transform
from emlib.analysis.run import Analysis
from emlib.data.reading.values.blanks import NO, TICKED, UNTICKED, YES
from emlib.data.reading.values.markers import AMONG_NUMBERS, ANYWHERE
from emlib.models.rows import Array
from emlib.wording import counted, folded, listed


@dataclass(frozen=True)
class SavedColumn:
    """A number goes through `transform`. A level, if there are `levels`, becomes its index.

    `markers` stand for a missing value in this column alone.
    """

    name: str
    transform: Transform = field(default_factory=Transform)
    levels: tuple[str, ...] = ()
    markers: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Cells:
    values: Array  # NaN is missing
    log_jacobian: Array | float = 0.0
    faults: dict[str, Array] = field(default_factory=dict)  # masks of the rows that cannot be used
    notes: tuple[str, ...] = ()
    numbers: Array | None = None  # in the file's units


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
    takes_yes: bool,
) -> Cells:
    """The column's kind in the new table does not matter: a short file may have any.

    With `takes_yes`, the column may have been one of 0 and 1, which yes and no then stand for.
    """
    where = f"in {listed([column.name])}"
    if pd.api.types.is_numeric_dtype(cells.dtype):
        numbers = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
        unreadable = np.zeros(len(cells), bool)
    else:
        codes, texts = _distinct(cells)
        absent = [text in markers or text.lower() in AMONG_NUMBERS for text in texts]
        truths = [_truth(text) if takes_yes else np.nan for text in texts]
        numbers = np.array([*(_number(text, decimal) for text in texts), np.nan])
        numbers = np.where(np.isnan(numbers), [*truths, np.nan], numbers)[codes]
        unreadable = np.isnan(numbers) & ~np.array([*absent, True])[codes]
    numbers[np.isin(numbers, [_number(marker, decimal) for marker in markers])] = np.nan
    faults = {f"no readable number {where}": unreadable | np.isinf(numbers)}
    numbers[np.isinf(numbers)] = np.nan

    values = column.transform.fitted(numbers)
    faults[f"a value with no logarithm {where}"] = np.isnan(values) & ~np.isnan(numbers)
    faults[f"{WILD} {where}"] = column.transform.beyond(numbers)
    if most_count:
        wrong = (numbers < 0) | (numbers > most_count) | (numbers > np.floor(numbers))
        faults[f"no whole number from 0 to {most_count:,} {where}"] = wrong
    usable = np.where(np.isnan(values), np.nan, numbers)
    return Cells(values, column.transform.log_jacobian(usable), faults, numbers=usable)


def as_levels(column: SavedColumn, cells: pd.Series, markers: Sequence[str], decimal: str) -> Cells:
    codes, texts = _distinct(cells)
    if UNTICKED in column.levels:
        unticked = [text in ("", UNTICKED) or _truth(text) == 0 for text in texts]
        levels = np.where([*unticked, True], UNTICKED, TICKED)[codes]
        codes, texts = _distinct(pd.Series(levels))
    known = _matching(column.levels, texts, decimal)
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


def _matching(levels: Sequence[str], texts: list[str], decimal: str) -> list[int]:
    """By the text; else in any case, by the number (2.0 is 2), or as a yes or no (TRUE is 1)."""
    keys: list[Callable[[str], object]] = [
        str,
        lambda text: " ".join(text.casefold().split()),
        lambda text: _number(text.replace(decimal, "."), ","),
    ]
    if not any(np.isnan(_truth(level)) for level in levels):
        keys.append(_truth)
    known = [-1] * len(texts)
    for key in keys:
        codes = {key(level): code for code, level in reversed(list(enumerate(levels)))}
        known = [codes.get(key(t), -1) if c < 0 else c for t, c in zip(texts, known, strict=True)]
    return known


def _truth(text: str) -> float:
    word = text if text.startswith("-") else folded(text.removesuffix(".0"))
    return 1 if word in YES else 0 if word in NO else float("nan")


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
