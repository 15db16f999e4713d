"""The line plot by class, as it would be printed, to save as SVG or PNG."""

import time
from base64 import b64encode
from pathlib import Path

import streamlit as st

from emlib.analysis.describe.memberships import file_name
from emlib.analysis.reporting.class_profiles import class_profiles
from emlib.analysis.result import Result
from emlib.figures.reporting.line_plot import caption, line_plot
from emlib.ui.server.scripts import component_script
from emlib.ui.session import cluster_names, memory
from emlib.ui.views import downloads
from emlib.ui.views.reporting import kept


def show(result: Result) -> None:
    profiles = memory.remember("profiles", kept.key_of(result), lambda: class_profiles(result))
    picture = st.container()
    controls = st.container(horizontal=True, vertical_alignment="center")
    buttons, standardized = controls.container(horizontal=True, width="content"), False
    if len(profiles.numbers) > 1:
        key = f"standardize_lines_{hash(result.columns)}"
        default = not profiles.share_a_scale
        standardized = controls.checkbox("Standardize", default, key=key, persist_state="session")
    kept.of_result(result).line_plot = profiles, standardized
    svg = line_plot(profiles, result.titles(cluster_names.names(result.profile)), standardized)
    source = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
    picture.html(
        f'<img src="{source}" alt="A line of averages for each {result.noun}" '
        'style="max-width:100%;border-radius:0.5rem">'
    )
    name = result.prepared.table.name
    with buttons:
        downloads.button("Download SVG", lambda: svg, file_name(name, "lines.svg"), "lines")
        wants_png = st.button("Download PNG", icon=":material/download:")
    st.caption(caption(profiles, result.noun))
    if wants_png:
        _save_png(source, file_name(name, "lines.png"))


def _save_png(source: str, name: str) -> None:
    """The browser draws it, since it has a font for every script that a column's name may use."""
    script = component_script(Path(__file__).with_name("save_png.js"))
    data = {"source": source, "name": name, "pressed": time.time()}  # so that each press saves
    with st.container(key="signals_save_png"):
        st.components.v2.component("em_save_png", js=script)(key="save_png", data=data)
