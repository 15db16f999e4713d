"""Two bells on a few points, then more and more bells on the galaxies."""

import numpy as np

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, Settings
from emlib.lessons.common.fitted import fitted

SEVEN_POINTS = (1.0, 2.0, 2.5, 3.0, 6.0, 7.0, 8.5)
EIGHTH_POINTS = (3.5, 4.0, 4.5, 5.0, 5.5)
OPENING_MEANS = (3.0, 5.0)
FIRST_POINT = 3.0
SECOND_POINTS = (3.25, 3.5, 3.75, 4.0, 4.25, 4.5, 4.75, 5.0)
MEANS = (2.0, 5.0)
MOST_BELLS = 4  # the lesson also fits one more, and above 5 an even start degenerates
_GALAXY_SPEEDS = (9_000, 35_000)  # km/s
_TWO_BELLS = DEFAULTS.but(data="drawn", drawn_dim=1, k=2, start_variance=1.0)


def eight_points_settings(eighth: float) -> Settings:
    return _TWO_BELLS.but(points=(*SEVEN_POINTS, eighth), centers=OPENING_MEANS)


def two_points_settings(second: float) -> Settings:
    """Only one iteration, since with more each bell would collapse onto its point."""
    return _TWO_BELLS.but(points=(FIRST_POINT, second), centers=MEANS, max_iter=1)


def galaxies_settings(k: int) -> Settings:
    """The bells start evenly spaced, so that there is something to watch."""
    centers = np.linspace(*_GALAXY_SPEEDS, 2 * k + 1)[1::2].round()
    return DEFAULTS.but(data="galaxies", k=k, centers=tuple(centers.tolist()))


def galaxies_by_k() -> dict[int, Analysis]:
    """One more than the control offers, so that each has a next."""
    return {k: fitted(galaxies_settings(k)) for k in range(1, MOST_BELLS + 2)}
