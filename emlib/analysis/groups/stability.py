"""How well each group comes back when the rows are resampled: Hennig's (2007) Jaccard index."""

from collections.abc import Sequence

import numpy as np

from emlib.fitting import progress
from emlib.fitting.runs.lockstep import Run, advance
from emlib.fitting.starts.partitions import members
from emlib.models.rows import Array

RESAMPLES = 10  # the mean index is then known to about 0.02
STABLE = 0.75  # the usual bound for a cluster that can be relied on


def stability(fitted: Run, groups: Sequence[Sequence[int]], seed: int) -> Array:
    """Each group's mean Jaccard index with the refitted components that are mostly its rows.

    Each refit starts from the fit. Whether other starts lead here is what the vote measures.
    """
    problem, params = fitted.problem, fitted.last.params
    labels = problem.responsibilities(params, 0).argmax(axis=0)
    n, k = len(labels), problem.k
    counts = np.random.default_rng(seed).multinomial(n, np.full(n, 1 / n), RESAMPLES)
    runs = [
        Run(problem, params, fitted.max_iter, 0, own, history=False) for own in counts.astype(float)
    ]
    with progress.quiet():
        advance(runs)
    original = np.array([np.isin(labels, group) for group in groups], dtype=float)
    total = np.zeros(len(groups))
    for run in runs:
        again = members(problem.responsibilities(run.last.params, 0).argmax(axis=0), k)
        shared, sizes = original @ again.T, again.sum(axis=1)
        taken = (shared > sizes / 2) | (np.arange(k) == shared.argmax(axis=1)[:, None])
        both = (shared * taken).sum(axis=1)
        total += both / np.maximum(original.sum(axis=1) + taken @ sizes - both, 1e-300)
    return total / RESAMPLES
