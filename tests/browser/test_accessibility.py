"""axe-core's rules, best practices included, on every page and in both themes."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import emlib
from emlib.data.samples import load_sample
from tests.support.chromium import wait_until_still
from tests.support.uploads import SHOP

# For each rule, the markup of Streamlit's that breaks it, which no option or style can change.
STREAMLITS_OWN = {
    # The drop zone has both a name and role="presentation".
    "presentation-role-conflict": "[data-testid=stFileUploaderDropzone]",
    # st.dataframe leaves the header of a column of buttons or tick boxes empty.
    "empty-table-header": "[data-testid=stDataFrame] th",
}
# A page is redrawn when its work ends, and is dimmed meanwhile.
STILL_TO_CHANGE = "[class*=st-key-stop_], [data-test-script-state=running], [data-stale=true]"
PAPERS = {"light": "rgb(255, 255, 255)", "dark": "rgb(16, 20, 27)"}


def violations(page):
    found = []
    for scheme, paper in PAPERS.items():
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("body")).to_have_css("background-color", paper)
        expect(page.locator(STILL_TO_CHANGE)).to_have_count(0)
        wait_until_still(page)  # colors fade from one theme to the other
        for rule in Axe().run(page).response["violations"]:
            excused = STREAMLITS_OWN.get(rule["id"], ":not(*)")
            found += [
                f"{scheme}, {rule['id']}: {node['html'][:200]} {node['failureSummary']}"
                for node in rule["nodes"]
                if not page.locator(node["target"][0]).evaluate("(e, s) => e.matches(s)", excused)
            ]
    return found


@pytest.mark.parametrize(
    ("path", "last_to_come"),
    [
        ("/", ".em-player"),
        ("/?data=drawn&points=10_5_2_1_3_7&k=3&init=auto&layers=bound", ".em-alert:not(:empty)"),
        ("/analyze", ".st-key-examples"),
        ("/analyze?data=penguins", ".em-profile"),
        ("/compare", ".em-table"),
        ("/compare?compare=starts", ".js-plotly-plot"),
        ("/learn", ".em-player"),
        ("/learn?lesson=how-many-clusters", ".st-key-lesson_aside .js-plotly-plot"),
        ("/learn?lesson=picture-in-k-colors", ".em-photo"),
    ],
)
def test_a_page(visit, path, last_to_come):
    visitor = visit(path)
    expect(visitor.page.locator(last_to_come).first).to_be_visible()
    assert violations(visitor.settle().page) == []
    for tab in visitor.page.get_by_test_id("stMain").get_by_role("tab").all()[1:]:
        tab.click()
        assert violations(visitor.settle().page) == []


@pytest.mark.parametrize(
    ("path", "tab", "request_label", "last_to_come"),
    [
        ("/choose_k?most_k=2", "All candidates", None, "[data-testid=stDataFrame]"),
        ("/choose_k?most_k=2", "Table by K", None, ".em-table"),
        ("/clusters?data=penguins", "Profiles", "Find 95% intervals", ".em-intervals"),
    ],
)
def test_what_a_paper_reports(visit, path, tab, request_label, last_to_come):
    visitor = visit(path)
    visitor.page.get_by_role("tab", name=tab).click()
    if request_label:
        visitor.unfold(re.compile("intervals", re.IGNORECASE))
        visitor.press(request_label)
    expect(visitor.page.locator(last_to_come).first).to_be_visible()
    assert violations(visitor.settle().page) == []


def test_the_menus_for_saving_and_sharing(visit):
    visitor = visit("/?k=3")
    visitor.press("Save as PNG or GIF")
    assert violations(visitor.page) == []
    visitor.page.get_by_role("button", name="Share").click()
    expect(visitor.page.get_by_text("Download animation")).to_be_visible()
    assert violations(visitor.page) == []


def test_an_upload_and_the_form_for_pasting(visit):
    visitor = visit("/data?data=upload").upload(SHOP.name, SHOP.read_bytes())
    expect(visitor.page.locator(".st-key-headline")).to_be_visible()
    visitor.unfold("Another file").page.get_by_role("button", name="Paste cells").click()
    expect(visitor.page.get_by_role("button", name="Read the cells")).to_be_visible()
    assert violations(visitor.settle().page) == []


def test_the_report_and_the_offline_animation(visit, tmp_path):
    found = emlib.triage(load_sample("faithful"))
    emlib.save_report(found, tmp_path / "report.html")
    emlib.animate(emlib.fit(load_sample("faithful").frame, 2)).save(tmp_path / "run.html")
    page = visit(None).page
    for name, last_to_come in {"report.html": ".methods", "run.html": "[data-ready=true]"}.items():
        page.goto((tmp_path / name).as_uri())
        expect(page.locator(last_to_come)).to_be_visible()
        assert violations(page) == []
