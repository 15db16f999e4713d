"""What browsers and proxies may keep, and when a response is compressed."""

from collections.abc import Callable

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from emlib.ui.server.addresses import is_local

FOR_GOOD = "public, max-age=31536000, immutable"
NEVER_STORED = "no-store"


async def compressed_if_remote(
    request: Request, content: bytes, zipped: Callable[[], bytes], media_type: str, caching: str
) -> Response:
    """On this machine the bytes cost less than unpacking them."""
    # A proxy is local too, but it passes on the name that its visitor used.
    local = request.client and is_local(request.client.host) and is_local(request.url.hostname)
    encoding = "identity"  # stated, or Streamlit compresses the content anew for each request
    if not local and "gzip" in request.headers.get("accept-encoding", ""):
        content, encoding = await run_in_threadpool(zipped), "gzip"
    headers = {"Cache-Control": caching, "Content-Encoding": encoding, "Vary": "Accept-Encoding"}
    return Response(content, media_type=media_type, headers=headers)


def with_headers(app: ASGIApp, amend: Callable[[MutableHeaders], None]) -> ASGIApp:
    """Middleware that lets `amend` change the headers of every response."""

    async def amended_app(scope: Scope, receive: Receive, send: Send) -> None:
        async def amended_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                amend(MutableHeaders(scope=message))
            await send(message)

        await app(scope, receive, amended_send)

    return amended_app


def keep_downloads_out_of_caches(headers: MutableHeaders) -> None:
    if headers.get("content-disposition", "").startswith("attachment"):
        headers["Cache-Control"] = NEVER_STORED
