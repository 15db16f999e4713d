"""The plane in which the clusters are best seen: two of the table's columns, or two blends."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
import scipy

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.profile import level_codes
from emlib.analysis.reduction import leading_axes
from emlib.models.rows import Array

_PAIRED_COLUMNS = 7
_JUDGED_ROWS = 600
_NEIGHBORS = 8
_NEARLY_AS_GOOD = 0.025  # what a view in the table's own columns may lose, being easier to read
_MOST_AXES, _ROWS_PER_AXIS = 20, 8  # with more axes than that, any split looks well parted
_TURNED_COLUMNS, _TURNS = 4, 40
_NAMED_FROM = 300
_RIDGE = 0.01


@dataclass(frozen=True, eq=False)
class Blend:
    """A weighted sum of all the fitted columns."""

    places: Array
    follows: tuple[str, ...]  # what grows most along it, such as "lower age" or "sex = male"


def best_view(clustering: Clustering, rows: Array) -> tuple[str, ...] | tuple[Blend, ...]:
    """One or two axes for these of the prepared rows.

    Segments are drawn as one lump is, since a view chosen to part them would overstate them.
    """
    prepared, labels = clustering.prepared, clustering.labels[rows]
    if len(prepared.unreduced.roles) <= 2:
        return tuple(prepared.unreduced.roles)
    features = _features(prepared.frame.iloc[rows], bool(prepared.reduction))
    plane = features[:, :2]
    if clustering.noun != "segment" and len(np.unique(labels[labels >= 0])) > 1:
        planes = _planes(features, labels)
        scores = [_parting(each, labels) for each in planes]
        plane = planes[int(np.argmax(scores))]
        pairs = dict(_pairs(clustering, rows))
        if pairs and max(pairs.values()) >= max(scores) - _NEARLY_AS_GOOD:
            return max(pairs, key=pairs.__getitem__)
    return _named(plane, clustering, rows)


def _features(frame: pd.DataFrame, are_components: bool) -> Array:
    """The rows on their leading principal axes. A category counts as a 0 or 1 for each level."""
    parts = []
    for _, cells in frame.items():
        if cells.dtype == float:
            spread = 1.0 if are_components else _spread(cells.to_numpy())
            parts.append(_centered(cells.to_numpy()[:, None]) / spread)
        else:
            parts.append(_centered(_indicators(cells)))
    values = np.hstack([*parts, np.zeros((len(frame), 1))])  # so that there is a second axis
    most = int(np.clip(len(frame) // _ROWS_PER_AXIS, 2, _MOST_AXES))
    variances, axes = leading_axes(values, None, most)
    count = max(int((variances > 1e-9 * variances[0]).sum()), 2)
    return np.asarray(values @ axes[:count].T)


def _planes(features: Array, labels: Array) -> list[Array]:
    """No formula finds the best view of curved groups, so few columns are also turned at random."""
    planes = [*_discriminants(features, labels), features[:, :2]]
    if 2 < (d := features.shape[1]) <= _TURNED_COLUMNS and _parting(planes[0], labels) < 0.95:
        turns = np.linalg.qr(np.random.default_rng(0).normal(size=(_TURNS, d, 2))).Q
        planes += list(features @ turns)
    return planes


def _discriminants(features: Array, labels: Array) -> list[Array]:
    """Fisher's two leading axes, and variants in which one far cluster does not take an axis.

    Two clusters have one such axis, and get the widest of what is left as the other.
    """
    values, own = features[labels >= 0], np.unique(labels[labels >= 0], return_inverse=True)[1]
    means = pd.DataFrame(values).groupby(own).mean().to_numpy()
    within = np.cov((values - means[own]).T)
    within += _RIDGE * (np.trace(within) / len(within) + 1e-3) * np.eye(len(within))
    one, other = np.triu_indices(len(means), 1)
    gaps, sizes = means[one] - means[other], np.bincount(own)
    squared = np.maximum((gaps * np.linalg.solve(within, gaps.T).T).sum(axis=1), 1.0)

    def plane(weights: Array) -> Array:
        axes = scipy.linalg.eigh((gaps.T * weights) @ gaps, within)[1]
        return np.asarray(features @ axes[:, :-3:-1])

    fisher = plane(sizes[one] * sizes[other])
    if len(means) == 2:
        rest = features - fisher[:, :1] @ np.linalg.lstsq(fisher[:, :1], features)[0]
        fisher[:, 1] = rest @ leading_axes(rest, None, 1)[1][0]
    variants = [plane(squared**-power) for power in (0.5, 1.0, 1.5) if len(means) > 3]
    return [fisher, *variants]


def _pairs(clustering: Clustering, rows: Array) -> Iterator[tuple[tuple[str, str], float]]:
    frame, labels = clustering.prepared.unreduced.frame, clustering.labels[rows]
    names = [column.name for column in clustering.profile.columns if not column.levels]
    values = {name: frame[name].to_numpy()[rows] for name in names[:_PAIRED_COLUMNS]}
    for x, y in combinations(values, 2):
        yield (x, y), _parting(np.column_stack([values[x], values[y]]), labels)


def _parting(plane: Array, labels: Array) -> float:
    """The part of a point's neighbors that have its color, averaged over the clusters.

    A row that the plane cannot show counts as lost.
    """
    some = np.flatnonzero(labels >= 0)
    some = some[:: -(-len(some) // _JUDGED_ROWS)]
    shown = some[~np.isnan(plane[some]).any(axis=1)]
    if len(shown) <= _NEIGHBORS:
        return 0.0
    points, own = plane[shown], labels[shown]
    points = points / np.maximum(np.ptp(points, axis=0), 1e-300)
    points += np.random.default_rng(0).normal(0, 0.01, points.shape)  # the width of a marker
    near = scipy.spatial.KDTree(points).query(points, _NEIGHBORS + 1)[1][:, 1:]
    sizes = np.bincount(labels[some])
    alike = np.bincount(own, (own[near] == own[:, None]).mean(axis=1), len(sizes))
    return float((alike[sizes > 0] / sizes[sizes > 0]).mean())


def _named(plane: Array, clustering: Clustering, rows: Array) -> tuple[Blend, ...]:
    """Each axis by the two columns that correlate most with it."""
    frame, traits, words = clustering.prepared.unreduced.frame, [], []
    for column in clustering.profile.columns[:_NAMED_FROM]:
        cells = frame[column.name].iloc[rows]
        if column.levels:
            traits.append(_indicators(cells))
            levels = level_codes(cells)[1]
            words += [(column.name, f"{column.name} = {level}", "") for level in levels]
        else:
            traits.append(cells.to_numpy()[:, None])
            words.append((column.name, f"higher {column.name}", f"lower {column.name}"))
    centered = _centered(np.hstack(traits))
    centered /= np.maximum(np.linalg.norm(centered, axis=0), 1e-300)
    blends = []
    for places in plane.T:
        pulls = places @ centered
        sign = 1 if pulls[abs(pulls).argmax()] >= 0 else -1
        follows: dict[str, str] = {}
        for at in np.argsort(-abs(pulls), kind="stable"):
            name, up, down = words[at]
            if (phrase := up if sign * pulls[at] > 0 else down) and len(follows) < 2:
                follows.setdefault(name, phrase)
        blends.append(Blend(sign * places, tuple(follows.values())))
    return tuple(blends)


def _indicators(cells: pd.Series) -> Array:
    codes, levels = level_codes(cells)
    return np.where(codes[:, None] < 0, np.nan, codes[:, None] == np.arange(len(levels)))


def _centered(values: Array) -> Array:
    """A missing cell counts as average."""
    means = np.nansum(values, axis=0) / np.maximum((~np.isnan(values)).sum(axis=0), 1)
    return np.asarray(np.nan_to_num(values - means))


def _spread(values: Array) -> float:
    return float(_centered(values[:, None]).std()) or 1.0
