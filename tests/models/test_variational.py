"""Variational Bayes against scikit-learn and exact evidence, and how its fading is shown."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats
from sklearn.mixture import BayesianGaussianMixture

import emlib
from emlib.analysis import arithmetic
from emlib.analysis.result import result_of
from emlib.analysis.saving.model_writing import model_as_json
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.settings.resets import revised
from emlib.figures.formulas import cluster_lines
from tests.support.mixtures import assert_never_worsens, pair, refusal, sample, with_gaps
from tests.support.runs import analysis_of, played

MODEL = emlib.VariationalGaussian()


def measurements(name):
    return sample(name).select_dtypes("number").to_numpy(float)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("concentration", [0.01, 5.0])
@pytest.mark.parametrize("name", ["galaxies", "faithful", "iris"])
def test_it_follows_scikit_learn(name, concentration):
    data = measurements(name)
    d = data.shape[1]
    peer = BayesianGaussianMixture(
        n_components=6,
        weight_concentration_prior_type="dirichlet_distribution",
        weight_concentration_prior=concentration,
        covariance_prior=np.diag(d * data.var(axis=0)),
        mean_precision_prior=0.1,
        reg_covar=0,
        max_iter=1,
        warm_start=True,
        random_state=0,
    ).fit(data)
    counts = peer.degrees_of_freedom_ - d
    start = emlib.VariationalParams(peer.weights_, peer.means_, peer.covariances_, counts)
    model = emlib.VariationalGaussian(concentration)
    fit, constants = emlib.fit(data, 6, model=model, init=start, max_iter=25, tol=0), []
    for step in fit.steps[2::2]:
        peer.fit(data)
        assert_allclose(step.params.weights, peer.weights_, rtol=1e-6)
        assert_allclose(step.params.means, peer.means_, rtol=1e-6)
        assert_allclose(step.params.covariances, peer.covariances_, rtol=1e-6, atol=1e-9)
        constants.append(step.bound - peer.lower_bound_)  # its bound leaves out constant terms
    assert_allclose(constants, constants[0], atol=1e-6)
    assert_allclose(fit.responsibilities, peer.predict_proba(data), atol=1e-7)


def test_with_every_label_known_the_bound_is_the_exact_evidence():
    data, labels = measurements("iris")[::5], np.repeat([0, 1, 2], 10)
    evidence, d = 0.0, data.shape[1]
    for cluster in range(3):  # the chain rule, with each row's predictive t
        mean, scatter = data.mean(axis=0), np.diag(d * data.var(axis=0))
        for n, row in enumerate(data[labels == cluster]):
            shape = scatter * (n + 1.1) / (n + 0.1) / (n + 1)
            evidence += stats.multivariate_t(mean, shape, df=n + 1).logpdf(row)
            scatter = scatter + np.outer(row - mean, row - mean) * (n + 0.1) / (n + 1.1)
            mean = mean + (row - mean) / (n + 1.1)
    evidence += np.log(special.poch(0.01, 10) ** 3 / special.poch(0.03, 30))
    fit = emlib.fit(data, 3, model=MODEL, labels=labels)
    assert fit.steps[-1].objective == pytest.approx(evidence)


@pytest.mark.parametrize("gaps", [0, 0.15])
@pytest.mark.parametrize("init", ["auto", "random-centers", "k-means++"])
def test_needless_components_fade_while_the_bound_rises_in_every_half_step(init, gaps):
    fit = emlib.fit(with_gaps(pair(), gaps), 10, model=MODEL, init=init)
    assert np.diff([step.bound for step in fit.steps]).min() > -1e-8
    assert_never_worsens(fit)
    assert set(fit.labels) == {0, 1} and fit.params.weights[2:].max() < 1e-4
    assert fit.converged and not fit.degenerate and not any(step.events for step in fit.steps)
    assert "In the end 8 of the 10 components faded, which leaves 2." in fit.notes
    assert "2 clusters in 200 rows\nLower bound" in fit.summary()
    assert "Cluster 3" not in fit.summary()


def test_a_large_concentration_keeps_every_component():
    fit = emlib.fit(pair(), 4, model=emlib.VariationalGaussian(100), init="k-means")
    assert fit.params.counts.min() > 10 and "No component faded" in fit.notes[-1]


def test_units_make_no_difference():
    data, unit = measurements("faithful"), np.array([1e-6, 1e7])
    plain, other = (emlib.fit(x, 8, model=MODEL, init="k-means++") for x in (data, data * unit + 3))
    assert_array_equal(plain.labels, other.labels)
    assert_allclose(plain.params.weights, other.params.weights, rtol=1e-5)
    jacobian = len(data) * np.log(unit).sum()
    assert other.steps[-1].objective + jacobian == pytest.approx(plain.steps[-1].objective)


def test_the_prior_lets_it_fit_columns_that_repeat_each_other():
    data = pair()[:, :1] * [1, 3]
    for weight in (1, 1e20):
        fit = emlib.fit(data, 2, model=MODEL, weights=np.full(200, weight), max_iter=20, tol=0)
        assert np.linalg.eigvalsh(fit.params.covariances).min() > 0


def test_what_it_cannot_do_is_refused():
    for concentration in (0, -1, "much", 1e9):
        assert "`concentration` must" in refusal(emlib.VariationalGaussian, concentration)
    assert "constant" in refusal(emlib.fit, pair() * [1, 0], 2, model=MODEL)
    start = emlib.VariationalParams([0.5, 0.5], [0, 6], [1, 1], [-1, 5])
    assert "counts must be" in refusal(emlib.fit, pair()[:, 0], 2, model=MODEL, init=start)


def test_the_player_starts_with_ten_and_fades_all_but_two():
    run = played(analysis_of(model="variational", layers=("bound",)))["runs"][0]
    first, last = run["frames"][0], run["frames"][-1]
    assert first["opacity"] == pytest.approx([1] * 10) and last["opacity"] == [1, 1, *[0] * 8]
    assert not any(frame["alerts"] or frame["marks"] for frame in run["frames"])
    words = " ".join([run["curve"]["title"], *(frame["text"] for frame in run["frames"])])
    assert "lower bound rises" in words and "likelihood" not in words
    assert last["text"].endswith("left: 2 of 10.") and "bound" not in run["curve"]


def test_choosing_it_lets_go_of_a_k_that_meant_a_count():
    chosen = revised(DEFAULTS.but(k=2), model="variational")
    assert chosen.method.k is None
    assert revised(chosen.but(k=12), model="gaussian").method.k is None
    assert revised(DEFAULTS.but(k=4), model="kmeans").method.k == 4


def test_a_drag_moves_one_center_and_keeps_the_rest_of_the_posterior():
    before = analysis_of(model="variational").fit.steps[20].params
    after = analysis_of(model="variational", moves=(20, 0, 3.0, 60.0)).fit.steps[0].params
    assert_allclose(after.means, [[3, 60], *before.means[1:]])
    assert_allclose(after.counts, before.counts)
    assert_allclose(after.covariances, before.covariances)


def test_the_arithmetic_shows_the_sum_that_gives_the_mean():
    analysis = analysis_of(model="variational", standardize=True)
    data, step = measurements("faithful"), arithmetic.m_step(analysis, 3, 0)
    summed = analysis.fit.steps[5].responsibilities()[0] @ data + data.mean(axis=0) / 10
    assert_allclose(step.mean, summed / (step.count + 0.1))
    assert f"{summed[0]:.4g}" in cluster_lines(analysis, step)[2].formula


def test_only_the_clusters_that_remain_are_described_and_named():
    analysis = analysis_of(model="variational", concentration=0.1)
    assert result_of(analysis).k == 2
    text = model_as_json(result_of(analysis), ["Short", "Long"])
    saved = emlib.load_model(text)
    assert saved.names[:3] == ("Short", "Long", "")
    assert_allclose(saved.predict_proba(sample("faithful")), analysis.fit.responsibilities)
    for key, value in (("concentration", 0), ("counts", [-1] * 10)):
        document = json.loads(text)
        document["parameters"][key] = value
        assert key in refusal(emlib.load_model, json.dumps(document))
