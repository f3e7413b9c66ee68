"""Jobs as clients see them: read, list and cancel. Only the scripts change a job's state."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic_core import to_json

from supplyroute.contracts.base.problems import InputWarning, ProblemError, problem
from supplyroute.contracts.daily.profile import PROFILES, PartProfile
from supplyroute.contracts.joint.footprint import JointAdvice
from supplyroute.contracts.service.audit import Actor, Deed
from supplyroute.contracts.service.headline import MAX_HEADLINE_WARNINGS, leading_warnings, result_texts
from supplyroute.contracts.service.jobs import ENDED, JobPage, JobSummary
from supplyroute.contracts.service.reading_warnings import with_reading_warnings
from supplyroute.store.audit import record_text
from supplyroute.store.connection import PREFIX, Connection, below, with_times
from supplyroute.store.results import WORKLIST_FIELDS, shared_result, worklists

SUMMARY_FIELDS = [
    *(name for name in JobSummary.model_fields if name != "progress"),
    "children_done",
    "children_total",
]
RESULT_FIELDS = ["result", "result_id", "own_warnings"]
# Indices of job ids, scored by their number in the store's sequence.
EVERY_JOB = f"{PREFIX}jobs"
POSTED = f"{PREFIX}posted"  # without the children of other jobs

MAX_SCANNED = 5000  # jobs, for one request
SCANNED_AT_ONCE = 250


@dataclass(frozen=True)
class StoredJob:
    summary: JobSummary
    result: str | None  # JSON

    def json(self, warnings: Sequence[InputWarning] = ()) -> str:
        """The summary and the result as one object, with any `warnings` about the upload."""
        members = {"result": self.result or "null"}
        if warnings:
            members["warnings"] = to_json(warnings).decode()
        return _with_unparsed(self.summary.model_dump_json(), members)


def _with_unparsed(json_object: str, members: dict[str, str]) -> str:
    """Adds members, whose values are JSON already, to an object that is not empty.

    A result is sent on every poll, and was checked when it was written. To parse it and write it again would
    take about 10 ms for a large part's 600 kB, while no other request could run. This takes 0.02 ms.
    """
    added = "".join(f',"{name}":{value}' for name, value in members.items())
    return json_object.removesuffix("}") + added + "}"


class Jobs:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._redis = connection.redis

    def get(self, job_id: str) -> StoredJob:
        *fields, result, result_id, own_warnings = self._redis.hmget(
            job_key(job_id), [*SUMMARY_FIELDS, *RESULT_FIELDS]
        )
        if (summary := job_summary(self._connection, fields)) is None:
            raise job_not_found()
        if result_id and (result := shared_result(self._connection, result_id, own_warnings)) is None:
            raise job_not_found()  # it expired between the two reads
        if summary.state == "cancelled" and result is not None:
            result = _as_cancelled(result)
        if summary.reading_warnings and result is not None:
            result = json.dumps(with_reading_warnings(json.loads(result), summary.reading_warnings))
        return StoredJob(summary, result)

    def summary(self, job_id: str) -> JobSummary:
        fields = self._redis.hmget(job_key(job_id), SUMMARY_FIELDS)
        if (summary := job_summary(self._connection, fields)) is None:
            raise job_not_found()
        return summary

    def joint_advice(self, job_id: str) -> JointAdvice | None:
        """Of a joint job, without reading its result. None while it has no plan."""
        [text] = worklists(self._connection, [self._redis.hmget(job_key(job_id), WORKLIST_FIELDS)])
        return JointAdvice.model_validate_json(text) if text else None

    def profiles(self, job_id: str) -> dict[str, PartProfile]:
        """By part number. A job has them once it has been listed."""
        return PROFILES.validate_json(self._redis.hget(job_key(job_id), "profiles") or "{}")

    def has_ended(self, job_id: str) -> bool:
        if (state := self._redis.hget(job_key(job_id), "state")) is None:
            raise job_not_found()
        return state in ENDED

    def input(self, job_id: str) -> str:
        if (text := self._redis.hget(job_key(job_id), "input")) is None:
            raise job_not_found()
        return str(text)

    def input_as_posted(self, job_id: str) -> dict[str, Any]:
        """A routing or joint job's, without the ledger's moves, which may since be taken back."""
        document: dict[str, Any] = json.loads(self.input(job_id))
        if not document["options"]["use_ledger"]:
            return document

        footprint = json.loads(self._redis.hget(job_key(job_id), "footprint") or "{}")
        for part in filter(None, document.get("parts", [document])):
            own = footprint["parts"][part["part"]["id"]] if "parts" in footprint else footprint
            if part["options"]["use_ledger"]:
                part["enacted"] = [move for move in part["enacted"] if move["id"] in own.get("given_ids", ())]
        return document

    def cancel(self, job_id: str, actor: Actor) -> None:
        deed = Deed(action="cancel_job", job_id=job_id)
        self._connection.run("cancel", record_text(actor, deed), id=job_id)

    def page(
        self, filters: dict[str, str], limit: int, cursor: int | None, *, with_children: bool
    ) -> JobPage:
        """A page may be short, or empty, and still have a next one: the search for matches is bounded."""
        index = EVERY_JOB if with_children else POSTED
        found: list[JobSummary] = []
        for _ in range(MAX_SCANNED // SCANNED_AT_ONCE):
            scored = self._redis.zrevrangebyscore(
                index, below(cursor), "-inf", 0, SCANNED_AT_ONCE, withscores=True
            )
            if not scored:
                return JobPage(jobs=found, next_cursor=None)

            for number, summary in self._summaries(scored):
                if summary and all(getattr(summary, name) == value for name, value in filters.items()):
                    if len(found) == limit:  # this one starts the next page
                        return JobPage(jobs=found, next_cursor=str(cursor))
                    found.append(summary)
                cursor = number
        return JobPage(jobs=found, next_cursor=str(cursor))

    def _summaries(self, scored: list[tuple[str, float]]) -> Iterator[tuple[int, JobSummary | None]]:
        records = self._connection.read_many((job_key(job_id) for job_id, _ in scored), SUMMARY_FIELDS)
        for (_, number), fields in zip(scored, records, strict=True):
            yield int(number), job_summary(self._connection, fields)


def job_key(job_id: str) -> str:
    return f"{PREFIX}job:{job_id}"


def job_not_found() -> ProblemError:
    return ProblemError(
        problem("job-not-found", 404, "There is no such job. Jobs expire some time after they end.")
    )


def job_summary(
    connection: Connection, values: list[str | None], reading_warnings: str | None = None
) -> JobSummary | None:
    """From the values of `SUMMARY_FIELDS`. None if the job has expired.

    `reading_warnings` are a batch's own, as JSON, in place of those of the job's latest post.
    """
    record = dict(zip(SUMMARY_FIELDS, values, strict=True))
    if record["id"] is None:
        return None

    progress = None
    if record["children_total"]:
        progress = {"done": record["children_done"] or 0, "total": record["children_total"]}
    read = json.loads(reading_warnings or record["reading_warnings"] or "[]")
    headline = _headline(connection, record)
    if headline and read:
        headline["warning_count"] = len(read) + headline.get("warning_count", 0)
        headline["warnings"] = leading_warnings(read + headline.get("warnings", []), MAX_HEADLINE_WARNINGS)
    decoded = {
        "posted": bool(record["posted"]),
        "provisional": bool(record["provisional"])
        and not record["finished_at"],  # an older worker leaves the mark
        "progress": progress,
        "error": json.loads(record["error"]) if record["error"] else None,
        "headline": headline,
        "reading_warnings": read,
    }
    return JobSummary.model_validate(with_times(record) | decoded)


def _headline(connection: Connection, record: dict[str, Any]) -> Any:
    if not record["headline"]:
        return None
    headline = json.loads(record["headline"])
    if "warning_count" not in headline:
        headline = _renewed_headline(connection, record) or headline
    if record["state"] == "cancelled":
        headline["stop_reason"] = headline["stop_reason"] or "cancelled"
    return headline


def _renewed_headline(connection: Connection, record: dict[str, Any]) -> Any:
    """Earlier releases stored no warnings in a headline. It is made again from the result, once."""
    result, result_id, own_warnings = connection.redis.hmget(job_key(record["id"]), RESULT_FIELDS)
    if result_id:
        result = shared_result(connection, result_id, own_warnings)
    if result is None:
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
