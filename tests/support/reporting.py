"""Finished searches, and a made-up survey with two overlapping latent classes."""

import numpy as np
import pandas as pd

from emlib.analysis.reporting.choosing import Choice, search_settings
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.sources import source_table

ITEMS = ("q1", "q2", "q3", "q4", "q5")
INCOMES = np.array([3.0, 5.0])  # by class, with a standard deviation of 1
_YES = np.array([[0.15, 0.2, 0.25, 0.2, 0.3], [0.8, 0.75, 0.8, 0.7, 0.75]])


def survey(n, seed=0):
    """The table, and each row's true class."""
    rng = np.random.default_rng(seed)
    member = (rng.random(n) < 0.35).astype(int)
    frame = pd.DataFrame(rng.binomial(1, _YES[member]), columns=ITEMS)
    return frame.assign(income=rng.normal(INCOMES[member])), member


def choice_for(table=None, **changes):
    settings = DEFAULTS.but(**{"data": "upload"} | changes)
    table = source_table(settings.source) if table is None else table
    choice = Choice(table, search_settings(table, settings))
    while not choice.search.done:
        choice.search.advance()
    return choice
