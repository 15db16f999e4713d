"""The conjugate prior of MAP fits: a normal-inverse-Wishart, worth `strength` rows a component.

It follows the regularization of Fraley and Raftery (2007).
"""

import numpy as np

from emlib.models.gaussian_algebra.matrices import outer, variances_of
from emlib.models.gaussian_algebra.structures import log_determinants
from emlib.models.params import diagonal_matrices
from emlib.models.rows import Array
from emlib.models.run_offsets import RunOffsets
from emlib.models.scale import Scale

_MEAN_PRIOR = 0.01  # the prior pulls on a mean this much less than on a covariance


def with_prior(
    means: Array, scatter: Array, mass: Array, strength: float, scale: Scale, runs: RunOffsets
) -> tuple[Array, Array]:
    """The means and scatter matrices once the prior's rows have joined the data's."""
    diagonal, pull = scatter.ndim == 2, _MEAN_PRIOR * strength
    offset = means - scale.center
    shrunk = offset * (mass / (mass + pull))[:, None]
    expected = strength * scale.cluster_variances(runs.k)
    scatter = scatter + outer(pull * offset, shrunk, diagonal)
    scatter += expected if diagonal else diagonal_matrices(expected)
    return scale.center + shrunk, scatter


def penalty(means: Array, spread: Array, estimated: bool, scale: Scale, runs: RunOffsets) -> Array:
    """(k,) −2 log prior for each row of strength. A covariance counts only if it is `estimated`."""
    diagonal, offsets = spread.ndim == 2, means - scale.center
    precisions = 1 / spread if diagonal else np.linalg.inv(spread)
    distances = precisions * outer(offsets, offsets, diagonal)
    total: Array = _MEAN_PRIOR * distances.reshape(len(offsets), -1).sum(axis=1)
    if estimated:
        expected = scale.cluster_variances(runs.k)
        traces = (variances_of(precisions) * expected).sum(axis=1)
        log_dets = log_determinants(spread) - np.log(expected).sum(axis=1)
        total += traces + log_dets - scale.d
    return total
