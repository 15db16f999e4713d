"""The player as a Streamlit component."""

from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import Settings, View
from emlib.analysis.settings.resolved import resolve
from emlib.data.table import Table
from emlib.figures.player.merging import Merging
from emlib.figures.player.payload import Offer, payload, run_id
from emlib.models.errors import InputError
from emlib.ui.server import packed_runs, turns
from emlib.ui.server.scripts import component_script
from emlib.ui.session import current, memory, quick_fits

Action = dict[str, Any]
_SHARED_ROWS = 2_000  # a longer table's payload takes megabytes


def _script(name: str) -> str:
    return component_script(Path(__file__).with_name(name))


def packed(
    analyses: list[Analysis],
    view: View,
    offer: Offer | None = None,
    merging: Merging | None = None,
    public: bool = False,
) -> bytes:
    """A lesson's own rows are `public`. Of other rows, their table tells."""
    # A merging may come from a search that this visitor stopped.
    shared = public or (not merging and _is_shared(analyses[0].prepared.table))
    pack = partial(_public_payload if shared else payload, analyses, view, offer, merging)
    return memory.remember("payload", _key(analyses, view, offer, merging), pack, 3, shared)


def prepare_ahead(runs: list[Settings], view: View, offer: Offer | None = None) -> None:
    """Have one run, or two side by side, fitted and packed once the server is idle.

    Only for a small public table, where the result serves every visitor.
    """
    if current.rests_on_triage():
        return
    table = current.table(runs[0])
    if _is_shared(table) and table.frame.size <= quick_fits.MOST_CELLS:
        turns.when_idle(partial(_prepare, table, runs, view, offer))


def _prepare(table: Table, runs: list[Settings], view: View, offer: Offer | None) -> None:
    analyses = []
    with suppress(InputError):
        for settings in runs:
            resolved = resolve(table, settings)
            if not (analysis := quick_fits.attempt(table, resolved, shared=True)):
                return
            analyses.append(replace(analysis, settings=resolved))
        pack = partial(_public_payload, analyses, view, offer, None)
        memory.share("payload", _key(analyses, view, offer, None), pack)


def _is_shared(table: Table) -> bool:
    return current.is_public(table) and len(table.frame) <= _SHARED_ROWS


def _key(
    analyses: list[Analysis], view: View, offer: Offer | None, merging: Merging | None
) -> Hashable:
    return run_id(analyses, merging), analyses[0].settings.source.data, view, offer


def _public_payload(
    analyses: list[Analysis], view: View, offer: Offer | None, merging: Merging | None
) -> bytes:
    return packed_runs.Public(payload(analyses, view, offer, merging))


def show(content: bytes, key: str, on_action: Callable[[Action], None] | None = None) -> None:
    """Mount a payload. Its height is the CSS variable `--em-height`."""

    def on_change() -> None:
        action = st.session_state[key].get("action")
        if on_action and isinstance(action, dict):
            on_action(action)

    shown: dict[str, packed_runs.PackedRun] = memory.held("players")
    if key not in shown or shown[key].content != content:
        shown[key] = packed_runs.publish(content)
    # Registered on each use, since the registry belongs to the running server.
    component = st.components.v2.component(
        "em_player", js=_script("mount.js"), isolate_styles=False
    )
    component(data={"run": shown[key].name}, key=key, on_action_change=on_change)


def highlight(key: str, picked: dict[str, Any] | None) -> None:
    """Tell the player `key` which row or cluster the page is explaining."""
    component = st.components.v2.component("em_signal", js=_script("signal.js"))
    with st.container(key="signals"):
        component(data={"player": key, "picked": picked}, key=f"{key}_signal")
