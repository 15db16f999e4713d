"""Serving the player's scripts."""

import gzip
import hashlib
from functools import cache
from pathlib import Path

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from emlib.figures.player import assets
from emlib.figures.player.linking import linked
from emlib.ui.server.addresses import base_path, is_local
from emlib.ui.server.gif_route import make_gif

_FOLDER = "emlib-player"
_MODULES = {"plotly.js": assets.plotly_module, "player.js": assets.player_module}


def module_url(name: str) -> str:
    """Relative to the page, since a proxy may strip a prefix that the server never hears of.

    It changes with the content, so browsers may keep the file for good.
    """
    return f"./{_FOLDER}/{_version(name)}/{name}"


@cache
def component_script(entry: Path) -> str:
    """A Streamlit component's module with its imports, and the addresses in `served.js`."""
    script = linked(entry)
    for name in _MODULES:
        script = script.replace(f"@@{name}@@", module_url(name))
    return script.replace("@@gif@@", f"./{_FOLDER}/gif")


def routes() -> list[Route]:
    return [
        Route(f"{base_path()}/{_FOLDER}/{{version}}/{{name}}", _serve),
        Route(f"{base_path()}/{_FOLDER}/gif", make_gif, methods=["POST"]),
    ]


def preloading(app: ASGIApp) -> ASGIApp:
    """Middleware that has the browser fetch the scripts while Streamlit's own page starts."""

    async def with_links(scope: Scope, receive: Receive, send: Send) -> None:
        async def link(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("content-type", "").startswith("text/html"):
                    for name in _MODULES:
                        headers.append("Link", f"<{module_url(name)}>; rel=modulepreload")
            await send(message)

        await app(scope, receive, link)

    return with_links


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
    # On this machine the bytes cost less than unpacking them. A proxy is local too, but it passes
    # on the name that its visitor used.
    local = request.client and is_local(request.client.host) and is_local(request.url.hostname)
    if not local and "gzip" in request.headers.get("accept-encoding", ""):
        headers["Content-Encoding"] = "gzip"
        return Response(_zipped(name), media_type="text/javascript", headers=headers)
    headers["Content-Encoding"] = "identity"  # or Streamlit compresses it anew for each request
    return Response(_MODULES[name](), media_type="text/javascript", headers=headers)
