"""An upload and what was done to it, through reloads, cut connections and restarts."""

import json
import sys

import psutil
import pytest
from playwright.sync_api import expect

from tests.support.cable import cable_to
from tests.support.chromium import ROOT, Visitor, serving
from tests.support.work import wait_until

# A server that closes a session as soon as its browser has gone, as any does after a minute.
IMPATIENT = (
    sys.executable,
    "-c",
    "from emlib.ui.server import session_cleanup as s; s._GRACE, s._PAUSE = 0, 0.2\n"
    "s.Visit.empty = lambda visit, empty=s.Visit.empty: empty(visit) or print('Closed', flush=1)\n"
    "from emlib.cli import main; main()",
)
ROWS = "".join(
    f"{i % 2 * 20 + i * 7 % 31 / 10},{i * 5 % 17 + i % 2 * 30 + i / 100},{i % 7 * 3}\n"
    for i in range(80)
)
FILE = f"spend,age,branch\n{ROWS}".encode()
GONE = "is no longer on the server"
NOTES = ROOT / "tests" / "fixtures" / "notes"


@pytest.fixture(scope="module")
def impatient():
    with serving(command=IMPATIENT) as running:
        yield running
        assert "Traceback" not in running.log()


@pytest.fixture
def cable(impatient):
    with cable_to(impatient.port) as cable:
        yield cable


@pytest.fixture
def owner(browser, cable):
    """Has uploaded a file, changed a column's kind, and named a cluster."""
    visitor = Visitor(browser, cable.url).open("/analyze?data=upload&k=2")
    page = visitor.upload("*shop*.csv", FILE).page
    open_tab(visitor, "File")
    page.get_by_role("button", name="Change a column").click()
    page.get_by_role("combobox", name="Column", exact=True).click()
    page.get_by_role("option", name="branch").click()
    visitor.settle()
    page.get_by_role("radio", name="Categorical").click()
    page.wait_for_function("() => localStorage.getItem('emlib-notes').includes('categorical')")
    visitor.settle()
    page.keyboard.press("Escape")
    open_tab(visitor, "Profiles")
    give_name(page, 1, "Thrifty")
    yield visitor.settle()
    visitor.context.close()


def open_tab(visitor, title):
    visitor.page.get_by_role("tab", name=title, exact=True).click()
    visitor.settle()


def name_box(page, cluster=1):
    return page.get_by_label(f"Name of cluster {cluster}")


def give_name(page, cluster, name):
    name_box(page, cluster).fill(name)
    page.keyboard.press("Enter")
    page.wait_for_function("(name) => localStorage['emlib-notes'].includes(name)", arg=name)


def main(page):
    return page.get_by_test_id("stMain")


def sidebar(page):
    return page.get_by_test_id("stSidebar")


def assert_all_is_back(visitor, name="*shop*.csv"):
    page = visitor.page
    expect(name_box(page)).to_have_value("Thrifty")
    expect(sidebar(page)).to_contain_text(name)
    open_tab(visitor, "File")
    expect(page.get_by_role("row").filter(has_text="branch").first).to_contain_text("categorical")
    open_tab(visitor, "Profiles")


def test_all_survives_a_reload_and_a_cut_connection(owner, cable, impatient):
    owner.page.reload()
    assert_all_is_back(owner)

    wait_until(lambda: impatient.log().count("Closed"))  # the session before the reload
    closed = impatient.log().count("Closed")
    cable.cut()
    expect(name_box(owner.page)).to_be_disabled()
    wait_until(lambda: impatient.log().count("Closed") > closed)
    cable.port = impatient.port
    expect(name_box(owner.page)).to_be_enabled()
    owner.settle().page.get_by_label("Name of cluster 2").fill("Lavish")
    owner.page.keyboard.press("Enter")
    assert_all_is_back(owner.settle())
    expect(owner.page.get_by_label("Name of cluster 2")).to_have_value("Lavish")


def test_after_a_restart_the_page_says_so_unasked_and_the_same_file_restores_all(owner, cable):
    cable.cut()
    with serving() as restarted:
        cable.port = restarted.port
        expect(main(owner.page)).to_contain_text(f"*shop*.csv {GONE}")
        assert_all_is_back(owner.settle().upload("renamed.csv", FILE), "renamed.csv")


def test_a_copied_link_gives_nothing_and_each_tab_keeps_its_own_file(owner, browser, cable):
    link = owner.page.url
    stranger = Visitor(browser, link).open("")
    expect(main(stranger.page)).to_contain_text("Choose a file to begin")
    expect(name_box(stranger.upload("mine.csv", FILE).page)).to_have_value("")
    stranger.context.close()

    first, owner.page = owner.page, owner.context.new_page()
    owner.open("/analyze?data=upload")
    expect(sidebar(owner.page)).to_contain_text("*shop*.csv")
    owner.upload("other.csv", FILE.replace(b"spend", b"price"))
    expect(sidebar(owner.page)).to_contain_text("other.csv")
    first.reload()
    expect(name_box(first)).to_have_value("Thrifty")


def test_two_tabs_on_one_file_keep_each_others_names(owner):
    first, second = owner.page, owner.context.new_page()
    second.goto(first.url)
    expect(name_box(second)).to_have_value("Thrifty")
    give_name(first, 1, "Frugal")
    give_name(second, 2, "Lavish")
    for page in (first, second):
        page.reload()
        expect(name_box(page, 1)).to_have_value("Frugal")
        expect(name_box(page, 2)).to_have_value("Lavish")


def test_a_tab_does_not_take_anothers_seed(browser, cable):
    visitor = Visitor(browser, cable.url).open("/?data=upload").upload("shop.csv", FILE)
    first, second = visitor.page, visitor.context.new_page()
    expect(visitor.player).to_be_visible()
    second.goto(first.url)
    expect(second.get_by_test_id("em-player")).to_be_visible()
    second.get_by_role("button", name="New random start").click()
    first.wait_for_function("() => localStorage['emlib-notes'].includes('seed=1')")
    for page, seed in ((first, "0"), (second, "1")):
        page.reload()
        expect(page.get_by_test_id("em-player")).to_be_visible()
        expect(page.get_by_label("Seed", exact=True)).to_have_value(seed)
    visitor.context.close()


def test_notes_that_version_0_2_stored_open_whole(browser, cable):
    (entry,) = json.loads((NOTES / "v1.json").read_text())
    visitor = Visitor(browser, cable.url).open("/")
    visitor.page.evaluate(
        "(entry) => localStorage['emlib-notes'] = JSON.stringify([{...entry, time: Date.now()}])",
        entry,
    )
    expect(main(visitor.open("/clusters?data=upload").page)).to_contain_text(f"shop.csv {GONE}")
    page = visitor.upload("shop.csv", (NOTES / "shop.csv").read_bytes()).page
    expect(name_box(page, 1)).to_have_value("Thrifty")
    expect(name_box(page, 2)).to_have_value("Lavish")
    expect(sidebar(page)).to_contain_text("78 rows")
    assert "seed=7" in page.url
    visitor.context.close()


def test_work_goes_on_with_no_timers_and_ends_with_the_connection(browser, cable, impatient):
    def seconds_worked():
        return sum(sum(worker.cpu_times()[:2]) for worker in server.children())

    server, visitor = psutil.Process(impatient.process.pid), Visitor(browser, cable.url)
    visitor.page.goto(f"{cable.url}/?data=uniform&n=100000&dim=10&k=30&restarts=100")
    expect(visitor.page.locator(".st-key-waiting_analysis")).to_contain_text("Trying starts")
    debugger = visitor.context.new_cdp_session(visitor.page)
    debugger.send("Debugger.enable")
    debugger.send("Debugger.pause")  # as still as a tab in the background can be
    before = seconds_worked()
    wait_until(lambda: seconds_worked() > before + 5)
    cable.cut()
    wait_until(lambda: all(worker.cpu_percent(0.5) < 2 for worker in server.children()))
    visitor.context.close()
