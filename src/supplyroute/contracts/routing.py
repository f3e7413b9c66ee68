"""The routing instance."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from supplyroute.contracts.cross_checks import Row, bad_legs, duplicates, names
from supplyroute.contracts.fields import Amount, Unordered
from supplyroute.contracts.instance import PartInstance
from supplyroute.contracts.problems import Fault
from supplyroute.contracts.transport import MilkRun, TruckLane, milk_run_faults


class RoutingInstance(PartInstance):
    """One part: its sites, the containers on their way, and the ways to move it between sites."""

    bol_fee: Amount = Field(0.0, description="Money for each new site and mode on a bill of lading.")
    truck_lanes: Annotated[list[TruckLane], Unordered] = Field(
        [], description="Trucks for hire, unique by from, to and mode."
    )
    milk_runs: Annotated[list[MilkRun], Unordered] = Field(
        [], description="Scheduled runs, unique by leg and weekday."
    )

    @property
    def fee(self) -> float:
        return self.bol_fee

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from super().cross_check(document)
        sites, part = names(document.rows("sites")), document.child("part")
        lanes, runs = document.rows("truck_lanes"), document.rows("milk_runs")
        yield from bad_legs(lanes, sites)
        yield from duplicates(lanes, "from", "to", "mode")
        yield from milk_run_faults(runs, sites)
        if (lanes or runs) and not part.has("units_per_pallet"):
            yield part.fault("units_per_pallet", "is required when there are truck lanes or milk runs")
        if lanes and not part.has("pallets_per_truck"):
            yield part.fault("pallets_per_truck", "is required when there are truck lanes")
