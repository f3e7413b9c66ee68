"""Exports of some of a list's moves, or for the carrier."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, NamedTuple

from fastapi import Query, Request

from supplyroute.api.body import read_input
from supplyroute.api.daily.carrier_rows import carrier_rows
from supplyroute.api.worklist_exports import latest_pages
from supplyroute.contracts.base.problems import fault, invalid_input
from supplyroute.contracts.base.validation import validate
from supplyroute.contracts.daily.choice import MoveChoice, MoveType
from supplyroute.contracts.service.worklist import DecisionStatus, Worklist
from supplyroute.sheets.export.carrier import carrier_pages
from supplyroute.sheets.formats.saving import Page
from supplyroute.store.jobs import Jobs

View = Annotated[
    Literal["plan", "carrier"], Query(description="`carrier` has only what is needed to book the moves.")
]


class Wanted(NamedTuple):
    """Which moves an export is to have, and for whom."""

    view: str
    choice: MoveChoice

    @property
    def is_whole_plan(self) -> bool:
        return self.view == "plan" and self.choice.is_everything


def _query(name: str) -> Any:
    return Query(alias=name, description=MoveChoice.model_fields[name].description)


def wanted_reader(max_body_bytes: int) -> Callable[..., Any]:
    """A dependency. The choice is in the query, or else in the body of a POST, which has room for many."""

    async def wanted(
        request: Request,
        view: View = "plan",
        ids: Annotated[list[str] | None, _query("id")] = None,
        part: Annotated[list[str] | None, _query("part")] = None,
        site: Annotated[list[str] | None, _query("site")] = None,
        type: Annotated[list[MoveType] | None, _query("type")] = None,
        mode: Annotated[list[str] | None, _query("mode")] = None,
        carrier: Annotated[list[str] | None, _query("carrier")] = None,
        status: Annotated[list[DecisionStatus] | None, _query("status")] = None,
        due_within: Annotated[int | None, _query("due_within")] = None,
        q: Annotated[str | None, _query("q")] = None,
    ) -> Wanted:
        names = {"id": ids, "part": part, "site": site, "mode": mode, "carrier": carrier}
        choice = validate(
            MoveChoice, names | {"type": type, "status": status, "due_within": due_within, "q": q or None}
        )
        if request.method != "POST":
            return Wanted(view, choice)
        if not choice.is_everything:
            raise invalid_input(
                [fault([], None, "a POST takes its choice in the body, and not in the query")]
            )
        return Wanted(view, await read_input(MoveChoice, request, max_body_bytes))

    return wanted


def wanted_pages(listing: Worklist, wanted: Wanted, file_format: str, jobs: Jobs) -> list[Page]:
    if wanted.view == "carrier":
        return carrier_pages(carrier_rows(listing, wanted.choice, jobs), as_one=file_format == "csv")
    return latest_pages(listing if wanted.choice.is_everything else _narrowed(listing, wanted.choice), jobs)


def _narrowed(listing: Worklist, choice: MoveChoice) -> Worklist:
    """Each chosen move keeps its own conflicts and its part's warnings."""
    rows = choice.among(listing.worklist, listing.loads)
    owners = {(row.job_id, row.part) for row in rows}
    job_ids = {job_id for job_id, _ in owners}
    parts = [
        standing.model_copy(update={"other_enacted": [], "conflicts": []})
        for standing in listing.parts
        if (standing.job_id, standing.part) in owners
    ]
    jobs = {job.id: job for job in listing.jobs if job.id in job_ids}
    return Worklist(jobs=list(jobs.values()), worklist=rows, as_of=listing.as_of, parts=parts)
