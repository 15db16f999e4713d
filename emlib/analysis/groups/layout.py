"""How a fit's components lie to each other: their sizes, overlaps, distances and contacts."""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np
import scipy

from emlib.analysis.groups.evidence import Evidence
from emlib.analysis.groups.neighbors import FEWEST_ON_AN_ISLAND, follow_curves
from emlib.models.rows import Array

Group = tuple[int, ...]
TOUCHING = 0.01  # an overlap
_CORE = 1 / 3  # of the rows in a group's largest component
_BRIDGE = 1 / 4  # of the density at the lower of the two groups that it links
_STRAY_LINKS = 4  # pairs of neighbors; a few stray rows make so many across any gap
_CHAIN = 4  # components
_LONG = 1.5  # times its width
_BACKGROUND_SHARE = 0.25
_BACKGROUND_WIDTH = 2.5  # times that of the components in front of it


def fewest_in_a_group(n_rows: float) -> float:
    """2% of the rows, but from 5 to 20."""
    return float(np.clip(0.02 * n_rows, 5, 20))


class Layout:
    """It goes by the rows' shares and not by parameters, so it serves every family."""

    def __init__(self, evidence: Evidence) -> None:
        self._evidence, self._confusion = evidence, evidence.confusion
        self.sizes: Array = np.bincount(evidence.labels, evidence.weights, evidence.fit.k)
        soft = self._confusion.sum(axis=1) + 1e-300
        self._overlaps = self._confusion / np.minimum.outer(soft, soft)
        self.closeness = cache(self._closeness)
        self.follows_curves = evidence.has_numbers and follow_curves(evidence.scale)
        points = evidence.numbers if evidence.has_numbers else evidence.categories[0].T
        shares = evidence.shares * evidence.weights + 1e-12
        shares /= shares.sum(axis=1, keepdims=True)
        self._means = shares @ points
        if evidence.has_numbers:
            centered = points - self._means[:, None]
            spreads = (centered.swapaxes(1, 2) * shares[:, None]) @ centered
            pooled = np.tensordot(self.sizes / self.sizes.sum(), spreads, 1)
            pooled += 1e-12 * np.eye(len(pooled))
            # One row's worth of the pooled spread keeps a tiny component's from being singular.
            self._spreads = spreads + pooled / (1 + self.sizes[:, None, None])
            self._distances = _squared(self._means, (self._spreads[:, None] + self._spreads) / 2)
        else:
            self._distances = scipy.spatial.distance.cdist(self._means, self._means, "sqeuclidean")

    def size(self, group: Sequence[int]) -> float:
        return float(self.sizes[list(group)].sum())

    def core(self, group: Group) -> Group:
        """Small components are often strays, which would blur where the group lies."""
        largest = self.sizes[list(group)].max()
        return tuple(index for index in group if self.sizes[index] >= _CORE * largest)

    def overlap(self, one: Group, other: Group) -> float:
        """The part of the smaller side's rows that could as well be the other's."""
        smaller = min(self._confusion[list(side)].sum() for side in (one, other))
        return float(self._confusion[np.ix_(one, other)].sum() / max(smaller, 1e-300))

    def _closeness(self, one: Group, other: Group) -> float:
        """The overlap. Sides with next to none are ordered by contact, and then by distance.

        Curves are as close as their closest components, however long they have grown.
        """
        pairs = np.ix_(one, other)
        overlap = self._overlaps[pairs].max() if self.follows_curves else self.overlap(one, other)
        nearness = 1 / (1 + self._distances[pairs].min())
        return float(overlap + 1e-3 * (self.in_contact(one, other) + nearness))

    def in_contact(self, one: Group, other: Group) -> bool:
        return self.follows_curves and bool(self._contacts[np.ix_(one, other)].any())

    def across_a_gap(self, one: Group, other: Group) -> bool:
        """Whether no neighbors link two sides that are large enough, or on different islands."""
        if not self.follows_curves or self.in_contact(one, other):
            return False
        large = min(self.size(one), self.size(other)) >= FEWEST_ON_AN_ISLAND
        return large or set(self._islands[list(one)]).isdisjoint(self._islands[list(other)])

    def bridges(self, one: Group, other: Group) -> list[tuple[int, int]]:
        """Components, one from each side, that are close and dense enough to link the sides."""
        heights = np.log(self.sizes + 1e-9) - self._log_volumes
        least = min(heights[list(side)].max() for side in (one, other)) + np.log(_BRIDGE)
        linked = self._contacts > np.where(self._overlaps < 2 * TOUCHING, _STRAY_LINKS, 0)
        pairs = ((a, b) for a in one for b in other if linked[a, b])
        return [(a, b) for a, b in pairs if min(heights[a], heights[b]) >= least]

    def in_a_chain(self, a: int, b: int) -> bool:
        """Whether two of several components touch and are long, as pieces of curves are."""
        if len(self.sizes) < _CHAIN or not self.in_contact((a,), (b,)):
            return False
        variances = np.linalg.eigvalsh(self._spreads[[a, b]])
        return bool(np.sqrt((variances[:, -1] / variances[:, 0]).prod()) > _LONG**2)

    def background(self) -> list[int]:
        """Components that spread thinly behind several others, which do not touch each other."""
        if not self._evidence.has_numbers:
            return []
        k, d = self._means.shape
        covers = _squared(self._means, self._spreads[:, None]) < scipy.special.chdtri(d, 0.05)
        wider = (self._log_volumes[:, None] - self._log_volumes) / d > np.log(_BACKGROUND_WIDTH)
        solid = self.sizes >= fewest_in_a_group(self.sizes.sum())
        touching = self._overlaps > TOUCHING
        found = []
        for index in np.flatnonzero(self.sizes < _BACKGROUND_SHARE * self.sizes.sum()):
            others = np.arange(k) != index
            pieces = scipy.sparse.csgraph.connected_components(touching * others * others[:, None])
            if len(set(pieces[1][covers[index] & wider[index] & solid])) > 1:
                found.append(int(index))
        return found

    @cached_property
    def _log_volumes(self) -> Array:
        return np.asarray(np.linalg.slogdet(self._spreads)[1] / 2)

    @cached_property
    def _contacts(self) -> Array:
        """(k, k) how many pairs of mutual neighbors lie across each border."""
        contacts = np.zeros(self._confusion.shape, int)
        np.add.at(contacts, tuple(self._evidence.labels[self._evidence.neighbors.links]), 1)
        return np.asarray(contacts * (self._islands[:, None] == self._islands))

    @cached_property
    def _islands(self) -> Array:
        """The one that holds most of each component's rows."""
        islands = self._evidence.neighbors.islands
        rows = np.zeros((len(self.sizes), islands.max() + 1))
        np.add.at(rows, (self._evidence.labels, islands), 1)
        return np.asarray(rows.argmax(axis=1))


def _squared(means: Array, spreads: Array) -> Array:
    """(k, k) squared Mahalanobis distances between the means."""
    gaps = means[:, None] - means
    return np.asarray((np.linalg.solve(spreads, gaps[..., None])[..., 0] * gaps).sum(axis=-1))
