"""From a table to the rows that are fitted, with the way back to the file's units."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from emlib.analysis.reduction import Reduction
from emlib.analysis.settings.chosen import Preparation
from emlib.analysis.settings.columns import (
    Role,
    chosen_columns,
    chosen_label,
    chosen_roles,
    role_of,
)
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.models.rows import Array
from emlib.wording import listed

WILD = "a value far beyond all others"


@dataclass(frozen=True)
class Transform:
    """A numeric column as it is fitted: (shown − shift) / scale.

    Plots show the file's values, or log₁₀(value + `log_offset`) if that is not None.
    """

    log_offset: float | None = None
    shift: float = 0.0
    scale: float = 1.0
    limits: tuple[float, float] | None = None  # in the file's units; a row beyond them is a stray

    def beyond(self, values: Array) -> Array:
        low, high = self.limits or (-np.inf, np.inf)
        return np.asarray((values < low) | (values > high))

    def shown(self, values: Array) -> Array:
        """NaN where there is no logarithm."""
        if self.log_offset is None:
            return values
        moved = values + self.log_offset
        return np.asarray(np.log10(np.where(moved > 0, moved, np.nan)))

    def fitted(self, values: Array) -> Array:
        return (self.shown(values) - self.shift) / self.scale

    def in_file_units(self, fitted: Array) -> Array:
        shown = fitted * self.scale + self.shift
        return shown if self.log_offset is None else 10**shown - self.log_offset

    def log_jacobian(self, values: Array) -> Array:
        """What turns each cell's log density as fitted into one in the file's units."""
        stretch = np.where(np.isnan(values), 1.0, self.scale)
        if self.log_offset is not None:
            stretch *= np.nan_to_num((values + self.log_offset) * np.log(10), nan=1.0)
        return np.asarray(-np.log(stretch))

    def standardizing(self, values: Array, weights: Array | None) -> "Transform":
        """This one, with the shift and scale that give these values mean 0 and spread 1."""
        seen = ~np.isnan(values)
        shown, seen_weights = self.shown(values[seen]), None if weights is None else weights[seen]
        shift = float(np.average(shown, weights=seen_weights))
        scale = float(np.average((shown - shift) ** 2, weights=seen_weights)) ** 0.5
        return Transform(self.log_offset, shift, scale or 1.0)

    def title(self, name: str) -> str:
        if self.log_offset is None:
            return name
        return f"log₁₀({name} + {self.log_offset:g})" if self.log_offset else f"log₁₀({name})"


@dataclass(frozen=True, eq=False)
class Prepared:
    table: Table
    frame: pd.DataFrame  # what is fitted: numeric columns first, transformed
    roles: dict[str, Role]
    transforms: dict[str, Transform]  # of the numeric columns
    positions: Array  # each fitted row's position in the table
    left_out: dict[str, Array]  # for each reason, the positions of the rows it excludes
    weights: Array | None
    label: str | None
    notes: tuple[str, ...]
    reduction: Reduction | None = None  # if so, the numeric columns here are its components
    before_reduction: "Prepared | None" = None

    @property
    def unreduced(self) -> "Prepared":
        """The same rows in the table's own columns, which is how to describe them."""
        return self.before_reduction or self

    @property
    def shift(self) -> Array:
        return np.array([transform.shift for transform in self.transforms.values()])

    @property
    def scale(self) -> Array:
        return np.array([transform.scale for transform in self.transforms.values()])

    @property
    def standardized(self) -> bool:
        return bool((self.scale != 1).any() or self.shift.any())

    @cached_property
    def log_jacobian(self) -> float:
        """Added to a log-likelihood, it gives that in the file's units."""
        return self.log_jacobian_of(slice(None), self.weights)

    def log_jacobian_of(self, rows: Array | slice, weights: Array | None) -> float:
        counts, total = 1.0 if weights is None else weights, 0.0
        for name, transform in self.transforms.items():
            if transform != Transform():
                values = self.table.frame[name].to_numpy()[self.positions[rows]]
                total += float((counts * transform.log_jacobian(values)).sum())
        return total

    def original(self, name: str) -> pd.Series:
        """Any column of the table, for the fitted rows, in the file's units; or a component."""
        if self.reduction and name in self.transforms:
            return self.frame[name]
        return self.table.frame[name].iloc[self.positions].reset_index(drop=True)

    def original_row(self, row: int) -> dict[str, Any]:
        """The same for one fitted row, in every fitted column."""
        cells = dict(self.table.frame.iloc[self.positions[row]])
        components = self.transforms if self.reduction else ()
        return cells | {name: self.frame[name].iloc[row] for name in components}


def numbers_in(table: Table, name: str) -> Array | None:
    """A column's numbers, also where it has so few different ones that it was read as levels."""
    cells = table.frame[table.column(name).name]
    if cells.dtype != "category":
        return cells.to_numpy() if cells.dtype == float else None
    levels = pd.to_numeric(cells.cat.categories, errors="coerce")
    if not np.isfinite(levels).all():
        return None
    return np.asarray(np.append(levels, np.nan)[cells.cat.codes])


def prepare(
    table: Table,
    preparation: Preparation,
    weights: Array | None = None,
    categories: Collection[str] = (),
    given: Mapping[str, Transform] | None = None,
) -> Prepared:
    """`preparation.standardize` must be decided already; None counts as no.

    `weights` stand in for a column of weights, the numeric columns in `categories` are taken as
    levels, and the `given` transforms replace those that the preparation asks for.
    """
    roles = chosen_roles(table, preparation)
    roles.update(dict.fromkeys(categories, "categorical"))
    roles = dict(sorted(roles.items(), key=lambda item: item[1] != "numeric"))
    notes = [
        f"Column {listed([name])} has no two different values, so it is set aside."
        for name in chosen_columns(table, preparation)
        if name not in roles
    ]
    weights = _weights(table, preparation.weight, roles) if weights is None else weights
    left_out = _left_out(table.frame[list(roles)], weights, preparation.incomplete, given or {})
    kept = np.ones(len(table.frame), bool)
    for reason, positions in left_out.items():
        kept[positions] = False
        notes.append(f"Left out of the fit, {reason}: {len(positions):,} of {len(kept):,} rows.")
    if not kept.any():
        raise InputError("No row is left to fit. Keep incomplete rows, or choose other columns.")
    positions = np.flatnonzero(kept)
    frame = table.frame[list(roles)]
    if left_out:
        frame = frame.iloc[positions].reset_index(drop=True)
        weights = None if weights is None else weights[positions]

    for name in preparation.log:
        require_logarithm(table, name)
    columns, transforms = dict(frame.items()), {}
    for name, role in roles.items():
        if name in categories:
            columns[name] = columns[name].astype("category")
        elif role == "numeric":
            values = columns[name].to_numpy()
            transform = given[name] if given else _transform(name, values, weights, preparation)
            transforms[name] = transform
            if transform != Transform():
                columns[name] = transform.fitted(values)
    notes += _zeros_notes(transforms)
    frame, label = pd.DataFrame(columns, copy=False), chosen_label(table, preparation)
    return Prepared(
        table, frame, roles, transforms, positions, left_out, weights, label, tuple(notes)
    )


def _zeros_notes(transforms: dict[str, Transform]) -> list[str]:
    moved_by: dict[float, list[str]] = {}
    for name, transform in transforms.items():
        if transform.log_offset:
            moved_by.setdefault(transform.log_offset, []).append(name)
    return [
        f"Because of zeros in {listed(names)}, the logarithm is of the value + {offset:g}."
        for offset, names in moved_by.items()
    ]


def reduced(prepared: Prepared, reduction: Reduction) -> Prepared:
    """Principal components in place of the numeric columns, which must be centered."""
    numeric, names = list(prepared.transforms), reduction.names_beside(prepared.table)
    values = prepared.frame[numeric].to_numpy(float)
    scores = pd.DataFrame(reduction.scores(values), columns=names)
    others = {name: role for name, role in prepared.roles.items() if role != "numeric"}
    components: dict[str, Role] = dict.fromkeys(names, "numeric")
    return replace(
        prepared,
        frame=pd.concat([scores, prepared.frame[list(others)]], axis=1),
        roles=components | others,
        transforms=dict.fromkeys(names, Transform()),
        reduction=reduction,
        before_reduction=prepared,
    )


def _weights(table: Table, name: str, roles: dict[str, Role]) -> Array | None:
    if not name:
        return None
    weights = numbers_in(table, name)
    if weights is None or (weights < 0).any():
        raise InputError(f"The weight column {name!r} must hold numbers ≥ 0. Choose another.")
    if name in roles:
        raise InputError(f"Column {name!r} is both the weight and a column to cluster. Pick one.")
    return weights


def _left_out(
    frame: pd.DataFrame, weights: Array | None, incomplete: str, given: Mapping[str, Transform]
) -> dict[str, Array]:
    missing = frame.isna().to_numpy()
    reasons = {"no values in the chosen columns": missing.all(axis=1)}
    if incomplete == "drop":
        reasons["a missing cell"] = missing.any(axis=1)
    if weights is not None:
        reasons["no weight above 0"] = ~(weights > 0)
    if wild := [each.beyond(frame[name].to_numpy()) for name, each in given.items() if each.limits]:
        reasons[WILD] = np.any(wild, axis=0)
    left_out, taken = {}, np.zeros(len(frame), bool)
    for reason, mask in reasons.items():
        if (mask & ~taken).any():
            left_out[reason] = np.flatnonzero(mask & ~taken)
            taken |= mask
    return left_out


def require_logarithm(table: Table, name: str) -> None:
    if role_of(table, name) != "numeric":
        raise InputError(f"Column {name!r} is not numeric, so it has no logarithm.")


def require_not_negative(name: str, values: Array) -> None:
    if (least := np.nanmin(values)) < 0:
        raise InputError(
            f"Column {name!r} has negative values, such as {least:g}, which have no "
            "logarithm. Take it off the log transform."
        )


def _transform(name: str, values: Array, weights: Array | None, wanted: Preparation) -> Transform:
    if np.isnan(values).all():
        raise InputError(
            f"Column {name!r} has no values in the rows that are fitted. Leave it out."
        )
    plain = Transform()
    if name in wanted.log:
        require_not_negative(name, values)
        plain = Transform(1.0 if np.nanmin(values) == 0 else 0.0)
    return plain.standardizing(values, weights) if wanted.standardize else plain
