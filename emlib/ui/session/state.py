"""A session's settings: the one place that changes them, and their mirror in the address."""

import time
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from emlib.analysis.settings import links
from emlib.analysis.settings.chosen import DEFAULTS, Settings, defaults, names_in
from emlib.analysis.settings.resets import revised
from emlib.ui import paths
from emlib.ui.session import echoes
from emlib.ui.text import literal

_TIME_TO_READ = 20  # seconds for which a link's warnings stay, whatever is clicked


def settings() -> Settings:
    current: Settings = st.session_state.settings
    return current


def change(**changes: Any) -> None:
    """Change settings, and reset those that the change makes meaningless."""
    before = settings()
    if "data" in changes:
        st.session_state.chose_data = True
    if changes.get("data", before.source.data) != before.source.data:
        # Each data set keeps its own choice of columns for when the user comes back to it.
        kept = st.session_state.setdefault("preparations", {})
        kept[before.source.data] = {name: before.value_of(name) for name in names_in("preparation")}
        if changes["data"] == "upload":
            changes = kept.get("upload", {}) | changes
    adopt(revised(before, **changes), chosen=changes)


def start_on(data: str) -> None:
    """Turn to other data, with no K, algorithm or start that was chosen for the last."""
    change(data=data, **defaults(*names_in("method", "rival")))


def keep(**values: Any) -> None:
    """Change settings for the other pages' sake. Nothing is reset, and no notice goes."""
    st.session_state.settings = settings().but(**values)


def is_untouched() -> bool:
    """Whether the visitor has chosen nothing yet, by a link or a click."""
    chose = st.session_state.came_by_link or st.session_state.get("chose_data")
    return settings().without("lesson") == DEFAULTS and not chose


def forget_choices(data: str) -> None:
    """Drop what was chosen for this data, since it names its columns."""
    st.session_state.get("preparations", {}).pop(data, None)
    if settings().source.data == data:
        adopt(replace(DEFAULTS.but(data=data), place=settings().place))


def adopt(new: Settings, messages: Sequence[str] = (), chosen: Collection[str] = ()) -> None:
    """Take these settings as they are. `chosen` names those that the user has just set."""
    st.session_state.just_chosen = frozenset(chosen)
    st.session_state.settings = new
    st.session_state.notices = list(messages)
    st.session_state.just_changed = True


def just_chosen() -> frozenset[str]:
    names: frozenset[str] = st.session_state.just_chosen
    return names


def reset(*names: str) -> None:
    change(**defaults(*names))


def bound(name: str, shown: Any, to_setting: Callable[[Any], Any] | None = None) -> dict[str, Any]:
    """Arguments that make a widget show `shown` and write to the setting `name`."""

    def on_choice(value: Any) -> None:
        change(**{name: to_setting(value) if to_setting else value})

    return echoes.control(f"set_{name}", shown, on_choice)


def notify(message: str) -> None:
    """Say something at the top of the page, until the next change."""
    if message not in notices():
        notices().append(message)


def notices() -> list[str]:
    messages: list[str] = st.session_state.notices
    return messages


def open_page(name: str, new: Settings) -> None:
    """Go to a page with these settings. For use in a callback."""
    adopt(new)
    st.session_state.next_page = name


def turn_page() -> None:
    """Follow `open_page`, once the router has named the pages."""
    if name := st.session_state.pop("next_page", None):
        st.switch_page(paths.page(name))


def read_address(carried: Sequence[str]) -> None:
    """Take the settings from the address, when a link or the browser's history brought it."""
    address = _address()
    if "settings" not in st.session_state:
        _follow(address, DEFAULTS.but(data="upload") if paths.launch_file() else DEFAULTS)
    elif address not in ({}, st.session_state.get("address")) and not st.session_state.just_changed:
        _follow(address, settings().without(*carried))  # the browser's Back or Forward


def write_address(carried: Sequence[str]) -> None:
    st.session_state.just_changed = False
    st.session_state.address = links.to_query(settings(), carried)
    if _address() != st.session_state.address:
        st.query_params.from_dict(st.session_state.address)


def show_notices() -> None:
    with st.container(key="notices"):
        problems, until = st.session_state.link_problems
        recent = problems if time.monotonic() < until else []
        for message in dict.fromkeys([*recent, *notices()]):
            st.warning(literal(message))


def _address() -> links.Query:
    return {name: st.query_params.get_all(name) for name in st.query_params}


def _follow(address: links.Query, base: Settings) -> None:
    changes, problems = links.from_query(address)
    adopt(base.but(**changes), problems[:5], changes)
    st.session_state.link_problems = problems[:5], time.monotonic() + _TIME_TO_READ
