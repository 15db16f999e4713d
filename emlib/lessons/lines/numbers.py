"""Two lines that cross, fitted as lines and as lumps."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, Settings
from emlib.models.rows import Array

SEPARATIONS = (1.0, 2.0, 3.0, 5.0, 8.0)
LUMPS = {"K-means": "kmeans", "Gaussian mixture": "gaussian"}


@dataclass(frozen=True)
class WeightedLine:
    """Least squares of y on x, with each row counted by its responsibility."""

    count: float
    mean_x: float
    mean_y: float
    xy: float  # Σ r (x − mean_x)(y − mean_y)
    xx: float  # Σ r (x − mean_x)²

    @property
    def slope(self) -> float:
        return self.xy / self.xx

    @property
    def intercept(self) -> float:
        return self.mean_y - self.slope * self.mean_x


def settings(separation: float = 5.0, model: str = "regression") -> Settings:
    return DEFAULTS.but(data="lines", n=200, separation=separation, model=model, k=2)


def first_lines(run: Analysis) -> list[WeightedLine]:
    """The sums of the first M step."""
    rows, lines = run.fit.problem.rows, []
    for resp in run.fit.steps[1].responsibilities(rows):
        means = rows.values @ resp / resp.sum()
        x, y = rows.values - means[:, None]
        lines.append(WeightedLine(resp.sum(), means[0], means[1], resp @ (x * y), resp @ x**2))
    return lines


def row_at_the_crossing(run: Analysis) -> int:
    """The row nearest to where the two lines end up crossing."""
    first, second = run.fit.params.coefficients
    x = (second[0] - first[0]) / (first[1] - second[1])
    crossing = np.array([[x], [first[0] + first[1] * x]])
    return int(((run.fit.problem.rows.values - crossing) ** 2).sum(axis=0).argmin())


def confusion(run: Analysis) -> Array:
    """(2, 2) the rows that each line made, by cluster, with the clusters in the better order."""
    made_by = pd.factorize(run.prepared.original("group"), sort=True)[0]
    counts = np.bincount(2 * made_by + run.fit.labels, minlength=4).reshape(2, 2)
    return max(counts, counts[:, ::-1], key=np.trace)


def share_right(run: Analysis) -> float:
    return float(np.trace(confusion(run)) / len(run.fit.labels))
