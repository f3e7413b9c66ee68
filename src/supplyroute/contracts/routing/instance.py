"""The routing instance."""

from collections.abc import Collection, Iterator, Sequence
from datetime import timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from supplyroute.contracts.base.cross_checks import Row, bad_legs, duplicates, names
from supplyroute.contracts.base.fields import Amount, DaySpan, Unordered
from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.base.plausibility import questioned
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.size import MAX_SITES
from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.moves import PlannedMove, move_faults
from supplyroute.contracts.planning.plausibility import Scale, routing_figures, shortfall
from supplyroute.contracts.planning.tracking import Tracking
from supplyroute.contracts.planning.transport import MilkRun, Transfer, TruckLane, milk_run_faults
from supplyroute.contracts.routing.consumption import consumption_warnings, with_week_replaced
from supplyroute.contracts.routing.controls import Bar, bar_faults, bar_warnings
from supplyroute.contracts.routing.enacted import Supply
from supplyroute.contracts.routing.holds import HoldLookup, KeptBar, hold_warnings
from supplyroute.contracts.routing.ledger import KEPT_DAYS, EnactedMove, LedgerLookup, logged_faults
from supplyroute.contracts.routing.shared_reroutes import Voyage
from supplyroute.contracts.routing.sites import RoutingSite


class RoutingOptions(SolveOptions):
    """What to solve for, when to stop, and with which solver."""

    max_shortage_unit_days: Annotated[float, Field(strict=True, ge=0)] | None = Field(
        None, description="Minimise transport cost alone, leaving no more expected shortage than this."
    )
    min_saving: Amount = Field(0.0, description="Leave out moves that save less money than this.")
    min_change_saving: Amount = Field(
        0.0, description="Keep to the plan in `start`, except for changes that save this much money."
    )
    use_ledger: bool = Field(
        True, strict=True, description="Whether the service adds its ledger to `enacted`, and its `holds`."
    )
    forecast_tolerance: Amount = Field(
        0.3, description="How far the coming week's forecast may be from `consumption`, as a fraction of it."
    )
    replace_forecast: bool = Field(
        False, strict=True, description="Where it is further, plan those seven days on consumption."
    )
    replan: Literal["daily"] | None = Field(
        None, description="`daily` chooses today's moves knowing that you will plan again tomorrow."
    )


class RoutingInstance(PartInstance):
    """One part: its sites, the containers on their way, and the ways to move it between sites."""

    sites: Annotated[list[RoutingSite], Unordered] = Field(  # type: ignore[assignment]
        min_length=1, max_length=MAX_SITES, description="The plants that use the part."
    )
    shortage_model: Literal["linear", "late_orders"] = Field(
        "linear",
        description="`late_orders` prices the sites' `quote_cost` and `late_costs`, not `shortage_cost`.",
    )
    shortage_half_life_days: DaySpan | None = Field(
        None,
        description="A shortage this many days ahead costs half, as later plans can still mend it; 0 is off.",
    )
    bol_fee: Amount = Field(0.0, description="Money for each new site and mode on a bill of lading.")
    truck_lanes: Annotated[list[TruckLane], Unordered] = Field(
        [], description="Trucks for hire, unique by from, to and mode."
    )
    milk_runs: Annotated[list[MilkRun], Unordered] = Field(
        [], description="Scheduled runs, unique by leg and weekday."
    )
    pinned: Annotated[list[PlannedMove], Unordered] = Field(
        [], description="Decisions that the plan must hold as they are. Alone, they must keep the rules."
    )
    barred: Annotated[list[Bar], Unordered] = Field([], description="Patterns of decisions to rule out.")
    holds: Annotated[list[KeptBar], Unordered] = Field(
        [], description="Bars that are kept with the part. The service puts its own in their place."
    )
    enacted: Annotated[list[EnactedMove], Unordered] = Field(
        [], description="Moves already carried out. The service fills this in from its ledger."
    )
    options: RoutingOptions = Field(RoutingOptions(), description="What to solve for, and when to stop.")

    @model_validator(mode="before")
    @classmethod
    def _late_orders_need_no_rate(cls, given: Any) -> Any:
        is_late = isinstance(given, dict) and given.get("shortage_model") == "late_orders"
        if is_late and "shortage_cost" not in given:
            return given | {"shortage_cost": 1}
        return given

    def with_ledger(self, lookup: LedgerLookup) -> Self:
        if not self.options.use_ledger:
            return self
        from_ledger = lookup(self.part.id, self.as_of - timedelta(days=KEPT_DAYS), self.voyages())
        by_id = {move.id: move for move in [*self.enacted, *from_ledger] if not move.is_shipment}
        return self.model_copy(update={"enacted": list(by_id.values())})

    def with_holds(self, lookup: HoldLookup) -> Self:
        if not self.options.use_ledger:
            return self
        return self.model_copy(update={"holds": lookup(self.part.id, self.as_of)})

    def kept_bars(self) -> list[Bar]:
        return [bar for hold in self.holds for bar in hold.bars(self.horizon())]

    def voyages(self) -> list[Voyage]:
        return [Voyage(row.id, row.site_eta or row.port_eta) for row in self.containers if row.id]

    def supply(self) -> Supply:
        return Supply(self, self.enacted)

    def planned_sites(self) -> Sequence[RoutingSite]:
        if not self.options.replace_forecast:
            return self.sites
        return [
            with_week_replaced(site, self.horizon(), self.options.forecast_tolerance) for site in self.sites
        ]

    def committed(self) -> Sequence[Transfer | None]:
        return self.supply().transfers

    def tracking(self) -> Tracking:
        supply = self.supply()
        calendars = {site.id: site for site in self.sites}
        return Tracking(supply.containers, self.ports, self.as_of, self.horizon_days, supply.held, calendars)

    def warnings(self) -> list[InputWarning]:
        tolerance = self.options.forecast_tolerance
        is_replaced = self.options.replace_forecast
        scale = Scale.of(self)
        return [
            *super().warnings(),
            *consumption_warnings(self.sites, self.horizon(), tolerance, is_replaced=is_replaced),
            *self.supply().warnings,
            *bar_warnings(self.barred, self.horizon(), self.truck_lanes, self.milk_runs),
            *hold_warnings(self.holds, self.as_of),
            *questioned([*routing_figures(self, scale), *shortfall(self, scale)]),
        ]

    @property
    def fee(self) -> float:
        return self.bol_fee

    def paid_fees(self) -> Collection[tuple[str, str, str | None]]:
        return self.supply().paid_fees

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from super().cross_check(document)

        sites = names(document.rows("sites"))
        lanes = document.rows("truck_lanes")
        yield from bad_legs(lanes, sites)
        yield from duplicates(lanes, "from", "to", "mode")
        yield from milk_run_faults(document.rows("milk_runs"), sites)

        yield from move_faults(document.rows("pinned"))
        yield from bar_faults(document)
        yield from logged_faults(document.rows("enacted"))
        yield from duplicates(document.rows("enacted"), "id")
        for move in document.rows("enacted"):
            if move.text("type") == "shipment":
                yield move.fault("type", "is a move of allocation, which routing does not count")

        if document.text("shortage_model") == "late_orders":
            yield from _late_order_faults(document)
        if document.child("options").has("replan"):
            yield from _replan_faults(document)
        yield from _packing_faults(document)


def _replan_faults(document: Row) -> Iterator[Fault]:
    options = document.child("options")
    if options.has("max_shortage_unit_days"):
        yield options.fault("replan", "cannot go with `max_shortage_unit_days`, which is for a fixed plan")
    if document.text("shortage_model") == "late_orders":
        yield options.fault("replan", "is for the linear `shortage_model` alone")


def _late_order_faults(document: Row) -> Iterator[Fault]:
    if document.fields.get("shortage_half_life_days"):
        yield document.fault("shortage_half_life_days", "is for the linear `shortage_model` alone")
    ports = document.rows("ports")
    routes = [route for port in ports for route in port.rows("routes")]
    delayed = [row for row in (*ports, *routes, *document.rows("containers")) if row.has("delay")]
    if delayed:
        yield delayed[0].fault("delay", "is for the linear `shortage_model` alone")
    for site in document.rows("sites"):
        for key in ("quote_cost", "late_costs"):
            if not site.has(key):
                yield site.fault(key, "is required when `shortage_model` is late_orders")


def _packing_faults(document: Row) -> Iterator[Fault]:
    part = document.child("part")
    lanes = document.rows("truck_lanes")
    if (lanes or document.rows("milk_runs")) and not part.has("units_per_pallet"):
        yield part.fault("units_per_pallet", "is required when there are truck lanes or milk runs")
    if lanes and not part.has("pallets_per_truck"):
        yield part.fault("pallets_per_truck", "is required when there are truck lanes")
