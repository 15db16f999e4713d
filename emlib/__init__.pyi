from .analysis.saving.model_reading import load_model as load_model
from .analysis.saving.model_writing import save_model as save_model
from .analysis.triage.entry import triage as triage
from .data.reading import read_table as read_table
from .data.rows.entry import reshape as reshape
from .figures.report.page import save_report as save_report
from .fitting.result import Fit as Fit
from .fitting.starts.given import Centers as Centers, Partition as Partition
from .models.discrete.bernoulli import Bernoulli as Bernoulli, BernoulliParams as BernoulliParams
from .models.discrete.binomial import Binomial as Binomial, BinomialParams as BinomialParams
from .models.discrete.categorical import (
    Categorical as Categorical,
    CategoricalParams as CategoricalParams,
)
from .models.discrete.negative_binomial import (
    NegativeBinomial as NegativeBinomial,
    NegativeBinomialParams as NegativeBinomialParams,
)
from .models.discrete.poisson import Poisson as Poisson, PoissonParams as PoissonParams
from .models.errors import InputError as InputError
from .models.gaussian import Gaussian as Gaussian, GaussianParams as GaussianParams
from .models.gaussian_variants.fixed_centers import FixedCenters as FixedCenters
from .models.gaussian_variants.soft_kmeans import SoftKMeans as SoftKMeans
from .models.gaussian_variants.student_t import (
    StudentT as StudentT,
    StudentTParams as StudentTParams,
)
from .models.gaussian_variants.variational import (
    VariationalGaussian as VariationalGaussian,
    VariationalParams as VariationalParams,
)
from .models.kmeans import KMeans as KMeans
from .models.mixed import Mixed as Mixed, MixedParams as MixedParams
from .models.regression import Regression as Regression, RegressionParams as RegressionParams
from .notebook.fitting import FitWarning as FitWarning, fit as fit, select as select
from .notebook.pictures import animate as animate, plot as plot
from .notebook.reporting import (
    bootstrap_test as bootstrap_test,
    diagnostics as diagnostics,
    intervals as intervals,
    outcome_means as outcome_means,
)

__version__: str
