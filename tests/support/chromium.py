"""A real server and a real Chromium, for the browser tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

from playwright.sync_api import expect, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

ROOT = Path(__file__).resolve().parents[2]
SCREEN = {"width": 1366, "height": 768}
PATIENCE = 60_000  # ms
CLASSROOM = "classroom.test"  # loopback, by a name that browsers and Streamlit do not trust
_QUIET = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    *("--no-proxy-server", f"--host-resolver-rules=MAP {CLASSROOM} 127.0.0.1"),
]
# Keeps the set of what a page is about to act on: uploads, and the short timers of debouncing.
_WATCH_PENDING = """addEventListener("DOMContentLoaded", () => {
    const pending = (window.pendingWork = new Set());
    const [set, clear, { send }] = [setTimeout, clearTimeout, XMLHttpRequest.prototype];
    window.setTimeout = (act, delay, ...rest) => {
        const id = set(() => (pending.delete(id), act(...rest)), delay);
        if (!(delay > 250)) pending.add(id);
        return id;
    };
    window.clearTimeout = (id) => (pending.delete(id), clear(id));
    XMLHttpRequest.prototype.send = function (body) {
        pending.add(this);
        this.addEventListener("loadend", () => pending.delete(this));
        send.call(this, body);
    };
})"""
_STILL = """!window.pendingWork?.size && document.getAnimations().every((each) =>
    each.playState !== "running" || each.effect.getComputedTiming().endTime === Infinity)"""
_DRAWN = """document.querySelector("[data-test-script-state=notRunning]") &&
    !document.querySelector("[data-testid=stSkeleton]") &&
    !document.querySelector("[aria-busy=true] > [data-testid=em-player]") &&
    !document.querySelector(".st-key-stop_analysis, [class*=st-key-stop_reading]") &&
    [...document.querySelectorAll("[data-testid=stBidiComponentRegular]")].every(
        (mount) => mount.closest("[class*=st-key-signals]") ||
            mount.querySelector("[data-ready=true][data-moving=false]"))"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(*arguments, command=(sys.executable, "-m", "emlib"), cwd=ROOT, env=None, base=""):
    """Start the dashboard. Yields its `url` and `process`, and `log()` for what it printed."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log"
        with path.open("w") as log:
            process = subprocess.Popen(
                [*command, *arguments, "--port", str(port), "--no-browser"],
                cwd=cwd,
                env=os.environ | (env or {}),
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        try:
            url = f"http://localhost:{port}{base}"
            wait_until_healthy(url, process, path)
            yield SimpleNamespace(url=url, port=port, process=process, log=path.read_text)
        finally:
            process.kill()
            process.wait()


def wait_until_healthy(url, process, log, path="/_stcore/health"):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + PATIENCE / 1000
    while process.poll() is None and time.monotonic() < deadline:
        try:
            with direct.open(url + path, timeout=5):
                return
        except OSError:
            time.sleep(0.05)
    raise RuntimeError(f"The server did not start:\n{log.read_text()}")


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=_find(playwright), args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()


def _find(playwright):
    """CHROMIUM if set, else one on the PATH, else Playwright's own, which is fetched if need be."""
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    for path in (os.environ.get("CHROMIUM"), *map(shutil.which, names)):
        if path:
            return path
    if not Path(playwright.chromium.executable_path).exists():
        install = subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"])
        if install.returncode:
            raise RuntimeError("Chromium is needed. Install it, or set CHROMIUM to its path.")
    return playwright.chromium.executable_path


def wait_until_still(page, also="true"):
    """Until nothing is pending or fading, for three frames running: React acts between frames."""
    page.wait_for_function(
        f"(seen) => (seen.frames = {_STILL} && {also} ? seen.frames + 1 : 0) >= 3",
        arg={"frames": 0},
    )


class Reruns:
    """Whether the server owes a page a run of the script, read from their messages."""

    def __init__(self, page):
        self.asked, self.state = 0, "finished"
        page.on("websocket", self._on_socket)

    def _on_socket(self, socket):
        self.state = "finished"
        if socket.url.endswith("/_stcore/stream"):
            socket.on("framesent", self._on_sent)
            socket.on("framereceived", self._on_received)

    def _on_sent(self, frame):
        message = BackMsg.FromString(frame)
        if message.HasField("rerun_script") and not message.rerun_script.is_auto_rerun:
            self.asked, self.state = self.asked + 1, "asked"

    def _on_received(self, frame):
        message = ForwardMsg.FromString(frame)
        if self.state == "asked" and message.HasField("new_session"):
            self.state = "running"
        elif self.state == "running" and message.HasField("script_finished"):
            cut_short = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN
            self.state = "running" if cut_short else "finished"


class Visitor:
    """One browser session. `faults` collects console errors and requests to other hosts."""

    def __init__(self, browser, url, **context):
        self.url, self.faults = url, []
        self.context = browser.new_context(**{"viewport": SCREEN} | context)
        self.context.add_init_script(_WATCH_PENDING)
        self._reruns = reruns = {}  # by page, since a test may open more tabs
        self.context.on("page", lambda page: reruns.update({page: Reruns(page)}))
        self.page = page = self.context.new_page()
        page.set_default_timeout(PATIENCE)
        expect.set_options(timeout=PATIENCE)
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", self._on_console)
        page.on("request", self._on_request)
        self.player = page.get_by_test_id("em-player").first

    def _on_console(self, message):
        # On a deep link, Streamlit first looks for its server under the page's own path.
        probing = "/_stcore/" in message.location["url"] and "404" in message.text
        if message.type == "error" and not probing:
            self.faults.append(f"{message.text} at {message.location['url']}")

    def _on_request(self, request):
        own = "/".join(self.url.split("/")[:3])
        if not request.url.startswith((own, "data:", "blob:", "file:")):
            self.faults.append(f"outside request: {request.url}")

    def open(self, path="/"):
        self.page.goto(self.url + path)
        self.page.wait_for_selector(".st-key-working", state="attached")
        return self.settle()

    def settle(self):
        """Wait until the script has run and any player is drawn and still."""
        reruns, deadline = self._reruns[self.page], time.monotonic() + PATIENCE / 1000
        while True:
            before = reruns.asked, reruns.state
            wait_until_still(self.page, _DRAWN)
            if before == (reruns.asked, "finished"):
                return self
            assert time.monotonic() < deadline, f"The script's run is still {reruns.state}."

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).first.click()

    def choose(self, label, option):
        """Pick from a select box."""
        self.page.get_by_role("combobox", name=label).first.click()
        self.page.keyboard.press("ControlOrMeta+A")
        self.page.keyboard.type(option)
        self.page.get_by_role("option", name=option, exact=True).click()
        return self.settle()

    def open_tab(self, title, section=None):
        """Gives the tab's panel. `section` is the title of a folded part to open in it."""
        self.page.get_by_role("tab", name=title, exact=True).click()
        panel = self.settle().page.get_by_role("tabpanel", name=title, exact=True)
        if section:
            self.unfold(section)
        return panel

    def unfold(self, title):
        section = self.page.locator("details", has=self.page.locator("summary", has_text=title))
        if section.last.get_attribute("open") is None:
            section.last.locator("summary").first.click()
        return self.settle()

    def go_to(self, title):
        self.page.get_by_role("link", name=title, exact=True).first.click()
        return self.settle()

    def upload(self, name, content, within=None):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        with self.page.expect_response(
            lambda r: "upload_file" in r.url and r.request.method == "PUT"
        ):
            (within or self.page).locator("input[type=file]").first.set_input_files(file)
        return self.settle()
