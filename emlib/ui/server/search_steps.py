"""A search for K as a job."""

from collections.abc import Generator

from emlib.analysis.groups.choosing import Choice
from emlib.analysis.settings.resolved import ResolvedSettings
from emlib.data.table import Table
from emlib.fitting import progress
from emlib.fitting.selection.scores import ranked


def searched(table: Table, settings: ResolvedSettings) -> Generator[Choice, None, Choice]:
    """Yields the search as it grows. If it is stopped, it gives the candidates so far."""
    choice = Choice(table, settings)
    search = choice.search
    try:
        while not search.done:
            doing = f"Looking for groups: {len(search.candidates)} of {search.total} models fitted"
            if best := ranked(search.candidates, search.criterion):
                doing += f", the best at K = {best[0].k}"
            with progress.stage(search.fraction, search.fraction, doing):
                progress.report(0, doing)
                search.advance()
            yield choice
    except progress.Stopped:
        if not search.candidates:
            raise
    return choice
