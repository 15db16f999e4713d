from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import emlib.data
from emlib.data.columns import histogram, table_from_frame
from emlib.data.reading import read_table
from emlib.models.errors import InputError

SAMPLES = Path(emlib.data.__file__).parent / "samples"
X, Y = np.random.default_rng(0).normal(size=(2, 60))


def table_of(**columns):
    return table_from_frame(pd.DataFrame(columns), "test")


def used(table):
    return [column.name for column in table.columns if column.used]


@pytest.mark.parametrize(
    ("sample", "count", "label"),
    [
        ("iris", 4, "Species"),
        ("wine", 13, "cultivar"),
        ("faithful", 2, None),
        ("galaxies", 1, None),
    ],
)
def test_sample_defaults(sample, count, label):
    table = read_table(SAMPLES / f"{sample}.csv")
    assert (len(used(table)), table.label) == (count, label)


def test_penguins_default_to_their_measurements():
    table = read_table(SAMPLES / "penguins.csv")
    assert used(table) == ["bill_length_mm", "bill_depth_mm", "flipper_length_mm", "body_mass_g"]
    assert (table.label, table.column("year").kind) == ("species", "date")
    assert table.frame["year"].dtype == np.float64
    assert "can be added" in table.column("sex").reason


def test_digits_default_to_their_pixels():
    table = read_table(SAMPLES / "digits_binary.csv")
    pixels = table.frame.drop(columns="digit")
    assert table.label == "digit"
    assert used(table) == list(pixels.columns[pixels.nunique() == 2])
    assert set(pixels.dtypes) == {np.dtype(float)}


@pytest.mark.parametrize(
    ("name", "values", "kind", "dtype"),
    [
        ("n", np.arange(60), "id", "float64"),
        ("customerID", np.arange(60) * 7 % 31, "id", "float64"),
        ("order no", np.arange(60) * 7, "id", "float64"),
        ("account", np.arange(60) * 2 + 2**60, "id", "str"),
        ("place", [f"{row * 37:05}" for row in range(60)], "id", "str"),
        ("velocity", np.arange(60) ** 2 + 9000, "numeric", "float64"),
        ("lipid", np.arange(60) * 3, "numeric", "float64"),
        ("visits", np.arange(60) % 4, "numeric", "float64"),
        ("years", np.arange(60) % 9, "numeric", "float64"),
        ("seen", pd.date_range("2024-01-01", periods=60), "date", "str"),
        ("seen", [f"{row % 28 + 1}/3/2024" for row in range(60)], "date", "str"),
        ("when", np.arange(60) * 3 + 45000, "date", "float64"),
        ("month", pd.period_range("2020-01", periods=60, freq="M"), "date", "str"),
        ("grade", pd.Categorical([1, 2, 3] * 20), "categorical", "category"),
        ("remark", [f"seen {row} times" for row in range(60)], "text", "str"),
        ("same", np.full(60, 2.5), "constant", "float64"),
        ("nothing", [None] * 60, "empty", "float64"),
        ("flag", [0, 1] * 30, "binary", "float64"),
        ("flag", [1, 2] * 30, "binary", "category"),
        ("flag", [True, False, None] * 20, "binary", "category"),
        ("class", [1, 2, 3] * 20, "categorical", "category"),
        ("mixed", [1, "a", None, (2, 3)] * 15, "categorical", "category"),
    ],
)
def test_kinds(name, values, kind, dtype):
    table = table_of(x=X, **{name: values})
    column = table.column(name)
    assert (column.kind, str(table.frame[name].dtype)) == (kind, dtype)
    assert column.used == (kind == "numeric") == (column.reason == "")


def test_a_small_table_keeps_its_measurements():
    assert used(table_of(a=[1, 2, 3, 4], b=[2, 4, 6, 8], c=[5, 3, 9, 1])) == ["a", "b", "c"]


def test_redundant_columns_name_their_sources():
    gappy = np.where(np.arange(60) % 10, Y, np.nan)
    table = table_of(
        x=X, y=gappy, total=X + gappy, again=X, scaled=32 + 1.8 * X, near=X + Y**2 / 99
    )
    assert used(table) == ["x", "y", "near"]
    assert table.column("total").reason == "follows from “x” and “y”"
    assert table.column("again").reason == "a copy of “x”"
    assert table.column("scaled").reason == "follows from “x”"


def test_one_row_that_breaks_a_relation_keeps_the_column():
    x, y = np.random.default_rng(1).normal(size=(2, 30_000))
    total = x + y
    total[-1] += 5
    assert used(table_of(x=x, y=y, total=total)) == ["x", "y", "total"]


def test_far_groups_and_wide_tables_are_not_redundant():
    shift = np.repeat([0, 1e5], 30)
    assert used(table_of(x=X + shift, y=Y + shift)) == ["x", "y"]
    wide = pd.DataFrame(np.random.default_rng(1).normal(size=(12, 40)))
    assert len(used(table_from_frame(wide, "wide"))) == 40


def test_a_survey_uses_its_answers():
    rng = np.random.default_rng(1)
    answers = {f"q{number}": rng.choice(["yes", "no", "maybe"], 60) for number in range(4)}
    table = table_of(party=["left", "right"] * 30, age=40 + X, **answers)
    assert (used(table), table.label) == (["age", *answers], "party")


def test_levels_are_in_natural_order():
    table = table_of(week=["w10", "w2", "w1"] * 20)
    assert list(table.frame["week"].cat.categories) == ["w1", "w2", "w10"]


def test_kinds_can_be_overridden():
    data = b"grade,zip\n1,01234\n2,02000\n10,00007\n"
    table = read_table(data, kinds={"grade": "categorical", "zip": "numeric"})
    assert list(table.frame["grade"].cat.categories) == ["1", "2", "10"]
    assert table.frame["zip"].tolist() == [1234, 2000, 7]
    assert table.digest != read_table(data).digest


def test_a_frame_is_a_snapshot_with_plain_names_and_index():
    frame = pd.DataFrame([[1.5, np.inf], [2.5, 3.5], [4.5, 1.5]], index=[7, 7, 9])
    table = table_from_frame(frame, "test")
    frame.iloc[0, 0] = 99
    assert table.frame["0"].to_dict() == {0: 1.5, 1: 2.5, 2: 4.5}
    assert table.originals()[0].cells.to_pylist() == [1.5, 2.5, 4.5]
    assert (table.column("1").missing, len(table.notes), table.reading) == (1, 1, None)
    assert table_from_frame(frame, "test").digest != table.digest


def test_histograms():
    table = table_of(x=X, count=[1, 2, 4] * 20, kind=list("abb") * 20, same=1.0, huge=X * 5e307)
    assert histogram(table, "x") == histogram(table, "huge") == np.histogram(X, 20)[0].tolist()
    assert histogram(table, "count") == [20, 20, 0, 20]
    assert histogram(table, "kind") == [20, 40]
    assert histogram(table, "same") == [60]
    with pytest.raises(InputError, match="no column"):
        histogram(table, "other")


@pytest.mark.parametrize("odd", [np.nan, -999.0, 1e300])
def test_one_odd_value_is_noticed_in_a_long_column(odd):
    values = np.random.default_rng(0).normal(size=50_000)
    values[1] = odd  # in no evenly spaced sample
    table = table_from_frame(pd.DataFrame({"a": values}), "t")
    assert table.columns[0].mean == pytest.approx(np.nanmean(values))
    assert table.columns[0].missing == np.isnan(odd)
    assert any("-999" in note for note in table.notes) == (odd == -999)
