"""Solves on a service: posts, then polls."""

import json
import threading
import time
from typing import Any

import httpx
from pydantic import ValidationError

from supplyroute.cli.progress import Tally
from supplyroute.contracts.jobs import ENDED
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.problems import Problem, ProblemError, problem
from supplyroute.contracts.validation import JobInput

POLL_SECONDS = 1
# An accepted job outlives a restart of the service, so polling does too.
OUTAGE_SECONDS = 60


class RemoteSolver:
    def __init__(self, url: str, interrupted: threading.Event) -> None:
        self._interrupted = interrupted
        try:
            self._client = httpx.Client(base_url=url, timeout=30)
        except httpx.InvalidURL:
            raise _bad_url(url) from None
        if self._client.base_url.scheme not in ("http", "https"):
            raise _bad_url(url)

    def solve(self, kind: Kind, instance: JobInput, tally: Tally) -> str | None:
        """An interrupt gives the best result so far and leaves the job running: others may share it."""
        if self._interrupted.is_set():
            return None
        job = self.wait(self.submit(kind, instance), tally)
        if job["error"]:
            raise ProblemError(Problem.model_validate(job["error"]))
        if job["result"] is None and job["state"] == "cancelled":
            raise ProblemError(
                problem("job-cancelled", 409, f"Job {job['id']} was cancelled before it had a plan.")
            )
        return json.dumps(job["result"]) if job["result"] else None

    def submit(self, kind: Kind, instance: JobInput) -> dict[str, Any]:
        body, headers = instance.json_text(), {"Content-Type": "application/json"}
        return self._job("POST", f"/v1/{kind.name}", content=body, headers=headers)

    def wait(self, job: dict[str, Any], tally: Tally) -> dict[str, Any]:
        heard = time.monotonic()
        while job["state"] not in ENDED and not self._interrupted.is_set():
            try:
                job = self._job("GET", f"/v1/jobs/{job['id']}", params={"wait": POLL_SECONDS})
                heard = time.monotonic()
                if job["progress"]:
                    tally(job["progress"]["done"], job["progress"]["total"])
            except ProblemError as error:
                if error.problem.status < 500 or time.monotonic() - heard > OUTAGE_SECONDS:
                    raise
                self._interrupted.wait(POLL_SECONDS)
        return job

    def close(self) -> None:
        self._client.close()

    def _job(self, method: str, path: str, **request: Any) -> dict[str, Any]:
        where = self._client.base_url.copy_with(userinfo=b"")
        try:
            response = self._client.request(method, path, **request)
        except httpx.HTTPError as error:
            raise ProblemError(
                problem("service-unreachable", 503, f"Cannot reach {where}: {error}")
            ) from None
        try:
            if not response.is_success:
                raise ProblemError(Problem.model_validate_json(response.content))
            job = dict(response.json())
            return {key: job[key] for key in ("id", "state", "progress", "result", "error")}
        except (ValidationError, ValueError, TypeError, KeyError):
            detail = f"{where} answered {response.status_code}, but not as supplyroute does."
            raise ProblemError(problem("unexpected-answer", 502, detail)) from None


def _bad_url(url: str) -> ProblemError:
    return ProblemError(
        problem("invalid-url", 422, f"--url should look like http://127.0.0.1:8000, not {url}.")
    )
