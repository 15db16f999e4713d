import pickle
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import emlib
from emlib.data import limits
from emlib.data.rows.reshaping import reshaped
from emlib.data.rows.times import as_days
from tests.support.invented import CASES, case

LOG = b"""customer,day,amount,unit price,shop,region,churn
Bo,2024-01-01,5,2.5,web,north,no
Ada,2024-01-03,1,1.5,app,south,yes
Bo,2024-01-11,,3.5,app,north,no
,2024-01-12,7,1.25,web,south,no
Bo,2024-01-21,4,6,app,,no
Ada,2024-01-04,2,2.5,web,south,yes
"""


def test_one_row_per_key_by_hand():
    table = emlib.reshape(emlib.read_table(LOG), per="customer")
    assert table.frame.to_dict("list") == {
        "customer": ["Ada", "Bo"],
        "number of rows": [2, 3],
        "days since last day": [17, 0],
        "days from first to last day": [1, 20],
        "total amount": [3, 9],
        "mean unit price": [2, 4],
        "usual shop": ["app", "app"],
        "region": ["south", "north"],
        "churn": ["yes", "no"],
    }
    assert table.origin.rows.tolist() == [1, 0, 1, -1, 1, 0]
    assert (table.column("customer").role, table.column("churn").role) == ("identifier", "outcome")
    assert "Left out 1 row with no “customer”." in table.notes


@pytest.mark.parametrize(
    "times",
    [(20240130, 20240202, 20240301), (1706572800, 1706832000, 1709251200), (45321, 45324, 45352)],
)
def test_dates_written_as_numbers_give_days(times):
    log = pd.DataFrame({"customer": ["Ada", "Ada", "Bo"], "date": times})
    frame = emlib.reshape(log, per="customer").frame
    assert frame["days since last date"].tolist() == [28, 0]
    assert frame["days from first to last date"].tolist() == [3, 0]


def test_quantities_and_prices_give_what_was_spent_unless_the_log_says_it():
    log = pd.DataFrame({"customer": ["Ada", "Ada", "Bo"], "qty": [2, 3, 5], "price": [1.5, 4, 2]})
    assert emlib.reshape(log, per="customer").frame["total qty × price"].tolist() == [15, 10]
    stated = emlib.reshape(log.assign(amount=[3, 11, 9]), per="customer")
    assert "total qty × price" not in stated.frame


def test_a_later_log_gets_the_same_columns_although_others_would_suit_it():
    first = emlib.reshape(emlib.read_table(LOG), per="customer")
    later = emlib.read_table(b"\n".join(LOG.splitlines()[:3]))
    assert list(emlib.reshape(later, per="customer").frame) != list(first.frame)
    assert list(reshaped(later, first.origin.reshape).frame) == list(first.frame)


def test_the_order_of_a_log_does_not_matter():
    log = pd.read_csv(CASES / "transaction_log.csv")
    one, other = (emlib.reshape(rows, per="CustomerID") for rows in (log, log[::-1]))
    pd.testing.assert_frame_equal(one.frame, other.frame)
    assert_allclose(one.frame["total Amount"], log.groupby("CustomerID")["Amount"].sum())


def test_a_pivot_agrees_with_pandas():
    long = pd.read_csv(CASES / "long_indicators.csv").drop([3, 8])
    expected = long.pivot(index="Place", columns="Indicator", values="Value")
    table = emlib.reshape(long, per="Place", pivot=("Indicator", "Value"))
    assert table.frame["Place"].tolist() == list(expected.index)
    assert_array_equal(table.frame[list(expected)], expected)


@pytest.mark.parametrize(
    ("values", "cells", "said"),
    [("score", [[2, 5], [7, np.nan]], "their mean"), ("spent", [[4, 5], [7, 0]], "total")],
)
def test_a_pivot_says_what_became_of_rows_in_one_cell(values, cells, said):
    long = pd.DataFrame({"who": list("aaab"), "what": list("xxyx"), values: [1, 3, 5, 7]})
    table = emlib.reshape(long, per="who", pivot=("what", values))
    assert_array_equal(table.frame[["x", "y"]], cells)
    assert any(said in note for note in table.notes)


def test_a_transpose_agrees_with_pandas():
    genes = pd.read_csv(CASES / "samples_in_columns.csv", nrows=40)
    table = emlib.reshape(genes, transpose=True)
    assert table.frame["name"].tolist() == list(genes)[1:]
    assert_array_equal(table.frame[genes["gene"]], genes.iloc[:, 1:].T)


def test_a_reshape_past_the_limits_is_refused(monkeypatch):
    genes, long = case("samples_in_columns"), case("long_indicators")
    monkeypatch.setattr(limits, "MAX_COLUMNS", 30)
    with pytest.raises(emlib.InputError, match="801 columns, and the limit is 30"):
        emlib.reshape(genes, transpose=True)
    with pytest.raises(emlib.InputError, match="41 columns, and the limit is 30"):
        emlib.reshape(long, per="Indicator", pivot=("Place", "Value"))
    assert genes.frame.shape == (800, 37)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"per": "nobody"}, "no column 'nobody'"),
        ({"per": ["shop", "day"]}, "one column"),
        ({"pivot": ("shop", "amount")}, "and a key"),
        ({"per": "customer", "pivot": "shop"}, "two columns"),
        ({"per": "shop", "pivot": ("shop", "amount")}, "three different"),
        ({"per": "shop", "transpose": True}, "Choose one"),
    ],
)
def test_a_reshape_that_makes_no_sense_says_why(arguments, said):
    with pytest.raises(emlib.InputError, match=said):
        emlib.reshape(emlib.read_table(LOG), **arguments)


def test_any_columns_give_a_table_or_a_refusal():
    odd = pd.read_csv(CASES / "transaction_log.csv", nrows=12).assign(
        blank=np.nan, same="x", few=[1, 2, np.nan] * 4, **{"number of rows": list("ab") * 6}
    )
    table, rng, made = emlib.reshape(odd), np.random.default_rng(0), 0
    for _ in range(60):
        key, *pair = rng.choice(list(odd), 3, replace=False).tolist()
        with suppress(emlib.InputError):
            new = emlib.reshape(table, per=key, pivot=pair if rng.random() < 0.7 else None)
            assert len(new.frame) == odd[key].nunique()
            made += 1
    assert made > 30


def test_a_reshaped_table_can_be_sent_and_has_its_own_digest():
    log = emlib.read_table(LOG)
    tables = [log, emlib.reshape(log, per="customer"), emlib.reshape(log, per="shop")]
    assert len({table.digest for table in tables}) == 3
    assert pickle.loads(pickle.dumps(tables[1])).digest == tables[1].digest


@pytest.mark.parametrize(
    "spelling", ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%y %H:%M", "%d %b %Y", "%d-%b-%y"]
)
def test_dates_are_read_in_the_order_that_all_of_them_allow(spelling):
    days = pd.date_range("2024-01-02", periods=40)
    found, ambiguous = as_days(pd.Series(days.strftime(spelling)))
    assert_array_equal(found, 19_724 + np.arange(40))
    assert not ambiguous


def test_dates_in_several_spellings_are_read():
    found, _ = as_days(pd.Series(["2024-01-02", "Jan 3, 2024", "4 January 2024", "soon"]))
    assert_array_equal(found, [19_724, 19_725, 19_726, np.nan])


def test_dates_that_allow_both_orders_are_pointed_out():
    log = b"who,when,x\na,01/02/2024,1\na,01/03/2024,2\nb,02/02/2024,4\nb,04/02/2024,3"
    notes = emlib.reshape(emlib.read_table(log), per="who").notes
    assert any("days cannot be told from months" in note for note in notes)
