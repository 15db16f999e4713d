"""How long a user waits, measured in Chromium: `python -m benchmarks.feel`."""

import time
from collections.abc import Iterator

import numpy as np
from playwright.sync_api import Browser

from benchmarks.measuring import print_table, verdict
from tests.support.chromium import Visitor, chromium, serving

LAUNCHES = 3
KS = (3, 4, 5, 6, 7, 8)
_READY = "[data-testid=em-player][data-ready=true]"
_NEW_RUN = f"""(old) => {{
    const player = document.querySelector("{_READY}");
    return player && player.dataset.run !== old;
}}"""
_ENDLESS = "/?data=uniform&n=1000000&dim=10&k=1"


def first_picture(browser: Browser) -> float:
    """From starting the command to the drawn player, with nothing in the browser's cache."""
    began = time.perf_counter()
    with serving() as server:
        visitor = Visitor(browser, server.url)
        visitor.page.goto(server.url)
        visitor.page.wait_for_function(_NEW_RUN, arg="")
        seconds = time.perf_counter() - began
        visitor.context.close()
    return seconds


def enter_k(visitor: Visitor, k: int) -> float:
    """Returns when Enter was pressed."""
    box = visitor.page.get_by_label("Clusters, K")
    box.fill(str(k))
    began = time.perf_counter()
    visitor.page.keyboard.press("Enter")
    return began


def change_k(visitor: Visitor, k: int) -> float:
    old = visitor.player.get_attribute("data-run")
    began = enter_k(visitor, k)
    visitor.page.wait_for_function(_NEW_RUN, arg=old)
    return time.perf_counter() - began


def waits(browser: Browser) -> Iterator[tuple[str, list[float], float]]:
    yield "Launch to the first picture", [first_picture(browser) for _ in range(LAUNCHES)], 5
    with serving() as server:
        for name, path, target in (
            ("Old Faithful", "/", 0.5),
            ("100,000 × 10, 3 groups", "/?data=blobs&n=100000&dim=10&k=2", 3),
            ("100,000 × 10, 8 groups", "/?data=blobs&n=100000&dim=10&groups=8&k=2", 3),
        ):
            visitor = Visitor(browser, server.url).open(path)
            times = [change_k(visitor.settle(), k) for k in KS]
            visitor.context.close()
            yield f"K = 3…8 to a playable run: {name}", times, target

        visitor = Visitor(browser, server.url).open(_ENDLESS)
        began = enter_k(visitor, 30)
        visitor.page.wait_for_function("() => document.querySelector('[role=progressbar]')")
        yield "A long fit's start to its progress bar", [time.perf_counter() - began], 1
        began = enter_k(visitor, 1)
        visitor.page.wait_for_function("() => !document.querySelector('[role=progressbar]')")
        yield "A changed setting to that fit's end", [time.perf_counter() - began], 1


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
