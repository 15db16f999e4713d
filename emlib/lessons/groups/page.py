"""The lesson's words, controls and question."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from emlib.analysis.groups.valleys import CLEAR_DIP
from emlib.analysis.settings.chosen import Settings
from emlib.figures.groups import picture_figure
from emlib.figures.pictures import dip_picture
from emlib.figures.player.merging import Merging
from emlib.figures.style import listed
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, shelf, slider, table
from emlib.lessons.groups import numbers
from emlib.lessons.groups.numbers import Finding
from emlib.ui.session import jobs, memory
from emlib.ui.widgets import charts
from emlib.wording import counted

_SKEW, _MOON_GAP, _LUMP_GAP = 0.5, 5.0, 2.0  # where the sliders begin
_TRIAGE = jobs.Work("lesson_triage", "Looking for groups", keep=4, brief=True)


def _exhibit(settings: Settings, advice: str) -> Exhibit:
    found = jobs.result(_TRIAGE, settings, numbers.finding, settings, shared=True)
    question = Question(
        f"The best mixture has {counted(found.components, 'component')}. "
        "How many groups do the rows show?",
        ["One", "Two", "Three or more"],
        min(found.triage.n_groups, 3) - 1,
        f"{_reason(found)} {advice}",
    )
    return Exhibit(
        [found.run],
        question,
        partial(_tables, found),
        aside=partial(_dip, found),
        merging=Merging.of(found.triage),
        noun="component",
    )


def _ahead(settings_at: Callable[[float], Settings], *values: float) -> None:
    for settings in map(settings_at, values):
        jobs.plan(_TRIAGE, settings, numbers.finding, settings)


def _reason(found: Finding) -> str:
    k, groups = found.components, found.triage.n_groups
    if k == 1:
        return "One bell fits, and no cut through it finds a dip."
    if groups == 1:
        return (
            "Nowhere do the rows thin out by more than chance: they show no **dip**. So the "
            f"{k} components only trace one shape, and they are joined."
        )
    sure = "clearly" if found.triage.support == "clear" else "a little"
    if k == groups:
        return f"The rows thin out {sure} between the components: a **dip**. So each is a group."
    sizes = listed([str(len(group)) for group in found.triage.solution.groups])
    return (
        f"Components with no dip between them are joined, into groups of {sizes}. Between those "
        f"the rows thin out {sure}: a **dip**."
    )


def _lump() -> Exhibit:
    skew = slider("Skew", numbers.SKEWS, _SKEW, "skew")
    return _exhibit(numbers.lump_settings(skew), "Change the skew, and count the components.")


def _moons() -> Exhibit:
    gap = slider("Separation", numbers.MOON_GAPS, _MOON_GAP, "moon_gap")
    return _exhibit(numbers.moons_settings(gap), "Play to the end to see the joins.")


def _two_lumps() -> Exhibit:
    gap = slider("Distance between the bells, in σ", numbers.LUMP_GAPS, _LUMP_GAP, "lump_gap")
    return _exhibit(numbers.two_lumps_settings(gap), "Find the distance at which that changes.")


def _dip(found: Finding, answered: bool) -> None:
    st.markdown("**Is there a dip?**")
    if not answered:
        st.html('<div class="em-awaited">Appears once you predict</div>')
    elif dip := memory.attached(found, "dip", lambda: dip_picture(found.triage.result)):
        draw = partial(picture_figure, dip, found.triage.result, height=230)
        figure = memory.attached(dip, "figure", draw)
        charts.show(figure, "lesson_dip", "The rows along the line between two sides")
        st.caption(dip.caption)


def _tables(found: Finding) -> None:
    most = found.components + 3
    with shelf():
        table(
            "BIC counts components",
            ["Components", "BIC above the lowest"],
            [[k, fixed(excess, 1)] for k, excess in found.bic_by_k.items() if k <= most],
            "Each line is the best fit with that many. BIC rewards a close fit, not a gap.",
        )
        if border := found.border:
            between = "the groups" if found.triage.n_groups > 1 else "the halves of the best cut"
            table(
                "The dip counts groups",
                [f"Between {between}", "Value"],
                [
                    ["Score of the dip", fixed(border.dip.score, 1)],
                    ["Distance, in their own spreads", fixed(border.dip.distance, 1)],
                    ["Groups", found.triage.n_groups],
                ],
                "The score says how much sparser a stretch is than both of its sides, like a z "
                f"score. A clear dip needs at least {CLEAR_DIP:g}.",
            )


LESSON = Lesson(
    "components-and-groups",
    "Components are not groups",
    [
        Part(
            "A lump",
            "A **component** is one bell of a mixture. A **group** is a set of rows that stands "
            "apart from the rest.\n\nThese rows trail off to one side, as incomes do. A bell is "
            "symmetric, so it takes several to follow them.",
            _lump,
            partial(_ahead, numbers.lump_settings, _SKEW, *numbers.SKEWS),
        ),
        Part(
            "Moons",
            "An ellipse cannot bend, so the mixture lays a chain of them along each curve. "
            "After EM, the player goes on to join the components that the rows do not show to "
            "be apart.",
            _moons,
            partial(_ahead, numbers.moons_settings, _MOON_GAP, *numbers.MOON_GAPS),
        ),
        Part(
            "The dip",
            "Half of these rows come from one bell, and half from another. A mixture can detect "
            "that from the shape alone. But we speak of two groups only where the rows thin "
            "out between them.",
            _two_lumps,
            partial(_ahead, numbers.two_lumps_settings, _LUMP_GAP, *numbers.LUMP_GAPS),
        ),
    ],
)
