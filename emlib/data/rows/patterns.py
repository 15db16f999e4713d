"""Notice that a table's rows are not separate cases, and which reshape would make them so."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from emlib.data.reading.values.names import words
from emlib.data.reading.values.roles.keys import (
    FEWEST_KEYS,
    MOST_OF_IT,
    explained,
    names_a_subject,
    owns_its_rows,
)
from emlib.data.rows.drift import drifts
from emlib.data.rows.reshaping import ONE_SCALE, pooled_ranks, row_names, sample_columns, thinned
from emlib.data.table import Column, Reshape, Table
from emlib.wording import listed, vocabulary

_PROBE = 20_000  # rows
_PROBED_COLUMNS = 30
_FEW_NUMBERS = 4  # columns of a long table: its values, a key, and the ends of a range
_MOST_YEARS = 80  # columns of values in a long table, which may have one for each year
_SAME_QUANTITY = 0.95  # the rank correlation of a value with its bounds, or with last year's
_FEWEST_SAMPLES = 6  # columns; fewer would give too few rows to be worth a transpose
_ALIKE = 0.85  # the rank correlation of two samples, which share each gene's own level
_VARIABLES = vocabulary(
    "gene, geneid, probe, transcript, protein, metabolite, analyte, otu, taxon, feature, variable"
)
_PERIODS = vocabulary(
    """year, yr, y, quarter, q, month, m, week, wk, w, day, d, hour, h, t, time, wave, jan, feb,
    mar, apr, may, jun, jul, aug, sep, oct, nov, dec, january, february, march, april, june, july,
    august, september, october, november, december"""
)


@dataclass(frozen=True)
class Pattern:
    """`reason` is a sentence, which holds the user's text. A drift has no `remedy`."""

    reason: str
    remedy: Reshape | None


def row_pattern(table: Table) -> Pattern | None:
    """None for a plain table of cases. It reads a few thousand rows, and each key once."""
    if table.origin is not None:
        return None
    return _long(table) or _repeated(table) or _samples_in_columns(table) or _drift(table)


def why_dependent(table: Table) -> str:
    """Why the rows are not independent cases, in a sentence; "" if nothing says so."""
    pattern = row_pattern(table)
    return pattern.reason if pattern else ""


def _measurements(table: Table) -> list[str]:
    return [c.name for c in table.columns if c.role == "feature" and c.kind == "numeric"]


def _long(table: Table) -> Pattern | None:
    """One column of values, whose cells are told apart by whose they are and what they measure."""
    head, measured = table.frame.iloc[:_PROBE], _measurements(table)
    if not 0 < len(measured) <= _MOST_YEARS:
        return None
    labels = [
        column
        for column in table.columns[:_PROBED_COLUMNS]
        if 1 < head[column.name].nunique() <= len(head) / 2
        and not (column.kind == "numeric" and (head[column.name] % 1 > 0).any())
    ]
    if len(labels) < 2:
        return None
    alike = thinned(head[measured]).rank().corr() >= _SAME_QUANTITY
    # Of a value and its bounds, the value. Of several years, the last of the fullest.
    ranked = sorted(measured, key=lambda name: ("value" in words(name), head[name].count()))
    for values in reversed(ranked[-_FEW_NUMBERS:]):
        others = [column for column in labels if column.name != values]
        beside = [name for name in measured if name != values and not alike[values][name]]
        if len(others) < 2 or len(beside) >= _FEW_NUMBERS:
            continue
        if head.duplicated([column.name for column in others]).mean() > 0.05:
            continue
        if (grid := _grid(head, others, values)) is None:
            continue
        # A reference range or a country's size may stand beside the values; a measurement may not.
        if all(any(head.groupby(by)[name].nunique().max() == 1 for by in grid) for name in beside):
            key, names = grid
            return Pattern(
                f"Each row holds one {listed([names])} of one {listed([key])}, so "
                f"{listed([values])} mixes different measurements.",
                Reshape(key, (names, values)),
            )
    return None


def _grid(head: pd.DataFrame, labels: Sequence[Column], values: str) -> tuple[str, str] | None:
    """The key and the column of names, which cross in a table that is at least half full."""
    full = [column for column in labels if column.role != "time" and not column.missing]
    codes = {column.name: pd.factorize(head[column.name])[0] for column in full}
    counts = {name: own.max() + 1 for name, own in codes.items()}
    scales = {name: explained(head[values], own) for name, own in codes.items()}
    lengths = {name: head[name][:200].astype(str).str.len().mean() for name in codes}

    def is_grid(key: str, names: str) -> bool:
        size = counts[key] * counts[names]
        if key == names or counts[key] < FEWEST_KEYS or size > 2 * len(head):
            return False
        cells = len(np.unique(codes[key] * counts[names] + codes[names]))
        # Either each name has a scale of its own, or each key has each name just once.
        own_scales = scales[names] >= max(MOST_OF_IT, scales[key])
        once_each = cells == len(head) and counts[key] > counts[names]
        return bool(cells >= size / 2 and (own_scales or once_each))

    def preference(grid: tuple[str, str]) -> tuple[float, ...]:
        """Of a code and its name in words, the name."""
        key, names = grid
        return round(scales[names], 2), counts[names], counts[key], lengths[key], lengths[names]

    naming = [column.name for column in full if column.kind != "numeric"]
    return max(
        (grid for grid in product(codes, naming) if is_grid(*grid)), key=preference, default=None
    )


def _repeated(table: Table) -> Pattern | None:
    """A log of events, or repeated measurements. People come before their invoices."""
    keys = [column for column in table.columns if column.role == "key"]
    for key in sorted(keys, key=lambda column: not names_a_subject(column.name)):
        if owns_its_rows(table.frame, key, table.columns):
            sizes = table.frame[key.name].value_counts()
            about = "" if sizes.min() == sizes.max() else "about "
            return Pattern(
                f"Each {listed([key.name])} has {about}{sizes.mean():,.0f} rows, so the rows are "
                "not separate cases.",
                Reshape(key.name),
            )
    return None


def _samples_in_columns(table: Table) -> Pattern | None:
    """As in a table of genes: all columns are on one scale, and each row has a level of its own."""
    naming, samples = row_names(table), set(sample_columns(table))
    measured = [name for name in _measurements(table) if name in samples]
    features = sum(column.role == "feature" for column in table.columns)
    if len(measured) < max(_FEWEST_SAMPLES, features / 2) or len(table.frame) < FEWEST_KEYS:
        return None
    if naming is None or names_a_subject(naming) or _are_periods(measured):
        return None
    values = thinned(table.frame[measured[:_PROBED_COLUMNS]])
    if np.ptp(pooled_ranks(values)) > ONE_SCALE:
        return None  # some columns are larger throughout, as a body's parts are
    unlike = 1 - values.rank().corr().fillna(0).to_numpy()
    alike = 1 - np.median(unlike[np.triu_indices(len(unlike), 1)])
    if not _VARIABLES.isdisjoint(words(naming)):
        likely = alike >= _ALIKE / 2
    else:
        # In a spectrum or a series, columns grow less alike with their distance.
        ordered = unlike.diagonal(2).mean() < 0.6 * unlike.diagonal(4).mean()
        cases = table.column(naming).reason == "a row number" or "sample" in words(naming)
        likely = alike >= _ALIKE and not (ordered or cases)
    if not likely:
        return None
    return Pattern(
        f"The {len(measured):,} columns look like samples, and each {listed([naming])} like "
        "something measured on them.",
        Reshape(transpose=True),
    )


def _are_periods(names: Sequence[str]) -> bool:
    """Columns of years or weeks are alike too, and their rows are the cases."""
    periods = (
        set(words(name)) <= _PERIODS or re.search(r"(?<!\d)(19|20)\d\d(?!\d)", name)
        for name in names
    )
    return sum(map(bool, periods)) > len(names) / 2


def _drift(table: Table) -> Pattern | None:
    if not drifts(table, _measurements(table)[:_PROBED_COLUMNS]):
        return None
    return Pattern(
        "The rows drift in time: each is much like the one before, so groups may be only periods.",
        None,
    )
