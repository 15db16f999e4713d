"""The lesson's words, controls and question."""

from functools import partial
from pathlib import Path

import streamlit as st

from emlib.figures.player.payload import run_id
from emlib.lessons.common.fitted import fitted
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, slider, table
from emlib.lessons.lower_bound import numbers
from emlib.lessons.lower_bound.figure import bound_chart
from emlib.lessons.lower_bound.numbers import Landscape
from emlib.ui.server.scripts import component_script
from emlib.ui.session import memory

_LISTED_ITERATIONS = 8


def _climb() -> Exhibit:
    start = slider("Start of the free mean, μ", numbers.STARTS, 1.0, "free_mean")
    run = fitted(numbers.settings(start))
    landscape = memory.share("landscape", start, lambda: numbers.landscape(run))
    first, last = landscape.climbs[0], landscape.climbs[-1]
    promised, gained = first.top - first.before, first.after - first.before
    hill = "the highest peak" if landscape.ends_highest else "a peak, but not the highest"
    question = Question(
        "The first M step gains some height on the bound. How much does the log-likelihood gain?",
        ["Less", "Exactly as much", "More"],
        1 if abs(gained - promised) < 1e-9 else 2 if gained > promised else 0,
        f"The bound gains {fixed(promised, 3)} and the log-likelihood {fixed(gained, 3)}. It "
        "starts level with the bound and is never below it, so it cannot gain less. That is why "
        f"EM never falls. This run ends at μ = {fixed(last.new, 2)}, on {hill}.",
    )
    chart = partial(_chart, landscape, run_id([run]))
    return Exhibit([run], question, partial(_climb_table, landscape), chart)


def _chart(landscape: Landscape, run: str) -> None:
    script = component_script(Path(__file__).with_name("chart.js"))
    component = st.components.v2.component("em_bound", js=script, isolate_styles=False)
    component(data=bound_chart(landscape, run), key="lesson_bound")


def _climb_table(landscape: Landscape) -> None:
    rows = [
        [iteration, *(fixed(value, 3) for value in (c.old, c.before, c.new, c.top, c.after))]
        for iteration, c in enumerate(landscape.climbs[:_LISTED_ITERATIONS], 1)
    ]
    table(
        "Touch, then climb",
        ["Iteration", "Old μ", "Both curves there", "New μ", "Bound there", "Log-likelihood there"],
        rows,
        r"For each point, Jensen's inequality gives $\ln \sum_k r_k \frac{\pi_k f_k}{r_k} \ge "
        r"\sum_k r_k \ln \frac{\pi_k f_k}{r_k}$. "
        r"With the shares $r$ held, the right sides add up to $Q(\mu) + \text{entropy}(r)$. "
        r"The gap above that "
        r"is $\text{KL}(r \,\Vert\, \text{posterior})$, which the next E step closes.",
    )


LESSON = Lesson(
    "why-em-climbs",
    "Why EM climbs",
    [
        Part(
            "One free mean",
            "Only one number is free here: the mean **μ** of the second bell. So the whole "
            "log-likelihood is a curve.\n\nEach **E step** builds a simpler curve, a *lower "
            "bound* that touches it at the present μ. **Jensen's inequality** keeps it below: the "
            "log of an average is at least the average of the logs. Each **M step** moves μ to "
            "the top of that bound.",
            _climb,
        )
    ],
)
