"""The algorithms by name: what each is for, which columns it suits and which options it takes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from emlib.analysis.prepare import Role
from emlib.analysis.settings.chosen import DEFAULTS, Method
from emlib.data.table import Table
from emlib.models.binomial import Bernoulli, Binomial
from emlib.models.categorical import Categorical
from emlib.models.contract import Model
from emlib.models.errors import InputError
from emlib.models.gaussian import Gaussian
from emlib.models.gaussian_algebra.structures import ALIASES
from emlib.models.kmeans import KMeans, SoftKMeans
from emlib.models.mixed import Mixed
from emlib.models.student_t import StudentT

_MOST_TRIALS = 1_000  # larger counts are offered a Gaussian instead
_MOST_RATINGS = 12


@dataclass(frozen=True)
class Algorithm:
    title: str
    when: str
    family: type[Model[Any]]
    options: tuple[str, ...]


_SOFT = ("assignment", "prior")
_MIXTURE = (*_SOFT, "fixed_weights")
ALGORITHMS = {
    "gaussian": Algorithm(
        "Gaussian mixture", "For measurements in oval groups.", Gaussian, ("covariance", *_MIXTURE)
    ),
    "kmeans": Algorithm("K-means", "For round groups of similar spread.", KMeans, ()),
    "soft-kmeans": Algorithm(
        "Soft k-means", "K-means with shared rows; β sets how softly.", SoftKMeans, ("beta", *_SOFT)
    ),
    "student-t": Algorithm(
        "Student-t mixture", "For measurements with outliers.", StudentT, ("covariance", *_MIXTURE)
    ),
    "bernoulli": Algorithm("Bernoulli mixture", "For yes-or-no columns.", Bernoulli, _MIXTURE),
    "binomial": Algorithm(
        "Binomial mixture", "For counts out of fixed trials.", Binomial, ("trials", *_MIXTURE)
    ),
    "categorical": Algorithm(
        "Latent classes", "For categories and ratings.", Categorical, _MIXTURE
    ),
    "mixed": Algorithm(
        "Mixed columns", "For measurements beside categories.", Mixed, ("covariance", *_MIXTURE)
    ),
}
OPTIONS = {
    "covariance": "a choice of covariance",
    "assignment": "hard or stochastic assignment",
    "prior": "a prior (MAP)",
    "fixed_weights": "fixed weights",
    "beta": "β",
    "trials": "a number of trials",
}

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
    """The algorithms that fit these columns, the best default first."""
    kinds = set(roles.values())
    if kinds == {"binary"}:
        return ["bernoulli", "categorical", "kmeans", "soft-kmeans"]
    if "numeric" not in kinds:
        return ["categorical"]
    if kinds != {"numeric"}:
        return ["mixed"]
    names = ["gaussian", "kmeans", "soft-kmeans", "student-t"]
    if all(table.column(name).distinct <= _MOST_TRIALS + 1 for name in roles):
        values = np.concatenate([table.frame[name].unique() for name in roles])
        values = values[~np.isnan(values)]
        if (values == np.floor(values)).all():
            if values.min() >= 0 and values.max() <= _MOST_TRIALS:
                names.append("binomial")
            if all(table.column(name).distinct <= _MOST_RATINGS for name in roles):
                names.append("categorical")
    return names


def build_model(method: Method) -> Model[Any]:
    """The family that settled settings describe. An option that it lacks is refused."""
    assert method.model is not None
    algorithm = ALGORITHMS[method.model]
    for name in unsupported(method):
        raise InputError(
            f"{algorithm.title} does not support {OPTIONS[name]}. "
            "Reset that option, or choose another algorithm."
        )
    arguments = {name: getattr(method, name) for name in algorithm.options if name != "assignment"}
    return algorithm.family(**arguments)


def unsupported(method: Method) -> list[str]:
    """The options that are set although the algorithm does not take them."""
    assert method.model is not None
    taken = ALGORITHMS[method.model].options
    return [n for n in OPTIONS if n not in taken and getattr(method, n) != DEFAULTS[n]]


def model_settings(model: Model[Any]) -> dict[str, Any]:
    """The reverse of `build_model`: the settings that give this family."""
    name = next(name for name, a in ALGORITHMS.items() if type(model) is a.family)
    taken = ALGORITHMS[name].options
    options = {n: getattr(model, n, DEFAULTS[n]) if n in taken else DEFAULTS[n] for n in OPTIONS}
    return {"model": name, **options}


def describe(method: Method, n_numeric: int) -> str:
    """A short name for a settled method, such as "Gaussian mixture (tied), MAP"."""
    assert method.model is not None
    algorithm = ALGORITHMS[method.model]
    title = algorithm.title
    if "covariance" in algorithm.options:
        title += f" ({covariance_name(method.covariance, n_numeric)})"
    variants = [f"{method.assignment} EM"] * (method.assignment != "soft") + ["MAP"] * bool(
        method.prior
    )
    return ", ".join([title, *variants])
