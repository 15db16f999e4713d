"""A progress bar on standard error, for long work in a terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context

from emlib.fitting import progress

DELAY = 1.0  # seconds; quicker work shows nothing
_showing = ContextVar("showing", default=False)


@contextmanager
def terminal_bar() -> Iterator[None]:
    """It clears itself at the end, and writes nothing to a pipe, a file or a notebook."""
    if _showing.get() or not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    from tqdm import tqdm

    outside = copy_context()
    look = "{desc} {percentage:3.0f}%|{bar:30}| {elapsed}"
    with tqdm(total=1.0, bar_format=look, delay=DELAY, leave=False, miniters=0) as bar:

        def show(fraction: float, doing: str) -> None:
            outside.run(progress.report, fraction, doing)
            bar.set_description_str(doing, refresh=False)
            bar.update(min(max(fraction, 0.0), 1.0) - bar.n)

        token = _showing.set(True)
        try:
            with progress.listening(show):
                yield
        finally:
            _showing.reset(token)
