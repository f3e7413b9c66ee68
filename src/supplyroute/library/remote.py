"""Solves on a service: posts, then polls."""

import threading
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.base.result import Result
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.kinds import Kind, kind_of_input
from supplyroute.contracts.service.batches import Batch
from supplyroute.contracts.service.reading_warnings import ReadInput
from supplyroute.library.client import Client
from supplyroute.library.jobs import raise_if_no_result

POLL_SECONDS = 1  # and so how long an interrupt may take


class RemoteSolver:
    def __init__(self, service: Client, stop: threading.Event, *, use_cache: bool, provisional: bool) -> None:
        self._service = service._stopped_by(stop)
        self._stop = stop
        self._use_cache = use_cache
        self._provisional = provisional
        self._job_ids: dict[int, str] = {}  # by the identity of the input
        self._plan_ids: dict[int, str] = {}

    def plan_first(self, reads: list[ReadInput], on_planned: Callable[[int, int], None]) -> list[float]:
        """Posts them as a batch of each kind. The service orders the proofs, so all are equal here."""
        by_kind = defaultdict(list)
        for read in reads:
            by_kind[kind_of_input(read.job).name].append(read)

        # Whatever a batch does not take is posted singly, and meets its own error if it has one.
        with suppress(ProblemError):
            batches = [self._posted(own) for own in by_kind.values()]
            while not (all(batch.is_planned for batch in batches) or self._stop.is_set()):
                batches = [
                    self._service._poll_batch(each, POLL_SECONDS, provisional=True) for each in batches
                ]
                on_planned(sum(batch.counts.planned for batch in batches), len(reads))
        return [0.0] * len(reads)

    def solve(self, kind: Kind, read: ReadInput, on_progress: Callable[[int, int], None]) -> Result | None:
        """An interrupt gives the best result so far and leaves the job running: others may share it."""
        if job_id := self.job_id(read.job):
            job = self._service._poll_job(job_id, 0)
        elif self._stop.is_set():
            return None
        else:
            job = self._service._submit(read, self._use_cache)
            self._job_ids[id(read.job)] = job.id

        while not (job.has_ended or (self._provisional and job.provisional) or self._stop.is_set()):
            job = self._service._poll_job(job, POLL_SECONDS)
            if job.progress:
                on_progress(job.progress.done, job.progress.total)

        raise_if_no_result(job)
        if job.provisional and job.headline and job.headline.plan_id:
            self._plan_ids[id(read.job)] = job.headline.plan_id
        result: Result | None = job.result
        return result

    def job_id(self, instance: JobInput) -> str | None:
        return self._job_ids.get(id(instance))

    def plan_id(self, instance: JobInput) -> str | None:
        return self._plan_ids.get(id(instance))

    def close(self) -> None:
        """The client is its owner's to close."""

    def _posted(self, reads: list[ReadInput]) -> Batch:
        batch = self._service._submit_batch(reads, self._use_cache)
        for read, item in zip(reads, batch.items, strict=True):
            if item.job:
                self._job_ids[id(read.job)] = item.job.id
        return batch
