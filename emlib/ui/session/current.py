"""The table and the fit that the session's settings stand for."""

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from weakref import WeakSet

from emlib.analysis.run import Analysis, analyze
from emlib.analysis.settings.chosen import Settings, Source
from emlib.analysis.settings.resets import reconciled
from emlib.analysis.settings.resolved import resolve
from emlib.analysis.sources import source_table
from emlib.data.samples import SAMPLES
from emlib.data.table import Table
from emlib.fitting import progress
from emlib.models.errors import InputError
from emlib.ui.server import pool
from emlib.ui.session import jobs, memory, state, uploads

_SMALL_CELLS = 500_000  # a session keeps several fits of a table up to this size
_QUICK_CELLS = 20_000
_QUICK = 0.5  # seconds of the server's own processor time that a fit may take
_public: WeakSet[Table] = WeakSet()


class _TooSlow(Exception):
    pass


def table(settings: Settings | None = None) -> Table:
    source = (settings or state.settings()).source
    if source.data == "upload":
        return uploads.table()
    return memory.remember("table", source, lambda: _made(source))


def _made(source: Source) -> Table:
    make = partial(source_table, source)
    made = memory.share("sample", source.data, make) if source.data in SAMPLES else make()
    if source.data != "drawn" and not pool.is_large(made):
        _public.add(made)
    return made


def is_public(data: Table) -> bool:
    """Whether visitors may share results on it: a bundled or small generated table."""
    return data in _public


def analysis(settings: Settings | None = None) -> Analysis:
    """The fit for these settings, or the session's. A change of view never refits."""
    settings = settings or state.settings()
    data = table(settings)
    resolved = resolve(data, settings)
    key = (data.digest, resolved.source.data, resolved.preparation, resolved.method)
    keep = 8 if data.frame.size <= _SMALL_CELLS else 2
    work = jobs.Work("analysis", "Fitting", keep, brief=True)
    shared = is_public(data)
    if data.frame.size <= _QUICK_CELLS and not jobs.was_asked(work, key):
        attempt = partial(_quickly, data, resolved)
        if quick := memory.share(work.name, key, attempt) if shared else attempt():
            memory.remember(work.name, key, lambda: quick, keep)
    result = jobs.result(work, key, analyze, data, resolved, shared=shared)
    return replace(result, settings=resolved)


def _quickly(data: Table, settings: Settings) -> Analysis | None:
    """Most fits take less time than a trip to a worker, and must not wait in its line."""
    earliest, deadline = time.monotonic() + _QUICK, time.thread_time() + _QUICK

    def check(*_: object) -> None:
        if time.monotonic() > earliest and time.thread_time() > deadline:  # the cheap clock first
            raise _TooSlow

    with suppress(_TooSlow), progress.listening(check):
        return analyze(data, settings)
    return None


def reconcile() -> None:
    """Make the session's settings suit its table. Any other trouble is the page's to report."""
    with suppress(InputError):
        settings, messages = reconciled(table(), state.settings(), state.just_chosen())
        if settings != state.settings():
            state.adopt(settings, [*state.notices(), *messages], state.just_chosen())
