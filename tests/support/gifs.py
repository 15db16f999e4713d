"""A run's GIF, as the user gets it."""

import io

from PIL import Image


def start_gif(visitor):
    visitor.press("Save as PNG or GIF")
    visitor.press("The whole run, as GIF")


def saved_gif(visitor):
    with visitor.page.expect_download(timeout=180_000) as download:
        start_gif(visitor)
    return Image.open(io.BytesIO(download.value.path().read_bytes()))
