"""Several runs as one wide mixture: their components lie side by side on the first axis.

Most of an M step treats each component alone. Where components share something, such as the
mixing weights' sum or a tied covariance, a family adds up within each run.
"""

from collections.abc import Iterable
from functools import cache, cached_property
from itertools import groupby

import numpy as np

from emlib.models.rows import Array


class RunOffsets:
    """Where each run's components lie in a batch, and sums over them."""

    def __init__(self, sizes: Iterable[int]) -> None:
        self.sizes = np.fromiter(sizes, int)  # (runs,) each run's k
        self.firsts = self.sizes.cumsum() - self.sizes
        self.run = np.repeat(np.arange(len(self.sizes)), self.sizes)  # of each component

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def k(self) -> Array:
        """For each component, how many its run has."""
        return self.sizes[self.run]

    @cached_property
    def place(self) -> Array:
        """Each component's index within its run."""
        return np.arange(len(self.run)) - self.firsts[self.run]

    @cached_property
    def stretches(self) -> list[tuple[slice, int]]:
        """The components of neighboring runs of equal k, and that k."""
        found, at = [], 0
        for k, runs in groupby(self.sizes.tolist()):
            found.append((slice(at, at := at + k * len(list(runs))), k))
        return found

    @cached_property
    def with_one_more(self) -> tuple["RunOffsets", Array]:
        """The same runs with a further component each, and where the present ones lie in them."""
        return RunOffsets(self.sizes + 1), np.arange(len(self.run)) + self.run

    def sum(self, values: Array) -> Array:
        """From an entry a component to an entry a run."""
        return np.add.reduceat(values, self.firsts)

    def max(self, values: Array) -> Array:
        return np.maximum.reduceat(values, self.firsts)

    def pooled(self, values: Array) -> Array:
        """For each component, the sum over its run."""
        return self.sum(values)[self.run]

    def proportions(self, counts: Array) -> Array:
        return np.asarray(counts / self.pooled(counts))

    def components(self, runs: Iterable[int]) -> Array:
        """The indices of those runs' components, in that order."""
        firsts, sizes = self.firsts.tolist(), self.sizes.tolist()
        return np.array([i for run in runs for i in range(firsts[run], firsts[run] + sizes[run])])

    def of(self, run: int) -> slice:
        return slice(self.firsts[run], self.firsts[run] + self.sizes[run])


@cache
def one_run(k: int) -> RunOffsets:
    return RunOffsets([k])
