"""Starts race in lockstep, each for as long as it has a chance to win its own field."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from emlib.fitting import progress
from emlib.fitting.events import soundness
from emlib.fitting.loop import Run, advance, gathered
from emlib.fitting.stopping import Stop

_HEAT = 5  # iterations that every start gets, and the fewest between two looks at the field
_HORIZON = 50  # a run is given up if this many more iterations at its pace would not do
_NEGLIGIBLE = 1e-4  # log-likelihood a row
_SAME = 1e-9  # likewise


class Standing(NamedTuple):
    """Any sound run beats any degenerate one, whatever their likelihoods."""

    sound: bool
    score: float  # the merit, less what it owes to luck
    collapsed: bool


def standings(runs: Sequence[Run]) -> list[Standing]:
    batch = gathered(runs)
    sound, luck = soundness(runs[0].problem, batch)
    facts = zip(runs, sound.tolist(), luck.tolist(), batch.runs.max(batch.floored), strict=True)
    return [Standing(ok, run.merit - lucky, bool(collapsed)) for run, ok, lucky, collapsed in facts]


class Bar(NamedTuple):
    """A race is called off if, after some iterations, no run has the outlook of this merit."""

    merit: float
    after: int


class Field:
    """The runs that compete for one answer. What becomes of them depends on no other field."""

    def __init__(self, runs: Iterable[Run], bar: Bar | None = None) -> None:
        self.entering, self.bar = list(runs), bar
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
            if run.stop is None and ((to_the_end and run is leader) or self._has_hope(run, target))
        ]

    def update(self, found: dict[Run, Standing]) -> None:
        """Starts that differ only in how they number the clusters go on as one."""
        for run in self.entering:
            if all(abs(run.merit - other.merit) > _SAME * self.total for other in self.standings):
                self.standings[run] = found[run]
        self.standings.update({run: found[run] for run in self.standings if run in found})
        self.entering = []
        reached = max(_HEAT, *(run.n_iter for run in self.standings))
        if (
            self.bar
            and reached >= self.bar.after
            and max(map(outlook, self.standings)) < self.bar.merit
        ):
            self._call_off(reached)

    def _call_off(self, limit: int) -> None:
        """It ends just as if this had been the limit from the start."""
        for run in self.standings:
            run.max_iter = limit
            if run.stop is None and run.n_iter == limit:
                run.stop = Stop.MAX_ITER

    def _has_hope(self, run: Run, target: float) -> bool:
        before, last, now = run.merits[-3:]
        if self.standings[run].collapsed:  # that is for good
            return False
        if now - last > last - before:  # it is leaving a plateau
            return True
        hope = _HORIZON * (now - last)
        return now + hope >= target and hope >= self.negligible


def outlook(run: Run) -> float:
    """The merit that a run is likely to reach: as many iterations again, at its present pace."""
    return run.merit + run.n_iter * max(run.merits[-1] - run.merits[-2], 0.0)


def race(fields: Sequence[Field], to_the_end: bool) -> None:
    """Until no run can pass its leader. `to_the_end` also takes each leader to its own stop."""
    laps = 0
    while runs := [run for field in fields for run in field.contenders(to_the_end)]:
        with progress.stage(laps / (laps + 3), (laps + 1) / (laps + 4)):
            advance(runs, lambda run: run.n_iter + max(_HEAT, run.n_iter // 4))
        found = dict(zip(runs, standings(runs), strict=True))
        for field in fields:
            field.update(found)
        laps += 1
