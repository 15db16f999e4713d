"""The player finds many steps' responsibilities at once. Each must be what it is alone."""

import re

import numpy as np
import pytest

import emlib
from emlib.fitting.runs import steps
from tests.support.families import FAMILIES, K
from tests.support.runs import analysis_of, played


def assert_as_alone(fit):
    e_steps, rows = fit.steps[1::2], fit.problem.rows.take(np.arange(200)[::-2])
    for step, found in zip(e_steps, steps.responsibilities_of(e_steps, rows), strict=True):
        np.testing.assert_allclose(found, step.responsibilities(rows), atol=1e-8)


@pytest.mark.parametrize("family", FAMILIES, ids=str)
def test_every_family(family, monkeypatch):
    monkeypatch.setattr(steps, "_BATCH_CELLS", 3 * K * 100)
    data = family.draw()[0]
    assert_as_alone(emlib.fit(data, K, model=family.model, init="random-rows", max_iter=7, tol=0))


@pytest.mark.parametrize("assignment", ["soft", "hard", "stochastic"])
def test_every_assignment_with_missing_cells_and_known_labels(assignment):
    data, made_by = FAMILIES[0].draw()
    data[::7, 0], labels = np.nan, np.where(np.arange(len(data)) % 20, -1, made_by)
    options = {"assignment": assignment, "labels": labels, "init": "random-rows"}
    assert_as_alone(emlib.fit(data, K, max_iter=7, **options))


def test_switches_are_counted_from_the_iteration_before_even_where_that_is_not_kept():
    analysis = analysis_of(data="faithful", k=6, seed=1)
    frames = played(analysis)["runs"][0]["frames"][3::2]
    assert len(frames) < analysis.fit.n_iter - 1
    for frame in frames:
        now, before = (
            analysis.fit.steps[frame["index"] - back].responsibilities().argmax(axis=0)
            for back in (0, 2)
        )
        said = re.search(r"; (no|\d+) rows? switch", frame["text"])[1]
        assert said == str((now != before).sum() or "no")
