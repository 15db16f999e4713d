"""Every registered family, through all that the product does with one."""

import json
import runpy
from functools import cache

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import logsumexp, softmax

import emlib
from emlib.analysis import arithmetic
from emlib.analysis.result import result_of
from emlib.analysis.run import analyze, model_input
from emlib.analysis.saving.model_writing import model_as_json
from emlib.analysis.saving.snippet import snippet
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.cli import main
from emlib.figures.formulas import cluster_lines, row_lines
from emlib.models.registry import FAMILIES
from emlib.ui.session.uploads import Upload
from tests.support import families
from tests.support.families import K
from tests.support.mixtures import assert_never_worsens, with_gaps
from tests.support.pages import button, on_tab, searched
from tests.support.runs import played

CHOICES = {name: {"model": name} for name in FAMILIES}
CHOICES["noise"] = {"model": "gaussian", "noise": True}
pytestmark = pytest.mark.parametrize("name", CHOICES)


def family_of(name):
    return FAMILIES[CHOICES[name]["model"]]


@cache
def file_for(name):
    """Rows drawn from the family, with some blanks."""
    wanted = family_of(name), name == "noise"
    family = [f for f in families.FAMILIES if (type(f.model), f.model.has_noise) == wanted][-1]
    frame = pd.DataFrame(with_gaps(family.draw(300)[0], 0.02)).add_prefix("c")
    if family.model.support.levels:
        for column in frame.columns[3 * family.model.support.continuous :]:
            frame[column] = frame[column].map(dict(enumerate("pqrst")))
    return frame.to_csv(index=False).encode()


def columns_of(name):
    return file_for(name).decode().split()[0].split(",")


def fitted(name, **changes):
    settings = DEFAULTS.but(**{"data": "upload", "k": K, "init": "auto"} | CHOICES[name] | changes)
    return analyze(
        emlib.read_table(file_for(name), name="rows.csv"),
        settings.but(columns=tuple(columns_of(name))),
    )


def test_it_is_exported_and_checked_against_scipy(name):
    assert getattr(emlib, family_of(name).__name__) is family_of(name)
    assert family_of(name) in {type(each.model) for each in families.FAMILIES}


def test_each_option_that_it_declares_changes_the_run(name):
    values = {"covariance": "tied", "assignment": "hard", "prior": 30.0, "fixed_weights": True}
    values |= {"beta": 0.3, "trials": 9, "concentration": 20.0, "noise": name != "noise"}
    values |= {"response": "c0", "shared_variance": True}
    start = {"init": "random-rows", "max_iter": 4}
    plain = fitted(name, **start).fit.steps[-1].objective
    for option, value in values.items():
        if family_of(name).honors(option):
            fit = fitted(name, **start, **{option: value}).fit
            assert_never_worsens(fit)
            assert fit.steps[-1].objective != pytest.approx(plain, abs=1e-6)
        else:
            with pytest.raises(emlib.InputError, match="does not support"):
                fitted(name, **start, **{option: value})


def test_the_search_finds_how_many_made_the_rows(name):
    analysis = fitted(name, standardize=False, **({"beta": 0.5} if name == "soft-kmeans" else {}))
    rows = model_input(analysis.prepared, analysis.fit.model)
    assert emlib.select(rows, range(1, 5), models=[analysis.fit.model]).best.k == K


def test_its_scene_and_arithmetic_show_the_fit(name):
    analysis = fitted(name, init="random-rows", max_iter=3)
    fit, run = analysis.fit, played(analysis)["runs"][0]
    assert all(np.isfinite(state).all() for state in run["states"])
    if run["scene"]["kind"] == "bars":
        heights = run["states"][-1].reshape(K, -1)[:, 1:]
        assert_allclose(heights, fit.model.bars(fit.params))
        assert heights.max() <= run["scene"]["top"]
    row, cluster = arithmetic.e_step(analysis, 1, 0), arithmetic.m_step(analysis, 1, 0)
    if not fit.model.by_distance:
        joint = families.e_step_joint(fit.steps[0].params, fit.problem.rows.values.T[:1])
        assert_allclose(row.posterior, softmax(joint[0]), atol=1e-9)
    if cluster.ratios:
        assert_allclose(cluster.numerators / cluster.denominators, cluster.estimates, atol=1e-6)
    assert row_lines(analysis, row) and cluster_lines(analysis, cluster)[-1].formula


def test_its_curves_on_a_line_are_its_density(name):
    analysis = fitted(name)
    model, params = analysis.fit.model, analysis.fit.params
    if analysis.fit.problem.scale.n_numeric == 0 or name == "regression":
        assert "line" not in played(analysis)["runs"][0]["scene"]["kind"]
        return
    values, densities = model.marginal(params, analysis.fit.problem.scale)
    rows = np.full((values.shape[1], analysis.fit.problem.scale.d), np.nan)
    for cluster in range(K):
        rows[:, 0] = values[cluster]
        expected = np.exp(families.log_joint(params, rows)[:, cluster]) / params.weights[cluster]
        assert_allclose(densities[cluster], expected, atol=1e-12)


def test_a_saved_model_scores_as_the_fit_did(name):
    analysis = fitted(name, standardize=False)
    model, fit = emlib.load_model(model_as_json(result_of(analysis))), analysis.fit
    expected = logsumexp(families.log_joint(fit.params, fit.problem.rows.values.T), axis=1)
    assert_array_equal(model.predict(file_for(name)), fit.labels)
    assert_allclose(model.score_samples(file_for(name)), expected, atol=1e-15)  # a blank row is 0


def test_the_command_and_the_snippet_give_the_same_fit(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    analysis = fitted(name)
    (tmp_path / "rows.csv").write_bytes(file_for(name))
    (tmp_path / "script.py").write_text(snippet(result_of(analysis)))
    options = ["--k", str(K), "--model", family_of(name).name, "--json"]
    options += [
        "--columns",
        ",".join(columns_of(name)),
    ]
    if name == "noise":
        options.append("--noise")
    done = CliRunner().invoke(main, ["fit", "rows.csv", *options])
    facts = json.loads(done.stdout)
    assert facts["model"] == family_of(name).name
    assert facts["bic"] == pytest.approx(analysis.criterion("bic"))
    assert_array_equal(runpy.run_path("script.py")["fit"].labels, analysis.fit.labels)


@pytest.mark.parametrize("page", ["explore", "analyze", "compare"])
def test_every_page_takes_it(name, page, open_app):
    app = open_app(page, data="upload", k=K, columns=columns_of(name), **CHOICES[name])
    app.session_state.offered = Upload("rows.csv", file_for(name))
    app.session_state.more_options = True
    app.session_state.settings = app.session_state.settings.but(most_k=3)
    app = searched(app.run())
    if page == "explore":
        assert button(app, "Arithmetic").click().run().latex
    for tab in ("Profiles", "Rows", "Evidence", "Export") if page == "analyze" else ():
        app = searched(on_tab(app, tab))
        assert not app.exception and not app.error
    assert not app.error and not app.warning and not app.info
    assert app.session_state.settings.method.model == family_of(name).name
    assert app.session_state.settings.method.noise == (name == "noise")
