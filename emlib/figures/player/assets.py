"""The player's scripts and styles, and the offline page that carries them all."""

import base64
import gzip
import html
import re
from functools import cache
from importlib.resources import files
from pathlib import Path

from emlib.figures.player.linking import linked

_WEB = Path(__file__).parent / "web"
# Edits that make plotly.js start sooner. It works the same if a later release escapes any of them.
_QUICKER = {
    # The player needs only scatter traces, which are built in, and none of the forty other kinds.
    r"\.register\(\[(?:[\w$]+\(\),){40,}[\w$]+\(\)\]\)": ".register([])",
    # A function in parentheses is compiled while it downloads, and not read again when called.
    r"(?s): this, \(\) => \{(.*)\}\)\);\s*$": r": this, (function () {\1})));",
    r"var Plotly=\(\(\)=>\{": "var Plotly=(function(){",
}


@cache
def player_module() -> str:
    return linked(_WEB / "player.js")


@cache
def player_styles() -> str:
    return (_WEB / "player.css").read_text("utf-8")


@cache
def plotly_module() -> str:
    """The plotly.js that the plotly package ships, as a module with a default export."""
    source = (files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")
    for pattern, replacement in _QUICKER.items():
        source = re.sub(pattern, replacement, source, count=1)
    return f"const module = {{ exports: {{}} }};\n{source}\nexport default module.exports;\n"


def standalone_page(packed: bytes, title: str) -> str:
    """One HTML file that plays a payload with no server and no network."""
    parts = {
        "TITLE": html.escape(title),
        "STYLES": player_styles(),
        "PLOTLY": _zipped(plotly_module()),
        "PLAYER": _zipped(player_module()),
        "PAYLOAD": _base64(packed),
    }
    pieces = (_WEB / "standalone.html").read_text("utf-8").split("@@")
    return "".join(parts[piece] if index % 2 else piece for index, piece in enumerate(pieces))


@cache
def _zipped(module: str) -> str:
    return _base64(module.encode())


def _base64(content: bytes) -> str:
    """Compressed, since a notebook holds a copy for each player."""
    return base64.b64encode(gzip.compress(content, compresslevel=4, mtime=0)).decode()
