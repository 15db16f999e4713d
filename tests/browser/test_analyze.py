import io
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import emlib
from emlib.data.samples import load_sample
from tests.support.uploads import SHOP

NAMES = [
    "**bold** <b>x</b> %{x}",
    "![pic](http://localhost:9/p.png) $a$",
    "<img src=x> &amp; :red[r]",
]
CLASSES = ["<i>one</i> %{y}", "=1+1 [two](x) `c`"]
CLUSTER_NAME = "<u>*mine*</u> %{z}"
PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}
# The page's own controls that are in sight, the columns' ticks aside.
_CONTROLS = """() => [...document.querySelectorAll(`
    :is([data-testid=stMain], [data-testid=stSidebarUserContent])
    :is(button, [role=tab], summary, input:not([type=checkbox], [type=file]))`)]
    .filter((e) => e.checkVisibility() && e.getBoundingClientRect().top < innerHeight)
    .filter((e) => e.tagName === "INPUT" || !e.closest("[data-testid=stSelectbox]"))
    .map((e) => e.innerText || e.ariaLabel)"""


def two_groups(n=80):
    rows = np.random.default_rng(0).normal(size=(n, 2)) + 9 * (np.arange(n) % 2)[:, None]
    frame = pd.DataFrame(rows.round(3), columns=NAMES[:2])
    frame[NAMES[2]] = CLASSES * (n // 2)
    return frame.to_csv(index=False).encode()


def described(visit, name, content, **device):
    visitor = visit("/analyze", **device).upload(name, content)
    expect(visitor.page.get_by_label(re.compile("Name of .* 2"))).to_be_visible()
    return visitor.settle()


def download(visitor, label):
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name=label).click()
    return started.value.path().read_bytes()


def test_an_untidy_file_is_judged_described_taken_away_and_scored(visit):
    visitor = described(visit, SHOP.name, SHOP.read_bytes())
    visitor.open_tab("Export")
    original = pd.read_csv(SHOP, sep=";", skiprows=1, dtype=str)
    rows = emlib.read_table(download(visitor, "Download CSV"), name="out.csv").frame
    sheet = pd.read_excel(
        io.BytesIO(download(visitor, "Download Excel")), engine="calamine", dtype=str
    )
    assert list(rows.customer_id) == list(sheet.customer_id) == list(original.customer_id)
    assert list(rows.group.astype(str)) == list(sheet.group)
    model = emlib.load_model(download(visitor, "Download model"))
    assert len(model.names) == sheet.group.nunique()

    panel = visitor.open_tab("Export", "Score new rows")
    new_rows = b"".join(SHOP.read_bytes().splitlines(keepends=True)[:32])
    visitor.upload("next.csv", new_rows, within=panel)
    sizes = sheet.group[:30].value_counts()
    expect(panel).to_contain_text(f"Scored 30 of 30 rows of next.csv: {sizes['1']} in")
    expect(panel.locator("table")).to_contain_text("< 0.1%")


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
    for part, texts in {".em-lines": [CLUSTER_NAME, NAMES[0]], ".st-key-ticks": NAMES}.items():
        for text in texts:
            expect(page.locator(part)).to_contain_text(text)
    for tab, section, where, texts in [
        ("Profiles", None, ".em-profile", [CLUSTER_NAME, *NAMES[:2]]),
        ("Profiles", None, ".st-key-rules", [CLUSTER_NAME]),
        ("Rows", None, ".js-plotly-plot", NAMES[:1]),
        ("Rows", "Pair plot", ".js-plotly-plot >> nth=-1", [CLUSTER_NAME, NAMES[0]]),
        ("Rows", "Unusual rows", "table >> nth=-1", [CLUSTER_NAME, NAMES[0]]),
        ("File", None, "table", NAMES),
        ("Export", "Python that", "pre", ["*my* <s>file.csv"]),
    ]:
        panel = visitor.open_tab(tab, section)
        for text in texts:
            expect(panel.locator(where).first).to_contain_text(text)
        nothing_is_rendered()
    sheet = pd.read_excel(io.BytesIO(download(visitor, "Download Excel")), engine="calamine")
    assert list(sheet[NAMES[2]][:2]) == CLASSES

    for title in ("Explore", "Compare"):
        visitor.go_to(title)
        expect(visitor.player).to_have_attribute("data-ready", "true")
        nothing_is_rendered()
    for path in ("/", "/compare"):
        visitor.open(f"{path}?data=upload&k=2")
        expect(page.locator(".em-scene .xtitle").first).to_have_text(NAMES[0])
        expect(page.locator(".em-scene .ytitle").first).to_have_text(NAMES[1])
        nothing_is_rendered()


def test_an_upload_stays_in_its_own_session_and_survives_a_bad_file(visit):
    owner = visit("/analyze").upload("secret.csv", two_groups())
    owner.upload("broken.xlsx", b"PK\x03\x04broken")
    expect(owner.page.get_by_text("broken.xlsx could not be read")).to_be_visible()
    expect(owner.page.get_by_text("secret.csv: 80 rows")).to_be_visible()
    other = visit(owner.page.url.removeprefix(owner.url))
    expect(other.page.get_by_text("Choose a file to begin")).to_be_visible()
    assert "secret" not in other.page.content()


def test_a_search_shows_its_curves_as_they_grow_and_can_be_stopped(visit):
    visitor = visit("/choose_k?data=wine&most_k=30")
    expect(visitor.page).to_have_url(re.compile(r"/analyze\?data=wine&most_k=30"))
    expect(visitor.page.locator("[class*=_curve] .js-plotly-plot")).to_have_count(3)
    expect(visitor.page.get_by_text("of 420 mixtures")).to_be_visible()
    visitor.page.locator(".st-key-stop_search button").click()
    expect(visitor.page.get_by_text("candidates were tried")).to_be_visible()
    visitor.press("Search on")
    expect(visitor.page.get_by_text("of 420 mixtures")).to_be_visible()


def test_the_answer_hides_no_group_or_name(visit):
    rng, names = np.random.default_rng(0), ["how_long_" * 12, "How much " * 12 + "in all"]
    centers = 9 * np.array([[0, 0], [1, 0], [2, 0], [0, 1], [1, 1], [2, 1], [1, 2]])
    frame = pd.DataFrame(rng.normal(size=(2800, 2)) + np.tile(centers, (400, 1)), columns=names)
    visitor = visit("/data?data=upload")
    page = visitor.page
    visitor.upload("seven.csv", frame.to_csv(index=False).encode())
    expect(page.get_by_role("heading", name="7 groups")).to_be_visible()
    assert "…" not in page.locator(".st-key-picture .xtitle").text_content()
    cut = "all => all.filter(e => e.scrollHeight > e.clientHeight + 2).length"
    assert page.locator(".em-lines").evaluate_all(cut) == 0
    expect(page.locator(".em-columns").get_by_role("rowheader")).to_have_text(names)
    assert page.locator(".em-columns").evaluate("e => e.scrollWidth <= e.clientWidth")


def test_the_answer_is_above_the_fold_and_one_click_reports_or_plays_it(visit):
    visitor = visit("/analyze?data=moons&n=300")
    page = visitor.page
    expect(page.get_by_role("heading", name="The data falls into 2 groups.")).to_be_visible()
    for part in (".js-plotly-plot", ".em-lines", "[class*=st-key-trust_]", ".st-key-count"):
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


def test_the_first_screen_has_at_most_twenty_controls(visit):
    controls = described(visit, SHOP.name, SHOP.read_bytes()).page.evaluate(_CONTROLS)
    assert "How many groups" in " ".join(controls) and len(controls) <= 20


def test_a_box_around_points_lists_their_rows(visit):
    visitor = visit("/analyze?data=faithful")
    expect(visitor.page.locator(".st-key-picture .point").first).to_be_visible()
    panel = visitor.open_tab("Rows")
    visitor.choose("Horizontal axis", "eruptions").choose("Vertical axis", "waiting")
    expect(panel.locator(".ytitle")).to_have_text("waiting")
    area = panel.locator(".nsewdrag")
    area.scroll_into_view_if_needed()
    box, mouse = area.bounding_box(), visitor.page.mouse
    low, high = panel.locator(".js-plotly-plot").evaluate("plot => plot.layout.xaxis.range")
    mouse.move(box["x"] + 2, box["y"] + 2)
    mouse.down()
    gap = box["x"] + box["width"] * (3.19 - low) / (high - low)  # no eruption is near this long
    mouse.move(gap, box["y"] + box["height"] - 2, steps=5)
    mouse.up()
    short = (load_sample("faithful").frame.eruptions < 3.19).sum()
    expect(panel).to_contain_text(f"{short} rows selected")


def test_a_click_in_the_picture_of_splits_chooses_the_count(visit):
    visitor = visit("/analyze?data=iris")
    panel = visitor.open_tab("Evidence")
    for count in (5, 4):
        column = panel.locator("[class*=st-key-splits_] .trace.bars").last.locator(".point")
        column.nth(count - 1).click(force=True)
        expect(visitor.page.locator(".em-lines .em-bar")).to_have_count(count)
        expect(visitor.settle().page).to_have_url(re.compile(f"level={count}"))


def test_a_table_is_copied_as_cells_and_a_name_never_as_a_formula(visit):
    visitor = visit("/analyze?data=faithful", permissions=["clipboard-read", "clipboard-write"])
    visitor.page.get_by_label("Name of group 1").fill("=1+1")
    visitor.page.keyboard.press("Enter")
    expect(visitor.page.locator(".em-profile")).to_contain_text("=1+1")
    visitor.settle().press("Copy table")
    copied = visitor.page.evaluate("navigator.clipboard.readText()")
    cells = pd.read_csv(io.StringIO(copied), sep="\t", index_col=0)
    table = load_sample("faithful")
    means = table.frame.waiting.groupby(emlib.triage(table).labels).mean()
    assert list(cells.loc["waiting"].iloc[:2]) == pytest.approx(list(means), abs=0.05)
    assert "=1+1" in cells.columns[0] and not cells.columns[0].startswith("=")


def test_no_tab_is_wider_than_a_phone(visit):
    visitor = described(visit, SHOP.name, SHOP.read_bytes(), **PHONE)
    main = visitor.page.get_by_test_id("stMain")
    for tab in ("Profiles", "Rows", "Evidence", "File", "Export"):
        visitor.open_tab(tab)
        assert main.evaluate("e => e.scrollWidth <= e.clientWidth"), tab


def test_a_tick_that_the_answer_takes_away_is_no_choice_of_the_users(visit):
    visitor = visit("/analyze?data=penguins")
    expect(visitor.page.locator(".em-profile").first).to_be_visible()
    used = emlib.triage(load_sample("penguins")).columns
    assert "sex" not in used
    expect(visitor.open_tab("File").locator(".em-columns")).to_be_visible()
    expect(visitor.page.locator(".st-key-ticks input:checked")).to_have_count(len(used))
    assert "columns" not in visitor.page.url
    visitor.page.locator(".st-key-ticks").get_by_text("sex").click()
    expect(visitor.page).to_have_url(re.compile("columns=sex"))
