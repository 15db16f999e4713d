"""What else must go when a user changes one setting."""

from collections.abc import Collection
from typing import Any

from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import BY_HAND, RESHAPE, RIVAL, Settings, names_in
from emlib.analysis.settings.columns import chosen_roles
from emlib.analysis.settings.conflicts import without_conflicts
from emlib.analysis.settings.resolved import resolve_method
from emlib.data.table import Table
from emlib.models.registry import FAMILIES, OPTIONS

_NAMING_COLUMNS = (
    *names_in("preparation"),
    "known",
    "trials",
    "view",
    "x",
    "y",
    "undo",
    "prepared",
)
_NEW_START = {*names_in("source"), "columns", "log", "k", "init", "seed", "restarts", "prepared"}
_NEW_CANDIDATE = {*names_in("source"), "columns", "k", "model", "covariance"}
_ONLY_THE_VIEW = set(names_in("view", "place", "grouping")) - {"prepared"}
_NEW_GROUPS = {*names_in("source", "preparation"), "undo"} - {"standardize"}


def revised(settings: Settings, **changes: Any) -> Settings:
    """Apply the changes, and reset whatever they make meaningless."""
    if rival := {n.removeprefix(RIVAL): v for n, v in changes.items() if n.startswith(RIVAL)}:
        own = {name: value for name, value in changes.items() if not name.startswith(RIVAL)}
        return revised(revised(settings, **own).swapped(), **rival).swapped()

    changed = {name for name, value in changes.items() if settings.value_of(name) != value}
    stale: list[str] = []
    if changed & {"data", "drawn_dim"} or ("dim" in changed and settings.source.data != "upload"):
        stale += [
            *_NAMING_COLUMNS,
            *(RIVAL + name for name in (*BY_HAND, "known", "trials", "response")),
        ]
    if changed & set(RESHAPE):
        stale += [name for name in _NAMING_COLUMNS if name not in RESHAPE]
        stale += [*BY_HAND, *(RIVAL + name for name in (*BY_HAND, "known", "trials", "response"))]
    if "drawn_dim" in changed:
        stale.append("points")
    if changed & {"points", "drawn_dim"} and settings.source.point_groups:
        stale += ["point_groups", "known", "label"]
    if changed & _NEW_GROUPS:
        stale.append("level")
    by_hand = changed & {*names_in("method"), "replay"} or changes.get("data") == "drawn"
    if settings.view.replay and by_hand:
        stale += ["replay", "view", "x", "y"]  # the answer's columns may be principal components
    if changed & {"model", "covariance"}:
        stale.append("held")
    if "model" in changed and _is_placed_otherwise(settings, changes["model"]):
        stale += BY_HAND
    if "model" in changed and _watched_k(settings.method.model) != _watched_k(changes["model"]):
        stale += ["k", *BY_HAND]  # K is a count for one model, and only a ceiling for the other
    if settings.method.init == "auto" and changed & _NEW_CANDIDATE:
        stale += ["restarts", "max_iter"]  # a search set them, to reopen one of its candidates
    if changed & {"columns", "log"}:
        stale += ["view", "x", "y"]
    if (changed - {"points"}) & _NEW_START:
        stale += BY_HAND
    elif changed - _ONLY_THE_VIEW and (any(settings.method.moves[::4]) or "points" in changed):
        stale.append("moves")  # they name steps of a run that no longer exists

    result = settings.without(*stale).but(**changes)
    if "model" in changed and result.method.model is not None:
        family = FAMILIES[result.method.model]
        unsupported = catalog.unsupported(family, result.method)
        result = result.without(*(name for name in unsupported if name not in changes))
        if not family.honors("covariance"):
            hand = ("start_variance", "start_weights")
            result = result.without(*(name for name in hand if name not in changes))
    return result


def _watched_k(model: str | None) -> int | None:
    return FAMILIES[model].watched_k if model else None


def _is_placed_otherwise(settings: Settings, model: str | None) -> bool:
    """Whether centers placed for the old family mean something else to the new one."""
    return any(
        "numbers" not in FAMILIES[name].suits for name in (settings.method.model, model) if name
    )


def reconciled(
    table: Table, settings: Settings, chosen: Collection[str]
) -> tuple[Settings, list[str]]:
    """Settings that suit the table and those just `chosen`, and a sentence on each change."""
    settings, first = _with_a_suitable_family(table, settings)
    settings, said = without_conflicts(table, settings, chosen)
    settings, last = _with_a_suitable_family(table, settings) if said else (settings, [])
    return settings, [" ".join([*first, *said, *last])] if first or said else []


def _with_a_suitable_family(table: Table, settings: Settings) -> tuple[Settings, list[str]]:
    """Drop an algorithm, or its options, that new columns have left behind, and say so."""
    suitable = catalog.suitable(table, chosen_roles(table, settings.preparation))
    if settings.rival.model not in (None, *suitable):
        settings = settings.without(*(RIVAL + name for name in ("model", *OPTIONS)))
    chosen = settings.method.model
    messages: list[str] = []
    if chosen in suitable:
        return settings, messages
    settings = settings.without("model")
    method = resolve_method(settings, suitable)
    title = method.family.title
    if chosen is not None:
        unsuited = FAMILIES[chosen].title
        messages.append(
            f"{unsuited} does not suit these columns, so the algorithm is now: {title}."
        )
    if dropped := catalog.unsupported(method.family, method):
        options = " or ".join(OPTIONS[name].phrase for name in dropped)
        messages.append(f"{title} does not support {options}, so that was reset.")
    return settings.without(*dropped), messages
