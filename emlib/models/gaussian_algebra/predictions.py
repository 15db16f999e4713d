"""What fitted Gaussians predict: new rows, and the missing cells of given ones.

`spread` is the (k, d, d) covariances, or the (k, d) variances if they are diagonal.
"""

import numpy as np

from emlib.models.gaussian_algebra.densities import Centered
from emlib.models.gaussian_algebra.params import GaussianParams, NoisyParams
from emlib.models.rows import Array, Rows


def draw(
    params: GaussianParams, spread: Array, components: Array, rng: np.random.Generator
) -> Array:
    """A row μₖ + Lₖ z from each of the given components, where −1 is the noise."""
    offsets = rng.standard_normal((len(components), params.means.shape[1]))
    if spread.ndim == 2:
        offsets *= np.sqrt(spread)[components]
    else:
        for index, factor in enumerate(np.linalg.cholesky(spread)):
            offsets[components == index] @= factor.T
    rows = params.means[components] + offsets
    if isinstance(params, NoisyParams):
        (low, high), strays = params.box[0], components < 0
        rows[strays] = rng.uniform(low, high, rows[strays].shape)
    return np.asarray(rows)


def expected_cells(
    params: GaussianParams, spread: Array, block: Rows, responsibilities: Array
) -> Array:
    """Σₖ rₖ (μₖₘ + Σₖₘₒ Σₖₒₒ⁻¹ (xₒ − μₖₒ)), for the missing part m and the observed part o."""
    k = len(params.weights)
    offsets, _ = Centered(np.zeros(k), params.means, spread).offsets(block)
    expected = np.einsum("kdb,kb->db", offsets + params.means[:, :, None], responsibilities[:k])
    if isinstance(params, NoisyParams):  # the noise expects the middle of its box
        expected += np.outer(params.box[0].mean(axis=0), responsibilities[k])
    return np.asarray(expected)
