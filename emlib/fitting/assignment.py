"""How an E step turns weight × density into responsibilities: soft, hard or stochastic.

Hard assignment is the classification EM of Celeux and Govaert (1992), and stochastic EM is that of
Celeux and Diebolt (1985).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from emlib.models.rows import Array, Rows
from emlib.models.run_offsets import RunOffsets, one_run

Rule = Callable[[Array], tuple[Array, Array]]
NAMES = ("soft", "hard", "stochastic")
_OFF_ZERO = 1.0  # keeps exp from its special case at 0, whose branch slows it down
_UNDERFLOW = -690.0  # exp gives next to 0 below this, and takes ten times as long over it
_TIE = 1e-10  # log joints this close, relative to their size, differ only by rounding


@dataclass(frozen=True, eq=False)
class Assignment:
    name: str = "soft"
    seed: int = 0
    order: Array | None = None  # the clusters as the run numbered them, for its draws and ties

    def __call__(
        self,
        log_joint: Array,
        block: Rows,
        iteration: int,
        runs: RunOffsets | None = None,
        log_noise: Array | None = None,
    ) -> tuple[Array, Array]:
        """The (k, b) responsibilities, written over `log_joint`, and (runs, b) row objectives.

        With the (runs, b) log joint of a noise component, they add up to less than 1.
        """
        runs = runs or one_run(len(log_joint))
        log_joint = np.ascontiguousarray(log_joint)
        if log_noise is not None:
            return self._beside_noise(log_joint, log_noise, block, iteration, runs)
        if block.labels is not None:
            log_joint[(block.labels != runs.place[:, None]) & (block.labels >= 0)] = -np.inf
        rule: Rule = (
            partial(winner_takes_all, order=self.order) if self.name == "hard" else posterior
        )
        objectives = []
        for components, k in runs.stretches:
            each = log_joint[components].reshape(-1, k, len(block))
            objectives.append(rule(each)[1])
        if self.name == "stochastic":
            log_joint = self._draw(log_joint, block, iteration)
        return log_joint, objectives[0] if len(objectives) == 1 else np.concatenate(objectives)

    def _beside_noise(
        self, log_joint: Array, log_noise: Array, block: Rows, iteration: int, runs: RunOffsets
    ) -> tuple[Array, Array]:
        """Assign with the noise as each run's last component, and then leave it out."""
        wider, own = runs.with_one_more
        whole = np.empty((len(wider.run), len(block)))
        whole[own], whole[wider.firsts + runs.sizes] = log_joint, log_noise
        order = None if self.order is None else np.append(self.order, len(self.order))
        responsibilities, objectives = replace(self, order=order)(whole, block, iteration, wider)
        return responsibilities[own], objectives

    def _draw(self, probabilities: Array, block: Rows, iteration: int) -> Array:
        """For a single run, since each has its own seed."""
        clusters = np.arange(len(probabilities))
        order = clusters if self.order is None else self.order
        uniform = _uniform(block.row_numbers, self.seed, iteration)
        drawn = order[(uniform >= probabilities[order[:-1]].cumsum(axis=0)).sum(axis=0)]
        return (drawn == clusters[:, None]).astype(float)


def posterior(log_joint: Array) -> tuple[Array, Array]:
    """Bayes' rule on (…, k, b): rₖ = πₖ fₖ(x) / Σⱼ πⱼ fⱼ(x), and the log of that sum."""
    shift = log_joint.max(axis=-2, keepdims=True) + _OFF_ZERO
    log_joint -= shift
    if log_joint.min() > _UNDERFLOW:
        joint = np.exp(log_joint, out=log_joint)
    else:
        possible = log_joint > _UNDERFLOW
        joint = np.exp(np.maximum(log_joint, _UNDERFLOW, out=log_joint), out=log_joint)
        joint *= possible
    total = joint.sum(axis=-2, keepdims=True)
    joint /= total
    return joint, (shift + np.log(total))[..., 0, :]


def winner_takes_all(log_joint: Array, order: Array | None = None) -> tuple[Array, Array]:
    """All of a row to its best component, and that component's log joint."""
    winners, largest = _best(log_joint)
    if np.count_nonzero(winners) != largest.size:  # a tie goes to the first in `order`
        clusters = np.arange(winners.shape[-2])
        order = clusters if order is None else order
        first = order[winners[..., order, :].argmax(axis=-2, keepdims=True)]
        winners = first == clusters[:, None]
    np.copyto(log_joint, winners.view(np.uint8))  # bytes convert faster than booleans
    return log_joint, largest


def likeliest(log_joint: Array) -> Array:
    """Each row's best component."""
    return np.asarray(_best(log_joint)[0].argmax(axis=0))


def _best(log_joint: Array) -> tuple[Array, Array]:
    """Rounding must not settle a tie, or a run would end differently beside other runs."""
    largest = log_joint.max(axis=-2)
    nearly = abs(largest)
    nearly *= -_TIE
    nearly += largest
    return log_joint >= nearly[..., None, :], largest


def _uniform(row_numbers: Array, seed: int, iteration: int) -> Array:
    """A draw in [0, 1) fixed by the row alone, so any subset can be replayed (SplitMix64)."""
    offset = np.random.SeedSequence([seed, iteration]).generate_state(1, np.uint64)
    bits = row_numbers.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + offset
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53
