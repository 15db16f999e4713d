"""A tick for each column, set if the result rests on it."""

import streamlit as st

from emlib.analysis.settings.columns import role_of
from emlib.data.table import Table
from emlib.ui.controls import column_uses
from emlib.ui.session import state
from emlib.ui.text import literal

_AT_ONCE = 60  # ticks; each one slows every rerun


def show(table: Table) -> None:
    uses = column_uses.of(table)
    ticked = [name for name, use in uses.items() if use.fitted]
    with st.container(horizontal=True, vertical_alignment="center", key="ticks_heading"):
        st.markdown(f"**Columns** :small[:gray[{len(ticked):,} of {len(uses):,}]]", width="stretch")
        if state.settings().preparation.columns is not None:
            st.button("Reset", type="tertiary", on_click=state.reset, args=("columns",))
    names = _matching(table, ticked) if len(uses) > _AT_ONCE else list(uses)
    shown = {name: uses[name].fitted for name in names[:_AT_ONCE]}
    keys = _keys(table, shown)
    with st.container(key="ticks", gap="xxsmall"):
        for name, on in shown.items():
            remark = uses[name].remark
            st.checkbox(
                literal(name) + (f" *({literal(remark)})*" if remark else ""),
                on,
                key=keys[name],
                on_change=_on_tick,
                args=(ticked, name, keys[name]),
                disabled=not _is_usable(table, name) or ticked == [name],
                wrap=True,
            )
        if len(names) > _AT_ONCE:
            st.caption(f"And {len(names) - _AT_ONCE:,} more, which a search by name finds.")


def _keys(table: Table, shown: dict[str, bool]) -> dict[str, str]:
    """When the answer changes a tick, all are made anew, so that no old value can come back."""
    version = st.session_state.setdefault("ticks_version", 0)
    keys = {name: f"tick_{table.digest[:12]}.{version}_{name}" for name in shown}
    if all(st.session_state.get(keys[name], on) == on for name, on in shown.items()):
        return keys
    st.session_state.ticks_version += 1
    return _keys(table, shown)


def _on_tick(ticked: list[str], name: str, key: str) -> None:
    """Streamlit also calls this for a replaced tick, if a timer's request still carries it."""
    was_on = name in ticked
    if st.session_state.get(key, was_on) != was_on:
        _set(ticked, [name], not was_on)


def _is_usable(table: Table, name: str) -> bool:
    return role_of(table, name) is not None and table.column(name).distinct > 1


def _set(ticked: list[str], names: list[str], on: bool) -> None:
    column_uses.choose([*ticked, *names] if on else [n for n in ticked if n not in names])


def _matching(table: Table, ticked: list[str]) -> list[str]:
    """A wide table's columns are found by name, and ticked together."""
    part = st.text_input(
        "Find columns",
        placeholder="Find columns",
        label_visibility="collapsed",
        type="search",
        key=f"find_columns_{table.digest[:12]}",
    )
    names = [name for name in table.frame.columns if part.casefold() in name.casefold()]
    if part and (usable := [name for name in names if _is_usable(table, name)]):
        with st.container(horizontal=True, gap="xsmall"):
            st.button("Tick these", on_click=_set, args=(ticked, usable, True))
            st.button("Only these", on_click=_set, args=([], usable, True))
            leaves_none = set(ticked) <= set(usable)
            arguments = ticked, usable, False
            st.button("Untick these", disabled=leaves_none, on_click=_set, args=arguments)
    return names
