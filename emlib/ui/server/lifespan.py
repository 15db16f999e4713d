"""The web server's start and end."""

import asyncio
import gc
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

import streamlit as st
from streamlit import net_util

from emlib.ui.server import addresses, idle_work, session_cleanup


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    # Streamlit would ask outside hosts for this machine's addresses to judge a foreign origin.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    threading.Thread(target=_warm_up, daemon=True).start()
    idle_work.start()
    if urls := addresses.network_urls():  # only now is the port known
        print(f"  Open to your network at {' or '.join(urls)}", flush=True)
    if not st.get_option("server.headless"):
        asyncio.get_running_loop().run_in_executor(None, webbrowser.open, addresses.own_url())
    cleaner = asyncio.create_task(session_cleanup.clean_up_sessions())
    yield
    cleaner.cancel()
    import_module("emlib.ui.server.pool").cancel_all()  # not imported above: it loads pandas


def _warm_up() -> None:
    """Do the first page's slow parts while the browser is still starting."""
    controls = (f"controls.{name}" for name in ("data_controls", "method_controls", "toolbar"))
    for name in ("session.current", *controls, "views.arithmetic_panel"):
        import_module(f"emlib.ui.{name}")
    import_module("emlib.data.samples").load_sample("faithful")
    gc.freeze()  # what is loaded so far stays, so no collection needs to look at it
