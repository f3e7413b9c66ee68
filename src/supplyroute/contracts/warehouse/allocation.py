"""The allocation instance."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import product
from typing import Annotated, Literal, Self

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row, bad_legs, duplicates, names, unknown
from supplyroute.contracts.base.fields import (
    LARGEST_NUMBER,
    WEEKDAYS,
    Amount,
    Date,
    Dates,
    Days,
    Fraction,
    Input,
    Name,
    Size,
    Unordered,
    Weekdays,
)
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.base.plausibility import questioned
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.size import MAX_SITES
from supplyroute.contracts.planning.delays import Delay
from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.moves import CopiedMove, PlannedMove, move_faults
from supplyroute.contracts.planning.plausibility import allocation_figures
from supplyroute.contracts.planning.sites import DatedQuantity, Site
from supplyroute.contracts.planning.tracking import expected_arrival, overdue
from supplyroute.contracts.planning.transport import Leg
from supplyroute.contracts.routing.ledger import KEPT_DAYS, EnactedMove, LedgerLookup, logged_faults
from supplyroute.contracts.warehouse.enacted_shipments import EnactedShipments

CONTROLS = ("pinned", "barred", "enacted")
BAR_KEYS = ("route", "site", "mode", "depart")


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


class ShipmentBar(CopiedMove):
    """Bars every shipment that has all the fields given. A shipment copied from a result bars itself."""

    type: Literal["shipment"] = Field("shipment", description="The kind of move.")
    route: Name | None = Field(None, description="The shipping route.")
    site: Name | None = Field(None, description="The site it goes to.")
    mode: Name | None = Field(None, description="The route's mode.")
    depart: Date | None = Field(None, description="The date it leaves the warehouse.")

    def covers(self, route: ShippingRoute, depart: date) -> bool:
        is_on_route = self.route in (None, route.id) and self.site in (None, route.site)
        return is_on_route and self.mode in (None, route.mode) and self.depart in (None, depart)


class AllocationOptions(SolveOptions):
    """The solve's limits, and whether the ledger is applied."""

    use_ledger: bool = Field(
        True, strict=True, description="Whether the service adds its ledger's shipments to `enacted`."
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
    pinned: Annotated[list[PlannedMove], Unordered] = Field(
        [], description="Shipments that the plan must hold as they are. Alone, they must keep the rules."
    )
    barred: Annotated[list[ShipmentBar], Unordered] = Field(
        [], description="Patterns of shipments to rule out."
    )
    enacted: Annotated[list[EnactedMove], Unordered] = Field(
        [], description="Shipments already booked. The service fills this in from its ledger."
    )
    options: AllocationOptions = Field(
        AllocationOptions(), description="When to stop, and with which solver."
    )

    def with_ledger(self, lookup: LedgerLookup) -> Self:
        if not self.options.use_ledger:
            return self
        from_ledger = lookup(self.part.id, self.as_of - timedelta(days=KEPT_DAYS), ())
        by_id = {move.id: move for move in [*self.enacted, *from_ledger] if move.is_shipment}
        return self.model_copy(update={"enacted": list(by_id.values())})

    def shipped(self) -> EnactedShipments:
        return EnactedShipments(self, self.enacted)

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
        yield from _control_faults(document)

    def warnings(self) -> list[InputWarning]:
        warnings = [*super().warnings(), *self.shipped().warnings, *self._overdrafts(), *self._idle_bars()]
        for index, receipt in enumerate(self.warehouse.receipts):
            arrive = expected_arrival(receipt.date, self.as_of)
            if arrive != receipt.date:
                message = f"A receipt at the warehouse {overdue(receipt.date, arrive, receipt.quantity)}."
                path = f"warehouse.receipts[{index}].date"
                warnings.append(InputWarning(code="receipt_overdue", path=path, message=message))
        return warnings + questioned(allocation_figures(self))

    def _overdrafts(self) -> Iterator[InputWarning]:
        leaving = self.shipped().leaving
        for day in sorted({move.depart for move in leaving if move.depart}):
            sent = sum(move.quantity or 0 for move in leaving if move.depart and move.depart <= day)
            receipts = [
                row for row in self.warehouse.receipts if expected_arrival(row.date, self.as_of) <= day
            ]
            held = self.warehouse.on_hand + sum(row.quantity for row in receipts)
            if sent > held:
                message = (
                    f"Enacted shipments take {sent:,} units by {day}, and the warehouse has {held:,.0f}. "
                    "They are counted in full; take back any that will not leave."
                )
                yield InputWarning(code="enacted_overdraws", path="warehouse.on_hand", message=message)
                return

    def _idle_bars(self) -> Iterator[InputWarning]:
        """A bar with a mistyped date lets through the shipment that it was meant for."""
        for index, bar in enumerate(self.barred):
            departures = product(self.shipping_routes, self.horizon())
            if not any(route.departs_on(day) and bar.covers(route, day) for route, day in departures):
                message = "The bar fits no departure within the horizon, so it bars nothing."
                yield InputWarning(code="bar_fits_no_lane", path=f"barred[{index}]", message=message)


def _control_faults(document: Row) -> Iterator[Fault]:
    pinned = document.rows("pinned")
    enacted = document.rows("enacted")
    yield from move_faults(pinned)
    yield from logged_faults(enacted)
    yield from duplicates(enacted, "id")
    for move in (*pinned, *enacted):
        if move.text("type") not in (None, "shipment"):
            yield move.fault("type", "should be shipment: the regions decide on their own moves")

    bars = document.rows("barred")
    routes = document.rows("shipping_routes")
    yield from unknown(bars, "route", names(routes), "route")
    yield from unknown(bars, "site", names(document.rows("sites")), "site")
    yield from unknown(bars, "mode", names(routes, "mode"), "mode")
    for bar in bars:
        if not any(map(bar.has, BAR_KEYS)):
            yield bar.fault("route", f"give at least one of {', '.join(BAR_KEYS)}")
        for key in ("container", "bol", "from", "to"):  # which would be passed over, and so widen the bar
            if bar.has(key):
                yield bar.fault(key, f"is no field of a shipment: use {', '.join(BAR_KEYS)}")
