from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest
from streamlit.testing.v1 import AppTest

from emlib.ui import paths
from emlib.ui.session import jobs, memory
from tests.support.pages import searched


@pytest.fixture
def open_app(monkeypatch):
    """Run a page without a browser: `open_app("analyze", data="iris", k=3)`."""
    memory._shared.clear()
    monkeypatch.setattr(jobs, "_BRIEF_PATIENCE", 120)  # so that one run shows a fit, however slow

    def run(page="explore", **query):
        app = AppTest.from_file(str(paths.ROUTER), default_timeout=180)
        for name, value in query.items():
            app.query_params[name] = value if isinstance(value, list) else str(value)
        if page != "explore":
            app.switch_page(str(paths.page(page)))
        return searched(app.run())

    return run


@pytest.fixture
def visit(open_app):
    """Open a link, and give the page's errors and warnings and the address that it ends with."""

    def run(link):
        address = urlsplit(link)
        query = parse_qs(address.query, keep_blank_values=True)
        app = open_app(address.path.strip("/") or "explore", **query)
        return SimpleNamespace(
            complaints=[each.value for each in (*app.error, *app.warning)],
            query={k: v if isinstance(v, list) else [v] for k, v in app.query_params.items()},
        )

    return run
