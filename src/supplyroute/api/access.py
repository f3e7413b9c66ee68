"""Who may call what. Every route under /v1 passes through here before its body is read."""

from collections.abc import Awaitable, Callable

from fastapi import Request

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.keys import Keys

# These are posted, but store nothing.
READING_POSTS = ("/validate", "/evaluate", "/evaluate/export")


def access_check(keys: Keys) -> Callable[[Request], Awaitable[None]]:
    async def check(request: Request) -> None:
        if keys:
            _check_key(request, keys)
        elif _writes(request) and request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
            # Or any web page could post to a service on its visitor's loopback.
            raise ProblemError(problem("cross-site-request", 403, "Another site's page sent this."))

    return check


def _writes(request: Request) -> bool:
    if request.method == "POST":
        return not request.scope["path"].endswith(READING_POSTS)
    return request.method != "GET"


def _check_key(request: Request, keys: Keys) -> None:
    scheme, _, key = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() != "bearer":
        raise ProblemError(problem("key-required", 401, "Send an API key as `Authorization: Bearer KEY`."))

    access = keys.access_of(key.strip())
    if access is None:
        raise ProblemError(problem("key-unknown", 401, "The API key is not one that the service knows."))
    if access == "read-only" and _writes(request):
        raise ProblemError(problem("key-read-only", 403, "This needs a read-write API key."))
