"""Give each column its role, and choose the columns to fit and the class to compare with."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from emlib.data.reading.values.blanks import are_ticks
from emlib.data.reading.values.names import class_likeness, words
from emlib.data.reading.values.roles.keys import key_roles
from emlib.data.reading.values.roles.named import named_roles
from emlib.data.reading.values.roles.redundancy import redundant_columns
from emlib.data.table import Column, ColumnRole, Role

_MAX_UNNAMED_CLASSES = 20
_ANY_KIND = ("type", "category")
_NEARLY_ALL = 0.9  # of a column's cells, blank
_SET_ASIDE: dict[Role | None, str] = {
    "index": "the rows' names",
    "ignored": "set aside by the file itself",
    "beside": "beside the table, not part of it",
}
_ROLE_OF_KIND: dict[str, ColumnRole] = {"id": "identifier", "date": "time"}
_COMPARED = "kept aside to compare with the clusters"
_REASONS: dict[ColumnRole, str] = {
    "class": _COMPARED,
    "identifier": "an identifier",
    "key": "a key that several rows share",
    "time": "a time, or part of a date",
    "coordinate": "a place on a map",
    "weight": "a sampling weight, which can be chosen to weigh the rows",
    "outcome": "an outcome, kept aside to describe the clusters",
    "sparse": "nearly all blank",
    "exported": "added by an earlier export",
}
# These are fitted after all where the table has nothing else, such as a list of places.
_LAST_RESORT = ("time", "coordinate", "weight", "outcome", "sparse")


def choose_defaults(
    frame: pd.DataFrame,
    columns: list[Column],
    declared: Mapping[str, Role | None],
) -> tuple[tuple[Column, ...], str | None]:
    """The columns with `role`, `used` and `reason` settled, and the label's name.

    `declared` has what the file says of each column whose kind the user did not choose.
    """
    columns = _with_roles(
        frame, [_as_declared(each, declared, columns) for each in columns], declared
    )
    label = _class_column(frame, columns, declared)
    features = [column for column in columns if column.role == "feature" and column.name != label]
    numeric = [column.name for column in features if column.kind == "numeric"]
    discrete = [column.name for column in features if column.kind != "numeric"]
    redundant = redundant_columns(frame, numeric, discrete)
    numeric = [name for name in numeric if name not in redundant]
    # One fit of the columns as they are leaves out a few categories. A triage takes them too.
    beside_numbers = bool(numeric) and len(discrete) <= max(len(numeric), 2)

    def settled(column: Column) -> Column:
        if column.name == label:
            return _aside(column, "class" if column.role == "feature" else column.role, _COMPARED)
        if column.name in redundant:
            return _aside(column, "other", redundant[column.name])
        if beside_numbers and column.role == "feature" and column.kind != "numeric":
            return _aside(column, "feature", "not a measurement; it can be added")
        return column

    return tuple(map(settled, columns)), label


def with_role(column: Column, role: ColumnRole | None) -> Column:
    return column if role is None or role == column.role else _aside(column, role, _REASONS[role])


def _aside(column: Column, role: ColumnRole, reason: str) -> Column:
    return replace(column, role=role, used=False, reason=reason)


def _as_declared(
    column: Column, declared: Mapping[str, Role | None], columns: Sequence[Column]
) -> Column:
    said = declared.get(column.name)
    # Row names that repeat are groups, and are judged as any other column of levels.
    if said == "index" and (column.kind != "numeric" or len(columns) == 1):
        said = None
    if said in _SET_ASIDE:
        return _aside(column, "identifier" if said == "index" else "other", _SET_ASIDE[said])
    if column.used or column.role != "feature":
        return column
    return replace(column, role=_ROLE_OF_KIND.get(column.kind, "other"))


def _with_roles(
    frame: pd.DataFrame, columns: list[Column], guessable: Collection[str]
) -> list[Column]:
    """A column whose kind the user chose is fitted, whatever it looks like."""

    def applied(roles: Mapping[str, ColumnRole]) -> list[Column]:
        return [with_role(c, roles.get(c.name)) if c.name in guessable else c for c in columns]

    if len(columns) == 1:
        return columns
    features = [column for column in columns if column.role == "feature"]
    roles = _sparse(features, len(frame)) | named_roles(frame, columns)
    roles |= key_roles(frame, [c for c in applied(roles) if c.role != "exported"])
    if all(column.name in roles for column in features):
        roles = {name: role for name, role in roles.items() if role not in _LAST_RESORT}
    return applied(roles)


def _sparse(features: list[Column], rows: int) -> dict[str, ColumnRole]:
    """Where most columns are nearly blank, as in ratings of films, that is the table's nature."""
    blank = [column.name for column in features if column.missing >= _NEARLY_ALL * rows]
    return dict.fromkeys(blank, "sparse") if 2 * len(blank) <= len(features) else {}


def _class_column(
    frame: pd.DataFrame, columns: list[Column], declared: Mapping[str, Role | None]
) -> str | None:
    """The column to compare the clusters with. It must be evident, or a feature would be lost."""
    features = [column for column in columns if column.role == "feature"]
    discrete = [column for column in features if column.kind != "numeric"]
    candidates = [column for column in columns if column.role == "class"]
    if len(features) > 1:
        candidates += [column for column in discrete if declared.get(column.name) == "class"]
        candidates += [column for column in discrete if class_likeness(column.name) == 2]
    candidates += [column for column in columns if column.role == "outcome"]
    if len(features) > 1:
        vague = [column for column in discrete if class_likeness(column.name) == 1]
        # Among other categories, a "type" is one more of them.
        if len(vague) == 1 and (len(discrete) == 1 or words(vague[0].name)[-1] not in _ANY_KIND):
            candidates += vague
        if discrete in (columns[:1], columns[-1:]) and _is_laid_out_as_a_class(frame, discrete[0]):
            candidates += discrete
    return candidates[0].name if candidates else None


def _is_laid_out_as_a_class(frame: pd.DataFrame, column: Column) -> bool:
    """Said of the one category at the edge of a table of measurements.

    It is the class if it has no name of its own, or if the rows are listed class by class.
    """
    values = frame[column.name]
    if column.distinct > _MAX_UNNAMED_CLASSES or are_ticks(values):
        return False
    unnamed = words(column.name) in ([], ["y"], ["column"])
    return unnamed or bool((values != values.shift()).sum() == column.distinct)
