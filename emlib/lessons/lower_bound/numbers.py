"""A mixture with one free number, μ: its log-likelihood and each E step's bound, as curves."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp, xlogy

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, Settings
from emlib.models.rows import Array

STARTS = tuple(float(start) for start in range(-6, 7) if start)  # at 0 the two bells are one
_GRID = np.linspace(-8, 8, 161)


@dataclass(frozen=True, eq=False)
class Climb:
    """One iteration, from the mean `old` to the mean `new`."""

    old: float
    new: float
    bound: Array  # along the landscape's means
    before: float  # the log-likelihood at `old`, where the bound touches it
    top: float  # the bound at `new`
    after: float  # the log-likelihood at `new`


@dataclass(frozen=True, eq=False)
class Landscape:
    means: Array
    log_likelihood: Array
    climbs: list[Climb]

    @property
    def ends_highest(self) -> bool:
        return bool(self.climbs[-1].after > self.log_likelihood.max() - 0.01)


def settings(start: float) -> Settings:
    """Weights, variances and the first center are held."""
    return DEFAULTS.but(
        data="line",
        n=60,
        separation=4.0,
        k=2,
        covariance="fixed",
        fixed_weights=True,
        held=1,
        centers=(0.0, start),
        start_variance=3.0,
    )


def landscape(analysis: Analysis) -> Landscape:
    fit, rows = analysis.fit, analysis.fit.problem.rows

    def log_joint(mean: float) -> Array:
        params = replace(fit.params, means=np.array([fit.params.means[0], [mean]]))
        return np.asarray(fit.model.log_joint(params, rows)(rows).log_joint)

    joints = np.array([log_joint(mean) for mean in _GRID])
    climbs = []
    for e_step, m_step in zip(fit.steps[1::2], fit.steps[2::2], strict=True):
        resp = e_step.responsibilities()
        climbs.append(
            Climb(
                old=float(e_step.params.means[1, 0]),
                new=float(m_step.params.means[1, 0]),
                bound=np.tensordot(joints, resp) - xlogy(resp, resp).sum(),
                before=e_step.objective,
                top=m_step.bound,
                after=m_step.objective,
            )
        )
    return Landscape(_GRID, logsumexp(joints, axis=1).sum(axis=1), climbs)
