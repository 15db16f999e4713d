"""The script that Streamlit runs for every page view."""

from collections.abc import Sequence

import streamlit as st

from emlib.analysis.settings.chosen import names_in
from emlib.analysis.settings.links import RUN
from emlib.figures import cluster_lines
from emlib.ui import paths
from emlib.ui.server import pool
from emlib.ui.session import best_answer, browser, current, jobs, partial_reruns, state, uploads
from emlib.ui.widgets import refusals, sharing
from emlib.ui.widgets.progress_bar import working

# For each page: its title, and the settings that its address carries. Pages have no Material
# icons, since the browser would fetch them from Google.
ANALYZE = ("Analyze", (*RUN, "criterion", "most_k"))
PAGES = {
    "explore": ("Explore", RUN),
    "compare": ("Compare", (*RUN, *names_in("rival"), "compare")),
    "analyze": ANALYZE,
    "learn": ("Learn", ("lesson",)),
}
REDIRECTS = dict.fromkeys(("data", "clusters", "choose_k"), ANALYZE)


def mirrored(title: str, carried: Sequence[str]) -> Sequence[str]:
    """The settings to write to the address.

    Analyze omits those that it implies, and writes none while it still asks for data.
    """
    if title != "Analyze":
        return carried
    if state.is_untouched():
        return ()
    implied = ("prepared", "replay") if best_answer.is_wanted() else ()
    return [name for name in carried if name not in implied]


pages = [
    st.Page(
        paths.page(name),
        title=title,
        default=name == "explore",
        visibility="hidden" if name in REDIRECTS else "visible",
    )
    for name, (title, _) in (PAGES | REDIRECTS).items()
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

carried = (PAGES | REDIRECTS)[page.url_path or "explore"][1]
st.session_state.setdefault("came_by_link", bool(st.query_params))
state.read_address(carried)
with partial_reruns.drawing_page(carried):
    with working(), refusals.shown():
        uploads.update()
        current.reconcile()
        state.write_address(mirrored(page.title, carried))
        state.show_notices()
        page.run()
    jobs.drop_outdated()
    uploads.save_notes()
    with st.container(key="signals_timer"):
        browser.rerun_on_reconnection()
pool.warm_up()
