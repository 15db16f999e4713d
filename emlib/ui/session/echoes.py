"""Old values of controls that come back from the browser, and are no choice of the user's.

Every request for a run carries all the controls' values. One that crosses the server's change of a
value on the way, as a timer's can, looks to Streamlit like a change back.
"""

import time
from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from emlib.ui.session import partial_reruns

_IN_FLIGHT = 5  # seconds


def control(key: str, shown: Any, on_choice: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments that make a widget show `shown`, and pass on only what the user chooses."""
    if (old := st.session_state.get(key, shown)) != shown:
        st.session_state.setdefault("replaced", {})[key] = old
    st.session_state[key] = shown
    in_fragment = partial_reruns.in_fragment()

    def on_change() -> None:
        if not _is_echo(key, in_fragment):
            on_choice(st.session_state[key])
            if not in_fragment:
                partial_reruns.narrow(key)

    return {"key": key, "on_change": on_change}


def expect() -> None:
    """Treat old values as echoes for a while, after a change that no click caused."""
    if st.context.url:
        st.session_state.echoes_until = time.monotonic() + _IN_FLIGHT


def _is_echo(key: str, in_fragment: bool) -> bool:
    """A change to a control outside any fragment cannot be what began a fragment's run."""
    replaced, context = st.session_state.get("replaced", {}), get_script_run_ctx()
    by_timer = bool(context and context.fragment_ids_this_run) and not in_fragment
    expected = time.monotonic() < st.session_state.get("echoes_until", 0)
    return (by_timer or expected) and key in replaced and replaced[key] == st.session_state[key]
