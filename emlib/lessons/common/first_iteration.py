"""A small run's first E step and M step, for every row and cluster at once."""

from dataclasses import dataclass

import numpy as np

from emlib.analysis import arithmetic
from emlib.analysis.arithmetic import ClusterStep, RowStep
from emlib.analysis.run import Analysis
from emlib.models.rows import Array
from emlib.ui.session import memory


@dataclass(frozen=True, eq=False)
class FirstIteration:
    points: Array  # (n, d)
    start: Array  # (k, d)
    rows: list[RowStep]
    clusters: list[ClusterStep]
    before: float  # the objective
    after: float  # the same with the first E step's groups, for k-means

    @property
    def distances(self) -> Array:
        """(n, k) from each point to each starting center."""
        return np.asarray(np.linalg.norm(self.points[:, None] - self.start, axis=2))

    @property
    def responsibilities(self) -> Array:
        """(n, k); 0 or 1 for k-means."""
        return np.array([row.assigned for row in self.rows])

    def outer_products(self, cluster: int) -> Array:
        """(n, d, d) each point's term r (x − μ)(x − μ)ᵀ, about the cluster's new mean."""
        offsets = self.points - np.asarray(self.clusters[cluster].mean)
        responsibilities = self.responsibilities[:, cluster]
        return np.asarray(np.einsum("n,ni,nj->nij", responsibilities, offsets, offsets))


def first_iteration(analysis: Analysis) -> FirstIteration:
    """For a run on unstandardized columns."""
    return memory.attached(analysis.fit, "first iteration", lambda: _worked_out(analysis))


def _worked_out(analysis: Analysis) -> FirstIteration:
    fit, points = analysis.fit, analysis.prepared.frame.to_numpy(float)
    start, moved = fit.steps[0], fit.steps[2]
    return FirstIteration(
        points=points,
        start=start.params.means,
        rows=[arithmetic.e_step(analysis, 1, row) for row in range(len(points))],
        clusters=[arithmetic.m_step(analysis, 1, cluster) for cluster in range(fit.k)],
        before=start.objective,
        after=moved.bound if fit.model.by_distance else moved.objective,
    )
