import asyncio
import gzip
from concurrent.futures import ThreadPoolExecutor

from starlette.requests import Request

from emlib.ui.server import packed_runs
from emlib.ui.server.packed_runs import Public, publish
from emlib.ui.session.uploads import Upload
from tests.support.pages import searched
from tests.support.uploads import SHOP


def get(name, host=b"classroom.test"):
    headers = [(b"host", host), (b"accept-encoding", b"gzip")]
    scope = {"type": "http", "path": "/", "headers": headers, "client": ("127.0.0.1", 1)}
    request = Request(scope | {"path_params": {"name": name}})
    with ThreadPoolExecutor(1) as thread:  # Playwright may have left a loop running in this one
        return thread.submit(asyncio.run, packed_runs.serve(request)).result()


def test_a_run_is_compressed_only_for_other_machines():
    run = publish(Public(b"rows" * 99))
    assert gzip.decompress(get(run.name).body) == get(run.name, b"localhost").body == b"rows" * 99


def test_an_address_ends_when_no_page_holds_its_run():
    name = publish(b"rows").name
    assert (get(name).status_code, get(name).body) == (204, b"")
    assert get(name).headers["cache-control"] == "no-store"


def test_visitors_share_the_address_of_a_public_run_and_never_that_of_an_upload(open_app):
    def run_on(data):
        app = open_app(data=data)
        if data == "upload":
            app.session_state.offered = Upload(SHOP.name, SHOP.read_bytes())
            searched(app.run())
        return app.session_state.players["explore"]

    public, private = run_on("iris"), run_on("upload")
    assert run_on("iris") is public and "immutable" in get(public.name).headers["cache-control"]
    again = run_on("upload")
    assert again.content == private.content and again.name != private.name
    assert get(private.name).headers["cache-control"] == "no-store"
