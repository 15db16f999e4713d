"""Which of a table's columns the settings choose, and how each can enter a fit."""

from typing import Literal

from emlib.analysis.settings.chosen import Preparation
from emlib.data.table import Table
from emlib.models.errors import InputError

Role = Literal["numeric", "binary", "categorical"]


def role_of(table: Table, name: str) -> Role | None:
    """How a column can enter a fit, if it can."""
    kind = table.column(name).kind
    if kind in ("numeric", "binary", "categorical"):
        return kind
    return "numeric" if kind != "empty" and table.frame[name].dtype == float else None


def chosen_label(table: Table, preparation: Preparation) -> str | None:
    if preparation.label is not None:
        return table.column(preparation.label).name if preparation.label else None
    return None if table.label in (preparation.columns or ()) else table.label


def chosen_columns(table: Table, preparation: Preparation) -> tuple[str, ...]:
    if preparation.columns is not None:
        return preparation.columns
    aside = (preparation.label, preparation.weight)
    return tuple(c.name for c in table.columns if c.used and c.name not in aside)


def triage_columns(table: Table, preparation: Preparation) -> tuple[str, ...]:
    """Those chosen, or by default every feature: categories take part beside measurements."""
    if preparation.columns is not None:
        return preparation.columns
    aside = (preparation.label, preparation.weight)
    return tuple(c.name for c in table.columns if c.role == "feature" and c.name not in aside)


def chosen_roles(table: Table, preparation: Preparation) -> dict[str, Role]:
    """The columns to fit, numeric ones first. Constant ones are set aside."""
    roles: dict[str, Role] = {}
    for name in chosen_columns(table, preparation):
        column = table.column(name)
        if column.distinct < 2:
            continue
        if (role := role_of(table, name)) is None:
            raise InputError(
                f"Column {name!r} cannot be clustered, since it is of the kind {column.kind}. "
                "Leave it out, or change its kind on Analyze's File tab."
            )
        roles[name] = role
    if not roles:
        raise InputError(
            "There is no column to cluster: none of those chosen is numeric, yes-or-no or "
            "categorical with more than one value. Choose other columns, or check how the "
            "file was read."
        )
    return dict(sorted(roles.items(), key=lambda item: item[1] != "numeric"))
