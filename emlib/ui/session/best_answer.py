"""The triage of the session's table: what Data shows, and Clusters until a fit is set by hand."""

from collections.abc import Hashable

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import Method, Settings, names_in
from emlib.analysis.triage.answer import find_groups, triage_settings
from emlib.analysis.triage.result import Triage
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.ui.session import current, jobs, memory, state

_TRIAGE = jobs.Work("triage", "Looking for groups", keep=3, concludes=True)
_REPLAY = jobs.Work("replay", "Fitting", keep=2, brief=True)
_QUICK_CELLS = 20_000


def found() -> Triage:
    """At the level in the settings, if the answer has it. Raises `jobs.NoResult` meanwhile."""
    table, settings = current.table(), state.settings()
    asked, shared = triage_settings(settings), current.is_public(table)
    answer = jobs.result(_TRIAGE, _key(table), find_groups, table, asked, shared=shared)
    recommended = memory.remember(
        "recommended", answer, lambda: Triage(table, answer), shared=shared
    )
    level = settings.grouping.level
    if level is None or level == answer.recommended or level not in answer.levels:
        return recommended
    return memory.remember("level", (answer, level), lambda: recommended.at(level))


def replayed(found: Triage) -> Analysis:
    """The run of EM behind it."""
    if found.prepared.frame.size <= _QUICK_CELLS:
        return memory.remember(_REPLAY.name, found.level, found.replay, _REPLAY.keep)
    return jobs.result(_REPLAY, found.level, Triage.replay, found.at(found.n_groups))


def count_so_far() -> int | None:
    """The number of groups on show, if the search has ended. It starts no search."""
    try:
        return found().n_groups if memory.has(_TRIAGE.name, _key(current.table())) else None
    except InputError:
        return None


def was_stopped() -> bool:
    return jobs.was_cut_short(_TRIAGE, _key(current.table()))


def search_on() -> None:
    jobs.start_over(_TRIAGE)


def is_wanted() -> bool:
    """Whether the visitor has chosen nothing about the fit: no K, algorithm, start or option."""
    return state.settings().method == Method()


def without_a_fit_by_hand() -> Settings:
    return state.settings().without(*names_in("method"))


def return_to_it() -> None:
    state.adopt(without_a_fit_by_hand())


def _key(table: Table) -> Hashable:
    return table.digest, triage_settings(state.settings())
