"""Two configurations on one table, and one configuration from many starts."""

from dataclasses import dataclass, replace

import numpy as np

from emlib.analysis.run import Analysis, analyze
from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import BY_HAND, DEFAULTS, Settings
from emlib.analysis.settings.columns import chosen_roles
from emlib.analysis.settings.resolved import ResolvedSettings, resolve, resolve_method
from emlib.data.table import Table
from emlib.fitting import progress
from emlib.fitting.dataset import Dataset
from emlib.fitting.fit import seeded_runs
from emlib.fitting.runs.stopping import CONVERGED
from emlib.fitting.starts.race import standings
from emlib.models.registry import FAMILIES
from emlib.models.rows import Array

N_STARTS = 30
_SAME_OPTIMUM = 0.05  # in log-likelihood

EXAMPLES = {
    "K-means against Gaussian, on stretched groups": DEFAULTS.but(
        data="stretched", groups=2, model="kmeans", b_model="gaussian", init="random-rows"
    ),
    "Two starts, two answers": DEFAULTS.but(
        data="blobs", groups=4, model="kmeans", b_model="kmeans", init="random-rows", seed=1
    ),
    "Gaussian against Student-t, with outliers": DEFAULTS.but(
        data="outliers", model="gaussian", b_model="student-t", init="random-rows"
    ),
}


def rival_settings(table: Table, settings: Settings) -> Settings:
    """Side B's settings. What it leaves open follows side A, with another algorithm or seed."""
    roles = chosen_roles(table, settings.preparation)
    suitable = catalog.suitable(table, roles)
    first, rival = resolve_method(settings, suitable), settings.rival
    contrast = first.family.compared_with or suitable[0]
    if len(roles) > 1 and "numbers" in set(FAMILIES[contrast].suits) - set(first.family.suits):
        contrast = first.model  # points and bars have no picture in common
    model = rival.model or contrast
    seed = first.seed + (model == first.model) if rival.seed is None else rival.seed
    k = rival.k or (model != first.model and FAMILIES[model].watched_k) or first.k
    rival = replace(rival, model=model, k=k, init=rival.init or first.init, seed=seed)
    if FAMILIES[model].honors("response") and rival.response is None:
        rival = replace(rival, response=first.response)
    other = replace(settings, method=rival)
    return (
        other
        if settings.rival.model
        else other.without(*catalog.unsupported(FAMILIES[model], rival))
    )


def likelihoods_compare(first: Analysis, second: Analysis) -> bool:
    """Densities of a row, densities of a response and probabilities differ. K-means has none."""
    models = first.fit.model, second.fit.model
    kinds = {(model.support.continuous, model.support.response) for model in models}
    revealed = {a.settings.method.known for a in (first, second)}
    return len(kinds) == len(revealed) == 1 and not any(m.by_distance for m in models)


@dataclass(frozen=True, eq=False)
class Start:
    settings: ResolvedSettings
    objectives: Array  # after each iteration, from 0
    scaled_objective: float
    sound: bool
    converged: bool


@dataclass(frozen=True, eq=False)
class Optimum:
    starts: tuple[Start, ...]

    @property
    def objective(self) -> float:
        return float(self.starts[0].objectives[-1])

    @property
    def remark(self) -> str:
        if not self.starts[0].sound:
            return "degenerate"
        return "" if any(start.converged for start in self.starts) else "not converged"


def start_settings(settings: Settings) -> Settings:
    """Settings for single random starts, from resolved ones."""
    single = settings.without(*BY_HAND, "restarts").but(seed=0)
    return (
        single.but(init="random-rows") if single.method.init in ("auto", "hierarchical") else single
    )


def many_starts(table: Table, settings: Settings) -> list[Optimum]:
    """Run `start_settings` from many seeds. The best sound optimum comes first."""
    with progress.stage(0, 0.1, "Trying starts"):
        resolved = resolve(table, settings)
        first = analyze(table, resolved)
    fit, method = first.fit, resolved.method
    dataset = Dataset(fit.encoding, fit.problem.rows, fit.problem.scale)
    max_iter = method.max_iter or method.usual_max_iter
    with progress.stage(0.1, 1, "Trying starts"):
        runs = seeded_runs(dataset, fit.problem, method.init, range(N_STARTS), max_iter)
    starts = [
        Start(
            replace(resolved, method=replace(method, seed=seed)),
            np.array(run.objectives) + first.objective_offset,
            run.scaled_objective,
            standing.sound,
            run.stop in CONVERGED,
        )
        for seed, (run, standing) in enumerate(zip(runs, standings(runs), strict=True))
    ]

    groups: list[list[Start]] = []
    for start in sorted(starts, key=lambda s: (s.sound, s.scaled_objective), reverse=True):
        leader = groups[-1][0] if groups else None
        behind = leader.scaled_objective - start.scaled_objective if leader else np.inf
        if leader and leader.sound == start.sound and behind < _SAME_OPTIMUM:
            groups[-1].append(start)
        else:
            groups.append([start])
    return [Optimum(tuple(group)) for group in groups]
