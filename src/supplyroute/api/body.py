"""Reads a request's body, up to a limit."""

from fastapi import Request

from supplyroute.contracts.problems import ProblemError, problem


async def read_body(request: Request, limit: int) -> bytes:
    too_large = ProblemError(
        problem("body-too-large", 413, f"The body is over {limit} bytes (SUPPLYROUTE_MAX_BODY_BYTES).")
    )
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise too_large
    return bytes(body)
