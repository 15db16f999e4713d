"""Clusters at a glance: their picture, a line and a name for each, and what sets them apart."""

import streamlit as st

from emlib.analysis.describe.clustering import Clustering
from emlib.analysis.describe.profile import Profile
from emlib.figures import cluster_lines
from emlib.figures.images import average_images
from emlib.figures.profile import LEGEND, columns_within, footnote, profile_table
from emlib.ui.session import cluster_names, memory
from emlib.ui.views import answer
from emlib.ui.widgets import folded

_BESIDE_THE_PICTURE = 8  # clusters; more go below it
_LINES_IN_VIEW, _MOST_LINES = 32, 400


def show(clustering: Clustering) -> None:
    if clustering.k <= _BESIDE_THE_PICTURE:
        picture, lines = st.columns([11, 9], gap="medium")
    else:
        picture, lines = st.container(), st.container()
    with picture.container(gap="xxsmall"):
        answer.picture(clustering, height=350 if clustering.k <= 4 else 470)
    with lines.container(gap="small" if clustering.k <= 4 else "xsmall"):
        _lines(clustering)
    several = clustering.k > 1
    with st.container(gap="xsmall"):
        st.html(f'<h4 class="em-heading">Profiles {LEGEND * several}</h4>')
        _profiles(clustering, clustering.profile, "fitted")
        st.caption(footnote(clustering))
        if clustering.unfitted.columns:
            st.html('<h4 class="em-heading">Columns that were not fitted</h4>')
            _profiles(clustering, clustering.unfitted, "unfitted")
            if several:
                st.caption(
                    "They had no say in the fit, so a difference here may help to explain it."
                )


def _lines(clustering: Clustering) -> None:
    def described() -> list[str]:
        each = range(clustering.k)
        return average_images(clustering) or [cluster_lines.what_marks(clustering, c) for c in each]

    for cluster, marks in enumerate(memory.remember("marks", clustering, described)):
        key = f"cluster_line_{cluster}"
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=key):
            st.html(cluster_lines.badge(cluster, clustering.k > 1), width="content")
            if clustering.k > 1:
                cluster_names.name_input(clustering.profile, cluster, clustering.noun)
            size = cluster_lines.size(clustering, cluster)
            st.html(f'<div class="em-size">{size}</div>', width=175)
            st.html(marks)


def _profiles(clustering: Clustering, profile: Profile, key: str) -> None:
    names, total = cluster_names.names(profile), len(profile.columns)
    first, last = (columns_within(profile, lines) for lines in (_LINES_IN_VIEW, _MOST_LINES))
    st.html(profile_table(clustering, profile, names, range(first)))
    if last > first:
        title = f"{last - first:,} more" + f", of {total:,} columns in all" * (total > last)
        folded.section(
            title,
            f"more_{key}",
            lambda: st.html(profile_table(clustering, profile, names, range(first, last))),
        )
