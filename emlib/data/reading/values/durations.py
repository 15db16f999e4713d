"""Elapsed times are measurements; times of day, which look the same, are not."""

import datetime
import re
from itertools import pairwise
from statistics import median

import numpy as np

from emlib.data.reading.values import names
from emlib.data.reading.values.numbers import Numbers
from emlib.data.table import RawColumn
from emlib.wording import folded, vocabulary

_AMOUNT = r"\d{1,9}(?:[.,]\d{1,9})?"
_CLOCK = re.compile(
    r"(?:(\d{1,9})(?: days?,? |\.(?=\d\d:\d\d:)))?(\d{1,6}):([0-5]\d)(?::([0-5]\d))?([.,]\d{1,9})?"
)
_SPELLED = re.compile(
    rf"P?(?:({_AMOUNT}) ?(?:d|days?|j|jours?|tage?|días?|日|天),? ?)?T?"
    rf"(?:({_AMOUNT}) ?(?:h|hrs?|hours?|std|stunden?|heures?|horas?|ч|時間|小时)\.?,? ?)?"
    rf"(?:({_AMOUNT}) ?(?:m|mins?|minut[eo][sn]?|мин|分钟?|['′]|(?<=h\d\d)$)\.?,? ?)?"
    rf"(?:({_AMOUNT}) ?(?:s|secs?|seconds?|sek|seg|сек|с|秒|[\"″])\.?)?",
    re.IGNORECASE,
)
_MINUTES = (1440, 60, 1, 1 / 60)
_ELAPSED_WORDS = vocabulary(
    """duration, elapsed, length, lap, split, pace, runtime, spent, taken, wait, waiting, delay,
    sleep, asleep, total, net, chip, moving, hours, minutes, km, dauer, laufzeit, fahrzeit,
    wartezeit, durée, temps, duración, tiempo, durata, duração, tempo, duur, varighet, kesto,
    süre, длительность, продолжительность, 所要時間, 时长"""
)
_CLOCK_WORDS = vocabulary(
    """start, started, end, ended, begin, arrival, arrived, departure, clock, at, day, timestamp,
    sunrise, sunset, bedtime, wake, opens, closes, uhrzeit, beginn, ende, ankunft, abfahrt,
    startzeit, heure, début, arrivée, départ, hora, inicio, llegada, salida, ora, orario, horário,
    tijdstip, godzina, 時刻"""
)
_NIGHT_ENDS = 6  # o'clock


def looks_like_duration(text: str) -> bool:
    return bool(text) and bool(_CLOCK.fullmatch(text) or _spelled(text))


def parse_durations(raw: RawColumn, texts: list[str], insist: bool) -> Numbers | None:
    """The distinct `texts` in minutes; None unless most are elapsed times."""
    clocks = [match for text in texts[:500] if (match := _CLOCK.fullmatch(text))]
    spelled = [parts for text in texts[:500] if (parts := _spelled(text))]
    if (len(clocks) + len(spelled)) * 2 <= len(texts[:500]):
        return None
    if spelled and not clocks:
        units = {at for parts in spelled for at, part in enumerate(parts) if part}
        # "12 m" is a length, and 5'11" a height. One unit throughout is kept as written.
        if len(units) < 2 or not any(re.search(r"[^\W\d]", text) for text in texts[:500]):
            return None
        if all(re.fullmatch(r"\d+[A-Z]", text) for text in texts[:500]):  # codes, such as 2D
            return None
        if all(re.fullmatch(r"\d\d?h\d\d", text) for text in texts[:500]):
            clocks = [m for text in texts[:500] if (m := _CLOCK.fullmatch(text.replace("h", ":")))]
            spelled = []
    if not (insist or spelled or _are_elapsed(raw, clocks)):
        return None
    remark = "elapsed times were read as minutes"
    if any(match[4] is None for match in clocks) and ":" in texts[0]:
        remark += ", taking a time such as 1:30 for a minute and a half"
    return Numbers(np.array(list(map(_minutes, texts))), [remark])


def _spelled(text: str) -> tuple[str | None, ...] | None:
    match = _SPELLED.fullmatch(text) if len(text) < 60 else None
    return match.groups() if match and any(match.groups()) else None


def _are_elapsed(raw: RawColumn, clocks: list[re.Match[str]]) -> bool:
    if not clocks:
        return False
    leads = [int(match[2]) for match in clocks]
    if max(leads) > 24 or any(match[1] or (match[5] and not match[4]) for match in clocks):
        return True
    words = set(map(folded, names.words(f"{raw.header} {raw.description}")))
    endings = tuple(word for word in _ELAPSED_WORDS if len(word) > 4)  # as in Schlafdauer
    if words & _ELAPSED_WORDS or any(word.endswith(endings) for word in words):
        return True
    if words & _CLOCK_WORDS:
        return False
    if any(isinstance(value, datetime.timedelta) for value in (raw.stored or [])[:100]):
        return True
    # Little is done by the clock at night, unless by a logger, whose times only rise.
    minutes = [_minutes(match[0]) for match in clocks]
    logged = all(len(match[2]) == 2 for match in clocks) and all(
        earlier < later for earlier, later in pairwise(minutes)
    )
    early = max(leads) < 9 or (median(leads) < _NIGHT_ENDS and max(leads) < 2 * _NIGHT_ENDS)
    return early and not logged


def _minutes(text: str) -> float:
    parts: tuple[str | None, ...] | None
    if clock := _CLOCK.fullmatch(text):
        days, first, second, third, fraction = clock.groups("")
        if third or days:
            parts = days, first, second, third + fraction
        else:
            parts = None, None, first, second + fraction
    elif not (parts := _spelled(text)):
        return np.nan
    amounts = (float(part.replace(",", ".")) if part else 0 for part in parts)
    return sum(amount * unit for amount, unit in zip(amounts, _MINUTES, strict=True))
