"""The mixtures among which the vote chooses, all fitted by EM."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from emlib.analysis.groups.apartness import Apartness, Border
from emlib.analysis.groups.folds import Points
from emlib.analysis.groups.membership import Group
from emlib.analysis.triage.recipe import PreparedSample
from emlib.analysis.triage.voters import ITERATIONS, agreements
from emlib.fitting import progress
from emlib.fitting.assignment import Assignment
from emlib.fitting.dataset import dataset_for
from emlib.fitting.problem import Problem
from emlib.fitting.runs.lockstep import Run, advance
from emlib.fitting.starts.partitions import from_responsibilities, members
from emlib.models.contract import Model
from emlib.models.discrete.categorical import Categorical
from emlib.models.gaussian import Gaussian
from emlib.models.mixed import Mixed
from emlib.models.rows import Array

_FAINT = 0.1  # rows of prior: a shared covariance stays regular, and thin groups stay thin
_TOL = 1e-3  # smaller gains in log-likelihood, per row, seldom move a row


class Mixtures:
    """Fits of one prepared sample."""

    def __init__(self, prepared: PreparedSample, seed: int) -> None:
        self.prepared, self.seed = prepared, seed
        rows, reduction = prepared.sample.rows.copy(), prepared.recipe.reduction
        axes = reduction.axes if reduction else np.eye(prepared.cells.shape[1])
        d = len(axes)
        self.models: list[Model[Any]] = [Categorical(prior=1.0)]
        if d:
            family = Gaussian if d == rows.shape[1] else Mixed
            # Under a prior of d + 2 rows, a small component's own covariance is never singular.
            self.models = [family("tied", prior=_FAINT), family("full", prior=d + 2.0)]
        for name in rows.columns[:d]:
            if rows[name].nunique() == 2:  # which Mixed would take for a category
                rows.loc[rows[name].idxmax(), name] += 1e-9
        self.points = Points(dataset_for(rows, self.models[0]), prepared.cells, axes, seed)

    def fitted(
        self, model: Model[Any], starts: Sequence[Array], iterations: int = ITERATIONS
    ) -> list["Candidate"]:
        """EM from each partition."""
        dataset = self.points.dataset
        starts = [np.unique(labels, return_inverse=True)[1] for labels in starts]
        ks = [int(labels.max()) + 1 for labels in starts]
        problems = {k: Problem(model, dataset.rows, dataset.scale, k, Assignment()) for k in ks}
        params = from_responsibilities(
            problems[ks[0]], dataset.rows, list(map(members, starts, ks))
        )
        runs = [
            Run(problems[k], start, iterations, _TOL, history=False)
            for k, start in zip(ks, params, strict=True)
        ]
        with progress.quiet():
            advance(runs)
        return [Candidate(self, run) for run in runs]


@dataclass(eq=False)
class Candidate:
    """`joined` has its groups, where several components make one."""

    mixtures: Mixtures
    run: Run
    agreement: float = 0.0
    joined: tuple[Group, ...] = ()
    vouched: bool = False  # its groups are the pieces of the neighbor graph
    by_few: bool = False  # its agreement is among the few methods that can see such groups
    border: Border | None = field(default=None, repr=False)  # the weakest, once it is tested

    @cached_property
    def apartness(self) -> Apartness:
        return Apartness(self.mixtures.points, self.run)

    @property
    def k(self) -> int:
        return self.run.problem.k

    @property
    def groups(self) -> tuple[Group, ...]:
        return self.joined or self.apartness.groups

    @property
    def labels(self) -> Array:
        """Each row's group. Strays come after the last."""
        group_of = np.full(self.k, len(self.groups))
        for at, group in enumerate(self.groups):
            group_of[list(group)] = at
        return np.asarray(group_of[self.apartness.labels])

    @property
    def agreed_information(self) -> float:
        """The entropy of the groups' sizes, times the agreement squared.

        All methods agree on a coarse split, so agreement alone would always stop at the first.
        """
        return self.agreement**2 * self._entropy

    @cached_property
    def _entropy(self) -> float:
        sizes = np.array([self.apartness.sizes[list(group)].sum() for group in self.groups])
        return float(scipy.special.entr(sizes / len(self.apartness.labels)).sum())

    def agreement_with(self, votes: list[Array]) -> float:
        return float(agreements([self.labels], votes).mean().clip(0, 1))

    def ask_only(self, votes: list[Array]) -> None:
        """Take the agreement with these few, if they see its groups better than all together."""
        if (agreement := self.agreement_with(votes)) > self.agreement:
            self.agreement, self.by_few = agreement, True

    @cached_property
    def bic(self) -> float:
        problem = self.run.problem
        prior = problem.model.log_prior(self.run.last.params, problem.scale, problem.runs)
        n_parameters = problem.model.n_parameters(self.k, problem.scale)
        return float(
            n_parameters * np.log(len(problem.rows)) - 2 * (self.run.last.objective - prior[0])
        )
