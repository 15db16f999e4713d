"""The ways in for the user's own data: a file, or cells pasted from a spreadsheet."""

import streamlit as st

from emlib.analysis.settings.chosen import MAX_K
from emlib.data import limits
from emlib.ui.session import uploads


def limits_in_words() -> str:
    return (
        f"A file may have up to {limits.most_bytes() / 1e6:,.0f} MB "
        f"({limits.most_unpacked_bytes() / 1e6:,.0f} MB unpacked), {limits.MAX_ROWS:,} rows, "
        f"{limits.MAX_COLUMNS:,} columns and {limits.most_cells():,} cells "
        f"({limits.most_object_cells():,} in a workbook or JSON). K goes up to {MAX_K}. "
        f"{uploads.KEEPING}"
    )


def show(label: str, label_visibility: str = "visible") -> None:
    with st.container(horizontal=True, vertical_alignment="bottom", key="intake"):
        uploads.box(label, "data_upload", label_visibility)
        # A new key closes the popover once its cells are read.
        pastes = st.session_state.get("pastes", 0)
        with st.popover("Paste cells", icon=":material/content_paste:", key=f"paste_{pastes}"):
            _paste_form()


def _paste_form() -> None:
    def on_submit() -> None:
        cells = st.session_state.pasted_cells.encode(errors="replace")
        uploads.offer(uploads.Upload(uploads.PASTED, cells))
        st.session_state.pastes = st.session_state.get("pastes", 0) + 1

    with st.form("paste_form", border=False, width=420):
        st.text_area("Cells copied from a spreadsheet", height=200, key="pasted_cells")
        st.form_submit_button("Read the cells", type="primary", on_click=on_submit)
