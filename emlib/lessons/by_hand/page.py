"""The lesson's words, controls and question."""

from functools import partial

import streamlit as st

from emlib.lessons.by_hand import numbers
from emlib.lessons.common.first_iteration import first_iteration
from emlib.lessons.common.first_tables import em_tables, kmeans_tables
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, point
from emlib.ui.session import current

_EXAMPLE = {
    "lesson_points": numbers.POINTS,
    "lesson_centers": numbers.CENTERS,
    "lesson_variance": numbers.VARIANCE,
}


def _typed(*labels: str) -> list[str]:
    """Text, not number boxes: a mistake stays in its box, to be mended."""
    texts = []
    for label in labels:
        key = f"lesson_{label.lower()}"
        st.session_state.setdefault(key, _EXAMPLE[key])
        width = 80 if label == "Variance" else None
        texts.append(
            st.text_input(label, key=key, width=width or "stretch", persist_state="session")
        )
    st.button("Reset", on_click=lambda: st.session_state.update(_EXAMPLE))
    return texts


def _kmeans() -> Exhibit:
    run = current.analysis(numbers.kmeans_settings(*_typed("Points", "Centers")))
    first = first_iteration(run)
    before, after = fixed(first.before, 2), fixed(first.after, 2)
    if first.before - first.after <= 1e-9 * first.before:
        right, answer = 2, "Each center already lies on the mean of its points, so none moves."
    elif first.after <= 1e-9 * first.before:
        right = 0
        answer = (
            f"No center has to serve two different points, so the sum falls from {before} to 0."
        )
    else:
        right = 1
        answer = f"It falls from {before} to {after}: a center cannot lie on two points at once."
    question = Question(
        "What will the first M step do to the sum of squared distances?",
        ["Bring it to zero", "Lower it, but not to zero", "Leave it as it is"],
        right,
        f"{answer} The tables are below. Retype a number and they follow.",
    )
    return Exhibit([run], question, partial(kmeans_tables, first))


def _em() -> Exhibit:
    run = current.analysis(numbers.em_settings(*_typed("Points", "Centers", "Variance")))
    first = first_iteration(run)
    nearest = int(first.distances[-1].argmin())
    share = first.responsibilities[-1, nearest]
    question = Question(
        f"K-means gives all of {point(first.points[-1])} to its nearest center, cluster "
        f"{nearest + 1}. How much will EM's first E step give it?",
        ["Over 90%", "60% to 90%", "Under 60%"],
        0 if share > 0.9 else 1 if share >= 0.6 else 2,
        f"It gets {share:.1%}; a larger variance shares more evenly. The M step then takes the "
        f"log-likelihood from {fixed(first.before, 2)} to {fixed(first.after, 2)}. "
        "The tables are below."
        + " So few points cannot hold the ellipses open for long: see lesson 7."
        * run.fit.degenerate,
    )
    return Exhibit([run], question, partial(em_tables, first))


LESSON = Lesson(
    "by-hand",
    "K-means and EM by hand",
    [
        Part(
            "K-means",
            "K-means takes turns at two moves. In the **E step**, each point joins its nearest "
            "center. In the **M step**, each center moves to the mean of its points.\n\n"
            "The score is the sum of squared distances from the points to their centers.",
            _kmeans,
        ),
        Part(
            "EM",
            "EM makes each center a Gaussian bell. The **E step** *shares* each point among the "
            "bells, by how well each explains it. The **M step** gives each bell the weight, "
            "mean and covariance of its share.",
            _em,
        ),
    ],
)
