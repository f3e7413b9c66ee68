"""What-ifs as clients see them. Each is a batch that is kept apart, whose jobs are no part's latest."""

import json
from collections.abc import Sequence
from typing import Any

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.what_if.job import WhatIfResult
from supplyroute.contracts.what_if.requests import WhatIf, WhatIfItem, WhatIfSummary, WhatIfTotals
from supplyroute.store.connection import PREFIX, Connection, with_times
from supplyroute.store.jobs import Jobs

WHAT_IFS = f"{PREFIX}what-ifs"
FIELDS = ["id", "created_at", "finished_at", "what_if", "jobs"]


class WhatIfs:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._jobs = Jobs(connection)

    def get(self, what_if_id: str) -> WhatIf:
        record = self._record(what_if_id)
        live_job_ids = json.loads(record["what_if"])["live_job_ids"]
        items = list(map(self._item, record["jobs"].split(), live_job_ids))
        results = [item.result for item in items if item.result]
        totals = WhatIfTotals(
            live=sum(each.live.total for each in results),
            kept=sum(each.kept.total for each in results),
            replanned=sum(each.cost.total for each in results),
        )
        return WhatIf(**dict(_summary(record)), totals=totals, items=sorted(items, key=_rise))

    def has_ended(self, what_if_id: str) -> bool:
        return self._record(what_if_id)["finished_at"] is not None

    def latest(self, limit: int) -> list[WhatIfSummary]:
        records = self._records(self._connection.redis.zrevrange(WHAT_IFS, 0, limit - 1))
        return [_summary(record) for record in records if record["id"]]

    def _record(self, what_if_id: str) -> dict[str, Any]:
        [record] = self._records([what_if_id])
        if not record["what_if"]:
            detail = "There is no such what-if. They expire some time after they end."
            raise ProblemError(problem("what-if-not-found", 404, detail))
        return record

    def _records(self, ids: Sequence[str]) -> list[dict[str, Any]]:
        rows = self._connection.read_many((f"{PREFIX}batch:{each}" for each in ids), FIELDS)
        return [dict(zip(FIELDS, row, strict=True)) for row in rows]

    def _item(self, job_id: str, live_job_id: str) -> WhatIfItem:
        job = self._jobs.get(job_id)
        return WhatIfItem(
            label=job.summary.label,
            live_job_id=live_job_id,
            state=job.summary.state,
            result=WhatIfResult.model_validate_json(job.result) if job.result else None,
            error=job.summary.error,
        )


def _summary(record: dict[str, Any]) -> WhatIfSummary:
    return WhatIfSummary.model_validate(json.loads(record["what_if"]) | with_times(record))


def _rise(item: WhatIfItem) -> tuple[bool, float, str]:
    """A failure comes first, since the totals leave it out."""
    saving = item.result.live.total - item.result.cost.total if item.result else float("inf")
    return item.error is None, saving, item.label
