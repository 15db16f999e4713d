"""What marks a cluster, in a few words."""

from dataclasses import dataclass

import numpy as np

from emlib.analysis.describe.contrasts import Contrast, contrast, nearest
from emlib.analysis.describe.features import Indicator
from emlib.analysis.describe.profile import ColumnProfile, Profile
from emlib.analysis.describe.sentences import amount, share
from emlib.analysis.prepare import Prepared
from emlib.models.rows import Array

MOST_MARKS = 3
_NARROW, _WIDE = 0.6, 1.15  # a cluster's spread, against that of all rows
_NOTABLE, _TELLING = 0.3, 0.5  # overall standard deviations
_LEAD = 0.1  # the same; by less, a cluster is not called the highest
_BEYOND_CHANCE = 4.0  # standard errors; high, since every column and level is tried
_MOSTLY_THERE = 0.9  # a mean of fewer of the rows says how many


@dataclass(frozen=True)
class Mark:
    """It reads as "high", "income", "52,000", or as "", "region = North", "92% of 48".

    A figure is a mean or a share. `against` is the same for all rows, or for the `neighbor`.
    """

    degree: str
    trait: str
    figure: str
    against: str = ""
    is_share: bool = False
    neighbor: int | None = None


def marks(profile: Profile, cluster: int, most: int) -> list[Mark]:
    """The columns in which it lies farthest from all rows, then those in which its spread does.

    A cluster between two others differs only so, as do a ring and its center.
    """
    if not 0 < profile.rows[cluster] < profile.rows.sum():
        return []
    # A cluster with most of the rows is near the overall mean however distinct it is.
    least = _NOTABLE * min(1.0, 2 * (1 - profile.proportions[cluster]))
    farthest = [c for c in _by_strength(profile, cluster) if c.most_marked(cluster)[1] >= least]
    found = [_level_mark(profile, column, cluster) for column in farthest[:most]]
    if len(found) < most and (profile.k > 2 or not found):
        rest = (c for c in profile.columns if not c.levels and c not in farthest)
        found += [mark for column in rest if (mark := _spread_mark(profile, column, cluster))]
    return found[:most]


def unfitted_marks(unfitted: Profile, cluster: int, most: int) -> list[Mark]:
    """These columns had no say in the clusters, so a difference can be tested against chance."""

    def is_telling(column: ColumnProfile) -> bool:
        own = int(column.counts[cluster])
        if not 0 < own < column.counts.sum():
            return False
        others = 1 - own / column.counts.sum()
        least = max(_TELLING * min(1.0, 2 * others), _BEYOND_CHANCE * np.sqrt(others / own))
        return bool(column.most_marked(cluster)[1] >= least)

    telling = list(filter(is_telling, _by_strength(unfitted, cluster)))
    return [_level_mark(unfitted, column, cluster) for column in telling[:most]]


def outcome_mark(unfitted: Profile, name: str, cluster: int) -> Mark | None:
    """How often the cluster has the rarer of an outcome's two values, even if that is usual."""
    column = next((each for each in unfitted.columns if each.name == name), None)
    if column is None or not column.has_enough[cluster]:
        return None
    return _level_mark(unfitted, column, cluster, int(column.overall_averages.argmin()))


def contrasts_of(prepared: Prepared, labels: Array, profile: Profile) -> list[Contrast | None]:
    """For each cluster, against the nearest of those that are marked alike, or else of all."""
    filled = np.flatnonzero(profile.rows).tolist()
    words = {
        cluster: {(m.degree.removesuffix("est"), m.trait) for m in marks(profile, cluster, 2)}
        for cluster in filled
    }
    found: list[Contrast | None] = [None] * profile.k
    for cluster in filled:
        others = [other for other in filled if other != cluster]
        twins = [other for other in others if words[other] == words[cluster]]
        if others:
            neighbor = nearest(profile, cluster, twins or others)
            found[cluster] = contrast(prepared, labels, profile, cluster, neighbor)
    return found


def contrast_mark(profile: Profile, cluster: int, found: Contrast) -> Mark:
    is_share, gap = isinstance(found.feature, Indicator), found.own - found.other
    own = figure(found.own, gap, is_share, found.own_count, profile.rows[cluster])
    other = figure(found.other, gap, is_share, found.other_count, profile.rows[found.neighbor])
    degrees = ("more often", "less often") if is_share else ("higher", "lower")
    degree = degrees[0] if gap > 0 else degrees[1]
    return Mark(degree, found.feature.title, own, other, is_share, found.neighbor)


def _by_strength(profile: Profile, cluster: int) -> list[ColumnProfile]:
    return sorted(profile.columns, key=lambda column: -column.most_marked(cluster)[1])


def _level_mark(
    profile: Profile, column: ColumnProfile, cluster: int, trait: int | None = None
) -> Mark:
    if trait is None:
        trait, _ = column.most_marked(cluster)
    own, overall = column.averages[trait, cluster], column.overall_averages[trait]
    is_share, gap = bool(column.levels), own - overall
    told = figure(own, gap, is_share, column.counts[cluster], profile.rows[cluster])
    against = figure(overall, gap, is_share, column.counts.sum(), profile.rows.sum())
    if is_share:
        return Mark("", column.title(trait), told, against, is_share)
    degree, side = ("high", 1) if own > overall else ("low", -1)
    deviations = side * column.deviations[0]
    rivals = np.delete(deviations, cluster)
    leads = own == side * np.nanmax(side * column.averages[0])
    if profile.k > 2 and leads and not (rivals > deviations[cluster] - _LEAD).any():
        degree += "est"
    return Mark(degree, column.name, told, against)


def _spread_mark(profile: Profile, column: ColumnProfile, cluster: int) -> Mark | None:
    if not column.has_enough[cluster]:
        return None
    ratio, own = column.spread_ratios[cluster], column.averages[0, cluster]
    if ratio < _NARROW:
        gap, rows = np.nanstd(column.averages) / 10, profile.rows[cluster]
        return Mark("middling", column.name, figure(own, gap, False, column.counts[cluster], rows))
    return Mark("widely spread", column.name, "") if ratio > _WIDE else None


def figure(value: float, gap: float, is_share: bool, count: int, rows: int) -> str:
    """Where cells are blank, with the `count` of `rows` that it rests on."""
    if is_share:
        return f"{share(value)} of {count:,}" if count < rows else share(value)
    text = amount(value, gap)
    return f"{text} in {count:,} rows" if count < _MOSTLY_THERE * rows else text
