"""A regression among the settings: where it is offered, and what its response changes."""

import pytest
from numpy.testing import assert_allclose

import emlib
from emlib.analysis.comparing import likelihoods_compare
from emlib.analysis.settings import catalog
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.settings.columns import chosen_roles
from emlib.analysis.settings.resets import reconciled
from emlib.analysis.sources import source_table
from emlib.figures.player.projection import layers_of, resolved_view
from tests.support.runs import analysis_of, played

IRIS = {"data": "iris", "model": "regression", "response": "Sepal.Length", "max_iter": 3}


@pytest.mark.parametrize(
    ("data", "offered"),
    [("faithful", True), ("wine", True), ("galaxies", False), ("survey", False), ("binary", False)],
)
def test_it_is_offered_last_and_only_for_several_measurements(data, offered):
    settings = DEFAULTS.but(data=data)
    table = source_table(settings.source)
    *others, last = catalog.suitable(table, chosen_roles(table, settings.preparation))
    assert "regression" not in others and (last == "regression") == offered


def test_a_response_that_is_no_longer_chosen_gives_way_and_a_wrong_one_is_refused():
    settings = DEFAULTS.but(**IRIS, columns=("Petal.Length", "Petal.Width"))
    settled, said = reconciled(source_table(settings.source), settings, ["columns"])
    assert settled.method.response is None and "now the response" in said[0]
    with pytest.raises(emlib.InputError, match="“Species” is not"):
        analysis_of(**IRIS | {"response": "Species"})


def test_beside_a_gaussian_both_show_the_response_and_their_scores_do_not_compare():
    lines, lumps = analysis_of(**IRIS), analysis_of(data="iris", max_iter=3)
    frame, content = lines.prepared.table.frame, played(lumps, lines)
    drawn = frame.iloc[content["rows"]["numbers"] - 1]
    for run in content["runs"]:
        assert_allclose(run["scene"]["x"], drawn["Sepal.Width"])
        assert_allclose(run["scene"]["y"], drawn["Sepal.Length"])
    centers = content["runs"][0]["states"][-1].reshape(3, -1)[:, :2]
    assert_allclose(centers, lumps.fit.params.means[:, [1, 0]])
    assert not likelihoods_compare(lines, lumps)


def test_contours_and_regions_are_not_offered():
    lines = [analysis_of(**IRIS)]
    assert layers_of(lines, resolved_view(lines, DEFAULTS.view)) == ["bound"]
