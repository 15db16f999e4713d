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
from emlib.models.rows import Array, Rows

RESAMPLES = 10
STABLE = 0.75
_MOST_ROWS = 2_000


def resampled_labels(evidence: Evidence) -> Array:
    """(resamples, n) each row's component in a bootstrap refit.

    A refit is the better of a run from the fit itself and one from a fresh start. The first alone
    would flatter an arbitrary split, and the second would blame the data for a poor start.
    """
    k, rows, weights = evidence.fit.k, evidence.rows, evidence.weights
    labels = np.zeros((RESAMPLES, len(rows)), int)
    for resample in range(RESAMPLES * (k > 1)):
        progress.report(resample / RESAMPLES, "Resampling")
        drawn = evidence.rng.integers(len(rows), size=min(len(rows), _MOST_ROWS))
        sample = DistinctRows(Rows(rows.values[:, drawn], weights[drawn]), evidence.scale)
        starts = [evidence.fit.params]
        if sample.n_distinct >= k:
            starter = Starter(replace(evidence.problem, rows=sample.rows), sample)
            starts += starter.starts([Order(k, "k-means", resample)])
        run = max((evidence.refit(sample.rows, s) for s in starts), key=lambda r: standings([r]))
        labels[resample] = evidence.problem.responsibilities(run.last.params, 0).argmax(axis=0)
    return labels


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
