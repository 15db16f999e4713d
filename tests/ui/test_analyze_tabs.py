"""Analyze's invitation, sidebar and tabs."""

import json

import numpy as np
import pandas as pd
import pytest

import emlib
from emlib.data.samples import load_sample
from emlib.ui.views.analyze.tabs import TITLES
from tests.support.pages import button, listed_columns, markup, messages, on_tab, searched, send
from tests.support.uploads import SHOP

SECTIONS = ("known_classes", "unusual", "pair_plot", "first_rows", "score_new_rows", "python")


@pytest.fixture
def file_tab(open_app):
    return lambda name, content: send(
        on_tab(open_app("analyze", data="upload"), "File", "how_read"), name, content
    )


def ticks(app):
    return {box.key.split("_", 2)[2]: box for box in app.sidebar.checkbox}


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def chart(app, key):
    (found,) = (each for each in app.get("plotly_chart") if key in each.proto.id)
    return json.loads(found.proto.spec)


def line(n=60):
    return "".join(f"{i % 2 * 20 + i * 7 % 31 / 10}\n" for i in range(n)).encode()


def test_a_first_visit_is_invited_and_an_example_is_one_click_away(open_app):
    app = open_app("analyze")
    assert app.main.get("file_uploader") and not app.tabs and not app.query_params
    searched(app.button("example_faithful").click().run())
    assert "2 groups" in messages(app.subheader) and not app.main.get("file_uploader")


@pytest.mark.parametrize(
    ("path", "title"), [("data", "File"), ("clusters", "Profiles"), ("choose_k", "Evidence")]
)
def test_a_released_path_opens_its_tab(open_app, path, title):
    app = open_app(path, data="galaxies", most_k=2)
    assert [tab.label for tab in app.tabs if tab.children and tab.label in TITLES] == [title]
    assert ("Largest K to try" in [box.label for box in app.number_input]) == (path == "choose_k")


def test_the_ticks_and_the_list_of_columns_both_say_what_the_answer_rests_on(file_tab):
    def fitted():
        listed = [n for n, cells in listed_columns(app).items() if cells["Used"].startswith("Yes")]
        assert [name for name, box in ticks(app).items() if box.value] == listed
        return set(listed)

    app = file_tab(SHOP.name, SHOP.read_bytes())
    at_first = set(emlib.triage(emlib.read_table(SHOP)).columns)
    assert fitted() == at_first and ticks(app)["customer_id"].disabled
    assert "identifier" in listed_columns(app)["customer_id"]["Used"]
    searched(ticks(app)["spend"].uncheck().run())
    assert "spend" not in fitted() and '<b title="spend"' not in markup(app).split("em-also")[0]
    for name in [name for name, box in ticks(app).items() if not (box.value or box.disabled)][:3]:
        searched(ticks(app)[name].check().run())
        assert name in fitted()


def test_the_last_tick_cannot_be_taken_away(open_app):
    app = open_app("analyze", data="faithful")
    searched(ticks(app)["waiting"].uncheck().run())
    assert ticks(app)["eruptions"].disabled
    assert all(box.value for box in ticks(searched(button(app, "Reset").click().run())).values())


def test_every_column_of_a_wide_table_can_be_listed_and_ticked(file_tab):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(12, 230))).add_prefix("gene ")
    app = file_tab("t.csv", frame.to_csv(index=False).encode())
    first = listed_columns(app)
    next(box for box in app.selectbox if box.label == "Columns on show").set_value(200).run()
    assert [*first, *listed_columns(app)] == list(frame.columns)
    labelled(app.text_input, "Find columns").set_value("GENE 22").run()
    searched(button(app, "Only these").click().run())
    assert app.query_params["columns"] == ["gene 22", *(f"gene 22{n}" for n in range(10))]


def test_a_bad_file_leaves_the_data_and_the_settings(file_tab):
    app = file_tab("good.csv", b"size\n" + line())
    before = app.session_state.settings
    send(app, "bad.xlsx", b"PK\x03\x04broken")
    assert "bad.xlsx could not be read" in messages(app.warning)
    assert "good.csv" in messages(app.markdown) and app.session_state.settings == before


def test_a_guess_can_be_overruled(file_tab):
    app = file_tab("years.csv", line())
    assert "60 rows" in messages(app.markdown)
    next(box for box in app.selectbox if box.label == "The first row holds").select("Column names")
    button(app, "Read again").click().run()
    assert "59 rows" in messages(app.markdown)
    button(app, "Guess everything").click().run()
    assert "60 rows" in messages(app.markdown)


def test_pasted_cells_are_read_and_seen_by_one_session_alone(open_app):
    app = on_tab(open_app("analyze", data="upload"), "File")
    app.text_area("pasted_cells").set_value(f"size\n{line().decode()}")
    button(app, "Read the cells").click().run()
    assert "60 rows" in messages(app.markdown)
    assert "Choose a file" in messages(open_app("analyze", data="upload").info)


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
def test_every_tab_works_for_every_kind_of_fit(open_app, query):
    app = open_app("analyze", **query)
    for index, tab in enumerate(TITLES):
        on_tab(app, tab, *SECTIONS)
        assert not app.error and len(app.tabs[index].children)


def test_names_belong_to_a_partition(open_app):
    app = open_app("analyze", k=2)
    app.text_input[0].set_value("Short").run()
    app.selectbox("count").set_value(3).run()
    assert [box.value for box in app.text_input] == ["", "", ""]
    app.selectbox("count").set_value(2).run()
    assert [box.value for box in app.text_input] == ["Short", ""]


def test_a_row_is_found_by_its_name_with_its_group(open_app):
    app = on_tab(send(open_app("analyze", data="upload"), SHOP.name, SHOP.read_bytes()), "Rows")
    table = emlib.read_table(SHOP)
    name, group = table.frame.customer_id[17], emlib.triage(table).labels[17] + 1
    (row,) = (
        labelled(app.text_input, "Find a row").set_value(name.lower()).run().dataframe[0].value.iloc
    )
    assert (row["Row"], row["customer_id"], row["Group"]) == (18, name, f"Group {group}")
    assert not labelled(app.text_input, "Find a row").set_value(".*").run().dataframe


def test_any_column_can_be_an_axis_or_be_seen_by_group(open_app):
    fitted = ["bill_length_mm", "bill_depth_mm"]
    app = on_tab(open_app("analyze", data="penguins", columns=fitted), "Rows")
    labelled(app.selectbox, "Horizontal axis").select("body_mass_g").run()
    found = emlib.triage(load_sample("penguins"), fitted)
    figure = chart(app, "distribution")
    assert len(figure["data"]) == found.n_groups
    assert figure["layout"]["xaxis"]["range"][1] > 6_000  # grams, though it was not fitted
    layout = chart(labelled(app.selectbox, "Vertical axis").select("island").run(), "look_")[
        "layout"
    ]
    assert layout["yaxis"]["ticktext"] == ["Biscoe", "Dream", "Torgersen"]


def purchases():
    """A log of 60 customers, half of whom spend ten times as much."""
    rng, who = np.random.default_rng(0), np.repeat(np.arange(60), 8)
    amounts = rng.normal(10, 1, len(who)) * np.where(who % 2, 10, 1)
    frame = pd.DataFrame({"customer_id": [f"C{n:03}" for n in who], "amount": amounts.round(2)})
    return frame.sample(frac=1, random_state=0).to_csv(index=False).encode()


def test_a_log_becomes_one_row_per_customer_in_one_click_and_back_in_another(file_tab):
    app = searched(file_tab("log.csv", purchases()).button("follow_advice").click().run())
    assert "".join(app.query_params["per"]) == "customer_id" and "30 rows" in markup(app)
    assert "reshaped to 60 rows" in messages(app.markdown) and not app.error
    searched(app.button("step_reshape").click().run())
    assert "per" not in app.query_params and "240 rows" in markup(app)


def test_a_reshape_that_is_refused_leaves_the_table_and_the_settings(file_tab):
    app = on_tab(file_tab("log.csv", purchases()), "File", "reshape")
    before = app.session_state.settings
    labelled(app.selectbox, "One column per").select("customer_id")
    searched(button(app, "Reshape").click().run())
    assert "The table is as it was" in messages(app.warning) and not app.error
    assert app.session_state.settings == before


@pytest.mark.parametrize(("data", "offered"), [("faithful", False), ("upload", True)])
def test_filling_is_offered_where_there_are_blanks(open_app, data, offered):
    app = open_app("analyze", data=data)
    if offered:
        send(app, SHOP.name, SHOP.read_bytes())
    assert [box.label for box in on_tab(app, "Export").main.checkbox] == ["Fill blanks"][:offered]
