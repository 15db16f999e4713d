import json

from emlib import read_table
from emlib.ui.server import reading_job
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
