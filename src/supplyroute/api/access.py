"""Who may call what. Every route under /v1 passes through here before its body is read."""

from collections.abc import Awaitable, Callable

from fastapi import Request

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.keys import Keys

# These are posted, but store nothing.
READING_POSTS = ("/validate", "/evaluate", "/evaluate/export")


def access_check(keys: Keys) -> Callable[[Request], Awaitable[None]]:
    async def check(request: Request) -> None:
        writes = request.method != "GET" and not (
            request.method == "POST" and request.scope["path"].endswith(READING_POSTS)
        )
        if not keys:
            # Or any web page could post to a service on its visitor's loopback.
            if writes and request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
                raise ProblemError(problem("cross-site-request", 403, "Another site's page sent this."))
            return
        scheme, _, key = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise ProblemError(
                problem("key-required", 401, "Send an API key as `Authorization: Bearer KEY`.")
            )
        if (access := keys.access_of(key.strip())) is None:
            raise ProblemError(problem("key-unknown", 401, "The API key is not one that the service knows."))
        if writes and access == "read-only":
            raise ProblemError(problem("key-read-only", 403, "This needs a read-write API key."))

    return check
