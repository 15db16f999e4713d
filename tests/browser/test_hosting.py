import io

import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from tests.support.chromium import CLASSROOM, serving
from tests.support.gifs import saved_gif
from tests.support.nginx import needs_nginx, proxying


def shared_link(visitor):
    visitor.page.get_by_role("button", name="Share").click()
    return visitor.page.get_by_test_id("stPopoverBody").locator("pre code").inner_text()


def works_behind(visit, url):
    visitor = visit(None, url=url)
    with visitor.page.expect_response("**/plotly.js") as script:
        visitor.open("/compare?data=iris")
    assert script.value.headers["content-encoding"] == "gzip"
    expect(visitor.page.get_by_test_id("em-scene")).to_have_count(2)
    visitor.open("/learn?lesson=why-em-climbs")
    expect(visitor.page.get_by_test_id("em-bound")).to_have_attribute("data-phase", "start")

    visitor.open("/analyze").go_to("Explore")  # the scripts are first needed at another address
    visitor.press("Next")
    expect(visitor.player).to_have_attribute("data-phase", "E")
    assert shared_link(visitor).startswith(f"{url}/?")
    assert saved_gif(visitor.open("/?max_iter=1")).n_frames > 1

    content = "a,b\n" + "".join(f"{i % 97}.{i:06},{i % 89}.{i:06}\n" for i in range(60_000))
    assert len(content) > 2**20
    visitor.open("/analyze").upload("large.csv", content.encode())
    expect(visitor.page.get_by_text("60,000 rows").first).to_be_visible()
    visitor.context.close()


@needs_nginx
def test_behind_a_proxy_that_strips_the_prefix(visit, server):
    with proxying(server.port) as proxy:
        works_behind(visit, proxy.url)


@needs_nginx
def test_behind_a_proxy_that_keeps_the_prefix(visit):
    with (
        serving(env={"STREAMLIT_SERVER_BASE_URL_PATH": "em"}, base="/em") as server,
        proxying(server.port, keep_prefix=True) as proxy,
    ):
        works_behind(visit, proxy.url)


def test_a_script_that_fails_to_load_leaves_a_message(visit):
    visitor = visit(None)
    visitor.page.route("**/plotly.js", lambda route: route.fulfill(status=404))
    visitor.page.goto(visitor.url + "/learn?lesson=why-em-climbs")
    messages = visitor.page.get_by_role("alert").filter(has_text="did not load. Reload the page")
    expect(messages).to_have_count(2)
    visitor.context.close()
    visitor.faults[:] = [fault for fault in visitor.faults if "plotly.js" not in fault]


def test_a_run_that_does_not_arrive_leaves_a_message_and_not_the_last_run(visit):
    visitor = visit()
    visitor.page.route("**/runs/*", lambda route: route.fulfill(status=204))
    visitor.press("New random start")
    expect(visitor.page.get_by_role("alert")).to_contain_text("did not load")
    expect(visitor.player).to_have_count(0)
    visitor.page.unroute("**/runs/*")
    visitor.press("New random start")
    expect(visitor.player).to_have_attribute("data-ready", "true")
    expect(visitor.page.get_by_role("alert")).to_have_count(0)


def test_the_player_and_its_axes_stay_mounted_when_k_changes(visit):
    visitor = visit()
    page, run = visitor.page, visitor.player.get_attribute("data-run")
    axes = page.locator(".em-scene .main-svg").first.element_handle()
    page.get_by_label("Clusters, K").fill("3")
    page.keyboard.press("Enter")
    expect(visitor.player).not_to_have_attribute("data-run", run)
    visitor.settle()
    assert axes.evaluate("(svg) => svg.isConnected") and "k=3" in page.url


def test_on_plain_http_the_link_is_copied_and_scanned(visit, server):
    visitor = visit("/?data=iris&k=4", url=f"http://{CLASSROOM}:{server.port}")
    page, link = visitor.page, shared_link(visitor)
    assert not page.evaluate("isSecureContext")
    assert link.startswith(visitor.url) and "k=4" in link

    page.get_by_test_id("stCode").hover()
    page.get_by_role("button", name="Copy to clipboard").click()
    page.get_by_role("button", name="Enlarge for the room").click()
    assert page.locator("#em-qr").bounding_box()["height"] > 600
    assert zxingcpp.read_barcode(Image.open(io.BytesIO(page.screenshot()))).text == link

    page.goto("data:text/html,<input autofocus>")
    page.locator("input").press("ControlOrMeta+V")
    expect(page.locator("input")).to_have_value(link)


def test_a_link_says_localhost_only_while_the_server_is_closed_to_others(visit):
    visitor = visit()
    assert "//localhost:" in shared_link(visitor)
    expect(visitor.page.get_by_text("Only this computer can open it")).to_be_visible()
    with serving("--host", "0.0.0.0") as server:
        visitor = visit(url=server.url)
        address = shared_link(visitor).split("?")[0]
        assert "localhost" not in address and address.endswith(f":{server.port}/")
        assert f"Open to your network at {address}" in server.log()
        visitor.context.close()
