"""Serving the player's scripts, and the routes that those call."""

import gzip
import hashlib
import json
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from emlib.figures.player import assets
from emlib.figures.player.linking import linked
from emlib.ui.server import packed_runs, responses
from emlib.ui.server.addresses import base_path
from emlib.ui.server.gif_route import make_gif

_FOLDER = "emlib-player"
_MODULES: dict[str, Callable[[], str]] = {
    "plotly.js": assets.plotly_module,
    "player.js": assets.player_module,
    "styles.js": lambda: f"export default {json.dumps(assets.player_styles())};",
}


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
    return script.replace("@@folder@@", f"./{_FOLDER}")


def routes() -> list[Route]:
    folder = f"{base_path()}/{_FOLDER}"
    return [
        Route(f"{folder}/runs/{{name}}", packed_runs.serve),
        Route(f"{folder}/{{version}}/{{name}}", _serve),
        Route(f"{folder}/gif", make_gif, methods=["POST"]),
    ]


def add_preloads(headers: MutableHeaders) -> None:
    """Have the browser fetch the scripts while Streamlit's own page starts."""
    if headers.get("content-type", "").startswith("text/html"):
        for name in _MODULES:
            headers.append("Link", f"<{module_url(name)}>; rel=modulepreload")


@cache
def _content(name: str) -> bytes:
    return _MODULES[name]().encode()


@cache
def _version(name: str) -> str:
    return hashlib.sha1(_content(name), usedforsecurity=False).hexdigest()[:12]


@cache
def _zipped(name: str) -> bytes:
    return gzip.compress(_content(name), compresslevel=4)


async def _serve(request: Request) -> Response:
    name = request.path_params["name"]
    if name not in _MODULES:
        return Response(status_code=404)
    return await responses.compressed_if_remote(
        request, _content(name), partial(_zipped, name), "text/javascript", responses.FOR_GOOD
    )
