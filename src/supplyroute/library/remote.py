"""Solves on a service: posts, then polls."""

import json
import sys
import threading
import time
from typing import Any

from supplyroute.cli.run.progress import Tally
from supplyroute.contracts.base.problems import Problem, ProblemError, problem
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.service.jobs import ENDED
from supplyroute.library.client import Busy, Client
from supplyroute.report.terminal import printable

JOB_FIELDS = ("id", "state", "progress", "result", "error")
POLL_SECONDS = 1
# An accepted job outlives a restart of the service, so polling does too.
OUTAGE_SECONDS = 60


class RemoteSolver:
    def __init__(self, url: str, interrupted: threading.Event, *, use_cache: bool = True) -> None:
        self._client, self._interrupted, self._use_cache = Client(url), interrupted, use_cache

    def solve(self, kind: Kind, instance: JobInput, tally: Tally) -> str | None:
        """An interrupt gives the best result so far and leaves the job running: others may share it."""
        if self._interrupted.is_set():
            return None
        job = self.wait(self.submit(kind, instance), tally)
        print(printable(f"{instance.label}: job {job['id']}"), file=sys.stderr)
        if job["error"]:
            raise ProblemError(Problem.model_validate(job["error"]))
        if job["result"] is None and job["state"] == "cancelled":
            raise ProblemError(
                problem("job-cancelled", 409, f"Job {job['id']} was cancelled before it had a plan.")
            )
        return json.dumps(job["result"]) if job["result"] else None

    def submit(self, kind: Kind, instance: JobInput) -> dict[str, Any]:
        request = {"content": instance.json_text(), "params": {"use_cache": self._use_cache}}
        began = time.monotonic()
        while True:
            try:
                return self._client.call("POST", f"/v1/{kind.name}", JOB_FIELDS, **request)
            except Busy as busy:
                if time.monotonic() - began > OUTAGE_SECONDS or self._interrupted.wait(busy.seconds):
                    raise

    def wait(self, job: dict[str, Any], tally: Tally) -> dict[str, Any]:
        heard = time.monotonic()
        while job["state"] not in ENDED and not self._interrupted.is_set():
            try:
                job = self._client.call(
                    "GET", f"/v1/jobs/{job['id']}", JOB_FIELDS, params={"wait": POLL_SECONDS}
                )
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
