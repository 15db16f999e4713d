"""What docs/privacy.md says, on a server that reports its writes and what its memory holds."""

import json
import os
import re
import signal
import sys

import pytest
from playwright.sync_api import expect

from tests.support.chromium import PATIENCE, ROOT, Visitor, serving
from tests.support.work import wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
MARK = "zqprivate"
DAY = 86_400_000  # ms


def rows(n):
    lines = (
        f"{i % 2 * 20 + i * 7 % 31 / 10},{i * 5 % 17}.{i:07},{MARK}{i % 3}\n" for i in range(n)
    )
    return f"{MARK}_a,{MARK}_b,{MARK}_kind\n{''.join(lines)}".encode()


@pytest.fixture(scope="module")
def watched():
    """It would hold a download for an hour, so only Forget can end one."""
    patient = "from emlib.ui.server import held_downloads as h; h._HELD = 3600\n"
    command = (sys.executable, "-c", patient + "from emlib.cli import main; main()")
    path = os.pathsep.join([str(ROOT / "tests" / "fixtures" / "watched"), str(ROOT)])
    env = {"PYTHONPATH": path, "MARK": MARK, "PYTHONDONTWRITEBYTECODE": "1"}
    with serving(command=command, env=env) as running:
        yield running
        assert "Traceback" not in running.log(), running.log()


@pytest.fixture
def visitor(browser, watched):
    visitor = Visitor(browser, watched.url)
    visitor.context.set_default_timeout(PATIENCE)  # for its other tabs
    yield visitor
    visitor.context.close()


def held(server):
    """How many texts in its memory have the mark."""

    def reports():
        return re.findall(r"HOLDS (\d+)", server.log())

    before = len(reports())
    server.process.send_signal(signal.SIGUSR1)
    wait_until(lambda: len(reports()) > before)
    return int(reports()[-1])


def download(visitor, label):
    visitor.page.get_by_role("tab", name="Export").click()
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name=label).click()
    started.value.path()
    return started.value.url


def storage(page):
    return page.evaluate("JSON.stringify([{...localStorage}, {...sessionStorage}])")


def test_forget_leaves_nothing_on_the_server_at_any_address_or_in_any_tab(visitor, watched):
    page, get = visitor.page, visitor.context.request.get
    visitor.open("/?data=upload&k=2")
    with page.expect_response("**/runs/*") as run:
        visitor.upload(f"{MARK}.csv", rows(90))
    visitor.press("Share")
    other = visitor.context.new_page()
    other.goto(f"{watched.url}/?data=upload&columns={MARK}_a&columns={MARK}_b")
    other.get_by_role("button", name="Share").click()
    expect(other.get_by_text("needs your file too")).to_be_visible()
    page.keyboard.press("Escape")
    visitor.go_to("Analyze")
    page.get_by_label("Name of cluster 1").fill(f"{MARK} name")
    page.keyboard.press("Enter")
    visitor.settle().page.get_by_role("tab", name="File", exact=True).click()
    expect(page.get_by_role("button", name="Change a column")).to_be_visible()
    address = download(visitor, "Download CSV")
    assert MARK in get(address).text() and get(address).headers["cache-control"] == "no-store"
    assert held(watched) and MARK in storage(page)

    visitor.press("Forget this file")
    for tab in (page, other):
        expect(tab.get_by_text("Forgotten, on the server and in this browser")).to_be_visible()
        assert MARK not in storage(tab) + tab.url
    assert get(run.value.url).status == 204
    wait_until(lambda: get(address).status == 404)
    try:
        wait_until(lambda: not held(watched))
    finally:
        print(watched.log()[-1500:])


def test_neither_an_upload_nor_a_download_touches_the_disk(visitor, watched):
    content = rows(50_000)
    assert len(content) > 2**20
    visitor.open("/analyze?data=upload&k=2&max_iter=2").upload("large.csv", content)
    expect(visitor.page.get_by_label("Name of cluster 1")).to_be_visible()
    download(visitor, "Download Excel")
    assert set(re.findall("WROTE (.*)", watched.log())) <= {os.devnull, "/proc/self/oom_score_adj"}
    visitor.press("Forget this file")
    expect(visitor.page.get_by_text("Forgotten")).to_be_visible()


def test_notes_expire_and_can_be_forgotten_after_the_server_has_dropped_the_file(visitor):
    def entry(name, days):
        text = json.dumps({"name": name, "overrides": {}, "names": {}, "link": ""})
        return {"id": name, "text": text, "time": page.evaluate("Date.now()") - days * DAY}

    page = visitor.open("/").page
    entries = [entry("latest.csv", 1), entry("earlier.csv", 29), entry("expired.csv", 31)]
    page.evaluate("(all) => localStorage['emlib-notes'] = JSON.stringify(all)", entries)
    visitor.open("/?data=upload")
    expect(page.get_by_text("latest.csv is no longer on the server")).to_be_visible()
    assert "expired.csv" not in storage(page) and "earlier.csv" in storage(page)
    visitor.press("Forget this file")
    visitor.press("Forget the earlier file")
    page.wait_for_function("() => localStorage['emlib-notes'] === '[]'")
    # Forget reloads the page, and the tab must not be closed in the middle of that.
    expect(page.get_by_text("Forgotten")).to_be_visible()
