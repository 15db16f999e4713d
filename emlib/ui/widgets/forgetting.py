"""The button that removes a visitor's file from the server and from their browser."""

import streamlit as st

from emlib.ui.session import memory, uploads


def button() -> None:
    """For the file that the page names, or else for all that the browser has notes on."""
    if not (count := len(uploads.forgettable())):
        return
    file = memory.visit().file
    label = "Forget this file"
    meaning = f"{uploads.KEEPING} This removes it now, with all that you set and named."
    if file and file.launched:
        label = "Forget my changes"
        meaning = "This removes all that you set and named. The server keeps showing the file."
    elif not uploads.named_file():
        label = "Forget the earlier file" if count == 1 else f"Forget {count} earlier files"
    st.button(
        label, icon=":material/delete:", type="tertiary", help=meaning, on_click=uploads.forget
    )
