"""Three bells make some rows. Mixtures of every K are scored on those, and on new ones."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, Settings
from emlib.data.generators import LABEL, generate
from emlib.lessons.common.fitted import fitted
from emlib.models.rows import Array

TRUE_K = 3
KS = tuple(range(1, 10))
CEILINGS = (4, 6, 8, 10, 12)  # components that variational Bayes starts with
SEEN_ROWS, NEW_ROWS = 120, 2_000
_RESTARTS = 5  # with one start, a poor optimum would put a dent in the curves


@dataclass(frozen=True, eq=False)
class Scores:
    """Each has one entry for each of `KS`. The log-likelihoods are per row."""

    runs: list[Analysis]
    seen: Array
    held_out: Array
    bic: Array


@cache
def rows() -> tuple[pd.DataFrame, pd.DataFrame]:
    """Those that are fitted, and those that are held out."""
    made = generate("blobs", SEEN_ROWS + NEW_ROWS, TRUE_K, separation=4.5, dim=2, seed=1)
    made = made.drop(columns=LABEL).round(2)
    return made[:SEEN_ROWS], made[SEEN_ROWS:]


def settings(k: int) -> Settings:
    return _seen().but(k=k, init="k-means++", restarts=_RESTARTS)


def fading_settings(k: int) -> Settings:
    return _seen().but(model="variational", k=k, init="k-means++")


def remaining(run: Analysis) -> list[int]:
    """How many components have not faded, at the start and after each iteration."""
    return [int((~run.fit.model.faded(step.params)).sum()) for step in run.fit.steps[::2]]


def held_out(run: Analysis) -> float:
    """The log-likelihood per new row."""
    return float(run.fit.score_samples(rows()[1]).mean())


def scores() -> Scores:
    runs = [fitted(settings(k)) for k in KS]
    return Scores(
        runs,
        seen=np.array([run.log_likelihood for run in runs]) / SEEN_ROWS,
        held_out=np.array([held_out(run) for run in runs]),
        bic=np.array([run.criterion("bic") for run in runs]),
    )


def highest(values: Array) -> int:
    """The K at which they peak."""
    return KS[int(values.argmax())]


def _seen() -> Settings:
    return DEFAULTS.but(data="drawn", points=tuple(rows()[0].to_numpy().ravel().tolist()))
