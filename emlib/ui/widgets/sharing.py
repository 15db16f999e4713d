"""Handing a link to others: a copy button that works on plain http, and a QR code."""

from pathlib import Path
from urllib.parse import urlsplit

import segno
import streamlit as st

from emlib.ui import paths
from emlib.ui.server import addresses
from emlib.ui.server.scripts import component_script

MOST_SCANNED = 1000  # characters; a denser code cannot be read off a projector


def mend_copy_buttons() -> None:
    page = urlsplit(st.context.url or "")
    if page.scheme == "http" and not addresses.is_local(page.hostname):
        script = component_script(Path(__file__).with_name("clipboard.js"))
        with st.container(key="signals_clipboard"):
            st.components.v2.component("em_clipboard", js=script)(key="clipboard")


def offer_copies_of_tables() -> None:
    script = component_script(Path(__file__).with_name("table-copying.js"))
    with st.container(key="signals_tables"):
        st.components.v2.component("em_table_copying", js=script)(key="table_copying")


def link_to_this_page(query: str) -> None:
    page = st.context.url or ""
    if not paths.page(page.rpartition("/")[2]).is_file():
        page = page.rstrip("/") + "/"  # the home page, whose slash a proxy may insist on
    shared = addresses.for_others(page)
    link = f"{shared or page}?{query}"
    st.code(link, language=None, wrap_lines=len(query) < 200)
    if shared is None:
        st.caption(
            "Only this computer can open it. For a link and a QR code that others can use, start "
            "with `--host 0.0.0.0`."
        )
    elif len(link) > MOST_SCANNED:
        st.caption("This link is too long for a QR code.")
    else:
        image = f'<img src="{_qr_code(link)}" alt="QR code of the link">'
        st.html(
            f'<button class="em-qr" popovertarget="em-qr">{image}Enlarge for the room</button>'
            f'<button id="em-qr" popover popovertarget="em-qr" title="Close">{image}</button>'
        )


def _qr_code(link: str) -> str:
    return segno.make_qr(link).png_data_uri(scale=4)
