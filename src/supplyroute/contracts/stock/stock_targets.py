"""The input of a stock-target job."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row, duplicates, names, unknown
from supplyroute.contracts.base.fields import (
    LARGEST_NUMBER,
    Amount,
    Date,
    DaySpan,
    Fraction,
    Input,
    Name,
    ServiceLevel,
    Unordered,
)
from supplyroute.contracts.base.plausibility import questioned
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.size import MAX_ROWS, too_long
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.stock.plausibility import stock_target_figures
from supplyroute.contracts.stock.working_days import WorkingDays

Factor = Annotated[float, Field(strict=True, ge=0, le=10)]
Balance = Annotated[float, Field(strict=True, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
MAX_SUPPLIERS = MAX_SCENARIOS = 50
DEMAND_FIELDS = ("daily_demand", "daily_error_sd", "aggregate_error_sd", "attach_error_sd")


class HubPart(Input):
    """The part."""

    id: Name = Field(description="The part number.")


class Underage(Input):
    """What one unit short costs."""

    lost_margin: Amount = Field(0.0, description="Margin lost with a cancelled order.")
    lost_share: Fraction = Field(0.0, description="The share of delayed orders that are cancelled.")
    expedite_cost: Amount = Field(0.0, description="Extra shipping for a delayed order.")
    expedite_share: Fraction = Field(0.0, description="The share of delayed orders that need it.")


class Overage(Input):
    """What it costs to hold one unit."""

    unit_cost: Amount = Field(description="The part's price.")
    capital_rate: Factor = Field(0.0, description="The cost of capital, as a fraction of the price a year.")
    price_erosion_rate: Factor = Field(0.0, description="The fall in price, as a fraction of it a year.")
    storage_cost: Amount = Field(0.0, description="Money per unit and year.")


class Supplier(Input):
    """Where one supplier differs from the part's own terms."""

    id: Name = Field(description="The supplier, as the history names it.")
    lead_days: DaySpan | None = Field(None, description="Its mean lead time.")
    lead_days_sd: DaySpan | None = Field(None, description="Its lead time's standard deviation.")
    days_between_deliveries: DaySpan | None = Field(None, description="Its mean interval.")
    supplier_handicap_days: DaySpan | None = Field(None, description="Its allowance.")
    service_level: ServiceLevel | None = Field(None, description="Its service level.")


class HistoryDay(Input):
    """One supplier on one working day. A day still to come has only its forecast."""

    date: Date = Field(description="The day.")
    supplier: Name | None = Field(None, description="The supplier, if there are several.")
    forecast: Amount = Field(description="Units forecast to be pulled from it, as known a lead time before.")
    pulls: Amount | None = Field(None, description="Units pulled from its stock at the hub.")
    builds: Amount | None = Field(None, description="Units that products used; added up over suppliers.")
    receipts: Amount | None = Field(None, description="Units that reached the hub.")
    stock: Balance | None = Field(None, description="Units at the hub at the close; negative for a backlog.")
    in_transit: Amount | None = Field(None, description="Units ordered and not yet received, at the close.")
    system_forecast: Amount | None = Field(None, description="Products forecast, with the part or without.")
    system_builds: Amount | None = Field(None, description="Products built, with the part or without.")


class Scenario(Input):
    """An improvement to price. Each factor multiplies today's figure."""

    name: Name = Field(description="What to call it.")
    pull_error_factor: Factor = Field(1.0, description="On the pull deviation; 0 is level pulls.")
    attach_error_factor: Factor = Field(1.0, description="On the attach deviation.")
    lead_days_factor: Factor = Field(1.0, description="On the mean lead time.")
    delivery_interval_factor: Factor = Field(1.0, description="On the days between deliveries.")


class StockTargetInput(JobInput):
    """One part at a supplier hub."""

    part: HubPart = Field(description="The part whose stock is set.")
    daily_demand: Amount | None = Field(None, description="Mean units a day; or give a `history`.")
    daily_error_sd: Amount | None = Field(
        None, description="The standard deviation of a day's forecast error."
    )
    aggregate_error_sd: Amount | None = Field(
        None, description="The same, if only product volume were wrong."
    )
    attach_error_sd: Amount | None = Field(None, description="The same, if pulls were level.")
    lead_days: DaySpan = Field(description="Mean days from an order to its arrival.")
    lead_days_sd: DaySpan = Field(0.0, description="Their standard deviation.")
    days_between_deliveries: DaySpan = Field(description="Mean days from one delivery to the next.")
    supplier_handicap_days: DaySpan = Field(0.0, description="Days of supply allowed for supplier failures.")
    service_level: ServiceLevel | None = Field(
        None, description="The chance of not running out before an order arrives; or give the two costs."
    )
    underage_cost: Amount | None = Field(None, description="Money per unit short.")
    overage_cost: Amount | None = Field(
        None, description="Money per unit held from one delivery to the next."
    )
    underage: Underage | None = Field(None, description="The parts of `underage_cost`, in its place.")
    overage: Overage | None = Field(None, description="The parts of `overage_cost`, in its place.")
    days_per_year: Annotated[float, Field(strict=True, ge=1, le=366)] | None = Field(
        None, description="Days of demand in a year: 365, or as the history's weekdays show."
    )
    discount_rate: Annotated[float, Field(strict=True, ge=0.0001, le=1)] = Field(
        0.08, description="A year, for the present value of a saving."
    )
    suppliers: Annotated[list[Supplier], Unordered] = Field(
        [], description="Suppliers with terms of their own."
    )
    history: Annotated[list[HistoryDay], Unordered] = Field(
        [], description="A row for each supplier and day."
    )
    keep_zeros: bool = Field(
        False,
        strict=True,
        description="Take every zero in `pulls` as demand, whatever the other days suggest.",
    )
    scenarios: list[Scenario] | None = Field(None, description="In place of the five usual ones.")

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        yield from too_long(document, history=MAX_ROWS, suppliers=MAX_SUPPLIERS, scenarios=MAX_SCENARIOS)
        if len(names(document.rows("history"), "supplier")) > MAX_SUPPLIERS:
            yield document.fault("history", f"should name at most {MAX_SUPPLIERS} suppliers")

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from _demand_faults(document)
        yield from _service_faults(document)
        yield from _history_faults(document)

    def working_days(self) -> WorkingDays:
        return WorkingDays(self.history, keep_zeros=self.keep_zeros)

    def warnings(self) -> list[InputWarning]:
        return [*questioned(stock_target_figures(self)), *self.working_days().warnings()]

    @property
    def label(self) -> str:
        return self.part.id

    @property
    def time_limit_seconds(self) -> float:
        return 30.0  # there is nothing to search, so this only ends a solve that hangs


def _demand_faults(document: Row) -> Iterator[Fault]:
    if document.items("history"):
        for key in filter(document.has, DEMAND_FIELDS):
            yield document.fault(key, "is measured from the `history`; give one or the other")
    else:
        for key in DEMAND_FIELDS[:2]:
            if not document.has(key):
                yield document.fault(key, "is required, unless a `history` is given")


def _service_faults(document: Row) -> Iterator[Fault]:
    """The service level is given, or else follows from the two costs."""
    missing_costs = []
    for side in ("underage", "overage"):
        if document.has(side) and document.has(f"{side}_cost"):
            yield document.fault(f"{side}_cost", f"give `{side}_cost` or its parts in `{side}`, not both")
        if not document.has(side) and not document.has(f"{side}_cost"):
            missing_costs.append(f"{side}_cost")

    if document.has("service_level"):
        if "underage_cost" not in missing_costs:
            message = "follows from the underage and overage costs; give it or them"
            yield document.fault("service_level", message)
    elif len(missing_costs) == 2:
        message = "is required, unless `underage_cost` and `overage_cost` are given"
        yield document.fault("service_level", message)
    elif missing_costs:
        yield document.fault(missing_costs[0], "is required, unless `service_level` is given")


def _history_faults(document: Row) -> Iterator[Fault]:
    days = document.rows("history")
    suppliers = document.rows("suppliers")
    named = names(days, "supplier")
    yield from duplicates(suppliers, "id")
    yield from unknown(suppliers, "id", named, "supplier of the history")

    if not named:
        yield from duplicates(days, "date")
        return
    yield from duplicates(days, "supplier", "date")
    for day in days:
        if not day.has("supplier"):
            yield day.fault("supplier", "is required, since other rows name one")
