"""K-means on four plain groups, from good, unlucky and hopeless starts."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from emlib.analysis.comparing import many_starts
from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, Settings
from emlib.analysis.sources import source_table

INITS = ("random-rows", "k-means++")
UNLUCKY_SEED = 1
FAR_XS = (6.0, 8.0, 10.0, 12.0, 14.0, 16.0)
_NEAR_CENTERS = (-3.0, 0.0, 0.0, -4.0, 1.0, 3.0)
_SAME = 1.001  # sums of squares within this ratio are one optimum
_BLOBS = DEFAULTS.but(data="blobs", n=200, groups=4, separation=6.0, k=4, model="kmeans")


@dataclass(frozen=True)
class Tally:
    """Where many starts of one kind end."""

    lucky: tuple[int, ...]  # the seeds that reach the best
    unlucky: tuple[int, ...]
    worst: float


def start_settings(init: str, seed: int) -> Settings:
    return _BLOBS.but(init=init, seed=seed)


def far_center_settings(x: float) -> Settings:
    return _BLOBS.but(centers=(*_NEAR_CENTERS, x, 2.0))


def sum_of_squares(analysis: Analysis) -> float:
    return analysis.fit.steps[-1].objective


def sizes(analysis: Analysis) -> list[int]:
    return np.bincount(analysis.fit.labels, minlength=analysis.fit.k).tolist()


def lowest() -> float:
    """The best sum of squares that any start reaches."""
    return min(min(_ends(init).values()) for init in INITS)


def is_best(value: float) -> bool:
    return value <= _SAME * lowest()


def tally(init: str) -> Tally:
    ends = _ends(init)
    return Tally(
        lucky=tuple(seed for seed in sorted(ends) if is_best(ends[seed])),
        unlucky=tuple(seed for seed in sorted(ends) if not is_best(ends[seed])),
        worst=max(ends.values()),
    )


@cache
def _ends(init: str) -> dict[int, float]:
    optima = many_starts(source_table(_BLOBS.source), start_settings(init, 0))
    starts = (start for optimum in optima for start in optimum.starts)
    return {start.settings.method.seed: float(start.objectives[-1]) for start in starts}
