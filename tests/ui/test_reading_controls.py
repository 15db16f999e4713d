from emlib.ui.controls.reading_controls import with_options
from emlib.ui.session.uploads import Upload
from tests.support.exports import as_text, with_column
from tests.support.pages import button, listed_columns, messages, on_tab, searched

TRUST = [1, 4, 2, 99, 5, 3, "NA", 2] * 3


def opened(open_app, cells):
    app = on_tab(open_app("analyze", data="upload"), "File", "how_read")
    app.session_state.offered = Upload("t.csv", as_text([["Title"], *with_column("x", cells)]))
    return searched(app.run())


def labelled(widgets, label):
    return next(widget for widget in widgets if widget.label.startswith(label))


def frame_with(app, column):
    return next(table.value for table in app.dataframe if column in table.value)


def last_column(app):
    return [*listed_columns(app).values()][-1]


def test_a_code_becomes_missing_in_one_click(open_app):
    app = opened(open_app, TRUST)
    assert last_column(app)["Missing"] == "3"
    searched(labelled(app.button, "Make 99 missing").click().run())
    assert last_column(app)["Missing"] == "6"
    assert "far from" not in messages(app.caption)


def test_rows_are_shown_as_saved_and_can_be_left_out(open_app):
    app = opened(open_app, TRUST)
    labelled(app.text_input, "Rows to leave out").set_value("3-4")
    searched(button(app, "Read again").click().run())
    parts = frame_with(app, "Read as")["Read as"].tolist()
    assert parts[:5] == ["Skipped", "Column names", *["Left out: your choice"] * 2, "Data"]
    labelled(app.text_input, "Rows to leave out").set_value("three")
    searched(button(app, "Read again").click().run())
    assert "no row" in messages(app.error) and "22 rows" in messages(app.markdown)


def test_an_order_can_be_set(open_app):
    app = opened(open_app, list("MSL") * 8)
    app.selectbox("kind_column_t.csv").select("x").run()
    searched(labelled(app.multiselect, "Order").set_value(["S", "M", "L"]).run())
    assert (last_column(app)["Kind"], last_column(app)["About"]) == ("ordered", ["S < M < L"])


def test_corrections_last_until_the_header_moves():
    upload = Upload("t", b"", {"kinds": {"x": "numeric"}, "keep_rows": [9], "drop_rows": [4]})
    assert with_options(upload, {"decimal": ","}).overrides == upload.overrides | {"decimal": ","}
    moved = with_options(upload, {"skip_rows": 2, "keep_rows": [9]})
    assert moved.overrides == {"skip_rows": 2, "drop_rows": [4]}


def test_new_rows_can_be_read_another_way(open_app):
    app = on_tab(open_app("analyze", data="faithful"), "Export", "score_new_rows")
    upload = Upload("new.txt", b"eruptions|waiting\n2.1|55\n4.4|81\n", {"separator": ","})
    app.session_state.scoring = {"new_rows_waiting": upload}
    searched(app.run())
    assert "another way" in messages(app.error)
    labelled(app.selectbox, "Separator").select("Bar")
    searched(button(app, "Read again").click().run())
    assert "Scored 2 of 2" in messages(app.markdown)


def test_a_doubtful_row_is_left_out_in_one_click(open_app):
    app = on_tab(open_app("analyze", data="upload"), "File")
    rows = [*with_column("x", TRUST), ["Total", 21.5, 48.2, 130.9, 3]]
    app.session_state.offered = Upload("t.csv", as_text(rows))
    app = searched(app.run())
    assert "25 rows" in messages(app.markdown) and "Kept row 26" in messages(app.caption)
    searched(button(app, "Leave out row 26").click().run())
    assert "24 rows" in messages(app.markdown) and "Kept row" not in messages(app.caption)
