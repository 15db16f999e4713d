"""The lesson's words, controls and question."""

from functools import partial

from emlib.analysis.run import Analysis
from emlib.lessons.common.fitted import fitted
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, slider, small, table
from emlib.lessons.singularities import numbers

_LAST_ITERATIONS = 7


def _collapse() -> Exhibit:
    loner = slider("The last point", numbers.LONERS, numbers.LONERS[-1], "loner")
    run = fitted(numbers.settings(loner))
    end, collapsed = numbers.second_bell(run)[-1], numbers.collapsed(run)
    if collapsed:
        answer = (
            "A narrower bell loses the other points, which makes it narrower still: a "
            "**singularity**. Its height, and the likelihood, would grow without limit. Only "
            f"the variance floor stops it, at σ = {small(end.deviation)}."
        )
    else:
        answer = (
            f"It keeps {fixed(end.count, 1)} points' worth of shares, and they hold it open at "
            f"σ = {small(end.deviation)}. Move the last point farther out."
        )
    question = Question(
        "What will become of the right-hand bell?",
        ["It settles over several points", "It shrinks to a spike on one"],
        int(collapsed),
        answer,
    )
    return Exhibit([run], question, partial(_history, run), warnings=True)


def _history(run: Analysis) -> None:
    rows = [
        [
            b.iteration,
            fixed(b.count, 3),
            fixed(b.mean, 3),
            small(b.deviation),
            fixed(b.objective, 2),
        ]
        for b in numbers.second_bell(run)[-_LAST_ITERATIONS:]
    ]
    table(
        "The right-hand bell's last iterations",
        ["Iteration", "Soft count", "Mean", "σ", "Log-likelihood"],
        rows,
        r"A bell's height is $1 / \sigma\sqrt{2\pi}$, which has no limit as $\sigma \to 0$.",
    )


def _prior() -> Exhibit:
    prior = slider("Strength of the prior, in points", numbers.PRIORS, 1.0, "prior")
    runs = [fitted(numbers.settings(prior=strength)) for strength in (0.0, prior)]
    without, with_prior = (run.log_likelihood for run in runs)
    widths = [small(numbers.second_bell(run)[-1].deviation) for run in runs]
    question = Question(
        "Which will end with the higher log-likelihood, the prior's own term left out?",
        ["A, with no prior", "B, with the prior"],
        int(with_prior > without),
        f"A reaches {fixed(without, 2)}, and B reaches {fixed(with_prior, 2)}. But A owes that to "
        f"a spike of σ = {widths[0]}, which says nothing about new data. B's bell stays open at "
        f"σ = {widths[1]}. The highest likelihood is not always the best fit.",
    )
    return Exhibit(runs, question, partial(_ends, runs), warnings=True)


def _ends(runs: list[Analysis]) -> None:
    rows = []
    for name, run in zip(("A, no prior", "B, prior"), runs, strict=True):
        end = numbers.second_bell(run)[-1]
        values = fixed(end.count, 2), fixed(end.mean, 2), small(end.deviation)
        rows.append([name, *values, fixed(run.log_likelihood, 2)])
    table(
        "The right-hand bell at the end",
        ["Run", "Soft count", "Mean", "σ", "Log-likelihood"],
        rows,
        r"With $s$ imagined points of variance $v$, $\sigma^2 \approx (\sum r \Delta^2 + s v) / "
        r"(N + s)$, which cannot reach 0.",
    )


LESSON = Lesson(
    "singularities",
    "Singularities and priors",
    [
        Part(
            "A lone point",
            "A crowd of points, and one more to the right. Two bells begin equally wide, and each "
            "is free to choose its own width.\n\nEM wants only one thing: as much density at the "
            "points as it can get.",
            _collapse,
        ),
        Part(
            "A prior",
            "A **prior** gives every bell some imagined points of ordinary spread. EM then climbs "
            "the log-likelihood plus the log prior, which is called MAP.\n\n"
            "A runs without one, and B with one.",
            _prior,
        ),
    ],
)
