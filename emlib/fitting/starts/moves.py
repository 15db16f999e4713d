"""Ways out of a local optimum: new starts that keep most of a run's clusters."""

from collections.abc import Iterator
from functools import cached_property
from itertools import count

import numpy as np

from emlib.fitting.runs.events import flaws
from emlib.fitting.runs.lockstep import Run
from emlib.fitting.starts.distinct_rows import principal_axes
from emlib.fitting.starts.starter import Starter
from emlib.models.rows import Array

_BLURS = (0.3, 0.1, 0.5, 0.03)
_MISFIT_PROPORTIONS = (0.1, 0.2, 0.05, 0.3)


class Moves:
    """Most moves free the component that is least missed, and give it other rows.

    The plain split is that of Ueda and others (2000).
    """

    def __init__(self, run: Run, starter: Starter, rng: np.random.Generator) -> None:
        self.run, self.starter, self.rng = run, starter, rng
        self.k, self.weights = run.problem.k, starter.sample.weights
        model, rows = run.problem.model, starter.sample.rows
        self.points = starter.sample.view(starter.geometry)
        self.log_joint = model.log_joint(run.last.params, rows)(rows).log_joint

    def __iter__(self) -> Iterator[Array]:
        """Responsibilities to start from, without end."""
        lines = self.run.problem.model.support.response is not None
        core = self._narrow if lines else self._core  # a line has no center for a core to surround
        kinds = (self._split, self._misfits, self._blur, self._split, core, self._patch)
        turns = {kind: count() for kind in kinds}
        while True:
            for kind in kinds:
                yield kind(next(turns[kind]))

    def _split(self, turn: int) -> Array:
        """Cut a component in two across its longest axis."""
        freed, target, responsibilities = self._pair(turn)
        return _divided(
            responsibilities, target, freed, self._along_axes(responsibilities[target])[:, -1] > 0
        )

    def _core(self, turn: int) -> Array:
        """Split a component into its inner and outer rows, which no straight cut can do."""
        freed, target, responsibilities = self._pair(turn)
        squared = (self._along_axes(responsibilities[target]) ** 2).sum(axis=1)
        inner = self._lowest(squared, responsibilities[target], 0.5)
        return _divided(responsibilities, target, freed, inner)

    def _narrow(self, turn: int) -> Array:
        """Leave a component only the rows that it explains best, and share out the rest."""
        index, without, _ = self._removals[turn % self.k]
        own = self._assign(self.log_joint.copy())[0][index]
        best = self._lowest(-self.log_joint[index], own, 0.5)
        responsibilities = without * ~best
        responsibilities[index] = best
        return responsibilities

    def _patch(self, turn: int) -> Array:
        """Try the surroundings of a random row as a cluster."""
        freed, target, responsibilities = self._pair(turn)
        points, odds = (
            self._along_axes(responsibilities[target]),
            responsibilities[target] * self.weights + 1e-300,
        )
        center = points[self.rng.choice(len(points), p=odds / odds.sum())]
        near = self._lowest(((points - center) ** 2).sum(axis=1), responsibilities[target], 0.3)
        return _divided(responsibilities, target, freed, near)

    def _misfits(self, turn: int) -> Array:
        """Try the rows that are worst explained as a cluster."""
        freed, responsibilities, scores = self._removals[turn % self.k]
        worst = self._lowest(scores, np.ones(len(scores)), _MISFIT_PROPORTIONS[turn % 4])
        responsibilities = responsibilities * ~worst
        responsibilities[freed] = worst
        return responsibilities

    def _blur(self, turn: int) -> Array:
        """Soften all responsibilities. With many columns they are near 0 or 1, and EM sticks."""
        responsibilities, _ = self._assign(self.log_joint.copy())
        blur = _BLURS[turn % 4]
        return np.asarray(responsibilities * (1 - blur) + blur / self.k)

    def _assign(self, log_joint: Array) -> tuple[Array, Array]:
        rows = self.starter.sample.rows
        responsibilities, scores = self.run.problem.assign(log_joint, self.run.last.params, rows, 0)
        return responsibilities, scores[0]

    @cached_property
    def _removals(self) -> list[tuple[int, Array, Array]]:
        """Each component, flawed ones first, and the responsibilities and scores without it."""
        flawed = {event.cluster for event in flaws(self.run.problem, self.run.last)}
        removals = []
        for index in range(self.k):
            rest = self.log_joint.copy()
            rest[index] = -np.inf
            removals.append((index, *self._assign(rest)))
        return sorted(removals, key=lambda r: (r[0] not in flawed, -(self.weights @ r[2])))

    def _pair(self, turn: int) -> tuple[int, int, Array]:
        """A component to free, a wide one to split, and the responsibilities without the first."""
        ranks = [(a, b) for a in range(self.k) for b in range(self.k - 1)]
        ranks.sort(key=lambda pair: 1.5 * pair[0] + pair[1])
        freed_rank, target_rank = ranks[turn % len(ranks)]
        freed, responsibilities, _ = self._removals[freed_rank]
        weighted = responsibilities * self.weights
        spread = weighted @ (self.points**2).sum(axis=1)
        spread -= ((weighted @ self.points) ** 2).sum(axis=1) / (weighted.sum(axis=1) + 1e-300)
        targets = [int(index) for index in np.argsort(-spread) if index != freed]
        return freed, targets[target_rank], responsibilities

    def _along_axes(self, membership: Array) -> Array:
        """The points in a component's own standard deviations, with its longest axis last."""
        weights = membership * self.weights + 1e-300
        weights /= weights.sum()
        centered = self.points - weights @ self.points
        variances, axes = principal_axes(centered, weights)
        return np.asarray(centered @ axes / np.sqrt(np.maximum(variances, 1e-12)))

    def _lowest(self, values: Array, membership: Array, part: float) -> Array:
        """A mask of the rows with the lowest values that make up `part` of a component."""
        order = np.argsort(values)
        running = (membership * self.weights)[order].cumsum()
        limit = values[order[running.searchsorted(part * running[-1] * (1 - 1e-9))]]
        return np.asarray(values <= limit + 1e-9 * abs(limit))


def _divided(responsibilities: Array, target: int, freed: int, side: Array) -> Array:
    responsibilities = responsibilities.copy()
    responsibilities[freed], responsibilities[target] = (
        responsibilities[target] * side,
        responsibilities[target] * ~side,
    )
    return responsibilities
