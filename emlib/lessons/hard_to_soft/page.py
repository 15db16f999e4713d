"""The lesson's words, controls and question."""

from functools import partial

from emlib.lessons.common.fitted import fitted
from emlib.lessons.common.lesson import Exhibit, Lesson, Part, Question
from emlib.lessons.common.widgets import fixed, plain, slider, switch, table
from emlib.lessons.hard_to_soft import numbers

_ROUNDING = 1e-9


def _soft() -> Exhibit:
    beta = slider("Stiffness, β", numbers.BETAS, 0.15, "beta")
    run = fitted(numbers.soft_settings(beta))
    found = numbers.softness(run)
    if found.merged:
        right = 2
        answer = "Every point pulls on every center almost alike, so all meet at the overall mean."
    elif found.from_kmeans < numbers.NEAR:
        right = 0
        answer = f"None ends more than {fixed(found.from_kmeans, 2)} from its k-means twin."
    else:
        right = 1
        answer = (
            "The other groups pull on each center too, and move it inward by up to "
            f"{fixed(found.from_kmeans, 2)}."
        )
    question = Question(
        f"With β = {plain(beta)}, where will the centers of A end?",
        ["Where those of k-means do", "Apart, but nearer the middle", "All on one spot"],
        right,
        f"{answer} On average a point gives {found.largest_share:.0%} to its nearest center. "
        "Try both ends of the slider.",
    )
    return Exhibit([run, fitted(numbers.KMEANS)], question, _by_beta)


def _by_beta() -> None:
    rows = [
        [plain(beta), f"{s.largest_share:.1%}", fixed(s.width, 2), fixed(s.from_kmeans, 3)]
        for beta, s in numbers.softness_by_beta().items()
    ]
    table(
        "K-means is the limit of large β",
        ["β", "Average largest share", "Widest gap between centers", "Distance from k-means"],
        rows,
        r"Soft k-means is EM with equal weights and the fixed variance $1 / 2\beta$.",
    )


def _hard() -> Exhibit:
    variance = slider("Variance of the bells", numbers.VARIANCES, 1.0, "hard_variance")
    equal = switch("Weights", ["Equal", "Unequal"], "hard_weights") == 0
    runs = [
        fitted(numbers.hard_em_settings(variance, equal)),
        fitted(numbers.KMEANS),
    ]
    gaps = numbers.center_gaps(*runs)
    if max(gaps) < _ROUNDING:
        right = 0
        answer = (
            "Of equal, round bells the tallest at a point is the nearest, whatever the variance. "
            "So k-means *is* hard EM. Now make the weights unequal."
            if equal
            else "The bells are so narrow that the weights tip no point over a border."
        )
    else:
        right = 1 if gaps[-1] < _ROUNDING else 2
        answer = (
            "The heavy bell also wins points that lie nearer another center, so twin centers get "
            f"up to {fixed(max(gaps), 2)} apart and end {fixed(gaps[-1], 2)} apart. "
            "K-means silently assumes equal weights."
        )
    question = Question(
        "Both start from the same centers. How will the two runs compare?",
        ["The same at every step", "Different paths, the same end", "Different ends"],
        right,
        answer,
    )
    return Exhibit(runs, question, partial(_gap_table, gaps))


def _gap_table(gaps: list[float]) -> None:
    rows = [[iteration, fixed(gap, 6)] for iteration, gap in enumerate(gaps, 1)]
    table("Hard EM against k-means", ["Iteration", "Largest gap between twin centers"], rows)


LESSON = Lesson(
    "hard-to-soft",
    "From hard to soft",
    [
        Part(
            "Soft k-means",
            "K-means (B) gives each point wholly to one center. Soft k-means (A) shares it out, "
            r"in proportion to $e^{-\beta d^2}$ for a center at distance $d$."
            "\n\nThe stiffness **β** sets how fast a share fades with distance.",
            _soft,
        ),
        Part(
            "Hard EM",
            "**Hard EM** (A) gives each point wholly to the bell that explains it best. Here the "
            "bells are round and equally wide, and only their centers are fitted. "
            "B is plain k-means.",
            _hard,
        ),
    ],
)
