"""Calls a service, and calls again when the API advises it. Every failure comes out as a problem."""

import threading
import time
import uuid
from typing import Any

import httpx

from supplyroute.contracts.base.problems import Problem, ProblemError, fault, invalid_input, problem
from supplyroute.contracts.service.keys import (
    IDEMPOTENCY_KEY_PATTERN,
    IDEMPOTENCY_KEY_RULE,
    KEY_PATTERN,
    KEY_RULE,
)
from supplyroute.contracts.service.settings import read_settings

TIMEOUT_SECONDS = 30
RETRY_SECONDS = 1
BROKEN_OFF = (httpx.ReadError, httpx.ReadTimeout, httpx.WriteError, httpx.RemoteProtocolError)
PROXY_RETRY_STATUSES = (429, 502, 503, 504)


class _Busy(ProblemError):
    """The service, or a proxy before it, is to be called again later."""

    def __init__(self, details: Problem, seconds: int) -> None:
        super().__init__(details)
        self.seconds = seconds


class _Unanswered(ProblemError):
    """The request may have reached the service, and been carried out."""


class Caller:
    def __init__(self, url: str, api_key: str | None, patience_seconds: float) -> None:
        try:
            self._http = httpx.Client(base_url=url, timeout=TIMEOUT_SECONDS, headers=_headers(api_key))
        except httpx.InvalidURL:
            raise _bad_url(url) from None
        if self._http.base_url.scheme not in ("http", "https"):
            self._http.close()
            raise _bad_url(url)
        self._patience_seconds = patience_seconds
        self.address = str(self._http.base_url.copy_with(userinfo=b""))
        self.stop = threading.Event()  # ends a wait between tries

    def call(self, method: str, path: str, *, rides_out_outage: bool = False, **request: Any) -> bytes:
        """An accepted job outlives a restart of the service, so a poll `rides_out_outage`.

        So does a post whose answer was lost, which its Idempotency-Key makes safe to send again.
        """
        if method == "POST":
            request.setdefault("headers", idempotency_header())
        deadline = time.monotonic() + self._patience_seconds
        while True:
            try:
                return self._call_once(method, path, request)
            except ProblemError as error:
                rides_out_outage |= method == "POST" and isinstance(error, _Unanswered)
                is_busy = isinstance(error, _Busy)
                may_retry = is_busy or (rides_out_outage and error.problem.status >= 500)
                pause = error.seconds if isinstance(error, _Busy) else RETRY_SECONDS
                if not may_retry or time.monotonic() + pause > deadline or self.stop.wait(pause):
                    raise ProblemError(error.problem) from None

    def close(self) -> None:
        self._http.close()

    def unexpected(self, status: int = 200) -> ProblemError:
        detail = f"{self.address} answered {status}, but not as supplyroute does."
        return ProblemError(problem("unexpected-answer", 502, detail))

    def _call_once(self, method: str, path: str, request: dict[str, Any]) -> bytes:
        try:
            response = self._http.request(method, path, **request)
        except httpx.HTTPError as error:
            detail = f"Cannot reach {self.address}: {error}"
            failure = _Unanswered if isinstance(error, BROKEN_OFF) else ProblemError
            raise failure(problem("service-unreachable", 503, detail)) from None
        if response.is_success:
            return response.content
        try:
            refusal = _refusal(response)
        except ValueError:
            refusal = self._proxy_refusal(response)
        raise refusal

    def _proxy_refusal(self, response: httpx.Response) -> ProblemError:
        """Of an answer that is no problem document, such as a page of HTML."""
        status = response.status_code
        if status in PROXY_RETRY_STATUSES:
            detail = f"A proxy at {self.address} answered {status}, and nothing came from the service."
            return _Busy(problem("service-unreachable", 503, detail), _retry_seconds(response))
        if status == httpx.codes.REQUEST_ENTITY_TOO_LARGE:
            detail = f"A proxy at {self.address} refused the request as too large. Raise its limit on bodies."
            return ProblemError(problem("body-too-large", 413, detail))
        return self.unexpected(status)


def idempotency_header(key: str | None = None) -> dict[str, str]:
    """With a new key, unless one is given."""
    if key is not None and not IDEMPOTENCY_KEY_PATTERN.fullmatch(key):
        raise invalid_input([fault(["idempotency_key"], key, f"should be {IDEMPOTENCY_KEY_RULE}")])
    return {"Idempotency-Key": f'"{key or uuid.uuid4()}"'}


def _headers(api_key: str | None) -> dict[str, str]:
    headers = {"Content-Type": "application/json"}
    source = "api_key"
    if api_key is None and (secret := read_settings().api_key):
        api_key = secret.get_secret_value()
        source = "SUPPLYROUTE_API_KEY"
    if api_key is None:
        return headers
    if not KEY_PATTERN.fullmatch(api_key.strip()):
        raise ProblemError(problem("invalid-key", 422, f"{source} should be {KEY_RULE}."))
    return headers | {"Authorization": f"Bearer {api_key.strip()}"}


def _refusal(response: httpx.Response) -> ProblemError:
    details = Problem.model_validate_json(response.content)
    if "Retry-After" in response.headers:
        return _Busy(details, _retry_seconds(response))
    if details.status == httpx.codes.UNAUTHORIZED:
        detail = "The service needs a key that it knows: put one in SUPPLYROUTE_API_KEY."
        return ProblemError(details.model_copy(update={"detail": detail}))
    return ProblemError(details)


def _retry_seconds(response: httpx.Response) -> int:
    """A proxy may give a date instead, or nothing."""
    advised = response.headers.get("Retry-After", "")
    return max(int(advised), RETRY_SECONDS) if advised.isdecimal() else RETRY_SECONDS


def _bad_url(url: str) -> ProblemError:
    detail = f"The service's address should look like http://127.0.0.1:8000, not {url}."
    return ProblemError(problem("invalid-url", 422, detail))
