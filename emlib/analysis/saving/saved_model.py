"""A model that stands alone: it scores new tables in the units of the file it was fitted to."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from emlib.analysis.describe.memberships import Memberships
from emlib.analysis.groups.membership import STRAY, grouped
from emlib.analysis.reduction import Reduction
from emlib.analysis.saving.fitted_ranges import fitted_ranges
from emlib.analysis.saving.intake import SavedReshape, reshaped_as_fitted
from emlib.analysis.saving.new_cells import NewCells
from emlib.analysis.saving.saved_columns import Cells, SavedColumn, as_levels, as_numbers
from emlib.data.columns import frame_from_array, table_from_frame
from emlib.data.reading import read_table
from emlib.data.reading.formats.source import Source
from emlib.data.reading.values.names import unique_names
from emlib.data.reading.values.roles.options import with_options
from emlib.data.table import Table
from emlib.fitting.encoding import Encoding
from emlib.fitting.mixture import Mixture
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.models.params import Params
from emlib.models.rows import Array
from emlib.notes import merged
from emlib.wording import counted, listed

NewRows: TypeAlias = Source | Table | pd.DataFrame | Array
_FARTHEST = 1e140  # its square does not overflow


@dataclass(frozen=True, eq=False)
class Predictions:
    """`doubts` are those `notes` that put the labels in question. `table` is the one given, if
    any, with its numbers as they were scored."""

    memberships: Memberships
    log_densities: Array
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    table: Table | None


class SavedModel:
    """What `load_model` returns. Clusters, which for a triage are its groups, count from 0.

    Each method takes a file, a table from `read_table`, a DataFrame or an array. A row that
    cannot be scored gets the cluster −1 and NaN for its numbers, and a warning says why. A row of a
    noise component gets −1 too, but keeps its numbers. If the fitted table was reshaped, new rows
    are too, and there is one answer for each row of `emlib.reshape`'s table, such as each key.
    """

    def __init__(
        self,
        model: Model[Any],
        params: Params,
        columns: Sequence[SavedColumn],
        names: Sequence[str],
        markers: Sequence[str],
        complete_only: bool,
        groups: Sequence[Sequence[int]] | None = None,
        reduction: Reduction | None = None,
        reshapes: Sequence[SavedReshape] = (),
    ) -> None:
        self._reshapes = reshapes
        self.k = len(groups or params.weights)
        self._groups, self._reduction = groups, reduction
        self._sorts_out_noise = model.has_noise and not groups
        self.columns = tuple(column.name for column in columns)
        self.names = tuple(names)
        self._columns, self._markers, self._complete_only = columns, markers, complete_only
        spared = reduction.axes.shape[1] - len(reduction.axes) if reduction else 0
        places = tuple(range(len(columns) - spared))
        coded_already = Encoding(
            places, places, (None,) * len(places), named=False, most_count=None
        )
        self._mixture = Mixture(model, params, coded_already)
        with np.errstate(all="ignore"):
            self._ranges = fitted_ranges(params, columns, reduction)

    def __repr__(self) -> str:
        family = type(self._mixture.model).__name__
        return f"<SavedModel {family}, k={self.k}, columns={list(self.columns)}>"

    def predict(self, data: NewRows) -> Array:
        """Each row's most probable cluster: (n,)."""
        return self._with_warnings(data).memberships.labels

    def predict_proba(self, data: NewRows) -> Array:
        """Each cluster's probability for each row: (n, k). K-means gives 0 or 1."""
        return self._with_warnings(data).memberships.probabilities

    def score_samples(self, data: NewRows) -> Array:
        """Each row's natural log density, in the file's units: (n,)."""
        return self._with_warnings(data).log_densities

    def _with_warnings(self, data: NewRows) -> Predictions:
        scores = self.scores(data)
        for note in scores.notes:
            warnings.warn(str(note), stacklevel=3)
        return scores

    def scores(self, data: NewRows) -> Predictions:
        # A wild value overflows, and its row is then left out with a reason.
        with np.errstate(all="ignore"):
            cells, doubts, new = self._cells(data)
            values = np.array([column.values for column in cells]).T
            missing, n = np.isnan(values), len(values)
            faults = {reason: rows for column in cells for reason, rows in column.faults.items()}
            faults["no values in the model's columns"] = missing.all(axis=1)
            faults["a missing cell"] = missing.any(axis=1) & self._complete_only
            too_far = "a value too far from every cluster"
            faults[too_far] = np.asarray((abs(values) > _FARTHEST).any(axis=1))

            usable = ~np.any(list(faults.values()), axis=0)
            labels, densities = np.full(n, -1), np.full(n, np.nan)
            probabilities = np.full((n, self.k), np.nan)
            if usable.any():
                rows = self._as_fitted(values[usable])
                labels[usable], probabilities[usable] = self._sorted(rows)
                densities[usable] = self._mixture.score_samples(rows)
            if self._reduction is None:
                densities += sum(column.log_jacobian for column in cells)
        lost = usable & ~np.isfinite(densities)
        labels[lost], probabilities[lost], densities[lost] = -1, np.nan, np.nan
        faults[too_far] |= lost
        faults[STRAY] = np.isnan(probabilities[:, 0])

        left_out = _first_reasons(faults, n)
        notes = doubts + (new.notes() if new else [])
        notes += [note for column in cells for note in column.notes]
        notes += [
            f"Not scored, {reason}: {len(positions):,} of {counted(n, 'row')}."
            for reason, positions in left_out.items()
        ]
        noun = "group" if self._groups else "cluster"
        memberships = Memberships(labels, probabilities, left_out, noun, self._sorts_out_noise)
        return Predictions(
            memberships, densities, merged(notes), merged(doubts), new.table if new else None
        )

    def _as_fitted(self, values: Array) -> Array:
        if self._reduction is None:
            return values
        d = self._reduction.axes.shape[1]
        return np.hstack([self._reduction.scores(values[:, :d]), values[:, d:]])

    def _sorted(self, rows: Array) -> tuple[Array, Array]:
        probabilities = self._mixture.predict_proba(rows)
        if self._groups:
            return grouped(probabilities, self._groups)
        labels = self._mixture.predict(rows) if self._sorts_out_noise else probabilities.argmax(1)
        return labels, probabilities

    def _named(self, values: Array) -> pd.DataFrame:
        """An array has the columns of the one that was fitted, or else the model's in order."""
        frame = frame_from_array(values)
        if set(self.columns) <= set(frame.columns) or frame.shape[1] != len(self.columns):
            return frame
        return frame.set_axis(self.columns, axis=1)

    def _cells(self, data: NewRows) -> tuple[list[Cells], list[str], NewCells | None]:
        if isinstance(data, np.ndarray):
            data = self._named(data)
        if self._reshapes:
            data = reshaped_as_fitted(_as_table(data), self._reshapes, self.columns)
        if isinstance(data, pd.DataFrame):
            new, decimal = None, "."
            frame = data.set_axis(unique_names([str(name) for name in data.columns])[0], axis=1)
        else:
            new = NewCells(_as_table(data))
            frame, decimal = new.table.frame, new.decimal
        # The reader never saw the columns of options as such, so they need no second look.
        read = {c.name for c in new.table.columns if not c.option_of} if new else set()
        frame = with_options(frame, self.columns)
        if absent := [name for name in self.columns if name not in frame.columns]:
            raise InputError(
                f"The model needs {listed(absent)}, which the data lacks. "
                f"It has {listed(list(frame.columns), most=8) or 'no columns'}. "
                "Add or rename columns, or read the file another way."
            )
        most_count, cells, doubts = self._mixture.model.support.most_count, [], []
        for column in self._columns:
            markers, fitted = (*self._markers, *column.markers), self._ranges.get(column.name)
            if column.levels:
                values = new.levels(column) if new and column.name in read else frame[column.name]
                cells.append(as_levels(column, values, markers, decimal))
                continue
            values = (
                new.numbers(column, fitted) if new and column.name in read else frame[column.name]
            )
            takes_yes = fitted is not None and fitted.takes_yes
            taken = as_numbers(column, values, markers, decimal, most_count, takes_yes)
            if fitted and taken.numbers is not None and not most_count:
                doubts += fitted.warning(taken.numbers)
            cells.append(taken)
        return cells, doubts, new


def _as_table(data: Source | Table | pd.DataFrame) -> Table:
    if isinstance(data, pd.DataFrame):
        return table_from_frame(data, "data")
    return data if isinstance(data, Table) else read_table(data)


def _first_reasons(faults: dict[str, Array], n: int) -> dict[str, Array]:
    left_out, taken = {}, np.zeros(n, bool)
    for reason, rows in faults.items():
        if (rows & ~taken).any():
            left_out[reason] = np.flatnonzero(rows & ~taken)
            taken |= rows
    return left_out
