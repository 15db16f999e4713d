"""How often a cluster's rows are likeliest in another: the second step of the BCH method."""

from dataclasses import dataclass, replace

import numpy as np

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.reporting.diagnostics import clustering_probabilities
from emlib.analysis.reporting.resampling import Resampler, require_sound
from emlib.analysis.triage.sample import Sample
from emlib.fitting import progress
from emlib.fitting.fit import MAX_ITER, TOL
from emlib.fitting.result import Fit
from emlib.fitting.runs.lockstep import Run
from emlib.fitting.starts.partitions import members
from emlib.fitting.threads import single_threaded_blas
from emlib.models.errors import InputError
from emlib.models.rows import Array

_REFITS = 100  # they give the table's standard errors to within about 7%
_SINGULAR = 0.01  # a singular value of the table below which its inverse is meaningless
_NEGLIGIBLE = 1e-4  # a chance of being misplaced
_NOTABLE = 0.01  # a share of the rows that change their cluster
_FURTHER_CELLS = 50_000_000  # cells × iterations: a few seconds


@dataclass(frozen=True, eq=False)
class ClassificationError:
    """It depends on the fit alone, so one serves any number of outcomes."""

    labels: Array  # (n,) each row's likeliest cluster, or −1
    probabilities: Array  # (n, k) given that the row is in some cluster
    table: Array  # (k, k) the chance that a row of cluster t is likeliest in cluster s
    deviations: Array  # (refits, k, k) how the table moves when the model is fitted to a resample
    notes: tuple[str, ...]


def classification_error(
    clustering: Clustering, searched: Sample | None, seed: int
) -> ClassificationError:
    """The table rests on fitted parameters. Standard errors that take it as known are too small."""
    require_sound(clustering.analysis.fit, "corrected means")
    with single_threaded_blas():
        progress.report(0, "Resampling")
        clustering, notes = (clustering, ()) if searched else _settled(clustering)
        fit, labels, k = clustering.analysis.fit, clustering.labels, clustering.k
        probabilities = _given_a_cluster(fit.responsibilities, clustering)
        table = _table(probabilities, labels, fit.problem.rows.weigh(np.ones(len(labels))))
        if np.linalg.svd(table, compute_uv=False).min() < _SINGULAR:
            raise InputError(
                f"These {clustering.noun}s cannot be told apart well enough to correct their "
                f"means. Try fewer {clustering.noun}s."
            )
        deviations = np.zeros((1, k, k))
        if table.diagonal().min() < 1 - _NEGLIGIBLE:
            deviations = _deviations(clustering, searched, seed)
    return ClassificationError(labels, probabilities, table, deviations, notes)


def _settled(clustering: Clustering) -> tuple[Clustering, tuple[str, ...]]:
    """The same fit run further, if that moves a notable share of the rows.

    Rows with the same answers change their cluster all at once. Where their probability is near
    a half, the iteration at which EM happened to stop would otherwise decide the means.
    """
    fit = clustering.analysis.fit
    if fit.model.support.continuous or not fit.converged:
        return clustering, ()
    iterations = min(_FURTHER_CELLS // fit.problem.rows.values.size, MAX_ITER)
    with progress.stage(0, 0):
        run = Run(fit.problem, fit.params, iterations, TOL / 1000, history=False).advance()
    further = Fit(run, fit.encoding, [], renumber=False)
    moved = np.average(further.labels != fit.labels, weights=fit.problem.rows.weights)
    if moved < _NOTABLE:
        return clustering, ()
    note = (
        f"{moved:.0%} of the rows lie on a border, and cross it when EM runs further. "
        "The correction uses that further fit."
    )
    analysis = replace(clustering.analysis, fit=further)
    return Clustering(analysis, clustering.components, further.labels, clustering.noun), (note,)


def _deviations(clustering: Clustering, searched: Sample | None, seed: int) -> Array:
    """How the table changes in refits. Rows and labels are held, so only the parameters vary."""
    resampler = Resampler(clustering, searched, seed, fresh_starts=False)
    weights, labels = resampler.center().weights, clustering.labels[resampler.positions]
    tables = np.array(
        [
            _table(_given_a_cluster(refit.responsibilities, clustering), labels, weights)
            for refit in resampler.refits(_REFITS)
        ]
    )
    return np.asarray(tables - tables.mean(axis=0))


def _given_a_cluster(responsibilities: Array, clustering: Clustering) -> Array:
    return _rows_to_one(clustering_probabilities(responsibilities, clustering))


def _table(probabilities: Array, labels: Array, weights: Array) -> Array:
    return _rows_to_one((probabilities.T * weights) @ members(labels, probabilities.shape[1]).T)


def _rows_to_one(table: Array) -> Array:
    totals = table.sum(axis=1, keepdims=True)
    return np.asarray(table / np.where(totals > 0, totals, 1))
