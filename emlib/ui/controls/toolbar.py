"""The row of controls above a player: the view, its layers, and ways to take the run along."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from emlib.analysis.run import Analysis
from emlib.analysis.settings import links
from emlib.analysis.settings.chosen import ALLOWED, View
from emlib.figures.player.assets import standalone_page
from emlib.figures.player.merging import Merging
from emlib.figures.player.payload import payload
from emlib.figures.player.projection import layers_of, resolved_view, response_of, views_of
from emlib.fitting.fit import MAX_ITER
from emlib.ui.server import held_downloads
from emlib.ui.session import state
from emlib.ui.session.state import bound
from emlib.ui.widgets import sharing

_LAYERS = {"contours": "Contours", "regions": "Regions", "bound": "Lower bound"}


def view_controls(*analyses: Analysis) -> View:
    view, offered = resolved_view(analyses, state.settings().view), views_of(analyses)
    names = list(analyses[0].prepared.transforms)
    titles = {
        "pca": "Principal components",
        "pair": {1: "Histogram", 2: "Scatter"}.get(len(names), "Two columns"),
        "probabilities": analyses[0].fit.model.bars_show.capitalize(),
    }
    hidden: dict[str, Any] = {"label_visibility": "collapsed"}
    if len(offered) > 1:
        width = 140 if view.view == "pair" else 190
        st.selectbox(
            "View",
            offered,
            format_func=titles.__getitem__,
            width=width,
            **hidden | bound("view", view.view),
        )
    if response_of(analyses) and len(names) > 2:  # it is on the vertical axis
        predictors = [name for name in names if name != view.y]
        st.selectbox("Horizontal axis", predictors, width=165, **hidden | bound("x", view.x))
    elif view.view == "pair" and len(names) > 2:
        st.selectbox("Horizontal axis", names, width=165, **hidden | bound("x", view.x))
        others = [name for name in names if name != view.x]
        st.selectbox("Vertical axis", others, width=165, **hidden | bound("y", view.y))

    if layers := layers_of(analyses, view):
        on = [layer for layer in view.layers if layer in layers]
        st.pills(
            "Layers",
            layers,
            selection_mode="multi",
            format_func=_LAYERS.__getitem__,
            **hidden | bound("layers", on, tuple),
        )
    return view


def run_on_button(analysis: Analysis) -> None:
    most = int(ALLOWED["max_iter"].high)
    if analysis.cut_short and analysis.fit.n_iter < most:
        limit = MAX_ITER if analysis.fit.n_iter < MAX_ITER else most
        st.button(
            "Run longer",
            icon=":material/fast_forward:",
            type="tertiary",
            help=f"It stopped before converging. Allow {limit:,} iterations.",
            on_click=lambda: state.change(max_iter=limit),
        )


def share_menu(
    analyses: list[Analysis],
    view: View,
    carried: Sequence[str] = links.RUN,
    merging: Merging | None = None,
) -> None:
    menu = st.popover(
        "Share", icon=":material/share:", type="tertiary", key="share", on_change="rerun"
    )
    if not menu.open:  # its parts, and a QR code above all, would slow every click
        return
    with menu, st.container(width=380):
        st.markdown("**Link**")
        sharing.link_to_this_page(links.to_text(state.settings(), carried))
        if state.settings().source.data == "upload":
            st.caption("The link carries only the settings. Whoever opens it needs your file too.")
        else:
            st.caption("The link reproduces this run exactly.")
        title = f"{analyses[0].prepared.table.name}: {' against '.join(a.title for a in analyses)}"
        st.download_button(
            "Download animation",
            icon=":material/download:",
            **held_downloads.arguments(
                lambda: standalone_page(payload(analyses, view, merging=merging), title),
                "em-animation.html",
            ),
        )
        st.caption(
            "One HTML file that plays offline. It contains the drawn rows of the data. "
            "For a GIF or a PNG, press :material/download: under the player."
        )
