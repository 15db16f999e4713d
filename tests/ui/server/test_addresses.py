import re
import socket
import subprocess
import sys
from contextlib import suppress
from types import SimpleNamespace

import psutil
import pytest

from emlib.ui.server import addresses
from tests.support.chromium import ROOT

CARDS = {
    "lo": "127.0.0.1",
    "docker0": "172.17.0.1",
    "unplugged": "10.0.0.9",
    "unassigned": "169.254.3.3",
    "wifi": "192.168.1.20",
}


@pytest.mark.parametrize(
    ("listening", "page", "shared"),
    [
        ("0.0.0.0", "http://localhost:8502/learn", "http://192.168.1.20:8502/learn"),
        ("::", "http://[::1]:8501/", "http://192.168.1.20:8501/"),
        ("0.0.0.0", "http://0.0.0.0/", "http://192.168.1.20/"),
        ("fd00::5", "http://127.0.0.1:8501/", "http://[fd00::5]:8501/"),
        ("localhost", "https://hub.example/user/a/", "https://hub.example/user/a/"),
        ("localhost", "http://localhost:8501/", None),
        ("127.0.0.1", "http://app.localhost:8501/", None),
    ],
)
def test_the_address_for_others(monkeypatch, listening, page, shared):
    cards = {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in CARDS.items()}
    states = {name: SimpleNamespace(isup=name != "unplugged") for name in CARDS}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: cards)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    monkeypatch.setattr(addresses.st, "get_option", {"server.address": listening}.get)
    assert addresses.for_others(page) == shared


def test_the_printed_port_is_the_one_in_use_when_the_usual_one_is_taken():
    command = [sys.executable, "-m", "emlib", "--host", "0.0.0.0", "--no-browser"]
    with socket.socket() as holder:
        with suppress(OSError):  # then it is taken already
            holder.bind(("0.0.0.0", 8501))
            holder.listen()
        with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as server:
            try:
                line = next(line for line in server.stdout if "Open to your network" in line)
                ports = {s.laddr.port for s in psutil.Process(server.pid).net_connections("tcp")}
            finally:
                server.kill()
    assert {int(port) for port in re.findall(r":(\d+)/", line)} == ports != {8501}
