"""Analyze's sidebar: the file, a tick for each column, and the folded choices."""

from functools import partial

import streamlit as st

from emlib.ui.controls import column_ticks, intake
from emlib.ui.controls.data_controls import column_options, data_section
from emlib.ui.controls.fit_choice import fit_section
from emlib.ui.session import state, uploads
from emlib.ui.widgets import folded


def show() -> None:
    table = data_section(with_columns=False, afresh=True)
    upload = uploads.current() if state.settings().source.data == "upload" else None
    # A new key folds the section again once a file is read.
    key = f"another_file_{upload.number if upload else ''}"
    with st.expander("Another file" if upload else "Your own file", key=key):
        intake.show("Drop a file", label_visibility="collapsed")
    if table is None:
        return
    column_ticks.show(table)
    folded.section("Column options", "column_options", partial(column_options, table))
    folded.section("Algorithm and start", "method", partial(fit_section, table, with_k=False))
