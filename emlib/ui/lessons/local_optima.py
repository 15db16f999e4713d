"""Local optima, starts and empty clusters."""

from functools import partial

import streamlit as st

from emlib.analysis.catalog import START_TITLES
from emlib.analysis.comparing import N_STARTS
from emlib.analysis.lessons import local_optima
from emlib.analysis.run import Analysis
from emlib.ui import current
from emlib.ui.lessons.lesson import Exhibit, Lesson, Part, Question
from emlib.ui.lessons.widgets import fixed, point, slider, switch, table


def _starts() -> Exhibit:
    titles = [START_TITLES[init] for init in local_optima.INITS]
    init = local_optima.INITS[switch("Start from", titles, "init")]
    seed = st.number_input(
        "Seed",
        0,
        N_STARTS - 1,
        local_optima.UNLUCKY_SEED,
        width=140,
        key="lesson_seed",
        persist_state="session",
    )
    run = current.analysis(local_optima.start_settings(init, seed))
    end, tally = local_optima.sum_of_squares(run), local_optima.tally(init)
    best = local_optima.is_best(end)
    outcome = (
        f"It reaches a sum of squares of {fixed(end, 0)}, the lowest found from any start."
        if best
        else f"It stops at a sum of squares of {fixed(end, 0)}, though "
        f"{fixed(local_optima.lowest(), 0)} is possible. No single step improves it: "
        "a **local optimum**."
    )
    question = Question(
        "From this start, will each group end with a center of its own?",
        ["Yes, they will spread out", "No, it will get stuck"],
        int(not best),
        f"{outcome} Of {N_STARTS} starts of this kind, {len(tally.lucky)} succeed. So run "
        "several, and keep the best.",
    )
    return Exhibit([run], question, _tallies)


def _tallies() -> None:
    rows = []
    for init in local_optima.INITS:
        tally = local_optima.tally(init)
        stuck = ", ".join(map(str, tally.unlucky)) or "none"
        rows.append([START_TITLES[init], len(tally.lucky), fixed(tally.worst, 0), stuck])
    table(
        f"{N_STARTS} starts of each kind",
        ["", "Succeed", "Worst sum", "Seeds that get stuck"],
        rows,
        "K-means++ prefers rows that lie far from the centers that it has already picked.",
    )


def _far_center() -> Exhibit:
    x = slider("Center 4 starts at x", local_optima.FAR_XS, 14.0, "far_x")
    run = current.analysis(local_optima.far_center_settings(x))
    size, end = local_optima.sizes(run)[-1], fixed(local_optima.sum_of_squares(run), 0)
    best = local_optima.is_best(local_optima.sum_of_squares(run))
    if size:
        answer = (
            f"It is the nearest center for some points, and they pull it in. It ends with {size}, "
            f"and the sum of squares is {end}. Try it farther out."
        )
    else:
        answer = (
            "It is no point's nearest center, so nothing pulls on it: an **empty cluster**. The "
            f"sum of squares stays at {end}, against a possible {fixed(local_optima.lowest(), 0)}. "
            "Starting centers on rows of the data guards against this."
        )
    question = Question(
        "What will become of center 4?",
        ["It moves in and takes a group", "It keeps a few stray points", "It never moves"],
        2 if not size else int(not best),
        answer,
    )
    return Exhibit([run], question, partial(_sizes, run))


def _sizes(run: Analysis) -> None:
    ends = zip(run.fit.steps[0].params.means, run.means, local_optima.sizes(run), strict=True)
    rows = [[c + 1, point(a, 2), point(b, 2), size] for c, (a, b, size) in enumerate(ends)]
    table("The centers", ["Cluster", "Start", "End", "Points"], rows, clusters=range(len(rows)))


LESSON = Lesson(
    "local-optima",
    "Starts and local optima",
    [
        Part(
            "Starts",
            "Four plain groups and four centers. Every step of k-means, as of EM, improves the "
            "fit, and it stops when no step can.\n\nLook at where the centers begin. "
            "Each seed gives another start.",
            _starts,
        ),
        Part(
            "A far center",
            "The same groups. Three centers begin among the points, and the fourth begins out to "
            "the right, with no points around it.",
            _far_center,
        ),
    ],
)
