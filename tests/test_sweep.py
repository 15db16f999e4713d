"""Every algorithm on every bundled table and generator, from K = 1 to the limit."""

import numpy as np
import pytest

from emlib import InputError
from emlib.analysis import arithmetic
from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import DEFAULTS, MAX_K
from emlib.analysis.settings.columns import chosen_roles
from emlib.analysis.sources import source_table
from emlib.data.generators import GENERATORS
from emlib.data.samples import SAMPLES
from emlib.figures.formulas import cluster_lines, row_lines
from emlib.models.registry import FAMILIES
from tests.support.runs import analysis_of, played

MIXED = {"data": "penguins", "columns": ("bill_length_mm", "body_mass_g", "sex", "island")}
SOURCES = [*({"data": name, "n": 150} for name in (*SAMPLES, *GENERATORS)), MIXED]
STARTS = list(catalog.START_TITLES)[:-1]
ITERATIONS = 8


def algorithms_for(source):
    settings = DEFAULTS.but(**source)
    table = source_table(settings.source)
    return catalog.suitable(table, chosen_roles(table, settings.preparation))


CASES = [
    pytest.param(source, model, id=f"{source['data']}-{model}")
    for source in SOURCES
    for model in algorithms_for(source)
]


def check(analysis):
    fit = analysis.fit
    run = played(analysis)["runs"][0]
    assert all(np.isfinite(state).all() for state in run["states"])
    assert np.isfinite([*run["curve"]["y"], analysis.criterion("bic"), fit.icl]).all()
    if not fit.model.has_noise:
        np.testing.assert_allclose(fit.responsibilities.sum(axis=1), 1)
    if analysis.settings.method.assignment != "stochastic":
        gains = np.diff(run["curve"]["y"]) * (-1 if fit.model.by_distance else 1)
        assert gains.min() > -1e-6 * abs(run["curve"]["y"]).max()
    assert bool(run["frames"][-1]["alerts"]) == fit.degenerate
    lines = row_lines(analysis, arithmetic.e_step(analysis, fit.n_iter, 0))
    lines += cluster_lines(analysis, arithmetic.m_step(analysis, fit.n_iter, fit.k - 1))
    assert "nan" not in " ".join([*map(str, lines), *(f["text"] for f in run["frames"])]).split()


def test_the_sweep_reaches_every_algorithm():
    assert {case.values[1] for case in CASES} == set(FAMILIES)


@pytest.mark.parametrize(("source", "model"), CASES)
def test_every_k_plays_or_is_refused_for_want_of_distinct_rows(source, model):
    distinct = len(analysis_of(**source, k=1).prepared.frame.drop_duplicates())
    for k in range(1, MAX_K + 1):
        changes = {"model": model, "k": k, "init": STARTS[k % len(STARTS)], "max_iter": ITERATIONS}
        if k <= distinct:
            check(analysis_of(**source, **changes))
        else:
            with pytest.raises(InputError, match=f"{distinct} distinct rows"):
                analysis_of(**source, **changes)


@pytest.mark.parametrize(("source", "model"), CASES)
def test_every_option_plays(source, model):
    variants = {
        "assignment": ["hard", "stochastic"],
        "prior": [1.0],
        "noise": [True],
        "concentration": [1e-6, 1e6],
        "fixed_weights": [True],
        "covariance": list(catalog.covariance_titles(2)),
    }
    check(analysis_of(**source, model=model, init="auto", max_iter=ITERATIONS, layers=("bound",)))
    for option in filter(FAMILIES[model].honors, variants):
        for value in variants[option]:
            check(analysis_of(**source, model=model, max_iter=ITERATIONS, **{option: value}))
