"""What the Clusters page is describing: the best answer, or a fit that was set by hand."""

import streamlit as st

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import BY_HAND, defaults
from emlib.analysis.triage.result import Triage
from emlib.ui.session import best_answer, state
from emlib.ui.text import literal
from emlib.ui.views import answer, downloads
from emlib.wording import counted


def of_answer(found: Triage) -> None:
    with st.container(gap="xsmall", key="answer_heading"):
        with answer.headline_row(found):
            downloads.report_button(found, "Report", kind="tertiary")
            answer.watch_button()
        st.markdown(literal(found.trust))
        answer.levels(found)


def of_fit(analysis: Analysis) -> None:
    prepared, fit = analysis.prepared, analysis.fit
    with st.container(gap="xsmall", key="fit_heading"):
        with st.container(horizontal=True, vertical_alignment="center", key="headline"):
            st.subheader(
                f"{counted(fit.n_listed, 'cluster')} in {literal(prepared.table.name)}",
                anchor=False,
            )
            st.button("Show the best answer", type="tertiary", on_click=best_answer.return_to_it)
        columns = counted(len(prepared.unreduced.roles), "column")
        remarks = [f"{analysis.title}, on {counted(len(prepared.frame), 'row')} and {columns}."]
        by_default = state.settings().method.k is None and not fit.model.bayesian
        if by_default and analysis.settings.source.data == "upload":
            remarks.append(f"K = {fit.k} is only a default.")
        remarks.append("Each cluster is one component of this fit, and may not be a group apart.")
        troubled = fit.degenerate or not fit.converged
        warnings = fit.notes if troubled else ()
        remarks += [note for note in analysis.notes if note not in warnings]
        st.caption(literal(" ".join(remarks)))
        if warnings:
            st.warning(literal(" ".join(warnings)))
        _offer_many_starts(analysis)


def _offer_many_starts(analysis: Analysis) -> None:
    method = analysis.settings.method
    by_hand = bool(method.centers or method.moves)
    if analysis.fit.k == 1 or (method.init == "auto" and not by_hand):
        return
    if by_hand:
        start = "a start set by hand"
    elif (method.restarts or 1) > 1:
        start = f"{method.restarts} starts of one kind"
    else:
        start = "one start" if method.init == "hierarchical" else "one random start"
    reset = defaults(*BY_HAND, "restarts")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"This fit comes from {start}, so a better one may exist.", width="content")
        st.button(
            "Use the best of many starts", on_click=lambda: state.change(init="auto", **reset)
        )
