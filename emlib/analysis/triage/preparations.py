"""The few ways to prepare a table that the vote chooses among.

What is sure is done in all of them. A step that may help or harm is offered both ways.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from emlib.analysis.groups.jitter import has_pile
from emlib.analysis.prepare import Transform, prepare, require_logarithm, require_not_negative
from emlib.analysis.reduction import MAX_CONTINUOUS_COLUMNS, Reduction, leading_axes, reduction_of
from emlib.analysis.settings.chosen import Settings
from emlib.analysis.settings.columns import chosen_label, triage_columns
from emlib.analysis.triage.irrelevant import irrelevant_columns
from emlib.analysis.triage.logarithms import is_skewed_amount, log_offset
from emlib.analysis.triage.outliers import wild_rows
from emlib.analysis.triage.recipe import PreparedSample, Recipe
from emlib.analysis.triage.sample import mostly_blank, sample_of
from emlib.analysis.triage.steps import Steps
from emlib.analysis.triage.views import views_of
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.models.rows import Array
from emlib.wording import counted, listed

_FEW_VALUES = 7  # the longest of the usual rating scales
_MOSTLY = 0.8  # of the numeric columns; a table of counts has more that run higher
_ROWS_PER_AXIS = 10  # with fewer, a covariance is mostly chance
_AXES = 3, 13  # enough to show curves; and with more, a covariance has over 100 parameters


class Preparations:
    def __init__(self, table: Table, settings: Settings, weights: Array | None, seed: int) -> None:
        self._table, self._weights, wanted = table, weights, settings.preparation
        plain = replace(wanted, columns=triage_columns(table, wanted), standardize=False, log=())
        self._plain = replace(plain, label=chosen_label(table, wanted) or "")
        self._whole = prepare(table, self._plain, weights)
        self._steps = Steps(settings.grouping.undo, self._plain.columns or ())
        self._notes: list[str] = []
        self._limits: dict[str, tuple[float, float]] = {}
        self._draw_rows(seed)
        self._leave_out_rows()
        self._leave_out_columns(seed)
        self._asked = self._asked_logarithms(wanted.log)
        rows, whole, numbers = self._sample.rows, self._whole.frame, self._numbers
        self._axes = int(np.clip(len(rows) // _ROWS_PER_AXIS, *_AXES))
        # A value that the search never saw could not be one of a category's levels.
        few = [name for name in numbers if rows[name].nunique() <= _FEW_VALUES]
        few = [name for name in few if rows[name].nunique() == whole[name].nunique()]
        if len(few) < len(numbers) and all(_are_counts(rows[name]) for name in numbers):
            few = []  # the rarer counts are of a kind with the rest
        self._measurements = _without(numbers, few)
        amounts = (name for name in self._measurements if rows[name].nunique() > _FEW_VALUES)
        if piled := [name for name in amounts if has_pile(rows[name].to_numpy())]:
            self._notes.append(
                f"Many rows have the same value in {listed(self._steps.in_order(piled))}, as at a "
                "floor or a ceiling. That alone was not taken for a group."
            )
        self._codes = few if len(few) > max(1, _MOSTLY * len(numbers)) else []
        # What is enough of the table to stand alone.
        kinds = (self._measurements, numbers)
        self._alone = next((kind for kind in kinds if 2 * len(kind) >= rows.shape[1]), [])

    def views(self) -> list[Array]:
        rows, undo = self._sample.rows.copy(), self._steps.undo
        for name in self._asked:
            rows[name] = Transform(log_offset(self._column(name))).shown(rows[name].to_numpy())
        alone = [] if "few-values" in undo else self._alone
        codes = [] if "codes" in undo else self._codes
        return views_of(rows, self._numbers, alone, codes, self._axes)

    def samples(self) -> list[PreparedSample]:
        columns = list(self._sample.rows.columns)
        others = _without(columns, self._alone) if self._alone else []
        optional = {
            "few-values": (others, self._alone, self._alone),
            "codes": (self._codes, self._measurements, columns),
        }
        steps = self._steps
        for name, (concerned, _, _) in optional.items():
            if concerned and name in steps.undo:
                steps = steps.with_step(name, concerned)
        choices = [(self._numbers, columns, steps)]
        for name, (concerned, numbers, kept) in optional.items():
            if concerned and name not in steps.undo:
                choices.append((numbers, kept, steps.with_step(name, concerned)))
        found = []
        for numbers, kept, own in choices:
            skewed = [name for name in _without(numbers, self._asked) if self._is_skewed(name)]
            if not (skewed and "log" in own.undo):
                found.append(self._prepared(numbers, kept, [], own))
            if skewed:
                logged = [] if "log" in own.undo else skewed
                found.append(self._prepared(numbers, kept, logged, own.with_step("log", skewed)))
        return found

    @property
    def _numbers(self) -> list[str]:
        """A column of two values is a category, however it is written."""
        numeric = (name for name in self._sample.rows.columns if self._is_numeric(name))
        return [name for name in numeric if self._table.column(name).distinct > 2]

    def _is_numeric(self, name: str) -> bool:
        return self._whole.roles[name] == "numeric"

    def _column(self, name: str) -> Array:
        return self._whole.frame[name].to_numpy()

    def _is_skewed(self, name: str) -> bool:
        sampled = self._sample.rows[name].to_numpy()
        return is_skewed_amount(sampled) and bool(np.nanmin(self._column(name)) >= 0)

    def _take(self, step: str, columns: list[str]) -> bool:
        self._steps = self._steps.with_step(step, columns)
        return step not in self._steps.undo

    def _draw_rows(self, seed: int) -> None:
        """Whole numbers count rows. Other weights only say how rows compare."""
        weights, self._unit, size = self._whole.weights, 1.0, None
        if weights is not None and (weights != np.round(weights)).any():
            if self._take("weights", []):
                self._unit = float(weights.mean())
            elif (size := round(weights.sum())) < 2:
                raise InputError(
                    "Taken as counts, the weights add up to under 2 rows. Let them be rescaled."
                )
        self._sample = sample_of(self._whole.frame, weights, np.random.default_rng(seed), size)

    def _leave_out_rows(self) -> None:
        if (blank := mostly_blank(self._sample.rows)).any():
            self._sample = self._sample.only(~blank)
            self._notes.append(
                f"Searched without {counted(int(blank.sum()), 'row')} with many blanks, which "
                "would look like a group. Any with a value in the chosen columns is sorted later."
            )
        numbers = self._numbers
        wild, found = wild_rows(self._sample.rows[numbers].to_numpy(float))
        limits = {numbers[at]: own for at, own in found.items()}
        if limits and self._take("outliers", list(limits)):
            self._sample, self._limits = self._sample.only(~wild), limits

    def _leave_out_columns(self, seed: int) -> None:
        varies = self._sample.rows.nunique() > 1
        if not varies.any():
            raise InputError("The rows are all alike in the chosen columns. Choose others.")
        if constant := [name for name in self._plain.columns or () if not varies.get(name)]:
            self._notes.append(f"Set aside {listed(constant)}: the rows searched are alike there.")
        rows = self._sample.rows.loc[:, varies]
        if set(rows.columns) <= set(self._numbers):
            irrelevant = list(rows.columns[irrelevant_columns(rows.to_numpy(float), seed)])
            if irrelevant and self._take("noise", irrelevant):
                rows = rows.drop(columns=irrelevant)
        self._sample = self._sample.with_rows(rows)

    def _asked_logarithms(self, asked: tuple[str, ...]) -> list[str]:
        for name in asked:
            require_logarithm(self._table, name)
        if unused := _without(list(asked), self._numbers):
            self._notes.append(f"Took no logarithm of {listed(unused)}, which is not in use.")
        for name in (used := _without(list(asked), unused)):
            require_not_negative(name, self._column(name))
        return used

    def _prepared(
        self, numbers: list[str], columns: list[str], logged: list[str], steps: Steps
    ) -> PreparedSample:
        numbers, columns = steps.in_order(numbers), steps.in_order(columns)
        rows, transforms, logs = self._sample.rows, {}, {*logged, *self._asked}
        cells = rows[numbers].to_numpy(float, copy=True)
        for name, column in zip(numbers, cells.T, strict=True):
            offset = log_offset(self._column(name)) if name in logs else None
            transform = Transform(offset).standardizing(column, None)
            if len(numbers) > self._axes and "reduce" not in steps.undo:
                transform = _by_range(transform, column)
            transforms[name] = replace(transform, limits=self._limits.get(name))
            column[:] = transform.fitted(column)
        fitted, reduction = pd.DataFrame(cells, columns=numbers), None
        if self._needs_reduction(cells):
            steps = steps.with_step("reduce", numbers)
            if reduction := self._reduction(cells):
                names = reduction.names_beside(self._table)
                fitted = pd.DataFrame(reduction.scores(cells), columns=names)
        categories = _without(columns, numbers)
        recipe = Recipe(
            considered=self._plain.columns or (),
            preparation=replace(self._plain, columns=tuple(columns)),
            categories=tuple(name for name in categories if self._is_numeric(name)),
            transforms=transforms,
            reduction=reduction,
            weights=self._weights,
            weight_unit=self._unit,
            steps=steps.listed,
            notes=tuple(self._notes),
        )
        fitted = pd.concat([fitted, rows[categories].astype("category")], axis=1)
        return PreparedSample(recipe, self._sample.with_rows(fitted), cells)

    def _needs_reduction(self, cells: Array) -> bool:
        """There are too many columns, or some determine others."""
        d = cells.shape[1]
        return d > self._axes or (d > 1 and leading_axes(cells, None, d)[0][-1] < 1e-7)

    def _reduction(self, cells: Array) -> Reduction | None:
        if "reduce" not in self._steps.undo:
            return reduction_of(cells, None, self._axes)
        if (d := cells.shape[1]) > MAX_CONTINUOUS_COLUMNS:
            raise InputError(
                f"{d:,} columns cannot be fitted without reducing them; the limit is "
                f"{MAX_CONTINUOUS_COLUMNS}. Allow the reduction again, or choose fewer columns."
            )
        return None


def _by_range(transform: Transform, values: Array) -> Transform:
    """Standardized, a column with a few rare values would claim a principal component.

    A quarter of the range is about one standard deviation of a plain column.
    """
    shown = transform.shown(values)
    return replace(transform, scale=float(np.nanmax(shown) - np.nanmin(shown)) / 4)


def _are_counts(column: pd.Series) -> bool:
    return bool(column.min() == 0 and (column.dropna() % 1 == 0).all())


def _without(names: list[str], unwanted: list[str]) -> list[str]:
    dropped = set(unwanted)
    return [name for name in names if name not in dropped]
