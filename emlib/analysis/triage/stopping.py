"""Stop, as a wish that the work grants where it can still conclude something."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from threading import Event

from emlib.fitting import progress


@contextmanager
def noting_stop() -> Iterator[Callable[[], bool]]:
    """Reports pass on as before, but never raise `Stopped`. It gives whether one would have."""
    outer, asked = copy_context(), Event()

    def pass_on(fraction: float, doing: str) -> None:
        try:
            outer.run(progress.report, fraction, doing)
        except progress.Stopped:
            asked.set()

    with progress.listening(pass_on):
        yield asked.is_set
