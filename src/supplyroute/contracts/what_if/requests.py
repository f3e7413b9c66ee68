"""What-ifs and corrections, as the service takes and shows them."""

from collections.abc import Iterator
from datetime import datetime
from typing import Annotated

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.fields import Name, Output
from supplyroute.contracts.base.problems import Fault, Problem
from supplyroute.contracts.base.size import MAX_ROWS
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.routing.ledger import Note
from supplyroute.contracts.service.jobs import JobState, JobSummary
from supplyroute.contracts.what_if.changes import DATE_FIGURES, MAX_CHANGES, DataChange, change_faults
from supplyroute.contracts.what_if.job import WhatIfResult

CORRECTIONS = ("figure", "vessel_late")


class ChangeRequest(JobInput):
    parts: Annotated[list[Name], Field(min_length=1, max_length=MAX_ROWS)] | None = Field(
        None, description="Part numbers. By default, every part on the routing worklist."
    )
    changes: list[DataChange] = Field(
        min_length=1, max_length=MAX_CHANGES, description="In the order in which they are made."
    )

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        changes = document.rows("changes")
        yield from change_faults(changes)
        for change in changes:
            is_shared = change.has("container") and change.text("field") in DATE_FIGURES
            if change.text("type") == "figure" and not is_shared and len(document.items("parts")) != 1:
                yield change.fault("type", "is one part's figure, so `parts` should name just that part")


class NewWhatIf(ChangeRequest):
    """Changes to try beside the live plans."""

    name: Name | None = Field(None, description="Your name for it.")
    seconds_per_part: Annotated[float, Field(strict=True, gt=0, le=3600)] = Field(
        5.0, description="The most that a part gets, if it was planned alone."
    )


class Correction(ChangeRequest):
    """Changes to the live data, which last until the part is next posted."""

    note: Note | None = Field(None, description="Why.")

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from super().cross_check(document)
        for change in document.rows("changes"):
            if change.text("type") in ("site_closed", "lane_closed", "demand"):
                yield change.fault(
                    "type", f"is only for a what-if; a correction is {' or '.join(CORRECTIONS)}"
                )


class CorrectedPart(Output):
    """One change to one part's data."""

    part: str = Field(description="The part number.")
    message: str = Field(description="What was changed, and from what.")


class Corrected(Output):
    """The live data has been changed, and is being planned again."""

    corrected: list[CorrectedPart] = Field(description="What was changed.")
    jobs: list[JobSummary] = Field(description="The jobs that are now those parts' latest.")


class WhatIfQuestion(Output):
    """What was asked."""

    name: str | None = Field(description="Your name for it.")
    parts: list[str] | None = Field(description="The parts asked for; null for all.")
    changes: list[DataChange] = Field(description="The changes.")
    messages: list[str] = Field(description="Each of them in words.")
    created_by: str | None = Field(description="The user or the key that asked, if the service has keys.")
    unaffected: int = Field(description="Parts whose data the changes do not touch, and that are not solved.")
    unplanned: list[str] = Field(
        description="Parts that are left out because they had no live plan to start from."
    )


class WhatIfSummary(WhatIfQuestion):
    """A what-if without its answers."""

    id: str = Field(description="Its identifier.")
    created_at: datetime = Field(description="When it was accepted, in UTC.")
    finished_at: datetime | None = Field(description="When its last job ended, in UTC; null until then.")


class WhatIfItem(Output):
    """The changes, tried on one live job."""

    label: str = Field(description="The part number, or the count of parts that are planned together.")
    live_job_id: str = Field(description="The job of the live plan.")
    state: JobState = Field(description="That of the job that tries the changes.")
    result: WhatIfResult | None = Field(description="The best so far while it runs.")
    error: Problem | None = Field(description="Why it failed.")


class WhatIfTotals(Output):
    """Money, over the items that have a result."""

    live: float = Field(description="The live plans, on the live data.")
    kept: float = Field(description="The live plans, on the changed data.")
    replanned: float = Field(description="The new plans, on the changed data.")


class WhatIf(WhatIfSummary):
    """The cost and the new plans beside the live ones."""

    totals: WhatIfTotals = Field(description="The three costs.")
    items: list[WhatIfItem] = Field(description="First the one whose cost rises most.")


class WhatIfList(Output):
    """What-ifs, newest first."""

    what_ifs: list[WhatIfSummary] = Field(description="The latest that have not expired.")
