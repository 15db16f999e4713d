"""The lesson's words, controls and question."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np
import streamlit as st

from emlib.lessons.common.fitted import fitted
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question, Recording
from emlib.lessons.common.widgets import fixed, plain, point, slider, table
from emlib.lessons.landscape import figure, numbers
from emlib.lessons.landscape.numbers import SEPARATION, Climb, Means
from emlib.ui.widgets.player import Action
from emlib.wording import counted

_MEANS = tuple(
    round(mean, 1) + 0.0 for mean in np.linspace(*numbers.extent(SEPARATION), 81).tolist()
)
_SLIDER_WIDTH = 200  # three stand in a row
_LISTED_ITERATIONS = 8


def _start(default: Means, part: str) -> Means:
    first, second = (
        slider(f"Start of {name}", _MEANS, mean, f"{part}_{name}", _SLIDER_WIDTH)
        for name, mean in zip(("μ₁", "μ₂"), default, strict=True)
    )
    return first, second


def _move_sliders(part: str, start: Means) -> None:
    for name, mean in zip(("μ₁", "μ₂"), start, strict=True):
        st.session_state[f"lesson_{part}_{name}"] = mean


@lru_cache(maxsize=64)
def _em(start: Means, separation: float) -> Climb:
    return numbers.em_climb(fitted(numbers.settings(start, separation)), separation)


_ascent = lru_cache(maxsize=64)(numbers.gradient_climb)


@lru_cache(maxsize=64)
def _recording(start: Means, separation: float, rival: Climb | None) -> Recording:
    return figure.recording(fitted(numbers.settings(start, separation)), separation, rival)


def _exhibit(
    on_start: Callable[[Means], None],
    start: Means,
    separation: float,
    question: Question,
    working: Callable[[], None],
    rival: Climb | None = None,
) -> Exhibit:
    def on_action(action: Action) -> None:
        if action.get("type") == "start":
            first, second = (min(_MEANS, key=lambda m: abs(m - at)) for at in action["at"])
            on_start((first, second))

    return Exhibit(
        [fitted(numbers.settings(start, separation))],
        question,
        working,
        recording=_recording(start, separation, rival),
        on_action=on_action,
    )


def _peaks() -> Exhibit:
    start = _start((4.0, 3.0), "peaks")
    em = _em(start, SEPARATION)
    best = numbers.log_likelihood(numbers.peaks(SEPARATION)[0], numbers.points(SEPARATION))
    end = f"It ends at {point(em.path[-1], 2)}, with {fixed(em.heights[-1], 1)}"
    if em.peak is None:
        answer = f"{end}. Bells that start on one spot move as one, and stall on the **saddle**."
    elif em.peak == 0:
        answer = f"{end}, the best there is. Now start on the other side of the diagonal."
    else:
        answer = (
            f"{end}, though {fixed(float(best), 1)} is possible. The heavy bell has the small "
            "group, and to trade places they would have to go downhill: a **local optimum**."
        )
    question = Question(
        f"Where will EM end, from {point(start)}?",
        ["On the higher peak", "On the lower peak", "On neither"],
        2 if em.peak is None else em.peak,
        answer,
    )
    return _exhibit(
        partial(_move_sliders, "peaks"), start, SEPARATION, question, partial(_path_table, em)
    )


def _race() -> Exhibit:
    start = _start((-2.0, 0.0), "race")
    size = slider("Step size", numbers.STEP_SIZES, 0.005, "step_size", _SLIDER_WIDTH)
    em, ascent = _em(start, SEPARATION), _ascent(start, SEPARATION, size)
    ours, theirs = (np.inf if c.arrival is None else c.arrival for c in (em, ascent))
    falls = int((np.diff(ascent.heights[: len(em.heights)]) < -1e-9).sum())
    overshoot = f" It overshoots, and goes downhill {counted(falls, 'time')}." if falls else ""
    question = Question(
        f"With a step size of {plain(size)}, which will settle on a peak first?",
        ["EM", "Gradient ascent", "Neither"],
        2 if ours == theirs else int(theirs < ours),
        f"EM {_arrives(em)}, and gradient ascent {_arrives(ascent)}.{overshoot} EM has no step "
        "size to tune, and never goes downhill. It divides each slope by that bell's soft count.",
    )
    working = partial(_race_table, start, em, ascent, size)
    return _exhibit(partial(_move_sliders, "race"), start, SEPARATION, question, working, ascent)


def _overlap() -> Exhibit:
    gap = slider("Groups apart, in σ", numbers.SEPARATIONS, 0.5, "overlap")
    clicked = st.session_state.setdefault("lesson_overlap_starts", {})
    start = clicked.get(gap, numbers.outside_start(gap))
    widest = numbers.SEPARATIONS[-1]
    em, apart = _em(start, gap), _em(numbers.outside_start(widest), widest)
    ours, theirs = len(em.path) - 1, len(apart.path) - 1
    if em.peak is None:
        why = "It stalls between the peaks, so click another start."
    else:
        why = (
            f"Near the peak, each one leaves {numbers.rate(gap, em.peak):.0%} of the way still to "
            "go. The less sure the E step is of the points, the slower EM gets."
        )
    question = Question(
        f"With the groups {plain(widest)}σ apart, EM converges in "
        f"{counted(theirs, 'iteration')}. How many will it take at {plain(gap)}σ?",
        ["No more", "Up to three times as many", "More than that"],
        int(np.searchsorted([theirs, 3 * theirs], ours)),
        f"It takes {counted(ours, 'iteration')}. {why}",
    )
    return _exhibit(lambda at: clicked.update({gap: at}), start, gap, question, _overlap_table)


def _arrives(climb: Climb) -> str:
    if climb.arrival is None:
        return "never settles on one"
    return f"takes {counted(climb.arrival, 'iteration')}"


def _path_table(em: Climb) -> None:
    shown = sorted({*range(min(_LISTED_ITERATIONS, len(em.path))), len(em.path) - 1})
    table(
        "EM's path",
        ["Iteration", "μ₁", "μ₂", "Log-likelihood"],
        [[at, *(fixed(value, 3) for value in (*em.path[at], em.heights[at]))] for at in shown],
        r"The height is $\sum \ln(0.7\,\varphi(x - \mu_1) + 0.3\,\varphi(x - \mu_2))$, where "
        r"$\varphi$ is the standard bell.",
    )


def _race_table(start: Means, em: Climb, ascent: Climb, size: float) -> None:
    means, x = np.array(start), numbers.points(SEPARATION)
    lines = {
        "Start": means,
        "Slope, Σ r (x − μ)": numbers.gradient(means, x),
        "Soft count, N": numbers.responsibilities(means, x).sum(axis=0),
        "EM: start + slope / N": em.path[1],
        f"Gradient ascent: start + {plain(size)} × slope": ascent.path[1],
    }
    table(
        "The first step",
        ["", "μ₁", "μ₂"],
        [[name, *(fixed(value, 3) for value in values)] for name, values in lines.items()],
        f"A climb has settled once both means stay within {numbers.NEAR} of a peak's.",
    )


def _overlap_table() -> None:
    rows = []
    for gap in numbers.SEPARATIONS:
        em = _em(numbers.outside_start(gap), gap)
        left = f"{numbers.rate(gap):.0%}"
        rows.append([f"{plain(gap)}σ", f"{numbers.unsure_share(gap):.0%}", left, len(em.path) - 1])
    table(
        "The more overlap, the slower",
        ["Groups apart", "Points in doubt", "Way left by an iteration", "Iterations"],
        rows,
        "Each bell starts 1σ outside its group. A point is in doubt if neither holds 90% of it. "
        "The way left is the part of the information that is *missing* with the labels.",
    )


LESSON = Lesson(
    "the-landscape",
    "The landscape",
    [
        Part(
            "Two peaks",
            "Now two numbers are free: the means of a heavy bell and of a light one. Each pair "
            "is a place on this map, and its log-likelihood is the height there.\n\n"
            "**Click anywhere** to start EM from that place.",
            _peaks,
        ),
        Part(
            "A race",
            "**Gradient ascent** climbs the same hill. It steps straight up the slope, by the "
            "slope times a **step size** that you must choose.\n\nBoth start at one place, and "
            "the race is shown until EM stops.",
            _race,
        ),
        Part(
            "Overlap",
            "Move the two groups closer, and more points could belong to either. The peaks "
            "stretch into one long ridge.\n\nWatch how long EM's steps are.",
            _overlap,
        ),
    ],
)
