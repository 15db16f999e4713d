"""The item probabilities and means by class that a paper plots."""

from typing import NamedTuple

import numpy as np

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.profile import ColumnProfile, level_codes
from emlib.analysis.reporting.diagnostics import clustering_probabilities
from emlib.fitting.starts.partitions import members
from emlib.models.rows import Array

_MOST_POINTS = 60  # more labels than this cannot be read across a page
_ALIKE = 3  # columns share a scale if their spreads, and their means in spreads, are this close


class Item(NamedTuple):
    name: str
    levels: tuple[str, ...]  # those that are plotted; none for a column of numbers
    values: Array  # (points, k) means in the file's units, or probabilities
    mean: float = 0.0  # of all rows
    spread: float = 1.0


class ClassProfiles(NamedTuple):
    sizes: Array  # (k,) shares of the rows
    numbers: tuple[Item, ...]
    categories: tuple[Item, ...]
    left_out: int  # columns

    @property
    def share_a_scale(self) -> bool:
        """Whether the numbers can be read on one axis without standardizing them."""
        means, spreads = np.reshape([(item.mean, item.spread) for item in self.numbers], (-1, 2)).T
        if len(means) < 2:
            return True
        limit = _ALIKE * spreads.min()
        return bool(spreads.max() <= limit and np.ptp(means) <= limit)


def class_profiles(clustering: Clustering) -> ClassProfiles:
    """Each row counts in every cluster by its probability, as in the model's own parameters."""
    fit, described = clustering.analysis.fit, clustering.profile.columns
    weights = fit.problem.rows.weigh(clustering_probabilities(fit.responsibilities, clustering).T)
    points = np.cumsum([len(column.means[_shown(len(column.levels))]) for column in described])
    best = {column.name: column for column in described[: max((points <= _MOST_POINTS).sum(), 1)]}
    in_order = [best[name] for name in clustering.prepared.table.frame.columns if name in best]
    items = [_item(clustering, column, weights) for column in in_order]
    return ClassProfiles(
        sizes=weights.sum(axis=1) / weights.sum(),
        numbers=tuple(item for item in items if not item.levels),
        categories=tuple(item for item in items if item.levels),
        left_out=len(described) - len(items),
    )


def _item(clustering: Clustering, column: ColumnProfile, weights: Array) -> Item:
    prepared = clustering.prepared.unreduced
    cells = prepared.frame[column.name] if column.levels else prepared.original(column.name)
    seen = cells.notna().to_numpy()
    cells, weights = cells[seen], weights[:, seen]
    totals = weights.sum(axis=1)
    totals[totals == 0] = np.nan
    if column.levels:
        codes, levels = level_codes(cells)
        probabilities = members(codes, len(levels)) @ weights.T / totals
        shown = _shown(len(levels))
        return Item(column.name, levels[shown], probabilities[shown])
    values, overall = cells.to_numpy(float), weights.sum(axis=0)
    mean = float(np.average(values, weights=overall))
    spread = float(np.average((values - mean) ** 2, weights=overall)) ** 0.5
    return Item(column.name, (), (weights @ values / totals)[None], mean, spread or 1.0)


def _shown(levels: int) -> slice:
    """The levels to plot. Of two, only the second, since the first is its complement."""
    return slice(1, 2) if levels == 2 else slice(_MOST_POINTS)
