"""Making starts by name, many at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from emlib.fitting.assignment import posterior
from emlib.fitting.problem import Problem
from emlib.fitting.starts.distinct_rows import DistinctRows
from emlib.fitting.starts.partitions import from_responsibilities, members
from emlib.fitting.starts.recipes import CENTERS, PARTITIONS
from emlib.models.params import Params
from emlib.models.rows import Array
from emlib.models.run_offsets import one_run


class Order(NamedTuple):
    """A request for one start. Equal requests give equal starts."""

    k: int
    recipe: str
    seed: int
    attempt: int = 0
    geometry: str | None = None  # by default the one that suits the model

    def rng(self) -> np.random.Generator:
        return np.random.default_rng([self.seed, self.attempt])


@dataclass(frozen=True, eq=False)
class Starter:
    """For the problem's model and data, at any k."""

    problem: Problem
    sample: DistinctRows

    @property
    def geometry(self) -> str:
        return "raw" if self.problem.model.depends_on_scale else "standardized"

    def starts(self, orders: Sequence[Order]) -> list[Params]:
        orders = [Order(*order[:-1], order.geometry or self.geometry) for order in orders]
        divided = [order for order in orders if order.recipe not in CENTERS]
        self._find_partitions(divided)
        made = dict(
            zip(
                divided,
                self.from_responsibilities(list(map(self._responsibilities, divided))),
                strict=True,
            )
        )
        return [self._matching_labels(made.get(order) or self._centered(order)) for order in orders]

    def from_responsibilities(self, several: Sequence[Array]) -> list[Params]:
        if blur := self.problem.model.start_blur:
            several = [
                responsibilities * (1 - blur) + blur * responsibilities.mean(axis=0)
                for responsibilities in several
            ]
        return from_responsibilities(self.problem, self.sample.rows, several) if several else []

    def from_known_labels(self, k: int) -> Params | None:
        """The labeled rows' class means, if every cluster has some."""
        labels = self.sample.rows.labels
        if labels is None or len(np.unique(labels[labels >= 0])) < k:
            return None
        weights = members(labels, k) * self.sample.weights
        return self._around(weights @ self.sample.points / weights.sum(axis=1)[:, None])

    def _centered(self, order: Order) -> Params:
        recipe, geometry = CENTERS[order.recipe], str(order.geometry)
        return self._around(
            self.sample.remember(order, lambda: recipe(self.sample, geometry, order.k, order.rng()))
        )

    def _around(self, centers: Array) -> Params:
        model, scale = self.problem.model, self.problem.scale
        params: Params = model.start_from_centers(centers, scale, one_run(len(centers)))
        return params

    def _find_partitions(self, orders: Sequence[Order]) -> None:
        """Those of one recipe and geometry are found together."""
        new = [o for o in orders if o.recipe in PARTITIONS and o not in self.sample.memory]
        for kind in dict.fromkeys((order.recipe, str(order.geometry)) for order in new):
            alike = [order for order in new if (order.recipe, order.geometry) == kind]
            draws = [(order.k, order.rng()) for order in alike]
            partitions = PARTITIONS[kind[0]](self.sample, kind[1], draws)
            self.sample.memory.update(zip(alike, partitions, strict=True))

    def _responsibilities(self, order: Order) -> Array:
        if order.recipe in PARTITIONS:
            return members(self.sample.memory[order], order.k)
        responsibilities = order.rng().random((order.k, len(self.sample.rows)))
        return np.asarray(responsibilities / responsibilities.sum(axis=0))

    def _matching_labels(self, params: Params) -> Params:
        """Number the components so that they agree with the known labels as far as they can."""
        rows = self.sample.rows
        if rows.labels is None:
            return params
        responsibilities, _ = posterior(self.problem.model.log_joint(params, rows)(rows).log_joint)
        agreement = rows.weigh(members(rows.labels, len(responsibilities))) @ responsibilities.T
        return params.take(scipy.optimize.linear_sum_assignment(agreement, maximize=True)[1])
