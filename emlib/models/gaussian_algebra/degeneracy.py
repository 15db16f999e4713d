"""Data that a continuous density cannot fit, and spurious components."""

from collections.abc import Hashable, Iterable

import numpy as np

from emlib.models.contract import Spurious
from emlib.models.errors import InputError
from emlib.models.gaussian_algebra.matrices import variances_of
from emlib.models.gaussian_algebra.structures import FLOOR, Structure
from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets
from emlib.models.scale import Scale, probe

ONE_VALUE = 0.25  # a standard deviation below this part of a discrete column's step spans one value
_FEW_VALUES = 10
_SLIVER = 0.005  # a variance this small a part of the average component's, in some direction
_THIN = 0.03  # below this part, a small component's gain counts as spurious


def check_columns(
    rows: Rows, scale: Scale, structure: Structure | None, has_prior: bool
) -> list[str]:
    """Refuse columns that would make every covariance singular; note those that merely mislead.

    `structure` is None where no covariance is estimated.
    """
    notes = []
    if not scale.spread.any():
        raise InputError("Every row is the same, so there is nothing to cluster. Check the data.")
    if constant := _named(scale, scale.spread == 0):
        if structure is not None or has_prior:
            raise InputError(
                f"{constant} constant, with no spread to estimate. Leave out such columns."
            )
        notes.append(f"{constant} constant, and cannot tell clusters apart.")

    needs_rank = structure is not None and not structure.diagonal and not has_prior
    probed = probe(rows)
    if len(probed) <= scale.d:
        problem = f"There are only {len(probed)} rows for {scale.d} columns"
        if needs_rank:
            raise InputError(
                f"{problem}, too few to estimate correlations. "
                "Use a diagonal covariance, a prior (MAP), or fewer columns."
            )
        notes.append(f"{problem}, so the clusters rest on little evidence.")
    elif (dependent := rows.remember("dependent", lambda: dependent_columns(probed, scale))).any():
        problem = f"{_named(scale, dependent)} determined by the columns before"
        if needs_rank:
            raise InputError(f"{problem}, so the covariance is singular. Leave out such columns.")
        notes.append(f"{problem}, so the same information counts twice.")

    few = (scale.step > 0) & (scale.distinct <= _FEW_VALUES)
    if structure is not None and (discrete := _named(scale, few)):
        notes.append(
            f"{discrete} discrete, with at most {_FEW_VALUES} values. A continuous model can "
            "mistake those values for clusters; a categorical or mixed model does not."
        )
    return notes


def spurious_components(
    spread: Array, counts: Array, scale: Scale, structure: Structure, runs: RunOffsets
) -> Spurious:
    """Components above the variance floor whose high likelihood still means little or nothing.

    A thorough search finds a few rows that happen to line up in any sample. Without that gain
    they lose, while a real small cluster, which also gains by lying apart, still wins.
    """
    found, spurious_gain = {}, np.zeros(len(counts))
    deviations = np.sqrt(variances_of(spread))
    for index, column in zip(*np.nonzero(deviations < ONE_VALUE * scale.step), strict=True):
        found[int(index)] = f"sits on a single value of column {scale.names[column]!r}"

    if "V" in structure.code and len(few := few_rows(counts, scale)):
        relative: Array
        averages = runs.sum((spread.T * runs.proportions(counts + 1e-300)).T)
        if structure.diagonal:
            relative = spread[few] / averages[runs.run[few]]
        else:
            units = np.sqrt(variances_of(averages))[:, None, :]
            correlations = averages / units / units.swapaxes(1, 2)
            whiteners = (np.linalg.inv(np.linalg.cholesky(correlations)) / units)[runs.run[few]]
            relative = np.linalg.eigvalsh(whiteners @ spread[few] @ whiteners.swapaxes(1, 2))
        thin, spurious_gain[few] = slivers(few, relative, counts, scale)
        found |= thin
    return Spurious(found, spurious_gain)


def few_rows(counts: Array, scale: Scale) -> Array:
    """The components whose rows are few enough to line up by chance."""
    return np.flatnonzero(counts / scale.row < 3 * scale.d + 7)


def slivers(few: Array, relative: Array, counts: Array, scale: Scale) -> Spurious:
    """Of the `few` alone, from their variances in each direction over the average component's."""
    found = {
        int(index): f"is a sliver through about {counts[index] / scale.row:.0f} rows"
        for index in few[relative.min(axis=1) < _SLIVER]
    }
    thinness = np.log(_THIN / relative.clip(1e-300, _THIN)).sum(axis=1)
    return Spurious(found, counts[few] * thinness / 2)


def dependent_columns(rows: Rows, scale: Scale) -> Array:
    """Which columns the earlier ones predict to within the variance floor."""
    dependent = np.zeros(scale.d, bool)
    values = rows.values if rows.missing is None else rows.values[:, ~rows.missing.any(axis=0)]
    varying = np.flatnonzero(scale.spread > 0)
    if values.shape[1] > scale.d > 1:
        values = values[varying]
        centered = (values - values.mean(axis=1, keepdims=True)) / scale.grain[varying, None]
        residuals = np.diagonal(np.linalg.qr(centered.T, mode="r")) ** 2 / values.shape[1]
        # A column can be constant among the probed rows and still vary in the rest.
        dependent[varying] = (residuals < FLOOR) & (np.ptp(values, axis=1) > 0)
    return dependent


def _named(scale: Scale, mask: Array) -> str:
    """ "Column 'a' is", "Columns 'a', 'b' are", or nothing."""
    names = [name for name, chosen in zip(scale.names, mask, strict=True) if chosen]
    if not names:
        return ""
    return f"Column {names[0]!r} is" if len(names) == 1 else f"Columns {_listed(names)} are"


def _listed(names: Iterable[Hashable], most: int = 5) -> str:
    quoted = [repr(name) for name in names]
    rest = f" and {len(quoted) - most} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + rest
