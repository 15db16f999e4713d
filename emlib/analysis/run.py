"""Fit a table as the settings say. The pages and the command line both come through here."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from emlib.analysis.placed_starts import given_start, moved, with_fixed_centers
from emlib.analysis.prepare import Prepared, prepare, reduced
from emlib.analysis.prepared_table import PreparedTable
from emlib.analysis.reduction import MAX_CONTINUOUS_COLUMNS, usual_reduction
from emlib.analysis.settings.catalog import covariance_name
from emlib.analysis.settings.chosen import ALLOWED, Settings
from emlib.analysis.settings.resolved import (
    ResolvedMethod,
    ResolvedSettings,
    resolve,
)
from emlib.data.table import Table
from emlib.fitting.fit import fit
from emlib.fitting.result import Fit
from emlib.fitting.runs.stopping import Stop
from emlib.models.contract import Model
from emlib.models.declarations import Support
from emlib.models.errors import InputError
from emlib.models.rows import Array
from emlib.wording import counted


@dataclass(frozen=True, eq=False)
class Analysis:
    """A fit, with what is needed to speak of it in the file's own rows and units."""

    settings: Settings  # as they were asked for; `analyze` resolves them
    prepared: Prepared
    fit: Fit

    @property
    def log_likelihood(self) -> float:
        return self.fit.log_likelihood + self.prepared.log_jacobian

    @property
    def seed(self) -> int:
        return self.settings.method.seed or 0

    @property
    def cut_short(self) -> bool:
        """Whether more iterations would let it converge."""
        return self.fit.stop is Stop.MAX_ITER and self.fit.problem.assignment.name != "stochastic"

    @property
    def objective_offset(self) -> float:
        """Added to a step's objective, it gives a log-likelihood in the file's units."""
        return 0.0 if self.fit.model.by_distance else self.prepared.log_jacobian

    def criterion(self, name: str) -> float:
        """bic, icl or aic."""
        return float(getattr(self.fit, name)) - 2 * self.prepared.log_jacobian

    @property
    def means(self) -> Array:
        """(k, ·) in the file's units; a geometric mean where the logarithm was fitted."""
        if self.fit.model.support.response is not None:  # a line has no center but its rows' mean
            rows = self.fit.problem.rows
            resp = rows.weigh(self.fit.responsibilities.T)
            return np.asarray(resp @ rows.zero_filled.T / (resp @ rows.seen.T + 1e-300))
        means = np.array(self.fit.params.means)
        if self.fit.model.support != Support(levels=True):
            for index, transform in enumerate(self.prepared.transforms.values()):
                means[:, index] = transform.in_file_units(means[:, index])
        return means

    @property
    def title(self) -> str:
        """Such as "Gaussian mixture (tied), MAP"."""
        model, assignment = self.fit.model, self.fit.problem.assignment.name
        title = model.title
        if model.honors("covariance"):
            name = covariance_name(vars(model)["covariance"], len(self.prepared.transforms))
            title += f" ({name})"
        if model.has_noise:
            title += " with noise"
        if assignment != "soft" and not model.by_distance:
            title += f", {assignment} EM"
        return f"{title}, MAP" if model.prior else title

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.prepared.notes, *scaling_notes(self), *self.fit.notes)


def prepared_for(table: Table, settings: ResolvedSettings) -> Prepared:
    if isinstance(table, PreparedTable):
        return table.prepared
    prepared = prepare(table, settings.preparation)
    if settings.method.build_model().support == Support(continuous=True, levels=True):
        prepared = _two_valued_as_levels(prepared, settings)
    if not settings.reduce:
        return prepared
    values = prepared.frame[list(prepared.transforms)].to_numpy(float)
    reduction = usual_reduction(values, prepared.weights)
    note = (
        f"{values.shape[1]:,} numeric columns are too many to fit as they are, so they were "
        f"standardized and reduced to {counted(len(reduction.axes), 'principal component')}. "
        "The scores are those of the components."
    )
    return replace(reduced(prepared, reduction), notes=(*prepared.notes, note))


def _two_valued_as_levels(prepared: Prepared, settings: ResolvedSettings) -> Prepared:
    """Two-valued columns as categories, which is how a mixed model takes them."""
    few = [name for name in prepared.transforms if prepared.frame[name].nunique() <= 2]
    if not few:
        return prepared
    prepared = prepare(prepared.table, settings.preparation, categories=few)
    notes = (f"Column {name!r} has only two values, so it is fitted as a category." for name in few)
    return replace(prepared, notes=(*prepared.notes, *notes))


def analyze(table: Table, settings: Settings) -> Analysis:
    settings = resolve(table, settings)
    prepared, method = prepared_for(table, settings), settings.method
    model = method.build_model()
    data, arguments = model_input(prepared, model), fit_arguments(prepared, method)
    if method.centers:
        arguments |= {"init": given_start(method, prepared, model), "restarts": None}
    if method.held:
        arguments["model"] = with_fixed_centers(method)
    if len(method.moves) % 4:
        raise InputError("The dragged centers need four numbers each. Reset the start.")

    result = fit(data, **arguments)
    moves = np.reshape(method.moves, (-1, 4))
    for index, move in enumerate(moves):
        arguments |= {"init": moved(result, move, prepared), "restarts": None}
        arguments["max_iter"] = method.max_iter
        if index + 1 < len(moves):  # a run that a later drag interrupts is needed only that far
            needed = (moves[index + 1, 0] + 1) // 2
            arguments["max_iter"] = int(np.clip(needed, 0, ALLOWED["max_iter"].high))
        result = fit(data, **arguments)
    return Analysis(settings, prepared, result)


def fit_arguments(prepared: Prepared, method: ResolvedMethod) -> dict[str, Any]:
    """What `emlib.fit` gets for a resolved method, a start set by hand aside."""
    model = method.build_model()
    return {
        "k": method.k,
        "model": model,
        "init": method.init,
        "restarts": method.restarts,
        "assignment": None if model.by_distance else method.assignment,
        "weights": prepared.weights,
        "labels": known_labels(prepared, method.known),
        "seed": method.seed,
        "max_iter": method.max_iter,
    }


def model_input(prepared: Prepared, model: Model[Any]) -> pd.DataFrame:
    """The prepared rows. A model of numbers sees a yes-or-no column as 0 and 1."""
    frame = prepared.frame
    continuous = len(prepared.transforms) if model.support.levels else frame.shape[1]
    if model.support.continuous and continuous > MAX_CONTINUOUS_COLUMNS:
        raise InputError(
            f"{continuous:,} columns are chosen, and this algorithm takes at most "
            f"{MAX_CONTINUOUS_COLUMNS}. Choose fewer."
        )
    if not model.support.only_continuous:
        return frame
    coded = frame.copy(deep=False)
    for name in frame.select_dtypes("category"):
        coded[name] = frame[name].cat.codes.where(frame[name].notna()).astype(float)
    return coded


def known_labels(prepared: Prepared, percent: int) -> Array | None:
    """The label column's classes, in sorted order, for a fixed random part of the rows."""
    if not percent:
        return None
    if prepared.label is None:
        raise InputError("Known labels need a label column. Choose one, or set them to 0%.")
    codes = pd.factorize(prepared.original(prepared.label), sort=True)[0]
    rank = np.random.default_rng(0).permutation(len(codes))
    return np.where(rank < np.ceil(len(codes) * percent / 100), codes, -1)


def scaling_notes(analysis: Analysis) -> list[str]:
    prepared = analysis.prepared
    if not analysis.fit.model.depends_on_scale or len(prepared.transforms) < 2:
        return []
    if prepared.reduction:
        return []
    if prepared.standardized:
        return ["This model depends on the columns' scales, so they were standardized."]
    if analysis.settings.source.has_one_unit:
        return []
    return ["This model depends on the columns' scales, and they are not standardized."]
