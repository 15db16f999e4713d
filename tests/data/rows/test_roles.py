import numpy as np
import pandas as pd
import pytest

import emlib
from emlib.analysis.settings.chosen import Preparation
from emlib.analysis.settings.columns import chosen_columns, triage_columns
from emlib.data.columns import table_from_frame
from emlib.data.export import rows_as_csv
from emlib.data.reading.values.roles.options import with_options
from emlib.data.samples import load_sample
from tests.support.invented import CASES, amounts, as_file, case, dates, drawn, names, noise

N = 300
UNIFORM = np.random.default_rng(3).random(N)
SEX = drawn(["f", "m"], N)
SET_ASIDE = [
    ("time", {"Day": drawn(range(1, 32), N)}),
    ("time", {"Month": drawn(["May", "June", "July"], N)}),
    ("time", {"sold_year": drawn(range(2001, 2020), N), "sold_month": drawn(range(1, 13), N)}),
    ("time", {"YrSold": drawn(range(2006, 2011), N), "MoSold": drawn(range(1, 13), N)}),
    ("time", {"period": drawn(range(1990, 2020, 5), N)}),
    ("time", {"column": dates(N, "%Y%m%d")}),
    ("identifier", {"CLIENTNUM": (7e8 + 1e8 * UNIFORM).round()}),
    ("coordinate", {"pickup_lat": 40 + UNIFORM, "pickup_lng": -73 - UNIFORM**2}),
    ("weight", {"weight": (0.5 + UNIFORM) / (0.5 + UNIFORM).mean()}),
    ("weight", {"fnlwgt": (9e4 * UNIFORM).round(1)}),
    ("outcome", {"is_fraud": drawn([0, 1], N)}),
    ("sparse", {"tarsus": np.where(UNIFORM < 0.05, UNIFORM, np.nan)}),
    ("key", {"Order No": np.arange(N) // 4 + 5000}),
    ("identifier", {"#": np.arange(N) - np.arange(N) // 9}),
]
FEATURES = {
    "cups_day": drawn(range(1, 9), N),
    "days": drawn(range(1, 31), N),
    "mm": 1 + 9 * UNIFORM,
    "long": 80 * UNIFORM,
    "weight": 60 + 30 * UNIFORM,
    "sample weight (g)": 5 * UNIFORM,
    "response": drawn(range(1, 6), N),
    "time": np.sort(amounts(N)),
    "cell_number": np.random.default_rng(0).poisson(30, N),
    "household": drawn(range(1, 7), N),
    "subject": drawn(["art", "music", "law", "physics"], N),
    "sex": SEX,
    "probability_1": UNIFORM,
}


@pytest.mark.parametrize(("role", "columns"), SET_ASIDE)
def test_a_column_with_another_role_is_not_fitted(role, columns):
    table = as_file(columns | noise(N))
    assert {table.column(name).role for name in columns} == {role}
    assert all(table.column(name).reason for name in columns)
    assert triage_columns(table, Preparation()) == chosen_columns(table, Preparation()) == (*"abc",)


@pytest.mark.parametrize("name", FEATURES)
def test_a_feature_that_only_sounds_like_one_is_fitted(name):
    table = as_file(noise(N) | {name: FEATURES[name]})
    assert triage_columns(table, Preparation()) == (*"abc", name)
    assert table.label is None


def test_a_weight_near_one_is_a_sampling_weight_only_among_whole_answers():
    weight, answers = {"weight": 0.3 + UNIFORM}, {"q": drawn(range(5), N), "r": drawn(range(6), N)}
    assert as_file(answers | weight).column("weight").role == "weight"
    assert as_file(noise(N) | weight).column("weight").role == "feature"


def test_of_a_category_and_its_codes_only_the_words_are_fitted():
    region = drawn(["east", "north", "south", "west"], N)
    codes = {"letter": [name[0] for name in region], "zone": pd.factorize(region)[0] * 3}
    table = as_file(codes | {"region": region} | noise(N))
    assert triage_columns(table, Preparation()) == ("region", *"abc")
    assert {table.column(name).reason for name in codes} == {"a copy of “region”"}


def test_bands_cut_from_a_number_are_not_fitted_but_a_category_with_a_gap_is():
    age = drawn(range(18, 80), N).astype(float)
    band = pd.cut(age, [0, 30, 50, 99], labels=["young", "middle", "old"])
    assert as_file({"band": band, "age": age, "sex": SEX}).column("band").reason == "bands of “age”"
    apart = as_file({"band": band, "age": age + 20 * band.codes, "sex": SEX})
    overlapping = as_file({"band": band, "age": age + 3 * UNIFORM, "sex": SEX})
    assert apart.column("band").role == overlapping.column("band").role == "feature"


def test_none_against_some_is_no_band():
    visits = drawn(range(30), N) * drawn([0, 1, 1], N)
    assert (
        as_file({"visits": visits, "came": visits > 0, "sex": SEX}).column("came").role == "feature"
    )


def test_a_list_of_places_is_clustered_on_its_coordinates():
    table = as_file({"name": names(N), "lat": 40 + UNIFORM, "lon": UNIFORM**2})
    assert triage_columns(table, Preparation()) == ("lat", "lon")


def test_a_chosen_kind_overrules_a_role_but_a_dtype_does_not():
    assert case("coordinates", kinds={"latitude": "numeric"}).column("latitude").used
    frame = pd.read_csv(CASES / "outcome_fitted.csv", dtype="category")
    assert table_from_frame(frame, "data").column("Churn").role == "outcome"


def test_categories_take_part_in_a_triage_but_the_class_does_not():
    penguins = load_sample("penguins")
    measured = chosen_columns(penguins, Preparation())
    assert len(measured) == 4 and penguins.label == "species"
    assert set(triage_columns(penguins, Preparation())) == {*measured, "island", "sex"}


def test_an_unnamed_class_is_known_by_its_place_and_its_order():
    assert as_file(noise(N) | {"Sorte": np.sort(SEX)}).label == "Sorte"
    assert as_file(noise(N) | {"Sorte": np.sort(SEX), "side": SEX}).label is None


def test_an_export_read_again_offers_the_same_columns():
    found = emlib.triage(load_sample("faithful"))
    again = emlib.read_table(rows_as_csv(found.prepared.table, found.memberships.columns()))
    assert len(again.columns) >= 5
    assert triage_columns(again, Preparation()) == ("eruptions", "waiting")


def test_ticked_options_become_columns():
    table, written = case("multi_select_words"), pd.read_csv(CASES / "multi_select_words.csv")
    for question in ("travel", "media", "drinks"):
        expected = written[question].str.get_dummies(";").add_prefix(f"{question}: ")
        assert [c.name for c in table.columns if c.option_of == question] == list(expected)
        assert (table.frame[list(expected)] == expected).all(axis=None)
        assert not table.column(question).used


@pytest.mark.parametrize(
    "cells",
    [
        ["Yes, often", "Yes, rarely", "No, never", "No, rarely", "Maybe, often", "Maybe, never"],
        [f"{last}, {first}" for last in names(12) for first in names(9)],
        ["Fruit (apples, pears)", "Fruit (pears, apples)", "Nuts", "Bread"],
    ],
)
def test_other_text_with_commas_stays_whole(cells):
    assert list(as_file(noise(N) | {"said": drawn(cells, N)}).frame) == [*"abc", "said"]


def test_a_few_new_rows_get_the_options_that_a_model_needs():
    frame = pd.DataFrame({"travel": ["Car", "Cart; Bus", None]})
    made = with_options(frame, ["travel: Car", "travel: Bus", "other: Bus"])
    assert made.iloc[:, 1:].to_numpy().tolist() == [[1, 0], [0, 1], [0, 0]]


def ratings(low, high, loading):
    rng = np.random.default_rng(4)
    scores = loading * rng.normal(size=(600, 1)) + rng.normal(size=(600, 6))
    middle = (low + high) / 2
    return pd.DataFrame((middle + scores).round().clip(low, high)).add_prefix("q")


@pytest.mark.parametrize("loading", [0, 1])
def test_a_zero_among_ratings_from_one_is_suspected(loading):
    answers = ratings(1, 5, loading).mask(np.random.default_rng(5).random((600, 6)) < 0.15, 0)
    assert {column.suspects for column in as_file(answers).columns} == {("0",)}


@pytest.mark.parametrize("loading", [0, 1, 3])
@pytest.mark.parametrize("top", [4, 5, 10])
def test_a_scale_that_starts_at_zero_is_left_alone(top, loading):
    assert not any(column.suspects for column in as_file(ratings(0, top, loading)).columns)


@pytest.mark.parametrize(
    ("name", "values", "cut"),
    [
        ("heading", 360 * UNIFORM - 180, "180 meets -180"),
        ("start_hour", drawn(range(24), N), "24 meets 0"),
        ("angle", 90 * UNIFORM, None),
        ("hours", 24 * UNIFORM, None),
    ],
)
def test_a_circle_is_said_to_be_cut(name, values, cut):
    said = [note for note in as_file(noise(N) | {name: values}).notes if "circle" in note]
    assert [cut in note for note in said] == ([True] if cut else [])
