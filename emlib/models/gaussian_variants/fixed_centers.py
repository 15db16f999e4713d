"""Gaussians of fixed covariance, some of whose centers are known and stay where they start."""

from dataclasses import dataclass, replace

import numpy as np

from emlib.models.contract import Statistics
from emlib.models.gaussian import Gaussian, GaussianParams
from emlib.models.rows import Array
from emlib.models.run_offsets import RunOffsets
from emlib.models.scale import Scale


@dataclass(frozen=True, repr=False)
class FixedCenters(Gaussian):
    """Gaussians of fixed covariance, of which the first `held` centers are not estimated.

    Parameters
    ----------
    held : int
        How many centers, from the first, stay where `init` puts them.
    variance, fixed_weights, prior, noise
        As for `Gaussian`.

    Examples
    --------
    >>> model, start = emlib.FixedCenters(variance=1), emlib.Centers([[0], [9]])
    >>> fit = emlib.fit([0, 1, 2, 3, 10, 11, 12, 13], 2, model=model, init=start)
    >>> fit.params.means.round(1).tolist()
    [[0.0], [11.5]]
    """

    covariance: str = "fixed"
    held: int = 1

    def m_step(
        self,
        statistics: Statistics,
        weights: Array,
        old: GaussianParams,
        scale: Scale,
        runs: RunOffsets,
    ) -> tuple[GaussianParams, Array]:
        """With fixed covariances Q has a term for each center, so the rest keep their optimum."""
        params, floored = super().m_step(statistics, weights, old, scale, runs)
        means = np.where((runs.place < self.held)[:, None], old.means, params.means)
        return replace(params, means=means), floored

    def n_component_parameters(self, k: int, scale: Scale) -> int:
        return super().n_component_parameters(max(k - self.held, 0), scale)

    def remarks(self, params: GaussianParams) -> list[str]:
        which = "cluster 1" if self.held == 1 else f"each of the first {self.held} clusters"
        return [f"The center of {which} is held where it starts.", *super().remarks(params)]

    @property
    def m_step_summary(self) -> str:
        return "each free center moves to the weighted mean of the rows"
