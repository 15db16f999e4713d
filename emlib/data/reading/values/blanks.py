"""Blanks that are not missing values: an unticked box, and "the same group as above"."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from emlib.data.reading.values.kinds import Typed
from emlib.data.table import RawColumn
from emlib.wording import folded, vocabulary

UNTICKED, TICKED = "no (blank)", "yes"
YES = vocabulary(
    """1, yes, y, true, t, ja, j, wahr, oui, vrai, sí, sì, sim, verdadero, vero, tak, ano, kyllä,
    evet, да, はい, 是, 예, checked, selected, on"""
)
NO = vocabulary(
    """0, no, n, false, f, nein, nee, nej, nei, falsch, non, faux, não, falso, nie, ne, ei, hayır,
    нет, いいえ, 否, 아니요, unchecked, not selected, off"""
)
_REMARKS = vocabulary(
    "note, notes, remark, remarks, comment, comments, bemerkung, kommentar, remarque, nota, notas"
)
_MARKS = vocabulary("x, v, х, ok")


def tick_columns(columns: dict[str, tuple[Typed, RawColumn]]) -> list[str]:
    """The columns that hold one mark or nothing."""
    ticks, one_word = [], []
    for typed, source in columns.values():
        column = typed.column
        if not (column.missing and 1 <= column.distinct <= 3) or source.role or source.levels:
            continue
        if _blanks(source).sum() < column.missing:
            continue
        values = typed.series.dropna().unique()
        words = {folded(str(value).removesuffix(".0")) for value in values}
        symbols = {value for value in values if not folded(str(value))}
        marks = words - {""}
        if len(symbols) <= 1 and (marks <= _MARKS or (len(words) == 1 and marks <= YES)):
            # A tick beside a cross is a yes beside a no.
            if not (symbols and marks) and not symbols & {"-", "–", "—", "."}:
                ticks.append(column.name)
        elif column.distinct == 1 and not words & NO:
            wording = f" {folded(column.name)} {folded(source.description)} "
            if f" {min(words)} " in wording or (_is_mostly_blank(typed) and source.header):
                ticks.append(column.name)
            elif column.missing * 5 >= len(typed.series) and source.header:
                one_word.append(column.name)
    # One such column may be a constant with gaps. Several with different gaps are options.
    patterns = {columns[name][0].series.isna().to_numpy().tobytes() for name in one_word}
    found = {*ticks, *one_word} if len(patterns) + len(ticks) > 2 else set(ticks)
    return [name for name in columns if name in found]


def _is_mostly_blank(typed: Typed) -> bool:
    """One word, given a few times."""
    given = len(typed.series) - typed.column.missing
    return typed.series.dtype != "float64" and 2 < given <= typed.column.missing


def are_ticks(values: pd.Series) -> bool:
    return values.dtype == "category" and UNTICKED in values.cat.categories


def as_ticks(typed: Typed) -> Typed:
    ticked = pd.Categorical.from_codes(typed.series.notna().to_numpy(np.int8), [UNTICKED, TICKED])
    column = replace(typed.column, kind="binary", used=True, missing=0, reason="", distinct=2)
    return Typed(pd.Series(ticked), column, ["a mark was read as yes and a blank as no"])


def filled_down(raw: RawColumn) -> RawColumn | None:
    """A column that names each group on its first row only, as merged cells are saved in CSV."""
    if not pa.types.is_string(raw.cells.type) or raw.role or raw.levels is not None:
        return None
    if _REMARKS.intersection(folded(raw.header).split()):
        return None
    head = [(cell or "").strip() for cell in raw.cells[:200].to_pylist()]
    if not head[0] or head.count("") * 2 < len(head):
        return None
    blank = _blanks(raw)
    starts = np.flatnonzero(~blank)
    lengths = np.diff([*starts, len(blank)])
    names = raw.cells.filter(pa.array(~blank)).to_pylist()
    # Ticks, answers and stray remarks repeat themselves or fall on neighboring rows.
    if len(set(names)) < 2 or any(map(str.__eq__, names, names[1:])) or (lengths < 2).mean() > 0.25:
        return None
    if not all(any(map(str.isalpha, name)) for name in names) and len(set(lengths)) > 1:
        return None
    if max(map(len, names)) > 60 or any("." in name and name[0].isdigit() for name in names):
        return None
    return replace(raw, cells=raw.cells.take(np.repeat(starts, lengths)), stored=None)


def _blanks(raw: RawColumn) -> np.ndarray:
    if not pa.types.is_string(raw.cells.type):
        return raw.cells.is_null(nan_is_null=True).to_numpy()
    return pc.equal(pc.utf8_trim_whitespace(raw.cells), "").fill_null(True).to_numpy()
