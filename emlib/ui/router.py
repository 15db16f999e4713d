"""The script that Streamlit runs for every page view."""

import streamlit as st

from emlib.analysis.settings.chosen import names_in
from emlib.analysis.settings.links import RUN
from emlib.figures import cluster_lines
from emlib.ui import paths
from emlib.ui.server import pool
from emlib.ui.session import browser, current, jobs, state, uploads
from emlib.ui.widgets import refusals, sharing
from emlib.ui.widgets.progress_bar import working

# For each page: its title, and the settings that its address carries. Pages have no Material
# icons, since the browser would fetch them from Google.
PAGES = {
    "explore": ("Explore", RUN),
    "data": ("Data", RUN),
    "choose_k": ("Choose K", (*RUN, "criterion", "most_k")),
    "clusters": ("Clusters", RUN),
    "compare": ("Compare", (*RUN, *names_in("rival"), "compare")),
    "learn": ("Learn", ("lesson",)),
}

pages = [
    st.Page(paths.page(name), title=title, default=name == "explore")
    for name, (title, _) in PAGES.items()
]
page = st.navigation(pages, position="top")
state.turn_page()
st.set_page_config(
    page_title=f"{page.title} · EM Explorer", page_icon=paths.HERE / "icon.svg", layout="wide"
)
st.logo(paths.HERE / "icon.svg", size="large")
st.html(paths.HERE / "app.css")
st.html(cluster_lines.STYLES)
sharing.mend_copy_buttons()

carried = PAGES[page.url_path or "explore"][1]
st.session_state.setdefault("came_by_link", bool(st.query_params))
state.read_address(carried)
with working(), refusals.shown():
    uploads.update()
    current.reconcile()
    state.write_address(carried)
    state.show_notices()
    page.run()
jobs.drop_outdated()
uploads.save_notes()
with st.container(key="signals_timer"):
    browser.rerun_on_reconnection()
pool.warm_up()
