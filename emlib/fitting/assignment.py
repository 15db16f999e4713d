"""How an E step turns weight × density into responsibilities: soft, hard or stochastic."""

from dataclasses import dataclass

import numpy as np

from emlib.models.rows import Array, Rows

NAMES = ("soft", "hard", "stochastic")
_OFF_ZERO = 1.0  # exp(0) is a special case, and meeting it at random slows every other
_UNDERFLOW = -690.0  # exp gives next to 0 below this, and takes ten times as long over it


@dataclass(frozen=True, eq=False)
class Assignment:
    name: str = "soft"
    seed: int = 0
    order: Array | None = None  # the clusters as the run numbered them, for its draws and ties

    def __call__(self, log_joint: Array, block: Rows, iteration: int) -> tuple[Array, Array]:
        """The (k, b) responsibilities, written over `log_joint`, and each row's objective."""
        if block.labels is not None:
            elsewhere = block.labels != np.arange(len(log_joint))[:, None]
            log_joint[elsewhere & (block.labels >= 0)] = -np.inf
        if self.name == "hard":
            return winner_takes_all(log_joint, self.order)
        responsibilities, log_density = posterior(log_joint)
        if self.name == "stochastic":
            responsibilities = self._draw(responsibilities, block, iteration)
        return responsibilities, log_density

    def _draw(self, probabilities: Array, block: Rows, iteration: int) -> Array:
        clusters = np.arange(len(probabilities))
        order = clusters if self.order is None else self.order
        luck = _uniform(block.row_numbers, self.seed, iteration)
        drawn = order[(luck >= probabilities[order[:-1]].cumsum(axis=0)).sum(axis=0)]
        return (drawn == clusters[:, None]).astype(float)


def posterior(log_joint: Array) -> tuple[Array, Array]:
    """Bayes' rule, rₖ = πₖ fₖ(x) / Σⱼ πⱼ fⱼ(x), and the log of that sum."""
    shift = log_joint.max(axis=0) + _OFF_ZERO
    log_joint -= shift
    if log_joint.min() > _UNDERFLOW:
        joint = np.exp(log_joint, out=log_joint)
    else:
        possible = log_joint > _UNDERFLOW
        joint = np.exp(log_joint.clip(min=_UNDERFLOW, out=log_joint), out=log_joint)
        joint *= possible
    total = joint.sum(axis=0)
    joint /= total
    return joint, shift + np.log(total)


def winner_takes_all(log_joint: Array, order: Array | None = None) -> tuple[Array, Array]:
    """All of a row to its best component, and that component's log joint."""
    largest = log_joint.max(axis=0)
    winners = log_joint == largest
    if np.count_nonzero(winners) != len(largest):  # a tie goes to the first in `order`
        clusters = np.arange(len(winners))
        order = clusters if order is None else order
        winners = order[winners[order].argmax(axis=0)] == clusters[:, None]
    np.copyto(log_joint, winners.view(np.uint8))  # bytes convert faster than booleans
    return log_joint, largest


def _uniform(row_numbers: Array, seed: int, iteration: int) -> Array:
    """A draw in [0, 1) fixed by the row alone, so any subset can be replayed (SplitMix64)."""
    offset = np.random.SeedSequence([seed, iteration]).generate_state(1, np.uint64)
    bits = row_numbers.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + offset
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53
