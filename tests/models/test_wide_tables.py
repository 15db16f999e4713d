"""Large tables of many columns take a route of their own to the Gaussian's numbers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import emlib
from emlib.models.gaussian_algebra import densities

N, D = 1400, 47  # two groups then take two strips of unequal height
SHORT = {"max_iter": 3, "tol": 0}


def two_groups(apart):
    groups = np.arange(N) % 2
    return np.random.default_rng(0).standard_normal((N, D)) + apart * groups[:, None], groups


@pytest.mark.parametrize("model", [emlib.Gaussian(), emlib.StudentT()], ids=repr)
def test_the_triangular_route_agrees_with_the_centered_one(model, monkeypatch):
    data, groups = two_groups(apart=0.3)
    data = (data + 1000) * np.logspace(-6, 6, D)
    options = {"model": model, "init": emlib.Partition(groups), "weights": 1 + groups, **SHORT}
    with monkeypatch.context() as patch:
        patch.delattr(densities.Centered, "__call__")
        triangular = emlib.fit(data, 2, **options)
    monkeypatch.setattr(densities, "_MANY_CELLS", np.inf)
    centered = emlib.fit(data, 2, **options)
    assert_allclose(triangular.params.means, centered.params.means, rtol=1e-12)
    assert_allclose(triangular.params.covariances, centered.params.covariances, rtol=1e-6)
    assert_allclose(triangular.log_likelihood, centered.log_likelihood, rtol=1e-11)


def test_groups_far_apart_keep_their_covariances():
    data, groups = two_groups(apart=1e7)
    fit = emlib.fit(data, 2, init=emlib.Partition(groups), **SHORT)
    for group, covariance in enumerate(fit.params.covariances):
        assert_allclose(covariance, np.cov(data[groups == group].T, bias=True), atol=1e-7)
