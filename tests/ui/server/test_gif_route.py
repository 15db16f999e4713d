import asyncio
import base64
import io
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image, ImageSequence
from starlette.requests import Request

from emlib.figures.style import COLORS
from emlib.ui.server import gif_route


def frame(pixels, kind="PNG", duration=100):
    Image.fromarray(np.asarray(pixels, np.uint8)).save(file := io.BytesIO(), kind)
    return {"png": base64.b64encode(file.getvalue()).decode(), "duration": duration}


def post(frames, kind=b"application/json"):
    async def receive():
        return {"type": "http.request", "body": json.dumps(frames).encode()}

    request = Request({"type": "http", "headers": [(b"content-type", kind)]}, receive)
    with ThreadPoolExecutor(1) as thread:  # Playwright may have left a loop running in this one
        return thread.submit(asyncio.run, gif_route.make_gif(request)).result()


def test_the_clusters_colors_and_the_paper_stay_exact_among_thousands_of_others():
    exact = [[255, 255, 255], *(list(bytes.fromhex(code[1:])) for code in COLORS)]
    rng = np.random.default_rng(0)
    pictures = np.clip(exact + rng.integers(-12, 13, (3, 300, len(exact), 3)), 0, 255)
    pictures[:, 0] = exact
    gif = Image.open(io.BytesIO(post([frame(picture) for picture in pictures]).body))
    decoded = np.array([np.asarray(each.convert("RGB")) for each in ImageSequence.Iterator(gif)])
    assert (decoded[:, 0] == exact).all() and abs(decoded - pictures).mean() < 5


SMALL = frame(np.zeros((4, 4, 3)))


@pytest.mark.parametrize(
    ("frames", "status"),
    [
        ([], 400),
        (7, 400),
        ([{"png": "AAAA", "duration": 100}], 400),
        ([SMALL | {"duration": "long"}], 400),
        ([SMALL, frame(np.zeros((5, 4, 3)))], 400),
        ([frame(np.zeros((2000, 4, 3)))], 400),
        ([frame(np.zeros((4, 4, 3)), "BMP")], 400),
        ([SMALL] * (gif_route.MOST_FRAMES + 1), 413),
    ],
)
def test_what_no_player_sends_is_refused(frames, status):
    assert post(frames).status_code == status


def test_another_type_or_too_many_bytes_are_refused(monkeypatch):
    assert (post([SMALL]).status_code, post([SMALL], b"text/plain").status_code) == (200, 415)
    monkeypatch.setattr(gif_route, "MOST_BYTES", 50)
    assert post([SMALL]).status_code == 413


@pytest.mark.parametrize("piece", [b"{},", b"[", b"0,", b'"a":0,'])
def test_a_flood_of_empty_frames_is_refused_before_it_is_all_received(piece):
    sent = []

    async def receive():
        sent.append(piece * 20_000)
        return {"type": "http.request", "body": sent[-1], "more_body": len(sent) < 500}

    headers = [(b"content-type", b"application/json")]
    request = Request({"type": "http", "headers": headers}, receive)
    with ThreadPoolExecutor(1) as thread:
        response = thread.submit(asyncio.run, gif_route.make_gif(request)).result()
    assert (response.status_code, len(sent)) == (413, 1)


def test_the_most_frames_are_taken():
    assert post([SMALL] * gif_route.MOST_FRAMES).status_code == 200
