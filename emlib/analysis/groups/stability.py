"""How well each group comes back when the rows are resampled."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emlib.analysis.groups.evidence import Evidence
from emlib.fitting import progress
from emlib.fitting.starts.distinct_rows import DistinctRows
from emlib.fitting.starts.partitions import members
from emlib.fitting.starts.race import standings
from emlib.fitting.starts.starter import Order, Starter
from emlib.models.rows import Array

RESAMPLES = 10
STABLE = 0.75
_ITERATIONS = 30


def resampled_labels(evidence: Evidence) -> Array:
    """(resamples, n) each row's component in a bootstrap refit.

    A refit is the better of a run from the fit itself and one from a fresh start. The first alone
    would flatter an arbitrary split, and the second would blame the data for a poor start.
    """
    k, n = evidence.fit.k, len(evidence.rows)
    starts = [evidence.fit.params] * RESAMPLES
    distinct = DistinctRows(evidence.rows, evidence.scale)
    if distinct.n_distinct >= k > 1:
        starter = Starter(replace(evidence.problem, rows=distinct.rows), distinct)
        starts += starter.starts([Order(k, "k-means", seed) for seed in range(RESAMPLES)])
    progress.report(0.3, "Resampling")
    counts = evidence.rng.multinomial(n, np.full(n, 1 / n), RESAMPLES)
    runs = evidence.refits(starts, np.resize(counts, (len(starts), n)), _ITERATIONS)
    standing = dict(zip(runs, standings(runs), strict=True))
    best = (max(runs[at::RESAMPLES], key=standing.__getitem__) for at in range(RESAMPLES))
    return np.array([evidence.problem.responsibilities(r.last.params, 0).argmax(0) for r in best])


def stability(evidence: Evidence, resampled: Array, groups: Sequence[Sequence[int]]) -> Array:
    """Each group's mean Jaccard index with the refitted components that are mostly its rows."""
    k, weights = evidence.fit.k, evidence.weights
    original = np.array([np.isin(evidence.labels, group) for group in groups]) * weights
    total = np.zeros(len(groups))
    for labels in resampled:
        again = members(labels, k)
        shared, sizes = original @ again.T, again @ weights
        taken = (shared > sizes / 2) | (np.arange(k) == shared.argmax(axis=1)[:, None])
        both = (shared * taken).sum(axis=1)
        total += both / np.maximum(original.sum(axis=1) + taken @ sizes - both, 1e-300)
    return total / len(resampled)
