"""Sessions take turns at the interpreter.

Left alone, threads trade it at every NumPy call, and a busy server then slows small fits
thirtyfold. Nothing relies on turns for safety: one that overruns is simply passed over.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

_LONGEST = 0.25  # seconds, after which the next in line starts anyway
_line: deque[int] = deque()  # threads; the first has the turn
_began = 0.0
_changed = threading.Condition()


@contextmanager
def taken() -> Iterator[None]:
    """Wait for a turn, and hold it inside."""
    _join()
    try:
        yield
    finally:
        _leave()


def make_way(after: float) -> None:
    """Go to the back of the line, if others wait and this turn has lasted `after` seconds."""
    with _changed:
        mine = bool(_line) and _line[0] == threading.get_ident()
        if not mine or (len(_line) > 1 and time.monotonic() > _began + after):
            _leave()
            _join()


def _join() -> None:
    global _began
    me = threading.get_ident()
    with _changed:
        if not _line:
            _began = time.monotonic()
        if me not in _line:
            _line.append(me)
        while me in _line and _line[0] != me:
            if (left := _began + _LONGEST - time.monotonic()) > 0:
                _changed.wait(left)
            else:
                _pass_on()


def _leave() -> None:
    with _changed:
        if _line and _line[0] == threading.get_ident():
            _pass_on()


def _pass_on() -> None:
    global _began
    _line.popleft()
    _began = time.monotonic()
    _changed.notify_all()
