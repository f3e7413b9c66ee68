"""Jobs as clients see them: submit, read, list and cancel. Only the scripts change a job's state."""

import json
import uuid
from dataclasses import dataclass
from datetime import UTC, datetime

from supplyroute.contracts.jobs import ENDED, JobPage, JobSummary, Priority
from supplyroute.contracts.kinds import Kind
from supplyroute.contracts.problems import ProblemError, problem
from supplyroute.contracts.validation import JobInput
from supplyroute.store.connection import PREFIX, Connection

SUMMARY_FIELDS = [
    *(name for name in JobSummary.model_fields if name != "progress"),
    "children_done",
    "children_total",
]
MOST_SCANNED = 5000


@dataclass(frozen=True)
class StoredJob:
    summary: JobSummary
    result: str | None  # JSON

    def json(self) -> str:
        """Results are large and were checked when written, so they are passed on unparsed."""
        return f'{self.summary.model_dump_json()[:-1]},"result":{self.result or "null"}}}'


class Jobs:
    def __init__(self, connection: Connection) -> None:
        self._connection, self._redis = connection, connection.redis

    def submit(self, kind: Kind, instance: JobInput) -> tuple[StoredJob, bool]:
        """The job for this input, and whether it is new work for a worker."""
        text = instance.json_text()
        job = {"id": uuid.uuid4().hex, "kind": kind.name, "label": instance.label}
        job["input_hash"] = kind.input_hash(instance)
        outcome, value = self._connection.run("submit", text, priority=Priority.POSTED, **job)
        if outcome == "cached":
            self._connection.run("record_cached", text, _with_own_warnings(value, instance), **job)
            return self.get(job["id"]), False
        return self.get(value), outcome == "queued"

    def get(self, job_id: str) -> StoredJob:
        *fields, result = self._redis.hmget(_key(job_id), [*SUMMARY_FIELDS, "result"])
        if (summary := _summary(fields)) is None:
            raise _not_found()
        if summary.state == "cancelled" and result is not None:
            result = _as_cancelled(result)
        return StoredJob(summary, result)

    def has_ended(self, job_id: str) -> bool:
        if (state := self._redis.hget(_key(job_id), "state")) is None:
            raise _not_found()
        return state in ENDED

    def input(self, job_id: str) -> str:
        if (text := self._redis.hget(_key(job_id), "input")) is None:
            raise _not_found()
        return str(text)

    def cancel(self, job_id: str) -> None:
        self._connection.run("cancel", id=job_id)

    def page(self, filters: dict[str, str], limit: int, cursor: int | None) -> JobPage:
        """A page may be short, or empty, and still have a next one: the search for matches is bounded."""
        found: list[JobSummary] = []
        for _ in range(MOST_SCANNED // 250):
            newest = "+inf" if cursor is None else f"({cursor}"
            batch = self._redis.zrevrangebyscore(f"{PREFIX}jobs", newest, "-inf", 0, 250, withscores=True)
            if not batch:
                return JobPage(jobs=found, next_cursor=None)
            with self._redis.pipeline(transaction=False) as pipeline:
                for job_id, _number in batch:
                    pipeline.hmget(_key(job_id), SUMMARY_FIELDS)
                summaries = map(_summary, pipeline.execute())
            for (_job_id, number), summary in zip(batch, summaries, strict=True):
                if summary and all(getattr(summary, name) == value for name, value in filters.items()):
                    if len(found) == limit:
                        return JobPage(jobs=found, next_cursor=str(cursor))
                    found.append(summary)
                cursor = int(number)
        return JobPage(jobs=found, next_cursor=str(cursor))


def _key(job_id: str) -> str:
    return f"{PREFIX}job:{job_id}"


def _not_found() -> ProblemError:
    return ProblemError(
        problem("job-not-found", 404, "There is no such job. Jobs expire some time after they end.")
    )


def _summary(values: list[str | None]) -> JobSummary | None:
    record = dict(zip(SUMMARY_FIELDS, values, strict=True))
    if record["id"] is None:
        return None
    times = {
        name: datetime.fromtimestamp(int(value) / 1000, UTC)
        for name, value in record.items()
        if name.endswith("_at") and value
    }
    progress = record["children_total"] and {
        "done": record["children_done"] or 0,
        "total": record["children_total"],
    }
    error = record["error"] and json.loads(record["error"])
    return JobSummary.model_validate(record | times | {"progress": progress, "error": error})


def _with_own_warnings(result: str, instance: JobInput) -> str:
    """The same hash means the same flaws, but they may sit in other rows of this input."""
    if not instance.warnings():
        return result
    instance.point_warnings_here(document := json.loads(result))
    return json.dumps(document)


def _as_cancelled(result: str) -> str:
    """A job cancelled between two attempts holds a result that was written while it ran."""
    document = json.loads(result)
    if document.get("stop_reason", "") is None:
        return json.dumps(document | {"stop_reason": "cancelled"})
    return result
