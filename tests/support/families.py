"""Every family with true parameters, and its density and draws written apart from the engine."""

from dataclasses import dataclass

import numpy as np
from scipy import special, stats

import emlib
from emlib.models.gaussian_algebra.structures import CODES

K = 3
WEIGHTS = np.array([0.25, 0.35, 0.4])
EQUAL = np.full(K, 1 / K)
MEANS = np.array([[-5.0, 0, 1], [0, 5, -2], [5, -1, 2]])
RATES = np.random.default_rng(1).permuted(np.tile([[0.1], [0.5], [0.9]], 24), axis=0)
LINES = np.array([[1.0, -3, 0.5], [-4, 0, -1], [3, 2, 1]])
TABLES = tuple(
    0.8 * np.eye(levels)[(np.arange(K) + column) % levels] + 0.2 / levels
    for column, levels in enumerate([3, 4, 3, 5, 3, 4])
)


def covariances(code):
    """Matrices with exactly the structure that the code names."""
    turns = stats.special_ortho_group.rvs(3, size=K, random_state=0)
    volumes = {"E": [1.0] * K, "V": [0.5, 1.0, 1.5]}[code[0]]
    shapes = {
        "I": [[1, 1, 1]] * K,
        "E": [[2, 1, 0.5]] * K,
        "V": [[2, 1, 0.5], [0.4, 2.5, 1], [1.25, 0.5, 1.6]],
    }[code[1]]
    axes = {"I": [np.eye(3)] * K, "E": [turns[0]] * K, "V": turns}[code[2]]
    parts = zip(volumes, shapes, axes, strict=True)
    return np.array([volume * turn @ np.diag(shape) @ turn.T for volume, shape, turn in parts])


@dataclass(frozen=True)
class Family:
    model: object
    truth: object

    def __str__(self):
        return repr(self.model)

    @property
    def is_kmeans(self):
        return isinstance(self.model, emlib.KMeans)

    @property
    def is_variational(self):
        return isinstance(self.model, emlib.VariationalGaussian)

    @property
    def is_regression(self):
        return isinstance(self.model, emlib.Regression)

    @property
    def rounding(self):
        """Of a log density by scipy.stats, which loses digits at a negative binomial's cap."""
        return 1e-6 if isinstance(self.model, emlib.NegativeBinomial) else 1e-9

    @property
    def takes_prior(self):
        return self.model.honors("prior")

    def draw(self, n=240, seed=0):
        """Rows, and the component that made each, or −1 for noise."""
        rng = np.random.default_rng(seed)
        odds = self.completed(self.truth.weights)
        made_by = rng.choice(len(odds), n, p=odds)
        options = [_draw(self.truth, index, n, rng) for index in range(K)]
        if self.model.has_noise:
            options.append(rng.uniform(-15, 15, (n, 3)))
            made_by[made_by == K] = -1
        return np.array(options, dtype=float)[made_by, np.arange(n)], made_by

    def completed(self, responsibilities):
        """(…, k) weights or responsibilities, and after them the rest, if that is the noise's."""
        rest = 1 - responsibilities.sum(axis=-1, keepdims=True)
        return (
            np.concatenate([responsibilities, rest], axis=-1)
            if self.model.has_noise
            else responsibilities
        )

    def fit(self, data, k=K, **options):
        return emlib.fit(data, k, **{"model": self.model, **options})


def _draw(params, index, n, rng):
    if isinstance(params, emlib.BinomialParams):
        return rng.binomial(params.trials, params.probabilities[index], (n, params.means.shape[1]))
    if isinstance(params, emlib.NegativeBinomialParams):
        return _negative_binomial(params, index).rvs((n, params.means.shape[1]), random_state=rng)
    if isinstance(params, emlib.RegressionParams):
        predictors = rng.uniform(-3, 3, (n, params.coefficients.shape[1] - 1))
        return np.column_stack([predictors, _line(params, index, predictors).rvs(random_state=rng)])
    if isinstance(params, emlib.PoissonParams):
        return rng.poisson(params.rates[index], (n, params.rates.shape[1]))
    columns = []
    if isinstance(params, emlib.GaussianParams):
        columns.append(_continuous(params, index, np.arange(3)).rvs(n, random_state=rng))
    for table in getattr(params, "probabilities", ()):
        columns.append(rng.choice(table.shape[1], n, p=table[index]))
    return np.column_stack(columns)


def _negative_binomial(params, index):
    means, sizes = params.means[index], params.sizes[index]
    return stats.nbinom(sizes, sizes / (sizes + means))


def _line(params, index, predictors):
    intercept, *slopes = params.coefficients[index]
    return stats.norm(intercept + predictors @ slopes, np.sqrt(params.variances[index]))


def _continuous(params, index, columns):
    mean, matrix = params.means[index, columns], params.covariances[index][np.ix_(columns, columns)]
    if isinstance(params, emlib.StudentTParams):
        return stats.multivariate_t(mean, matrix, df=params.dof[index])
    return stats.multivariate_normal(mean, matrix)


def log_joint(params, data):
    """(n, k) log of weight × density of the cells that each row has, by scipy.stats.

    A noise component adds a last column.
    """
    data = np.asarray(data, dtype=float)
    columns = [_log_density(params, index, data) for index in range(len(params.weights))]
    weights = params.weights
    if hasattr(params, "box"):
        low, high = params.box[0]
        columns.append(np.nansum(stats.uniform(low, high - low).logpdf(data.clip(low, high)), 1))
        weights = np.append(weights, max(1 - weights.sum(), 0))
    with np.errstate(divide="ignore"):  # an emptied component has weight 0
        return np.log(weights) + np.column_stack(columns)


def e_step_joint(params, data):
    """What the E step shares a row out by. Variational Bayes takes the expected log of each term
    (Bishop 2006, equations 10.64 to 10.66), here at the default concentration."""
    if not isinstance(params, emlib.VariationalParams):
        return log_joint(params, data)
    d, alpha = params.means.shape[1], params.counts + 0.01
    dof, beta = params.counts + d, params.counts + 0.1
    log_pi = special.digamma(alpha) - special.digamma(alpha.sum())
    log_det = sum(special.digamma((dof - i) / 2) + np.log(2 / dof) for i in range(d))
    return log_joint(params, data) - np.log(params.weights) + log_pi + log_det / 2 - d / beta / 2


def _log_density(params, index, data):
    if isinstance(params, emlib.BinomialParams):
        return np.nansum(stats.binom.logpmf(data, params.trials, params.probabilities[index]), 1)
    if isinstance(params, emlib.PoissonParams):
        return np.nansum(stats.poisson.logpmf(data, params.rates[index]), 1)
    if isinstance(params, emlib.NegativeBinomialParams):
        return np.nansum(_negative_binomial(params, index).logpmf(data), 1)
    if isinstance(params, emlib.RegressionParams):
        return np.nan_to_num(_line(params, index, data[:, :-1]).logpdf(data[:, -1]))
    total, d = np.zeros(len(data)), 0
    if isinstance(params, emlib.GaussianParams):
        d = params.means.shape[1]
        seen = ~np.isnan(data[:, :d])
        for pattern in np.unique(seen[seen.any(axis=1)], axis=0):
            rows, columns = (seen == pattern).all(axis=1), np.flatnonzero(pattern)
            total[rows] = _continuous(params, index, columns).logpdf(data[rows][:, columns])
    for table, codes in zip(getattr(params, "probabilities", ()), data.T[d:], strict=True):
        seen = ~np.isnan(codes)
        total[seen] += np.log(table[index, codes[seen].astype(int)])
    return total


def _gaussian(code, weights=WEIGHTS):
    return emlib.GaussianParams(weights, MEANS, covariances(code))


def _student(code, dof):
    return emlib.StudentTParams(WEIGHTS, MEANS, covariances(code), dof)


def _mixed(covariance):
    truth = emlib.MixedParams(WEIGHTS, MEANS, covariances(covariance), TABLES[:2])
    return Family(emlib.Mixed(covariance, categorical=(3, 4)), truth)


FAMILIES = [
    Family(emlib.KMeans(), _gaussian("EII")),
    Family(emlib.SoftKMeans(0.5), _gaussian("EII", EQUAL)),
    Family(emlib.Gaussian("fixed", 1.0), _gaussian("EII")),
    Family(emlib.Gaussian("diag", noise=True), _gaussian("VVI", 0.9 * WEIGHTS)),
    Family(emlib.Gaussian(noise=True), _gaussian("VVV", 0.9 * WEIGHTS)),
    *(Family(emlib.Gaussian(code), _gaussian(code)) for code in CODES),
    Family(emlib.StudentT(), _student("VVV", [4, 5, 6])),
    Family(emlib.StudentT("diag", dof=5), _student("VVI", [5, 5, 5])),
    Family(emlib.VariationalGaussian(), _gaussian("VVV")),
    Family(emlib.Bernoulli(), emlib.BernoulliParams(WEIGHTS, RATES)),
    Family(emlib.Binomial(6), emlib.BinomialParams(WEIGHTS, RATES[:, :6], 6)),
    Family(emlib.Poisson(), emlib.PoissonParams(WEIGHTS, 4 * RATES[:, :12])),
    Family(
        emlib.NegativeBinomial(),
        emlib.NegativeBinomialParams(WEIGHTS, 2 * RATES[:, :24], 2 + 4 * RATES[::-1, :24]),
    ),
    Family(emlib.Regression(2, True), emlib.RegressionParams(WEIGHTS, LINES, [0.2] * K)),
    Family(emlib.Regression(2), emlib.RegressionParams(WEIGHTS, LINES, [0.1, 0.2, 0.4])),
    Family(emlib.Categorical(), emlib.CategoricalParams(WEIGHTS, TABLES)),
    _mixed("VVV"),
    _mixed("VVI"),
]
