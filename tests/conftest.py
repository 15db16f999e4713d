import pytest
from streamlit.testing.v1 import AppTest

from emlib.ui import paths, server
from tests.support.pages import searched


@pytest.fixture
def open_app():
    """Run a page without a browser: `open_app("clusters", data="iris", k=3)`."""

    def run(page="explore", **query):
        app = AppTest.from_file(str(server.ROUTER), default_timeout=180)
        for name, value in query.items():
            app.query_params[name] = value if isinstance(value, list) else str(value)
        if page != "explore":
            app.switch_page(str(paths.page(page)))
        return searched(app.run())

    return run
