"""The lesson's words, controls and questions."""

from bisect import bisect
from functools import partial

import numpy as np
import streamlit as st

from emlib.lessons.blanks import figure, numbers
from emlib.lessons.blanks.numbers import FLIPPER, HIDDEN, MASS, Digits, Penguins
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, shelf, slider, switch, table
from emlib.ui.server import turns

_ALIKE = 100  # grams
_FIRST_ITERATIONS = 4
_LISTED_CLUSTERS = 3
_FIRST_K = 12
_NEARLY_ALL = 0.95
_WHY = (
    "The missing birds have long flippers, and the others show that long flippers go with weight.",
    "Birds missed at random are like the rest, so there is little to correct.",
    "EM falls short. These birds are missing *because* of their mass, and the flippers tell only "
    "part of that.",
)


def _penguins() -> Exhibit:
    unweighed = switch("The birds that were not weighed", numbers.UNWEIGHED, "unweighed")
    birds = numbers.penguins(unweighed)
    question = Question(
        f"The birds that were weighed average {_grams(birds.mean_weighed)}. Where will EM put the "
        "mean of all of them?",
        ["Well below that", "About the same", "Well above that"],
        bisect((-_ALIKE, _ALIKE), birds.mean_by_em - birds.mean_weighed),
        f"EM says {_grams(birds.mean_by_em)}, and the hidden truth is {_grams(birds.true_mean)}. "
        + _WHY[unweighed],
    )
    return Exhibit(figure.sliding_blanks(unweighed), question, partial(_one_bird, birds))


def _grams(mass: float) -> str:
    return f"{fixed(mass, 0)}\u00a0g"


def _one_bird(birds: Penguins) -> None:
    hidden = birds.whole[birds.blank]
    flipper, mass = hidden.loc[hidden[FLIPPER].idxmax(), [FLIPPER, MASS]]
    e_steps = birds.fit.steps[1::2]
    rows = []
    for step in (*e_steps[:-1][:_FIRST_ITERATIONS], e_steps[-1]):
        guess = numbers.guess_of(step.params)
        values = fixed(guess.mean_y, 0), fixed(guess.slope, 2), fixed(float(guess.at(flipper)), 0)
        rows.append([step.iteration, *values, fixed(guess.deviation, 0)])
    with shelf():
        table(
            f"The blank at a flipper of {flipper:g} mm",
            ["E step", "Mean mass", "Slope", "Expected mass", "Doubt"],
            rows,
            r"The expected mass is $\mu_y + b\,(x - \mu_x)$, with the slope $b = \sigma_{xy} / "
            rf"\sigma_x^2$ and $\mu_x$ = {fixed(guess.mean_x, 1)}. The bird weighs {_grams(mass)}.",
        )
        filled = birds.fit.impute(birds.whole.assign(**{MASS: birds.whole[MASS].mask(birds.blank)}))
        averaged = birds.whole[MASS].mask(birds.blank, birds.mean_weighed)
        spreads = {
            "Blanks at the average": averaged.std(ddof=0),
            "Blanks at their expected values": filled[MASS].std(ddof=0),
            "EM, which adds their doubt": np.sqrt(birds.fit.params.covariances[0, 1, 1]),
            "The hidden truth": birds.whole[MASS].std(ddof=0),
        }
        table(
            "Why the doubt counts",
            ["From", "Standard deviation of mass"],
            [[name, fixed(spread, 0)] for name, spread in spreads.items()],
            "Guesses lie on a line, and real birds scatter about it. So the M step adds each "
            "blank's squared doubt to the sum of squares.",
        )


def _digits() -> Exhibit:
    k = int(slider("Clusters, K", numbers.KS, _FIRST_K, "digit_clusters"))
    digit = int(slider("The digit to complete", range(10), 2, "digit"))
    found, alone = numbers.digits(k), numbers.digits(1).share_right
    question = Question(
        f"With no look at the top, the best guess gets {alone:.0%} of the hidden pixels right. "
        "How many will the mixture get?",
        ["No more", "Some more", "Nearly all"],
        bisect((alone + 0.005, _NEARLY_ALL), found.share_right),
        f"It gets {found.share_right:.0%}, over {len(found.whole)} new digits. The top half sets "
        "the responsibilities, and they blend the clusters' lower halves. "
        + ("One cluster has nothing to blend." if k == 1 else "Where it is unsure, it blurs."),
    )
    row = found.first(digit)
    return Exhibit(
        figure.emerging_digits(k),
        question,
        partial(_one_pixel, found, row),
        aside=partial(_completion, found, row),
    )


def _completion(found: Digits, row: int, answered: bool) -> None:
    given = found.whole[row].copy()
    given[HIDDEN] = 0
    resp = found.responsibilities[row]
    likely = [int(at) for at in np.argsort(-resp)[:_LISTED_CLUSTERS] if resp[at] >= 0.005]
    images = {"Given": given, "Filled in": found.filled[row], "The truth": found.whole[row]}
    st.markdown("**A digit that the fit never saw**")
    for column, (title, ink) in zip(st.columns(3, gap="xsmall"), images.items(), strict=True):
        if answered or ink is given:
            cluster = likely[0] if title == "Filled in" else -1
            column.html(figure.digit_image(ink, cluster, f"{title}: a handwritten digit"))
            column.caption(title, text_alignment="center")
    if answered:
        blend = ", ".join(f"{resp[at]:.0%} of cluster {at + 1}" for at in likely)
        st.caption(f"Once the fit has ended, the lower half is filled with {blend}.")


def _one_pixel(found: Digits, row: int) -> None:
    pixel = HIDDEN.start + int(abs(found.filled[row, HIDDEN] - 0.5).argmin())
    resp, ink = found.responsibilities[row], found.fit.params.probabilities[:, pixel]
    likely, rest = np.split(np.argsort(-resp), [_LISTED_CLUSTERS])
    rows = [[at + 1, *map(fixed, (resp[at], ink[at], resp[at] * ink[at]))] for at in likely]
    if len(rest):
        rows.append(["The rest", fixed(resp[rest].sum()), "", fixed(resp[rest] @ ink[rest])])
    rows.append(["Sum", fixed(1), "", fixed(found.filled[row, pixel])])
    down, across = divmod(pixel, numbers.SIDE)
    table(
        f"The least sure pixel, in row {down + 1} and column {across + 1}",
        ["Cluster", "Responsibility r", "Chance of ink p", "r × p"],
        rows,
        r"A hidden pixel's expected value is $\sum_k r_k\,p_k$, where $r$ comes from the pixels "
        "that are there.",
    )


LESSON = Lesson(
    "filling-in-the-blanks",
    "Filling in the blanks",
    [
        Part(
            "Unweighed penguins",
            "So far the hidden thing was each row's cluster. Here it is a missing cell, and there "
            "is only one bell.\n\nEach **ring** is a penguin that was measured but not weighed. "
            "The E step guesses its mass from the bell, with a bar for the doubt. The M step "
            "refits the bell.",
            _penguins,
        ),
        Part(
            "Half a digit",
            f"A mixture learns {numbers.N_LEARNED:,} handwritten digits, with a chance of ink for "
            "each pixel of each cluster.\n\nThen it is shown the top half of a new digit. The "
            "lower half is 32 blanks.",
            _digits,
            partial(turns.when_idle, partial(figure.emerging_digits, _FIRST_K)),
        ),
    ],
)
