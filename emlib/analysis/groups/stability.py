"""Whether each cluster comes back when the rows are drawn again."""

from dataclasses import replace

import numpy as np

from emlib.analysis.groups.evidence import Evidence
from emlib.fitting import progress
from emlib.fitting.starts.distinct_rows import DistinctRows
from emlib.fitting.starts.race import standing
from emlib.fitting.starts.recipes import Starter, members
from emlib.models.rows import Array, Rows

RESAMPLES = 10
_MOST_ROWS = 2_000


def stability(evidence: Evidence) -> Array:
    """(k,) each cluster's mean Jaccard index with its likest cluster in a bootstrap refit.

    A refit is the better of a run from the fit itself and one from a fresh start. The first alone
    would flatter an arbitrary split, and the second would blame the data for a poor start.
    """
    k, rows, weights = evidence.fit.k, evidence.rows, evidence.weights
    if k == 1:
        return np.ones(1)
    original = members(evidence.labels, k) * weights
    total = np.zeros(k)
    for resample in range(RESAMPLES):
        progress.report(resample / RESAMPLES, "Resampling")
        drawn = evidence.rng.integers(len(rows), size=min(len(rows), _MOST_ROWS))
        sample = DistinctRows(Rows(rows.values[:, drawn], weights[drawn]), evidence.scale)
        starts = [evidence.fit.params]
        if sample.n_distinct >= k:
            starter = Starter(replace(evidence.problem, rows=sample.rows), sample, resample)
            starts.append(starter.start("k-means", 0))
        run = max((evidence.refit(sample.rows, start) for start in starts), key=standing)
        again = members(evidence.problem.responsibilities(run.last.params, 0).argmax(axis=0), k)
        both = original @ again.T
        either = original.sum(axis=1)[:, None] + again @ weights - both
        total += (both / np.maximum(either, 1e-300)).max(axis=1)
    return total / RESAMPLES
