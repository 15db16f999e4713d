"""Clustering by expectation-maximization, with every half step kept."""

from emlib.analysis.model_reading import load_model
from emlib.data.reading import read_table
from emlib.fitting.fit import fit
from emlib.fitting.result import Fit
from emlib.fitting.selection import select
from emlib.fitting.starts import Centers, Partition
from emlib.models.binomial import Bernoulli, BernoulliParams, Binomial, BinomialParams
from emlib.models.categorical import Categorical, CategoricalParams
from emlib.models.errors import InputError
from emlib.models.gaussian import Gaussian, GaussianParams
from emlib.models.kmeans import KMeans, SoftKMeans
from emlib.models.mixed import Mixed, MixedParams
from emlib.models.student import StudentT, StudentTParams

__all__ = [
    "Bernoulli",
    "BernoulliParams",
    "Binomial",
    "BinomialParams",
    "Categorical",
    "CategoricalParams",
    "Centers",
    "Fit",
    "Gaussian",
    "GaussianParams",
    "InputError",
    "KMeans",
    "Mixed",
    "MixedParams",
    "Partition",
    "SoftKMeans",
    "StudentT",
    "StudentTParams",
    "fit",
    "load_model",
    "read_table",
    "select",
]
