"""Notice that a table's rows are not separate cases, and which reshape would make them so."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd

from emlib.data.reading.values.names import words
from emlib.data.reading.values.roles.keys import FEWEST_KEYS, names_a_subject, names_a_thing
from emlib.data.rows.reshaping import row_names
from emlib.data.rows.times import as_days
from emlib.data.table import Column, Reshape, Table
from emlib.wording import listed, vocabulary

_PROBE = 20_000  # rows
_PROBED_COLUMNS = 30
_MOST_OF_IT = 0.5  # of a column's variance
_FEWEST_SAMPLES = 6  # columns; fewer would give too few rows to be worth a transpose
_ALIKE = 0.85  # the rank correlation of two samples, which share each gene's own level
_DRIFTING = 0.7  # the correlation of a reading with the one before it
_FEWEST_READINGS = 30  # with fewer, such a correlation can be chance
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


def _explained(values: pd.Series, codes: np.ndarray) -> float:
    """The share of the ranks' variance that lies between groups, less what chance gives (ε²)."""
    seen = values.notna().to_numpy() & (codes >= 0)
    ranks, groups = values[seen].rank(), codes[seen]
    spare = len(ranks) - len(np.unique(groups))
    if spare < 1 or not ranks.var() > 0:
        return 0.0
    within = ((ranks - ranks.groupby(groups).transform("mean")) ** 2).sum() / spare
    return float(1 - within / ranks.var())


def _long(table: Table) -> Pattern | None:
    """One column of values, whose cells are told apart by whose they are and what they measure."""
    measured = _measurements(table)
    labels = [
        column
        for column in table.columns
        if column.role == "key"
        or column.kind in ("categorical", "text", "date", "binary")
        or (column.kind == "id" and column.distinct <= len(table.frame) / 2)
    ][:_PROBED_COLUMNS]
    if len(measured) != 1 or len(labels) < 2:
        return None
    head = table.frame.iloc[:_PROBE]
    if head.duplicated([column.name for column in labels]).mean() > 0.05:
        return None
    codes = {column.name: pd.factorize(head[column.name])[0] for column in labels}
    counts = {name: own.max() + 1 for name, own in codes.items()}
    full = [c for c in labels if c.kind != "date" and not c.missing]
    scales = {c.name: _explained(head[measured[0]], codes[c.name]) for c in full}

    def is_grid(key: Column, names: Column) -> bool:
        keys, columns = counts[key.name], counts[names.name]
        if keys < FEWEST_KEYS or columns < 2 or keys * columns > 2 * len(head):
            return False
        cells = len(np.unique(codes[key.name] * columns + codes[names.name]))
        # Either each name has a scale of its own, or each key has each name just once.
        own_scales = scales[names.name] >= max(_MOST_OF_IT, scales[key.name])
        once_each = cells == len(head) and keys > columns
        return bool(cells >= keys * columns / 2 and (own_scales or once_each))

    def preference(pair: tuple[Column, Column]) -> tuple[float, ...]:
        """Of a code and its name in words, the name."""
        key, names = pair
        lengths = (head[column.name][:200].astype(str).str.len().mean() for column in pair)
        return (round(scales[names.name], 2), counts[names.name], counts[key.name], *lengths)

    grids = [pair for pair in permutations(full, 2) if is_grid(*pair)]
    if not grids:
        return None
    key, names = (column.name for column in max(grids, key=preference))
    return Pattern(
        f"Each row holds one {listed([names])} of one {listed([key])}, so "
        f"{listed(measured)} mixes different measurements.",
        Reshape(key, (names, measured[0])),
    )


def _repeated(table: Table) -> Pattern | None:
    """A log of events, or repeated measurements. People come before their invoices."""
    keys = [column for column in table.columns if column.role == "key"]
    for key in sorted(keys, key=lambda column: not names_a_subject(column.name)):
        codes = pd.factorize(table.frame[key.name])[0]
        sizes = np.bincount(codes[codes >= 0])
        # All the rows of the first keys, since the first rows of a long log hardly repeat one.
        probed = (codes >= 0) & (codes <= np.searchsorted(sizes.cumsum(), _PROBE) + FEWEST_KEYS)
        if _owns_its_rows(table, key, table.frame[probed], codes[probed]):
            each = sizes.mean()
            about = "" if sizes.min() == sizes.max() else "about "
            return Pattern(
                f"Each {listed([key.name])} has {about}{each:,.0f} rows, so the rows are not "
                "separate cases.",
                Reshape(key.name),
            )
    return None


def _owns_its_rows(table: Table, key: Column, rows: pd.DataFrame, codes: np.ndarray) -> bool:
    """A postcode repeats too, but its rows are different people."""
    identifiers = [column.name for column in table.columns if column.role == "identifier"]
    if any(map(names_a_subject, identifiers)):
        return False
    if names_a_thing(key.name):
        return True
    shares = [_explained(rows[name], codes) for name in _measurements(table)[:_PROBED_COLUMNS]]
    if shares and np.median(shares) >= _MOST_OF_IT:
        return True
    # An "ID" that repeats is the rows' owner, unless they have names of their own.
    return key.kind != "id" or (words(key.name)[-1:] == ["id"] and row_names(table) is None)


def _samples_in_columns(table: Table) -> Pattern | None:
    """As in a table of genes: all columns are on one scale, and each row has a level of its own."""
    measured, naming = _measurements(table), row_names(table)
    features = sum(column.role == "feature" for column in table.columns)
    if len(measured) < max(_FEWEST_SAMPLES, 0.9 * features) or len(table.frame) < 3 * len(measured):
        return None
    if naming is None or names_a_subject(naming) or _are_periods(measured):
        return None
    if table.frame[naming].dtype == float and _are_numbered(table.frame[naming]):
        return None
    values = table.frame[measured[:_PROBED_COLUMNS]].iloc[:: len(table.frame) // 2_000 + 1]
    correlations = values.rank().corr().to_numpy()[np.triu_indices(values.shape[1], 1)]
    if not np.median(np.nan_to_num(correlations)) >= _ALIKE:
        return None
    pooled = values.stack().rank(pct=True).unstack()
    if np.ptp(pooled.mean()) > 0.2:  # some columns are larger throughout, as a body's parts are
        return None
    return Pattern(
        f"The {len(measured):,} columns look like samples, and each {listed([naming])} like "
        "something measured on them.",
        Reshape(transpose=True),
    )


def _are_numbered(values: pd.Series) -> bool:
    return bool(values.max() - values.min() < 2 * len(values))


def _are_periods(names: Sequence[str]) -> bool:
    """Columns of years or weeks are alike too, and their rows are the cases."""
    periods = (
        set(words(name)) <= _PERIODS or re.search(r"(?<!\d)(19|20)\d\d(?!\d)", name)
        for name in names
    )
    return sum(map(bool, periods)) > len(names) / 2


def _drift(table: Table) -> Pattern | None:
    """It takes a time, since rows that are sorted by class or size resemble their neighbors too."""
    head = table.frame.iloc[:_PROBE]
    measured = _measurements(table)[:_PROBED_COLUMNS]
    if not measured or len(head) < _FEWEST_READINGS:
        return None
    for column in table.columns:
        if column.role != "time" or head[column.name].nunique() < len(head) / 2:
            continue
        times = head[column.name]
        order = np.argsort(times if times.dtype == float else as_days(times)[0], kind="stable")
        ranks = head[measured].iloc[order].rank().reset_index(drop=True)
        with np.errstate(all="ignore"):
            lagged = ranks.loc[:, ranks.nunique() > 1].apply(_autocorrelation)
        if (lagged >= _DRIFTING).sum() >= len(measured) / 2:
            return Pattern(
                f"The rows drift in time: along {listed([column.name])}, each is much like the one "
                "before, so groups may be only periods.",
                None,
            )
    return None


def _autocorrelation(values: pd.Series) -> float:
    centered = values - values.mean()
    return float((centered * centered.shift()).mean() / (centered**2).mean())
