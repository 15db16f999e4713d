"""Turn a table into another: one row per key, a pivot, or a transpose."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from emlib.data import limits
from emlib.data.columns import table_from_frame
from emlib.data.reading.formats.frames import cell_text
from emlib.data.reading.values.names import free_name, names_an_amount, unique_names
from emlib.data.reading.values.typed_table import NOTHING_TO_FIT
from emlib.data.rows.summaries import Keyed, numbers_of
from emlib.data.table import Origin, Reshape, Summary, Table
from emlib.models.errors import InputError
from emlib.notes import Note
from emlib.wording import counted, listed

ROW_COUNT = "number of rows"
ONE_SCALE = 0.2  # how far the mean ranks of columns in one unit may differ
_MOST_ANNOTATIONS = 6  # columns
_RANKED_ROWS = 2_000
_MEASURED: tuple[Summary, ...] = ("different", "total", "spent", "times", "days")


def reshaped(table: Table, reshape: Reshape) -> Table:
    """A new table, whose `origin` leads back to this one. With nothing to do, this one."""
    if reshape.transpose and (reshape.per or reshape.pivot):
        raise InputError("A transpose cannot go with one row per key or a pivot. Choose one.")
    if reshape.pivot and (len(reshape.pivot) != 2 or not reshape.per):
        raise InputError(
            "A pivot takes two columns, that of the names and that of the values, and a key that "
            "says whose they are. Give all three, as in --per Country --pivot Indicator,Value."
        )
    if reshape.transpose:
        return _transposed(table, reshape)
    if not reshape.per:
        return table
    keyed = Keyed(table, reshape.per)
    if not len(keyed.keys):
        raise InputError(f"Column {reshape.per!r} is blank, so it is no key. Choose another.")
    return _pivoted(keyed, reshape) if reshape.pivot else _per_key(keyed, reshape)


def _per_key(keyed: Keyed, reshape: Reshape) -> Table:
    summaries = reshape.summaries
    if summaries is None:
        summaries = keyed.suited_summaries()
    columns = {keyed.key: _key_column(keyed)}
    measured = [_add(columns, ROW_COUNT, pd.Series(keyed.sizes))]
    carried = {}
    for source, summary in summaries:
        for name, values in keyed.summed_up(source, summary).items():
            name = _add(columns, name, values)
            carried[name] = source
            if summary in (*_MEASURED, "mean"):
                measured.append(name)
            if summary in _MEASURED:
                del carried[name]
    sentence = (
        f"Made one row per {listed([keyed.key])}: {counted(len(keyed.keys), 'row')} from "
        f"{len(keyed.codes):,}."
    )
    origin = Origin(keyed.table, replace(reshape, summaries=summaries), keyed.codes, sentence)
    return _as_table(columns, origin, measured, carried, _left_out(keyed, dict(summaries)))


def _pivoted(keyed: Keyed, reshape: Reshape) -> Table:
    table, (names, values) = keyed.table, reshape.pivot
    if len({keyed.key, table.column(names).name, table.column(values).name}) < 3:
        raise InputError("A pivot's key, names and values are three different columns. Change one.")
    codes, headers = pd.factorize(table.frame[names], sort=True)
    if not len(headers):
        raise InputError(f"Column {names!r} is blank, so it has no names. Choose another.")
    _check_limits("A pivot", len(keyed.keys), len(headers) + 1)
    summaries = reshape.summaries or _pivot_summaries(keyed, names, values)
    how = dict(summaries).get(values, "mean")
    placed = (keyed.codes >= 0) & (codes >= 0)
    cells = table.frame[values] if how == "same" else numbers_of(table.frame[values])
    by_cell = cells[placed].groupby([keyed.codes[placed], codes[placed]])
    if how == "total":
        wide = by_cell.sum(min_count=1).unstack(fill_value=0.0)
    else:
        wide = (by_cell.mean() if how == "mean" else by_cell.first()).unstack()
    wide = wide.reindex(range(len(keyed.keys)))

    columns = {keyed.key: _key_column(keyed)}
    carried = {}
    for source, summary in summaries:
        if source != values:
            for name, column in keyed.summed_up(source, summary).items():
                carried[_add(columns, name, column)] = source
    spread = [_add(columns, cell_text(headers[code]), wide[code]) for code in wide.columns]

    sentence = (
        f"Made one row per {listed([keyed.key])} and one column per {listed([names])}, which "
        f"holds {listed([values])}: {counted(len(keyed.keys), 'row')} from {len(codes):,}."
    )
    notes = _left_out(keyed, [names, *dict(summaries)])
    if unnamed := int((codes[keyed.codes >= 0] < 0).sum()):
        notes.append(f"Left out {counted(unnamed, 'row')} with no {listed([names])}.")
    if how == "total":
        notes.append(
            _expected(f"Each cell is the total of its rows' {listed([values])}, and 0 with no row.")
        )
    elif shared := int((by_cell.size() > 1).sum()):
        taken = "their mean" if how == "mean" else "the first"
        notes.append(f"Where several rows fall in one cell ({shared:,} cells), it holds {taken}.")
    origin = Origin(table, replace(reshape, summaries=summaries), keyed.codes, sentence)
    return _as_table(columns, origin, [] if how == "same" else spread, carried, notes)


def _pivot_summaries(keyed: Keyed, names: str, values: str) -> tuple[tuple[str, Summary], ...]:
    """The values, and whatever else is said of each key."""
    how: Summary = "same"
    if keyed.table.frame[values].dtype == float:
        how = "total" if names_an_amount(values) else "mean"
    constant = (
        (name, summary)
        for name, summary in keyed.suited_summaries()
        if summary == "same" and name not in (names, values)
    )
    return (*constant, (values, how))


def _transposed(table: Table, reshape: Reshape) -> Table:
    frame, samples = table.frame, sample_columns(table)
    if len(samples) < 2:
        raise InputError(
            "A transpose needs at least two columns of numbers, to become its rows. "
            "Check how the file was read."
        )
    naming = row_names(table)
    values, notes = frame[samples], []
    if len(values) >= limits.MAX_COLUMNS:
        values = values[values.max(axis=1) > values.min(axis=1)]
        notes.append(
            f"Left out {counted(len(frame) - len(values), 'row')} of one value throughout."
        )
    _check_limits("A transpose", len(samples), len(values) + 1)
    headers = [f"row {at + 1}" for at in values.index]
    if naming:
        written = frame[naming][values.index].astype(object).map(cell_text, na_action="ignore")
        headers = written.fillna("").tolist()
    (first, *headers), renamed = unique_names(["name", *headers])
    turned = pd.DataFrame(values.to_numpy().T, columns=headers)
    if lost := [name for name in frame.columns if name not in {*samples, naming}]:
        notes.append(_expected(f"The transpose leaves out {listed(lost)}."))
    sentence = (
        f"Turned the table, so that each of its {len(samples):,} columns of numbers is a row."
    )
    columns = {first: pd.Series(samples), **dict(turned.items())}
    return _as_table(columns, Origin(table, reshape, None, sentence), headers, {}, notes + renamed)


def sample_columns(table: Table) -> list[str]:
    """The columns of numbers, less any first few that say where a gene lies, or how long it is."""
    numbers = [
        column.name
        for column in table.columns
        if table.frame[column.name].dtype == float and column.role in ("feature", "sparse", "other")
    ]
    if len(numbers) <= _MOST_ANNOTATIONS:
        return numbers
    ranks = pooled_ranks(thinned(table.frame[numbers[:30]]))
    off_scale = np.flatnonzero(abs(ranks - np.median(ranks)) > ONE_SCALE)
    first = off_scale.max(initial=-1) + 1
    return numbers[first:] if first <= min(_MOST_ANNOTATIONS, len(numbers) / 3) else numbers


def thinned(frame: pd.DataFrame) -> pd.DataFrame:
    """Evenly spaced rows, which are enough to compare columns by their ranks."""
    return frame.iloc[:: len(frame) // _RANKED_ROWS + 1]


def pooled_ranks(values: pd.DataFrame) -> np.ndarray:
    """Each column's mean rank among all the cells, from 0 to 1."""
    ranks = pd.Series(values.to_numpy().ravel()).rank(pct=True).to_numpy()
    return pd.DataFrame(ranks.reshape(values.shape)).mean().fillna(0.5).to_numpy()


def row_names(table: Table) -> str | None:
    """The column that tells the rows apart. Words are preferred to numbers."""
    naming = [
        column.name
        for column in table.columns
        if (column.role == "identifier" or column.kind == "text")
        and table.frame[column.name][:2_000].nunique() >= 0.9 * min(len(table.frame), 2_000)
    ]
    return min(naming, key=lambda name: table.frame[name].dtype == float, default=None)


def _check_limits(what: str, rows: int, columns: int) -> None:
    if columns > limits.MAX_COLUMNS:
        raise InputError(
            f"{what} would give {columns:,} columns, and the limit is {limits.MAX_COLUMNS:,}. "
            "The table stays as it was. Keep only the rows that matter most, and try again."
        )
    if rows * columns > (most := limits.most_cells()):
        raise InputError(
            f"{what} would give {rows * columns:,} cells, and the limit is {most:,}. "
            "The table stays as it was. Use fewer rows, and try again."
        )


def _key_column(keyed: Keyed) -> pd.Series:
    """As text, since a key is no amount."""
    return pd.Series([cell_text(key) for key in keyed.keys.tolist()], dtype="str")


def _add(columns: dict[str, pd.Series], name: str, values: pd.Series) -> str:
    """Gives the name under which it was added."""
    name = unique_names([name])[0][0]
    if name in columns:
        name = free_name(name, set(columns))
    columns[name] = values
    return name


def _left_out(keyed: Keyed, kept: Collection[str]) -> list[str]:
    notes = list(keyed.notes)
    if blank := int((keyed.codes < 0).sum()):
        notes.append(f"Left out {counted(blank, 'row')} with no {listed([keyed.key])}.")
    if lost := [name for name in keyed.table.frame if name != keyed.key and name not in kept]:
        notes.append(_expected(f"The new rows have nothing of {listed(lost)}."))
    return notes


def _as_table(
    columns: dict[str, pd.Series],
    origin: Origin,
    measured: Sequence[str],
    carried: dict[str, str],
    notes: list[str],
) -> Table:
    """The first column names the rows. One that is `carried` keeps the role of its source."""
    source, frame = origin.table, pd.DataFrame(columns)
    roles = {name: source.column(old).role for name, old in carried.items()}
    for name in carried:
        # A country's code was a category among the old rows, and is a name among the new.
        if frame[name].dtype == "category" and frame[name].nunique() > max(len(frame) / 2, 2):
            frame[name] = frame[name].astype("str")
    kinds = {name: "numeric" for name in measured if frame[name].count()}
    table = table_from_frame(
        frame,
        source.name,
        kinds=kinds,
        roles={name: role for name, role in roles.items() if role not in ("feature", "other")}
        | {frame.columns[0]: "identifier"},
    )
    kept = (note for note in source.notes if note != NOTHING_TO_FIT)
    return replace(
        table,
        notes=(*kept, _expected(origin.sentence), *notes),
        fingerprint=partial(_digest, source, origin.reshape),
        origin=origin,
    )


def _expected(text: str) -> Note:
    """A note that would be no news to someone who scores next month's file."""
    return Note(text, "clustering")


def _digest(source: Table, reshape: Reshape) -> str:
    return hashlib.sha256(f"{source.digest} {reshape!r}".encode()).hexdigest()
