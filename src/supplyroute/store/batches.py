"""Batches as clients see them: read, list and cancel."""

import json
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.audit import Actor, Deed
from supplyroute.contracts.service.batches import (
    Batch,
    BatchCounts,
    BatchItem,
    BatchPage,
    BatchRemainder,
    BatchSummary,
)
from supplyroute.contracts.service.example_parts import is_example
from supplyroute.contracts.service.standing import ListedJob, standing_of
from supplyroute.contracts.service.worklist import Worklist
from supplyroute.store.audit import record_text
from supplyroute.store.connection import PREFIX, Connection, below, with_times
from supplyroute.store.jobs import job_key
from supplyroute.store.ledger import Ledger
from supplyroute.store.posts import Posts
from supplyroute.store.worklist import KINDS_WITH_DECISIONS, Worklists

BATCH_FIELDS = list(BatchSummary.model_fields)


class Batches:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._redis = connection.redis
        self._ledger = Ledger(connection)

    def get(self, batch_id: str, *, provisional: bool = False) -> Batch:
        # The record is read first, so a batch that has ended never shows a job that has not.
        record = self._redis.hgetall(_key(batch_id))
        if not record:
            raise _not_found()
        ids = record["jobs"].split()
        worklists = Worklists(self._ledger, provisional=provisional)
        listed = worklists.listed(ids, json.loads(record.get("reading_warnings", "[]")))
        if len(listed) < len(ids):  # it expired between the two reads
            raise _not_found()

        jobs = [each.job for each in listed]
        if not record.get("finished_at") and all(job.finished_at for job in jobs):  # or it ended between them
            record["finished_at"] = self._redis.hget(_key(batch_id), "finished_at")

        items = [BatchItem(label=job.label, job=job, error=None) for job in jobs]
        refusals = json.loads(record["refusals"])
        for index, refusal in refusals.items():
            items.insert(int(index), BatchItem(job=None, **refusal))

        states = Counter(str(job.state) for job in jobs)
        planned = sum(job.is_planned for job in jobs)
        standing = self._standing(record, listed, provisional=provisional)
        return Batch(
            **_summary({"finished_at": None} | record).model_dump(),
            counts=BatchCounts(total=len(items), refused=len(refusals), planned=planned, **states),
            items=items,
            worklist=standing.worklist,
            warnings=[*json.loads(record["warnings"]), *standing.warnings],
            as_of=standing.as_of,
            parts=standing.parts,
            sharing=json.loads(record.get("sharing", "null")),
            is_example=_are_examples(listed),
        )

    def remainder(self, batch_id: str) -> BatchRemainder:
        """Earlier releases stored none."""
        return BatchRemainder.model_validate_json(self._redis.hget(_key(batch_id), "remainder") or "{}")

    def _standing(self, record: dict[str, Any], listed: list[ListedJob], *, provisional: bool) -> Worklist:
        if record["kind"] not in KINDS_WITH_DECISIONS:
            return standing_of([])
        own_ids = {each.job.id for each in listed}
        later = Posts(
            self._connection,
            record["kind"],
            examples=_are_examples(listed),
            after=int(record["number"]),
            besides=own_ids,
        )
        # Identical instances share a job, or a cached result, and their decisions are to be carried out once.
        distinct = {}
        for each in listed:
            decisions = each.decisions if provisional or each.job.state == "succeeded" else None
            successor = later.successor(each.job)
            distinct[each.job.input_hash] = replace(each, decisions=decisions, successor=successor)
        return standing_of(list(distinct.values()), later.newest_day())

    def job_ids(self, batch_id: str) -> list[str]:
        return str(self._redis.hget(_key(batch_id), "jobs") or "").split()

    def has_ended(self, batch_id: str) -> bool:
        exists, finished_at = self._redis.hmget(_key(batch_id), ["id", "finished_at"])
        if not exists:
            raise _not_found()
        return finished_at is not None

    def watch_planning(self, batch_id: str) -> Callable[[], bool]:
        """A test of whether each of its jobs has a plan or has ended. It remembers those that have."""
        if (job_ids := self._redis.hget(_key(batch_id), "jobs")) is None:
            raise _not_found()
        unplanned = job_ids.split()

        def is_planned() -> bool:
            while unplanned:
                state, is_provisional = self._redis.hmget(job_key(unplanned[-1]), ["state", "provisional"])
                if state in ("queued", "running") and not is_provisional:
                    return False
                unplanned.pop()
            return True

        return is_planned

    def cancel(self, batch_id: str, actor: Actor, *, spare_shared: bool) -> None:
        record = record_text(actor, Deed(action="cancel_batch", batch_id=batch_id))
        self._connection.run("cancel_batch", record, id=batch_id, spare_shared=spare_shared)

    def has_stopped(self, batch_id: str) -> bool:
        """Whether each of its jobs that has been cancelled has ended."""
        marks = self._connection.read_many(map(job_key, self.job_ids(batch_id)), ["cancel", "finished_at"])
        return all(finished_at for is_cancelled, finished_at in marks if is_cancelled)

    def page(self, limit: int, cursor: int | None) -> BatchPage:
        # One more than is shown, to tell whether another page follows.
        scored = self._redis.zrevrangebyscore(
            f"{PREFIX}batches", below(cursor), "-inf", 0, limit + 1, withscores=True
        )
        shown = scored[:limit]
        next_cursor = None
        if len(scored) > limit:
            _, last_number = shown[-1]
            next_cursor = str(int(last_number))

        rows = self._connection.read_many((_key(batch_id) for batch_id, _ in shown), BATCH_FIELDS)
        records = [dict(zip(BATCH_FIELDS, values, strict=True)) for values in rows]
        return BatchPage(
            batches=[_summary(record) for record in records if record["id"]], next_cursor=next_cursor
        )


def _are_examples(listed: list[ListedJob]) -> bool:
    return bool(listed) and all(is_example(each.job.label) for each in listed)


def _key(batch_id: str) -> str:
    return f"{PREFIX}batch:{batch_id}"


def _summary(record: dict[str, Any]) -> BatchSummary:
    return BatchSummary.model_validate(with_times(record) | {"name": record["name"] or None})


def _not_found() -> ProblemError:
    return ProblemError(
        problem("batch-not-found", 404, "There is no such batch. Batches expire some time after they end.")
    )
