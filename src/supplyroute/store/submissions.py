"""Takes work in: one job or a batch, in one atomic write."""

import json
import logging
import uuid
from collections.abc import Mapping, Sequence
from typing import Any

from celery import Celery
from pydantic_core import to_json

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.daily.profile import profiles_text
from supplyroute.contracts.joint.footprint import joint_footprint
from supplyroute.contracts.joint.instance import JointRoutingInput
from supplyroute.contracts.kinds import WHAT_IF, Kind
from supplyroute.contracts.routing.footprint import Footprint, footprint_of
from supplyroute.contracts.service.batches import BatchPriority, BatchRequest, Refusal
from supplyroute.contracts.service.example_parts import as_example
from supplyroute.contracts.service.first_plans import gets_first_plan
from supplyroute.contracts.service.jobs import Priority
from supplyroute.contracts.service.reading_warnings import ReadInput
from supplyroute.contracts.service.settings import Settings
from supplyroute.contracts.what_if.job import WhatIfInput
from supplyroute.contracts.what_if.requests import WhatIfQuestion
from supplyroute.store.broker import MAX_WAKEUPS, QUEUE, wake_workers
from supplyroute.store.connection import Connection
from supplyroute.store.idempotency import next_receipt
from supplyroute.store.ledger import Ledger
from supplyroute.store.results import own_fields

logger = logging.getLogger(__name__)


class Submissions:
    def __init__(self, connection: Connection, broker: Celery, settings: Settings) -> None:
        self._connection = connection
        self._broker = broker
        self._max_queued = settings.max_queue_depth

    def submit(self, kind: Kind, read: ReadInput, *, use_cache: bool, records: Sequence[str] = ()) -> str:
        """The id of a new job, of one answered from the cache, or of the identical one in flight.

        `records` go into the audit trail in the same step.
        """
        [job_id], _ = self._accept(
            kind, [read], priority=Priority.INTERACTIVE, use_cache=use_cache, records=records
        )
        logger.info("Job accepted", extra={"job_id": job_id, "kind": kind.name})
        return job_id

    def submit_batch(self, request: BatchRequest, *, use_cache: bool, records: Sequence[str] = ()) -> str:
        """The id of the new batch."""
        instances = [each for each in request.instances if isinstance(each, JobInput)]
        accepted = [ReadInput(*pair) for pair in zip(instances, request.reading_warnings, strict=True)]
        if len(accepted) > self._max_queued:
            detail = f"The queue never holds over {self._max_queued} jobs (SUPPLYROUTE_MAX_QUEUE_DEPTH)."
            raise ProblemError(problem("batch-too-large", 413, detail))

        job_ids, batch_id = self._accept(
            request.kind,
            accepted,
            is_example=request.is_example,
            priority=Priority[request.priority.upper()],
            use_cache=use_cache,
            batch=_batch_record(request),
            records=records,
        )
        for job_id in job_ids:
            fields = {"job_id": job_id, "kind": request.kind.name, "batch_id": batch_id}
            logger.info("Job accepted", extra=fields)
        return batch_id

    def submit_what_if(
        self, question: WhatIfQuestion, by_live_job: Mapping[str, WhatIfInput], priority: BatchPriority
    ) -> str:
        """The id of the new what-if."""
        asked = question.model_dump(mode="json") | {"live_job_ids": list(by_live_job)}
        batch = _batch_record(BatchRequest(WHAT_IF, question.name, priority, [])) | {
            "what_if": json.dumps(asked)
        }
        inputs = list(map(ReadInput, by_live_job.values()))
        _, batch_id = self._accept(
            WHAT_IF, inputs, priority=Priority[priority.upper()], use_cache=True, batch=batch
        )
        logger.info("What-if accepted", extra={"batch_id": batch_id})
        return batch_id

    def _accept(
        self, kind: Kind, inputs: Sequence[ReadInput], *, is_example: bool = False, **terms: Any
    ) -> tuple[list[str], str]:
        """Each instance's job id, and any batch's id. `terms` go to the `submit` script as they are."""
        instances = [each.job for each in inputs]
        texts = [instance.json_text() for instance in instances]
        jobs: list[dict[str, Any]] = [
            {
                "id": uuid.uuid4().hex,
                "kind": kind.name,
                "label": as_example(each.label) if is_example else each.label,
                "input_hash": kind.input_hash(each),
                "footprint": self._footprint(each),
                "profiles": profiles_text(each),
                "parts": _joint_parts(each),
                "gets_first_plan": gets_first_plan(each),
                "reading_warnings": to_json(warnings).decode(),
                "own_fields": {},
            }
            for each, warnings in inputs
        ]
        terms |= {"max_queue_depth": self._max_queued, "wakeups": QUEUE, "receipt": next_receipt()}

        # The script accepts nothing until the warnings of each cached result point at this input's rows.
        while True:
            outcome, value = self._connection.run("submit", *texts, jobs=jobs, **terms)
            if outcome != "repoint":
                break
            for place, result_id in value:
                own = own_fields(self._connection, result_id, instances[place])
                jobs[place]["own_fields"] = {result_id: own}

        if outcome == "queue-full":
            detail = (
                f"{value} jobs are waiting ahead; the limit is {self._max_queued} "
                "(SUPPLYROUTE_MAX_QUEUE_DEPTH). Nothing was queued."
            )
            raise ProblemError(problem(outcome, 429, detail))
        if outcome == "store-full":
            detail = (
                f"Redis holds over {value} bytes (SUPPLYROUTE_MAX_STORE_BYTES, or 80% of its maxmemory). "
                "Room comes back as jobs expire. Nothing was queued."
            )
            raise ProblemError(problem(outcome, 429, detail))

        ids, batch_id, new_work, unread_wakeups = value
        wake_workers(self._broker, min(new_work, MAX_WAKEUPS) - unread_wakeups)
        return list(ids), batch_id

    def _footprint(self, instance: JobInput) -> str:
        """Empty for a kind that has none."""
        if isinstance(instance, JointRoutingInput):
            whole = joint_footprint(instance)
            parts = {part: self._with_given_ids(own) for part, own in whole.parts.items()}
            return whole.model_copy(update={"parts": parts}).model_dump_json(exclude_defaults=True)
        footprint = footprint_of(instance)
        return self._with_given_ids(footprint).model_dump_json(exclude_defaults=True) if footprint else ""

    def _with_given_ids(self, footprint: Footprint) -> Footprint:
        given_ids = Ledger(self._connection).lacking([move.id for move in footprint.enacted])
        return footprint.model_copy(update={"given_ids": given_ids})


def _joint_parts(instance: JobInput) -> str:
    """The part numbers that a joint job plans, as JSON. Empty for any other kind."""
    if not isinstance(instance, JointRoutingInput):
        return ""
    return json.dumps([part.label for part in instance.planned().values()])


def _batch_record(request: BatchRequest) -> dict[str, str]:
    refusals = {
        index: {"label": each.label, "error": each.error.model_dump(mode="json")}
        for index, each in enumerate(request.instances)
        if isinstance(each, Refusal)
    }
    return {
        "id": uuid.uuid4().hex,
        "kind": request.kind.name,
        "name": request.name or "",
        "priority": request.priority,
        "refusals": json.dumps(refusals),
        "sharing": to_json(request.sharing).decode(),
        "remainder": request.remainder.model_dump_json(),
        "warnings": json.dumps([warning.model_dump() for warning in request.warnings]),
        "reading_warnings": json.dumps([to_json(own).decode() for own in request.reading_warnings]),
    }
