"""Answers a repeated post as it answered the first, as the IETF's draft on Idempotency-Key has it.

It wraps every route, so a new one needs nothing of its own.
"""

import asyncio
import hashlib
import logging
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from typing import Any

from fastapi import Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.routing import RouteContext, iter_route_contexts
from python_multipart.multipart import parse_options_header
from redis import RedisError
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from supplyroute.api.access import Gate, takes_idempotency_key
from supplyroute.api.body import read_body
from supplyroute.api.errors import INCOMPLETE_BODY, problem_response, store_unavailable
from supplyroute.api.waiting import wait_until
from supplyroute.contracts.base.hashing import digest
from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.keys import IDEMPOTENCY_KEY_PATTERN, IDEMPOTENCY_KEY_RULE
from supplyroute.contracts.service.settings import Settings
from supplyroute.store.connection import Connection
from supplyroute.store.idempotency import Answer, Attempt, attempting

HEADER = "Idempotency-Key"
REPLAYED_HEADER = "Idempotent-Replayed"
KEY_PATTERN = re.compile(rf'("?)({IDEMPOTENCY_KEY_PATTERN.pattern})\1')  # the draft quotes it; many do not
MAX_WAIT_SECONDS = 20  # longer than a default lease, and shorter than clients' usual timeouts

KEY_INVALID = problem("idempotency-key-invalid", 400, f"Send one {HEADER} of {IDEMPOTENCY_KEY_RULE}.")
KEY_REUSED = problem(
    "idempotency-key-reused",
    422,
    f"This {HEADER} came before with another body, route or query. Give a new request a new key.",
)
IN_PROGRESS = problem(
    "request-in-progress", 409, f"The first request with this {HEADER} is still being answered. Try again."
)
ANSWER_LOST = problem(
    "answer-lost",
    409,
    f"The first request with this {HEADER} was carried out, but the service stopped before it could answer. "
    "Nothing was done again.",
)

logger = logging.getLogger(__name__)


class Idempotency:
    def __init__(self, app: ASGIApp, gate: Gate, connection: Connection, settings: Settings) -> None:
        self._app = app
        self._gate = gate
        self._connection = connection
        self._settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_eligible = scope["type"] == "http" and takes_idempotency_key(scope["method"], scope["path"])
        if not (is_eligible and HEADER in Request(scope).headers):
            await self._app(scope, receive, send)
            return

        try:
            response = await self._respond(scope, _Rereadable(receive))
        except ProblemError as error:
            response = problem_response(error.problem)
        except RedisError as error:
            response = problem_response(store_unavailable(error))
        except ClientDisconnect:
            response = problem_response(INCOMPLETE_BODY)
        if "route" not in scope:  # the metrics go by it, and the router has not been asked
            scope["route"] = _route_of(scope)
        await response(scope, receive, send)

    async def _respond(self, scope: Scope, body: "_Rereadable") -> Response:
        request = Request(scope, body.receive)
        attempt = await self._attempt(request)

        standing = await run_in_threadpool(attempt.hold)
        if standing == "busy":
            await wait_until(request, lambda: attempt.hold() != "busy", MAX_WAIT_SECONDS)
            standing = await run_in_threadpool(attempt.hold)

        if standing == "reused":
            return problem_response(KEY_REUSED)
        if standing == "held":
            return await self._answer_afresh(attempt, scope, body.again())
        if answer := await run_in_threadpool(attempt.stored_answer):
            return _response(answer, is_replay=True)
        return problem_response(IN_PROGRESS, {"Retry-After": "1"})

    async def _attempt(self, request: Request) -> Attempt:
        actor = self._gate.admit(request)
        given = request.headers.getlist(HEADER)
        if len(given) > 1 or not (key := KEY_PATTERN.fullmatch(given[0])):
            raise ProblemError(KEY_INVALID)

        body = await read_body(request, self._settings.max_body_bytes)
        return Attempt(
            self._connection,
            self._settings,
            caller=digest(actor.key_name, actor.user),
            key=key[2],
            fingerprint=await run_in_threadpool(_fingerprint, request, body),
        )

    async def _answer_afresh(self, attempt: Attempt, scope: Scope, receive: Receive) -> Response:
        try:
            async with self._renewing(attempt):
                has_written, is_repeatable = await run_in_threadpool(attempt.earlier_work)
                with attempting(attempt):
                    answer = await self._run_route(scope, receive) if is_repeatable else None
        except Exception:
            await _close(attempt, None)
            raise

        if answer is None or (has_written and _is_refusal(answer)):  # a refusal says that nothing was done
            lost = problem_response(ANSWER_LOST)
            answer = Answer(lost.status_code, lost.headers.items(), bytes(lost.body))
        is_final = answer.status < 300 or _is_refusal(answer)  # a redirect is followed with the same key
        first = await _close(attempt, answer if is_final else None)
        return _response(first or answer, is_replay=has_written or first is not None)

    async def _run_route(self, scope: Scope, receive: Receive) -> Answer:
        messages: list[Message] = []

        async def keep(message: Message) -> None:
            messages.append(message)

        await self._app(scope, receive, keep)
        start, *rest = messages
        headers = [(name.decode("latin-1"), value.decode("latin-1")) for name, value in start["headers"]]
        return Answer(start["status"], headers, b"".join(message.get("body", b"") for message in rest))

    @asynccontextmanager
    async def _renewing(self, attempt: Attempt) -> AsyncIterator[None]:
        ended = asyncio.get_running_loop().create_future()

        async def renew() -> None:
            while True:
                await asyncio.wait([ended], timeout=self._settings.lease_seconds / 3)
                if ended.done():
                    return
                with suppress(RedisError):
                    await run_in_threadpool(attempt.hold)

        renewals = asyncio.create_task(renew())
        try:
            yield
        finally:
            ended.set_result(None)
            await renewals  # or a late one could take back what is about to be let go


class _Rereadable:
    """Keeps what is read of a request, for its route to read too."""

    def __init__(self, receive: Receive) -> None:
        self._receive = receive
        self._messages: list[Message] = []

    async def receive(self) -> Message:
        self._messages.append(await self._receive())
        return self._messages[-1]

    def again(self) -> Receive:
        async def receive() -> Message:
            return self._messages.pop(0) if self._messages else await self._receive()

        return receive


def describe_idempotency(document: dict[str, Any]) -> None:
    """Adds the header to each post in an OpenAPI document that takes it."""
    parameter = {
        "name": HEADER,
        "in": "header",
        "required": False,
        "description": "A new UUID for each request, and the same one on its retries, which then get the "
        f"first answer with `{REPLAYED_HEADER}: true`. By default it is kept for a day.",
        "schema": {"type": "string", "minLength": 1, "maxLength": 255},
    }
    for path, operations in document["paths"].items():
        if "post" in operations and takes_idempotency_key("POST", path):
            operations["post"].setdefault("parameters", []).append(parameter)


def _route_of(scope: Scope) -> RouteContext | None:
    posts = (route for route in iter_route_contexts(scope["app"].routes) if "POST" in (route.methods or ()))
    return next((route for route in posts if route.path_regex.match(scope["path"])), None)


def _fingerprint(request: Request, body: bytes) -> str:
    """Leaves out what a client may do otherwise on a retry: the compression, and a form's boundary."""
    _, options = parse_options_header(request.headers.get("content-type"))
    if boundary := options.get(b"boundary"):
        body = body.replace(b"--" + boundary, b"--")
    query = sorted(request.query_params.multi_items(), key=lambda pair: pair[0])
    path = request.scope["path"].rstrip("/")  # as the router's redirect has it
    return digest(path, [list(pair) for pair in query], hashlib.sha256(body).hexdigest())


def _is_refusal(answer: Answer) -> bool:
    """A 429, like a 5xx, only says "not now"."""
    return 400 <= answer.status < 500 and answer.status != 429


async def _close(attempt: Attempt, answer: Answer | None) -> Answer | None:
    try:
        return await run_in_threadpool(attempt.close, answer)
    except RedisError as error:  # the lease will lapse, and the receipts stand
        logger.warning("An answer could not be stored: %s", error)
        return None


def _response(answer: Answer, *, is_replay: bool) -> Response:
    marks = {REPLAYED_HEADER: "true"} if is_replay else {}
    return Response(answer.body, answer.status, dict(answer.headers) | marks)
