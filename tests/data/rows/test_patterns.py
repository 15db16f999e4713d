import numpy as np
import pandas as pd
import pytest

from emlib.data.rows.patterns import row_pattern, why_dependent
from emlib.data.rows.reshaping import reshaped
from emlib.data.samples import SAMPLES, load_sample
from emlib.data.table import Reshape
from tests.support.invented import amounts, as_file, blocks, dates, drawn, names, noise

N = 600
LOG = {"when": dates(N), "spent": amounts(N)}
WEEKS = pd.date_range("2020", periods=20, freq="W")
SCALED = np.tile([1, 10, 100, 1e4, 5], N // 5) * (9 + amounts(N) / 20)
MEASURES = np.tile(list("vwxyz"), N // 5)
WHOSE = {"who": np.repeat(names(120), 5), "what": MEASURES}
MOMENTS = pd.date_range("2020", periods=N, freq="7min")
UNEVEN = np.tile([5, 10, 25, 60], 6)
BORN = drawn(range(1940, 2005), N)
WALKS = {name: steps.cumsum() for name, steps in noise(N).items()}


def alike_columns(stem):
    rng = np.random.default_rng(0)
    values = rng.lognormal(3, 2, (200, 1)) * rng.lognormal(0, 0.2, (200, 12))
    return {f"{stem}{at}": column for at, column in enumerate(values.T)}


RESHAPED = {
    "a log by name": ({"shopper": drawn(names(80), N), **LOG}, Reshape("shopper")),
    "a log by number": ({"card": drawn(range(10_001, 99_999, 997), N), **LOG}, Reshape("card")),
    "people before invoices": (
        {"invoice_no": np.arange(N) // 2, "client": drawn(names(40), N), **LOG},
        Reshape("client"),
    ),
    "repeated measurements": (
        {"cow": np.repeat(range(1, 21), 30), **blocks(20, 30)},
        Reshape("cow"),
    ),
    "few subjects": ({"patient_id": np.repeat(range(6), 9), **blocks(6, 9)}, Reshape("patient_id")),
    "a panel": (
        {"shop": np.repeat(names(30), 20), "when": np.tile(WEEKS, 30), **noise(N)},
        Reshape("shop"),
    ),
    "a long table": (
        {"school": np.repeat(range(200, 320), 5), "what": MEASURES, "x": SCALED},
        Reshape("school", ("what", "x")),
    ),
    "a long table with limits": (
        {
            "who": np.repeat(names(120), 5),
            "test": MEASURES,
            "x": SCALED,
            "top": [2, 9, 7, 5, 1] * 120,
        },
        Reshape("who", ("test", "x")),
    ),
    "a log of calls": (
        {"caller": drawn(range(447_001, 449_000, 23), N), "start": MOMENTS, **noise(N)},
        Reshape("caller"),
    ),
    "a log by card": (
        {"LOYALTY_CARD_NBR": drawn(range(90), N), **noise(N)},
        Reshape("LOYALTY_CARD_NBR"),
    ),
    "a panel by a plain number": (
        {
            "chick": np.repeat(range(3, 180, 3), 10),
            "age": np.tile(range(2, 40, 4), 59),
            **noise(590),
        },
        Reshape("chick"),
    ),
    "a panel listed by week": (
        {"week": np.repeat(range(1, 61), 10), "shop": np.tile(names(10), 60), **noise(N)},
        Reshape("shop"),
    ),
    "a long table over unnamed years": (
        {
            "geo": np.repeat(names(30), 20),
            "period": np.tile(np.repeat(range(2001, 2005), 5), 30),
            "what": MEASURES,
            "x": SCALED,
        },
        Reshape("geo", ("what", "x")),
    ),
    "a long table with bounds": (
        {**WHOSE, "value": SCALED, "upper": SCALED * (1.1 + amounts(N) / 900)},
        Reshape("who", ("what", "value")),
    ),
    "a long table with a column a year": (
        WHOSE
        | {f"in {2010 + at}": SCALED * (1 + np.roll(amounts(N), at) / 900) for at in range(6)},
        Reshape("who", ("what", "in 2015")),
    ),
    "samples after their genes' positions": (
        {"spot": names(200), "start": 1e6 + amounts(200), **alike_columns("S")},
        Reshape(transpose=True),
    ),
    "a drift by seconds since 1970": ({"ts": 1.6e9 + 5 * np.arange(N), "a": WALKS["a"]}, None),
    "a drift in one column of three": ({"when": MOMENTS, **noise(N), "a": WALKS["a"]}, None),
    "a drift of three sensors": (
        {"when": MOMENTS.repeat(3), "x": np.column_stack(list(WALKS.values())).ravel()},
        None,
    ),
    "samples in columns": ({"spot": names(200), **alike_columns("S")}, Reshape(transpose=True)),
    "a drift by date": ({"when": pd.date_range("2020", periods=N), "a": WALKS["a"]}, None),
    "a drift by count": ({"minute": range(N), "a": WALKS["a"], "b": WALKS["b"]}, None),
    "a drift with no clock": (WALKS, None),
}
PLAIN = {
    "customers of shops": {"customer_id": range(N), "shop_id": drawn(range(40), N), **LOG},
    "people in towns": {"town": drawn(names(70), N), "joined": dates(N), **noise(N)},
    "players in teams": {"name": names(N), "team": np.repeat(names(30), 20), **noise(N)},
    "products by week": {"product": names(200), **alike_columns("week ")},
    "pay by job and town": {
        "job": drawn(names(12), N),
        "town": drawn(names(5), N),
        "pay": amounts(N),
    },
    "houses sold in suburbs": {
        "when": np.sort(dates(N)),
        "suburb": drawn(names(40), N),
        **noise(N),
    },
    "ages and years of birth": {"birth year": BORN, "age": 2024 - BORN, "x": amounts(N)},
    "other plants on each day": {
        "feed": np.repeat(names(6), 100),
        "day": np.tile(np.repeat(range(1, 11), 10), 6),
        **noise(N),
    },
    "makes of cars": {
        "make": np.repeat(names(24), UNEVEN),
        **{name: own + np.repeat(9 * own[:24], UNEVEN) for name, own in noise(N).items()},
    },
    "unrelated days": {"when": pd.date_range("2020", periods=N), **noise(N)},
    "sorted by class": blocks(10, 12),
    "sorted by class, with dates": {"when": pd.date_range("2020", periods=N), **blocks(4, 150)},
    "sorted by size": {name: np.sort(amounts(N)) + own / 9 for name, own in noise(N).items()}
    | {"size": np.sort(amounts(N))},
}


@pytest.mark.parametrize("name", RESHAPED)
def test_rows_that_are_not_separate_cases_are_noticed(name):
    columns, remedy = RESHAPED[name]
    table = as_file(columns)
    assert row_pattern(table).remedy == remedy
    assert why_dependent(table).endswith(".")
    if remedy:
        assert why_dependent(reshaped(table, remedy)) == ""


@pytest.mark.parametrize("name", PLAIN)
def test_a_table_of_cases_is_left_alone(name):
    assert row_pattern(as_file(PLAIN[name])) is None


@pytest.mark.parametrize("name", SAMPLES)
def test_the_samples_are_left_alone(name):
    assert row_pattern(load_sample(name)) is None


def test_a_transpose_leaves_out_the_positions_of_genes():
    table = as_file(RESHAPED["samples after their genes' positions"][0])
    assert reshaped(table, Reshape(transpose=True)).frame["name"].tolist() == list(
        alike_columns("S")
    )


def test_a_key_is_found_where_the_first_rows_hardly_repeat_it():
    customers = np.tile(np.char.add("c", np.arange(12_000).astype(str)), 2)
    table = as_file({"customer": customers, "spent": amounts(24_000)})
    assert row_pattern(table).remedy == Reshape("customer")
