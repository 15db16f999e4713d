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
        # The time and the fraction at its first real progress, and at its last report.
        self._first: tuple[float, float] | None = None
        self._last = 0.0, 0.0

    def report(self, fraction: float, doing: str) -> None:
        now = time.monotonic()
        self.began = self.began or now
        self.fraction, self.doing = min(max(fraction, 0.0), 1.0), doing
        self._last = now, self.fraction
        if self.fraction and not self._first:
            self._first = self._last

    @property
    def seconds_left(self) -> float | None:
        """At the pace so far, without the time that it took to get going."""
        first, last = self._first or self._last, self._last
        seconds, done = last[0] - first[0], last[1] - first[1]
        if seconds < _TRUSTED[0] or done < _TRUSTED[1]:
            return None
        return seconds * (1 - last[1]) / done

    def stop(self) -> None:
        """Have it conclude from what it has found so far."""
        self.stop_asked = True

    def cancel(self) -> None:
        """End the job without a result."""
        self.cancelled = True

    def end(self) -> None:
        self.arguments = ()
        if self.returned:
            self.interim = None
        self.ended.set()
