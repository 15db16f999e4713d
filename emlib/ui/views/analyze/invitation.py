"""Analyze before there is a table: a place to drop a file, and a few examples."""

import streamlit as st

from emlib.data.samples import SAMPLES
from emlib.ui.controls import intake
from emlib.ui.controls.data_controls import data_menu
from emlib.ui.session import state, uploads
from emlib.ui.text import literal
from emlib.ui.widgets import forgetting

_EXAMPLES = {
    "penguins": "Do body measurements reveal the species?",
    "wine": "Can chemistry tell three grapes apart?",
    "faithful": "A geyser with two kinds of eruption",
    "digits": "Handwriting, sorted without its labels",
}


def is_due() -> bool:
    lacks_file = state.settings().source.data == "upload" and uploads.current() is None
    return lacks_file or state.is_untouched()


def show() -> None:
    with st.sidebar:
        data_menu(blank=state.is_untouched(), afresh=True)
        if state.settings().source.data == "upload":
            forgetting.button()
    with st.container(key="invitation"):
        st.header("Does your table have groups?", anchor=False)
        st.markdown(
            "Drop a spreadsheet with a row for each person or thing. You will see whether its "
            "rows fall into groups, what sets each apart, and how far to trust that."
        )
        _why_no_file()
        intake.show("CSV, Excel, SPSS, Stata, R, Parquet, JSON and more")
        st.markdown("**Or try an example**")
        with st.container(horizontal=True, key="examples"):
            for name, question in _EXAMPLES.items():
                st.button(
                    f"**{SAMPLES[name].title}**  \n:small[{question}]",
                    key=f"example_{name}",
                    width="stretch",
                    wrap=True,
                    on_click=state.start_on,
                    args=(name,),
                )
        st.caption(intake.limits_in_words())


def _why_no_file() -> None:
    """Explain that the file is missing, if a link or an earlier visit named one."""
    if state.settings().source.data == "upload":
        try:
            uploads.table()
        except uploads.NoUpload as reason:
            st.info(literal(reason))
