"""A batch or the worklist, some parts at a time.

A page has all that concerns its parts. Pages of decisions would shift as jobs end, and could split a swap.
"""

from collections.abc import Mapping

from supplyroute.contracts.service.batches import Batch
from supplyroute.contracts.service.worklist import Worklist


def batch_page(batch: Batch, limit: int | None, cursor: str | None) -> Batch:
    """The cursor is the place of the page's first item."""
    start = int(cursor or 0)
    end = len(batch.items) if limit is None else start + limit
    items = batch.items[start:end]

    # Identical instances share a job, whose decisions go with the first of them.
    job_ids = {item.job.id for item in items if item.job}
    job_ids -= {item.job.id for item in batch.items[:start] if item.job}
    page = {
        "items": items,
        "worklist": [entry for entry in batch.worklist if entry.job_id in job_ids],
        "parts": [standing for standing in batch.parts if standing.job_id in job_ids],
        "warnings": [] if start else batch.warnings,
        "next_cursor": str(end) if end < len(batch.items) else None,
    }
    return batch.model_copy(update=page)


def worklist_page(
    whole: Worklist, job_id_of_part: Mapping[str, str], limit: int | None, cursor: str | None
) -> Worklist:
    """The cursor stands for the last part shown, so a part that comes or goes moves no other."""
    earlier = {part for part in job_id_of_part if cursor and _cursor_of(part) <= cursor}
    later = sorted(job_id_of_part.keys() - earlier)
    shown = later[:limit]
    parts = set(shown)

    # A joint job, and each of its loads, goes with the first of its parts.
    job_ids = {job_id_of_part[part] for part in parts} - {job_id_of_part[part] for part in earlier}
    load_ids = _loads_of(whole, parts) - _loads_of(whole, earlier)
    page = {
        "jobs": [job for job in whole.jobs if job.id in job_ids],
        "worklist": [entry for entry in whole.worklist if entry.part in parts],
        "parts": [standing for standing in whole.parts if standing.part in parts],
        "loads": [entry for entry in whole.loads if (entry.job_id, entry.load.id) in load_ids],
        "warnings": [] if cursor else whole.warnings,
        "next_cursor": _cursor_of(shown[-1]) if len(shown) < len(later) else None,
    }
    return whole.model_copy(update=page)


def _loads_of(whole: Worklist, parts: set[str]) -> set[tuple[str, str | None]]:
    return {(entry.job_id, entry.load_id) for entry in whole.worklist if entry.part in parts}


def _cursor_of(part: str) -> str:
    """It needs no escaping in a URL, and sorts as the part number does."""
    return part.encode().hex()
