"""Penguins whose weights are hidden, and digits whose lower halves are."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from emlib.data.samples import load_sample
from emlib.fitting.fit import fit
from emlib.fitting.result import Fit
from emlib.models.discrete.bernoulli import Bernoulli
from emlib.models.gaussian import GaussianParams
from emlib.models.rows import Array

FLIPPER, MASS = "Flipper length, mm", "Body mass, g"
UNWEIGHED = ("Long flippers", "At random", "The heaviest")
N_BLANK = 17
KS = (1, 3, 6, 12, 20)
SIDE = 8  # pixels
HIDDEN = slice(SIDE * SIDE // 2, None)
N_LEARNED = 1_000  # digits; the others are never fitted
_EVERY = 5  # one penguin in so many, so that each can be seen to move


@dataclass(frozen=True, eq=False)
class Penguins:
    whole: pd.DataFrame
    blank: Array  # a mask of the rows whose mass is hidden
    fit: Fit

    @property
    def mean_weighed(self) -> float:
        return float(self.whole[MASS][~self.blank].mean())

    @property
    def mean_by_em(self) -> float:
        return float(self.fit.params.means[0, 1])

    @property
    def true_mean(self) -> float:
        return float(self.whole[MASS].mean())


@dataclass(frozen=True)
class Guess:
    """One bell's mass given the flipper x is mean_y + slope × (x − mean_x), ± `deviation`."""

    mean_x: float
    mean_y: float
    slope: float
    deviation: float

    def at(self, x: Array | float) -> Array:
        return np.asarray(self.mean_y + self.slope * (x - self.mean_x))


def guess_of(params: GaussianParams) -> Guess:
    (xx, xy), (_, yy) = params.covariances[0]
    mean_x, mean_y = params.means[0]
    return Guess(mean_x, mean_y, xy / xx, np.sqrt(yy - xy**2 / xx))


@cache
def penguins(unweighed: int) -> Penguins:
    """`unweighed` indexes UNWEIGHED. The bell starts upright, from the cells that are there."""
    measured = load_sample("penguins").frame[["flipper_length_mm", "body_mass_g"]].dropna()
    whole = measured.iloc[::_EVERY].set_axis([FLIPPER, MASS], axis=1).reset_index(drop=True)
    keys = whole[FLIPPER], np.random.default_rng(0).random(len(whole)), whole[MASS]
    blank = np.zeros(len(whole), bool)
    blank[np.argsort(np.asarray(keys[unweighed]), kind="stable")[-N_BLANK:]] = True
    seen = whole.assign(**{MASS: whole[MASS].mask(blank)})
    start = GaussianParams(np.ones(1), np.array([seen.mean()]), np.diag(seen.var(ddof=0))[None])
    return Penguins(whole, blank, fit(seen, 1, init=start))


@dataclass(frozen=True, eq=False)
class Digits:
    """The arrays have a row for each digit that the fit has not seen."""

    fit: Fit
    names: Array  # 0 to 9
    whole: Array  # (n, 64)
    responsibilities: Array  # (n, k) from the upper half alone
    filled: Array  # (n, 64)

    @property
    def share_right(self) -> float:
        """Of the hidden pixels, each guessed to be ink if that is likelier."""
        return float(np.mean((self.filled[:, HIDDEN] > 0.5) == self.whole[:, HIDDEN]))

    def first(self, digit: int) -> int:
        return int(np.argmax(self.names == digit))


@cache
def digits(k: int) -> Digits:
    frame = load_sample("digits").frame.astype(float)
    pixels = frame.drop(columns="digit")
    learned, unseen = pixels.iloc[:N_LEARNED], pixels.iloc[N_LEARNED:]
    found = fit(learned, k, model=Bernoulli(), init="random-centers", tol=1e-3)
    halves = unseen.copy()
    halves.iloc[:, HIDDEN] = np.nan
    return Digits(
        found,
        frame["digit"].to_numpy()[N_LEARNED:],
        unseen.to_numpy(),
        found.predict_proba(halves),
        found.impute(halves).to_numpy(),
    )
