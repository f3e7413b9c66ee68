"""The input of a service-parts job."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row, duplicates, names, unknown_keys
from supplyroute.contracts.base.fields import Amount, DaySpan, Fraction, Input, Name, ServiceLevel, Unordered
from supplyroute.contracts.base.options import Seconds, SolverName
from supplyroute.contracts.base.plausibility import questioned
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.size import MAX_ROWS, MAX_SITES, too_long
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.history.coming_periods import store_zero_warnings
from supplyroute.contracts.stock.plausibility import service_parts_figures

Distribution = Literal["poisson", "negative_binomial"]
VarianceToMean = Annotated[float, Field(strict=True, ge=1, le=10_000)]
MAX_CLASSES = 1000


class ServicePart(Input):
    """A part that can be stocked."""

    id: Name = Field(description="The part number.")
    unit_cost: Amount = Field(description="Money tied up in one unit.")


class ProductClass(Input):
    """Products that share a service promise."""

    id: Name = Field(description="The class's name.")
    target: ServiceLevel = Field(description="The share of its demand to fill from stock at once.")
    demand_per_day: dict[Name, Amount] = Field({}, description="Mean units a day, by part.")
    history: dict[Name, list[Amount | None]] = Field(
        {}, description="Or, by part, the units in each past period, oldest first; null where unknown."
    )


class Store(Input):
    """A place that holds service parts, and orders one for each that it uses."""

    id: Name = Field(description="The store's name.")
    lead_days: DaySpan = Field(description="Days from an order to its arrival.")
    part_lead_days: dict[Name, DaySpan] = Field({}, description="For parts with a lead time of their own.")
    variance_to_mean: dict[Name, VarianceToMean] = Field(
        {}, description="Of a part's demand. By default it is measured from the history, or else 1."
    )
    classes: Annotated[list[ProductClass], Unordered] = Field(description="What the store serves.")


class ServicePartsOptions(Input):
    """The solve stops at the limit or the gap, whichever it meets first."""

    time_limit_seconds: Seconds = Field(30.0, description="Seconds of solving, for all the stores.")
    solver: SolverName = Field("auto", description="`auto` is Gurobi given a full licence, and else HiGHS.")
    relative_gap: Fraction = Field(0.005, description="Stop when proved within this fraction of the best.")
    curve_targets: list[ServiceLevel] = Field(
        [0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995],
        max_length=50,
        description="The service levels at which the curve is traced.",
    )


class ServicePartsInput(JobInput):
    """Stores, their classes of product and the parts that these need."""

    parts: Annotated[list[ServicePart], Unordered] = Field(min_length=1, description="Every part.")
    stores: list[Store] = Field(min_length=1, description="Each is stocked on its own.")
    distribution: Distribution | None = Field(
        None,
        description="Takes a history's mean as the true rate. By default, demand is learned from a history.",
    )
    period_days: Annotated[DaySpan, Field(ge=0.01)] | None = Field(
        None, description="The days in one period of a `history`."
    )
    half_life_days: Annotated[DaySpan, Field(ge=1)] | None = Field(
        None, description="History of this age counts half. By default that is learned."
    )
    horizon_days: Annotated[DaySpan, Field(ge=1)] = Field(
        365.0, description="How long the stock will stand before it is set again. Rates drift meanwhile."
    )
    keep_zeros: bool = Field(
        False, strict=True, description="Take zeros that end every history as demand, not as time to come."
    )
    options: ServicePartsOptions = Field(ServicePartsOptions(), description="When to stop.")

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        yield from too_long(document, parts=MAX_ROWS, stores=MAX_SITES)
        for store in document.rows("stores"):
            yield from too_long(store, classes=MAX_CLASSES)

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from duplicates(document.rows("parts"), "id")
        yield from duplicates(document.rows("stores"), "id")

        by_part = []  # the objects whose keys are part numbers
        has_history = False
        for store in document.rows("stores"):
            yield from duplicates(store.rows("classes"), "id")
            by_part += [store.child("part_lead_days"), store.child("variance_to_mean")]
            for product_class in store.rows("classes"):
                rates = product_class.child("demand_per_day")
                history = product_class.child("history")
                by_part += [rates, history]
                has_history |= bool(history.fields)
                yield from _history_faults(history, rates)

        parts = names(document.rows("parts"))
        for row in by_part:
            yield from unknown_keys(row, parts, "part")
        if has_history and not document.has("period_days"):
            yield document.fault("period_days", "is required with a `history`: 30.4 for months, 7 for weeks")

    def warnings(self) -> list[InputWarning]:
        return [*questioned(service_parts_figures(self)), *store_zero_warnings(self)]

    @property
    def horizon_periods(self) -> int:
        return max(round(self.horizon_days / (self.period_days or 1)), 1)

    @property
    def label(self) -> str:
        return self.stores[0].id if len(self.stores) == 1 else f"{len(self.stores)} stores"

    @property
    def time_limit_seconds(self) -> float:
        return self.options.time_limit_seconds


def _history_faults(history: Row, rates: Row) -> Iterator[Fault]:
    for part, figures in history.fields.items():
        if part in rates.fields:
            yield history.fault(part, "give the part a `demand_per_day` or a history, not both")
        elif isinstance(figures, list) and all(figure is None for figure in figures):
            yield history.fault(part, "has no known period; give one, or a `demand_per_day`")
