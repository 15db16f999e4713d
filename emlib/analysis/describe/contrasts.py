"""What tells a cluster from its nearest neighbor.

Features are compared by the area under the ROC curve: how often a random row of the one cluster
has a larger value than a random row of the other.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from emlib.analysis.describe.features import Amount, Feature, features_of, some_of, values_of
from emlib.analysis.describe.profile import FEW_CELLS, Profile
from emlib.analysis.prepare import Prepared
from emlib.models.rows import Array

_ROWS = 500  # of each cluster
_COLUMNS = 40
_PAIRED_COLUMNS = 6
_LEAST_AREA = 0.6  # 0.5 is chance
# Two columns are harder to grasp than one, so they must mend most of a real shortfall.
_GOOD_ENOUGH, _MENDED = 0.9, 2 / 3


@dataclass(frozen=True)
class Contrast:
    """The feature's mean or share in a cluster and in its neighbor, and the rows behind each."""

    neighbor: int
    feature: Feature
    own: float
    other: float
    own_count: int
    other_count: int


def nearest(profile: Profile, cluster: int, among: Sequence[int]) -> int:
    """By the distance between the clusters' means, in overall standard deviations."""
    return min(among, key=lambda other: float(profile.gaps[cluster, other].sum()))


def contrast(
    prepared: Prepared, labels: Array, profile: Profile, cluster: int, neighbor: int
) -> Contrast | None:
    """None if no feature parts them, as with a ring and its center."""
    members = [np.flatnonzero(labels == each) for each in (cluster, neighbor)]
    sampled = [some_of(rows, _ROWS) for rows in members]
    rows, is_own = np.concatenate(sampled), np.repeat([True, False], list(map(len, sampled)))
    farthest = np.argsort(-profile.gaps[cluster, neighbor], kind="stable")[:_COLUMNS]
    features = features_of(prepared, (profile.columns[at].name for at in farthest))
    values = values_of(features, prepared, rows)
    areas = _areas(values, is_own)
    best, area = features[int(areas.argmax())], float(areas.max())
    few = min(map(len, sampled)) < FEW_CELLS
    if area < _GOOD_ENOUGH and not few and (pairs := _pairs(prepared, features, values, is_own)):
        areas = _areas(values_of(pairs, prepared, rows), is_own)
        if areas.max() - area > _MENDED * (1 - area):
            # A difference comes before a ratio that is hardly better.
            best, area = pairs[int((areas >= areas.max() - 0.005).argmax())], float(areas.max())
    if area < _LEAST_AREA:
        return None
    (own, own_count), (other, other_count) = (_mean(best, prepared, rows) for rows in members)
    return Contrast(neighbor, best, own, other, own_count, other_count)


def _areas(values: Array, is_own: Array) -> Array:
    """From the Mann–Whitney statistic, folded to lie above 0.5. A blank cell tells nothing."""
    ranks = pd.DataFrame(values).rank().to_numpy()
    own, other = (np.isfinite(ranks[side]).sum(axis=0) for side in (is_own, ~is_own))
    wins = np.nansum(ranks[is_own], axis=0) - own * (own + 1) / 2
    lead = (wins - own * other / 2) / (is_own.sum() * (~is_own).sum())
    # Of a column's two levels, the one that the cluster has more of wins the tie.
    return np.asarray(0.5 + abs(lead) + 1e-9 * np.sign(lead))


def _pairs(
    prepared: Prepared, features: list[Feature], values: Array, is_own: Array
) -> list[Feature]:
    """Differences and ratios of the columns that weigh most in Fisher's linear discriminant."""
    amounts = [at for at, feature in enumerate(features) if isinstance(feature, Amount)]
    if len(amounts) < 2:
        return []
    cells = pd.DataFrame(values[:, amounts])
    scores = ((cells - cells.mean()) / cells.std()).fillna(0).to_numpy()
    ridge = 1e-4 * len(scores) * np.eye(len(amounts))
    weights = np.linalg.solve(scores.T @ scores + ridge, scores.T @ (is_own - is_own.mean()))
    heaviest = np.argsort(-abs(weights), kind="stable")[:_PAIRED_COLUMNS]
    # The larger column goes first, so that a difference is mostly positive.
    by_size = sorted(heaviest, key=lambda at: -np.nan_to_num(cells[at].mean()))
    names = [features[amounts[at]].column for at in by_size]
    pairs: list[Feature] = [Amount(one, "−", other) for one, other in combinations(names, 2)]
    divisors = [name for name in names if prepared.table.frame[name].min() > 0]
    for one, other in combinations(names, 2):
        if other in divisors:
            pairs.append(Amount(one, "/", other))
        elif one in divisors:
            pairs.append(Amount(other, "/", one))
    return pairs


def _mean(feature: Feature, prepared: Prepared, rows: Array) -> tuple[float, int]:
    values = feature.of(prepared, rows)
    seen = ~np.isnan(values)
    weights = None if prepared.weights is None else prepared.weights[rows][seen]
    return float(np.average(values[seen], weights=weights)), int(seen.sum())
