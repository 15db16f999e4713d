"""The player's frame rate in Chromium, and the bytes sent: `python -m benchmarks.player`."""

from collections.abc import Iterator

import numpy as np

from benchmarks.measuring import print_table, verdict
from emlib.figures.player.payload import payload
from tests.support.chromium import Visitor, chromium, serving
from tests.support.runs import analysis_of

LEAST_RATE, MOST_MEGABYTES = 45, 5
SECONDS = 5
_POINTS = "data=overlapping&n=10000"
SCENES = {
    "k = 4": f"/?{_POINTS}&k=4",
    "k = 8": f"/?{_POINTS}&k=8",
    "k = 8, contours and regions": f"/?{_POINTS}&k=8&layers=contours&layers=regions",
    "k-means, k = 8, regions": f"/?{_POINTS}&k=8&model=kmeans&layers=regions",
    "one column, k = 4": "/?data=line&n=10000&k=4",
    "two runs side by side, k = 4": f"/compare?{_POINTS}&k=4",
    "digits, 10 images": "/?data=digits",
}
# Only frames in which something glides count, since a still one costs nothing.
_MOVING_FRAMES = """(root, seconds) => new Promise((resolve) => {
    const [gaps, end] = [[], performance.now() + 1000 * seconds];
    let last = performance.now();
    const tick = () => {
        const now = performance.now();
        if (root.dataset.moving === "true") gaps.push(now - last);
        last = now;
        now < end ? requestAnimationFrame(tick) : resolve(gaps);
    };
    requestAnimationFrame(tick);
})"""


def rates() -> Iterator[list[str]]:
    with serving() as server, chromium() as browser:
        for name, path in SCENES.items():
            visitor = Visitor(browser, server.url).open(path)
            visitor.press("Play")
            gaps = visitor.player.evaluate(_MOVING_FRAMES, SECONDS)
            visitor.context.close()
            rate = 1000 / np.mean(gaps)
            yield [
                name,
                f"{rate:.0f}",
                f"{np.percentile(gaps, 95):.0f}",
                verdict(rate >= LEAST_RATE),
            ]


def sizes() -> Iterator[list[str]]:
    for n, dim in ((500, 2), (10_000, 2), (10_000, 50), (1_000_000, 2)):
        analysis = analysis_of(data="overlapping", n=n, dim=dim, k=8, max_iter=200)
        size = len(payload([analysis], analysis.settings.view)) / 1e6
        yield [
            f"{n:,} × {dim}",
            analysis.fit.n_iter,
            f"{size:.2f}",
            verdict(size <= MOST_MEGABYTES),
        ]


if __name__ == "__main__":
    header = ["10,000 points", "Frames a second", "95th percentile frame, ms", f"≥ {LEAST_RATE}"]
    print_table(header, rates())
    print_table(["Rows, k = 8", "Iterations", "MB sent", f"≤ {MOST_MEGABYTES}"], sizes())
