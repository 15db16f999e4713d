"""Every family by name, in the order in which they are offered."""

from pkgutil import resolve_name
from typing import Any

from emlib.models.contract import Model

_REGISTERED = (
    "gaussian:Gaussian",
    "kmeans:KMeans",
    "gaussian_variants.soft_kmeans:SoftKMeans",
    "gaussian_variants.student_t:StudentT",
    "gaussian_variants.variational:VariationalGaussian",
    "discrete.bernoulli:Bernoulli",
    "discrete.binomial:Binomial",
    "discrete.poisson:Poisson",
    "discrete.negative_binomial:NegativeBinomial",
    "discrete.categorical:Categorical",
    "mixed:Mixed",
    "regression:Regression",
)
_CLASSES: list[type[Model[Any]]] = [resolve_name(f"emlib.models.{each}") for each in _REGISTERED]
FAMILIES = {family.name: family for family in _CLASSES}
OPTIONS = {option.name: option for family in _CLASSES for option in family.options}
