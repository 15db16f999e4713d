"""Starts that the caller gives: centers, a partition or parameters."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from emlib.fitting.problem import Problem
from emlib.fitting.starts.partitions import from_responsibilities, members
from emlib.models.errors import InputError
from emlib.models.params import Params, frozen, require_shape


@dataclass(frozen=True, eq=False)
class Centers:
    """Start from these centers, in this order.

    Parameters
    ----------
    array : array of shape (k, d)

    Examples
    --------
    >>> fit = emlib.fit([0, 1, 2, 3, 10, 11, 12, 13], 2, init=emlib.Centers([[9], [4]]))
    >>> fit.params.means.round(1).tolist()
    [[11.5], [1.5]]
    """

    array: Any


@dataclass(frozen=True, eq=False)
class Partition:
    """Start with an M step on these labels, one a row. Clusters follow the labels' sorted order.

    Parameters
    ----------
    labels : array of shape (n,)

    Examples
    --------
    >>> labels = [1, 1, 1, 1, 0, 0, 0, 0]
    >>> fit = emlib.fit([0, 1, 2, 3, 10, 11, 12, 13], 2, init=emlib.Partition(labels))
    >>> fit.params.means.round(1).tolist()
    [[11.5], [1.5]]
    """

    labels: Any


def given_start(init: Centers | Partition | Params, problem: Problem) -> tuple[Params, list[str]]:
    """The start, and notes on anything in it that had to change."""
    model, scale, k = problem.model, problem.scale, problem.k
    if isinstance(init, Partition):
        return _from_labels(init.labels, problem), []
    if isinstance(init, Centers):
        if scale.levels:
            raise InputError(
                f"{type(model).__name__} does not support a start from centers, since categories "
                "have none. Give a Partition or the family's parameters."
            )
        centers = frozen(init.array, "centers", 2)
        require_shape(centers, (k, scale.d), "centers")
        return model.start_from_centers(centers, scale, problem.runs), []
    require_shape(init.weights, (k,), "weights")
    total = init.weights.sum()
    if model.has_noise and total > 0:
        total = max(total, 1.0)  # the rest is the noise's
    if init.weights.min() < 0 or abs(total - 1) > 1e-3:
        at_most = "more than 0 and at most " if model.has_noise else ""
        raise InputError(f"The start's weights must be ≥ 0 and sum to {at_most}1.")
    return model.checked_start(replace(init, weights=init.weights / total), scale)


def _from_labels(labels: Any, problem: Problem) -> Params:
    cells = labels if hasattr(labels, "shape") else np.array(labels, dtype=object)
    if cells.shape != (len(problem.rows),):
        raise InputError(f"A Partition needs one label a row: {len(problem.rows)}.")
    codes, names = pd.factorize(pd.Series(labels), sort=True)
    if codes.min() < 0 or len(names) != problem.k:
        raise InputError(
            f"A Partition must label every row, with k = {problem.k} different labels. "
            f"This one has {len(names)}, and {(codes < 0).sum()} blanks."
        )
    return from_responsibilities(problem, problem.rows, [members(codes, problem.k)])[0]
