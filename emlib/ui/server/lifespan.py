"""The web server's start and end."""

import asyncio
import gc
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from importlib import import_module
from typing import Any

import streamlit as st
from starlette.formparsers import MultiPartParser
from streamlit import net_util

from emlib.ui.server import addresses, session_cleanup, turns

# New objects, and then collections of each younger generation. At Python's own thresholds, a full
# collection would hold up a class every few seconds. session_cleanup.py makes one each minute.
_COLLECT_AFTER = 5_000, 10, 50
_OPEN_FILES = 10_240  # the most that macOS grants; a browser opens about seven connections
# Each would hold up the first click that needs it, and the whole class behind that click.
_NEEDED_LATER = (
    "scipy.special",
    "scipy.spatial",
    "scipy.optimize",
    "emlib.lessons.frame",
    "emlib.ui.views.comparing",
    "emlib.ui.views.analyze.tabs",
)


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    # Streamlit would ask outside hosts for this machine's addresses to judge a foreign origin.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    MultiPartParser.spool_max_size = sys.maxsize  # or an upload over 1 MB goes to the disk
    _allow_more_open_files()
    loop = asyncio.get_running_loop()
    loop.set_default_executor(_Abandonable())
    # Collections then skip the loaded modules. Any later, this would also pin a session's objects.
    gc.freeze()
    gc.set_threshold(*_COLLECT_AFTER)
    threading.Thread(target=_warm_up, daemon=True).start()
    turns.start_idle_work()
    # Only now is the port known.
    print(f"\n  EM Explorer is at {addresses.own_url()}", flush=True)
    if urls := addresses.network_urls():
        print(f"  Open to your network at {' or '.join(urls)}", flush=True)
    if not st.get_option("server.headless"):
        loop.run_in_executor(None, webbrowser.open, addresses.own_url())
    cleaner = asyncio.create_task(session_cleanup.clean_up_sessions())
    yield
    cleaner.cancel()
    import_module("emlib.ui.server.pool").cancel_all()  # not imported above: it loads pandas


def _allow_more_open_files() -> None:
    """The usual soft limit, 256 on macOS, is too few for a class that arrives together."""
    if sys.platform == "win32":
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


class _Abandonable(ThreadPoolExecutor):
    """Streamlit writes downloads in the loop's executor. Ctrl+C does not wait for this one's."""

    def __init__(self) -> None:
        super().__init__()
        self._turns = threading.Semaphore(8)

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()

        def run() -> None:
            with self._turns:
                if future.set_running_or_notify_cancel():
                    try:
                        future.set_result(function(*args, **kwargs))
                    except BaseException as error:
                        future.set_exception(error)

        threading.Thread(target=run, daemon=True).start()
        return future


def _warm_up() -> None:
    """Do the first page's slow parts while the browser starts, and then the other pages'."""
    gc.disable()
    try:
        controls = (f"controls.{name}" for name in ("data_controls", "fit_choice", "toolbar"))
        for name in ("session.current", *controls, "views.arithmetic_panel", "widgets.player"):
            import_module(f"emlib.ui.{name}")
        import_module("emlib.data.samples").load_sample("faithful")
    finally:
        gc.enable()
    import_module("emlib.ui.server.shared_jobs").start_planned_work()
    for name in _NEEDED_LATER:
        turns.wait_for_quiet()
        import_module(name)
