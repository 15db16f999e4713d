"""Finished searches, as Choose K makes them."""

from emlib.analysis.groups.choosing import Choice, search_settings
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.sources import source_table


def choice_for(table=None, **changes):
    settings = DEFAULTS.but(**{"data": "upload"} | changes)
    table = source_table(settings.source) if table is None else table
    choice = Choice(table, search_settings(table, settings))
    while not choice.search.done:
        choice.search.advance()
    return choice
