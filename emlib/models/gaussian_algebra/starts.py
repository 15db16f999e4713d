"""Making a start fit the Gaussian model that is to run from it."""

import numpy as np

from emlib.models import noise
from emlib.models.contract import EMPTY
from emlib.models.errors import InputError
from emlib.models.gaussian_algebra.matrices import outer, packed, positive_definite
from emlib.models.gaussian_algebra.params import GaussianParams, NoisyParams
from emlib.models.gaussian_algebra.structures import Scatter, Structure
from emlib.models.params import Diagonal, require_shape
from emlib.models.run_offsets import one_run
from emlib.models.scale import Scale


def allowed_start(
    params: GaussianParams,
    name: str,
    structure: Structure | None,
    variance: float | None,
    scale: Scale,
) -> tuple[GaussianParams, list[str]]:
    """The nearest start with the structure that the user calls `name`, and a note if it differs.

    `structure` is None where the covariances are fixed, at `variance` × I if that is given.
    """
    k, covariances = len(params.weights), params.covariances
    require_shape(params.means, (k, scale.d), "means")
    require_shape(covariances, (k, scale.d, scale.d), "covariances")
    if not positive_definite(covariances):
        raise InputError(
            "The start's covariances must be symmetric and positive definite. "
            "Give each a positive diagonal and correlations between −1 and 1."
        )
    if structure is None:
        if variance and not np.allclose(covariances / variance, np.eye(scale.d)):
            raise InputError(
                f"The start's covariances differ from the {variance:g} × I that the "
                "model fixes. Give one or the other."
            )
    else:
        counts = np.maximum(params.weights, EMPTY)
        spread = params.variances if structure.diagonal else covariances
        scatter = (spread.T * counts).T
        nearest, _ = structure.estimate(Scatter(scatter, counts, one_run(k)), spread, scale.grain)
        allowed = GaussianParams(params.weights, params.means, packed(nearest))
        deviations = np.sqrt(params.variances)
        slack = 1e-6 * outer(deviations, deviations, False)
        if (abs(allowed.covariances - covariances) > slack).any():
            return allowed, [
                f"The start's covariances were not {name}, or lay below the "
                "variance floor, so the run starts from the nearest that are allowed."
            ]
    diagonal = np.count_nonzero(covariances) == params.means.size
    kept = Diagonal(params.variances) if diagonal else covariances
    return GaussianParams(params.weights, params.means, kept), []


def with_noise(start: GaussianParams, scale: Scale, make_room: bool) -> NoisyParams:
    """`make_room` takes some weight from the clusters, since a weight of 0 could never grow."""
    weights = start.weights * (1 - noise.START_WEIGHT) if make_room else start.weights
    box = noise.box_of(scale, len(weights))
    return NoisyParams(weights, start.means, start.stored_covariances, box)
