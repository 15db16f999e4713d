"""Fits of a lesson's own rows, which all students share. Never for what one of them typed."""

from functools import lru_cache

from emlib.analysis.run import Analysis, analyze
from emlib.analysis.settings.chosen import Settings
from emlib.analysis.sources import source_table


@lru_cache(maxsize=256)  # lessons have a few hundred rows at most, and a class asks for the same
def fitted(settings: Settings) -> Analysis:
    return analyze(source_table(settings.source), settings)
