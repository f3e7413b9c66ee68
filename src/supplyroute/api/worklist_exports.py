"""Gathers what an exported worklist says of each part, besides its decisions."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

from supplyroute.contracts.kinds import JOINT_ROUTING, KINDS, Kind
from supplyroute.contracts.service.batches import Batch
from supplyroute.contracts.service.jobs import JobSummary
from supplyroute.contracts.service.worklist import Worklist
from supplyroute.sheets.export.pages import Row, notes_page, warnings_cell, with_rows
from supplyroute.sheets.export.plans import unplanned_part, worklist_pages
from supplyroute.sheets.formats.saving import Page
from supplyroute.sheets.kinds import result_pages
from supplyroute.store.jobs import Jobs
from supplyroute.store.worklist import KINDS_WITH_DECISIONS


def latest_pages(latest: Worklist, jobs: Jobs) -> list[Page]:
    entries = [entry.model_dump(mode="json") for entry in latest.worklist]
    joint_jobs = [job for job in latest.jobs if job.kind == JOINT_ROUTING.name]
    own_jobs = [job for job in latest.jobs if job.kind != JOINT_ROUTING.name]

    parts = _parts(latest, own_jobs, jobs)
    for job in joint_jobs:
        parts += _joint_parts(latest, job, jobs)
    return worklist_pages(entries, parts)


def _joint_parts(latest: Worklist, job: JobSummary, jobs: Jobs) -> list[dict[str, Any]]:
    """Those whose latest job is this one. While it has no plan, one row stands for them all."""
    standings = [standing for standing in latest.parts if standing.job_id == job.id]
    advice = jobs.joint_advice(job.id) if standings else None
    if advice is None:
        return _parts(latest, [job], jobs)

    parts = []
    for standing in standings:
        warnings = [*job.reading_warnings, *advice.parts[standing.part].warnings]
        parts.append(
            standing.model_dump(mode="json") | {"warnings": [each.model_dump() for each in warnings]}
        )
    return parts


def batch_pages(batch: Batch, jobs: Jobs) -> list[Page]:
    """The batch's worklist; or its jobs' own tables, if its kind has none."""
    distinct = {item.job.input_hash: item.job for item in batch.items if item.job}
    parts = _parts(batch, distinct.values(), jobs)
    for item in batch.items:
        if item.error:
            parts.append(unplanned_part(item.label, "refused", item.error.model_dump()))

    # A conflict is shown with its part, and not again among the batch's warnings.
    conflicts = {conflict for standing in batch.parts for conflict in standing.conflicts}
    warnings = [warning.model_dump() for warning in batch.warnings if warning not in conflicts]

    solved = [job for job in distinct.values() if job.state == "succeeded"]
    if solved and batch.kind not in KINDS_WITH_DECISIONS:
        results = [json.loads(jobs.get(job.id).result or "{}") for job in solved]
        unsolved = [part for part in parts if "status" in part]
        return _result_pages(KINDS[batch.kind], results, unsolved, warnings)

    entries = [entry.model_dump(mode="json") for entry in batch.worklist]
    return worklist_pages(entries, parts, warnings)


def _result_pages(
    kind: Kind, results: Sequence[Row], unsolved: Sequence[Row], warnings: Sequence[Row]
) -> list[Page]:
    """A part with no result gets a row on the first sheet, so that CSV does not pass over it."""
    first, *others = result_pages(kind, results)
    rows = [
        {"part": part["part"], "status": part["status"], "warnings": warnings_cell(part)} for part in unsolved
    ]
    pages = {page.name: page for page in (with_rows(first, rows), *others)}

    notes = notes_page([{"warnings": warnings}, *unsolved])
    if notes.rows:
        added = [dict(zip(map(str, notes.headings), row, strict=True)) for row in notes.rows]
        pages[notes.name] = with_rows(pages[notes.name], added) if notes.name in pages else notes
    return list(pages.values())


def _parts(listing: Worklist | Batch, listed: Iterable[JobSummary], jobs: Jobs) -> list[dict[str, Any]]:
    standings = {standing.job_id: standing for standing in listing.parts}
    parts = []
    for job in listed:
        if job.id in standings:
            part = standings[job.id].model_dump(mode="json") | {"warnings": _warnings(job, jobs)}
        elif job.state == "succeeded":  # of a kind that has no decisions
            part = {"part": job.label, "warnings": _warnings(job, jobs)}
        else:
            part = unplanned_part(job.label, job.state, job.error.model_dump() if job.error else None)
        parts.append(part | {"job_id": job.id})
    return parts


def _warnings(job: JobSummary, jobs: Jobs) -> Any:
    """A result is large, so it is read only if the headline does not hold them all."""
    if job.headline and len(job.headline.warnings) == job.headline.warning_count:
        return [warning.model_dump() for warning in job.headline.warnings]

    # A later post may share the job, and have other reading warnings than the batch that is exported.
    stored = jobs.get(job.id)
    every_warning = json.loads(stored.result or "{}").get("warnings", [])
    of_the_solve = every_warning[len(stored.summary.reading_warnings) :]
    return [warning.model_dump() for warning in job.reading_warnings] + of_the_solve
