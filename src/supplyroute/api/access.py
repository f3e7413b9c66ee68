"""Who is calling, and what they may do. Every route under /v1 passes through here before its body is read."""

import unicodedata
from collections.abc import Awaitable, Callable
from typing import Annotated

from fastapi import Depends, Request

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.audit import Actor
from supplyroute.contracts.service.keys import Grant, Keys

# These are posted, but store nothing.
READING_POSTS = ("/validate", "/evaluate", "/export")
LONGEST_USER = 200
JOINERS = "\u200c\u200d"  # Persian and Indic names are spelt with them


class Gate:
    def __init__(self, keys: Keys, user_header: str) -> None:
        self._keys = keys
        self._user_header = user_header

    def admit(self, request: Request) -> Actor:
        """Raises unless the caller may make this request."""
        if not self._keys:
            _refuse_other_sites(request)
            return Actor()

        grant = self._grant(request)
        if not grant.is_proxy:
            return Actor(grant.name)
        _refuse_other_sites(request)
        return Actor(grant.name, self._user(request))

    def _grant(self, request: Request) -> Grant:
        scheme, _, key = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            raise ProblemError(
                problem("key-required", 401, "Send an API key as `Authorization: Bearer KEY`.")
            )

        grant = self._keys.grant_of(key.strip())
        if grant is None:
            raise ProblemError(problem("key-unknown", 401, "The API key is not one that the service knows."))
        if grant.access == "read-only" and writes(request):
            raise ProblemError(problem("key-read-only", 403, "This needs a read-write API key."))
        return grant

    def _user(self, request: Request) -> str | None:
        given = request.headers.getlist(self._user_header)
        if len(given) > 1:  # one of them may be the visitor's own
            raise self._bad_user("came twice. The proxy should replace it, not add to it")

        sent = "".join(given)
        try:
            user = sent.encode("latin-1").decode().strip()
        except UnicodeDecodeError:  # it really is Latin-1
            user = sent.strip()
        if len(user) > LONGEST_USER or not all(map(_belongs_in_a_name, user)):
            raise self._bad_user(f"should be at most {LONGEST_USER} printable characters")
        return user or None

    def _bad_user(self, reason: str) -> ProblemError:
        return ProblemError(problem("user-invalid", 400, f"The header {self._user_header} {reason}."))


def _belongs_in_a_name(char: str) -> bool:
    """Python counts no space as printable but the plain one."""
    return char.isprintable() or char in JOINERS or unicodedata.category(char) == "Zs"


def access_check(gate: Gate) -> Callable[[Request], Awaitable[None]]:
    async def check(request: Request) -> None:
        request.state.actor = gate.admit(request)

    return check


async def _admitted(request: Request) -> Actor:
    actor: Actor = request.state.actor
    return actor


# A route's parameter of this type is given the caller.
CurrentActor = Annotated[Actor, Depends(_admitted)]


def writes(request: Request) -> bool:
    if request.method == "POST":
        return not request.scope["path"].endswith(READING_POSTS)
    return request.method not in ("GET", "HEAD")


def takes_idempotency_key(method: str, path: str) -> bool:
    """A post that stores nothing is harmless to repeat."""
    return method == "POST" and path.startswith("/v1/") and not path.endswith(READING_POSTS)


def _refuse_other_sites(request: Request) -> None:
    """Or any web page could write to a service on its visitor's loopback, or behind their sign-on."""
    if writes(request) and request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
        raise ProblemError(problem("cross-site-request", 403, "Another site's page sent this."))
