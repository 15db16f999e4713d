"""How long work tells its caller how far it is.

A listener may raise to abandon the work, which is how a changed setting stops a fit.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context
from threading import Event

Listener = Callable[[float, str], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


class Stopped(Exception):
    """Raised once by a listener when the user asks to stop.

    Work that has something to show may catch it, and conclude from what it has found so far.
    """


def report(fraction: float, doing: str) -> None:
    """Say that `fraction` (0 to 1) of the work is done. `doing` never holds users' text."""
    listener = _listener.get()
    if listener is not None:
        listener(fraction, doing)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send this thread's reports to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(start: float, end: float, doing: str | None = None) -> Iterator[None]:
    """Count the reports of inner work as the part of the whole from `start` to `end`."""
    outer = _listener.get()

    def rescale(fraction: float, inner: str) -> None:
        if outer is not None:
            outer(start + fraction * (end - start), doing or inner)

    with listening(rescale):
        yield


def quiet() -> AbstractContextManager[None]:
    """Drop the reports of inner work that is too short to matter."""
    return listening(lambda fraction, doing: None)


@contextmanager
def noting_stop() -> Iterator[Callable[[], bool]]:
    """Pass reports on without raising `Stopped`.

    Yields a way to ask whether a stop was requested.
    """
    outer, asked = copy_context(), Event()

    def pass_on(fraction: float, doing: str) -> None:
        try:
            outer.run(report, fraction, doing)
        except Stopped:
            asked.set()

    with listening(pass_on):
        yield asked.is_set
