"""Two servers behind the nginx of docs/teaching.md."""

import socket
from contextlib import closing
from http.client import HTTPConnection

import pytest
from playwright.sync_api import expect

from tests.support.chromium import Visitor, serving
from tests.support.gifs import saved_gif
from tests.support.nginx import needs_nginx, proxying

pytestmark = needs_nginx
ROWS = 60_000  # over 1 MB, which nginx would write to its disk unless told not to
FILE = ("a,b\n" + "".join(f"{i % 97}.{i:06},{i % 89}.{i:06}\n" for i in range(ROWS))).encode()


def process_of(visitor):
    return int(next(c["value"] for c in visitor.context.cookies() if c["name"] == "emlib"))


def shows(visitor, name):
    expect(visitor.page.get_by_text(f"{name}: {ROWS:,} rows")).to_be_visible()
    expect(visitor.player).to_have_attribute("data-ready", "true")


def test_each_visitor_stays_with_a_process_and_moves_only_when_it_dies(browser):
    with serving() as one, serving() as two, proxying(one.port, two.port) as proxy:
        visitors = {}
        for name in ("ann.csv", "bo.csv"):
            visitors[name] = visitor = Visitor(browser, proxy.url).open("/?data=upload&max_iter=1")
            shows(visitor.upload(name, FILE), name)
            visitor.page.reload()
            shows(visitor, name)
        ann, bo = visitors.values()
        assert {process_of(ann), process_of(bo)} == {one.port, two.port}
        assert saved_gif(ann.settle()).n_frames > 1
        bo.press("Share")
        with bo.page.expect_download() as download:
            bo.press("Download animation")
        assert b"bo.csv" in download.value.path().read_bytes()
        assert ann.faults == [] and "temporary file" not in proxy.log()

        dying = one if process_of(ann) == one.port else two
        dying.process.kill()
        expect(ann.page.get_by_text("ann.csv is no longer on the server")).to_be_visible()
        assert process_of(ann) == process_of(bo) != dying.port
        shows(ann.settle().upload("ann.csv", FILE), "ann.csv")
        bo.page.reload()
        shows(bo, "bo.csv")
        assert bo.faults == []
        for visitor in visitors.values():
            visitor.context.close()


def test_the_cookie_cannot_name_a_port_that_is_not_listed(server):
    with socket.create_server(("127.0.0.1", 0)) as unlisted, proxying(server.port) as proxy:
        cookie = f"emlib={unlisted.getsockname()[1]}"
        with closing(HTTPConnection("127.0.0.1", proxy.port, timeout=30)) as http:
            http.request("GET", "/em/_stcore/health", headers={"Cookie": cookie})
            assert f"emlib={server.port};" in http.getresponse().getheader("Set-Cookie")
        unlisted.setblocking(False)
        with pytest.raises(BlockingIOError):
            unlisted.accept()
