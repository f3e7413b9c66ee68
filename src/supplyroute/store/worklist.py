"""The decisions of many jobs, as one list by deadline."""

import json
from collections.abc import Iterable

from supplyroute.contracts.batches import Worklist, WorklistEntry
from supplyroute.contracts.jobs import ENDED, JobSummary
from supplyroute.store.connection import Connection
from supplyroute.store.jobs import MOST_SCANNED, POSTED, SUMMARY_FIELDS, job_key, job_summary


def worklist_of(jobs: Iterable[tuple[JobSummary, str]]) -> list[WorklistEntry]:
    entries = [
        WorklistEntry(part=job.label, job_id=job.id, decision=decision)
        for job, decisions in jobs
        for decision in json.loads(decisions)
    ]
    return sorted(entries, key=lambda entry: (entry.decision.act_by, entry.part))


def latest_worklist(connection: Connection, kind: str) -> Worklist:
    redis = connection.redis
    ids = redis.zrevrange(POSTED, 0, MOST_SCANNED - 1)
    with redis.pipeline(transaction=False) as pipeline:
        for job_id in ids:
            pipeline.hmget(job_key(job_id), ["kind", "label", "state", "headline"])
        latest: dict[str, str] = {}
        for job_id, (its_kind, label, state, headline) in zip(ids, pipeline.execute(), strict=True):
            if its_kind == kind and (headline or state != "cancelled"):
                latest.setdefault(label, job_id)
        for label in sorted(latest):
            pipeline.hmget(job_key(latest[label]), [*SUMMARY_FIELDS, "worklist"])
        found = [
            (job, decisions)
            for *fields, decisions in pipeline.execute()
            if (job := job_summary(connection, fields))
        ]
    planned = [(job, decisions) for job, decisions in found if decisions and job.state in ENDED - {"failed"}]
    return Worklist(jobs=[job for job, _ in found], worklist=worklist_of(planned))
