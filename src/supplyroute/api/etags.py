"""Lets a client that polls skip an answer that it already has."""

import hashlib
import re

from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_BYTES_HASHED_INLINE = 2**18  # more would hold up other requests


class ETags:
    """The tag is a hash of the body, so every replica gives the same. It is weak, since gzip may follow."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] != "GET":
            await self._app(scope, receive, send)
            return
        known_tags = re.findall(r'"[^"]*"|\*', ",".join(Headers(scope=scope).getlist("If-None-Match")))
        held_start: Message | None = None

        async def send_tagged(message: Message) -> None:
            nonlocal held_start
            if message["type"] == "http.response.start" and message["status"] == 200:
                held_start = message
                return
            if held_start:
                if not message.get("more_body"):
                    await _tag(held_start, message, known_tags)
                await send(held_start)
                held_start = None
            await send(message)

        await self._app(scope, receive, send_tagged)


async def _tag(start: Message, body: Message, known_tags: list[str]) -> None:
    """Changes an answer's two messages in place."""
    content = body.get("body", b"")
    is_small = len(content) <= MAX_BYTES_HASHED_INLINE
    tag = _tag_of(content) if is_small else await run_in_threadpool(_tag_of, content)

    headers = MutableHeaders(scope=start)
    headers["ETag"] = f"W/{tag}"
    headers.setdefault("Cache-Control", "private, no-cache")  # a stale plan must never be shown as current
    if tag in known_tags or "*" in known_tags:
        start["status"] = 304
        body["body"] = b""
        del headers["Content-Length"], headers["Content-Type"]
        headers.add_vary_header("Accept-Encoding")


def _tag_of(content: bytes) -> str:
    return f'"{hashlib.sha256(content).hexdigest()[:32]}"'
