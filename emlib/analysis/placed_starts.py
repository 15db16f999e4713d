"""Starts that were placed or dragged on the plot, turned into parameters."""

from dataclasses import replace
from typing import Any

import numpy as np

from emlib.analysis.prepare import Prepared
from emlib.analysis.settings.chosen import Method
from emlib.analysis.settings.resolved import ResolvedMethod
from emlib.fitting.fit import Init
from emlib.fitting.result import Fit
from emlib.fitting.starts.given import Centers
from emlib.models.contract import Model
from emlib.models.discrete.negative_binomial import NegativeBinomial
from emlib.models.errors import InputError
from emlib.models.gaussian import GaussianParams
from emlib.models.gaussian_variants.fixed_centers import FixedCenters
from emlib.models.params import diagonal_matrices, equal_weights
from emlib.models.rows import Array


def can_drag(prepared: Prepared, model: Model[Any]) -> bool:
    """A center can be dragged only where the plot shows all of its coordinates."""
    has_centers = model.support.only_continuous and model.support.response is None
    return has_centers and len(prepared.transforms) == len(prepared.roles) <= 2


def given_start(method: ResolvedMethod, prepared: Prepared, model: Model[Any]) -> Init:
    k, d = method.k, len(prepared.roles)
    if len(method.centers) != k * d:
        raise InputError(
            f"The placed start has {len(method.centers)} numbers, but {k} clusters in {d} "
            f"dimensions need {k * d}. Reset the start."
        )
    centers = np.reshape(method.centers, (k, d))
    weights = np.array(method.start_weights) if method.start_weights else equal_weights(k)
    if isinstance(model, NegativeBinomial):  # its centers are its means, and the sizes follow
        return Centers(centers)
    if model.support.most_count:  # a family of counts is placed by its own parameters
        fields: list[Any] = [weights, centers]
        return model.params_type(*fields)
    _require_draggable(prepared, model)
    centers = (centers - prepared.shift) / prepared.scale
    if method.start_variance is None and not method.start_weights:
        return Centers(centers)
    if method.start_variance is None or not model.honors("covariance"):
        raise InputError(
            "Starting weights and a starting variance go together, and need a Gaussian or "
            "Student-t mixture. Reset the start."
        )
    variances = np.tile(method.start_variance / prepared.scale**2, (k, 1))
    return GaussianParams(weights, centers, diagonal_matrices(variances))


def with_fixed_centers(method: Method) -> FixedCenters:
    if (method.model, method.covariance) != (
        FixedCenters.name,
        FixedCenters.covariance,
    ) or not method.centers:
        raise InputError(
            "Centers can be held only in a Gaussian mixture with a fixed covariance and a placed "
            "start. Reset the start."
        )
    return FixedCenters(
        held=method.held, fixed_weights=method.fixed_weights, prior=method.prior, noise=method.noise
    )


def moved(fit: Fit, move: Array, prepared: Prepared) -> Init:
    """The parameters of one half step, with one center somewhere else."""
    _require_draggable(prepared, fit.model)
    step, cluster = int(move[0]), int(move[1])
    if not (0 <= step < len(fit.steps) and 0 <= cluster < fit.k):
        raise InputError("A dragged center does not belong to this run. Reset the start.")
    params = fit.steps[step].params
    means = np.array(params.means)
    means[cluster] = (move[2 : 2 + means.shape[1]] - prepared.shift) / prepared.scale
    return Centers(means) if fit.model.starts_from_centers else replace(params, means=means)


def with_move(moves: tuple[float, ...], move: tuple[float, ...]) -> tuple[float, ...]:
    """`moves` and one more. Dragging a starting center again replaces its last drag."""
    if move[0] == 0:
        for at in range(len(moves) - 4, -1, -4):
            if moves[at + 1] == move[1]:
                return (*moves[: at + 2], *move[2:], *moves[at + 4 :])
            if moves[at] != 0:
                break
    return (*moves, *move)


def _require_draggable(prepared: Prepared, model: Model[Any]) -> None:
    if model.support.response is not None:
        raise InputError("A line has no center to place by hand. Reset the start.")
    if not can_drag(prepared, model):
        raise InputError(
            "Centers can be placed by hand only on one or two numeric columns. Reset the start."
        )
