"""Turning the table into another: one row per key, a pivot or a transpose."""

from typing import Any

import streamlit as st

from emlib.analysis.settings.resets import revised
from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.ui.session import current, state

_WIDTH = 200


def change(changes: dict[str, Any]) -> None:
    """A reshape that is refused leaves the table and the settings as they were."""
    try:
        current.table(revised(state.settings(), **changes))
    except InputError as refusal:
        state.change()
        state.notify(f"{refusal} The table is as it was.")
    else:
        state.change(**changes)


def form(read: Table) -> None:
    """`read` is the table before any reshape."""
    wanted, names = state.settings().preparation, list(read.frame.columns)
    key = f"reshape_{hash((read.digest, wanted.reshape))}"
    labels = ("One row per", "One column per", "With the values of")

    def on_submit() -> None:
        per, *pivot = (st.session_state[f"{key}_{label}"] for label in labels)
        transpose = st.session_state[f"{key}_transpose"]
        change({"per": per or "", "pivot": tuple(filter(None, pivot)), "transpose": transpose})

    with st.form(key, border=False):
        st.caption(
            "A log with many rows for each customer needs one row per customer. A long table of "
            "indicators also needs one column per indicator. Samples in columns need a transpose."
        )
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for label, now in zip(labels, (wanted.per, *wanted.pivot, "", ""), strict=False):
                st.session_state.setdefault(f"{key}_{label}", now if now in names else None)
                look: dict[str, Any] = {"placeholder": "No column", "width": _WIDTH}
                st.selectbox(label, names, None, key=f"{key}_{label}", **look)
            st.toggle("Transpose", wanted.transpose, key=f"{key}_transpose")
            st.form_submit_button("Reshape", type="primary", on_click=on_submit)
