"""Settings as a link's query, and back."""

import math
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import urlencode

from emlib.analysis.settings.chosen import ALLOWED, DEFAULTS, Allowed, Settings, names_in

Query = dict[str, list[str]]
_JOINER = "_"  # between numbers; a link leaves it unescaped
_BOOLEANS = {"1": True, "true": True, "on": True, "0": False, "false": False, "off": False}
RUN = names_in("source", "preparation", "method", "view", "grouping")  # what reproduces one run


def to_query(settings: Settings, names: Sequence[str] = RUN) -> Query:
    """The data's name, and whichever of `names` differ from their defaults."""
    if settings.source.data != "drawn":
        settings = settings.without("points", "drawn_dim", "point_groups")
    return {
        name: _spell(settings.value_of(name), ALLOWED[name])
        for name in names
        if name == "data" or settings.value_of(name) != DEFAULTS.value_of(name)
    }


def to_text(settings: Settings, names: Sequence[str] = RUN) -> str:
    return urlencode(to_query(settings, names), doseq=True)


def from_query(query: Mapping[str, Sequence[str]]) -> tuple[dict[str, Any], list[str]]:
    """The settings that make sense, by name, and a sentence on each that does not."""
    changes, problems = {}, []
    for name, texts in query.items():
        if name not in ALLOWED:
            problems.append(f"The link has an unknown setting, {_short(name)}, which is not used.")
            continue
        try:
            changes[name] = _read(texts, ALLOWED[name])
        except (ValueError, KeyError):
            problems.append(
                f"The link sets {name} to {_short(','.join(texts))}, but it must be "
                f"{_describe(ALLOWED[name])}. The default is used instead."
            )
    return changes, problems


def _spell(value: Any, allowed: Allowed) -> list[str]:
    if not allowed.most:
        return [_spell_one(value)]
    if allowed.type is str:
        return list(value) or [""]
    return [_JOINER.join(map(_spell_one, value))]


def _spell_one(value: Any) -> str:
    if isinstance(value, bool):
        return str(int(value))
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def _read(texts: Sequence[str], allowed: Allowed) -> Any:
    if not allowed.most:
        return _read_one(texts[-1], allowed)
    items = texts if allowed.type is str else texts[-1].split(_JOINER)
    if len(items) > allowed.most:
        raise ValueError
    values = [_read_one(item, allowed) for item in items if item]
    return tuple(dict.fromkeys(values) if allowed.type is str else values)


def _read_one(text: str, allowed: Allowed) -> Any:
    if allowed.type is bool:
        return _BOOLEANS[text.lower()]
    if allowed.type is str:
        return {c.lower(): c for c in allowed.choices}[text.lower()] if allowed.choices else text
    number = allowed.type(text)
    if not (allowed.low <= number <= allowed.high and math.isfinite(number)):
        raise ValueError
    return number


def _describe(allowed: Allowed) -> str:
    if allowed.choices:
        return f"one of {', '.join(allowed.choices)}"
    if allowed.type is bool:
        return "0 or 1"
    if allowed.most:
        items = "names" if allowed.type is str else f"numbers joined by {_JOINER}"
        return f"at most {allowed.most:,} {items}"
    if allowed.type is int:
        return f"a whole number from {allowed.low:,} to {allowed.high:,}"
    return f"a number from {allowed.low:g} to {allowed.high:g}"


def _short(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:40] + "…")
