"""What is on offer: the families that suit a table, and the covariances and starts in words."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from emlib.analysis.settings.chosen import Method, defaults
from emlib.analysis.settings.columns import Role
from emlib.data.table import Table
from emlib.models.contract import Model
from emlib.models.declarations import MOST_COUNT, Trait
from emlib.models.gaussian_algebra.structures import ALIASES
from emlib.models.registry import FAMILIES, OPTIONS

_MOST_TRIALS = 1_000  # larger counts are offered a Gaussian instead
_MOST_RATINGS = 12
_MOST_PREDICTORS = 30
# Finding traits reads every cell, and a page asks several times for the same columns.
_LAST_TRAITS: WeakKeyDictionary[Table, tuple[object, list[Trait]]] = WeakKeyDictionary()


# The four common ones first. Size is the volume of a cluster's ellipse.
_COVARIANCE_TITLES = {
    "full": "Full: any ellipses",
    "tied": "Tied: one shared ellipse",
    "diag": "Diagonal: upright ellipses",
    "spherical": "Spherical: circles",
    "EII": "Equal circles (EII)",
    "EEI": "Upright, all alike (EEI)",
    "VEI": "Upright, same shape (VEI)",
    "EVI": "Upright, same size (EVI)",
    "VEE": "Same shape and tilt (VEE)",
    "EVE": "Same size and tilt (EVE)",
    "EEV": "Same size and shape (EEV)",
    "VVE": "Same tilt (VVE)",
    "VEV": "Same shape (VEV)",
    "EVV": "Same size (EVV)",
    "fixed": "Fixed: never updated",
}
_ONE_COLUMN_TITLES = {
    "full": "Each its own spread",
    "tied": "One shared spread",
    "fixed": "Fixed: never updated",
}
START_TITLES = {
    "random-rows": "Random rows",
    "k-means++": "K-means++",
    "k-means": "K-means",
    "farthest-first": "Farthest first",
    "random-centers": "Random centers",
    "random-responsibilities": "Random responsibilities",
    "hierarchical": "Hierarchical",
    "auto": "Best of many starts",
}


def covariance_titles(n_numeric: int) -> dict[str, str]:
    return _ONE_COLUMN_TITLES if n_numeric == 1 else _COVARIANCE_TITLES


def covariance_name(covariance: str, n_numeric: int) -> str:
    """The name under which a covariance is listed. One column leaves only two structures."""
    code = ALIASES.get(covariance, covariance)
    if n_numeric == 1 and code != "fixed":
        return "full" if code[0] == "V" else "tied"
    return next(name for name in _COVARIANCE_TITLES if ALIASES.get(name, name) == code)


def covariance_title(covariance: str, n_numeric: int) -> str:
    return covariance_titles(n_numeric)[covariance_name(covariance, n_numeric)]


def suitable(table: Table, roles: dict[str, Role]) -> list[str]:
    """The families that fit these columns, the best default first."""
    chosen, known = tuple(roles.items()), _LAST_TRAITS.get(table)
    if known is None or known[0] != chosen:
        _LAST_TRAITS[table] = known = chosen, _traits(table, roles)
    traits = known[1]
    if "numbers" in traits and "ratings" not in traits and _can_regress(table, roles):
        traits = [*traits, "predictors and a response"]
    return [name for trait in traits for name, each in FAMILIES.items() if trait in each.suits]


def _can_regress(table: Table, roles: dict[str, Role]) -> bool:
    """Whether a regression suits. It never suits prepared columns, which are not the file's own."""
    return 2 <= len(roles) <= _MOST_PREDICTORS + 1 and not hasattr(table, "prepared")


def _traits(table: Table, roles: dict[str, Role]) -> list[Trait]:
    kinds = set(roles.values())
    if kinds == {"binary"}:
        return ["yes-or-no", "categories", "zeros and ones"]
    if "numeric" not in kinds:
        return ["categories"]
    if kinds != {"numeric"}:
        measured = (table.column(name).distinct > 2 for name in roles if roles[name] == "numeric")
        return ["numbers and categories" if any(measured) else "categories"]
    traits: list[Trait] = ["numbers"]
    columns = [table.frame[name].to_numpy() for name in roles]
    # The first rows settle it for nearly every table of measurements.
    if any(
        (values[:part] > np.floor(values[:part])).any()
        for part in (100, None)
        for values in columns
    ):
        return traits
    if min(map(np.nanmin, columns)) >= 0:
        largest = max(map(np.nanmax, columns))
        if largest <= _MOST_TRIALS:
            traits.append("small counts")
        if largest <= MOST_COUNT:
            traits.append("counts")
    if all(table.column(name).distinct <= _MOST_RATINGS for name in roles):
        traits.append("ratings")
    return traits


def unsupported(family: type[Model[Any]], method: Method) -> list[str]:
    """The options that are set although the family does not honor them."""
    changed = (name for name, value in defaults(*OPTIONS).items() if getattr(method, name) != value)
    return [name for name in changed if not family.honors(name)]


def model_settings(model: Model[Any]) -> dict[str, Any]:
    """The settings that give this model."""
    own = {name: value for name, value in vars(model).items() if model.honors(name)}
    return {"model": model.name, **defaults(*OPTIONS), **own}
