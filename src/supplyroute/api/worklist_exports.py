"""Gathers what an exported worklist says of each part, besides its decisions."""

import json
from collections.abc import Iterable
from typing import Any

from supplyroute.contracts.service.batches import Batch
from supplyroute.contracts.service.jobs import JobSummary
from supplyroute.contracts.service.worklist import Worklist
from supplyroute.sheets.export.plans import unplanned_part, worklist_pages
from supplyroute.sheets.formats.saving import Page
from supplyroute.store.jobs import Jobs


def latest_pages(latest: Worklist, jobs: Jobs) -> list[Page]:
    entries = [entry.model_dump(mode="json") for entry in latest.worklist]
    return worklist_pages(entries, _parts(latest, latest.jobs, jobs))


def batch_pages(batch: Batch, jobs: Jobs) -> list[Page]:
    entries = [entry.model_dump(mode="json") for entry in batch.worklist]
    distinct = {item.job.input_hash: item.job for item in batch.items if item.job}
    parts = _parts(batch, distinct.values(), jobs)
    for item in batch.items:
        if item.error:
            parts.append(unplanned_part(item.label, "refused", item.error.model_dump()))

    # A conflict is shown with its part, and not again among the batch's warnings.
    conflicts = {conflict for standing in batch.parts for conflict in standing.conflicts}
    warnings = [warning.model_dump() for warning in batch.warnings if warning not in conflicts]
    return worklist_pages(entries, parts, warnings)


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
    return json.loads(jobs.get(job.id).result or "{}").get("warnings", [])
