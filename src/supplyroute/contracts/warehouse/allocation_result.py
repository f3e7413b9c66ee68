"""The allocation result."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Output, is_none
from supplyroute.contracts.planning.results import Deadline, PlanResult
from supplyroute.contracts.routing.ledger import AppliedEntry
from supplyroute.contracts.routing.reasons import Reason
from supplyroute.contracts.routing.result import Move, Reroute


class _Booking(Output):
    id: str = Field(description="The same in every run that ships on this route and date.")
    type: Literal["shipment"] = Field("shipment", description="The kind of move.")
    route: str = Field(description="The shipping route.")
    site: str = Field(description="The site it goes to.")
    mode: str = Field(description="The route's mode.")
    pool: str = Field(description="The capacity it takes.")
    depart: date = Field(description="The date it leaves the warehouse.")
    arrive: date = Field(description="The date it arrives; it is usable the next day.")
    loads: int = Field(description="Whole loads.")
    quantity: int = Field(description="Units.")
    cost: float = Field(description="Money.")


class Shipment(Deadline, _Booking):
    """Loads to book from the warehouse. They are due the route's notice period before they leave."""

    reason: Reason | None = Field(
        None, exclude_if=is_none, description="Only if it pays mostly because something may be late."
    )


class UnitTransfer(Deadline, Move):
    """Stock that a region is expected to move between its sites."""

    type: Literal["transfer"] = Field("transfer", description="The kind of move.")
    depart: date = Field(description="The date it leaves.")


AssumedMove = Annotated[Reroute | UnitTransfer, Field(discriminator="type")]


class AllocationResult(PlanResult):
    """What the warehouse should ship, its exact cost, and how far from the best it can be."""

    shipments: list[Shipment] = Field(description="The loads to book, most urgent first.")
    assumed_moves: list[AssumedMove] = Field(
        description="What the regions are expected to do themselves. Their cost is part of `cost.transport`."
    )
    ledger_entries: list[AppliedEntry] = Field(
        [], description="Enacted shipments that the plan comes on top of."
    )
