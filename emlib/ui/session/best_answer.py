"""What Analyze shows: triage's answer at the chosen count, until a fit is set by hand."""

from contextlib import suppress
from typing import Any

from emlib.analysis.result import Result, result_of
from emlib.analysis.run import Analysis
from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import Method, names_in
from emlib.analysis.triage.result import Triage
from emlib.models.errors import InputError
from emlib.ui.server import search_steps
from emlib.ui.session import current, jobs, memory, state

_CUT = jobs.Work("cut", "Cutting the rows", brief=True)
_REPLAY = jobs.Work("replay", "Fitting", keep=2, brief=True)
_QUICK_CELLS = 20_000


def result() -> Result:
    """Raises `jobs.NoResult` while it is being computed."""
    if is_wanted():
        return found().result
    analysis = current.analysis()
    answer = current.triage().answer if state.settings().grouping.prepared else None
    return memory.remember("result", (analysis.fit, answer), lambda: result_of(analysis, answer))


def found() -> Triage:
    """At the count in the settings, or at the usual one if the rows cannot be cut into that."""
    triage = current.triage()
    with suppress(InputError):
        if asked := state.settings().grouping.level:
            return _at(triage, asked)
    return _at(triage, triage.answer.segments)


def _at(triage: Triage, count: int) -> Triage:
    answer, table = triage.answer, triage.prepared.table
    if count == triage.n_groups:
        return triage
    if count not in answer.solutions:
        key = answer, count
        answer.solutions[count] = jobs.result(
            _CUT, key, search_steps.solution, table, answer, count
        )
    shared = current.is_public(table)
    return memory.remember("solution", (answer, count), lambda: triage.at(count), 2, shared)


def choose_count(count: int) -> None:
    if not is_wanted():
        state.change(k=count)
    elif known := current.known_triage():
        state.change(level=None if count == known.answer.segments else count)


def replayed(found: Triage) -> Analysis:
    """The run of EM behind it."""
    if found.prepared.frame.size <= _QUICK_CELLS:
        return memory.remember(_REPLAY.name, found.solution, found.replay, _REPLAY.keep)
    return jobs.result(_REPLAY, found.solution, Triage.replay, found.at(found.n_groups))


def as_fit_by_hand() -> dict[str, Any]:
    """The changes that give the answer's model, count and preparation to a fit by hand."""
    shown = found()
    model = catalog.model_settings(shown.solution.model)
    return model | {"k": shown.n_groups, "init": "auto", "prepared": True}


def was_stopped() -> bool:
    return current.rests_on_triage() and jobs.was_cut_short(current.TRIAGE, current.triage_key())


def search_on() -> None:
    jobs.start_over(current.TRIAGE)


def is_wanted() -> bool:
    """Whether the visitor has set no K, algorithm, start or option, and so gets the best answer."""
    return state.settings().method == Method()


def follow() -> None:
    """Have Explore and Compare open on the answer, if that is what Analyze shows."""
    if is_wanted():
        state.keep(prepared=True)


def is_followed() -> bool:
    """Whether Explore and Compare play the run behind the answer."""
    return is_wanted() and current.rests_on_triage()


def return_to_it() -> None:
    state.adopt(state.settings().without(*names_in("method")).but(prepared=True))
