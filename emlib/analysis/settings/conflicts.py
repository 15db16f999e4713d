"""Settings that were sound when they were made, until a later choice or other data came."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import BY_HAND, MAX_K, RIVAL, Settings, defaults
from emlib.analysis.settings.columns import Role, chosen_label, chosen_roles
from emlib.analysis.settings.resolved import ResolvedMethod, resolve, resolve_method
from emlib.data.table import Table

_PROBE = 2_000  # nearly every table has more distinct rows among so many than any K
_last_counted: WeakKeyDictionary[Table, tuple[tuple[str, ...], int]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Remedy:
    """One way out of a conflict. With no `sentence`, the change makes no difference to the fit."""

    changes: dict[str, Any]
    sentence: str = ""


def without_conflicts(
    table: Table, settings: Settings, chosen: Collection[str]
) -> tuple[Settings, list[str]]:
    """Let older settings give way to those just `chosen`, and say so.

    A conflict within what was just chosen stays, and gets its error.
    """
    settings, said = _settled(table, settings, chosen)
    if settings.rival.model or settings.rival.k:
        own = {name.removeprefix(RIVAL) for name in chosen if name.startswith(RIVAL)}
        # Side B's own settings give way, never the preparation that both sides have.
        fixed = own | set(vars(settings.preparation)) | set(vars(settings.view))
        swapped, more = _settled(table, settings.swapped(), fixed)
        settings, said = swapped.swapped(), [*said, *(f"Side B: {each}" for each in more)]
    return settings, said


def _settled(
    table: Table, settings: Settings, chosen: Collection[str]
) -> tuple[Settings, list[str]]:
    def decided(settings: Settings) -> tuple[Roles, ResolvedMethod]:
        roles = chosen_roles(table, settings.preparation)
        return roles, resolve_method(settings, catalog.suitable(table, roles))

    said, (roles, method) = [], decided(settings)
    of_method = (_covariance, _trials, _response, _known, _clusters, _start)
    for rule in (_weights, _transforms, *of_method, _axes):
        for remedy in rule(table, settings, roles, method):
            if not set(remedy.changes) & set(chosen):
                settings = settings.but(**remedy.changes)
                roles, method = decided(settings)
                if remedy.sentence:
                    said.append(remedy.sentence)
                break
    return settings, said


Roles = dict[str, Role]
Remedies = Iterator[Remedy]  # in order of preference; none if there is no conflict


def _weights(table: Table, settings: Settings, roles: Roles, method: ResolvedMethod) -> Remedies:
    weight = settings.preparation.weight
    if weight in roles:
        others = tuple(name for name in settings.preparation.columns or () if name != weight)
        if others:
            yield Remedy({"columns": others}, f"{weight} weighs the rows, so it is not clustered.")
        yield Remedy(defaults("weight"), f"{weight} is clustered, so it no longer weighs the rows.")


def _transforms(table: Table, settings: Settings, roles: Roles, method: ResolvedMethod) -> Remedies:
    wanted = settings.preparation
    if wanted.weight and method.assignment == "stochastic":
        reason = "A stochastic E step cannot take row weights"
        yield Remedy(defaults("assignment"), f"{reason}, so it is soft again.")
        yield Remedy(defaults("weight"), f"{reason}, so they are off.")
    elif wanted.standardize or set(wanted.log) & set(roles):
        as_they_are = "numeric" in roles.values() and not method.family.takes_points()
        if as_they_are:
            reason = f"{method.family.title} needs the values as they are"
            yield Remedy(
                defaults("standardize", "log"), f"{reason}, so they are no longer transformed."
            )
            yield Remedy(defaults("model", "trials"), f"{reason}, so the algorithm was reset.")


def _covariance(table: Table, settings: Settings, roles: Roles, method: ResolvedMethod) -> Remedies:
    if method.covariance in ("E", "V") and len(roles) > 1:
        yield Remedy({"covariance": catalog.covariance_name(method.covariance, 1)})


def _trials(table: Table, settings: Settings, roles: Roles, method: ResolvedMethod) -> Remedies:
    numeric = [name for name, role in roles.items() if role == "numeric"]
    if method.trials and numeric and table.frame[numeric].max().max() > method.trials:
        yield Remedy(defaults("trials"), "A count exceeds the number of trials, so that was reset.")


def _response(table: Table, settings: Settings, roles: Roles, method: ResolvedMethod) -> Remedies:
    if method.response not in (None, *roles):
        told = f"{method.response} is not among the columns, so the last one is now the response."
        yield Remedy(defaults("response"), told)


def _known(table: Table, settings: Settings, roles: Roles, method: ResolvedMethod) -> Remedies:
    if not method.known:
        return
    label = chosen_label(table, settings.preparation)
    if label is None:
        yield Remedy(defaults("known"), "No column holds known classes, so no labels are given.")
    elif (classes := table.column(label).distinct) > method.k:
        reason = f"The known labels need {classes} clusters"
        if classes <= MAX_K:
            yield Remedy({"k": classes}, f"{reason}, so K is now {classes}.")
        yield Remedy(defaults("known"), f"{reason}, so none are given.")


def _clusters(table: Table, settings: Settings, roles: Roles, method: ResolvedMethod) -> Remedies:
    if any(table.column(name).distinct >= method.k for name in roles):
        return
    if (most := _most_clusters(table, tuple(roles))) < method.k:
        yield Remedy({"k": most}, f"The data has {most} distinct rows, so K is now {most}.")


def _most_clusters(table: Table, names: tuple[str, ...]) -> int:
    """The number of distinct rows, if it is under MAX_K. Every click asks, so the last is kept."""
    counted, distinct = _last_counted.get(table, (None, 0))
    if counted != names:
        for rows in (table.frame[list(names)].head(_PROBE), table.frame[list(names)]):
            if (distinct := len(rows.dropna(how="all").drop_duplicates())) >= MAX_K:
                break
        _last_counted[table] = names, distinct
    return distinct


def _start(table: Table, settings: Settings, roles: Roles, method: ResolvedMethod) -> Remedies:
    if not (method.centers or method.moves):
        return
    on_a_plot = set(roles.values()) == {"numeric"} and len(roles) <= 2
    sized = len(method.centers) in (0, method.k * len(roles))
    if not sized or (method.family.takes_points() and not on_a_plot):
        yield Remedy(defaults(*BY_HAND), "The start set by hand no longer fits, so it was reset.")


def _axes(table: Table, settings: Settings, roles: Roles, method: ResolvedMethod) -> Remedies:
    named = {settings.view.x, settings.view.y} - {None}
    if not named or settings.view.replay:  # the columns of an answer are not known here
        return
    numeric = {name for name, role in roles.items() if role == "numeric"}
    components = resolve(table, settings).reduce  # their names are none of the table's
    if named & set(table.frame.columns) if components else named - numeric:
        yield Remedy(defaults("x", "y"))
