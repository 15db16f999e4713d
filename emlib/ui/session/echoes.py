"""Old values of controls that come back from the browser, and are no choice of the user's.

Every request for a run carries all the controls' values. One that crosses the server's change of a
value on the way, as a timer's can, looks to Streamlit like a change back.
"""

import time
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

_IN_FLIGHT = 5  # seconds


def control(key: str, shown: Any, on_choice: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments that make a widget show `shown`, and pass on only what the user chooses."""
    if (old := st.session_state.get(key, shown)) != shown:
        st.session_state.setdefault("replaced", {})[key] = old
    st.session_state[key] = shown

    def on_change() -> None:
        if not _is_echo(key):
            on_choice(st.session_state[key])

    return {"key": key, "on_change": on_change}


def expect() -> None:
    """For a change that comes with no click, when any request may be under way."""
    if st.context.url:
        st.session_state.echoes_until = time.monotonic() + _IN_FLIGHT


def _is_echo(key: str) -> bool:
    """None of these controls is in a fragment, so no change of theirs begins a fragment's run."""
    replaced, context = st.session_state.get("replaced", {}), get_script_run_ctx()
    by_timer = bool(context and context.fragment_ids_this_run)
    expected = time.monotonic() < st.session_state.get("echoes_until", 0)
    return (by_timer or expected) and key in replaced and replaced[key] == st.session_state[key]
