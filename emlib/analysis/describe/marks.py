"""What marks a cluster, in a few words."""

from dataclasses import dataclass

import numpy as np

from emlib.analysis.describe.profile import ColumnProfile, Profile
from emlib.analysis.describe.sentences import amount, least_notable, share

_NARROW, _WIDE = 0.6, 1.15  # a cluster's spread, against that of all rows
_TELLING = 0.5  # overall standard deviations
_BEYOND_CHANCE = 4.0  # standard errors; high, since every column and level is tried


@dataclass(frozen=True)
class Mark:
    """It reads as "high", "income", "52,000", or as "", "region = North", "92%"."""

    degree: str
    trait: str
    figure: str


def marks(profile: Profile, cluster: int, most: int) -> list[Mark]:
    """The columns in which it lies farthest from all rows, then those in which its spread does.

    A cluster between two others differs only so, as do a ring and its center.
    """
    if not 0 < profile.rows[cluster] < profile.rows.sum():
        return []
    farthest = _farthest(profile, cluster, least_notable(profile, cluster))
    found = [_level_mark(column, cluster) for column in farthest[:most]]
    if len(found) < most and (profile.k > 2 or not found):
        rest = (c for c in profile.columns if not c.levels and c not in farthest)
        found += [mark for column in rest if (mark := _spread_mark(column, cluster))]
    return found[:most]


def unfitted_marks(unfitted: Profile, cluster: int, most: int) -> list[Mark]:
    """These columns had no say in the clusters, so a difference can be tested against chance."""
    rows, total = unfitted.rows[cluster], unfitted.rows.sum()
    if not 0 < rows < total:
        return []
    others = 1 - rows / total
    least = max(_TELLING * min(1.0, 2 * others), _BEYOND_CHANCE * np.sqrt(others / rows))
    return [_level_mark(column, cluster) for column in _farthest(unfitted, cluster, least)[:most]]


def _farthest(profile: Profile, cluster: int, least: float) -> list[ColumnProfile]:
    strengths = {column: column.most_marked(cluster)[1] for column in profile.columns}
    notable = [column for column, strength in strengths.items() if strength >= least]
    return sorted(notable, key=lambda column: -strengths[column])


def _level_mark(column: ColumnProfile, cluster: int) -> Mark:
    trait, _ = column.most_marked(cluster)
    own, overall = column.averages[trait, cluster], column.overall_averages[trait]
    if column.levels:
        return Mark("", column.title(trait), share(own))
    degree, averages = "high" if own > overall else "low", column.averages[0]
    if len(averages) > 2 and own in (np.nanmin(averages), np.nanmax(averages)):
        degree += "est"
    return Mark(degree, column.name, amount(own, own - overall))


def _spread_mark(column: ColumnProfile, cluster: int) -> Mark | None:
    ratio, own = column.spread_ratios[cluster], column.averages[0, cluster]
    if ratio < _NARROW:
        return Mark("middling", column.name, amount(own, np.nanstd(column.averages) / 10))
    return Mark("widely spread", column.name, "") if ratio > _WIDE else None
