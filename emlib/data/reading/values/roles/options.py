"""Split the answers to "tick all that apply" into a yes-or-no column for each option."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from emlib.data.table import Column

_SEPARATORS = ";|,"
_JOINER = ": "  # between a question and its option, in the option's name
_PROBE = 5_000  # cells
_MOST_OPTIONS = 60
_RARE = 0.01  # of the answers; rarer options are taken for what people wrote under "other"


def options_in(cells: pd.Series) -> list[str]:
    """The options that a column of text lists, in sorted order; none if it is no such column."""
    filled = cells.dropna()
    answers = filled[:: len(filled) // _PROBE + 1].astype(str).tolist()
    written = "".join(answers)
    for separator in _SEPARATORS:
        if separator in written and (options := _options(answers, separator)):
            return options
    return []


def _options(answers: list[str], separator: str) -> list[str]:
    # A separator within brackets is part of an option's wording.
    between = re.compile(rf"\s*{re.escape(separator)}(?![^()]{{0,100}}\))\s*")
    lists = [tuple(filter(None, between.split(answer))) for answer in answers]
    mentions = Counter(option for chosen in lists for option in chosen)
    least = max(_RARE * len(lists), 2)
    options = {option for option, count in mentions.most_common(_MOST_OPTIONS) if count >= least}
    if len(options) < 3 or sum(mentions[option] for option in options) < 0.9 * mentions.total():
        return []
    # "Yes, often" and "Paris, France" have parts too, but each part keeps to its place.
    first = {chosen[0] for chosen in lists if chosen}
    later = {option for chosen in lists for option in chosen[1:]}
    combined = len(set(lists)) > len(options) and 2 * len(first & later & options) >= len(options)
    return sorted(options) if combined else []


def option_column(cells: pd.Series, option: str) -> tuple[pd.Series, Column]:
    ticks = _ticked(cells, option)
    name, distinct = f"{cells.name}{_JOINER}{' '.join(option.split())}", ticks.nunique()
    if distinct < 2:
        reason = "the same value in every row"
        return ticks, Column(name, "constant", False, 0, None, reason, 1, option_of=str(cells.name))
    return ticks, Column(name, "binary", True, 0, None, "", 2, option_of=str(cells.name))


def with_options(frame: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """`frame` with those of `names` that it lacks and that are options of a column that it has.

    A few new rows may not show that a column lists options, or may tick only some.
    """
    added = {}
    for name in names:
        questions = (each for each in frame.columns if name.startswith(f"{each}{_JOINER}"))
        if name not in frame.columns and (question := max(questions, key=len, default=None)):
            added[name] = _ticked(frame[question], name.removeprefix(question + _JOINER))
    return pd.concat([frame, pd.DataFrame(added)], axis=1) if added else frame


def _ticked(cells: pd.Series, option: str) -> pd.Series:
    """1 or 0. A blank cell ticks nothing."""
    codes, answers = pd.factorize(cells)
    wording = r"\s+".join(map(re.escape, option.split()))
    listing = re.compile(rf"(?:^|[{_SEPARATORS}])\s*{wording}(?:\.0)?\s*(?:$|[{_SEPARATORS}])")
    found = [listing.search(str(answer)) is not None for answer in answers]
    return pd.Series(np.array([*found, False], dtype=float)[codes], index=cells.index)
