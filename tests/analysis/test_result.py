"""One result serves the model, the script, the report and the workbook, however it was chosen."""

import io
from importlib.resources import files

import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import emlib
from emlib.analysis.prepared_table import already_prepared, prepared_table
from emlib.analysis.result import result_of
from emlib.analysis.run import analyze
from emlib.analysis.saving.model_writing import model_as_json
from emlib.analysis.saving.snippet import snippet
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.triage.answer import find_groups
from emlib.analysis.triage.result import Triage
from emlib.figures.report.page import report_html
from emlib.figures.report.workbook import workbook

SETTINGS = DEFAULTS.but(data="penguins", log=("body_mass_g",), weight="year", incomplete="drop")
BY_HAND = SETTINGS.but(k=4, covariance="tied", init="k-means++", seed=3)


@pytest.fixture(scope="module")
def found():
    table = emlib.read_table(files("emlib") / "data/samples/penguins.csv")
    return Triage(table, find_groups(table, SETTINGS))


@pytest.fixture(scope="module", params=["a count", "prepared", "unprepared"])
def result(request, found):
    if request.param == "a count":
        return found.at(4).result
    if request.param == "unprepared":
        return result_of(analyze(found.prepared.table, BY_HAND))
    rows = prepared_table(found.prepared, "digest")
    return result_of(analyze(rows, already_prepared(BY_HAND)), found.answer)


def test_its_model_sorts_the_file_as_it_did(result):
    scores = emlib.load_model(model_as_json(result)).scores(result.prepared.table)
    assert_allclose(scores.memberships.probabilities, result.memberships.probabilities, atol=1e-8)


def test_its_script_gives_its_labels(result):
    exec(snippet(result), names := {})
    labels = result.memberships.labels
    assert_array_equal(names["rows"].iloc[:, -1], labels[labels >= 0] + 1)


def test_its_report_and_workbook_have_its_headline_and_rules(result):
    book = openpyxl.load_workbook(io.BytesIO(workbook(result)))
    cells = {cell for sheet in book.worksheets[1:] for row in sheet.values for cell in row}
    for text in (result.headline, result.rules.rules[0].conditions):
        assert text in cells and text in report_html(result)


def test_probabilities_can_be_rounded_for_the_screen(result):
    shown = result.memberships.columns(digits=4).filter(like="probability").dropna().to_numpy()
    assert shown[shown > 0].min() >= 1e-4
