"""The table and the fit that the session's settings stand for."""

from contextlib import suppress
from dataclasses import replace

from emlib.analysis.run import Analysis, analyze
from emlib.analysis.settings.chosen import Settings
from emlib.analysis.settings.resets import reconciled
from emlib.analysis.settings.resolved import resolve
from emlib.analysis.sources import source_table
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.ui.session import memory, state, uploads

_SMALL_CELLS = 500_000  # a session keeps several fits of a table up to this size


def table(settings: Settings | None = None) -> Table:
    source = (settings or state.settings()).source
    if source.data == "upload":
        return uploads.table()
    return memory.remember("table", source, lambda: source_table(source))


def analysis(settings: Settings | None = None) -> Analysis:
    """The fit for these settings, or the session's. A change of view never refits."""
    settings = settings or state.settings()
    data = table(settings)
    resolved = resolve(data, settings)
    key = (data.digest, resolved.source.data, resolved.preparation, resolved.method)
    keep = 8 if data.frame.size <= _SMALL_CELLS else 2
    result = memory.remember("analysis", key, lambda: analyze(data, resolved), keep)
    return replace(result, settings=resolved)


def reconcile() -> None:
    """Make the session's algorithm suit its columns. Any other trouble is the page's to report."""
    with suppress(InputError):
        settings, messages = reconciled(table(), state.settings())
        if settings != state.settings():
            state.adopt(settings, [*state.notices(), *messages])
