"""A run's GIF, as the user gets it."""

import io

from PIL import Image
from playwright.sync_api import expect


def start_gif(visitor):
    visitor.press("Save as PNG or GIF")
    visitor.press("The whole run, as GIF")


def saved_gif(visitor):
    with visitor.page.expect_download(timeout=180_000) as download:
        start_gif(visitor)
        expect(visitor.player.get_by_role("progressbar")).to_be_hidden(timeout=180_000)
        assert "No GIF was made" not in visitor.player.inner_text()
    return Image.open(io.BytesIO(download.value.path().read_bytes()))
