"""The sidebar's choice between the best answer and a fit set by hand."""

from typing import Any

import streamlit as st

from emlib.data.table import Table
from emlib.ui.controls.method_controls import method_section
from emlib.ui.session import best_answer, state

_BEST, _BY_HAND = "Best answer", "K by hand"


def fit_section(table: Table | None, best: bool, **on_leaving: Any) -> None:
    """`on_leaving` are the settings with which a fit by hand begins."""

    def on_change() -> None:
        if st.session_state.fit_choice == _BEST:
            best_answer.return_to_it()
        else:
            state.change(**on_leaving)

    st.session_state.fit_choice = _BEST if best else _BY_HAND
    st.segmented_control(
        "Show",
        [_BEST, _BY_HAND],
        required=True,
        width="stretch",
        key="fit_choice",
        on_change=on_change,
    )
    if best:
        st.caption("The answer on the Data page. A group may join several components.")
    else:
        method_section(table)
