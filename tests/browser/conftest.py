import pytest

from tests.support.chromium import Visitor, chromium, serving


@pytest.fixture(scope="session")
def server():
    with serving() as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def visit(browser, server):
    """`visit("/?k=3", color_scheme="dark")`. A console error or outside request fails the test."""
    visitors, logged = [], len(server.log())

    def begin(path="/", url=server.url, **context):
        visitors.append(Visitor(browser, url, **context))
        return visitors[-1].open(path) if path else visitors[-1]

    yield begin
    for visitor in visitors:
        visitor.context.close()
    assert [fault for visitor in visitors for fault in visitor.faults] == []
    assert "Traceback" not in server.log()[logged:]
