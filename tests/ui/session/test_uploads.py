import json

from emlib import read_table
from emlib.ui.server import reading_job, session_cleanup
from emlib.ui.server.session_cleanup import Visit
from emlib.ui.session.uploads import Upload
from tests.support import work
from tests.support.pages import button, messages, searched
from tests.support.uploads import SHOP


def send(app, name, content):
    app.session_state.offered = Upload(name, content)
    return searched(app.run())


def test_a_parser_that_dies_leaves_the_server_and_the_earlier_data(open_app, monkeypatch):
    app = send(open_app(data="upload"), "shop.csv", SHOP.read_bytes())
    monkeypatch.setattr(reading_job, "read", work.die)
    said = messages(send(app, "huge.xlsx", b"PK").warning)
    assert "huge.xlsx could not be read" in said and "earlier data is still in place" in said
    assert "shop.csv" in messages(app.caption)


def test_forgetting_leaves_no_table_result_or_column_name(open_app):
    app = send(open_app(data="upload", columns=["spend", "age"]), "shop.csv", SHOP.read_bytes())
    button(app, "Forget this file").click().run()
    assert "Choose a file" in messages(app.info) and "spend" not in str(app.query_params)
    assert not any(app.session_state.memory.values()) and not app.session_state.stored.notes


def test_reading_options_give_the_same_table_after_a_stay_in_the_browser():
    options = {"drop_rows": (4, 5), "missing": ("?",), "kinds": {"visits": "categorical"}}
    stored = json.loads(json.dumps(options))
    assert read_table(SHOP, **stored).digest == read_table(SHOP, **options).digest


def test_an_upload_is_refused_while_other_visitors_take_the_memory(open_app, monkeypatch):
    monkeypatch.setattr(session_cleanup, "_visits", {"other": Visit(size=10**15)})
    monkeypatch.setattr(session_cleanup, "_ALWAYS_ROOM", len(SHOP.read_bytes()))
    app = send(open_app(data="upload"), "shop.csv", SHOP.read_bytes())
    assert "Other visitors' tables" in messages(app.warning)
    assert app.session_state.files["own"].table is None


def test_what_was_found_in_one_file_does_not_reach_the_next(open_app):
    app = send(open_app(data="upload", k=4, seed=3), "may.csv", SHOP.read_bytes())
    app = send(app, "june.csv", SHOP.read_bytes().rstrip().rpartition(b"\n")[0])
    method = app.session_state.settings.method
    assert (method.k, method.seed) == (None, 3) and "K was chosen" in messages(app.warning)
