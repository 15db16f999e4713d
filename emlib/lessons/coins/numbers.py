"""Two coins: known, hidden behind one toss a draw, and hidden behind ten."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from emlib.analysis.run import Analysis, analyze
from emlib.analysis.settings.chosen import DEFAULTS, Settings
from emlib.analysis.sources import source_table
from emlib.models.rows import Array

TOSSES = (1, 0, 1, 1, 0, 0, 1, 0, 1, 0)
COINS = (0, 1, 0, 1, 0, 0, 1, 0, 1, 1)
HEADS_IN_TEN = (5, 9, 8, 4, 7)  # Do and Batzoglou (2008)
ONE_TOSS_START, TEN_TOSS_START, OTHER_START = (0.7, 0.4), (0.6, 0.5), (0.9, 0.3)
START_WEIGHTS = (0.6, 0.4)
ALIKE = 0.005  # probabilities this close print the same
_COINS = DEFAULTS.but(data="drawn", drawn_dim=1, model="binomial", k=2)


def hidden_settings(start: tuple[float, float]) -> Settings:
    return _COINS.but(points=TOSSES, trials=1, centers=start, start_weights=START_WEIGHTS)


def known_settings(start: tuple[float, float]) -> Settings:
    return hidden_settings(start).but(point_groups=COINS, known=100)


def ten_toss_settings(start: tuple[float, float]) -> Settings:
    return _COINS.but(points=HEADS_IN_TEN, trials=10, centers=start, fixed_weights=True)


@lru_cache(maxsize=256)
def tossed(settings: Settings) -> Analysis:
    """The run, with the column named for what it counts. A drawing would call it x."""
    table = source_table(settings.source)
    counts, *others = table.columns
    frame = table.frame.rename(columns={counts.name: "heads"})
    named = replace(table, frame=frame, columns=(replace(counts, name="heads"), *others))
    return analyze(named, settings)


def heads(analysis: Analysis, iteration: int | None = None) -> Array:
    """Each coin's probability of heads, at the end or after some iterations."""
    params = analysis.fit.params if iteration is None else analysis.fit.steps[2 * iteration].params
    return np.asarray(params.probabilities[:, 0])


def overall_heads(analysis: Analysis) -> float:
    """The probability of heads when the coin is not known: all that one toss can reveal."""
    return float(analysis.fit.params.weights @ heads(analysis))


def same_coins(first: Analysis, second: Analysis) -> bool:
    """Whether two runs end with the same pair, in either order."""
    return bool(abs(np.sort(heads(first)) - np.sort(heads(second))).max() < ALIKE)
