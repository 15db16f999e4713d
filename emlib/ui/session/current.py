"""The table, its triage and the fit that the session's settings stand for."""

import hashlib
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakSet

from emlib.analysis.prepared_table import already_prepared, prepared_table
from emlib.analysis.run import Analysis, analyze
from emlib.analysis.settings.chosen import DEFAULTS, Method, Settings, Source, names_in
from emlib.analysis.settings.resets import reconciled
from emlib.analysis.settings.resolved import ResolvedPreparation, resolve
from emlib.analysis.sources import source_table
from emlib.analysis.triage.answer import find_groups, triage_settings
from emlib.analysis.triage.result import Triage
from emlib.data.rows.reshaping import reshaped
from emlib.data.samples import SAMPLES
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.ui.server import pool
from emlib.ui.session import jobs, memory, quick_fits, state, uploads

TRIAGE = jobs.Work("triage", "Looking for groups", keep=3, concludes=True)
_SMALL_CELLS = 500_000  # a session keeps several fits of a table up to this size
_SHARED_ROWS = 2_000  # up to which a class has one copy of a generated table
_public: WeakSet[Table] = WeakSet()


def table(settings: Settings | None = None) -> Table:
    """As the settings reshape it."""
    settings = settings or state.settings()
    read, reshape = _as_read(settings.source), settings.preparation.reshape
    if reshape == DEFAULTS.preparation.reshape:
        return read
    return memory.remember("reshaped", (read, reshape), lambda: reshaped(read, reshape))


def _as_read(source: Source) -> Table:
    if source.data == "upload":
        return uploads.table()
    return memory.remember("table", source, lambda: _made(source))


def _made(source: Source) -> Table:
    make = partial(source_table, source)
    if source.data in SAMPLES:
        made = memory.share("sample", source.data, make)
    elif source.data != "drawn" and source.n <= _SHARED_ROWS:
        made = memory.share("generated", source, make)
    else:
        made = make()
    if source.data != "drawn" and not pool.is_large(made):
        _public.add(made)
    return made


def is_public(data: Table) -> bool:
    """Whether visitors may share results on it: a bundled or small generated table."""
    return data in _public


def triage() -> Triage:
    """At its recommended count. Raises `jobs.NoResult` meanwhile."""
    data, key = table(), triage_key()
    shared = is_public(data)
    answer = jobs.result(TRIAGE, key, find_groups, data, _asked_of_triage(), shared=shared)
    return memory.remember("recommended", answer, lambda: Triage(data, answer), shared=shared)


def triage_key() -> Hashable:
    return table().digest, _asked_of_triage()


def _asked_of_triage() -> Settings:
    return triage_settings(state.settings().without("prepared"))


def rests_on_triage() -> bool:
    """Whether fits are on the answer's preparation, and not on the columns as they are."""
    settings = state.settings()
    return settings.grouping.prepared or (settings.view.replay and settings.method == Method())


def _takes_the_preparation(settings: Settings) -> bool:
    """A lesson has settings and a table of its own, whatever Analyze is showing."""
    return rests_on_triage() and (settings.grouping.prepared or settings.view.replay)


def known_triage() -> Triage | None:
    """The one that the pages rest on, if its search has ended. It starts no search."""
    with suppress(InputError, jobs.NoResult):
        key = triage_key()
        if rests_on_triage() and (memory.has(TRIAGE.name, key) or jobs.was_cut_short(TRIAGE, key)):
            return triage()
    return None


def to_fit(settings: Settings | None = None) -> tuple[Table, Settings]:
    """The table that a fit or a search runs on, and these settings, or the session's, for it."""
    settings = settings or state.settings()
    if not _takes_the_preparation(settings):
        return table(settings), settings
    found = triage()
    shared = is_public(found.prepared.table) and not found.answer.stopped

    def made() -> Table:
        # A search that was stopped may have settled on any preparation.
        identity = repr((triage_key(), id(found.answer) if found.answer.stopped else None))
        rows = prepared_table(found.prepared, hashlib.sha256(identity.encode()).hexdigest())
        if shared:
            _public.add(rows)
        return rows

    return memory.remember("prepared", found, made, shared=shared), already_prepared(settings)


def analysis(settings: Settings | None = None) -> Analysis:
    """The fit for these settings, or the session's. A change of view never refits."""
    prepared = _takes_the_preparation(settings or state.settings())
    data, settings = to_fit(settings)
    resolved = resolve(data, settings)
    key = quick_fits.key_of(data, resolved)
    keep = 8 if data.frame.size <= _SMALL_CELLS else 2
    work = jobs.Work("analysis", "Fitting", keep, brief=True)
    shared = is_public(data)
    is_small = data.frame.size <= quick_fits.MOST_CELLS and not jobs.was_asked(work, key)
    if is_small and (quick := quick_fits.attempt(data, resolved, shared)):
        memory.remember(work.name, key, lambda: quick, keep)
    result = jobs.result(work, key, analyze, data, resolved, shared=shared)
    if prepared:  # what is saved or shown of the fit speaks of the user's own columns
        given: dict[str, Any] = dict(vars(state.settings().preparation))
        given["standardize"] = result.prepared.standardized
        resolved = replace(resolved, preparation=ResolvedPreparation(**given), reduce=False)
    return replace(result, settings=resolved)


def reconcile() -> None:
    """Make the session's settings suit its table. Any other trouble is the page's to report."""
    if not rests_on_triage():
        _reconcile(table, ())
        return
    # The choice of columns must suit the table, and the fit must suit the prepared rows.
    _reconcile(table, names_in("method", "rival", "view"))
    if known_triage():
        _reconcile(lambda: to_fit()[0], names_in("preparation"))


def _reconcile(data: Callable[[], Table], aside: tuple[str, ...]) -> None:
    """The settings named in `aside` neither count nor change."""
    before = state.settings()
    with suppress(InputError):
        settings, messages = reconciled(data(), before.without(*aside), state.just_chosen())
        settings = settings.but(**{name: before.value_of(name) for name in aside})
        if settings != before:
            state.adopt(settings, [*state.notices(), *messages], state.just_chosen())
