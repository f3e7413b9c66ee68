"""Jobs as clients see them: read, list and cancel. Only the scripts change a job's state."""

import json
from dataclasses import dataclass
from typing import Any

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.service.headline import result_texts
from supplyroute.contracts.service.jobs import ENDED, JobPage, JobSummary
from supplyroute.store.connection import PREFIX, Connection, with_times

SUMMARY_FIELDS = [
    *(name for name in JobSummary.model_fields if name != "progress"),
    "children_done",
    "children_total",
]
MAX_SCANNED = 5000
EVERY_JOB, POSTED = f"{PREFIX}jobs", f"{PREFIX}posted"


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

    def get(self, job_id: str) -> StoredJob:
        *fields, result = self._redis.hmget(job_key(job_id), [*SUMMARY_FIELDS, "result"])
        if (summary := job_summary(self._connection, fields)) is None:
            raise job_not_found()
        if summary.state == "cancelled" and result is not None:
            result = _as_cancelled(result)
        return StoredJob(summary, result)

    def has_ended(self, job_id: str) -> bool:
        if (state := self._redis.hget(job_key(job_id), "state")) is None:
            raise job_not_found()
        return state in ENDED

    def input(self, job_id: str) -> str:
        if (text := self._redis.hget(job_key(job_id), "input")) is None:
            raise job_not_found()
        return str(text)

    def cancel(self, job_id: str) -> None:
        self._connection.run("cancel", id=job_id)

    def page(
        self, filters: dict[str, str], limit: int, cursor: int | None, *, with_children: bool
    ) -> JobPage:
        """A page may be short, or empty, and still have a next one: the search for matches is bounded."""
        found: list[JobSummary] = []
        index = EVERY_JOB if with_children else POSTED
        for _ in range(MAX_SCANNED // 250):
            newest = "+inf" if cursor is None else f"({cursor}"
            batch = self._redis.zrevrangebyscore(index, newest, "-inf", 0, 250, withscores=True)
            if not batch:
                return JobPage(jobs=found, next_cursor=None)
            with self._redis.pipeline(transaction=False) as pipeline:
                for job_id, _number in batch:
                    pipeline.hmget(job_key(job_id), SUMMARY_FIELDS)
                summaries = (job_summary(self._connection, fields) for fields in pipeline.execute())
            for (_job_id, number), summary in zip(batch, summaries, strict=True):
                if summary and all(getattr(summary, name) == value for name, value in filters.items()):
                    if len(found) == limit:
                        return JobPage(jobs=found, next_cursor=str(cursor))
                    found.append(summary)
                cursor = int(number)
        return JobPage(jobs=found, next_cursor=str(cursor))


def job_key(job_id: str) -> str:
    return f"{PREFIX}job:{job_id}"


def job_not_found() -> ProblemError:
    return ProblemError(
        problem("job-not-found", 404, "There is no such job. Jobs expire some time after they end.")
    )


def job_summary(connection: Connection, values: list[str | None]) -> JobSummary | None:
    record = dict(zip(SUMMARY_FIELDS, values, strict=True))
    if record["id"] is None:
        return None
    progress = record["children_total"] and {
        "done": record["children_done"] or 0,
        "total": record["children_total"],
    }
    error, headline = (record[name] and json.loads(record[name] or "") for name in ("error", "headline"))
    if headline and "warning_count" not in headline:
        headline = _renewed_headline(connection, record) or headline
    if headline and record["state"] == "cancelled":
        headline["stop_reason"] = headline["stop_reason"] or "cancelled"
    return JobSummary.model_validate(
        with_times(record)
        | {"posted": bool(record["posted"]), "progress": progress, "error": error, "headline": headline}
    )


def _renewed_headline(connection: Connection, record: dict[str, Any]) -> Any:
    """Earlier releases stored no warnings in a headline. It is made again from the result, once."""
    if (result := connection.redis.hget(job_key(record["id"]), "result")) is None:
        return None
    headline = result_texts(result).headline
    if record["finished_at"]:  # or its worker may be writing a better one
        connection.run("amend", headline, ids=[record["id"]], field="headline")
    return json.loads(headline)


def _as_cancelled(result: str) -> str:
    """A job cancelled between two attempts holds a result that was written while it ran."""
    document = json.loads(result)
    if document.get("stop_reason", "") is None:
        return json.dumps(document | {"stop_reason": "cancelled"})
    return result
