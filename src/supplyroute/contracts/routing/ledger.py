"""The ledger: decisions that have been carried out, which the ERP's data may not show yet."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AwareDatetime, Field, model_validator

from supplyroute.contracts.base.cross_checks import Row, duplicates
from supplyroute.contracts.base.fields import Count, Date, Name, Output, Size, Unordered, is_none
from supplyroute.contracts.base.hashing import digest
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.planning.container_numbers import container_key, is_same_container
from supplyroute.contracts.planning.moves import CopiedMove, move_faults
from supplyroute.contracts.planning.transport import Container, Transfer
from supplyroute.contracts.routing.shared_reroutes import VOYAGE_DAYS as VOYAGE_DAYS
from supplyroute.contracts.routing.shared_reroutes import Voyage, with_shared_reroutes

# An entry is applied until so long after it was due, which is longer than tracking lags.
KEPT_DAYS = 60
MAX_ENACTED_AT_ONCE = 1000

Note = Annotated[str, Field(strict=True, max_length=2000)]
BOOKING_REFERENCE = "Your or the carrier's reference for the booking. Tracking is never matched by it."
TrackingState = Literal["waiting", "shown", "arrived", "differs", "unknown"]


class LoggedMove(CopiedMove):
    """A move that was carried out, given by its fields or copied whole from a result."""

    type: Literal["reroute", "truck", "milk_run", "shipment"] = Field(description="The kind of move.")
    container: Name | None = Field(None, description="A reroute's container.")
    origin: Name | None = Field(None, alias="from", description="The site that gives the units up.")
    to: Name = Field(description="The site that gets them.")
    mode: Name | None = Field(None, description="The mode of a reroute or a truck.")
    quantity: Count | None = Field(None, description="Units; a reroute needs none.")
    depart: Date | None = Field(None, description="The date a transfer leaves.")
    arrive: Date | None = Field(None, description="The date it arrives; required unless a job can tell.")
    reference: Name | None = Field(None, description="The `id` that the ERP will give this transfer.")
    route: Name | None = Field(None, exclude_if=is_none, description="A shipment's route.")
    loads: Count | None = Field(None, exclude_if=is_none, description="A shipment's loads.")

    @model_validator(mode="before")
    @classmethod
    def _shipment_goes_to_its_site(cls, given: Any) -> Any:
        is_copied_shipment = isinstance(given, dict) and given.get("type") == "shipment" and "site" in given
        return {"to": given["site"]} | given if is_copied_shipment else given

    @property
    def is_shipment(self) -> bool:
        """Allocation counts these alone, and routing all the others."""
        return self.type == "shipment"

    def decision_id(self, part: str) -> str:
        if self.is_shipment:
            return decision_id(part, self.type, self.route, self.depart)
        if self.type == "reroute":
            return decision_id(part, self.type, self.container)
        mode = self.mode if self.type == "truck" else None
        return decision_id(part, self.type, self.origin, self.to, mode, self.depart)

    def subject(self, part: str) -> str:
        """The same for all moves of one container, however it is spelt, or of one lane and day."""
        if self.type == "reroute":
            return decision_id(part, self.type, container_key(str(self.container)))
        return self.decision_id(part)

    def with_origin(self, tracked: Iterable[Container]) -> Self:
        """A reroute is from the site that tracking shows, unless tracking already shows the reroute."""
        if self.origin:
            return self
        for row in tracked:
            due = row.site_eta or row.port_eta
            is_this_voyage = due and self.arrive and abs((due - self.arrive).days) <= VOYAGE_DAYS
            is_shown = row.site == self.to and row.mode in (None, self.mode)
            if is_same_container(row.id, self.container) and is_this_voyage and not is_shown:
                return self.model_copy(update={"origin": row.site})
        return self

    def does_the_same(self, other: "LoggedMove") -> bool:
        if self.type == "reroute" and not is_same_container(self.container, other.container):
            return False
        fields = ("mode",) if self.type == "reroute" else ("origin", "depart", "quantity", "arrive")
        return all(getattr(self, name) == getattr(other, name) for name in ("type", "to", "route", *fields))


class OwnMove(LoggedMove):
    """A move that a job did not recommend, or not quite so."""

    replaces: Name | None = Field(
        None, description="The decision that it was edited from; by default the `id` copied with it."
    )

    @model_validator(mode="before")
    @classmethod
    def _replaces_its_original(cls, given: Any) -> Any:
        if isinstance(given, LoggedMove):
            return given.model_dump()
        if isinstance(given, dict) and re.fullmatch(r"[0-9a-f]{16}", str(given.get("id"))):
            return {"replaces": str(given["id"])} | given
        return given


class EnactedMove(LoggedMove):
    """What a solve needs of a ledger entry."""

    id: Name = Field(description="The decision's id, with -2, -3 and so on for a further move of that id.")
    arrive: Date = Field(description="The date it arrives.")
    other_transfers: Annotated[list[Transfer] | None, Unordered] = Field(
        None, description="The ERP's transfers on its leg when it was decided, if known. None is this one."
    )
    other_containers: Annotated[list[Name] | None, Unordered] = Field(
        None,
        exclude_if=is_none,
        description="Of a shipment: the containers bound for its site when it was decided, if known.",
    )
    enacted_for: Name | None = Field(
        None,
        exclude_if=lambda part: part is None,
        description="Only on a reroute that was enacted for another part in the same container: that part.",
    )


class LedgerEntry(EnactedMove):
    """A move that was carried out."""

    part: Name = Field(description="The part number.")
    enacted_at: AwareDatetime = Field(description="When it was entered.")
    enacted_by: Name | None = Field(
        None, description="Who entered it: the user, or else the key's name. Null if that is not known."
    )
    job_id: Name | None = Field(None, description="The job it came from; null for one logged by hand.")
    replaces: Name | None = Field(None, description="The decision that it was edited from, if any.")
    note: Note | None = Field(None, description="Your own words, such as who did it.")
    booking_reference: Name | None = Field(None, description=BOOKING_REFERENCE)
    load_id: Name | None = Field(None, description="The box, truck or milk run that carries it.")
    pallets: Count | None = Field(
        None, description="A transfer's whole pallets, if its part's size is known."
    )
    pallets_per_truck: Size | None = Field(None, description="Of its part, when it was entered.")

    def leaves_since(self, day: date) -> bool:
        """Whether it is on a truck or a milk run that leaves on that day or later."""
        return self.type in ("truck", "milk_run") and self.depart is not None and self.depart >= day

    def move(self) -> EnactedMove:
        return EnactedMove.model_construct(**{name: getattr(self, name) for name in EnactedMove.model_fields})


# Gives a part's moves that arrive on a date or later, with other parts' reroutes of its containers.
LedgerLookup = Callable[[str, date, Sequence[Voyage]], list[EnactedMove]]


class Enactment(JobInput):
    """Moves to enter, all or none. Give `job_id` or `part`."""

    move_lists: ClassVar[tuple[str, ...]] = ("decision_ids", "decisions")

    job_id: Name | None = Field(None, description="The job whose plan they belong to.")
    part: Name | None = Field(None, description="The part number, for moves made without a job.")
    decision_ids: list[Name] = Field(
        [],
        max_length=MAX_ENACTED_AT_ONCE,
        description="Decisions of that job, its loads, or whole swaps, as it recommends them.",
    )
    plan_id: Name | None = Field(
        None,
        description="The plan in which you read those ids. A provisional plan needs it. "
        "If the job now has another, nothing is entered.",
    )
    decisions: list[OwnMove] = Field(
        [], max_length=MAX_ENACTED_AT_ONCE, description="Other moves, or edited ones."
    )
    note: Note | None = Field(None, description="Your own words, such as who did it.")
    booking_reference: Name | None = Field(None, description=BOOKING_REFERENCE)

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        if document.has("job_id") == document.has("part"):
            yield document.fault("job_id", "give `job_id` or `part`, and not both")
        if document.items("decision_ids") and not document.has("job_id"):
            yield document.fault("decision_ids", "needs the `job_id` that recommends them")
        if document.has("plan_id") and not document.has("job_id"):
            yield document.fault("plan_id", "needs the `job_id` that has this plan")
        if not any(map(document.items, cls.move_lists)):
            yield document.fault("decisions", "give at least one move, here or in `decision_ids`")

        moves = document.rows("decisions")
        yield from logged_faults(moves)
        for move in moves:
            if not document.has("job_id") and not move.has("arrive"):
                yield move.fault("arrive", "is required without a `job_id`")


class LedgerFile(JobInput):
    """The ledger as it is exported and imported."""

    is_stored_data = True

    format: Literal[1] = Field(1, description="The version of this layout.")
    entries: list[LedgerEntry] = Field(description="Entries, the last to arrive first.")

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from logged_faults(document.rows("entries"))
        yield from duplicates(document.rows("entries"), "id")

    def lookup(self, part: str, since: date, voyages: Sequence[Voyage] = ()) -> list[EnactedMove]:
        own = [entry for entry in self._by_part.get(part, ()) if entry.arrive >= since]
        entries = with_shared_reroutes(part, since, voyages, own, self._by_container)
        return [entry.move() for entry in entries]

    def departures(self, since: date) -> list[LedgerEntry]:
        return [entry for entry in self.entries if entry.leaves_since(since)]

    @cached_property
    def _by_part(self) -> dict[str, list[LedgerEntry]]:
        by_part = defaultdict(list)
        for entry in self.entries:
            by_part[entry.part].append(entry)
        return by_part

    @cached_property
    def _by_container(self) -> dict[str, list[LedgerEntry]]:
        return reroutes_by_container(self.entries)


class EntryTracking(Output):
    """Whether the latest data of an entry's part has caught up with it."""

    state: TrackingState = Field(
        description="The data has it `shown`, is `waiting` to, or `differs` from it; or it has `arrived`."
    )
    as_of: date | None = Field(description="The day of that data.")
    job_id: str | None = Field(description="The job that has that data.")
    message: str = Field(description="The same in words.")


class LedgerPage(Output):
    """Entries, the last to arrive first."""

    entries: list[LedgerEntry] = Field(description="The entries on this page.")
    next_cursor: str | None = Field(description="Pass as `cursor` for the next page; null on the last.")
    tracking: dict[str, EntryTracking] = Field({}, description="For each of those entries, by its id.")


class LedgerChange(Output):
    """What a write left in the ledger."""

    entries: list[LedgerEntry] = Field(description="An entry for each move given.")
    added: int = Field(description="How many of them are new.")
    warnings: list[InputWarning] = Field(
        [],
        exclude_if=lambda warnings: not warnings,
        description="Swaps that are now entered in part, and loads that are now overfull, if any.",
    )


class AppliedEntry(Output):
    """A ledger entry that changed what was planned on."""

    id: str = Field(description="The entry's identifier.")
    effect: Literal["rerouted", "committed", "arrived"] = Field(
        description="It replaced a container's route, added a transfer, or left out a row that has arrived."
    )
    message: str = Field(description="The same in words.")


def reroutes_by_container(entries: Iterable[LedgerEntry]) -> dict[str, list[LedgerEntry]]:
    """By `container_key`."""
    reroutes = defaultdict(list)
    for entry in entries:
        if entry.type == "reroute" and entry.container:
            reroutes[container_key(entry.container)].append(entry)
    return reroutes


def decision_id(part: str, *identity: str | date | None) -> str:
    return digest(part, *identity)[:16]


def logged_faults(moves: list[Row]) -> Iterator[Fault]:
    yield from move_faults(moves, apart_from={"to"})
    for move in moves:
        depart, arrive = move.date("depart"), move.date("arrive")
        if depart and arrive and arrive < depart:
            yield move.fault("arrive", f"arrives before it departs: should be {depart} or later")
        if move.text("type") == "shipment" and arrive and not move.has("quantity"):
            yield move.fault("quantity", "is required for a shipment that has `arrive`")
        if move.text("type") != "reroute" and move.text("to") and move.text("to") == move.text("from"):
            yield move.fault("to", "should be another site than `from`")
