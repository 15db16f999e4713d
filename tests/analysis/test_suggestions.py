import json
import shlex

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import emlib
from emlib.analysis.restating import restated
from emlib.analysis.settings import links
from emlib.analysis.settings.chosen import DEFAULTS
from emlib.analysis.settings.resets import revised
from emlib.cli import main
from emlib.data.samples import load_sample
from tests.support.invented import CASES, amounts, as_file, case, dates, drawn, names, noise


@pytest.mark.parametrize(
    ("name", "kind", "rows", "groups"),
    [
        ("transaction_log", "per", 90, 2),
        ("repeated_subjects", "per", 20, 1),
        ("long_indicators", "pivot", 40, 2),
        ("samples_in_columns", "transpose", 36, 2),
        ("restates_category", "without", 450, 1),
    ],
)
def test_a_suggestion_leads_to_the_answer_in_python_and_by_its_flags(name, kind, rows, groups):
    found = emlib.triage(case(name))
    (suggestion,) = found.suggestions
    assert suggestion.kind == kind and suggestion.text in found.summary()
    if kind != "without":
        splits = [solution for count, solution in found.answer.solutions.items() if count > 1]
        assert found.finding != "groups" and all(level.support != "clear" for level in splits)
    followed = suggestion.follow()
    assert (len(followed.labels), followed.n_groups, followed.suggestions) == (rows, groups, ())
    arguments = ["triage", str(CASES / f"{name}.csv"), *shlex.split(suggestion.flags), "--json"]
    facts = json.loads(CliRunner().invoke(main, arguments).stdout)
    assert (facts["groups"], facts["columns"]) == (groups, list(followed.columns))


@pytest.mark.parametrize(
    ("name", "aside"),
    [
        ("repeating_number", {"InvoiceNo"}),
        ("coordinates", {"latitude", "longitude"}),
        ("weight_column", {"survey_weight"}),
    ],
)
def test_no_groups_come_from_a_column_with_another_role(name, aside):
    found = emlib.triage(case(name))
    assert found.finding == "none" and not aside & set(found.columns)
    opening = "\n".join(found.summary().splitlines()[:5])
    assert all(f"“{column}”" in opening for column in found.columns)


def test_coordinates_can_be_chosen_again():
    assert emlib.triage(case("coordinates"), ["latitude", "longitude"]).n_groups == 2


def test_a_drift_is_said_and_gives_no_clear_groups():
    found = emlib.triage(case("drifting_log"))
    assert found.finding != "groups" and "drift in time" in found.summary()


def test_an_outcome_is_compared_with_the_groups():
    found = emlib.triage(case("outcome_fitted"))
    assert "Churn" not in found.columns and found.prepared.label == "Churn"


def test_ticked_options_show_their_groups_and_can_be_scored(tmp_path):
    found = emlib.triage(case("multi_select_words"))
    assert found.n_groups == 3
    emlib.save_model(found, tmp_path / "model.json")
    few = pd.read_csv(CASES / "multi_select_words.csv", nrows=3).to_csv(index=False).encode()
    labels = emlib.load_model(tmp_path / "model.json").predict(emlib.read_table(few))
    assert labels.tolist() == found.labels[:3].tolist()


def test_without_its_suspected_zeros_a_survey_shows_its_groups():
    suspects = {c.name: c.suspects for c in case("zero_is_no_answer").columns if c.suspects}
    assert len(suspects) == 8
    assert emlib.triage(case("zero_is_no_answer", missing_in=suspects)).n_groups == 2


def test_a_log_with_nothing_to_fit_is_reshaped_at_once():
    log = {"member": drawn(names(60), 400), "day": dates(400), "item": drawn(names(90), 400)}
    found = emlib.triage(as_file(log))
    assert len(found.labels) == 60 and "one row per “member”" in found.summary()
    assert "No column looks fit" not in found.summary()


def test_what_was_spent_and_numeric_dates_are_in_the_saved_model(tmp_path):
    who = drawn(range(80), 900)
    log = {"customer": np.char.add("c", who.astype(str)), "date": dates(900, "%Y%m%d")}
    table = as_file(log | {"qty": drawn(range(1, 9), 900), "price": amounts(900) + 90 * (who % 2)})
    found = emlib.triage(emlib.reshape(table, per="customer")).at(2)
    assert {"total qty × price", "days since last date"} <= set(found.answer.recipe.considered)
    emlib.save_model(found, tmp_path / "model.json")
    assert (
        emlib.load_model(tmp_path / "model.json").predict(table).tolist() == found.labels.tolist()
    )


@pytest.mark.parametrize("name", ["faithful", "iris", "wine"])
def test_a_clean_table_gets_no_suggestion(name):
    assert emlib.triage(load_sample(name)).suggestions == ()


def test_groups_restate_a_column_only_if_no_other_shows_them():
    side, late = drawn([0, 1], 400), drawn([0, 1, 1], 400)
    table = as_file({"side": side, **noise(400), "late": late})
    columns = list(table.frame)
    assert restated(table, columns, side).names == ("side",)
    assert set(restated(table, columns, 2 * side + late).names) == {"side", "late"}
    assert restated(table, columns, (table.frame["a"] > 0).to_numpy(int)) is None
    shown = as_file({"side": side, **{name: own + 3 * side for name, own in noise(400).items()}})
    assert restated(shown, list(shown.frame), side) is None


def test_one_column_that_follows_from_another_is_no_second_witness():
    job = drawn(range(6), 400)
    table = as_file({"job": job, "department": job // 2, **noise(400)})
    assert set(restated(table, list(table.frame), job // 2).names) == {"job", "department"}
    traits = as_file({"job": job, "x": job // 2, "y": job < 2, "z": job < 4, **noise(400)})
    assert restated(traits, list(traits.frame), job // 2) is None


def test_a_set_of_dummies_goes_by_its_name():
    table = case("restates_category")
    found = restated(table, list(table.frame), table.frame.iloc[:, 2:].to_numpy().argmax(axis=1))
    assert (found.names, len(found.columns)) == (("branch",), 4)


def test_a_reshape_is_in_the_link_and_drops_settings_about_the_old_columns():
    before = DEFAULTS.but(data="upload", columns=("Value",), level=3)
    after = revised(before, per="Place", pivot=("Indicator", "Value"))
    assert (after.preparation.columns, after.grouping.level) == (None, None)
    changes, problems = links.from_query(links.to_query(after))
    assert (DEFAULTS.but(**changes), problems) == (after, [])
    assert revised(after, data="iris").preparation == DEFAULTS.preparation


def test_the_command_takes_a_column_of_weights(tmp_path):
    rows = pd.DataFrame(noise(200)).assign(n=np.repeat([0, 2], 100))
    rows.loc[:99, "a"] += 30
    rows.to_csv(path := tmp_path / "rows.csv", index=False)
    done = CliRunner().invoke(main, ["triage", str(path), "--weights", "n", "--json"])
    facts = json.loads(done.stdout)
    assert (facts["rows"], facts["groups"]) == (100, 1) and "n" not in facts["columns"]
