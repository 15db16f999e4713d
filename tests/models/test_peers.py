"""Agreement with scikit-learn step by step, and with the results of R's mclust."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.cluster import KMeans
from sklearn.mixture import GaussianMixture

import emlib
from emlib.models.gaussian_algebra.structures import CODES
from tests.support.families import FAMILIES, K
from tests.support.mixtures import MCLUST, assert_never_worsens, sample

ITERATED = ("VEI", "VEE", "EVE", "VVE", "VEV")
CLASSES = {"iris": "Species", "diabetes": "class"}
SHAPES = [(300, 1), (300, 3), (4000, 3), (400, 12)]  # small and large take different routes


def overlapping(n, d):
    rng = np.random.default_rng(0)
    data = rng.standard_normal((n, d)) @ (np.eye(d) + rng.normal(0, 0.2, (d, d)))
    data += rng.normal(0, 1.5, (K, d))[np.arange(n) % K]
    return data, data[:K]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("covariance", ["full", "tied", "diag", "spherical"])
@pytest.mark.parametrize(("n", "d"), SHAPES)
def test_gaussian_follows_scikit_learn(covariance, n, d):
    data, centers = overlapping(n, d)
    weights, eye = np.array([0.2, 0.3, 0.5]), np.eye(d)
    precisions, as_matrices = {
        "full": (np.array([eye] * K), lambda c: c),
        "tied": (eye, lambda c: np.array([c] * K)),
        "diag": (np.ones((K, d)), lambda c: c[:, :, None] * eye),
        "spherical": (np.ones(K), lambda c: c[:, None, None] * eye),
    }[covariance]
    peer = GaussianMixture(
        K,
        covariance_type=covariance,
        weights_init=weights,
        means_init=centers,
        precisions_init=precisions,
        reg_covar=0,
        max_iter=1,
        warm_start=True,
    )
    start = emlib.GaussianParams(weights, centers, [eye] * K)
    fit = emlib.fit(data, K, model=emlib.Gaussian(covariance), init=start, max_iter=8, tol=0)
    assert len(fit.steps) == 17
    for step in fit.steps[2::2]:
        peer.fit(data)
        assert_allclose(step.params.weights, peer.weights_, atol=1e-9)
        assert_allclose(step.params.means, peer.means_, atol=1e-9)
        assert_allclose(step.params.covariances, as_matrices(peer.covariances_), atol=1e-9)
        assert_allclose(step.objective, peer.score(data) * n)
    assert_allclose(fit.responsibilities, peer.predict_proba(data), atol=1e-9)
    assert_allclose([fit.bic, fit.aic], [peer.bic(data), peer.aic(data)])


@pytest.mark.parametrize(("n", "d"), SHAPES)
def test_kmeans_follows_scikit_learn(n, d):
    data, centers = overlapping(n, d)
    fit = emlib.fit(data, K, model=emlib.KMeans(), init=emlib.Centers(centers), max_iter=5, tol=0)
    for step in fit.steps[2::2]:
        peer = KMeans(K, init=centers, n_init=1, max_iter=step.iteration, tol=0).fit(data)
        assert_allclose(step.params.means, peer.cluster_centers_, atol=1e-10)
        assert_allclose(step.objective, peer.inertia_)
    assert_array_equal(fit.labels, peer.labels_)


@pytest.mark.parametrize(
    ("name", "code", "k", "expected"), pd.read_csv(MCLUST / "mclust_from_labels.csv").to_numpy()
)
def test_structures_reach_mclusts_likelihood_from_the_known_classes(name, code, k, expected):
    data = sample(name)
    start = emlib.Partition(data.pop(CLASSES[name]))
    fit = emlib.fit(data, k, model=emlib.Gaussian(code), init=start)
    assert fit.converged
    assert_never_worsens(fit)
    assert fit.log_likelihood > expected - 0.05
    assert code in ITERATED or fit.log_likelihood < expected + 0.05


def test_parameter_counts_equal_mclusts():
    grid = pd.read_csv(MCLUST / "mclust_grid.csv")
    assert set(grid.covariance) == {*CODES, "E", "V"}
    for name, rows in grid.groupby("data"):
        data = sample(name).select_dtypes("number").drop(columns="year", errors="ignore").dropna()
        scale = emlib.fit(data, 1).problem.scale
        counts = [emlib.Gaussian(r.covariance).n_parameters(r.k, scale) for r in rows.itertuples()]
        assert counts == rows.n_parameters.tolist()


@pytest.mark.parametrize("code", CODES)
def test_estimates_have_exactly_the_structure_that_their_code_names(code):
    unconstrained = next(f for f in FAMILIES if f.model == emlib.Gaussian("VVV"))
    data, made_by = unconstrained.draw()
    fit = emlib.fit(data, K, model=emlib.Gaussian(code), init=emlib.Partition(made_by))
    matrices = fit.params.covariances
    volumes = np.linalg.det(matrices) ** (1 / 3)
    shapes = np.linalg.eigvalsh(matrices) / volumes[:, None]
    diagonal = np.allclose(matrices, matrices * np.eye(3))
    same_axes = all(np.allclose(matrices[0] @ other, other @ matrices[0]) for other in matrices)
    found = (
        "E" if np.allclose(volumes, volumes[0]) else "V",
        "I" if np.allclose(shapes, 1) else "E" if np.allclose(shapes, shapes[0]) else "V",
        "I" if diagonal else "E" if same_axes else "V",
    )
    assert "".join(found) == code
