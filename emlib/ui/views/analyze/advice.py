"""A suggestion that is likely to give a better answer, taken in one click."""

import streamlit as st

from emlib.analysis.result import Result
from emlib.analysis.suggestions import advice_for
from emlib.data.rows.patterns import why_dependent
from emlib.data.table import Table
from emlib.ui.controls import reshaping
from emlib.ui.session import memory, state
from emlib.ui.text import literal


def show(table: Table, result: Result | None) -> None:
    """With no result, only what the table itself suggests."""
    advised = result.advice if result else advice_for(table, state.settings().preparation)
    for advice in advised:
        text = advice.text
        if advice.kind != "without":
            reason = memory.remember("dependence", table.digest, lambda: why_dependent(table))
            text = text if result and reason in result.trust else f"{reason} {text}"
        with st.container(horizontal=True, vertical_alignment="center", key="advice"):
            st.markdown(f":material/lightbulb: {literal(text)}", width="stretch")
            st.button(
                literal(advice.action),
                type="primary",
                key="follow_advice",
                on_click=reshaping.change,
                args=(advice.changes,),
            )
