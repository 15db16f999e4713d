"""The lesson's words, controls and question."""

from collections.abc import Callable
from functools import partial

from emlib.analysis.run import Analysis
from emlib.data.generators import GENERATORS
from emlib.figures.style import listed
from emlib.lessons.common.fitted import fitted
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, slider, switch, table
from emlib.lessons.shapes import numbers

Why = Callable[[list[Analysis], list[bool]], str]


def _contest(data: str, separation: float, why: Why) -> Exhibit:
    runs = [fitted(settings) for settings in numbers.pair_settings(data, separation)]
    accuracies = [numbers.share_right(run) for run in runs]
    found = [accuracy >= numbers.FOUND for accuracy in accuracies]
    question = Question(
        f"Which will put at least {numbers.FOUND:.0%} of the groups' points in the right group?",
        ["Neither", "Only A", "Only B", "Both"],
        found[0] + 2 * found[1],
        f"A gets {accuracies[0]:.0%} right, and B gets {accuracies[1]:.0%}; guessing gets about "
        f"half. {why(runs, found)}",
    )
    return Exhibit(runs, question, partial(_scores, runs), plots_only=True)


def _stretched() -> Exhibit:
    def why(_: list[Analysis], found: list[bool]) -> str:
        if found[0]:
            return "The gap is now so wide that the nearest center is the right one."
        cut = "K-means knows only distance, so it cuts across the long groups."
        return f"{cut} An ellipse can stretch along them." if found[1] else cut

    return _contest("stretched", slider("Separation", numbers.STRETCHED_GAPS, 6.0, "gap"), why)


def _curved() -> Exhibit:
    def why(_: list[Analysis], found: list[bool]) -> str:
        stiff = "An ellipse can stretch but not bend."
        if found[1]:
            return stiff
        return f"{stiff} EM finds the best fit of its model, even where the model is wrong."

    titles = [GENERATORS[name].title for name in numbers.CURVES]
    return _contest(numbers.CURVES[switch("Shape", titles, "curve")], 5.0, why)


def _outliers() -> Exhibit:
    def why(runs: list[Analysis], found: list[bool]) -> str:
        dof = fixed(runs[1].fit.params.dof.min(), 1)
        spent = "A stray is so unlikely under a Gaussian that A spends a whole bell on the strays."
        tails = f"B fits tails as heavy as ν = {dof}, so far points hardly pull on its centers."
        return tails if found[0] else f"{spent} {tails}"

    return _contest("outliers", slider("Separation", numbers.OUTLIER_GAPS, 5.0, "stray_gap"), why)


def _scores(runs: list[Analysis]) -> None:
    rows = [
        [
            f"{side} · {run.fit.model.title}",
            f"{numbers.share_right(run):.1%}",
            listed([fixed(count, 0) for count in run.fit.responsibilities.sum(axis=0)]),
            run.fit.n_iter,
        ]
        for side, run in zip("AB", runs, strict=True)
    ]
    table("How they end", ["Run", "Right", "Cluster sizes", "Iterations"], rows)


LESSON = Lesson(
    "shapes-and-outliers",
    "Shapes and outliers",
    [
        Part(
            "Long",
            "Every algorithm has an idea of what a group looks like. Here are two long groups "
            "side by side, for k-means (A) and a Gaussian mixture (B).",
            _stretched,
        ),
        Part(
            "Curved",
            "The eye separates these two groups at once, by following the gap between them. "
            "Again A is k-means, and B a Gaussian mixture.",
            _curved,
        ),
        Part(
            "Outliers",
            "Two round groups, and a few strays far away. A is a Gaussian mixture. B uses "
            "**Student-t** bells, whose tails are heavier the smaller their ν.",
            _outliers,
        ),
    ],
)
