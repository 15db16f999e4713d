import numpy as np
import pandas as pd
import pytest

from emlib.ui.session.uploads import Upload
from tests.support.pages import button, listed_columns, messages, searched
from tests.support.uploads import SHOP

TABS = [
    "Overview",
    "Intervals",
    "Pair plot",
    "Unusual rows",
    "Known classes",
    "Download",
    "Score new rows",
]


def send(app, name, content, **overrides):
    app.session_state.offered = Upload(name, content, overrides)
    return searched(app.run())


def line(n=60):
    return "".join(f"{i % 2 * 20 + i * 7 % 31 / 10}\n" for i in range(n)).encode()


def test_a_file_gets_a_verdict_with_no_click_and_a_description_with_one(open_app):
    app = send(open_app("data", data="upload", most_k=3), SHOP.name, SHOP.read_bytes())
    headline = "The data falls into 2 groups."
    assert app.subheader[0].value == headline
    used = {name: cells["Used"] for name, cells in listed_columns(app).items()}
    assert used["spend"].startswith("Yes") and "identifier" in used["customer_id"]
    assert "kept aside" in used["segment"]
    button(app, "Describe the groups").click().run()
    assert messages(app.subheader) == headline and len(app.text_input) == 2


def test_the_list_of_columns_says_what_the_answer_rests_on(open_app):
    rng, side = np.random.default_rng(0), np.arange(200) % 2
    frame = pd.DataFrame(rng.normal(size=(200, 3)), columns=["a <b>", "price", "noise"])
    frame["a <b>"] += 9 * side
    frame["price"] = np.exp(frame.price + 5 * side)
    frame["visits"] = rng.integers(1, 4, 200)
    app = send(open_app("data", data="upload"), "t.csv", frame.to_csv(index=False).encode())
    assert {name: cells["Used"] for name, cells in listed_columns(app).items()} == {
        "a <b>": "Yes",
        "price": "Yes, as its logarithm",
        "noise": "No: left out as noise",
        "visits": "No: left out for its few different values",
    }
    searched(app.button("step_noise").click().run())
    assert listed_columns(app)["noise"]["Used"] == "Yes"


def test_every_column_of_a_wide_table_can_be_listed(open_app):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 230))).add_prefix("gene ")
    app = send(open_app("data", data="upload"), "t.csv", frame.to_csv(index=False).encode())
    first = listed_columns(app)
    next(box for box in app.selectbox if box.label == "Columns on show").set_value(200).run()
    assert [*first, *listed_columns(app)] == list(frame.columns)


def test_a_bad_file_leaves_the_data_and_the_settings(open_app):
    app = send(open_app("data", data="upload", most_k=2), "good.csv", b"size\n" + line())
    before = app.session_state.settings
    send(app, "bad.xlsx", b"PK\x03\x04broken")
    assert "bad.xlsx could not be read" in messages(app.warning)
    assert "good.csv" in messages(app.markdown) and app.session_state.settings == before


def test_a_guess_can_be_overruled(open_app):
    app = send(open_app("data", data="upload", most_k=2), "years.csv", line())
    assert "60 rows" in messages(app.markdown)
    next(box for box in app.selectbox if box.label == "The first row holds").select("Column names")
    button(app, "Read again").click().run()
    assert "59 rows" in messages(app.markdown)
    button(app, "Guess everything").click().run()
    assert "60 rows" in messages(app.markdown)


def test_pasted_cells_are_read_and_seen_by_one_session_alone(open_app):
    app = open_app("data", data="upload", most_k=2)
    app.text_area("pasted_cells").set_value(f"size\n{line().decode()}")
    button(app, "Read the cells").click().run()
    assert "60 rows" in messages(app.markdown)
    assert "Choose a file" in messages(open_app("data", data="upload").info)


@pytest.mark.parametrize(
    "query",
    [
        {"data": "penguins"},
        {"data": "penguins", "columns": ["sex", "island", "body_mass_g"], "log": "body_mass_g"},
        {"data": "iris", "model": "kmeans", "k": 1},
        {"data": "iris", "k": 30},
        {"data": "digits", "max_iter": 5},
        {"data": "survey", "k": 3},
        {"data": "coins", "k": 2},
        {"data": "line", "model": "student-t"},
    ],
    ids=str,
)
def test_every_tab_of_clusters_works_for_every_kind_of_fit(open_app, query):
    app = open_app("clusters", **query)
    assert [tab.label for tab in app.tabs] == TABS
    for index, tab in enumerate(TABS):
        app.session_state.clusters_tab = tab
        app.run()
        assert not app.exception and not app.error and len(app.tabs[index].children)


def test_names_belong_to_a_partition(open_app):
    app = open_app("clusters", k=2)
    app.text_input[0].set_value("Short").run()
    app.number_input("set_k").set_value(3).run()
    assert [box.value for box in app.text_input] == ["", "", ""]
    app.number_input("set_k").set_value(2).run()
    assert [box.value for box in app.text_input] == ["Short", ""]
