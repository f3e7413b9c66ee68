"""Batches as clients see them: read, list and cancel."""

import json
from collections import Counter
from typing import Any

from supplyroute.contracts.batches import (
    Batch,
    BatchCounts,
    BatchItem,
    BatchPage,
    BatchSummary,
)
from supplyroute.contracts.problems import ProblemError, problem
from supplyroute.store.connection import PREFIX, Connection, with_times
from supplyroute.store.jobs import SUMMARY_FIELDS, job_key, job_summary
from supplyroute.store.worklist import worklist_of

BATCH_FIELDS = list(BatchSummary.model_fields)


class Batches:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._redis = connection, connection.redis

    def get(self, batch_id: str) -> Batch:
        if not (record := self._redis.hgetall(_key(batch_id))):
            raise _not_found()
        ids, refusals = record["jobs"].split(), json.loads(record["refusals"])
        with self._redis.pipeline() as transaction:
            for job_id in ids:
                transaction.hmget(job_key(job_id), [*SUMMARY_FIELDS, "worklist"])
            *jobs, finished_at = transaction.hget(_key(batch_id), "finished_at").execute()
        summaries = [summary for *fields, _ in jobs if (summary := job_summary(self._connection, fields))]
        if len(summaries) < len(jobs):  # it expired between the two reads
            raise _not_found()

        items = [BatchItem(label=job.label, job=job, error=None) for job in summaries]
        for index, refusal in refusals.items():
            items.insert(int(index), BatchItem(job=None, **refusal))
        # Identical instances share a job, or a cached result, and their decisions are to be carried out once.
        solved = {
            job.input_hash: (job, fields[-1])
            for job, fields in zip(summaries, jobs, strict=True)
            if job.state == "succeeded"
        }
        return Batch(
            **_summary(record | {"finished_at": finished_at}).model_dump(),
            counts=BatchCounts(
                total=len(items), refused=len(refusals), **Counter(str(job.state) for job in summaries)
            ),
            items=items,
            worklist=worklist_of(solved.values()),
            warnings=json.loads(record["warnings"]),
        )

    def has_ended(self, batch_id: str) -> bool:
        exists, finished_at = self._redis.hmget(_key(batch_id), ["id", "finished_at"])
        if not exists:
            raise _not_found()
        return finished_at is not None

    def cancel(self, batch_id: str) -> None:
        self._connection.run("cancel", batch=batch_id)

    def page(self, limit: int, cursor: int | None) -> BatchPage:
        newest = "+inf" if cursor is None else f"({cursor}"
        found = self._redis.zrevrangebyscore(
            f"{PREFIX}batches", newest, "-inf", 0, limit + 1, withscores=True
        )
        with self._redis.pipeline(transaction=False) as pipeline:
            for batch_id, _number in found[:limit]:
                pipeline.hmget(_key(batch_id), BATCH_FIELDS)
            records = [dict(zip(BATCH_FIELDS, values, strict=True)) for values in pipeline.execute()]
        return BatchPage(
            batches=[_summary(record) for record in records if record["id"]],
            next_cursor=str(int(found[limit - 1][1])) if len(found) > limit else None,
        )


def _key(batch_id: str) -> str:
    return f"{PREFIX}batch:{batch_id}"


def _summary(record: dict[str, Any]) -> BatchSummary:
    return BatchSummary.model_validate(with_times(record) | {"name": record["name"] or None})


def _not_found() -> ProblemError:
    return ProblemError(
        problem("batch-not-found", 404, "There is no such batch. Batches expire some time after they end.")
    )
