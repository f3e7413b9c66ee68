"""Answers every failure with problem details."""

import asyncio
import logging
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from redis import RedisError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from supplyroute.contracts.base.problems import (
    Problem,
    ProblemError,
    fault,
    invalid_input,
    nearest_name,
    problem,
)
from supplyroute.store.connection import Connection

MEDIA_TYPE = "application/problem+json"
HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": "10"},
    503: {"Retry-After": "2"},
}
INCOMPLETE_BODY = problem("incomplete-body", 400, "The connection closed before the body ended.")

logger = logging.getLogger(__name__)


def problem_response(details: Problem, headers: dict[str, str] | None = None) -> Response:
    headers = HEADERS.get(details.status, headers)
    return Response(details.model_dump_json(), details.status, headers, MEDIA_TYPE)


class AnswerWhenCutOff:
    """A server that is stopping cancels the requests that take too long, and would give each a plain 500."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        has_answered = False

        async def note_answer(message: Message) -> None:
            nonlocal has_answered
            has_answered = True
            await send(message)

        try:
            await self._app(scope, receive, note_answer)
        except asyncio.CancelledError:
            if has_answered:
                raise
            details = problem("service-stopping", 503, "This replica is stopping. Try again shortly.")
            await problem_response(details)(scope, receive, send)


async def refuse_misspelt_parameters(request: Request) -> None:
    """A DELETE's parameters limit what it removes, so one that was passed over would have it remove more."""
    if request.method != "DELETE":
        return
    known = [parameter.alias for parameter in request.scope["route"].dependant.query_params]
    faults = [
        fault((name,), value, f"unknown parameter; did you mean {nearest!r}?")
        for name, value in request.query_params.items()
        if name not in known and (nearest := nearest_name(name, known))
    ]
    if faults:
        raise invalid_input(faults)


def store_unavailable(error: RedisError) -> Problem:
    logger.warning("Redis is out of reach: %s", error)
    detail = "Redis is unavailable. Try again shortly, with the same Idempotency-Key if you sent one."
    return problem("store-unavailable", 503, detail)


def add_error_handlers(app: FastAPI, connection: Connection) -> None:
    @app.exception_handler(ProblemError)
    async def known(request: Request, error: ProblemError) -> Response:
        if error.problem.status == 404:  # a server that is no longer the primary lacks the latest jobs
            try:
                await run_in_threadpool(connection.redis.check_current)
            except RedisError as cause:
                return problem_response(store_unavailable(cause))
        return problem_response(error.problem)

    @app.exception_handler(RequestValidationError)
    async def bad_parameter(request: Request, error: RequestValidationError) -> Response:
        faults = [
            fault(item["loc"][1:], item["input"], item["msg"].removeprefix("Input "))
            for item in error.errors()
        ]
        return problem_response(invalid_input(faults).problem)

    @app.exception_handler(HTTPException)
    async def no_such_route(request: Request, error: HTTPException) -> Response:
        code = HTTPStatus(error.status_code).phrase.lower().replace(" ", "-")
        details = problem(code, error.status_code, f"{error.detail}. /docs lists the routes.")
        return problem_response(details, dict(error.headers or {}))

    @app.exception_handler(ClientDisconnect)
    async def hung_up(request: Request, error: ClientDisconnect) -> Response:
        return problem_response(INCOMPLETE_BODY)

    @app.exception_handler(RedisError)
    async def store_down(request: Request, error: RedisError) -> Response:
        return problem_response(store_unavailable(error))

    @app.exception_handler(Exception)
    async def unexpected(request: Request, error: Exception) -> Response:
        return problem_response(problem("internal-error", 500, "The service failed. Its log has the cause."))
