"""The tabs below the answer. Only the open one is built."""

from collections.abc import Callable

import streamlit as st

from emlib.analysis.result import Result
from emlib.data.table import Table
from emlib.ui import paths
from emlib.ui.views.analyze import evidence_tab, export_tab, file_tab, profiles_tab, rows_tab
from emlib.ui.widgets import refusals, sharing

TITLES = ("Profiles", "Rows", "Evidence", "File", "Export")
_OF_THE_RESULT: dict[str, Callable[[Result], None]] = {
    "Profiles": profiles_tab.show,
    "Rows": rows_tab.show,
    "Evidence": evidence_tab.show,
    "Export": export_tab.show,
}


def redirect(title: str, opened: str = "") -> None:
    """Go to Analyze at this tab, with the section whose key is `opened` unfolded."""
    st.session_state.next_tab = title
    if opened:
        st.session_state[opened] = True
    st.switch_page(paths.page("analyze"), query_params=st.session_state.address)


def show(table: Table, result: Result | None) -> None:
    if title := st.session_state.pop("next_tab", None):
        st.session_state.analyze_tab = title
    sharing.offer_copies_of_tables()
    for title, tab in zip(
        TITLES, st.tabs(TITLES, key="analyze_tab", on_change="rerun"), strict=True
    ):
        if not tab.open:
            continue
        with tab, refusals.shown():
            if title == "File":
                file_tab.show(table)
            elif result:
                _OF_THE_RESULT[title](result)
            else:
                st.caption("This comes with the answer. **File** shows how the table was read.")
