"""A suggestion that is likely to give a better answer, taken in one click."""

import streamlit as st

from emlib.analysis.result import Result
from emlib.analysis.suggestions import advice_for
from emlib.data.rows.patterns import why_dependent
from emlib.data.table import Table
from emlib.ui.controls import reshaping
from emlib.ui.session import current, memory, state
from emlib.ui.text import literal


def show(table: Table, result: Result | None) -> None:
    """With no result, only what the table itself suggests."""
    preparation, shared = state.settings().preparation, current.is_public(table)
    groups = (result.columns, result.memberships.labels) if result and result.level else ()
    key = table.digest, preparation, result if groups else None
    advised = memory.remember(
        "advice", key, lambda: advice_for(table, preparation, *groups), shared=shared
    )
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
