"""The lesson's words, controls and question."""

from functools import partial

import numpy as np

from emlib.analysis.arithmetic import ClusterStep
from emlib.analysis.run import Analysis
from emlib.figures.player.payload import identities
from emlib.figures.style import listed
from emlib.lessons.coins import numbers
from emlib.lessons.common.first_iteration import first_iteration
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, plain, shelf, slider, table

CHANCES = tuple(tenths / 10 for tenths in range(1, 10))
_LISTED_ITERATIONS = 10


def _start(default: tuple[float, float], key: str, side: str = "") -> tuple[float, float]:
    first, second = (
        slider(f"{side}First guess for coin {c + 1}", CHANCES, default[c], f"{key}_{c}")
        for c in range(2)
    )
    return first, second


def _pair(values: np.ndarray | tuple[float, ...], decimals: int = 2) -> str:
    return listed([fixed(value, decimals) for value in values])


def _heads(step: ClusterStep) -> float:
    assert step.numerators is not None
    return float(np.sum(step.numerators))


def _known() -> Exhibit:
    run = numbers.tossed(numbers.known_settings(_start(numbers.ONE_TOSS_START, "one_toss")))
    first = first_iteration(run)
    tallies = [f"{_heads(step):.0f} heads in {step.count:.0f} tosses" for step in first.clusters]
    other = numbers.tossed(numbers.known_settings(numbers.OTHER_START))
    pooled = np.ptp(numbers.heads(run)) < numbers.ALIKE
    question = Question(
        "What decides a coin's estimated chance of heads?",
        ["All ten tosses alike", "Only its own tosses", "Its tosses and its start"],
        2 if not numbers.same_coins(run, other) else 0 if pooled else 1,
        f"Coin 1 shows {tallies[0]}, and coin 2 shows {tallies[1]}. That gives "
        f"{_pair(numbers.heads(run))} in one M step, from any start. With nothing hidden, "
        "estimating is just counting.",
    )
    return Exhibit([run], question, partial(_first_tables, run))


def _hidden() -> Exhibit:
    run = numbers.tossed(numbers.hidden_settings(_start(numbers.ONE_TOSS_START, "one_toss")))
    known = numbers.tossed(numbers.known_settings(numbers.ONE_TOSS_START))
    alike = np.ptp(numbers.heads(run)) < numbers.ALIKE
    steps = run.fit.steps
    question = Question(
        f"Knowing the coins gave {_pair(numbers.heads(known))}. What will EM find?",
        ["That same pair", "Two coins that are alike", "Some other pair"],
        0 if numbers.same_coins(run, known) else 1 if alike else 2,
        f"One iteration gives {_pair(numbers.heads(run), 3)}, and takes the log-likelihood from "
        f"{fixed(steps[0].objective, 3)} to {fixed(steps[2].objective, 3)}. Then nothing moves. "
        "Another start gives another answer; the next part shows why.",
    )
    return Exhibit([run], question, partial(_first_tables, run))


def _two_starts() -> Exhibit:
    start = _start(numbers.OTHER_START, "other_start", "B: ")
    runs = [numbers.tossed(numbers.hidden_settings(s)) for s in (numbers.ONE_TOSS_START, start)]
    first, second = (run.log_likelihood for run in runs)
    question = Question(
        "Which will end with the higher log-likelihood?",
        ["A", "B", "Neither: an exact tie"],
        2 if np.isclose(first, second) else int(second > first),
        f"A reaches {fixed(first)}, and B reaches {fixed(second)}. One toss shows only the overall "
        f"chance of heads, and both make that {fixed(numbers.overall_heads(runs[1]), 2)}. One "
        "number cannot fix three, a weight and two chances: the coins are **not identifiable**, "
        "however many draws there are.",
    )
    return Exhibit(runs, question, partial(_ends_table, runs), warnings=True)


def _ten_tosses() -> Exhibit:
    run = numbers.tossed(numbers.ten_toss_settings(_start(numbers.TEN_TOSS_START, "ten_tosses")))
    other = numbers.tossed(numbers.ten_toss_settings(numbers.OTHER_START))
    same = numbers.same_coins(run, other)
    why = (
        "Ten tosses show how the counts *spread*, not only their average, and that tells two "
        "coins apart."
        if same
        else "Coins that start alike get equal shares of every draw, so they can never part."
    )
    question = Question(
        "Will this start end with the same two coins as a start at "
        f"{_pair(numbers.OTHER_START, 1)}?",
        ["Yes, in one order or the other", "No, with another pair"],
        int(not same),
        f"This one ends at {_pair(numbers.heads(run))}, and that one at "
        f"{_pair(numbers.heads(other))}. {why}",
    )
    return Exhibit([run], question, partial(_first_tables, run))


def _first_tables(run: Analysis) -> None:
    first, steps = first_iteration(run), run.fit.steps[::2][: _LISTED_ITERATIONS + 1]
    draws = zip(first.points[:, 0], first.responsibilities, strict=True)
    lines = [
        [draw, plain(heads), *map(fixed, row), *map(fixed, row * heads)]
        for draw, (heads, row) in enumerate(draws, 1)
    ]
    counts = [fixed(step.count) for step in first.clusters]
    tallies = [fixed(_heads(step)) for step in first.clusters]
    with shelf():
        table(
            "First E step",
            ["Draw", "Heads", "r₁", "r₂", "r₁ × heads", "r₂ × heads"],
            [*lines, ["Sum", plain(first.points.sum()), *counts, *tallies]],
            "$r$ is the share of the draw that goes to each coin.",
        )
        table(
            "M steps",
            ["Iteration", "Weight 1", "Heads 1", "Heads 2", "Log-likelihood"],
            [
                [
                    step.iteration,
                    fixed(step.params.weights[0]),
                    *map(fixed, numbers.heads(run, step.iteration)),
                    fixed(step.objective),
                ]
                for step in steps
            ],
            r"A coin's chance is $\sum r \times$ heads, divided by $\sum r \times$ tosses.",
        )


def _ends_table(runs: list[Analysis]) -> None:
    rows = []
    for side, run in zip("AB", runs, strict=True):
        order = np.argsort(identities(runs[0], run))  # as the player numbers them
        values = [run.fit.params.weights[order[0]], *numbers.heads(run)[order]]
        rows.append([side, *map(fixed, [*values, numbers.overall_heads(run), run.log_likelihood])])
    table(
        "Where they end",
        ["Run", "Weight 1", "Heads 1", "Heads 2", "Overall", "Log-likelihood"],
        rows,
        r"Overall heads $= \pi_1 p_1 + \pi_2 p_2$, with weights $\pi$ and chances $p$.",
    )


def _tosses_of(coin: int) -> str:
    made = zip(numbers.TOSSES, numbers.COINS, strict=True)
    return "\N{NO-BREAK SPACE}".join("TH"[toss] for toss, by in made if by == coin)


LESSON = Lesson(
    "two-coins",
    "Two coins",
    [
        Part(
            "Known",
            "Draw one of two bent coins from a bag, toss it once, and put it back. Each bar is "
            "our estimate of a coin's chance of heads.\n\nFor now we see which coin it is. "
            f"Coin 1 gave **{_tosses_of(0)}**, and coin 2 gave **{_tosses_of(1)}**.",
            _known,
        ),
        Part(
            "Hidden",
            "The same tosses, but nobody noted the coins. EM guesses them: the E step shares each "
            "toss between the coins, and the M step counts heads as before, with shares in place "
            "of whole tosses.",
            _hidden,
        ),
        Part(
            "Two starts",
            f"The coins are still hidden. A starts at {_pair(numbers.ONE_TOSS_START, 1)}, and B "
            "where you like. If they end with different coins, the likelihood ought to say "
            "which to believe.",
            _two_starts,
        ),
        Part(
            "Ten tosses",
            "Now each drawn coin is tossed ten times. The draws give "
            f"**{listed([str(heads) for heads in numbers.HEADS_IN_TEN])}** heads "
            "(Do and Batzoglou, 2008). The coins are hidden, and their weights are held equal.",
            _ten_tosses,
        ),
    ],
)
