"""Controls that are built only while their section is open, since each one slows every rerun."""

from collections.abc import Callable

import streamlit as st


def section(title: str, key: str, controls: Callable[[], object]) -> None:
    with st.expander(title, key=key, on_change="rerun"):
        if st.session_state[key]:
            controls()
