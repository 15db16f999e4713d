"""The names that a user gives to clusters. They belong to one partition of one table."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from emlib.analysis.describe.profile import Profile
from emlib.analysis.result import Result
from emlib.ui.session import memory, uploads

T = TypeVar("T")
_LONGEST = 60


def names(profile: Profile) -> tuple[str, ...]:
    """One a cluster, "" where it has none."""
    given = _given().get(profile.partition, {})
    return tuple(given.get(cluster, "") for cluster in range(profile.k))


def remember(result: Result, slot: str, given: tuple[str, ...], draw: Callable[[], T]) -> T:
    """Something that shows the `given` names. With none, it serves all who share the result."""
    if any(given):
        return memory.remember(slot, (result, given), draw)
    return memory.attached(result, slot, draw)


def name_input(profile: Profile, cluster: int, noun: str) -> None:
    key = f"name_{cluster}_{profile.partition[:16]}"

    def on_change() -> None:
        given = _given().setdefault(profile.partition, {})
        given[cluster] = " ".join(st.session_state[key].split())

    st.text_input(
        f"Name of {noun} {cluster + 1}",
        names(profile)[cluster],
        max_chars=_LONGEST,
        placeholder=f"Name {noun} {cluster + 1}",
        label_visibility="collapsed",
        autocomplete="off",
        width=150,
        key=key,
        on_change=on_change,
    )


def _given() -> dict[str, dict[int, str]]:
    """An upload's names are kept with the notes on it."""
    notes = uploads.notes()
    return notes.names if notes else st.session_state.setdefault("cluster_names", {})
