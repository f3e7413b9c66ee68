"""Solves on a service: posts, then polls."""

import threading
from collections.abc import Callable

from supplyroute.contracts.base.result import Result
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.service.reading_warnings import ReadInput
from supplyroute.library.client import Client
from supplyroute.library.jobs import raise_if_no_result

POLL_SECONDS = 1  # and so how long an interrupt may take


class RemoteSolver:
    def __init__(self, service: Client, stop: threading.Event, *, use_cache: bool) -> None:
        self._service = service._stopped_by(stop)
        self._stop = stop
        self._use_cache = use_cache
        self._job_ids: dict[int, str] = {}  # by the identity of the input

    def solve(self, kind: Kind, read: ReadInput, on_progress: Callable[[int, int], None]) -> Result | None:
        """An interrupt gives the best result so far and leaves the job running: others may share it."""
        if self._stop.is_set():
            return None
        job = self._service._submit(read, self._use_cache)
        self._job_ids[id(read.job)] = job.id

        while not (job.has_ended or self._stop.is_set()):
            job = self._service._poll_job(job, POLL_SECONDS)
            if job.progress:
                on_progress(job.progress.done, job.progress.total)

        raise_if_no_result(job)
        result: Result | None = job.result
        return result

    def job_id(self, instance: JobInput) -> str | None:
        return self._job_ids.get(id(instance))

    def close(self) -> None:
        """The client is its owner's to close."""
