"""How surprising it is that a row's numbers equal a statistic of other rows."""

from dataclasses import dataclass
from functools import cached_property
from math import comb, log10

import numpy as np
import pandas as pd

_DIGITS = 9


@dataclass(frozen=True)
class Match:
    """`surprise` is −log₁₀ of the chance that a case would agree as well."""

    surprise: float = 0.0
    share: float = 0.0  # of the row's numbers that agree
    central: bool = False  # a sum or a mean; other statistics only ever come with a label or these


def last_places(values: np.ndarray) -> np.ndarray:
    """The size of each number's last decimal place; 1 for whole numbers."""
    places = np.abs(values) * 10.0**-_DIGITS
    for digits in range(_DIGITS, -1, -1):
        exact = np.abs(np.round(values, digits) - values) <= np.abs(values) * 1e-13
        places = np.where(exact, 10.0**-digits, places)
    return places


@dataclass(frozen=True)
class Grid:
    """What makes agreement easy in each column."""

    steps: np.ndarray  # the last decimal place
    spacings: np.ndarray  # between its values: pay may go in fifties
    echoes: np.ndarray  # whether it ranks the rows as an earlier one does, and so adds no evidence

    @classmethod
    def of(cls, values: np.ndarray) -> "Grid":
        steps = np.nan_to_num(np.fmin.reduce(last_places(values), initial=np.nan), nan=1)
        multiples = np.nan_to_num(np.round(values / steps)).clip(-1e15, 1e15).astype(np.int64)
        echoes = np.triu(pd.DataFrame(values).corr("spearman", 5).abs() > 0.99, 1).any(axis=0)
        return cls(steps, steps * np.gcd.reduce(multiples), echoes)


class Block:
    """Rows that another might sum up."""

    def __init__(self, values: np.ndarray, grid: Grid) -> None:
        self.values, self._steps, self._grid = values, grid.steps, grid
        self._counts = (~np.isnan(values)).sum(axis=0)
        self.sums = np.where(self._counts > 0, np.nansum(values, axis=0), np.nan)
        self.means = self.sums / self._counts
        self.low, self.high = np.fmin.reduce(values), np.fmax.reduce(values)

    @cached_property
    def spreads(self) -> np.ndarray:
        return np.sqrt(np.nansum((self.values - self.means) ** 2, axis=0) / (self._counts - 1))

    @cached_property
    def _measures(self) -> list[np.ndarray]:
        spreads, counts = self.spreads, self._counts
        of_all = spreads * np.sqrt((counts - 1) / counts)
        relative = spreads / self.means
        errors = spreads / np.sqrt(counts)
        return [spreads, of_all, spreads**2, of_all**2, errors, relative, 100 * relative]

    @cached_property
    def _positions(self) -> list[np.ndarray]:
        ordered, columns = np.sort(self.values, axis=0), np.arange(len(self._counts))
        found = [self._counts.astype(float), self.high - self.low]
        for share in (0, 0.25, 0.5, 0.75, 1):
            at = share * np.maximum(self._counts - 1, 0)
            below, above = (ordered[side(at).astype(int), columns] for side in (np.floor, np.ceil))
            found.append(below + (above - below) * (at % 1))
        return found

    def has_copy_of(self, row: np.ndarray) -> bool:
        return bool(((self.values == row) | np.isnan(row)).all(axis=1).any())

    def may_continue_with(self, row: np.ndarray) -> bool:
        """In one column that doubles, each value is about the sum of those before it."""
        largest = np.fmax(-self.low, self.high)
        return bool((~np.isnan(row)).sum() == 1 and (np.abs(row) <= 3 * largest).any())

    def match(self, row: np.ndarray, labelled: bool) -> Match:
        """The best of all statistics. A `labelled` row is one that looks like a summary."""
        filled = int((~np.isnan(row)).sum())
        if not filled:
            return Match()
        places = last_places(row)
        # One number may end in zeros by chance; a whole row has been rounded.
        finest = np.fmin.reduce(places) if filled > 2 else 0
        places = places if labelled else np.fmin(places, np.fmax(self._steps, finest))
        slack = places * 0.5001 + np.abs(row) * 10.0**-_DIGITS
        # The terms of a sum may have been rounded after it was taken.
        loose = slack + np.fmin(self._steps * np.sqrt(self._counts) * 0.6, np.abs(row) / 100)
        errors = np.abs(row - self.sums)
        widths = np.where(errors <= slack, slack, loose)
        as_sum = np.where(errors <= loose, self._surprises(row, widths, labelled), np.nan)
        surprises = self._surprises(row, slack, labelled)

        def judged(agreeing: np.ndarray, central: bool) -> Match:
            count = int((~np.isnan(agreeing)).sum())
            surprise = float(np.nansum(agreeing)) - log10(comb(filled, count))
            if not count or (not central and count < filled):
                return Match()
            least = 0.01 if count == filled else 0.0
            return Match(max(surprise, least), count / filled, central)

        def agreement(statistic: np.ndarray) -> np.ndarray:
            return np.where(np.abs(row - statistic) <= slack, surprises, np.nan)

        as_mean = agreement(self.means)
        found = [judged(one, True) for one in (as_sum, as_mean)]
        if not np.isnan(as_sum).all():  # amounts are summed, and rates averaged
            found.append(judged(np.fmax(as_sum, as_mean), True))
        if len(self.values) > 2:
            found += [judged(agreement(one), False) for one in self._measures + self._positions]
        return max(found, key=lambda match: match.surprise)

    def _surprises(self, row: np.ndarray, slack: np.ndarray, labelled: bool) -> np.ndarray:
        alike = (np.abs(self.values - row) <= slack).sum(axis=0) / self._counts
        span, distance = self.high - self.low, np.abs(row - self.means)
        # Far outside the block's range a case is rare, but near 0 a rounded statistic is not.
        rarity = np.where((distance > span) & (np.abs(row) > 10 * slack), self._counts, 1)
        by_spread = (
            2 * np.fmax(2 * slack, self._grid.spacings) / np.fmax(span, 2 * distance) / rarity
        )
        chance = np.clip(np.fmax(alike, by_spread), 1e-12, 1)
        # A column that repeats an earlier one counts only where the row has nothing else.
        own = ~self._grid.echoes | (np.arange(len(row)) == np.isnan(row).argmin())
        # Coarse columns agree easily and together, so without a label they count for nothing.
        return np.where(own & (labelled | (chance <= 0.1)), -np.log10(chance), 0)
