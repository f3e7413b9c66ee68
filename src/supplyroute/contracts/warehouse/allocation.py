"""The allocation instance."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row, bad_legs, duplicates, names, unknown
from supplyroute.contracts.base.fields import (
    LARGEST_NUMBER,
    WEEKDAYS,
    Amount,
    Dates,
    Days,
    Fraction,
    Input,
    Name,
    Size,
    Unordered,
    Weekdays,
)
from supplyroute.contracts.base.plausibility import questioned
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.size import MAX_SITES
from supplyroute.contracts.planning.delays import Delay
from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.plausibility import allocation_figures
from supplyroute.contracts.planning.sites import DatedQuantity, Site
from supplyroute.contracts.planning.tracking import expected_arrival, overdue
from supplyroute.contracts.planning.transport import Leg


class RegionalSite(Site):
    """A plant that the warehouse supplies."""

    region: Name | None = Field(None, description="The region whose cap it counts against.")


class Warehouse(Input):
    """The global warehouse. It has no demand of its own."""

    on_hand: Amount = Field(description="Units in stock at the start of `as_of`.")
    receipts: Annotated[list[DatedQuantity], Unordered] = Field(
        [], description="Deliveries from suppliers; each can be shipped on its own date."
    )


class ShippingRoute(Input):
    """A way to ship whole loads from the warehouse to a site. With no `days` or `dates` it leaves daily."""

    id: Name = Field(description="The route's name.")
    site: Name = Field(description="The site it leads to.")
    mode: Name = Field(description="Your name for the mode, such as `ocean_40ft`.")
    pool: Name | None = Field(
        None, description="The vessel or flight capacity it shares; its mode by default."
    )
    capacity_per_load: Annotated[float, Field(strict=True, ge=0.001, le=LARGEST_NUMBER)] = Field(
        1.0, description="How much of the pool's capacity one load takes."
    )
    units_per_load: Size = Field(description="Units in one load.")
    cost_per_load: Amount = Field(description="Money per load.")
    lead_days: Days = Field(description="Calendar days from departure to the site.")
    notice_days: Days = Field(0, description="Calendar days between booking a load and its departure.")
    days: Weekdays | None = Field(None, description="Days of the week on which it leaves.")
    dates: Dates | None = Field(None, description="Dates on which it leaves, as well as any `days`.")
    delay: Delay | None = Field(
        None, description="How late it delivers. A departure's loads travel together."
    )

    def model_post_init(self, context: object) -> None:
        if self.pool is None:
            self._inherit("pool", self.mode)

    @property
    def pool_name(self) -> str:
        return self.pool or self.mode

    def departs_on(self, day: date) -> bool:
        if self.days is None and self.dates is None:
            return True
        return WEEKDAYS[day.weekday()] in (self.days or ()) or day in (self.dates or ())


class TransferLane(Leg):
    """How a region would move stock between two sites, on the origin's working days."""

    cost_per_unit: Amount = Field(description="Money per unit.")
    lead_days: Days = Field(description="Calendar days on the road.")


class AllocationCap(Input):
    """A limit on what one region may be shipped."""

    region: Name = Field(description="The region.")
    share: Fraction = Field(description="Its most, as a fraction of the warehouse's stock and receipts.")
    every_days: Size | None = Field(
        None, description="Also hold it to that share of the supply so far after every so many days."
    )


class AllocationInstance(PartInstance):
    """One part: the warehouse, the routes out of it, and the sites it supplies."""

    sites: Annotated[list[RegionalSite], Unordered] = Field(  # type: ignore[assignment]
        min_length=1, max_length=MAX_SITES, description="The plants that use the part."
    )
    warehouse: Warehouse = Field(description="The stock to allocate.")
    shipping_routes: Annotated[list[ShippingRoute], Unordered] = Field(
        [], description="Routes out of the warehouse."
    )
    transfer_lanes: Annotated[list[TransferLane], Unordered] = Field(
        [], description="Lanes between sites, unique by from and to."
    )
    allocation_caps: Annotated[list[AllocationCap], Unordered] = Field([], description="Limits by region.")

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from super().cross_check(document)

        sites = document.rows("sites")
        routes = document.rows("shipping_routes")
        lanes = document.rows("transfer_lanes")
        yield from duplicates(routes, "id")
        yield from unknown(routes, "site", names(sites), "site")
        yield from bad_legs(lanes, names(sites))
        yield from duplicates(lanes, "from", "to")
        yield from unknown(document.rows("allocation_caps"), "region", names(sites, "region"), "region")

    def warnings(self) -> list[InputWarning]:
        warnings = super().warnings()
        for index, receipt in enumerate(self.warehouse.receipts):
            arrive = expected_arrival(receipt.date, self.as_of)
            if arrive != receipt.date:
                message = f"A receipt at the warehouse {overdue(receipt.date, arrive, receipt.quantity)}."
                path = f"warehouse.receipts[{index}].date"
                warnings.append(InputWarning(code="receipt_overdue", path=path, message=message))
        return warnings + questioned(allocation_figures(self))
