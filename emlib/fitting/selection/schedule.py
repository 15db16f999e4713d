"""How a search spends its effort: every candidate is screened, and those near the lead go on."""

from collections.abc import Sequence
from math import inf
from typing import Any

from emlib.fitting.fit import MAX_ITER
from emlib.fitting.selection.scores import Candidate, ranked
from emlib.fitting.selection.short_runs import Race, ScoredRun
from emlib.fitting.starts.best_of_many import DEFAULT_RESTARTS
from emlib.models.contract import Model

_SCREENING_RESTARTS, _SCREENING_ITERATIONS = 4, 20
_LEADERS_RESTARTS = 8
_RIVALS = 4
_RIVALS_GRACE = 45  # iterations in which to leave a plateau
_WITHIN_REACH = 5  # in BIC
_GAIN = 0.05  # in BIC; a smaller gain means the same optimum
_FIRST = ("VVV", "EEE", "VEV", "VVI")  # screened first, since one is usually near the best

Key = tuple[int, int]  # k, and the model's position


def restarts_for(model: Model[Any]) -> int:
    """The starts that this model gets if it leads a search of its family's structures."""
    return _LEADERS_RESTARTS if model.estimates_covariance else DEFAULT_RESTARTS


class Schedule:
    """The best run so far of each model at each k, and the race that should come next."""

    def __init__(self, models: Sequence[Model[Any]], ks: Sequence[int], thorough: bool) -> None:
        self._models, self._ks, self._thorough = models, ks, thorough
        early = {code: rank for rank, code in enumerate(_FIRST)}
        self._order = sorted(models, key=lambda m: early.get(str(m.structure_name), len(early)))
        self.runs: dict[Key, ScoredRun] = {}
        self.reruns: list[tuple[Key, int]] = []  # with the restarts of each further race

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        """By k, and then in the order of the models."""
        return tuple(self.runs[key].candidate for key in sorted(self.runs))

    @property
    def full_restarts(self) -> int:
        """The starts that a leader gets."""
        return _LEADERS_RESTARTS if len(self._models) > 1 else DEFAULT_RESTARTS

    def unfinished(self, model: Model[Any]) -> Race | None:
        """The race that would give this model a leader's effort at every k."""
        restarts = self.full_restarts
        ks = [
            each.k
            for each in self.candidates
            if each.model == model and (self.key_of(each), restarts) not in self.reruns
            if each.fitted and (each.max_iter or (each.k > 1 and each.restarts < restarts))
        ]
        return Race(model, ks, restarts) if ks else None

    def key_of(self, candidate: Candidate) -> Key:
        return candidate.k, self._models.index(candidate.model)

    def record(self, race: Race, run: ScoredRun) -> None:
        new = run.candidate
        if (key := self.key_of(new)) in self.runs:
            self.reruns.append((key, race.restarts))
            old = self.runs[key].candidate
            no_better = not old.degenerate and new.bic >= old.bic - _GAIN
            if not old.max_iter and (new.degenerate or no_better):
                return
        self.runs[key] = run

    def next_race(self, criterion: str) -> Race | None:
        ranking = ranked(self.candidates, "bic")
        if (screened := len(self.runs) // len(self._ks)) < len(self._models):
            if self._thorough and len(self._models) == 1:
                return Race(self._models[0], self._ks, DEFAULT_RESTARTS)
            # A model is worth following at a k only if it could be the best there.
            to_beat = {each.k: each.bic + _WITHIN_REACH for each in reversed(ranking)}
            effort = _SCREENING_RESTARTS, _SCREENING_ITERATIONS
            return Race(self._order[screened], self._ks, *effort, to_beat)
        if not (ranking and self._thorough and len(self._models) > 1):
            return None
        return self._for_rivals(ranking[0]) or self._for_leader(ranking[0]) or self._for(criterion)

    def _for_rivals(self, leader: Candidate) -> Race | None:
        """The race that continues short runs near the lead, while they could still win.

        A run that scores worse than its model does with one component less may be on a plateau.
        """
        needed = leader.bic + _WITHIN_REACH
        tried = {key for key, restarts in self.reruns if restarts == _SCREENING_RESTARTS}
        sound = {key: each for key, each in self.runs.items() if not each.candidate.degenerate}
        own = {
            key: round(each.candidate.bic - each.projected_gain, 3) for key, each in sound.items()
        }
        projected_bic = {
            (k, model): min(own[k, model], own.get((k - 1, model), inf) if k == leader.k else inf)
            for (k, model), run in sound.items()
            if run.candidate.max_iter and (k, model) not in tried
        }
        near = sorted(
            (key for key in projected_bic if projected_bic[key] < needed),
            key=projected_bic.__getitem__,
        )
        if not (near := near[: max(_RIVALS - len(tried), 0)]):
            return None
        ks = sorted(k for k, model in near if model == near[0][1])
        effort = _SCREENING_RESTARTS, MAX_ITER, dict.fromkeys(ks, needed), _RIVALS_GRACE
        return Race(self._models[near[0][1]], ks, *effort)

    def _for_leader(self, leader: Candidate) -> Race | None:
        """The leader gets more starts, and moves. So do its neighbors, which cost little more."""
        model = self._models.index(leader.model)
        ks = [k for k in self._ks if abs(k - leader.k) <= 1 < k]
        ks = [k for k in ks if ((k, model), _LEADERS_RESTARTS) not in self.reruns]
        return Race(leader.model, ks, _LEADERS_RESTARTS) if leader.k in ks else None

    def _for(self, criterion: str) -> Race | None:
        """The race that takes another criterion's choice to convergence."""
        for name in ("icl", criterion):
            if (leader := ranked(self.candidates, name)[0]).max_iter:
                return Race(leader.model, [leader.k], leader.restarts)
        return None
