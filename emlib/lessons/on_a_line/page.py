"""The lesson's words, controls and question."""

from functools import partial

import numpy as np

from emlib.lessons.common.first_iteration import first_iteration
from emlib.lessons.common.first_tables import em_tables
from emlib.lessons.common.fitted import fitted
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, plain, point, slider, table
from emlib.lessons.on_a_line import numbers


def _eight_points() -> Exhibit:
    eighth = slider("The middle point", numbers.EIGHTH_POINTS, 4.0, "middle_point")
    run = fitted(numbers.eight_points_settings(eighth))
    first, share = first_iteration(run), run.fit.responsibilities[-1, 0]
    question = Question(
        f"At first the left bell gets {first.responsibilities[-1, 0]:.0%} of the point at "
        f"{plain(eighth)}. How much will it have in the end?",
        ["Over two thirds", "About half", "Under a third"],
        0 if share > 2 / 3 else 1 if share >= 1 / 3 else 2,
        f"It ends with {share:.0%}. The other points pull the means to "
        f"{fixed(run.means[0, 0], 2)} and {fixed(run.means[1, 0], 2)}, and every E step shares "
        "this one out anew.",
    )
    return Exhibit([run], question, partial(em_tables, first))


def _two_points() -> Exhibit:
    second = slider("Second point", numbers.SECOND_POINTS, 4.5, "second_point")
    run = fitted(numbers.two_points_settings(second))
    first = first_iteration(run)
    weights = [cluster.weight for cluster in first.clusters]
    resp = first.responsibilities[:, 0]
    question = Question(
        f"The points are {plain(numbers.FIRST_POINT)} and {plain(second)}. Which bell is "
        "heavier after the first M step?",
        ["The left one", "The right one", "Neither: they stay equal"],
        2 if np.isclose(weights[0], weights[1]) else int(np.argmax(weights)),
        f"The left bell gets {resp[0]:.1%} of the first point and {resp[1]:.1%} of the "
        f"second. Its weight is their average, {fixed(weights[0])}, which leaves "
        f"{fixed(weights[1])}. The log-likelihood rises from {fixed(first.before, 2)} to "
        f"{fixed(first.after, 2)}.",
    )
    return Exhibit([run], question, partial(em_tables, first))


def _galaxies() -> Exhibit:
    k = int(slider("Number of bells, K", range(1, numbers.MOST_BELLS + 1), 3, "bells"))
    run = fitted(numbers.galaxies_settings(k))
    more = numbers.galaxies_by_k()[k + 1]
    gain = more.log_likelihood - run.log_likelihood
    change = more.criterion("bic") - run.criterion("bic")
    question = Question(
        f"What will going from K = {k} to K = {k + 1} bring?",
        ["A better fit, worth the price", "A better fit, not worth the price", "No better fit"],
        2 if gain <= 0 else int(change >= 0),
        f"The log-likelihood {'gains' if gain > 0 else 'loses'} {fixed(abs(gain), 1)}, and BIC "
        f"charges {fixed(gain + change / 2, 1)} for the new weight, mean and variance. Enough "
        "bells can trace any density, but also the accidents of one sample.",
    )
    return Exhibit([run], question, _scores)


def _scores() -> None:
    runs = numbers.galaxies_by_k()
    best = min(runs, key=lambda k: runs[k].criterion("bic"))
    rows = [
        [
            f"{k} (best)" if k == best else k,
            fixed(run.log_likelihood, 1),
            run.fit.n_parameters,
            fixed(run.criterion("bic"), 1),
        ]
        for k, run in runs.items()
    ]
    note = r"BIC $= -2 \times$ log-likelihood $+$ parameters $\times \ln n$. Lower is better."
    table("Fit against price", ["K", "Log-likelihood", "Parameters", "BIC"], rows, note)


LESSON = Lesson(
    "on-a-line",
    "A mixture on a line",
    [
        Part(
            "Eight points",
            "A mixture is a weighted sum of bells. Where two bells overlap, a point is shared "
            "between them in the ratio of their heights.\n\n"
            "The dashed curve is their sum. Click a point for its arithmetic.",
            _eight_points,
        ),
        Part(
            "Two points",
            "A worked example, small enough for pencil and paper: one iteration on two points."
            f"\n\nThe bells start at {point(numbers.MEANS[:1])} and {point(numbers.MEANS[1:])}, "
            "equal in weight and in width.",
            _two_points,
        ),
        Part(
            "Galaxies",
            "These are the speeds at which galaxies move away from us. No one bell has this "
            "shape, but a sum of bells can come close.\n\n"
            "Each bell has a price: more numbers to estimate. **BIC** weighs the fit against it.",
            _galaxies,
        ),
    ],
)
