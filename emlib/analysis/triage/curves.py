"""Groups that are not lumps, in two or three columns: rings, arcs and spirals."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from emlib.analysis.groups import neighbors
from emlib.analysis.groups.apartness import Grade
from emlib.analysis.groups.gaps import NEIGHBORS
from emlib.analysis.settings.chosen import MAX_K
from emlib.analysis.triage.candidates import Candidate, Mixtures
from emlib.analysis.triage.voters import CLOSE, SAME, agreements
from emlib.models.gaussian import Gaussian
from emlib.models.rows import Array

_TRACING_ITERATIONS = 3  # with more, components drift across the gaps


class Curves:
    def __init__(self, mixtures: Mixtures, points: Array) -> None:
        self._mixtures, self._points = mixtures, points

    @cached_property
    def pieces(self) -> Array:
        return neighbors.parted_by_gaps(self._points)

    @cached_property
    def agreement(self) -> float:
        """Methods that look for lumps cannot follow a curve, so only the views get a vote."""
        centered = self._points - self._points.mean(axis=0)
        variances, axes = np.linalg.eigh(centered.T @ centered)
        views = centered / np.ptp(centered, axis=0), centered @ axes / variances**0.25
        return float(agreements([self.pieces], list(map(neighbors.parted_by_gaps, views))).mean())

    def traced(self) -> Candidate:
        """A fit whose small components follow the pieces: as few as will do."""
        fits = [self._traced_by(MAX_K // part) for part in (3, 2, 1)]
        alike = agreements([self.pieces], [fit.labels for fit in fits])[0]
        return fits[int(np.argmax(alike >= SAME * alike.max()))]

    def _traced_by(self, components: int) -> Candidate:
        sizes, labels = np.bincount(self.pieces), np.zeros(len(self._points), int)
        spare = max(min(components, len(labels) // NEIGHBORS) - len(sizes), 0)
        groups, used = [], 0
        for piece, size in enumerate(sizes):
            own = self.pieces == piece
            parts = neighbors.stretches(self._points[own], 1 + spare * size // len(labels))
            labels[own] = used + parts
            groups.append(tuple(range(used, used := used + int(parts.max()) + 1)))
        (fitted,) = self._mixtures.fitted(Gaussian(), [labels], _TRACING_ITERATIONS)
        return replace(fitted, joined=tuple(groups))

    def vouch_for(self, candidate: Candidate) -> None:
        """Its groups are the pieces, so its borders are gaps whatever a straight line shows."""
        border = candidate.apartness.weakest_border(candidate.groups)
        if border.grade < Grade.CLEAR or candidate.joined:
            border = replace(border, grade=Grade.CLEAR, sign="gap")
        candidate.border, candidate.vouched = border, True
        if candidate.agreement < CLOSE:
            candidate.agreement = max(candidate.agreement, self.agreement)

    def spanned(self, candidate: Candidate) -> bool:
        """Whether one of its groups reaches across a gap, although it has enough groups not to."""
        labels, count = candidate.labels, len(candidate.groups)
        shared = (np.bincount(self.pieces[labels == group]) for group in range(count))
        return count > self.pieces.max() and any(each.max() < CLOSE * each.sum() for each in shared)
