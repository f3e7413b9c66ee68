"""The room that parts outside a job have booked on its trucks and milk runs."""

from collections.abc import Callable, Collection, Iterable
from datetime import date
from typing import Literal, NamedTuple

from pydantic import Field

from supplyroute.contracts.base.fields import Count, Date, Input, Name, Size
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import LedgerEntry
from supplyroute.contracts.routing.shared_reroutes import may_share

# Gives every part's trucks and milk runs that leave on a date or later.
DepartureLookup = Callable[[date], list[LedgerEntry]]


class BookedRoom(Input):
    """Room on a truck or a milk run that is booked for a part outside this input."""

    type: Literal["truck", "milk_run"] = Field(description="The kind of load.")
    origin: Name = Field(alias="from", description="The site that it leaves.")
    to: Name = Field(description="The site that it goes to.")
    mode: Name | None = Field(None, description="A truck's mode.")
    depart: Date = Field(description="The date it leaves.")
    pallets: Count = Field(description="Whole pallets.")
    pallets_per_truck: Size | None = Field(
        None, description="Of that part. Without it, the departure's trucks are taken to be full."
    )
    entry_id: Name | None = Field(
        None, description="The ledger entry that it stands for. Such rows are made afresh from the ledger."
    )


class Carriage(NamedTuple):
    """A truck lane, or a leg of a milk run."""

    origin: str | None
    to: str
    mode: str | None  # None for a milk run


def carriages_of(parts: Iterable[RoutingInstance]) -> set[Carriage]:
    carriages: set[Carriage] = set()
    for part in parts:
        carriages.update(Carriage(lane.origin, lane.to, lane.mode) for lane in part.truck_lanes)
        carriages.update(Carriage(run.origin, run.to, None) for run in part.milk_runs)
    return carriages


def booked_by_others(
    departures: Iterable[LedgerEntry], own_parts: Collection[str], carriages: Collection[Carriage]
) -> list[BookedRoom]:
    any_own = next(iter(own_parts))
    booked = []
    for entry in departures:
        carriage = Carriage(entry.origin, entry.to, entry.mode if entry.type == "truck" else None)
        if carriage in carriages and entry.part not in own_parts and may_share(entry.part, any_own):
            booked.append(_room_of(entry, carriage))
    return booked


def _room_of(entry: LedgerEntry, carriage: Carriage) -> BookedRoom:
    """An entry that does not know its pallets takes at least one."""
    is_known = entry.pallets is not None
    return BookedRoom.model_validate(
        {
            "type": entry.type,
            "from": carriage.origin,
            "to": carriage.to,
            "mode": carriage.mode,
            "depart": entry.depart,
            "pallets": entry.pallets if is_known else 1,
            "pallets_per_truck": entry.pallets_per_truck if is_known else None,
            "entry_id": entry.id,
        }
    )
