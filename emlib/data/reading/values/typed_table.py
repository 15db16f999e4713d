"""From columns of raw cells to a typed frame with a description of each column."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import pandas as pd
import pyarrow as pa

from emlib.data.reading.options import Choices
from emlib.data.reading.values import blanks
from emlib.data.reading.values.cells import interpret
from emlib.data.reading.values.convention import table_convention
from emlib.data.reading.values.kinds import MAX_COUNTED, Typed, classify
from emlib.data.reading.values.markers import Markers
from emlib.data.reading.values.names import unique_names
from emlib.data.reading.values.numbers import Convention
from emlib.data.reading.values.orders import in_order, sharing_answers
from emlib.data.reading.values.roles.counters import counts_rows
from emlib.data.reading.values.roles.default_columns import choose_defaults, with_role
from emlib.data.reading.values.roles.doubts import circle_of, zeros_for_no_answer
from emlib.data.reading.values.roles.options import option_column, options_in
from emlib.data.table import Column, ColumnRole, RawColumn
from emlib.fitting.progress import report
from emlib.models.errors import InputError
from emlib.notes import Note, as_note
from emlib.wording import listed

_GROUP_COLUMNS = 3  # Names of groups stand at the left.
NOTHING_TO_FIT = Note(
    "No column looks fit for clustering. Check how the file was read.", "clustering"
)
_NAMED_IN_A_NOTE = 8


@dataclass(frozen=True)
class TypedTable:
    frame: pd.DataFrame
    columns: tuple[Column, ...]
    label: str | None
    notes: tuple[str, ...]
    decimal: str
    missing: tuple[str, ...]


def type_columns(
    raw: list[RawColumn],
    choices: Choices,
    separator: str | None = None,
    known: Mapping[str, ColumnRole | None] | None = None,
) -> TypedTable:
    """`known` has roles that need no guess, or None for one to guess although a kind was chosen."""
    known = known or {}
    if not raw or len(raw[0].cells) == 0:
        raise InputError("The table has no rows of data. Give one with rows below its header.")
    names, notes = unique_names([column.header for column in raw])
    choices.check_names(names)
    if choices.decimal:
        convention = Convention(choices.decimal, forced=True)
    else:
        convention = table_convention(raw, separator)

    sources = dict(zip(names, raw, strict=True))
    # A blank that the user has called missing is neither a "no" nor a group's name.
    open_to_guess = [name for name in names if "" not in choices.missing_in.get(name, ())]
    filled = _fill_in_groups(sources, open_to_guess)
    typed, found = _examine_all(sources, convention, choices)
    for name in filled:
        typed[name].remarks.append("each name was carried down over the blank cells below it")
    _mark_ticks(typed, sources, [name for name in open_to_guess if not choices.kind_of(name)])
    _mark_counters(typed, sources, choices)

    _split_options(
        typed, [name for name in names if not (choices.kind_of(name) or known.get(name))]
    )

    frame = pd.DataFrame({name: column.series for name, column in typed.items()}, copy=False)
    _mark_doubts(typed, frame)
    if convention.decimal == "," and not convention.forced and _has_fractions(typed):
        notes.append("Numbers were read with a decimal comma.")
    if found:
        notes.append(f"Read as missing values: {listed(sorted(found), most=8)}.")
    for name in sharing_answers(frame):
        if name not in choices.orders:
            remark = "the answers were given no order. If they have one, set it"
            typed[name].remarks.append(Note(remark, "clustering"))
    notes += _remarks_as_notes(typed)
    declared = {
        name: raw.role
        for name, raw in sources.items()
        if name in known or not choices.kind_of(name)
    }
    described = [with_role(column.column, known.get(name)) for name, column in typed.items()]
    columns, label = choose_defaults(frame, described, declared)
    if not any(column.used for column in columns):
        notes.append(NOTHING_TO_FIT)
    markers = tuple(sorted(found)) if choices.missing is None else choices.missing
    markers = tuple(dict.fromkeys(markers + choices.also_missing))
    return TypedTable(frame, columns, label, tuple(notes), convention.decimal, markers)


def _fill_in_groups(sources: dict[str, RawColumn], names: list[str]) -> list[str]:
    filled = []
    for name in list(sources)[:-1][:_GROUP_COLUMNS]:
        if name in names and (column := blanks.filled_down(sources[name])):
            sources[name] = column
            filled.append(name)
        elif name != next(iter(sources)):  # the first may number the rows
            break
    return filled


def _examine_all(
    sources: dict[str, RawColumn], convention: Convention, choices: Choices
) -> tuple[dict[str, Typed], set[str]]:
    """Each column by itself, and the markers of missing values that were met."""

    def examine(name: str) -> tuple[Typed, set[str]]:
        raw, kind, own = sources[name], choices.kind_of(name), choices.missing_in.get(name, ())
        missing = Markers(choices.missing, choices.also_missing + own)
        declared = kind is None and bool(raw.levels)
        values = interpret(raw, convention, missing, "categorical" if declared else kind)
        typed = classify(name, raw, values, kind, alone=len(sources) == 1)
        if kind == "numeric" and typed.column.kind == "empty":
            raise InputError(
                f"Column {name!r} holds no numbers in one unit, so it cannot be numeric. "
                "Keep its own kind, or check the decimal mark."
            )
        typed = in_order(typed, raw, choices.orders.get(name))
        ambiguous = any(as_note(remark).topic == "decimal mark" for remark in values.remarks)
        column = replace(
            typed.column, description=raw.description, markers=own, ambiguous=ambiguous
        )
        if raw.role == "beside" and kind is None:
            return Typed(typed.series, column, []), set()
        remarks = values.remarks + typed.remarks
        if codes := list(filter(None, own)):
            remarks.append(f"{listed(codes)} was read as missing")
        return Typed(typed.series, column, remarks), values.markers - {"", *own}

    typed, found = {}, set[str]()
    rows = len(next(iter(sources.values())).cells)
    # Arrow and NumPy release the interpreter lock, so long columns gain from threads.
    pool = ThreadPoolExecutor(min(pa.cpu_count(), 4) if rows > 20_000 else 1)
    try:
        for name, (column, markers) in zip(sources, pool.map(examine, sources), strict=True):
            typed[name] = column
            found |= markers
            report(len(typed) / len(sources), "Examining columns")
    finally:
        pool.shutdown(cancel_futures=True)
    return typed, found


def _mark_ticks(typed: dict[str, Typed], sources: dict[str, RawColumn], names: list[str]) -> None:
    for name in blanks.tick_columns({name: (typed[name], sources[name]) for name in names}):
        typed[name] = blanks.as_ticks(typed[name])


def _mark_counters(
    typed: dict[str, Typed], sources: dict[str, RawColumn], choices: Choices
) -> None:
    groups = [
        column.series
        for column in typed.values()
        if 1 < column.column.distinct <= min(len(column.series) / 3, MAX_COUNTED - 1)
        and (column.column.kind != "numeric" or column.series[:300].is_monotonic_increasing)
    ]
    for name, column in typed.items():
        if column.column.kind != "numeric" or choices.kind_of(name) or len(typed) == 1:
            continue
        if counts_rows(sources[name].header, column.series.to_numpy(), groups[:5]):
            counter = replace(column.column, kind="id", used=False, mean=None, suspects=())
            typed[name] = Typed(column.series, replace(counter, reason="a row number"), [])


def _split_options(typed: dict[str, Typed], names: list[str]) -> None:
    for name in names:
        source = typed[name]
        if source.column.kind not in ("text", "categorical", "id") or source.series.dtype == float:
            continue
        if not (options := options_in(source.series)):
            continue
        for option in options:
            ticks, column = option_column(source.series.rename(name), option)
            typed.setdefault(column.name, Typed(ticks, column, []))  # the file may have it already
        split = replace(source.column, kind="text", used=False, reason="split into its options")
        remark = "each ticked option became a yes-or-no column, and a blank ticks none"
        typed[name] = Typed(source.series.astype("str"), split, [*source.remarks, remark])


def _mark_doubts(typed: dict[str, Typed], frame: pd.DataFrame) -> None:
    for name in zeros_for_no_answer(frame, [column.column for column in typed.values()]):
        rating = typed[name]
        remark = (
            "“0” does not behave as the lowest rating. If it means “no answer”, mark it as missing"
        )
        suspected = replace(rating.column, suspects=("0", *rating.column.suspects))
        typed[name] = Typed(rating.series, suspected, [*rating.remarks, remark])
    for column in typed.values():
        if column.column.kind == "numeric" and (cut := circle_of(frame[column.column.name])):
            remark = (
                f"the values go round a circle, which is cut where {cut}. "
                "A group that lies across the cut shows as two"
            )
            column.remarks.append(Note(remark, "clustering"))


def _has_fractions(typed: dict[str, Typed]) -> bool:
    """False if the only commas were those of lists."""
    numbers = (column.series for column in typed.values() if column.series.dtype == "float64")
    return any((series[:20_000] % 1 > 0).any() for series in numbers)


def _remarks_as_notes(typed: dict[str, Typed]) -> list[str]:
    remarked: dict[str, list[str]] = {}
    for name, column in typed.items():
        for remark in column.remarks:
            remarked.setdefault(remark, []).append(name)
    return [
        Note(f"In {listed(names, _NAMED_IN_A_NOTE)}, {text}.", as_note(text).topic, names)
        for text, names in remarked.items()
    ]
