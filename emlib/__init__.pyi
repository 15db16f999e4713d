from .analysis.saving.model_reading import load_model
from .data.reading import read_table
from .fitting.fit import fit
from .fitting.result import Fit
from .fitting.selection.search import select
from .fitting.starts.recipes import Centers, Partition
from .models.binomial import Bernoulli, BernoulliParams, Binomial, BinomialParams
from .models.categorical import Categorical, CategoricalParams
from .models.errors import InputError
from .models.gaussian import Gaussian, GaussianParams
from .models.kmeans import KMeans, SoftKMeans
from .models.mixed import Mixed, MixedParams
from .models.student_t import StudentT, StudentTParams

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
