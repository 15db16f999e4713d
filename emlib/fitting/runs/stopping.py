"""When a run stops. The tolerance uses Aitken's acceleration (Böhning and others 1994)."""

from enum import Enum
from itertools import pairwise

import numpy as np

from emlib.fitting.problem import Problem, blocks_of
from emlib.models.params import Params

ROUNDING = 1e-11  # a gain of less than this for each row is rounding error
_TOLERANCE_ROWS = 20_000  # above this many rows, the tolerance stops growing with n
_EXACT_ROWS = 50_000  # up to this many, hard assignments run until no row moves
_ALIKE = 0.2  # components whose log density ratio varies less than this have not separated
_PROBED_ROWS = 2_000


class Stop(Enum):
    SETTLED = "settled"  # nothing moves at all
    TOLERANCE = "tolerance"
    COINCIDENT = "coincident"  # nothing moves, but two components are one
    MAX_ITER = "max_iter"


CONVERGED = (Stop.SETTLED, Stop.TOLERANCE)


def aitken_converged(problem: Problem, scaled_objectives: list[float], tol: float) -> bool:
    """Whether the gain still to come, gain / (1 − ρ) if gains shrink by ρ, was twice too small.

    A small gain alone proves nothing, since EM crawls where clusters overlap.
    """
    scale = problem.scale
    allowed = tol * min(scale.total, _TOLERANCE_ROWS * scale.row)
    if len(scaled_objectives) < 4 or scaled_objectives[-1] - scaled_objectives[-2] >= allowed:
        return False
    if problem.assignment.name == "hard" and scale.total <= _EXACT_ROWS * scale.row:
        return False
    gains = [after - before for before, after in pairwise(scaled_objectives[-4:])]
    return all(b < a and b / (1 - b / a) < allowed for a, b in pairwise(gains))


def components_coincide(problem: Problem, params: Params) -> bool:
    """Two components with one density are a plateau, however small the gains."""
    rows, k, model = problem.rows, problem.k, problem.model
    if k == 1 or problem.assignment.name == "hard":
        return False
    if len(whole := rows) >= _PROBED_ROWS:
        spaced = slice(None, None, 1 + len(whole) // _PROBED_ROWS)
        rows = whole.remember("spaced", lambda: whole.take(spaced))
    if rows.labels is not None and len(np.unique(rows.labels[rows.labels >= 0])) == k:
        return False
    score = model.log_joint(params, rows)
    log_joint = np.hstack([score(block).log_joint for block in blocks_of(rows, k, model)])
    log_joint = log_joint[~model.faded(params)]  # faded ones are all alike, and no plateau
    log_joint -= log_joint.mean(axis=1, keepdims=True)
    return any(
        abs(log_joint[:index] - log_joint[index]).sum(axis=1).min() < _ALIKE * len(rows)
        for index in range(1, len(log_joint))
    )
