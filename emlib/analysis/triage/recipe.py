"""Preparing a table as a statistician would, one named step at a time."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from emlib.analysis.prepare import (
    Prepared,
    Transform,
    prepare,
    reduced,
    require_logarithm,
    require_not_negative,
)
from emlib.analysis.reduction import (
    MAX_CONTINUOUS_COLUMNS,
    MOST_COMPONENTS,
    Reduction,
    leading_axes,
    reduction_of,
    usual_reduction,
)
from emlib.analysis.settings.chosen import Preparation, Settings
from emlib.analysis.settings.columns import chosen_columns, chosen_label, role_of
from emlib.analysis.triage import few_values, logarithms
from emlib.analysis.triage.candidates import rough_bic
from emlib.analysis.triage.noise import noise_columns
from emlib.analysis.triage.outliers import wild_rows
from emlib.analysis.triage.sample import Sample, sample_of, unrounded
from emlib.analysis.triage.steps import Step, Steps
from emlib.data.table import Table
from emlib.fitting.selection.models import MODEST_COLUMNS
from emlib.models.errors import InputError
from emlib.models.rows import Array
from emlib.wording import listed

_ROWS_PER_COLUMN = 3  # with fewer, correlations are mostly chance
_SINGULAR = 1e-7  # the least variance, in any direction, of standardized columns
_PROBED_ROWS = 5_000


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that turns the table into the rows that are fitted."""

    considered: tuple[str, ...]  # the columns before any step
    preparation: Preparation  # with those that are left
    categories: tuple[str, ...]
    transforms: dict[str, Transform]
    reduction: Reduction | None
    weights: Array | None  # for every row of the table, where no column holds them
    weight_unit: float
    steps: tuple[Step, ...]
    notes: tuple[str, ...]

    def without_limits(self) -> "Recipe":
        """One population has no strays."""
        unlimited = {name: replace(each, limits=None) for name, each in self.transforms.items()}
        return replace(self, transforms=unlimited)

    def applied_to(self, table: Table) -> Prepared:
        prepared = prepare(table, self.preparation, self.weights, self.categories, self.transforms)
        if prepared.weights is not None:
            prepared = replace(prepared, weights=prepared.weights / self.weight_unit)
        return reduced(prepared, self.reduction) if self.reduction else prepared


def recipe_for(
    table: Table, settings: Settings, weights: Array | None, seed: int
) -> tuple[Recipe, Sample]:
    """The recipe, and the rows to search as it prepares them."""
    wanted, steps = settings.preparation, Steps(settings.grouping.undo)
    rng = np.random.default_rng(seed)
    plain = replace(wanted, columns=_considered(table, wanted), standardize=False, log=())
    plain = replace(plain, label=chosen_label(table, wanted) or "")
    whole = prepare(table, plain, weights)
    unit = _weight_unit(whole.weights, steps)
    sample = sample_of(whole.frame, None if whole.weights is None else whole.weights / unit, rng)
    varies = sample.rows.nunique() > 1
    roles = {name: role for name, role in whole.roles.items() if varies[name]}
    if not roles:
        raise InputError("The rows are all alike in the chosen columns. Choose others.")
    numbers, categories, ratings = few_values.treatment(sample.rows, roles, steps)
    for name in wanted.log:
        require_logarithm(table, name)

    sample, limits = _without_outliers(sample, numbers, steps)
    values = unrounded(sample.rows[numbers].to_numpy(float), rng)
    offsets = _log_offsets(whole, sample, numbers, values, wanted.log, ratings, steps, seed)
    values, transforms = _transformed(sample, numbers, values, offsets)
    if len(numbers) > 2 and not (categories or ratings) and (noise := noise_columns(values)).any():
        names = np.array(numbers, dtype=object)
        if steps.take("noise", list(names[noise])):
            numbers, values = list(names[~noise]), values[:, ~noise]
    reduction = _reduction(values, sample.weights, numbers, ratings, steps)

    rows = pd.DataFrame(values, columns=numbers)
    if reduction:
        rows = pd.DataFrame(reduction.scores(values), columns=reduction.names_beside(table))
    rows = pd.concat([rows, sample.rows[categories].astype("category")], axis=1)
    kept = {*numbers, *categories}
    recipe = Recipe(
        considered=plain.columns or (),
        preparation=replace(plain, columns=tuple(name for name in roles if name in kept)),
        categories=tuple(name for name in categories if roles[name] == "numeric"),
        transforms={name: replace(transforms[name], limits=limits.get(name)) for name in numbers},
        reduction=reduction,
        weights=weights,
        weight_unit=unit,
        steps=tuple(steps.listed),
        notes=tuple(
            f"Column {listed([name])} does not vary in the rows searched, so it is set aside."
            for name in plain.columns or ()
            if name not in roles
        ),
    )
    return recipe, sample.with_rows(rows)


def _considered(table: Table, wanted: Preparation) -> tuple[str, ...]:
    """In a table of codes, the yes-or-no and worded columns are of a kind with the digits."""
    chosen = chosen_columns(table, wanted)
    aside = {*chosen, chosen_label(table, wanted), wanted.weight}
    others = {c.name for c in table.columns if c.kind in ("binary", "categorical")} - aside
    if wanted.columns is not None or not others:
        return chosen
    numeric = [name for name in chosen if role_of(table, name) == "numeric"]
    if len(numeric) < len(chosen) or not few_values.are_codes(table.frame[:_PROBED_ROWS], numeric):
        return chosen
    return tuple(name for name in table.frame.columns if name in others or name in chosen)


def _weight_unit(weights: Array | None, steps: Steps) -> float:
    """Whole numbers count rows. Other weights only say how rows compare."""
    if weights is None or (weights == np.round(weights)).all() or not steps.take("weights"):
        return 1.0
    return float(weights.mean())


def _without_outliers(
    sample: Sample, numbers: list[str], steps: Steps
) -> tuple[Sample, dict[str, tuple[float, float]]]:
    wild, found = wild_rows(sample.rows[numbers].to_numpy(float))
    limits = {numbers[at]: own for at, own in found.items()}
    if limits and steps.take("outliers", list(limits)):
        return sample.only(~wild), limits
    return sample, {}


def _log_offsets(
    whole: Prepared,
    sample: Sample,
    numbers: list[str],
    values: Array,
    asked: tuple[str, ...],
    ratings: bool,
    steps: Steps,
    seed: int,
) -> dict[str, float]:
    """The columns to take logarithms of: those asked for, and the skewed ones if that fits better.

    A far group skews a column too, and is then better described without.
    """

    def offsets(names: list[str]) -> dict[str, float]:
        return {name: logarithms.log_offset(whole.frame[name].to_numpy()) for name in names}

    def bic(chosen: dict[str, float]) -> float:
        """In the file's units."""
        fitted, transforms = _transformed(sample, numbers, values, chosen)
        stretch = sum(
            transform.log_jacobian(transform.in_file_units(column))
            for transform, column in zip(transforms.values(), fitted.T, strict=True)
        )
        weights = 1.0 if sample.weights is None else sample.weights
        rows = sample.with_rows(pd.DataFrame(fitted))
        return rough_bic(rows, seed) - 2 * float(np.sum(weights * stretch))

    for name in set(asked) & set(numbers):
        require_not_negative(name, whole.frame[name].to_numpy())
    given = offsets([name for name in numbers if name in asked])
    skewed = [
        name
        for name in numbers
        if not (ratings or name in given)
        and logarithms.is_skewed_amount(sample.rows[name].to_numpy())
        and whole.frame[name].min() >= 0
    ]
    if not skewed:
        return given
    both = given | offsets(skewed)
    better = _too_many(values) or bic(both) < bic(given)
    return both if better and steps.take("log", skewed) else given


def _transformed(
    sample: Sample, numbers: list[str], values: Array, offsets: dict[str, float]
) -> tuple[Array, dict[str, Transform]]:
    """Standardized, so that nothing depends on units."""
    fitted, transforms = np.empty_like(values), {}
    for at, name in enumerate(numbers):
        column, offset = values[:, at], offsets.get(name)
        if offset is not None:
            column = logarithms.above_zero(column, sample.rows[name].to_numpy(), offset)
        transforms[name] = Transform(offset).standardizing(column, sample.weights)
        fitted[:, at] = transforms[name].fitted(column)
    return fitted, transforms


def _too_many(values: Array) -> bool:
    n, d = values.shape
    return d > MODEST_COLUMNS or (d > 2 and n < _ROWS_PER_COLUMN * d)


def _reduction(
    values: Array, weights: Array | None, numbers: list[str], ratings: bool, steps: Steps
) -> Reduction | None:
    d = values.shape[1]
    if ratings:
        return reduction_of(values, weights, MOST_COMPONENTS, beyond_chance=True)
    if d < 2 or not (_too_many(values) or leading_axes(values, weights, d)[0][-1] < _SINGULAR):
        return None
    if not steps.take("reduce", numbers):
        if d <= MAX_CONTINUOUS_COLUMNS:
            return None
        raise InputError(
            f"{d:,} columns cannot be fitted without reducing them; the limit is "
            f"{MAX_CONTINUOUS_COLUMNS}. Allow the reduction again, or choose fewer columns."
        )
    return (
        usual_reduction(values, weights) if _too_many(values) else reduction_of(values, weights, d)
    )
