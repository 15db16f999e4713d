"""Groups that are not lumps, in two or three columns: rings, arcs and spirals."""

from dataclasses import replace

import numpy as np

from emlib.analysis.groups.apartness import Grade
from emlib.analysis.groups.neighbors import NEIGHBORS, NeighborGraph
from emlib.analysis.settings.chosen import MAX_K
from emlib.analysis.triage.candidates import Candidate, Mixtures
from emlib.analysis.triage.voters import CLOSE, SAME, agreements
from emlib.models.gaussian import Gaussian
from emlib.models.rows import Array

_TRACING_ITERATIONS = 3  # with more, components drift across the gaps


def traced(mixtures: Mixtures, graph: NeighborGraph) -> Candidate:
    """A fit whose small components follow the graph's pieces: as few as will do."""
    fits = [_traced_by(mixtures, graph, MAX_K // part) for part in (3, 2, 1)]
    alike = agreements([graph.pieces], [fit.labels for fit in fits])[0]
    return fits[int(np.argmax(alike >= SAME * alike.max()))]


def vouch_for(candidate: Candidate, graph: NeighborGraph) -> None:
    """Its groups are the pieces, so its borders are gaps whatever a straight line shows."""
    candidate.border, candidate.vouched = candidate.apartness.weakest_border(candidate.groups), True
    if candidate.border.grade < Grade.CLEAR or candidate.joined:
        candidate.border = replace(candidate.border, grade=Grade.CLEAR, sign="gap")
    if candidate.agreement < CLOSE:
        candidate.ask_only(_pieces_in_other_scalings(candidate.mixtures.points.jittered))


def cuts(labels: Array, other: Array) -> bool:
    """Whether the labels part any group of the other partition."""
    shared = (np.bincount(labels[other == group]) for group in np.unique(other))
    return any(each.max() < CLOSE * each.sum() for each in shared)


def _traced_by(mixtures: Mixtures, graph: NeighborGraph, components: int) -> Candidate:
    sizes, labels = np.bincount(graph.pieces), np.zeros(len(graph.pieces), int)
    spare = max(min(components, len(labels) // NEIGHBORS) - len(sizes), 0)
    groups, used = [], 0
    for piece, size in enumerate(sizes):
        own = graph.pieces == piece
        parts = graph.stretches(own, 1 + spare * size // len(labels))
        labels[own] = used + parts
        groups.append(tuple(range(used, used := used + int(parts.max()) + 1)))
    (fitted,) = mixtures.fitted(Gaussian(), [labels], _TRACING_ITERATIONS)
    return replace(fitted, joined=tuple(groups))


def _pieces_in_other_scalings(points: Array) -> list[Array]:
    """Methods that look for lumps cannot follow a curve, so only these get a vote."""
    centered = points - points.mean(axis=0)
    variances, axes = np.linalg.eigh(centered.T @ centered)
    views = centered / np.ptp(centered, axis=0), centered @ axes / variances**0.25
    return [NeighborGraph(view).pieces for view in views]
