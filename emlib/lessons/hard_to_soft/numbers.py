"""Soft k-means and hard EM, each held against k-means from the same start."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.spatial.distance import pdist

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, Settings
from emlib.lessons.common.fitted import fitted

BETAS = (0.05, 0.1, 0.15, 0.2, 0.5, 1.0, 5.0, 20.0, 100.0)
VARIANCES = (0.1, 0.3, 1.0, 3.0)
NEAR = 0.1  # a tenth of a group's standard deviation: the eye sees one center
_START = DEFAULTS.but(
    data="blobs", n=150, separation=4.0, k=3, centers=(-1.0, -2.0, 0.0, 1.0, 2.0, -1.0)
)
KMEANS = _START.but(model="kmeans")


@dataclass(frozen=True)
class Softness:
    largest_share: float  # averaged over the rows
    from_kmeans: float  # the farthest that a center ends from its k-means twin
    width: float  # between the two centers farthest apart

    @property
    def merged(self) -> bool:
        return self.width < NEAR


def soft_settings(beta: float) -> Settings:
    return _START.but(model="soft-kmeans", beta=beta)


def hard_em_settings(variance: float, equal_weights: bool) -> Settings:
    """Hard EM with fixed weights, so that unequal weights are its only difference from k-means."""
    return _START.but(
        model="gaussian",
        covariance="fixed",
        assignment="hard",
        fixed_weights=True,
        start_variance=variance,
        start_weights=() if equal_weights else (0.8, 0.1, 0.1),
    )


def softness(soft: Analysis) -> Softness:
    return Softness(
        largest_share=float(soft.fit.responsibilities.max(axis=1).mean()),
        from_kmeans=float(np.linalg.norm(soft.means - fitted(KMEANS).means, axis=1).max()),
        width=float(pdist(soft.means).max()),
    )


@cache
def softness_by_beta() -> dict[float, Softness]:
    return {beta: softness(fitted(soft_settings(beta))) for beta in BETAS}


def center_gaps(first: Analysis, second: Analysis) -> list[float]:
    """After each iteration, the largest distance between twin centers. An ended run stands."""

    def centers(analysis: Analysis, iteration: int) -> np.ndarray:
        return np.asarray(analysis.fit.steps[2 * min(iteration, analysis.fit.n_iter)].params.means)

    return [
        float(np.linalg.norm(centers(first, i) - centers(second, i), axis=1).max())
        for i in range(1, max(first.fit.n_iter, second.fit.n_iter) + 1)
    ]
