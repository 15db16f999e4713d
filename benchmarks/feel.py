"""How long a user waits, measured in Chromium: `python -m benchmarks.feel`."""

import time
from collections.abc import Iterator

import numpy as np
from playwright.sync_api import Browser

from benchmarks.measuring import print_table, verdict
from tests.support.chromium import SCREEN, Visitor, chromium, serving

LAUNCHES = 5
_WITH_BYTECODE = {"PYTHONDONTWRITEBYTECODE": ""}  # as a user's Python has it
KS = (3, 4, 5, 6, 7, 8)
_PLAYER = 'document.querySelector("[data-testid=em-player][data-ready=true]")'
_BAR = 'document.querySelector("[role=progressbar]")'
# The page keeps the time, from the key's own time stamp to the first frame with the condition met.
_STOPWATCH = """(condition) => {
    const holds = new Function(`return ${condition}`);
    window.emWaited = new Promise((resolve) => {
        const watch = (key) => {
            const look = () =>
                holds() ? resolve(performance.now() - key.timeStamp) : requestAnimationFrame(look);
            look();
        };
        addEventListener("keydown", watch, { once: true, capture: true });
    });
}"""
_ENDLESS = "/?data=uniform&n=1000000&dim=10&k=1"


def first_picture(browser: Browser) -> float:
    """From starting the command to the drawn player, with nothing in the browser's cache."""
    page = browser.new_page(viewport=SCREEN)
    began = time.perf_counter()
    with serving(env=_WITH_BYTECODE) as server:
        page.goto(server.url)
        page.wait_for_function(f"() => {_PLAYER}")
        seconds = time.perf_counter() - began
        page.close()
    return seconds


def enter_k(visitor: Visitor, k: int, until: str) -> float:
    visitor.page.get_by_label("Clusters, K").fill(str(k))
    visitor.page.evaluate(_STOPWATCH, until)
    visitor.page.wait_for_timeout(300)
    visitor.page.keyboard.press("Enter")
    return visitor.page.evaluate("window.emWaited") / 1000


def change_k(visitor: Visitor, k: int) -> float:
    old = visitor.player.get_attribute("data-run")
    return enter_k(visitor, k, f'({_PLAYER}?.dataset.run ?? "{old}") !== "{old}"')


def waits(browser: Browser) -> Iterator[tuple[str, list[float], float]]:
    yield "Launch to the first picture", [first_picture(browser) for _ in range(LAUNCHES)], 5
    with serving() as server:
        for name, path, target in (
            ("Old Faithful", "/", 0.5),
            ("100,000 × 10, 3 groups", "/?data=blobs&n=100000&dim=10&k=2", 3),
            ("100,000 × 10, 8 groups", "/?data=blobs&n=100000&dim=10&groups=8&k=2", 3),
        ):
            visitor = Visitor(browser, server.url).open(path)
            times = [change_k(visitor.resolve(), k) for k in KS]
            visitor.context.close()
            yield f"K = 3…8 to a playable run: {name}", times, target

        visitor = Visitor(browser, server.url).open(_ENDLESS)
        shown = f"{_BAR}?.checkVisibility({{ visibilityProperty: true }})"
        yield "A long fit's start to its progress bar", [enter_k(visitor, 30, shown)], 1
        visitor.page.wait_for_timeout(2000)
        yield "A changed setting to that fit's end", [enter_k(visitor, 1, f"!{_BAR}")], 1


if __name__ == "__main__":
    with chromium() as launched:
        print_table(
            ["Wait", "Median, s", "Slowest, s", "Target"],
            (
                [
                    name,
                    f"{np.median(t):.2f}",
                    f"{max(t):.2f}",
                    f"{most:g} s, {verdict(max(t) <= most)}",
                ]
                for name, t, most in waits(launched)
            ),
        )
