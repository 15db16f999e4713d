"""The lesson's words, controls and questions."""

from bisect import bisect
from functools import partial

import numpy as np

from emlib.analysis import arithmetic
from emlib.analysis.run import Analysis
from emlib.lessons.common.fitted import fitted
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, point, shelf, slider, switch, table
from emlib.lessons.lines import numbers

_SURE = 0.8  # a responsibility
_CLEAR_LEAD = 0.1  # of the rows
_WHY = (
    "K-means can only cut the plane in two, and no cut parts an X.",
    "A long, thin ellipse can pass for a line. But it also takes x for a bell, where a regression "
    "takes x as it comes.",
)


def _crossing() -> Exhibit:
    separation = slider("Separation of the lines", numbers.SEPARATIONS, 5.0, "line_separation")
    run = fitted(numbers.settings(separation))
    row = numbers.row_at_the_crossing(run)
    resp = run.fit.responsibilities[row]
    question = Question(
        "At the end, what becomes of a row that lies where the lines cross?",
        ["The lines share it", "One line takes it all", "It fits neither"],
        int(resp.max() > _SURE),
        f"The nearest row is shared {resp[0]:.0%} to {resp[1]:.0%}. Both lines predict it "
        "well, so nothing can say which made it. Only the M step is new: each line is a "
        "**least-squares** fit, weighted by the responsibilities.",
    )
    return Exhibit([run], question, partial(_steps, run, row), noun="line")


def _steps(run: Analysis, row: int) -> None:
    lines, step = numbers.first_lines(run), arithmetic.e_step(run, run.fit.n_iter, row)
    assert step.residuals is not None and step.deviations is not None
    sums = {
        "Soft count": [line.count for line in lines],
        "Weighted mean of x": [line.mean_x for line in lines],
        "Weighted mean of y": [line.mean_y for line in lines],
        "Σ r Δx Δy": [line.xy for line in lines],
        "Σ r Δx²": [line.xx for line in lines],
        "Slope": [line.slope for line in lines],
        "Intercept": [line.intercept for line in lines],
    }
    terms = [step.weights, step.residuals, step.deviations, np.exp(step.log_densities)]
    with shelf():
        table(
            "The first M step",
            ["", "Line 1", "Line 2"],
            [[name, *(fixed(value, 3) for value in values)] for name, values in sums.items()],
            r"The slope is $\sum r\,\Delta x\,\Delta y \,/ \sum r\,\Delta x^2$, with $\Delta$ from "
            "the weighted means. The line passes through those means.",
        )
        table(
            f"The last E step, at {point(run.fit.problem.rows.values[:, row], 2)}",
            ["Line", "π", "Residual", "σ", "Density f", "r"],
            [
                [at + 1, *(fixed(value, 3) for value in values)]
                for at, values in enumerate(np.column_stack([*terms, step.posterior]))
            ],
            r"$f$ is the height at the residual of a bell of width $\sigma$. As ever, $r$ is "
            r"$\pi f$ over its sum.",
            [0, 1],
        )


def _against_lumps() -> Exhibit:
    lumps = switch("A looks for lumps with", list(numbers.LUMPS), "lumps")
    models = list(numbers.LUMPS.values())[lumps], "regression"
    runs = [fitted(numbers.settings(model=model)) for model in models]
    a, b = map(numbers.share_right, runs)
    question = Question(
        "Which will sort more rows by the line that made them?",
        ["A, by far", "About the same", "B, by far"],
        bisect((-_CLEAR_LEAD, _CLEAR_LEAD), b - a),
        f"A gets {a:.0%} right, and B gets {b:.0%}. {_WHY[lumps]} EM is the same loop in both: "
        "only the meaning of a cluster differs.",
    )
    return Exhibit(runs, question, partial(_confusions, runs), plots_only=True)


def _confusions(runs: list[Analysis]) -> None:
    with shelf():
        for side, run in zip("AB", runs, strict=True):
            table(
                f"{side}: {run.title}",
                ["Made by", "In one cluster", "In the other"],
                [
                    [name, *counts]
                    for name, counts in zip(
                        ("One line", "The other"), numbers.confusion(run).tolist(), strict=True
                    )
                ],
                "The diagonal holds the rows that are sorted rightly.",
            )


LESSON = Lesson(
    "lines-not-lumps",
    "Lines, not lumps",
    [
        Part(
            "Crossing lines",
            "Each row follows one of two lines, and nobody wrote down which. A cluster is now a "
            "**line**, and it explains a row well if the row lies close above or below it.\n\n"
            "Both begin close to the one line that fits all the rows. A band holds 95% of its "
            "line's rows.",
            _crossing,
        ),
        Part(
            "Against lumps",
            "The same rows, fitted twice. A looks for lumps, as in the other lessons. B is a "
            "**mixture of regressions**, and looks for lines.",
            _against_lumps,
        ),
    ],
)
