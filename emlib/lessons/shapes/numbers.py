"""Two algorithms on two known groups that are long, curved or beset by outliers."""

from functools import cache

import numpy as np

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, Settings
from emlib.data.generators import LABEL, generate

STRETCHED_GAPS = (4.0, 5.0, 6.0, 8.0, 10.0)
OUTLIER_GAPS = (4.0, 5.0, 6.0, 8.0)
CURVES = ("moons", "rings")
FOUND = 0.95  # the share of rows that must be right for the groups to count as found
_ROWS = 300
_STRAY_REACH = 0.6  # strays are pulled in this far, or the groups would be too small to see


def pair_settings(data: str, separation: float = 5.0) -> list[Settings]:
    """The simpler algorithm first. Both start from the same two rows."""
    if data == "outliers":
        rows, models = _beset(separation), ("gaussian", "student-t")
    else:
        rows = DEFAULTS.but(data=data, n=_ROWS, groups=2, separation=separation)
        models = ("kmeans", "gaussian")
    return [rows.but(model=model, init="random-rows") for model in models]


def share_right(analysis: Analysis) -> float:
    """Of the rows that have a group, under the better naming of the two clusters."""
    groups = analysis.prepared.original(LABEL).to_numpy()
    grouped = np.isin(groups, ("A", "B"))
    agree = float(np.mean((groups == "A")[grouped] == analysis.fit.labels[grouped]))
    return max(agree, 1 - agree)


@cache
def _beset(separation: float) -> Settings:
    """Settings for two round groups, with strays as a third class."""
    made = generate("outliers", _ROWS, 2, separation=separation, dim=2, seed=0)
    groups = np.select([made[LABEL] == "A", made[LABEL] == "B"], [0, 1], 2)
    points = made.drop(columns=LABEL).to_numpy() * np.where(groups == 2, _STRAY_REACH, 1)[:, None]
    flat = tuple(points.round(2).ravel().tolist())
    return DEFAULTS.but(data="drawn", points=flat, point_groups=tuple(groups.tolist()), k=2)
