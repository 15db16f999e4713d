"""Give a categorical column its order: the user's, the file's own, or that of its wording."""

from dataclasses import replace

import pandas as pd

from emlib.data.reading.values.kinds import Typed
from emlib.data.reading.values.markers import is_non_answer
from emlib.data.reading.values.scales import scale_order
from emlib.data.table import RawColumn
from emlib.models.errors import InputError
from emlib.notes import Note
from emlib.wording import listed


def in_order(typed: Typed, raw: RawColumn, given: tuple[str, ...] | None) -> Typed:
    """`given` is the user's order, and is empty for none."""
    if typed.series.dtype != "category" or given == ():
        return typed
    levels = list(typed.series.cat.categories)
    if given:
        return _ordered(typed, _checked(typed.column.name, given, levels), noted=False)
    answers = [level for level in levels if not is_non_answer(level)]
    declared = [level for level in dict.fromkeys(raw.levels or ()) if level in levels]
    if raw.ordered and len(declared) == len(levels) and len(answers) > 2:
        return _ordered(typed, [level for level in declared if level in answers], noted=True)
    if order := scale_order(answers):
        return _ordered(typed, order, noted=True)
    if len(declared) == len(levels) > 2:
        return replace(typed, series=typed.series.cat.reorder_categories(declared))
    return typed


def sharing_answers(frame: pd.DataFrame) -> list[str]:
    """Columns with the same worded answers but no known order: perhaps a scale in other words."""
    answers = {
        name: frozenset(dtype.categories)
        for name, dtype in list(frame.dtypes.items())[:300]
        if dtype == "category" and not dtype.ordered and 3 <= len(dtype.categories) <= 7
    }
    worded = {name: s for name, s in answers.items() if not any(w[:1].isdigit() for w in s)}
    for full in sorted(worded.values(), key=len, reverse=True):
        alike = [name for name, levels in worded.items() if levels <= full]
        if len(full) > 3 and len(alike) > 2 and max(map(len, full)) > 2:
            return alike
    return []


def _checked(name: str, given: tuple[str, ...], levels: list[str]) -> list[str]:
    by_spelling = {level.casefold(): level for level in levels}
    named = (word if word in levels else by_spelling.get(word.casefold()) for word in given)
    order = [level for level in dict.fromkeys(named) if level is not None]
    lacking = [level for level in levels if level not in order and not is_non_answer(level)]
    if lacking or not order:
        raise InputError(
            f"The order for {name!r} lacks {listed(lacking or levels)}. Give every level a place, "
            "or mark it as missing in that column."
        )
    return order


def _ordered(typed: Typed, order: list[str], noted: bool) -> Typed:
    series = typed.series.cat.set_categories(order, ordered=True)
    remarks = list(typed.remarks)
    if noted:
        remarks.append(Note("the answers were put in order, as on a rating scale", "clustering"))
    if outside := [level for level in typed.series.cat.categories if level not in order]:
        remarks.append(f"{listed(outside)} has no place in the order, and became missing")
    column = replace(typed.column, missing=int(series.isna().sum()), distinct=len(order))
    return Typed(series, column, remarks)
