"""The slow part of a triage. Its answer holds no table, and is small enough to send and keep."""

from dataclasses import dataclass, field
from typing import Literal

from emlib.analysis.groups.apartness import Grade
from emlib.analysis.settings.chosen import MAX_K, Settings
from emlib.analysis.triage.candidates import Candidates
from emlib.analysis.triage.levels import Judge, Level, on_offer
from emlib.analysis.triage.recipe import Recipe, recipe_for
from emlib.analysis.triage.sample import Sample
from emlib.analysis.triage.stopping import noting_stop
from emlib.data.table import Table
from emlib.fitting import progress
from emlib.fitting.encoding import Encoding
from emlib.fitting.selection.scores import Candidate
from emlib.fitting.threads import single_threaded_blas
from emlib.models.errors import InputError
from emlib.models.rows import Array

Finding = Literal["groups", "weak", "none", "undecided"]
FEWEST_ROWS = 10  # two groups of the least size


@dataclass(frozen=True, eq=False)
class Answer:
    finding: Finding
    recommended: int
    offered: tuple[int, ...]  # counts, the recommended one among them
    levels: dict[int, Level] = field(repr=False)  # by count; it has more than are offered
    at_limit: bool  # there may be more groups than a search can hold
    stopped: bool  # the search ended early, so there may be more as well
    settings: Settings = field(repr=False)  # from `triage_settings`
    seed: int = field(repr=False)
    recipe: Recipe = field(repr=False)
    sample: Sample = field(repr=False)
    encoding: Encoding = field(repr=False)
    ranking: tuple[Candidate, ...] = field(repr=False)  # the sound candidates, by BIC

    def level(self, count: int) -> Level:
        """One that the search did not keep is fitted now."""
        if count not in self.levels and 1 <= count <= MAX_K:
            with single_threaded_blas(), progress.quiet():
                judge = Judge(Candidates(self.sample, self.seed), self.seed)
                if level := judge.split_into(count):
                    self.levels[count] = level
        if count not in self.levels:
            raise InputError(
                f"These rows have no sound split into {count} groups. "
                f"Choose from {', '.join(map(str, self.offered))}."
            )
        return self.levels[count]


def triage_settings(settings: Settings) -> Settings:
    """Only what an answer depends on. No algorithm, prior or seed of another page is among it."""
    kept = Settings(settings.source, settings.preparation, grouping=settings.grouping)
    return kept.without("standardize", "level")


def find_groups(
    table: Table, settings: Settings, seed: int = 0, weights: Array | None = None
) -> Answer:
    """`weights` has one for each row of the table, in place of a column of weights."""
    settings = triage_settings(settings)
    with single_threaded_blas(), noting_stop() as stop_asked:
        with progress.stage(0, 0.15, "Preparing the columns"):
            progress.report(0, "")
            recipe, sample = recipe_for(table, settings, weights, seed)
        with progress.stage(0.15, 0.65):
            candidates = Candidates(sample, seed, stop_asked)
        with progress.stage(0.65, 0.85):
            judge = Judge(candidates, seed)
        with progress.stage(0.85, 1):
            levels = judge.levels()
    ranking = tuple(candidates.ranking)
    finding: Finding = "groups" if judge.has_clear_groups else "weak"
    if judge.count == 1:
        compared = any(each.k > 1 for each in ranking) and len(sample.rows) >= FEWEST_ROWS
        finding = "none" if compared and not candidates.stopped else "undecided"
    finest = judge.best.tree.cuts[0]
    return Answer(
        finding=finding,
        recommended=judge.count,
        offered=on_offer(levels, judge.count),
        levels=levels,
        at_limit=ranking[0].k >= MAX_K - 1
        and (finest.grade >= Grade.LIKELY or judge.count > MAX_K / 2),
        stopped=candidates.stopped,
        settings=settings,
        seed=seed,
        recipe=recipe if judge.count > 1 else recipe.without_limits(),
        sample=sample,
        encoding=candidates.dataset.encoding,
        ranking=ranking,
    )
