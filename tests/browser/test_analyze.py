import io
import json

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import emlib
from tests.support.chromium import SCREEN
from tests.support.uploads import SHOP

NAMES = [
    "**bold** <b>x</b> %{x}",
    "![pic](http://localhost:9/p.png) $a$",
    "<img src=x> &amp; :red[r]",
]
CLASSES = ["<i>one</i> %{y}", "=1+1 [two](x) `c`"]
CLUSTER_NAME = "<u>*mine*</u> %{z}"
# Where the table's heading stands, whenever the page shows a wait or an answer above it.
_NOTE_TOPS = """() => {
    window.tops = [];
    new MutationObserver(() => {
        const heading = document.querySelector(".st-key-table_heading");
        if (heading && document.querySelector(".st-key-waiting_triage, .st-key-answer"))
            tops.push(heading.getBoundingClientRect().top);
    }).observe(document.body, { childList: true, subtree: true });
}"""


def two_groups(n=80):
    rows = np.random.default_rng(0).normal(size=(n, 2)) + 9 * (np.arange(n) % 2)[:, None]
    frame = pd.DataFrame(rows.round(3), columns=NAMES[:2])
    frame[NAMES[2]] = CLASSES * (n // 2)
    return frame.to_csv(index=False).encode()


def described(visit, name, content):
    visitor = visit("/data?data=upload").upload(name, content)
    expect(visitor.page.get_by_role("heading", name="The data falls into")).to_be_visible()
    visitor.press("Describe the groups")
    expect(visitor.page.get_by_label("Name of group 2")).to_be_visible()
    return visitor.settle()


def open_tab(visitor, name):
    visitor.page.get_by_role("tab", name=name).click()
    visitor.settle()
    return visitor.page.get_by_role("tabpanel", name=name)


def download(visitor, label):
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name=label).click()
    return started.value.path().read_bytes()


def test_an_untidy_file_is_judged_described_taken_away_and_scored(visit):
    visitor = described(visit, SHOP.name, SHOP.read_bytes())
    open_tab(visitor, "Download")
    original = pd.read_csv(SHOP, sep=";", skiprows=1, dtype=str)
    rows = emlib.read_table(download(visitor, "Download CSV"), name="out.csv").frame
    sheet = pd.read_excel(
        io.BytesIO(download(visitor, "Download Excel")), engine="calamine", dtype=str
    )
    assert list(rows.customer_id) == list(sheet.customer_id) == list(original.customer_id)
    assert list(rows.group.astype(str)) == list(sheet.group)
    assert json.loads(download(visitor, "Download model"))["version"] == 2

    panel = open_tab(visitor, "Score new rows")
    visitor.upload("next.csv", b"".join(SHOP.read_bytes().splitlines(keepends=True)[:32]))
    sizes = sheet.group[:30].value_counts()
    expect(panel).to_contain_text(f"Scored 30 of 30 rows of next.csv: {sizes['1']} in")


def test_markup_in_names_and_cells_stays_text_on_every_page(visit):
    visitor = described(visit, "*my* <s>file.csv", two_groups())
    page, main = visitor.page, visitor.page.get_by_test_id("stMain")

    def nothing_is_rendered():
        made = main.locator("img, u, s, .katex, a[href=x], :is(b, i, em, strong):text-is('x')")
        expect(made).to_have_count(0)
        expect(
            main.locator(":is(strong, i, em, tspan):text-matches('^(bold|one|my|mine)$')")
        ).to_have_count(0)

    page.get_by_label("Name of group 1").fill(CLUSTER_NAME)
    page.keyboard.press("Enter")
    for tab, where, texts in [
        ("Overview", ".em-profile", [CLUSTER_NAME, *NAMES[:2]]),
        ("Overview", ".em-marks", NAMES[:2]),
        ("Overview", ".js-plotly-plot", NAMES[:2]),
        ("Pair plot", ".js-plotly-plot", [CLUSTER_NAME, NAMES[0]]),
        ("Unusual rows", "table >> nth=-1", [CLUSTER_NAME, *NAMES]),
        ("Known classes", "table", [CLUSTER_NAME, NAMES[2], *CLASSES]),
        ("Download", "pre", ["*my* <s>file.csv"]),
    ]:
        panel = open_tab(visitor, tab)
        for text in texts:
            expect(panel.locator(where).first).to_contain_text(text)
        nothing_is_rendered()
    sheet = pd.read_excel(io.BytesIO(download(visitor, "Download Excel")), engine="calamine")
    assert list(sheet[NAMES[2]][:2]) == CLASSES

    for title in ("Explore", "Compare"):
        visitor.go_to(title)
        expect(page.locator(".em-scene .xtitle").first).to_have_text(NAMES[0])
        expect(page.locator(".em-scene .ytitle").first).to_have_text(NAMES[1])
        nothing_is_rendered()
    visitor.go_to("Data")
    expect(main).to_contain_text("*my* <s>file.csv")
    expect(main.locator("table").first).to_contain_text(NAMES[2])
    nothing_is_rendered()


def test_an_upload_stays_in_its_own_session_and_survives_a_bad_file(visit):
    owner = visit("/data?data=upload").upload("secret.csv", two_groups())
    owner.upload("broken.xlsx", b"PK\x03\x04broken")
    expect(owner.page.get_by_text("broken.xlsx could not be read")).to_be_visible()
    expect(owner.page.get_by_text("secret.csv: 80 rows")).to_be_visible()
    other = visit(owner.page.url.removeprefix(owner.url))
    expect(other.page.get_by_text("Choose a file to begin")).to_be_visible()
    assert "secret" not in other.page.content()


def test_a_search_shows_its_curves_as_they_grow_and_can_be_stopped(visit):
    visitor = visit("/choose_k?data=wine&most_k=30")
    expect(visitor.page.locator(".js-plotly-plot")).to_have_count(3)
    expect(visitor.page.get_by_text("Looking for groups")).to_be_visible()
    visitor.press("Stop")
    expect(visitor.page.get_by_text("candidates were tried")).to_be_visible()
    visitor.press("Search on")
    expect(visitor.page.get_by_text("Looking for groups")).to_be_visible()


def test_the_answer_moves_nothing_and_hides_no_group_or_name(visit):
    rng, names = np.random.default_rng(0), ["how_long_" * 12, "How much " * 12 + "in all"]
    centers = 9 * np.array([[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1], [1, 2]])
    frame = pd.DataFrame(rng.normal(size=(2800, 2)) + np.tile(centers, (400, 1)), columns=names)
    visitor = visit("/data?data=upload")
    page = visitor.page
    page.evaluate(_NOTE_TOPS)
    visitor.upload("seven.csv", frame.to_csv(index=False).encode())
    expect(page.get_by_role("heading", name="7 groups")).to_be_visible()
    assert min(page.evaluate("tops")) > SCREEN["height"] - 5
    cut = "all => all.filter(e => e.scrollHeight > e.clientHeight + 2).length"
    assert page.locator(".em-lines").evaluate_all(cut) == 0
    expect(page.locator(".em-columns").get_by_role("rowheader")).to_have_text(names)
    assert page.locator(".em-columns").evaluate("e => e.scrollWidth <= e.clientWidth")


def test_the_answer_is_above_the_fold_and_one_click_reports_or_plays_it(visit):
    visitor = visit("/data?data=moons&n=300")
    page = visitor.page
    expect(page.get_by_role("heading", name="The data falls into 2 groups.")).to_be_visible()
    for part in (".js-plotly-plot", ".em-lines", "[class*=st-key-trust_]", ".st-key-levels"):
        expect(page.locator(part).first).to_be_in_viewport(ratio=1)
    assert b"The data falls into 2 groups." in download(visitor, "Report")

    page.get_by_role("button", name="Watch").click()
    expect(visitor.player).to_have_attribute("data-ready", "true")
    visitor.press("Last")
    expect(page.get_by_test_id("em-story")).to_contain_text("components make 2 groups")
    visitor.press("Back")
    expect(visitor.player).to_have_attribute("data-phase", "join")
    page.get_by_text("Regions", exact=True).click()
    expect(visitor.settle().player).to_have_attribute("data-phase", "join")
