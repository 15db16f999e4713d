"""How long a user waits, measured in Chromium: `python -m benchmarks.feel [PART …]`."""

import argparse
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Browser

from benchmarks.measuring import print_table, verdict
from tests.support.chromium import SCREEN, Visitor, chromium, serving

Wait = tuple[str, list[float], float]  # what is waited for, the seconds of each try, the target
LAUNCHES = 3
UPLOADS = 3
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
_VERDICT = 'document.querySelector(".st-key-answer_room :is(h2, h3)")'
_ECHO = 'document.querySelector("[data-testid=stText]")'
_ECHO_COMMAND = """
import sys
from streamlit.web.cli import main
main(["run", "benchmarks/echo_app.py", "--server.port", sys.argv[2], "--server.headless", "true"])
"""
_LOOKING = 1000  # ms that a visitor looks at a run before the next change
_READING = 3000  # ms that a visitor looks at a new page before acting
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
    visitor.page.wait_for_timeout(_LOOKING)
    visitor.page.keyboard.press("Enter")
    return visitor.page.evaluate("window.emWaited") / 1000


def change_k(visitor: Visitor, k: int) -> float:
    old = visitor.player.get_attribute("data-run")
    return enter_k(visitor, k, f'({_PLAYER}?.dataset.run ?? "{old}") !== "{old}"')


def launch(browser: Browser) -> Iterator[Wait]:
    yield "Launch to the first picture", [first_picture(browser) for _ in range(LAUNCHES)], 2.5


def changes_of_k(browser: Browser, name: str, path: str, target: float) -> Wait:
    """On a new server, which has none of these runs in memory."""
    with serving() as server:
        visitor = Visitor(browser, server.url).open(path)
        visitor.page.wait_for_timeout(_READING)
        times = [change_k(visitor.settle(), k) for k in KS]
        visitor.context.close()
    return f"K = 3…8 to a playable run: {name}", times, target


def small(browser: Browser) -> Iterator[Wait]:
    name, times, target = changes_of_k(browser, "Old Faithful", "/", 0.25)
    yield name, times, target
    with serving(command=(sys.executable, "-c", _ECHO_COMMAND)) as server:
        visitor = Visitor(browser, server.url)
        visitor.page.goto(server.url)
        visitor.page.get_by_text("K is 2").wait_for()
        visitor.page.wait_for_timeout(_READING)
        echoes = [enter_k(visitor, k, f'{_ECHO}?.textContent === "K is {k}"') for k in KS]
        visitor.context.close()
    ratio = float(np.median(times) / np.median(echoes))
    yield "The same, as a multiple of an app that only echoes K", [ratio], 2.5


def large(browser: Browser) -> Iterator[Wait]:
    for groups in (3, 8):
        path = f"/?data=blobs&n=100000&dim=10&groups={groups}&k=2"
        yield changes_of_k(browser, f"100,000 × 10, {groups} groups", path, 3)


def endless(browser: Browser) -> Iterator[Wait]:
    with serving() as server:
        visitor = Visitor(browser, server.url).open(_ENDLESS)
        visitor.page.wait_for_function(f"() => {_PLAYER}")
        shown = f"{_BAR}?.checkVisibility({{ visibilityProperty: true }})"
        yield "A long fit's start to its progress bar", [enter_k(visitor, 30, shown)], 1
        visitor.page.wait_for_timeout(2000)
        yield "A changed setting to that fit's end", [enter_k(visitor, 1, f"!{_BAR}")], 1
        visitor.context.close()


def upload(browser: Browser) -> Iterator[Wait]:
    """From choosing a CSV file of four groups to the verdict's headline."""
    times = []
    with serving() as server, tempfile.TemporaryDirectory() as folder:
        for seed in range(UPLOADS):
            rng, path = np.random.default_rng(seed), Path(folder) / f"rows{seed}.csv"
            rows = rng.normal(0, 3, (4, 10))[rng.integers(4, size=200_000)]
            rows += rng.standard_normal(rows.shape)
            pd.DataFrame(rows.round(4), columns=list("abcdefghij")).to_csv(path, index=False)
            visitor = Visitor(browser, server.url).open("/analyze?data=upload")
            visitor.page.wait_for_timeout(_READING)
            began = time.perf_counter()
            visitor.page.locator("input[type=file]").first.set_input_files(path)
            visitor.page.wait_for_function(f"() => {_VERDICT}")
            times.append(time.perf_counter() - began)
            visitor.context.close()
    yield "Upload to verdict, 200,000 × 10", times, 5


PARTS = {part.__name__: part for part in (launch, small, large, endless, upload)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of: {', '.join(PARTS)}")
    chosen = [PARTS[name] for name in parser.parse_args().parts or PARTS]
    with chromium() as launched:
        print_table(
            ["Wait", "Median, s", "Slowest, s", "Target"],
            (
                [
                    name,
                    f"{np.median(t):.2f}",
                    f"{max(t):.2f}",
                    f"{most:g}, {verdict(max(t) <= most)}",
                ]
                for part in chosen
                for name, t, most in part(launched)
            ),
        )
