"""Who has the processor: pages in the order of their arrival, and idle work when there is none.

Python runs one thread at a time. Pages that are drawn together only slow each other, and the
slowest of them takes many times as long as it would in a line.
"""

import heapq
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from emlib.fitting.threads import single_threaded_blas

_LONGEST = 0.3  # seconds, after which the next page goes on beside a slow one
_LOOK = 0.1  # seconds between a waiting page's looks at the clock
_QUIET = 0.4  # seconds after the last page, which leaves the processor to a local browser


@dataclass(eq=False)
class _Turn:
    arrived: float
    called: threading.Event = field(default_factory=threading.Event)
    ends: float = 0.0

    def __lt__(self, other: "_Turn") -> bool:
        return self.arrived < other.arrived


_changed = threading.Condition()
_line: list[_Turn] = []  # a heap
_current: _Turn | None = None
_own = threading.local()
_pages = 0  # in the line or being drawn
_last_page: float | None = None
_idle_tasks: deque[Callable[[], object]] = deque(maxlen=6)


@contextmanager
def taken() -> Iterator[None]:
    """A click that needs a second run, as a redirect does, has one thread and keeps its place."""
    global _pages, _last_page
    earlier = getattr(_own, "turn", None)
    turn = _own.turn = _Turn(earlier.arrived if earlier else time.monotonic())
    with _changed:
        _pages += 1
        heapq.heappush(_line, turn)
        _call_next_if_due()
    try:
        while not turn.called.wait(_LOOK):
            with _changed:
                _call_next_if_due()
        yield
    finally:
        with _changed:
            step_aside()
            _pages, _last_page = _pages - 1, time.monotonic()
            _changed.notify_all()


def step_aside() -> None:
    """End this page's turn early. Call it before waiting for a worker or a browser."""
    with _changed:
        if turn := getattr(_own, "turn", None):
            turn.ends = 0.0
            _call_next_if_due()


def pages_in_line() -> int:
    return len(_line)


def _call_next_if_due() -> None:
    global _current
    now = time.monotonic()
    if _line and (_current is None or now >= _current.ends):
        _current = heapq.heappop(_line)
        _current.ends = now + _LONGEST
        _current.called.set()


def when_idle(task: Callable[[], object]) -> None:
    """The newest goes first and the oldest are dropped. A task takes under a second."""
    with _changed:
        _idle_tasks.append(task)
        if not _pages:
            _changed.notify_all()


def start_idle_work() -> None:
    threading.Thread(target=_work, name="idle work", daemon=True).start()


def _work() -> None:
    while True:
        try:
            task = _next_task()
            with single_threaded_blas():  # as in a page, so that the numbers are the same
                task()
        except Exception:
            logging.getLogger(__name__).exception("Work ahead of a click failed")


def _next_task() -> Callable[[], object]:
    with _changed:
        _changed.wait_for(lambda: _idle_tasks)
    wait_for_quiet()
    return _idle_tasks.pop()


def wait_for_quiet() -> None:
    """Until a page has been drawn, and then none for a moment."""
    while True:
        with _changed:
            _changed.wait_for(lambda: _last_page is not None and not _pages)
            assert _last_page is not None
            if (left := _last_page + _QUIET - time.monotonic()) <= 0:
                return
        time.sleep(left)
