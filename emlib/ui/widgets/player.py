"""The player as a Streamlit component."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import View
from emlib.figures.player import assets
from emlib.figures.player.joining import Joining
from emlib.figures.player.payload import Offer, payload, run_id
from emlib.ui.server.scripts import component_script
from emlib.ui.session import current, memory

Action = dict[str, Any]
_SHARED_ROWS = 2_000  # a longer table's payload takes megabytes


def _script(name: str) -> str:
    return component_script(Path(__file__).with_name(name))


def packed(
    analyses: list[Analysis], view: View, offer: Offer | None = None, joining: Joining | None = None
) -> bytes:
    table = analyses[0].prepared.table
    key = (run_id(analyses, joining), analyses[0].settings.source.data, view, offer)
    pack = partial(payload, analyses, view, offer, joining)
    # A joining may come from a search that this visitor stopped.
    shared = not joining and current.is_public(table) and len(table.frame) <= _SHARED_ROWS
    return memory.remember("payload", key, pack, keep=3, shared=shared)


def show(content: bytes, key: str, on_action: Callable[[Action], None] | None = None) -> None:
    """Mount a payload. Its height is the CSS variable `--em-height`."""

    def on_change() -> None:
        action = st.session_state[key].get("action")
        if on_action and isinstance(action, dict):
            on_action(action)

    # Registered on each use, since the registry belongs to the running server.
    component = st.components.v2.component(
        "em_player", js=_script("mount.js"), css=assets.player_styles(), isolate_styles=False
    )
    component(data=content, key=key, on_action_change=on_change)


def highlight(key: str, picked: dict[str, Any] | None) -> None:
    """Tell the player `key` which row or cluster the page is explaining."""
    component = st.components.v2.component("em_signal", js=_script("signal.js"))
    with st.container(key="signals"):
        component(data={"player": key, "picked": picked}, key=f"{key}_signal")
