"""Calls a service, with the key in SUPPLYROUTE_API_KEY. Every failure comes out as a problem."""

from typing import Any

import httpx

from supplyroute.contracts.base.problems import Problem, ProblemError, problem
from supplyroute.contracts.service.keys import KEY_PATTERN, KEY_RULE
from supplyroute.contracts.service.settings import read_settings


class Busy(ProblemError):
    """The service asks to be called again later."""

    def __init__(self, details: Problem, seconds: int) -> None:
        super().__init__(details)
        self.seconds = seconds


class Client:
    def __init__(self, url: str) -> None:
        try:
            self._http = httpx.Client(base_url=url, timeout=30, headers=_headers())
        except httpx.InvalidURL:
            raise _bad_url(url) from None
        if self._http.base_url.scheme not in ("http", "https"):
            raise _bad_url(url)

    def call(self, method: str, path: str, expected: tuple[str, ...], **request: Any) -> dict[str, Any]:
        """The answer, which must be an object with the `expected` fields."""
        where = self._http.base_url.copy_with(userinfo=b"")
        try:
            response = self._http.request(method, path, **request)
        except httpx.HTTPError as error:
            raise ProblemError(
                problem("service-unreachable", 503, f"Cannot reach {where}: {error}")
            ) from None
        try:
            if not response.is_success:
                raise _refusal(response)
            if (answer := dict(response.json())).keys() >= set(expected):
                return answer
        except (ValueError, TypeError):
            pass
        detail = f"{where} answered {response.status_code}, but not as supplyroute does."
        raise ProblemError(problem("unexpected-answer", 502, detail))

    def close(self) -> None:
        self._http.close()


def _headers() -> dict[str, str]:
    headers = {"Content-Type": "application/json"}
    if (secret := read_settings().api_key) is None:
        return headers
    if not KEY_PATTERN.fullmatch(key := secret.get_secret_value().strip()):
        raise ProblemError(problem("invalid-key", 422, f"SUPPLYROUTE_API_KEY should be {KEY_RULE}."))
    return headers | {"Authorization": f"Bearer {key}"}


def _refusal(response: httpx.Response) -> ProblemError:
    details = Problem.model_validate_json(response.content)
    if "Retry-After" in response.headers:
        return Busy(details, int(response.headers["Retry-After"]))
    if details.status == httpx.codes.UNAUTHORIZED:
        detail = "The service needs a key that it knows: put one in SUPPLYROUTE_API_KEY."
        return ProblemError(details.model_copy(update={"detail": detail}))
    return ProblemError(details)


def _bad_url(url: str) -> ProblemError:
    return ProblemError(
        problem("invalid-url", 422, f"--url should look like http://127.0.0.1:8000, not {url}.")
    )
