"""What `fit` returns."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from emlib.fitting.assignment import Assignment
from emlib.fitting.encoding import Encoding
from emlib.fitting.mixture import Mixture
from emlib.fitting.problem import Problem
from emlib.fitting.runs.events import flaws
from emlib.fitting.runs.lockstep import Run
from emlib.fitting.runs.steps import Step, half_steps
from emlib.fitting.runs.stopping import CONVERGED, Stop
from emlib.fitting.summary import Grid, Summarized, Summary, summary_of
from emlib.fitting.summary_tables import cluster_rows, model_title
from emlib.fitting.threads import single_threaded_blas
from emlib.models.rows import Array
from emlib.wording import counted


class Fit(Mixture, Summarized):
    """A fitted mixture and the run that led to it. Clusters are indexed from 0.

    Attributes
    ----------
    k, model, params
        `params` has `weights` (k,), and but for a regression `means` (k, d) and `covariances`.
    labels, responsibilities : arrays of shape (n,) and (n, k)
    noise_weight : number
        With `Gaussian(noise=True)`, the weight of the noise, whose rows have the label −1.
    log_likelihood, n_parameters, bic, aic, icl : numbers
        For the last three, lower is better.
    n_iter, converged, degenerate, notes
        How the run ended, and what you should know about it.
    steps : tuple
        The start, and each E and M step after it.

    Examples
    --------
    >>> fit = emlib.fit([0, 1, 2, 3, 10, 11, 12, 13], 2)
    >>> fit.predict([2, 12]).tolist(), fit.predict_proba([2, 12]).shape
    ([0, 1], (2, 2))
    >>> print(fit.summary().splitlines()[0])
    Gaussian mixture (full): 2 clusters in 8 rows
    """

    intake: Any = None  # how its table was read, which a saved model keeps

    def __init__(self, run: Run, encoding: Encoding, notes: list[str], renumber: bool) -> None:
        problem, states = run.problem, run.states
        if renumber:
            order = np.lexsort(problem.model.sort_key(states[-1].params).T[::-1])
            states = [
                replace(
                    s,
                    params=s.params.take(order),
                    counts=s.counts[order],
                    floored=s.floored[order],
                )
                for s in states
            ]
            renumbered = replace(problem.assignment, order=np.argsort(order))
            problem = replace(problem, assignment=renumbered)
        super().__init__(problem.model, states[-1].params, encoding)
        self.problem, self.states, self.stop = problem, states, run.stop
        self.flaws = flaws(problem, states[-1])

        self.n_iter: int = run.n_iter
        self.converged: bool = run.stop in CONVERGED
        self.degenerate: bool = bool(self.flaws)
        self.n_parameters: int = problem.model.n_parameters(problem.k, problem.scale)
        self.notes: tuple[str, ...] = (
            *notes,
            *map(str, self.flaws),
            *problem.model.remarks(self.params),
            *_unfinished(run),
        )

    def summary(self) -> Summary:
        """The scores, each cluster's size and its means or probabilities by column, and notes."""
        n, ending = len(self.labels), "Converged" if self.converged else "Stopped"
        scores = f"Log-likelihood {self.log_likelihood:,.2f}, BIC {self.bic:,.2f}"
        if self.model.by_distance:
            scores = f"Sum of squares {self.states[-1].objective:,.6g}"
        if self.model.bayesian:
            scores = f"Lower bound {self.states[-1].objective:,.2f}"
        k = self.k - int(self.model.faded(self.params).sum())
        headline = [
            f"{model_title(self.model)}: {counted(k, 'cluster')} in {n:,} rows",
            f"{scores}. {ending} after {counted(self.n_iter, 'iteration')}.",
        ]
        return summary_of(
            headline, Grid(cluster_rows(self, self.labels, self.n_listed)), self.notes
        )

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The half steps of the winning start."""
        return half_steps(self.problem, self.states)

    @cached_property
    def responsibilities(self) -> Array:
        """(n, k) at the final parameters. Known labels hold; k-means and hard EM give 0 or 1."""
        hard = self.problem.assignment.name == "hard"
        problem = replace(self.problem, assignment=Assignment("hard" if hard else "soft"))
        with single_threaded_blas():
            responsibilities = problem.responsibilities(self.params, self.n_iter).T
        responsibilities.flags.writeable = False
        return responsibilities

    @cached_property
    def labels(self) -> Array:
        """Each row's most probable cluster, or −1 for noise: (n,)."""
        rows = self.problem.rows
        labels = self.labels_of(rows)
        if rows.labels is not None:
            labels = np.where(rows.labels >= 0, rows.labels, labels)
        labels.flags.writeable = False
        return labels

    @property
    def n_listed(self) -> int:
        """How many clusters a description lists: all but the faded ones at the end."""
        kept = np.flatnonzero(~self.model.faded(self.params))
        return 1 + max(int(kept[-1]), int(self.labels.max()))

    @cached_property
    def log_likelihood(self) -> float:
        """The total natural log-likelihood at the final parameters, without any prior."""
        problem = self._as_density
        objective = self.states[-1].objective
        if self.problem.assignment.name == "hard" or self.model.bayesian:
            with single_threaded_blas():
                objective = float(problem.e_step(self.params, 0).objectives[0])
        return objective - problem.objective(0.0, self.params)

    @property
    def bic(self) -> float:
        """−2 log-likelihood + parameters × ln n (Schwarz 1978). Lower is better."""
        return -2 * self.log_likelihood + self.n_parameters * float(np.log(self.problem.rows.total))

    @property
    def aic(self) -> float:
        """−2 log-likelihood + 2 × parameters. Lower is better."""
        return -2 * self.log_likelihood + 2 * self.n_parameters

    @cached_property
    def icl(self) -> float:
        """BIC − 2 Σᵢ ln maxₖ rᵢₖ, which also charges for overlap. Lower is better.

        It is the integrated completed likelihood of Biernacki, Celeux and Govaert (2000).
        """
        with single_threaded_blas():
            return self.bic - 2 * float(self._as_density.certainty(self.params)[0])

    @property
    def _as_density(self) -> Problem:
        return replace(self.problem, model=self.model.density_model(), assignment=Assignment())


def _unfinished(run: Run) -> list[str]:
    if run.stop is Stop.COINCIDENT:
        return [
            "Two clusters coincide, and EM cannot pull them apart. "
            "Try another start or fewer clusters."
        ]
    if run.stop is Stop.MAX_ITER and run.tol > 0 and run.problem.assignment.name != "stochastic":
        return [
            f"EM had not converged after {run.n_iter:,} iterations. "
            "Allow more, or try another start or fewer clusters."
        ]
    return []
