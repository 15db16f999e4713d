"""A race of short runs of EM (after Biernacki, Celeux and Govaert 2003).

Every start gets a few iterations, and goes on only while it could still pass the leader.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from emlib.fitting import progress
from emlib.fitting.runs.events import soundness
from emlib.fitting.runs.lockstep import Run, advance, gathered
from emlib.fitting.runs.stopping import Stop

_SHORT_RUN = 5  # iterations that every start gets, and the fewest between two comparisons
_HORIZON = 50  # a run is dropped if so many more iterations at its pace would not take the lead
_NEGLIGIBLE = 1e-4  # a difference in log-likelihood, for each row, that decides nothing
_SAME = 1e-9  # a difference, for each row, below which two runs are the same


class Standing(NamedTuple):
    """Any sound run beats any degenerate one, whatever their likelihoods."""

    sound: bool
    score: float  # the scaled objective, less any spurious gain
    collapsed: bool


def standings(runs: Sequence[Run]) -> list[Standing]:
    batch = gathered(runs)
    sound, spurious_gain = soundness(runs[0].problem, batch)
    facts = zip(
        runs, sound.tolist(), spurious_gain.tolist(), batch.runs.max(batch.floored), strict=True
    )
    return [
        Standing(ok, run.scaled_objective - gain, bool(collapsed))
        for run, ok, gain, collapsed in facts
    ]


class Cutoff(NamedTuple):
    """A race is abandoned if, `after` some iterations, no run is projected to reach `objective`."""

    objective: float
    after: int


class ShortRuns:
    """The runs that compete for one answer. Other contests in their batch do not affect them."""

    def __init__(self, runs: Iterable[Run], cutoff: Cutoff | None = None) -> None:
        self.entering, self.cutoff = list(runs), cutoff
        self.standings: dict[Run, Standing] = {}  # in the order of entry
        self.total = self.entering[0].problem.scale.total
        self.negligible = _NEGLIGIBLE * self.total

    @property
    def leader(self) -> Run:
        """It takes a margin to pass an earlier run, so rounding never decides between equals."""
        sound, score, _ = max(self.standings.values())
        needed = (sound, score - self.negligible)
        return next(run for run, standing in self.standings.items() if standing[:2] >= needed)

    @property
    def cut_short(self) -> bool:
        """Whether more iterations could have changed the outcome."""
        return any(run.stop is Stop.MAX_ITER for run in self.standings)

    def contenders(self, to_the_end: bool) -> list[Run]:
        if self.entering:
            return self.entering
        leader = self.leader
        sound, score, _ = self.standings[leader]
        target = score if sound else -float("inf")
        return [
            run
            for run in self.standings
            if run.stop is None
            and ((to_the_end and run is leader) or self._can_catch_up(run, target))
        ]

    def update(self, found: dict[Run, Standing]) -> None:
        """Compare the runs. Of those that differ only in the clusters' numbers, one goes on."""
        for run in self.entering:
            if all(
                abs(run.scaled_objective - other.scaled_objective) > _SAME * self.total
                for other in self.standings
            ):
                self.standings[run] = found[run]
        self.standings.update({run: found[run] for run in self.standings if run in found})
        self.entering = []
        reached = max(_SHORT_RUN, *(run.n_iter for run in self.standings))
        if (
            self.cutoff
            and reached >= self.cutoff.after
            and max(map(projected_objective, self.standings)) < self.cutoff.objective
        ):
            self._abandon(reached)

    def _abandon(self, limit: int) -> None:
        """End the race as if `limit` had been its `max_iter` from the start."""
        for run in self.standings:
            run.max_iter = limit
            if run.stop is None and run.n_iter == limit:
                run.stop = Stop.MAX_ITER

    def _can_catch_up(self, run: Run, target: float) -> bool:
        before, last, now = run.scaled_objectives[-3:]
        if self.standings[run].collapsed:  # a collapsed component never recovers
            return False
        if now - last > last - before:  # it is leaving a plateau
            return True
        projected_gain = _HORIZON * (now - last)
        return now + projected_gain >= target and projected_gain >= self.negligible


def projected_objective(run: Run) -> float:
    """The scaled objective after as many iterations again, at the run's present pace."""
    return run.scaled_objective + run.n_iter * max(
        run.scaled_objectives[-1] - run.scaled_objectives[-2], 0.0
    )


def race(contests: Sequence[ShortRuns], to_the_end: bool) -> None:
    """Iterate until no run can pass its leader. `to_the_end` also lets each leader finish."""
    laps = 0
    while runs := [run for contest in contests for run in contest.contenders(to_the_end)]:
        with progress.stage(laps / (laps + 3), (laps + 1) / (laps + 4)):
            advance(runs, lambda run: run.n_iter + max(_SHORT_RUN, run.n_iter // 4))
        found = dict(zip(runs, standings(runs), strict=True))
        for contest in contests:
            contest.update(found)
        laps += 1
