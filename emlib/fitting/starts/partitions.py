"""From responsibilities to the parameters that they imply."""

from collections.abc import Sequence

import numpy as np

from emlib.fitting.problem import Problem
from emlib.fitting.starts.distinct_rows import as_points
from emlib.models.params import Params
from emlib.models.rows import Array, Rows

_MOST_RESPONSIBILITIES = 2_000_000  # in one batch


def members(codes: Array, k: int) -> Array:
    """(k, n) responsibilities of 0 and 1."""
    return (codes == np.arange(k)[:, None]).astype(float)


def from_responsibilities(problem: Problem, rows: Rows, several: Sequence[Array]) -> list[Params]:
    """One M step on each of several (k, n) arrays of responsibilities, whose k may differ."""
    if (
        len(several) > 1
        and sum(responsibilities.size for responsibilities in several) > _MOST_RESPONSIBILITIES
    ):
        half = len(several) // 2
        return from_responsibilities(problem, rows, several[:half]) + from_responsibilities(
            problem, rows, several[half:]
        )
    batch, responsibilities = (
        problem.batch([len(each) for each in several]),
        np.concatenate(several),
    )
    scale, weighted = problem.scale, rows.weigh(responsibilities) + 1e-300
    centers = weighted @ as_points(rows.values, scale) / weighted.sum(axis=1)[:, None]
    d = scale.n_numeric
    centers[:, :d] = centers[:, :d].clip(scale.low[:d], scale.high[:d])
    rough = problem.model.start_from_centers(centers, scale, batch.runs)
    params = batch.from_responsibilities(responsibilities, rough, rows)
    return [params.take(batch.runs.of(run)) for run in range(len(several))]
