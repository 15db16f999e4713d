"""The lesson's words, controls and question."""

from functools import partial

import streamlit as st

from emlib.analysis.comparing import N_STARTS
from emlib.analysis.run import Analysis
from emlib.analysis.settings.catalog import START_TITLES
from emlib.lessons.common.fitted import fitted
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, point, slider, switch, table
from emlib.lessons.local_optima import numbers


def _starts() -> Exhibit:
    titles = [START_TITLES[init] for init in numbers.INITS]
    init = numbers.INITS[switch("Start from", titles, "init")]
    seed = st.number_input(
        "Seed",
        0,
        N_STARTS - 1,
        numbers.UNLUCKY_SEED,
        width=140,
        key="lesson_seed",
        persist_state="session",
    )
    run = fitted(numbers.start_settings(init, seed))
    end, tally = numbers.sum_of_squares(run), numbers.tally(init)
    best = numbers.is_best(end)
    outcome = (
        f"It reaches a sum of squares of {fixed(end, 0)}, the lowest found from any start."
        if best
        else f"It stops at a sum of squares of {fixed(end, 0)}, though "
        f"{fixed(numbers.lowest(), 0)} is possible. No single step improves it: "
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
    for init in numbers.INITS:
        tally = numbers.tally(init)
        stuck = ", ".join(map(str, tally.unlucky)) or "none"
        rows.append([START_TITLES[init], len(tally.lucky), fixed(tally.worst, 0), stuck])
    table(
        f"{N_STARTS} starts of each kind",
        ["Start", "Succeed", "Worst sum", "Seeds that get stuck"],
        rows,
        "K-means++ prefers rows that lie far from the centers that it has already picked.",
    )


def _far_center() -> Exhibit:
    x = slider("Center 4 starts at x", numbers.FAR_XS, 14.0, "far_x")
    run = fitted(numbers.far_center_settings(x))
    size, end = numbers.sizes(run)[-1], fixed(numbers.sum_of_squares(run), 0)
    best = numbers.is_best(numbers.sum_of_squares(run))
    if size:
        answer = (
            f"It is the nearest center for some points, and they pull it in. It ends with {size}, "
            f"and the sum of squares is {end}. Try it farther out."
        )
    else:
        answer = (
            "It is no point's nearest center, so nothing pulls on it: an **empty cluster**. The "
            f"sum of squares stays at {end}, against a possible {fixed(numbers.lowest(), 0)}. "
            "Starting centers on rows of the data guards against this."
        )
    question = Question(
        "What will become of center 4?",
        ["It moves in and takes a group", "It keeps a few stray points", "It never moves"],
        2 if not size else int(not best),
        answer,
    )
    return Exhibit([run], question, partial(_sizes, run), warnings=True)


def _sizes(run: Analysis) -> None:
    ends = zip(run.fit.steps[0].params.means, run.means, numbers.sizes(run), strict=True)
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
