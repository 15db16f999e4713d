import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import emlib
from emlib.analysis.describe.memberships import memberships_of
from emlib.analysis.result import result_of
from emlib.analysis.saving.model_writing import VERSION, model_as_json
from tests.support.mixtures import refusal
from tests.support.uploads import MODELS, SETUPS, SHOP, shop, shop_analysis

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PARTS = ("weights", "means", "covariances")
RELEASED = [
    pytest.param(folder, json.loads(line), id=f"{folder.name}-{json.loads(line)['model']}")
    for folder in (MODELS / f"v{version}" for version in range(1, VERSION + 1))
    for line in (folder / "expected.jsonl").read_text().splitlines()
]


def file_for(folder):
    """The models of version 4 reshape a log."""
    return folder / "log.csv" if folder.name == "v4" else SHOP


def saved(name):
    return json.loads((MODELS / "v1" / f"{name}.json").read_text())


@pytest.mark.parametrize("name", SETUPS)
def test_a_loaded_model_scores_its_own_file_as_the_fit_did(name):
    analysis = shop_analysis(**SETUPS[name])
    model, fitted = emlib.load_model(model_as_json(result_of(analysis))), memberships_of(analysis)
    assert_array_equal(model.predict(SHOP), fitted.labels)
    assert_allclose(model.predict_proba(SHOP), fitted.probabilities, atol=1e-9)
    densities = model.score_samples(SHOP)[analysis.prepared.positions]
    weights = analysis.prepared.weights
    total = densities.sum() if weights is None else densities @ weights
    assert total == pytest.approx(analysis.log_likelihood)


@pytest.mark.parametrize(("folder", "expected"), RELEASED)
def test_every_released_format_still_gives_its_answers(folder, expected):
    model = emlib.load_model(folder / f"{expected['model']}.json")
    assert model.names == ("Casual", "Regular")
    assert model.predict(file_for(folder))[:3].tolist() == expected["clusters"]
    assert_allclose(model.score_samples(file_for(folder))[:3], expected["log_densities"], atol=1e-7)


def test_the_documented_format_is_enough_to_score_a_row():
    document, row = saved("gaussian"), shop().frame.iloc[0]
    point, stretch = [], 1.0
    for column in document["columns"]:
        value, offset = row[column["name"]], column["log_offset"]
        if offset is not None:
            stretch *= (value + offset) * np.log(10)
            value = np.log10(value + offset)
        point.append((value - column["shift"]) / column["scale"])
        stretch *= column["scale"]
    parts = zip(*map(document["parameters"].get, ("weights", "means", "covariances")), strict=True)
    density = sum(w * stats.multivariate_normal(m, c).pdf(point) for w, m, c in parts) / stretch
    model = emlib.load_model(json.dumps(document))
    assert model.score_samples(SHOP)[0] == pytest.approx(np.log(density))


def test_a_new_file_may_differ_in_order_convention_and_size():
    model = emlib.load_model(MODELS / "v1" / "mixed.json")
    row = shop().frame.iloc[0]
    text = f"age,extra,member,spend,region\n{row.age},x,{row.member},{row.spend},{row.region}\n"
    assert_allclose(model.predict_proba(text.encode()), model.predict_proba(SHOP)[:1])


def test_rows_that_cannot_be_scored_are_marked_with_a_reason():
    model = emlib.load_model(MODELS / "v1" / "mixed.json")
    rows = pd.DataFrame(
        {
            "spend": [20, -1, "lots", 20, 20],
            "age": [30, 30, 30, 1e300, 30],
            "member": "no",
            "region": [*["south"] * 4, "moon"],
        }
    )
    with pytest.warns(UserWarning) as caught:
        assert (model.predict(rows) >= 0).tolist() == [True, False, False, False, True]
    said = " ".join(str(warning.message) for warning in caught)
    assert all(why in said for why in ("no logarithm", "no readable number", "too far", "moon"))
    assert "age" in refusal(model.predict, rows.drop(columns="age"))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"\x80\x04\x95pickled", "not valid JSON"),
        ('{"format": "em-explorer-model", "vers', "cut short"),
        ("[1, 2]", "not a model"),
        (json.dumps(saved("gaussian") | {"version": VERSION + 1}), "Upgrade"),
    ],
)
def test_other_files_are_refused(content, said):
    assert said in refusal(emlib.load_model, content)


@pytest.mark.parametrize(
    "path", sorted(MODELS.glob("v*/*.json")), ids=lambda p: p.parent.name + p.stem
)
def test_damage_to_any_field_is_refused_or_harmless(path):
    def places(holder):
        for key in holder if isinstance(holder, dict) else range(min(len(holder), 1)):
            yield holder, key
            if isinstance(holder[key], dict | list):
                yield from places(holder[key])

    document, refused = json.loads(path.read_text()), 0
    table = emlib.read_table(file_for(path.parent))
    for holder, key in list(places(document)):
        kept = holder[key]
        for junk in (None, "x", -1, 1e308, [], {}, [[0]], True):
            holder[key] = junk
            try:
                added = emlib.load_model(json.dumps(document)).scores(table).memberships.columns()
                probabilities = added.filter(like="probability").to_numpy()
                assert_allclose(probabilities[~np.isnan(probabilities[:, 0])].sum(axis=1), 1)
            except emlib.InputError:
                refused += 1
        holder[key] = kept
    assert refused > 50


def test_the_documented_groups_and_axes_are_enough_to_sort_a_row():
    def prepared(document):
        numeric = [column for column in document["columns"] if "levels" not in column]
        values = shop().frame[[column["name"] for column in numeric]].iloc[0].to_numpy(copy=True)
        for at, column in enumerate(numeric):
            if column["log_offset"] is not None:
                values[at] = np.log10(values[at] + column["log_offset"])
            values[at] = (values[at] - column["shift"]) / column["scale"]
        return values if document["axes"] is None else document["axes"] @ values

    for name in ("groups", "axes"):
        document = json.loads((MODELS / "v2" / f"{name}.json").read_text())
        parts = zip(*map(document["parameters"].get, PARTS), strict=True)
        joint = np.array(
            [w * stats.multivariate_normal(m, c).pdf(prepared(document)) for w, m, c in parts]
        )
        sums = np.array([joint[group].sum() for group in document["groups"] or [[0], [1]]])
        row = shop().frame[:1].assign(region=None)
        assert_allclose(
            emlib.load_model(json.dumps(document)).predict_proba(row)[0], sums / sums.sum()
        )


@pytest.mark.parametrize("as_given", [pd.DataFrame.copy, pd.DataFrame.to_numpy])
def test_a_bare_fit_is_saved_with_its_own_answers(as_given, tmp_path):
    data = as_given(shop().frame[["visits", "age"]].dropna())
    fit = emlib.fit(data, 2)
    emlib.save_model(fit, tmp_path / "model.json")
    assert_allclose(
        emlib.load_model(tmp_path / "model.json").predict_proba(data), fit.responsibilities
    )
    assert "Cannot write" in refusal(emlib.save_model, fit, tmp_path / "no" / "model.json")
