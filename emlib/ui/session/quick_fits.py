"""Fits made in the server itself: most take less time than a trip to a worker."""

import time
from collections.abc import Hashable
from contextlib import suppress
from functools import partial

from emlib.analysis.run import Analysis, analyze
from emlib.analysis.settings.chosen import Settings
from emlib.data.table import Table
from emlib.fitting import progress
from emlib.ui.session import memory

MOST_CELLS = 20_000
_QUICK = 0.5  # seconds of the server's own processor time that a fit may take


class _TooSlow(Exception):
    pass


def key_of(table: Table, resolved: Settings) -> Hashable:
    return table.digest, resolved.source.data, resolved.preparation, resolved.method


def attempt(table: Table, resolved: Settings, shared: bool) -> Analysis | None:
    """None if it is too slow. A `shared` one needs no session."""
    fit = partial(_within_time, table, resolved)
    return memory.share("analysis", key_of(table, resolved), fit) if shared else fit()


def _within_time(table: Table, resolved: Settings) -> Analysis | None:
    earliest, deadline = time.monotonic() + _QUICK, time.thread_time() + _QUICK

    def check(*_: object) -> None:
        nonlocal earliest
        if time.monotonic() > earliest:  # the processor's clock is slow to read
            if (left := deadline - time.thread_time()) < 0:
                raise _TooSlow
            earliest = time.monotonic() + left

    with suppress(_TooSlow), progress.listening(check):
        return analyze(table, resolved)
    return None
