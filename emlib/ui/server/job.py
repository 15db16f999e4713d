"""A piece of work for a worker, as the server sees it."""

import threading
import time
from collections.abc import Callable
from itertools import count
from typing import Any

_numbers = count()
_TRUSTED = 3.0, 0.01  # the seconds and the fraction after which an estimate is worth giving


class Failed(Exception):
    """The work broke off through no fault of its input. The message is for the visitor."""


class Job:
    """`function(*arguments)`. If that is a generator, `interim` is about what it last yielded.

    It ends with a `value`, or with an `error`, or with neither if it was `stopped` too early.
    """

    def __init__(self, function: Callable[..., Any], *arguments: Any, brief: bool = False) -> None:
        self.function, self.arguments, self.number = function, arguments, next(_numbers)
        self.brief = brief  # on a small table, it takes about a second
        self.began: float | None = None  # None while it waits for a worker
        self.fraction, self.doing = 0.0, ""
        self.interim: Any = None
        self.value: Any = None
        self.error: Exception | None = None
        self.returned = self.stopped = False
        self.stop_asked = self.cancelled = False
        self.ended = threading.Event()
        self._seconds = 0.0  # that it had run at its last report

    def report(self, fraction: float, doing: str) -> None:
        self.began = self.began or time.monotonic()
        self.fraction, self.doing = min(max(fraction, 0.0), 1.0), doing
        self._seconds = time.monotonic() - self.began

    @property
    def seconds_left(self) -> float | None:
        """At the pace so far."""
        if self._seconds < _TRUSTED[0] or self.fraction < _TRUSTED[1]:
            return None
        return self._seconds * (1 - self.fraction) / self.fraction

    def stop(self) -> None:
        """Have it conclude from what it has found so far."""
        self.stop_asked = True

    def cancel(self) -> None:
        """Nobody wants the result."""
        self.cancelled = True

    def end(self) -> None:
        self.arguments = ()
        if self.returned:
            self.interim = None
        self.ended.set()
