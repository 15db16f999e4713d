"""The sidebar's choice between the best answer and a fit set by hand."""

from contextlib import suppress

import streamlit as st

from emlib.data.table import Table
from emlib.models.errors import InputError
from emlib.ui.controls.method_controls import method_section
from emlib.ui.session import best_answer, current, echoes, jobs, state

_BEST, _BY_HAND = "Best answer", "By hand"


def run_section(table: Table | None) -> None:
    """The sidebar of Explore and Compare, which offers the answer only if they rest on it."""
    if current.rests_on_triage():
        fit_section(table)
    else:
        method_section(table)


def fit_section(table: Table | None, with_k: bool = True) -> None:
    best = best_answer.is_wanted()
    st.segmented_control(
        "Show",
        [_BEST, _BY_HAND],
        required=True,
        width="stretch",
        label_visibility="collapsed",
        **echoes.control("fit_choice", _BEST if best else _BY_HAND, _on_choice),
    )
    if best:
        st.caption("The answer on Analyze. By hand, you choose the algorithm and the start.")
    elif not current.rests_on_triage():
        method_section(table, with_k=with_k)
    else:
        with suppress(jobs.NoResult, InputError):  # the page shows the wait, or the reason
            method_section(*current.to_fit(), with_k=with_k)
        st.button(
            "Undo the preparation",
            icon=":material/undo:",
            type="tertiary",
            help="Fit the columns as they are, with none of the answer's steps.",
            on_click=lambda: state.change(prepared=False),
        )


def _on_choice(choice: str) -> None:
    if choice == _BEST:
        best_answer.return_to_it()
        return
    try:
        changes = best_answer.as_fit_by_hand()
    except (jobs.NoResult, InputError):  # there is no answer to begin from
        changes = {"init": "auto", "prepared": False}
    if state.settings().source.data == "drawn":
        changes["prepared"] = False  # or each stroke would wait for a new answer
    state.change(**changes, replay=False)
