"""What an allocation plan of one's own costs."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.size import MAX_ROWS
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.planning.moves import PlannedMove, move_faults
from supplyroute.contracts.routing.ledger import LedgerLookup
from supplyroute.contracts.routing.result import Reroute
from supplyroute.contracts.routing.reviews import PlanEvaluation, under_instance
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import Shipment, UnitTransfer

AllocationMove = Annotated[Shipment | Reroute | UnitTransfer, Field(discriminator="type")]


class GivenShipments(JobInput):
    """A part to allocate, and a plan for it."""

    instance: AllocationInstance = Field(description="The part, as `/v1/allocation` takes it.")
    decisions: list[PlannedMove] = Field(
        max_length=MAX_ROWS, description="The shipments, and the moves that the regions are assumed to make."
    )

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        return AllocationInstance.size_faults(document.child("instance"))

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from AllocationInstance.cross_check(document.child("instance"))
        yield from move_faults(document.rows("decisions"))

    @property
    def label(self) -> str:
        return self.instance.label

    def warnings(self) -> list[InputWarning]:
        return under_instance(self.instance.warnings())

    def with_ledger(self, lookup: LedgerLookup) -> Self:
        return self.model_copy(update={"instance": self.instance.with_ledger(lookup)})


class AllocationEvaluation(PlanEvaluation):
    """What an allocation plan costs and does, whether or not it keeps the rules."""

    decisions: list[AllocationMove | None] = Field(  # type: ignore[assignment]
        description="In the order given, with cost and deadline; null for one that could not be priced."
    )
