"""The Profiles tab: a name for each group, and its figures in every column."""

import math
from functools import partial

import streamlit as st

from emlib.analysis.describe.classes import cross_table
from emlib.analysis.describe.profile import Profile
from emlib.analysis.result import Result
from emlib.figures import cluster_lines
from emlib.figures.groups import STRAYS
from emlib.figures.profile import LEGEND, columns_within, footnote, profile_table
from emlib.figures.style import fixed
from emlib.ui import text
from emlib.ui.session import cluster_names, memory
from emlib.ui.text import literal
from emlib.ui.views.reporting import sections
from emlib.ui.widgets import folded
from emlib.wording import counted

_LINES_IN_VIEW, _MOST_LINES = 32, 400
_WHOLE = '<h4 class="em-heading">All rows together</h4>'
_AGREEMENT = {0.9: "almost exactly", 0.65: "well", 0.3: "in part", -math.inf: "hardly at all"}


def show(result: Result) -> None:
    several = result.k > 1
    with st.container(gap="xsmall"):
        st.html(f'<h4 class="em-heading">What sets them apart {LEGEND}</h4>' if several else _WHOLE)
        _profiles(result, result.profile, "fitted")
        st.caption(footnote(result))
        if several:
            _names(result)
            _rules(result)
        if result.unfitted.columns:
            st.html('<h4 class="em-heading">The other columns</h4>')
            _profiles(result, result.unfitted, "unfitted")
            if several:
                st.caption("They had no say in the fit, so a difference may help to explain it.")
        if several and (label := result.prepared.label):
            title = literal(f"Against the known classes in {label}")
            folded.section(title, "known_classes", partial(_known_classes, result, label))
        sections.in_profiles(result)


def _names(result: Result) -> None:
    with st.container(horizontal=True, key="names"):
        for cluster in range(result.k):
            with st.container(
                horizontal=True, vertical_alignment="center", gap="xsmall", width="content"
            ):
                st.html(cluster_lines.badge(cluster), width="content")
                cluster_names.name_input(result.profile, cluster, result.noun)


def _rules(result: Result) -> None:
    if not (rules := result.rules).rules:
        return
    st.html('<h4 class="em-heading">Rules of thumb</h4>')
    titles = result.titles(cluster_names.names(result.profile))
    with st.container(key="rules"):
        text.table(
            [result.noun.capitalize(), "Has the rows with"],
            ([titles[rule.cluster], rule.conditions] for rule in rules.rules),
            [rule.cluster for rule in rules.rules],
        )
    st.caption(rules.accuracy_text)


def _profiles(result: Result, profile: Profile, key: str) -> None:
    names, total = cluster_names.names(profile), len(profile.columns)
    first, last = (columns_within(profile, lines) for lines in (_LINES_IN_VIEW, _MOST_LINES))

    def write(columns: range) -> None:
        table = partial(profile_table, result, profile, names, columns)
        st.html(cluster_names.remember(result, f"profile_{key}_{columns.start}", names, table))

    write(range(first))
    if last > first:
        title = f"{last - first:,} more"
        if total > last:
            title += f", of {total:,} columns in all"
        folded.section(title, f"more_{key}", lambda: write(range(first, last)))


def _known_classes(result: Result, label: str) -> None:
    prepared = result.prepared.unreduced
    crossed = memory.remember("cross", (result, label), lambda: cross_table(result, label))
    if crossed.adjusted_rand is None:
        st.info(literal(f"No fitted row has a value in {label}. Choose another column of classes."))
        return
    degree = next(words for least, words in _AGREEMENT.items() if crossed.adjusted_rand >= least)
    st.markdown(
        f"The {result.noun}s match {literal(label)} {degree}: the adjusted Rand index is "
        f"**{fixed(crossed.adjusted_rand, 2)}**, where 1 is a perfect match and 0 is chance."
    )
    titles = result.titles(cluster_names.names(result.profile))
    with st.container(width=max(480, 130 * (result.k + 2))):
        text.table(
            [label, *titles, *([STRAYS] if result.strays else []), "All"],
            (
                [name, *(f"{count:,}" if count else "·" for count in (*counts, counts.sum()))]
                for name, counts in zip(crossed.classes, crossed.counts, strict=True)
            ),
        )
    remarks = []
    if crossed.unknown:
        remarks.append(f"Left out for having no class: {counted(crossed.unknown, 'row')}.")
    if prepared.weights is not None:
        remarks.append("Each row counts once here, whatever its weight.")
    if result.analysis.settings.method.known or label in prepared.roles:
        remarks.append("The fit saw these classes, so the match flatters it.")
    if remarks:
        st.caption(" ".join(remarks))
