"""A column of dates as numbers of days."""

import warnings

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from emlib.data.reading.values.kinds import are_packed_dates

_TRIED = 500  # different dates, on which a format is chosen
# pandas guesses no format that has a year of two digits.
_SHORT_YEARS = ("%m/%d/%y", "%d/%m/%y", "%d.%m.%y", "%d-%m-%y", "%m-%d-%y", "%d-%b-%y", "%b-%y")


def as_days(dates: pd.Series) -> tuple[np.ndarray, bool]:
    """Days since 1970, NaN where unreadable; and whether day and month could change places.

    Where they could, the month comes first after a slash, and otherwise the day.
    """
    codes, distinct = pd.factorize(dates)
    texts = pd.Series(distinct, dtype="str")
    if texts.empty:
        return np.full(len(dates), np.nan), False
    some = texts[:: len(texts) // _TRIED + 1]
    read = {spelling: _parsed(some, spelling) for spelling in _formats(some.iloc[0])}
    best = max(read, key=lambda spelling: read[spelling].count())
    if read[best].count() < 0.9 * len(some):  # several spellings, each to be read by itself
        best, read["mixed"] = "mixed", _parsed(some, "mixed")
    ambiguous = best != "ISO8601" and any(
        other.count() == read[best].count() and not other.equals(read[best])
        for other in read.values()
    )
    days = (_parsed(texts, best) - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)
    return np.append(days.to_numpy(float), np.nan)[codes], ambiguous


def number_as_days(dates: pd.Series) -> pd.Series:
    """From 20241231, from seconds since 1970 or their thousandths, or from a spreadsheet's days."""
    if are_packed_dates(dates.to_numpy()):
        return pd.Series(as_days(dates.astype("Int64"))[0], index=dates.index)
    latest = dates.max()
    return dates / (86_400_000 if latest > 1e11 else 86_400 if latest > 1e8 else 1)


def _formats(example: str) -> list[str]:
    """In order of preference."""
    orders = (False, True) if "/" in example else (True, False)
    if example[:4].isdigit():
        orders = (False, False)  # after a year, the month comes first everywhere
    with warnings.catch_warnings(action="ignore"):  # pandas warns when the order cannot hold
        guessed = [guess_datetime_format(example, dayfirst=dayfirst) for dayfirst in orders]
    short_years = [day + time for day in _SHORT_YEARS for time in ("", " %H:%M", " %H:%M:%S")]
    return ["ISO8601", *filter(None, guessed), *short_years, "%H:%M:%S", "%H:%M"]


def _parsed(texts: pd.Series, spelling: str) -> pd.Series:
    return pd.to_datetime(texts, format=spelling, errors="coerce", utc=True)
