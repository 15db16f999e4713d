"""The server as a teacher starts and stops it."""

import asyncio
import os
import signal
import socket
import subprocess
import sys
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.support.chromium import ROOT, free_port, serving, wait_until_healthy
from tests.support.sessions import session
from tests.support.work import PATIENCE, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs ulimit and signals")
LAUNCHES = {
    "emlib": ("emlib", "--port"),
    "streamlit": ("streamlit", "run", "app.py", "--server.port"),
}
# Its offline animation takes for ever to write, as a large workbook seems to.
STALLING = """
import sys
from pathlib import Path
from emlib.ui.controls import toolbar
mark = Path(sys.argv.pop(1))
def endless(*_):
    mark.touch()
    while True:
        sum(range(1000))
toolbar.standalone_page = endless
from emlib.cli import main; main()
"""


def run(coroutine):
    with ThreadPoolExecutor(1) as thread:  # Playwright may have left a loop running in this one
        return thread.submit(asyncio.run, coroutine).result()


@pytest.fixture(scope="module", params=LAUNCHES)
def laptop(request, tmp_path_factory):
    """Not headless, with macOS's limit of open files and a code editor's folder."""
    home, port = tmp_path_factory.mktemp("home"), free_port()
    (home / ".cursor").mkdir()
    command = [sys.executable, "-m", *LAUNCHES[request.param], str(port)]
    env = os.environ | {"HOME": str(home), "BROWSER": "true", "DISPLAY": ":none"}
    with (home / "log").open("w") as log:
        limited = ["sh", "-c", 'ulimit -S -n 256 && exec "$@"', "sh", *command]
        process = subprocess.Popen(limited, cwd=ROOT, env=env, stdout=log, stderr=log)
    try:
        wait_until_healthy(f"http://localhost:{port}", process, home / "log")
        yield port, home / "log"
    finally:
        process.kill()
        process.wait()


def test_the_connections_of_a_class_are_not_refused(laptop):
    port, log = laptop
    with ExitStack() as stack:
        for _ in range(300):
            stack.enter_context(socket.create_connection(("localhost", port)))
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert direct.open(f"http://localhost:{port}/", timeout=PATIENCE).status == 200
    assert "open files" not in log.read_text()


def test_the_address_is_printed_and_nothing_is_advertised(laptop):
    async def first_message():
        async with session(port) as user:
            await user.socket.send(BackMsg(rerun_script={}).SerializeToString())
            while not (sent := ForwardMsg.FromString(await user.socket.recv())).HasField(
                "new_session"
            ):
                pass
            return sent.new_session.initialize

    port, log = laptop
    assert not run(first_message()).recommend_skills_install
    assert f"http://localhost:{port}/" in log.read_text() and "skill" not in log.read_text()


def test_ctrl_c_does_not_wait_for_a_download(tmp_path):
    async def interrupt(server):
        async with session(server.port) as user:
            await user.open()
            await user.unfold("Share")
            asking = asyncio.create_task(user.ask_for_download())
            await asyncio.to_thread(wait_until, (tmp_path / "begun").exists)
            asking.cancel()
            server.process.send_signal(signal.SIGINT)
            await asyncio.to_thread(server.process.wait, PATIENCE)

    with serving(command=(sys.executable, "-c", STALLING, str(tmp_path / "begun"))) as server:
        run(interrupt(server))
        assert "Traceback" not in server.log()
