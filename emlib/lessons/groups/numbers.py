"""Triage on a skewed lump, on two moons, and on two lumps that draw apart."""

from dataclasses import dataclass

import numpy as np

from emlib.analysis.groups.apartness import Border
from emlib.analysis.run import Analysis
from emlib.analysis.settings.chosen import DEFAULTS, Settings
from emlib.analysis.sources import source_table
from emlib.analysis.triage.answer import find_groups
from emlib.analysis.triage.result import Triage
from emlib.models.rows import Array

SKEWS = (0.0, 0.25, 0.5, 0.75)
MOON_GAPS = (1.5, 2.0, 3.0, 5.0)
LUMP_GAPS = (2.0, 2.5, 3.0, 4.0, 5.0)
_ROWS = 800


@dataclass(frozen=True, eq=False)
class Finding:
    triage: Triage
    run: Analysis  # of EM, behind it

    @property
    def components(self) -> int:
        return self.run.fit.k

    @property
    def border(self) -> Border | None:
        """The least clear one. For one group, that of the best cut into two."""
        found = self.triage
        solution = found.solution if found.n_groups > 1 else found.answer.solutions.get(2)
        return solution.border if solution else None

    @property
    def bic_by_k(self) -> dict[int, float]:
        """How far the best fit of each K lies above the best of all."""
        bics = self.triage.answer.bics
        return {k: bics[k] - min(bics.values()) for k in sorted(bics)}


def lump_settings(skew: float) -> Settings:
    """A bell, stretched to the right: a shifted log-normal whose σ is `skew`."""
    bell = _bell()
    return _on_a_line(np.expm1(skew * bell) / skew if skew else bell)


def moons_settings(separation: float) -> Settings:
    return DEFAULTS.but(data="moons", separation=separation)


def two_lumps_settings(separation: float) -> Settings:
    return _on_a_line(_bell() + separation * (np.arange(_ROWS) % 2 - 0.5))


def finding(settings: Settings) -> Finding:
    table = source_table(settings.source)
    triage = Triage(table, find_groups(table, settings))
    return Finding(triage, triage.replay())


def _bell() -> Array:
    return np.random.default_rng(0).standard_normal(_ROWS)


def _on_a_line(values: Array) -> Settings:
    return DEFAULTS.but(data="drawn", drawn_dim=1, points=tuple(values.round(3).tolist()))
