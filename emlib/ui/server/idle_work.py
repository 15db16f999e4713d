"""Work that nobody has asked for yet. It is done only while no page is being drawn."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_QUIET = 0.4  # seconds after the last page, which leaves the processor to a local browser
_waiting: deque[Callable[[], object]] = deque(maxlen=6)
_changed = threading.Condition()
_pages = 0
_last_page = 0.0


def suggest(task: Callable[[], object]) -> None:
    """The newest goes first and the oldest are dropped. A task takes under a second."""
    with _changed:
        _waiting.append(task)
        _changed.notify()


@contextmanager
def held_back() -> Iterator[None]:
    global _pages, _last_page
    with _changed:
        _pages += 1
    try:
        yield
    finally:
        with _changed:
            _pages, _last_page = _pages - 1, time.monotonic()
            _changed.notify()


def start() -> None:
    threading.Thread(target=_work, name="idle work", daemon=True).start()


def _work() -> None:
    while True:
        try:
            _next_task()()
        except Exception:
            logging.getLogger(__name__).exception("Work ahead of a click failed")


def _next_task() -> Callable[[], object]:
    while True:
        with _changed:
            _changed.wait_for(lambda: _waiting and not _pages)
            if (left := _last_page + _QUIET - time.monotonic()) <= 0:
                return _waiting.pop()
        time.sleep(left)
