"""The web server's part: the player's scripts, and staying on this machine."""

import asyncio
import gzip
import hashlib
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache

import streamlit as st
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from streamlit import net_util

from emlib.figures.player import assets
from emlib.ui.paths import HERE

ROUTER = HERE / "router.py"
_MODULES = {"plotly.js": assets.plotly_module, "player.js": assets.player_module}
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


def module_url(name: str) -> str:
    """It changes with the content, so browsers may keep the file for good."""
    return f"{_prefix()}/{_version(name)}/{name}"


def routes() -> list[Route]:
    return [Route(f"{_prefix()}/{{version}}/{{name}}", _serve)]


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    # Streamlit would ask outside hosts for this machine's addresses to judge a foreign origin.
    vars(net_util).update(get_external_ip=lambda: None, get_internal_ip=lambda: None)
    threading.Thread(target=_warm_up, daemon=True).start()
    if not st.get_option("server.headless"):
        address = st.get_option("server.address")
        host = "localhost" if address in (None, "0.0.0.0", "::", *_LOOPBACK) else address
        url = f"http://{host}:{st.get_option('server.port')}{_base()}/"
        asyncio.get_running_loop().run_in_executor(None, webbrowser.open, url)
    yield


def _warm_up() -> None:
    """Do the first page's slow parts while the browser is still starting."""
    from emlib.data.samples import load_sample

    load_sample("faithful")
    _version("plotly.js")


def _base() -> str:
    path = st.get_option("server.baseUrlPath").strip("/")
    return f"/{path}" if path else ""


def _prefix() -> str:
    return f"{_base()}/emlib-player"


@cache
def _version(name: str) -> str:
    return hashlib.sha1(_MODULES[name]().encode(), usedforsecurity=False).hexdigest()[:12]


@cache
def _zipped(name: str) -> bytes:
    return gzip.compress(_MODULES[name]().encode(), compresslevel=4)


def _serve(request: Request) -> Response:
    name = request.path_params["name"]
    if name not in _MODULES:
        return Response(status_code=404)
    headers = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    remote = request.client is None or request.client.host not in _LOOPBACK
    if remote and "gzip" in request.headers.get("accept-encoding", ""):
        headers["Content-Encoding"] = "gzip"
        return Response(_zipped(name), media_type="text/javascript", headers=headers)
    return Response(_MODULES[name](), media_type="text/javascript", headers=headers)
