"""Record the README's moving picture from the real app: `python -m docs.record`."""

import io
from pathlib import Path

from PIL import Image

from tests.support.chromium import Visitor, chromium, serving

FRAME_MS = 70
PAUSE_MS = 1_500


def frames() -> list[Image.Image]:
    with serving() as server, chromium() as browser:
        visitor = Visitor(browser, server.url)
        page = visitor.page
        page.clock.install(time=0)
        visitor.open().player.get_by_label("Speed").select_option("2")
        page.clock.pause_at(3_600)  # from here, time moves only between screenshots
        shots = [page.screenshot()]
        visitor.press("Play")
        while "true" in map(visitor.player.get_attribute, ("data-playing", "data-moving")):
            page.clock.run_for(FRAME_MS)
            shots.append(page.screenshot())
    return [Image.open(io.BytesIO(shot)).convert("RGB") for shot in shots]


if __name__ == "__main__":
    *run, end = frames()
    # One palette for all frames keeps the still parts from flickering, and the file small.
    samples = [*run[:40:8], end]
    sheet = Image.new("RGB", (end.width, end.height * len(samples)))
    for index, sample in enumerate(samples):
        sheet.paste(sample, (0, index * end.height))
    palette = sheet.quantize(255, kmeans=3)
    # The finished fit comes first, for viewers that show one frame.
    first, *rest = (f.quantize(palette=palette, dither=Image.Dither.NONE) for f in (end, *run))
    durations = [PAUSE_MS, PAUSE_MS // 2, *[FRAME_MS] * (len(run) - 1)]
    path = Path(__file__).with_name("explore.gif")
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0)
