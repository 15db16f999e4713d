"""The sidebar's choice between the best answer and a fit set by hand."""

from typing import Any

import streamlit as st

from emlib.data.table import Table
from emlib.ui.controls.method_controls import method_section
from emlib.ui.session import best_answer, echoes, state

_BEST, _BY_HAND = "Best answer", "K by hand"


def fit_section(table: Table | None, best: bool, **on_leaving: Any) -> None:
    """`on_leaving` are the settings with which a fit by hand begins."""

    def on_choice(choice: str) -> None:
        if choice == _BEST:
            best_answer.return_to_it()
        else:
            state.change(**on_leaving)

    st.segmented_control(
        "Show",
        [_BEST, _BY_HAND],
        required=True,
        width="stretch",
        **echoes.control("fit_choice", _BEST if best else _BY_HAND, on_choice),
    )
    if best:
        st.caption("The answer on the Data page. A group may join several components.")
    else:
        method_section(table)
