"""Two algorithms on two known groups that are long, curved or beset by outliers."""

import numpy as np

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, Settings
from emlib.data.generators import LABEL

STRETCHED_GAPS = (4.0, 5.0, 6.0, 8.0, 10.0)
OUTLIER_GAPS = (4.0, 5.0, 6.0, 8.0)
CURVES = ("moons", "rings")
FOUND = 0.95  # the share of rows that must be right for the groups to count as found


def pair_settings(data: str, separation: float = 5.0) -> list[Settings]:
    """The simpler algorithm first. Both start from the same two rows."""
    both = DEFAULTS.but(data=data, n=300, groups=2, separation=separation, init="random-rows")
    models = ("gaussian", "student-t") if data == "outliers" else ("kmeans", "gaussian")
    return [both.but(model=model) for model in models]


def share_right(analysis: Analysis) -> float:
    """Of the rows that have a group, under the better naming of the two clusters."""
    groups = analysis.prepared.original(LABEL).to_numpy()
    grouped = groups != "outlier"
    agree = float(np.mean((groups == "A")[grouped] == analysis.fit.labels[grouped]))
    return max(agree, 1 - agree)
