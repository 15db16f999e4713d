"""Rows between the names and the data: questions, units, import codes, types and roles."""

import re
from dataclasses import replace

from emlib.data.reading.layout.body import Body, cells_at
from emlib.data.reading.layout.rows import Row, is_units
from emlib.data.table import RawColumn, Role
from emlib.wording import vocabulary

_MOST = 6
_RULE = re.compile(r":?[-=_+]{3,}:?")
_DISCRETE = vocabulary("d, discrete, nominal, categorical, category, factor, fct, ordinal, enum")
_TYPES = _DISCRETE | vocabulary(
    """c, continuous, s, string, str, text, t, time, date, datetime, numeric, number, num, real,
    float, float32, float64, double, dbl, decimal, int, int32, int64, integer, long, bool, boolean,
    logical, lgl, chr, char, character, varchar, object, scale"""
)
_ROLES: dict[str, Role] = {
    **dict.fromkeys(["class", "c", "target"], "class"),
    **dict.fromkeys(["meta", "m", "ignore", "i", "weight", "w"], "ignored"),
}


def annotation_rows(body: Body) -> list[int]:
    first = body.kept[: _MOST + 1].tolist()
    found: list[int] = []
    for at, row in zip(first[:-1], body.rows(first), strict=False):
        after_types = bool(found) and _are_types(body.row(found[-1]))
        if not ((after_types and _are_roles(row)) or _annotates(body, at)):
            break
        found.append(at)
    return found


def annotated(columns: list[RawColumn], body: Body, positions: list[int]) -> list[RawColumn]:
    """The columns with what those rows say of them."""
    kinds, after_types = [], False
    for row in body.rows(positions):
        if after_types and _are_roles(row):
            kinds.append("roles")
        else:
            kinds.append("types" if _are_types(row) and not is_units(row) else "words")
        after_types = kinds[-1] == "types"
    result = []
    for column in columns:
        words = []
        for kind, cell in zip(kinds, cells_at(column, positions), strict=True):
            if kind == "roles":
                column = replace(column, role=_ROLES.get(cell.lower(), column.role))
            elif kind == "types" and cell.lower().strip("<>") in _DISCRETE:
                column = replace(column, levels=())
            elif kind == "words" and not _is_code(cell) and cell not in ("", "-", column.header):
                words.append(" ".join(cell.split()))
        result.append(replace(column, description="; ".join(words)))
    return result


def _annotates(body: Body, at: int) -> bool:
    row, like = body.row(at), body.likeness(at)
    cells = [cell for cell in row if cell]
    if all(map(_is_code, cells)):
        return not all(map(_is_code, filter(None, body.row(int(body.kept[-1])))))
    numeric = [c for c, p in zip(row, body.patterns, strict=True) if p.holds == "numbers"]
    if set(row) == {"", "-"}:
        return "-" in numeric
    if is_units(row) or _are_types(row):
        return like.foreign > like.native or (any(numeric) and not like.native)
    if _numbers_the_columns(numeric, body):
        return like.native == like.numbers
    # 1 is the unit of a ratio.
    if like.foreign <= 3 * (like.native - (numeric.count("1") if like.words > 1 else 0)):
        return False
    if not like.words:
        # Among words, a question gives itself away by being unlike every answer.
        longer = sum(
            p.fits(cell) is False and (len(cell) > 1.5 * p.usual_length or cell.endswith("?"))
            for cell, p in zip(row, body.patterns, strict=True)
        )
        return not like.native and like.foreign > 1 and (longer > 1 or like.foreign > 4)
    # A word that is found further down too is a reason for a missing value.
    pairs = zip(row, body.patterns, strict=True)
    return not any(p.holds == "numbers" and p.counts[cell] > 1 and cell != "1" for cell, p in pairs)


def _numbers_the_columns(cells: list[str], body: Body) -> bool:
    """As official tables do: 1, 2, 3 or (2), (3), (4), above numbers of quite another size."""
    digits = [cell.strip("()") for cell in cells]
    runs = ([str(start + at) for at in range(len(cells))] for start in (1, 2, 3))
    columns = (pattern for pattern in body.patterns if pattern.holds == "numbers")
    unusual = sum(sum(len(cell) == 1 for cell in p.counts) <= 1 < len(p.counts) for p in columns)
    return len(cells) > 2 and digits in runs and unusual >= max(3, len(cells) - 1)


def _is_code(cell: str) -> bool:
    """A ruled line, or an importer's note such as {"ImportId": "QID1"}."""
    return bool(_RULE.fullmatch(cell)) or (cell.startswith("{") and cell.endswith("}"))


def _are_types(row: Row) -> bool:
    """Orange also lets a discrete column list its values in place of a type."""
    cells = [cell.lower().strip("<>") for cell in row if cell]
    return sum(cell in _TYPES for cell in cells) > 0.7 * len(cells)


def _are_roles(row: Row) -> bool:
    return all(cell.lower() in _ROLES for cell in row if cell)
