"""Record the README's pictures from the real app: `python -m docs.record [answer.png]`."""

import io
import sys
from pathlib import Path

from PIL import Image

from emlib.data import samples
from emlib.figures.player.gif import gif
from tests.support.chromium import Visitor, chromium, serving

HERE = Path(__file__).parent
FRAME_MS = 70
PAUSE_MS = 1_500


def run_on_explore(visitor: Visitor) -> bytes:
    page = visitor.page
    page.clock.install(time=0)
    visitor.open("/?data=faithful").player.get_by_label("Speed").select_option("2")
    page.clock.pause_at(3_600)  # from here, time moves only between screenshots
    shots = [page.screenshot()]
    visitor.press("Play")
    while "true" in map(visitor.player.get_attribute, ("data-playing", "data-moving")):
        page.clock.run_for(FRAME_MS)
        shots.append(page.screenshot())
    # The finished fit comes first, for viewers that show one frame.
    *run, end = shots
    return gif([end, *run], [PAUSE_MS, PAUSE_MS // 2, *[FRAME_MS] * (len(run) - 1)])


def answer_on_analyze(visitor: Visitor) -> bytes:
    file = Path(samples.__file__).with_name("penguins.csv")
    visitor.open("/analyze").upload(file.name, file.read_bytes())
    visitor.page.wait_for_selector(".st-key-answer .point")
    shot = Image.open(io.BytesIO(visitor.settle().page.screenshot())).convert("RGB")
    png = io.BytesIO()
    shot.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1).save(png, "PNG", optimize=True)
    return png.getvalue()


if __name__ == "__main__":
    pictures = {"answer.png": answer_on_analyze, "explore.gif": run_on_explore}
    with serving() as server, chromium() as browser:
        for name in sys.argv[1:] or pictures:
            (HERE / name).write_bytes(pictures[name](Visitor(browser, server.url)))
