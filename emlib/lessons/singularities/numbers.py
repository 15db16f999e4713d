"""Ten points and a loner, which can capture a whole component."""

from dataclasses import dataclass

import numpy as np

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, Settings

CROWD = (1.0, 1.6, 2.1, 2.4, 2.8, 3.1, 3.5, 3.9, 4.4, 5.0)
LONERS = (5.5, 6.0, 7.0, 8.0, 9.0)
PRIORS = (0.1, 0.3, 1.0, 3.0, 10.0)


@dataclass(frozen=True)
class Bell:
    """The second component after one iteration."""

    iteration: int
    count: float
    mean: float
    deviation: float
    objective: float


def settings(loner: float = LONERS[-1], prior: float = 0.0) -> Settings:
    return DEFAULTS.but(
        data="drawn",
        drawn_dim=1,
        points=(*CROWD, loner),
        k=2,
        centers=(2.5, 5.0),
        start_variance=1.0,
        prior=prior,
    )


def second_bell(analysis: Analysis) -> list[Bell]:
    """From the start to the end."""
    return [
        Bell(
            iteration=step.iteration,
            count=float(step.assigned.counts[1]),
            mean=float(step.params.means[1, 0]),
            deviation=float(np.sqrt(step.params.covariances[1, 0, 0])),
            objective=step.objective,
        )
        for step in analysis.fit.steps[::2]
    ]


def collapsed(analysis: Analysis) -> bool:
    return any(flaw.kind == "collapsed" for flaw in analysis.fit.flaws)
