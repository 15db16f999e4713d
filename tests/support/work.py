"""Work for the pool's tests. It is paced by files, so that no test depends on the clock."""

import os
import time

from emlib.analysis.triage.answer import find_groups
from emlib.fitting import progress
from emlib.fitting.selection.search import Search
from emlib.ui.server.search_steps import searched

PATIENCE = 90  # seconds


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def until_told(gate, concludes=False):
    """Reports until the file `gate` exists."""
    try:
        wait_until(lambda: progress.report(0.25, "Idling") or gate.exists())
    except progress.Stopped:
        if not concludes:
            raise
        return "so far"
    return "all"


def stalling(gate, *_):
    return until_told(gate)


def deaf():
    progress.report(0.5, "Not listening")
    time.sleep(10 * PATIENCE)


def counting(gate):
    yield 1
    return until_told(gate)


def die_once(mark):
    if not mark.exists():
        mark.touch()
        os._exit(1)
    return "recovered"


def die(*_):
    os._exit(1)


def fail(error):
    raise error


def wrapped(table):
    return [table, len(table.frame)]


def stalling_triage(gate, table, settings):
    """A triage that, until the file `gate` exists, waits for Stop before it fits anything."""
    stops = [progress.Stopped()] if until_told(gate, concludes=True) == "so far" else []

    def pass_stop_on(*_):
        if stops:
            raise stops.pop()

    with progress.listening(pass_stop_on):
        return find_groups(table, settings)


def stalling_search(gate, table, settings):
    """A search that gets no further than its first step until the file `gate` exists."""

    def stall(search):
        if search.candidates and not gate.exists():
            until_told(gate)
        advance(search)

    advance, Search.advance = Search.advance, stall
    try:
        return (yield from searched(table, settings))
    finally:
        Search.advance = advance
