"""Fit a table as the settings say. The pages and the command line both come through here."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from emlib.analysis.placed_starts import given_start, moved, with_held_centers
from emlib.analysis.prepare import Prepared, chosen_roles, prepare
from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import ALLOWED, Method, Settings
from emlib.analysis.sources import default_k, has_one_unit
from emlib.data.generators import COIN_TOSSES
from emlib.data.table import Table
from emlib.fitting.fit import MAX_ITER, STOCHASTIC_ITER, fit
from emlib.fitting.loop import Stop
from emlib.fitting.result import Fit
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.models.rows import Array

MAX_CONTINUOUS_COLUMNS = 300  # every step of a run keeps k × d × d covariances
_WATCHED_WORK = 6e8  # rows × features × iterations: a second or two
_LIMITS = (50, 100, 200, 500)
_OPENING_START = ("random-centers", 6)  # both begin mid-plot, so there is something to watch


@dataclass(frozen=True, eq=False)
class Analysis:
    """A fit, with what is needed to speak of it in the file's own rows and units."""

    settings: Settings  # settled
    prepared: Prepared
    fit: Fit

    @property
    def log_likelihood(self) -> float:
        return self.fit.log_likelihood + self.prepared.log_jacobian

    @property
    def cut_short(self) -> bool:
        """Whether more iterations would let it converge."""
        return self.fit._stop is Stop.MAX_ITER and self.settings["assignment"] != "stochastic"

    @property
    def objective_offset(self) -> float:
        """Added to a step's objective, it gives a log-likelihood in the file's units."""
        return 0.0 if self.fit.model._minimizes else self.prepared.log_jacobian

    def criterion(self, name: str) -> float:
        """bic, icl or aic."""
        return float(getattr(self.fit, name)) - 2 * self.prepared.log_jacobian

    @property
    def means(self) -> Array:
        """(k, ·) in the file's units; a geometric mean where the logarithm was fitted."""
        means = np.array(self.fit.params.means)
        if self.fit.model._takes != "categories":
            for index, transform in enumerate(self.prepared.transforms.values()):
                means[:, index] = transform.in_file_units(means[:, index])
        return means

    @property
    def title(self) -> str:
        return catalog.describe(self.settings.method, len(self.prepared.transforms))

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.prepared.notes, *scaling_notes(self), *self.fit.notes)


def decided(settings: Settings, suitable: list[str]) -> Settings:
    """The settings with an algorithm, a K, a start and a seed."""
    source, method = settings.source, settings.method
    coins = source.data == "coins" and "binomial" in suitable
    name = method.model or ("binomial" if coins else suitable[0])
    init, seed = "random-centers" if name == "bernoulli" else "k-means++", 0  # pixels from noise
    if source.data == "faithful":
        init, seed = _OPENING_START
    return settings.but(
        model=name,
        k=method.k or default_k(source),
        init=method.init or init,
        seed=seed if method.seed is None else method.seed,
    )


def settle(table: Table, settings: Settings) -> Settings:
    """The settings with each "what suits the data" decided."""
    source, roles = settings.source, chosen_roles(table, settings.preparation)
    suitable = catalog.suitable(table, roles)
    settled = decided(settings, suitable)
    name = settled["model"]
    if name not in suitable:
        raise InputError(
            f"{catalog.ALGORITHMS[name].title} does not suit these columns. Choose "
            f"{' or '.join(catalog.ALGORITHMS[other].title for other in suitable)}."
        )
    if name == "binomial" and settled["trials"] is None:
        largest = max(int(table.frame[list(roles)].max().max()), 1)
        settled = settled.but(trials=COIN_TOSSES if source.data == "coins" else largest)
    model = catalog.build_model(settled.method)
    standardize = settings.preparation.standardize
    if model._takes in ("counts", "categories"):
        if "numeric" in roles.values() and (standardize or set(settled["log"]) & set(roles)):
            raise InputError(
                f"{catalog.ALGORITHMS[name].title} does not support standardizing or a log "
                "transform, since it needs the values as they are. Turn them off."
            )
        standardize = False
    elif standardize is None:
        standardize = model._depends_on_scale and len(roles) > 1 and not has_one_unit(source)
    limit = settled["max_iter"] or _iteration_limit(len(table.frame), len(roles), settled.method)
    return settled.but(standardize=standardize, max_iter=limit)


def _iteration_limit(n: int, d: int, method: Method) -> int | None:
    """One start is for watching, so on a large table it stops before its user has to wait.

    It goes by the work and not by the clock, so that a link gives the same run everywhere.
    """
    has_products = "covariance" in catalog.ALGORITHMS[str(method.model)].options
    features = (d + 1) * (d + 2) // 2 if has_products else 2 * d
    affordable = _WATCHED_WORK / (n * (2.5 * (method.k or 1) + features))
    usual = STOCHASTIC_ITER if method.assignment == "stochastic" else MAX_ITER
    if method.init == "auto" or affordable >= usual:
        return None
    return max((limit for limit in _LIMITS if limit <= affordable), default=_LIMITS[0])


def analyze(table: Table, settings: Settings) -> Analysis:
    settings = settle(table, settings)
    prepared, method = prepare(table, settings.preparation), settings.method
    model = catalog.build_model(method)
    data, arguments = model_input(prepared, model), fit_arguments(prepared, method)
    if method.centers:
        arguments |= {"init": given_start(method, prepared, model), "restarts": None}
    if method.held:
        arguments["model"] = with_held_centers(method)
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


def fit_arguments(prepared: Prepared, method: Method) -> dict[str, Any]:
    """What `emlib.fit` gets for a settled method, a start set by hand aside."""
    model = catalog.build_model(method)
    return {
        "k": method.k,
        "model": model,
        "init": method.init,
        "restarts": method.restarts,
        "assignment": None if model._minimizes else method.assignment,
        "weights": prepared.weights,
        "labels": known_labels(prepared, method.known),
        "seed": method.seed,
        "max_iter": method.max_iter,
    }


def model_input(prepared: Prepared, model: Model[Any]) -> pd.DataFrame:
    """The prepared rows. A model of numbers sees a yes-or-no column as 0 and 1."""
    frame = prepared.frame
    continuous = frame.shape[1] if model._takes == "numbers" else len(prepared.transforms)
    if model._takes in ("numbers", "mixed") and continuous > MAX_CONTINUOUS_COLUMNS:
        raise InputError(
            f"{continuous:,} columns are chosen, and this algorithm takes at most "
            f"{MAX_CONTINUOUS_COLUMNS}. Choose fewer."
        )
    if model._takes != "numbers":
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
    if not analysis.fit.model._depends_on_scale or len(prepared.transforms) < 2:
        return []
    if prepared.standardized:
        return ["This model depends on the columns' scales, so they were standardized."]
    if has_one_unit(analysis.settings.source):
        return []
    return ["This model depends on the columns' scales, and they are not standardized."]
