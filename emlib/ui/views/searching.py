"""The search for K on the rows that Analyze shows, as they are prepared there."""

from collections.abc import Hashable

import pandas as pd

from emlib.analysis.reporting.choosing import Choice, search_settings
from emlib.analysis.settings.resolved import ResolvedSettings
from emlib.data.table import Table
from emlib.ui.server.search_steps import searched
from emlib.ui.session import current, jobs, memory, state

_SEARCH = jobs.Work("search", "Fitting mixtures", keep=2, concludes=True)
_FINISHED = "finished_search"


def choice_for(table: Table) -> Choice:
    """The search, or the copy of it in which this visitor had more models finished."""
    if memory.has(_FINISHED, key_of(table)):
        finished: Choice = memory.recall(_FINISHED, key_of(table))["choice"]
        return finished
    rows, settings = _question(table)
    shared = current.is_public(rows)
    return jobs.result(_SEARCH, key_of(table), searched, rows, settings, shared=shared)


def finished_tables(table: Table) -> dict[Hashable, pd.DataFrame]:
    """The table by K of each model that this visitor had finished."""
    key = key_of(table)
    return memory.recall(_FINISHED, key)["tables"] if memory.has(_FINISHED, key) else {}


def adopt(table: Table, finished: Choice, tables: dict[Hashable, pd.DataFrame]) -> None:
    """From now on the whole page shows this one, so that its parts agree."""
    kept: dict[str, object] = memory.remember(_FINISHED, key_of(table), dict, _SEARCH.keep)
    kept.update(choice=finished, tables=tables)


def was_stopped(table: Table) -> bool:
    return jobs.was_cut_short(_SEARCH, key_of(table))


def search_on() -> None:
    jobs.start_over(_SEARCH)


def key_of(table: Table) -> Hashable:
    rows, settings = _question(table)
    return rows.digest, settings


def _question(table: Table) -> tuple[Table, ResolvedSettings]:
    rows, settings = current.to_fit() if current.rests_on_triage() else (table, state.settings())
    return rows, search_settings(rows, settings)
