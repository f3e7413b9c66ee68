"""Narrows a worklist to the moves that someone has chosen or filtered for."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Days, Name
from supplyroute.contracts.base.problems import fault, invalid_input
from supplyroute.contracts.base.size import MAX_ROWS
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.service.worklist import DecisionStatus, LoadEntry, WorklistEntry

MoveType = Literal["reroute", "truck", "milk_run", "shipment"]
# An empty list would be a choice of nothing, which must not be taken for no choice at all.
Some = Field(min_length=1, max_length=MAX_ROWS)
SEARCHED_FIELDS = ("container", "bol", "route", "origin", "to", "site")


class MoveChoice(JobInput):
    """A move is chosen if it fits every field given, and a list fits by any of its items."""

    id: Annotated[list[Name], Some] | None = Field(None, description="Decisions, loads or swaps.")
    part: Annotated[list[Name], Some] | None = Field(None, description="Part numbers.")
    site: Annotated[list[Name], Some] | None = Field(None, description="Sites that give or get the units.")
    type: Annotated[list[MoveType], Some] | None = Field(None, description="Kinds of move.")
    mode: Annotated[list[Name], Some] | None = Field(None, description="Modes.")
    carrier: Annotated[list[Name], Some] | None = Field(None, description="Carriers.")
    status: Annotated[list[DecisionStatus], Some] | None = Field(None, description="As the worklist has it.")
    due_within: Days | None = Field(None, description="The most `days_left`; 0 for today.")
    q: Name | None = Field(
        None, description="Text in its part, description, container, bill, route or sites."
    )

    @property
    def is_everything(self) -> bool:
        return all(value is None for _, value in self)

    def among(self, rows: Sequence[WorklistEntry], loads: Sequence[LoadEntry] = ()) -> list[WorklistEntry]:
        """With the rest of each one's load and swap, since those are booked only whole."""
        swap_of_load = {each.load.id: each.load.reason.swap for each in loads if each.load.reason}
        names = []  # of each row, from its own id to that of the whole that it is part of
        for row in rows:
            swap = (
                swap_of_load.get(row.load_id)
                if row.load_id
                else row.decision.reason and row.decision.reason.swap
            )
            names.append(list(filter(None, [row.decision.id, row.load_id, swap.id if swap else None])))
        self._refuse_unknown_ids({name for own in names for name in own})

        ids = set(self.id or ())
        wholes = {
            own[-1]
            for row, own in zip(rows, names, strict=True)
            if (not ids or ids.intersection(own)) and all(self._tests(row))
        }
        return [row for row, own in zip(rows, names, strict=True) if own[-1] in wholes]

    def fits_haulier(self, row: WorklistEntry) -> bool:
        fits_mode = self.mode is None or made_move(row).get("mode") in self.mode
        return fits_mode and (self.carrier is None or row.carrier in self.carrier)

    def _refuse_unknown_ids(self, known: set[str]) -> None:
        message = "is no decision, load or swap of this list; its plan may have changed"
        faults = [
            fault(["id", at], name, message) for at, name in enumerate(self.id or ()) if name not in known
        ]
        if faults:
            raise invalid_input(faults)

    def _tests(self, row: WorklistEntry) -> Iterator[bool]:
        move = made_move(row)
        sites = {move.get(key) for key in ("origin", "to", "site")}
        yield self.part is None or row.part in self.part
        yield self.site is None or not sites.isdisjoint(self.site)
        yield self.type is None or move["type"] in self.type
        yield self.fits_haulier(row)
        yield self.status is None or row.status in self.status
        yield self.due_within is None or (row.days_left or 0) <= self.due_within
        if self.q:
            texts = [row.part, row.description, *map(move.get, SEARCHED_FIELDS)]
            yield any(self.q.strip().casefold() in text.casefold() for text in texts if text)


def made_move(row: WorklistEntry) -> dict[str, Any]:
    """The fields of the decision, or of what was enacted in its place."""
    return vars(row.enacted if row.edited and row.enacted else row.decision)
