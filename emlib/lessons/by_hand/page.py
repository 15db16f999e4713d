"""The lesson's words, controls and question."""

from functools import partial

import streamlit as st

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import Settings
from emlib.figures.style import listed
from emlib.lessons.by_hand import numbers
from emlib.lessons.common.first_iteration import first_iteration
from emlib.lessons.common.first_tables import em_tables, kmeans_tables
from emlib.lessons.common.fitted import fitted
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, point
from emlib.ui.session import current

_SWITCHES = ("None", "One", "Two or more")
_WIDTHS = {"Centers": 150, "Variance": 70}
_GIVEN = [
    settings
    for example in (numbers.OPENING, numbers.WORKED)
    for settings in (numbers.kmeans_settings(*example[:2]), numbers.em_settings(*example))
]


def _typed(example: numbers.Example, prefix: str, *labels: str) -> list[str]:
    """Text, not number boxes: a mistake stays in its box, to be mended."""
    given = {f"{prefix}_{name}": text for name, text in zip(example._fields, example, strict=True)}
    texts = []
    for label in labels:
        key = f"{prefix}_{label.lower()}"
        st.session_state.setdefault(key, given[key])
        width = _WIDTHS.get(label)
        texts.append(
            st.text_input(label, key=key, width=width or "stretch", persist_state="session")
        )
    st.button("Reset", on_click=lambda: st.session_state.update(given))
    return texts


def _is_given(settings: Settings) -> bool:
    """Whether the numbers are the lesson's own, and not a student's."""
    return settings.without("max_iter") in _GIVEN


def _run(settings: Settings) -> Analysis:
    return fitted(settings) if _is_given(settings) else current.analysis(settings)


def _kmeans() -> Exhibit:
    typed = _typed(numbers.OPENING, "lesson", "Points", "Centers")
    settings = numbers.kmeans_settings(*typed)
    run = _run(settings)
    first = first_iteration(run)
    switched = [point(x) for x in first.points[numbers.switchers(run)]]
    if switched:
        answer = f"The new centers take over {listed(switched)}."
    else:
        answer = "Each point's center is still its nearest."
    question = Question(
        "Once the centers have moved, how many points will switch cluster?",
        _SWITCHES,
        min(len(switched), 2),
        f"{answer} K-means stops when no point switches. By then the sum of squares has fallen "
        f"from {fixed(first.before, 2)} to {fixed(run.fit.steps[-1].objective, 2)}. Retype a "
        "number, and the tables below follow.",
    )
    return Exhibit([run], question, partial(kmeans_tables, first), private=not _is_given(settings))


def _em() -> Exhibit:
    typed = _typed(numbers.OPENING, "lesson", "Points", "Centers", "Variance")
    return _sharing(numbers.em_settings(*typed))


def _worked_em() -> Exhibit:
    typed = _typed(numbers.WORKED, "lesson_worked", "Points", "Centers", "Variance")
    return _sharing(numbers.em_settings(*typed).but(max_iter=1))


def _worked_kmeans() -> Exhibit:
    typed = _typed(numbers.WORKED, "lesson_worked", "Points", "Centers")
    settings = numbers.kmeans_settings(*typed)
    run = _run(settings)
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
    return Exhibit([run], question, partial(kmeans_tables, first), private=not _is_given(settings))


def _sharing(settings: Settings) -> Exhibit:
    run = _run(settings)
    first = first_iteration(run)
    nearest = int(first.distances[-1].argmin())
    share = first.responsibilities[-1, nearest]
    ending = "The tables are below."
    if any(flaw.kind == "collapsed" for flaw in run.fit.flaws):
        ending += " A bell with too few points goes flat, as *Singularities and priors* explains."
    question = Question(
        f"K-means gives all of {point(first.points[-1])} to its nearest center, cluster "
        f"{nearest + 1}. How much will EM's first E step give it?",
        ["Over 90%", "60% to 90%", "Under 60%"],
        0 if share > 0.9 else 1 if share >= 0.6 else 2,
        f"It gets {share:.1%}; a larger variance shares more evenly. The M step then takes the "
        f"log-likelihood from {fixed(first.before, 2)} to {fixed(first.after, 2)}. {ending}",
    )
    return Exhibit([run], question, partial(em_tables, first), private=not _is_given(settings))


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
            "mean and covariance of its share.\n\nA bell's solid ellipse lies one standard "
            "deviation out, and the dashed one holds 95% of it. Click a point for its arithmetic.",
            _em,
        ),
        Part(
            "Three points",
            "A worked example, small enough for pencil and paper: k-means on three points, with "
            "three centers.\n\nFind each point's nearest center, and then check the tables.",
            _worked_kmeans,
        ),
        Part(
            "Three bells",
            "The same three points, for one iteration of EM. The bells begin round, and equal in "
            "weight and in variance.\n\nThe tables have every number, from the distances to the "
            "new covariances.",
            _worked_em,
        ),
    ],
)
