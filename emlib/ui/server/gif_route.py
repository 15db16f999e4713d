"""Where a player sends the frames of a run, to get them back as a GIF. Nothing is kept."""

import asyncio
import base64
import json
from concurrent.futures import ThreadPoolExecutor

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

MOST_BYTES = 100_000_000
MOST_FRAMES = 160  # above what any player sends
_ONE_AT_A_TIME = ThreadPoolExecutor(1)  # all frames of a GIF are in memory while it is written


async def make_gif(request: Request) -> Response:
    """The body is a JSON list of frames, each with a `png` in base64 and its `duration` in ms."""
    # A page of another site cannot send this type unasked.
    if request.headers.get("content-type") != "application/json":
        return PlainTextResponse("The frames must come as JSON.", 415)
    body, commas, brackets = bytearray(), 0, 0
    async for chunk in request.stream():
        body += chunk
        if len(body) > MOST_BYTES:
            return PlainTextResponse("The frames are too large. Make the window smaller.", 413)
        # Counted before parsing, since a million empty frames take 20 times their bytes.
        commas, brackets = (
            commas + chunk.count(b","),
            brackets + chunk.count(b"{") + chunk.count(b"["),
        )
        if commas >= 2 * MOST_FRAMES or brackets > MOST_FRAMES + 1:
            return PlainTextResponse(f"A GIF has at most {MOST_FRAMES} frames.", 413)
    return await asyncio.wrap_future(_ONE_AT_A_TIME.submit(_encoded, body))


def _encoded(body: bytearray) -> Response:
    from emlib.figures.player.gif import gif  # only now, so that the server starts sooner

    try:
        frames = json.loads(body)
        pngs = [base64.b64decode(frame["png"]) for frame in frames]
        durations = [min(max(int(frame["duration"]), 20), 60_000) for frame in frames]
        return Response(gif(pngs, durations), media_type="image/gif")
    except (ValueError, TypeError, KeyError, OverflowError, OSError):
        return PlainTextResponse("The frames could not be read. Reload the page.", 400)
