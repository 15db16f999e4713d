"""The lesson's words, controls and question."""

import math
from bisect import bisect
from functools import partial

import numpy as np
import streamlit as st

from emlib.analysis.run import Analysis
from emlib.figures.style import color
from emlib.lessons.common.fitted import fitted
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, slider, table
from emlib.lessons.how_many import numbers
from emlib.lessons.how_many.figure import Curve, curves_figure
from emlib.lessons.how_many.numbers import KS, TRUE_K, Scores
from emlib.ui.session import jobs, memory
from emlib.ui.widgets import charts

_SCORING = jobs.Work("lesson_scores", "Fitting every K", brief=True)
_RANGES = (f"{TRUE_K} or fewer", f"{TRUE_K + 1} to {KS[-2]}", f"{KS[-1]}, the most on offer")
_PER_ROW = "Log-likelihood per row"


def _chosen(key: str) -> tuple[int, Scores]:
    k = int(slider("Number of components, K", KS, 2, key))
    return k, jobs.result(_SCORING, KS, numbers.scores, shared=True)


def _exhibit(k: int, scores: Scores, question: Question, title: str, *curves: Curve) -> Exhibit:
    def chart(answered: bool) -> None:
        st.markdown(f"**{title}**")
        draw = partial(curves_figure, curves, k, answered)
        figure = memory.share("lesson_curves", (title, len(curves), k, answered), draw)
        charts.show(figure, "lesson_scores", f"{title}, against K")
        st.caption("A ring marks the best K." if answered else "Raise K to draw more of it.")

    run = scores.runs[KS.index(k)]
    working = partial(_table, scores)
    return Exhibit([run], question, working, aside=chart, at_end=True, noun="component")


def _range_of(k: int) -> int:
    return bisect((TRUE_K + 1, KS[-1]), k)


def _seen_curve(scores: Scores) -> Curve:
    return Curve("fitted rows", scores.seen, numbers.highest(scores.seen), color(0))


def _likelihood() -> Exhibit:
    k, scores = _chosen("k_seen")
    curve, rises = _seen_curve(scores), int((np.diff(scores.seen) > 0).sum())
    steps = "every step" if rises == len(KS) - 1 else f"{rises} of the {len(KS) - 1} steps"
    question = Question(
        "Which K will have the highest log-likelihood?",
        _RANGES,
        _range_of(curve.best),
        f"It rises at {steps}, from {fixed(scores.seen[0], 2)} per row to "
        f"{fixed(scores.seen[-1], 2)}. A larger mixture can do all that a smaller one can, and "
        "fit a few accidents too. So the likelihood cannot choose K.",
    )
    return _exhibit(k, scores, question, _PER_ROW, curve)


def _new_rows() -> Exhibit:
    k, scores = _chosen("k_held_out")
    best = numbers.highest(scores.held_out)
    question = Question(
        "Which K will give the new rows the highest log-likelihood?",
        _RANGES,
        _range_of(best),
        f"It peaks at K = {best}, with {fixed(scores.held_out.max(), 2)} per row, and is "
        f"{fixed(scores.held_out[-1], 2)} at K = {KS[-1]}. The extra bells fit accidents that new "
        "rows do not repeat: **overfitting**.",
    )
    curve = Curve("new rows", scores.held_out, best, color(4), "square")
    return _exhibit(k, scores, question, _PER_ROW, _seen_curve(scores), curve)


def _bic() -> Exhibit:
    k, scores = _chosen("k_bic")
    best, held_out = numbers.highest(-scores.bic), numbers.highest(scores.held_out)
    added = scores.runs[1].fit.n_parameters - scores.runs[0].fit.n_parameters
    price = added * math.log(numbers.SEEN_ROWS) / 2
    gains = np.diff(scores.seen) * numbers.SEEN_ROWS
    question = Question(
        f"The new rows chose K = {held_out}. What will BIC choose without them?",
        ["A smaller K", "The same K", "A larger K"],
        1 + int(np.sign(best - held_out)),
        f"BIC is lowest at K = {best}. A bell has {added} parameters, so it must add "
        f"{fixed(price, 1)} to the log-likelihood to pay for itself. The last one that is kept "
        f"adds {fixed(gains[best - 2], 1)}, and the next only {fixed(gains[best - 1], 1)}.",
    )
    curve = Curve("BIC", scores.bic, best, color(2))
    return _exhibit(k, scores, question, "BIC, where lower is better", curve)


def _fading() -> Exhibit:
    k = int(slider("Components at the start", numbers.CEILINGS, 10, "ceiling"))
    run = fitted(numbers.fading_settings(k))
    left = numbers.remaining(run)
    question = Question(
        f"How many of the {k} components will be left at the end?",
        [f"{TRUE_K} or fewer", f"More than {TRUE_K}, but not all", "All of them"],
        (left[-1] > TRUE_K) + (left[-1] == k),
        f"It is down to {left[-1]} by iteration {left.index(left[-1])}. A component with few rows "
        "is unsure of its shape, so it wins fewer still, and **fades**. This one run scores "
        f"{fixed(numbers.held_out(run), 2)} per new row, with no search for K.",
    )
    return Exhibit([run], question, partial(_fading_table, run), noun="component")


def _fading_table(run: Analysis) -> None:
    left, steps = numbers.remaining(run), run.fit.steps[::2]
    changes = {left.index(count) for count in left} | {run.fit.n_iter}
    table(
        "Fewer components, and a higher bound",
        ["Iteration", "Components left", "Lower bound"],
        [[at, left[at], fixed(steps[at].objective, 2)] for at in sorted(changes)],
        "The bound rewards a close fit, and charges for how far each component has moved from "
        "its prior. One that has faded costs little.",
    )


def _table(scores: Scores) -> None:
    lines = zip(KS, scores.runs, scores.seen, scores.held_out, scores.bic, strict=True)
    table(
        "Every K",
        ["K", "Parameters", "Fitted rows", "New rows", "BIC"],
        [
            [k, run.fit.n_parameters, fixed(seen, 3), fixed(new, 3), fixed(bic, 1)]
            for k, run, seen, new, bic in lines
        ],
        r"The middle columns are log-likelihoods per row. BIC $= -2 \times$ the total "
        r"log-likelihood $+$ parameters $\times \ln n$.",
    )


LESSON = Lesson(
    "how-many-clusters",
    "How many clusters?",
    [
        Part(
            "Fit",
            f"These {numbers.SEEN_ROWS} rows were drawn from {TRUE_K} round bells, but EM must be "
            "told K.\n\nIt seems natural to try each K, and to keep the one that makes the rows "
            "most likely.",
            _likelihood,
            partial(jobs.plan, _SCORING, KS, numbers.scores),
        ),
        Part(
            "New rows",
            f"The same bells made {numbers.NEW_ROWS:,} more rows, which were **held out**: no fit "
            "has seen them.\n\nA mixture that has learned the bells, and not just the sample, "
            "will find those likely too.",
            _new_rows,
        ),
        Part(
            "BIC",
            "Often there are no rows to spare. **BIC** uses only the fitted ones. It starts from "
            "their log-likelihood, and charges a price for every parameter.",
            _bic,
        ),
        Part(
            "Fading",
            "**Variational Bayes** keeps a range of plausible values for each parameter, where EM "
            "keeps one. It climbs a bound that has the price built in.\n\nSo start it with too "
            "many components, and play.",
            _fading,
        ),
    ],
)
