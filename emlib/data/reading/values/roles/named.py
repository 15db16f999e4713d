"""Roles that a column's name suggests and its values bear out. A name alone decides nothing."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from emlib.data.reading.values.names import words
from emlib.data.table import Column, ColumnRole
from emlib.wording import folded, vocabulary

# Each part of a date, with the least and the greatest number that it can be.
_DATE_PARTS = (
    (vocabulary("day, dd, tag, jour, dia, giorno, day of month, dayofmonth"), 1, 31),
    (vocabulary("month, mnth, mo, mm, monat, mois, mes, mese"), 1, 12),
    (vocabulary("weekday, wday, dow, day of week, dayofweek, wochentag"), 0, 7),
    (vocabulary("week, woche, semaine, semana, week of year, week number"), 1, 53),
    (vocabulary("quarter, qtr, quartal, trimestre"), 1, 4),
    (vocabulary("doy, yday, day of year, dayofyear"), 1, 366),
)
_YEARS = vocabulary("year, yr")
_CLOCKS = vocabulary(
    """time, t, timestamp, elapsed, second, seconds, sec, minute, minutes, hour, day, week, month,
    epoch, step, tick, frame, cycle, period, zeit"""
)
_OCCASIONS = _CLOCKS | vocabulary("year, yr, days, weeks, age, visit, wave, season, occasion")
_LATITUDES = vocabulary("lat, latitude, latitud, latitudine, breitengrad")
_LONGITUDES = vocabulary("lon, long, lng, longitude, longitud, longitudine, längengrad")
_WEIGHT = re.compile(r"weights?|wts?|wgt|wght|gewicht|poids|peso|pond")
_OF_A_SAMPLE = vocabulary(
    "survey, sample, sampling, design, final, case, post, strat, stratification, raking, freq"
)
_SURVEY_WEIGHT = re.compile(
    r"(?:[pfd]|an)weight|(?:fnl|fin|final|pspw|samp|per|hh)(?:wg?t|ght)|p?wgtp|wt(?:ss|mec|int)\w*"
)
_OUTCOMES = vocabulary(
    """churn, churned, attrition, exited, default, defaulted, survived, died, death, response,
    responded, converted, fraud, readmitted, cancelled, canceled, outcome, target"""
)
_OUTCOME_PADDING = vocabulary(
    "is, has, did, flag, status, label, value, event, customer, employee, payment, next, month, yn"
)
_EXPORTED = re.compile(
    r"((?:group|cluster|segment)(?:_name)?|probability_(?:\d+|noise)"
    r"|left_out_because|filled_cells|source_row)(?: \(\d+\))?"
)
_PROBE = 2_000  # rows


def named_roles(frame: pd.DataFrame, columns: Sequence[Column]) -> dict[str, ColumnRole]:
    roles: dict[str, ColumnRole] = {}
    years = [set(_words(c.name)) for c in columns if c.kind == "date" or c.kind == "constant"]
    stems = [parts - _YEARS for parts in years if parts & _YEARS]
    places = _coordinates(frame, columns)
    for column in columns:
        if column.kind not in ("numeric", "binary", "categorical", "id"):
            continue
        values = frame[column.name]
        if _is_date_part(values, stems) or _is_clock(values, column):
            roles[column.name] = "time"
        elif column.kind == "numeric" and _is_sampling_weight(values, frame, places):
            roles[column.name] = "weight"
        elif column.kind != "numeric" and column.distinct == 2 and _names_an_outcome(column.name):
            roles[column.name] = "outcome"
    roles.update(dict.fromkeys(places, "coordinate"))
    roles.update(dict.fromkeys(_exported(frame), "exported"))
    return roles


def _words(name: str) -> list[str]:
    return [folded(word) for word in words(name)]


def _is_date_part(values: pd.Series, stems: Sequence[set[str]]) -> bool:
    """Such as "Day", or "released_day" beside "released_year", but not "cups_day" or "day 3".

    `stems` has the other words in the name of each column of years.
    """
    name = str(values.name)
    if any(map(str.isdigit, name)):
        return False
    parts = _words(name)
    spellings = {" ".join(part for part in parts if part not in stem) for stem in (set(), *stems)}
    for names, low, high in _DATE_PARTS:
        if spellings & names:
            if values.dtype != float:
                return True
            # "mm" and "dd" are also units, and a measurement has fractions.
            return bool(low <= values.min() and values.max() <= high and not _has_fractions(values))
    return False


def _has_fractions(values: pd.Series) -> bool:
    return bool((values[:_PROBE] % 1 > 0).any())


def names_an_occasion(name: str) -> bool:
    """A hint only: "age" and "days" are as often measurements."""
    return not _OCCASIONS.isdisjoint(_words(name))


def names_a_clock(name: str) -> bool:
    return not _CLOCKS.isdisjoint(_words(name)[:1])


def _is_clock(values: pd.Series, column: Column) -> bool:
    """A time that only rises says when a row was taken. Any other is a duration."""
    if column.kind != "numeric" or not names_a_clock(column.name):
        return False
    if not values.is_monotonic_increasing or len(values) < 30:
        return False
    # Durations may be sorted too, but they do not come in even steps.
    steps = np.diff(values.to_numpy()[:_PROBE])
    usual = np.median(steps)
    return bool(usual > 0 and np.mean(abs(steps - usual) <= 0.2 * usual) > 0.8)


def _is_sampling_weight(values: pd.Series, frame: pd.DataFrame, places: Sequence[str]) -> bool:
    """Named as one, or called a weight and scaled to average 1, as no body's weight is."""
    parts = _words(str(values.name))
    weighs = any(map(_WEIGHT.fullmatch, parts))
    if not (weighs or _SURVEY_WEIGHT.fullmatch("".join(parts))) or values.min() < 0:
        return False
    if not weighs or abs(values.mean() - 1) < 0.01:
        return True
    # In a part of a survey the mean is only near 1, but all the answers are whole numbers.
    if 0.5 < values.mean() < 2 and _has_fractions(values):
        answers = frame.head(_PROBE).drop(columns=[values.name, *places]).select_dtypes(float)
        if answers.shape[1] > 1 and not answers.apply(_has_fractions).any():
            return True
    # "sample weight (g)" has a word more, its unit.
    others = {part for part in parts if not _WEIGHT.fullmatch(part)}
    return bool(others) and others <= _OF_A_SAMPLE


def _names_an_outcome(name: str) -> bool:
    parts = [part for part in _words(name) if part not in _OUTCOME_PADDING]
    return len(parts) == 1 and parts[0] in _OUTCOMES and not any(map(str.isdigit, name))


def _coordinates(frame: pd.DataFrame, columns: Sequence[Column]) -> list[str]:
    """They come in pairs: "long" alone is a length."""
    numeric = {
        column.name: set(_words(column.name)) for column in columns if column.kind == "numeric"
    }

    def called(names: frozenset[str], limit: float) -> list[str]:
        named = (name for name, parts in numeric.items() if parts & names)
        return [name for name in named if frame[name].abs().max() <= limit]

    pairs = (
        (called(_LATITUDES, 90), called(_LONGITUDES, 360)),
        (called(vocabulary("northing"), np.inf), called(vocabulary("easting"), np.inf)),
    )
    return [name for north, east in pairs if north and east for name in north + east]


def _exported(frame: pd.DataFrame) -> list[str]:
    """The columns that an export adds: a row's group, and its probability of each."""
    found = {name: match[1] for name in frame.columns if (match := _EXPORTED.fullmatch(name))}
    first = [name for name, stem in found.items() if stem == "probability_1"]
    if not first or not {"group", "cluster", "segment"} & set(found.values()):
        return []
    cells = pd.to_numeric(frame[first[0]].head(_PROBE).astype(object), errors="coerce")
    return list(found) if cells.dropna().between(0, 1).all() else []
