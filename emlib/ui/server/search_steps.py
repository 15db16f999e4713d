"""A search for K, and one more count of an answer, as jobs."""

from collections.abc import Generator
from typing import Any

from emlib.analysis.reporting.choosing import Choice
from emlib.analysis.settings.resolved import ResolvedSettings
from emlib.analysis.triage.answer import Answer
from emlib.analysis.triage.solutions import Solution
from emlib.data.table import Table
from emlib.fitting import progress
from emlib.fitting.selection.scores import CRITERIA, ranked
from emlib.fitting.selection.search import Search
from emlib.models.contract import Model


def searched(table: Table, settings: ResolvedSettings) -> Generator[Choice, None, Choice]:
    """Yields the search as it grows. If it is stopped, it gives the candidates so far."""
    choice = Choice(table, settings)
    search = choice.search
    try:
        while not search.done:
            doing = f"{len(search.candidates)} of {search.total} mixtures fitted"
            if best := ranked(search.candidates, search.criterion):
                doing += f", the best at K = {best[0].k}"
            with progress.stage(search.fraction, search.fraction, doing):
                progress.report(0, doing)
                search.advance()
            yield choice
        with progress.stage(1, 1, "Running the best to convergence"):
            _finish_leaders(search)
    except progress.Stopped:
        if not search.candidates:
            raise
    return choice


def _finish_leaders(search: Search) -> None:
    """The table by K opens on a leading model, and must find nothing left to improve."""
    if search.models[0].by_distance or search.models[0].bayesian:
        return  # these have no such table
    finished: list[Model[Any]] = []
    while True:
        leaders = [best.model for name in CRITERIA for best in ranked(search.candidates, name)[:1]]
        model = next((each for each in leaders if each not in finished), None)
        if model is None:
            return
        search.finish(model)
        finished.append(model)


def solution(_: Table, answer: Answer, count: int) -> Solution:
    """The solution at one count. The table is passed only so that the pool can pick a lane."""
    return answer.solution(count)
