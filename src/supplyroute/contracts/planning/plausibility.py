"""The figures of a part to route or allocate."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import TYPE_CHECKING

from supplyroute.contracts.base import plausible_limits as limits
from supplyroute.contracts.base.plausibility import Figure, Path, fields_of, in_words, peaks, stray_dates
from supplyroute.contracts.planning.delays import Delay
from supplyroute.contracts.planning.sites import Site
from supplyroute.contracts.planning.transport import Leg

if TYPE_CHECKING:
    from supplyroute.contracts.planning.instance import PartInstance
    from supplyroute.contracts.routing.instance import RoutingInstance
    from supplyroute.contracts.warehouse.allocation import AllocationInstance
    from supplyroute.contracts.warehouse.prioritization import PrioritizationInput

SUPPLIED_DAYS = 42  # supply for later demand may not have been ordered yet
DAYS_PAST_HORIZON = 90  # within which a date is ordinary, however long the horizon

Series = Mapping[date, float]


class Scale:
    """What a part's quantities and dates are measured against."""

    def __init__(self, as_of: date, days: int, demand: Mapping[str, Series]) -> None:
        self.as_of = as_of
        self._days = days
        self._demand = demand
        self._due_date = limits.DUE_DATE._replace(max=max(limits.DUE_DATE.max, days + DAYS_PAST_HORIZON))
        self._per_day = {site: self._daily_rate(series) for site, series in demand.items()}
        self._part_per_day = sum(self._per_day.values())

    @classmethod
    def of(cls, part: "PartInstance") -> "Scale":
        return cls(part.as_of, part.horizon_days, {site.id: site.daily_forecast() for site in part.sites})

    def _daily_rate(self, series: Series) -> float:
        """The higher of the horizon's and the whole series', since either may be a lull."""
        if not series:
            return 0.0
        span = (max(series) - min(series)).days + 1
        return max(sum(series.values()) / span, self._total(series, self._days) / self._days)

    def _total(self, series: Series, days: int) -> float:
        end = self.as_of + timedelta(days=days)
        return sum(units for day, units in series.items() if self.as_of <= day < end)

    def near_demand(self, site: str) -> float:
        return self._total(self._demand[site], min(self._days, SUPPLIED_DAYS))

    def cover(
        self, path: Path, subject: str, units: float, site: str | None, limit: limits.Limit = limits.STOCK
    ) -> Iterator[Figure]:
        """Units in days of the site's demand. A site that has none holds them for the others."""
        per_day = self._per_day.get(site or "") or self._part_per_day
        if per_day and units > limit.max * per_day:
            yield Figure(limit, path, f"{subject}, {in_words(units)},", units / per_day)

    def is_near(self, day: date) -> bool:
        return self._due_date.min <= (day - self.as_of).days <= self._due_date.max

    def due(self, row: object, path: Path, owner: str, *fields: str) -> Iterator[Figure]:
        for field in fields:
            if (day := getattr(row, field)) and not self.is_near(day):
                subject = f"The {field} of {owner}, {day},"
                yield Figure(self._due_date, (*path, field), subject, (day - self.as_of).days)

    def trip(self, row: object, path: Path, owner: str, start: str, end: str) -> Iterator[Figure]:
        yield from self.due(row, path, owner, start, end)
        first = getattr(row, start)
        last = getattr(row, end)
        if first and last and self.is_near(first) and self.is_near(last):
            yield Figure(limits.INLAND, (*path, end), f"The {end} of {owner}", (last - first).days)


def routing_figures(part: "RoutingInstance", scale: Scale) -> Iterator[Figure]:
    yield from _part_figures(part, scale)
    yield from fields_of(part.options, ("options",), "the options", forecast_tolerance=limits.RATE)
    for index, site in enumerate(part.sites):
        path = ("sites", index, "consumption")
        yield from series_figures(site.consumption or {}, path, f"The consumption of {site.id}")
    yield from _lane_figures("truck_lanes", part.truck_lanes, "cost")
    yield from _lane_figures("milk_runs", part.milk_runs, "cost_per_pallet")
    costs = _port_costs(part)
    costs |= {("truck_lanes", index, "cost"): lane.cost for index, lane in enumerate(part.truck_lanes)}
    yield from _cost_figures(costs | {("bol_fee",): part.bol_fee})
    yield from _shortage_rate(part, costs)


def allocation_figures(part: "AllocationInstance") -> Iterator[Figure]:
    scale = Scale.of(part)
    warehouse = part.warehouse
    yield from _part_figures(part, scale)
    yield from shortfall(part, scale, warehouse.on_hand + sum(each.quantity for each in warehouse.receipts))
    yield from scale.cover(("warehouse", "on_hand"), "The warehouse's stock", warehouse.on_hand, None)
    for index, receipt in enumerate(warehouse.receipts):
        path: Path = ("warehouse", "receipts", index)
        yield from scale.cover((*path, "quantity"), "A receipt at the warehouse", receipt.quantity, None)
        yield from scale.due(receipt, path, "a receipt at the warehouse", "date")
    costs = _port_costs(part)
    for index, route in enumerate(part.shipping_routes):
        path = ("shipping_routes", index)
        owner = f"route {route.id}"
        costs[*path, "cost_per_load"] = route.cost_per_load
        yield from fields_of(route, path, owner, lead_days=limits.VOYAGE, notice_days=limits.NOTICE)
        yield from _delay_figures(route.delay, path, owner)
        yield from scale.cover((*path, "units_per_load"), f"A load of {owner}", route.units_per_load, None)
        for day, distance in stray_dates(route.dates or (), part.as_of).items():
            yield Figure(limits.STRAY_DATE, (*path, "dates"), f"A departure of {owner}, {day},", distance)
    yield from _lane_figures("transfer_lanes", part.transfer_lanes, "cost_per_unit")
    yield from _cost_figures(costs)
    yield from _shortage_rate(part, costs)


def prioritization_figures(job: "PrioritizationInput") -> Iterator[Figure]:
    """Those beside its parts' own."""
    yield from fields_of(job.options, ("options",), "the options", relative_gap=limits.TOLERANCE)
    strays = stray_dates(filter(None, (each.date for each in job.capacities)), job.parts[0].as_of)
    for index, capacity in enumerate(job.capacities):
        if capacity.date in strays:
            subject = f"The date of a capacity of {capacity.pool}, {capacity.date},"
            yield Figure(limits.STRAY_DATE, ("capacities", index, "date"), subject, strays[capacity.date])


def shortfall(part: "PartInstance", scale: Scale, other_supply: float = 0) -> Iterator[Figure]:
    """It is laid at the largest forecast. With no supply at all, there is no unit to be mistaken about."""
    supply = other_supply + sum(site.on_hand for site in part.sites)
    supply += sum(each.quantity for each in part.containers) + sum(each.quantity for each in part.transfers)
    demands = [scale.near_demand(site.id) for site in part.sites]
    if supply:
        index = demands.index(max(demands))
        site = part.sites[index]
        path = ("sites", index, _forecast_field(site))
        yield Figure(limits.SHORTFALL, path, f"The forecast of {site.id}", sum(demands) / supply)


def series_figures(series: Series, path: Path, subject: str) -> Iterator[Figure]:
    for day, times in peaks(series, limits.SPIKE):
        yield Figure(limits.SPIKE, (*path, str(day)), f"{subject} for {day}, {in_words(series[day])},", times)
    for day, distance in stray_dates(series).items():
        yield Figure(limits.STRAY_DATE, (*path, str(day)), f"{subject} for {day}", distance)


def _part_figures(part: "PartInstance", scale: Scale) -> Iterator[Figure]:
    yield from fields_of(part.part, ("part",), part.part.id, pallets_per_truck=limits.PALLETS)
    yield from fields_of(part.options, ("options",), "the options", relative_gap=limits.TOLERANCE)
    for index, site in enumerate(part.sites):
        yield from _site_figures(site, ("sites", index), scale)
        if part.shortage_cost and site.shortage_cost:
            subject = f"The shortage_cost of {site.id}"
            times = site.shortage_cost / part.shortage_cost
            yield Figure(limits.SITE_RATE, ("sites", index, "shortage_cost"), subject, times)
    for index, port in enumerate(part.ports):
        yield from fields_of(port, ("ports", index), port.id, cutoff_days=limits.NOTICE)
        yield from _delay_figures(port.delay, ("ports", index), port.id)
        for number, route in enumerate(port.routes):
            path: Path = ("ports", index, "routes", number)
            owner = f"the route from {port.id} to {route.site}"
            yield from fields_of(route, path, owner, lead_days=limits.INLAND)
            yield from _delay_figures(route.delay, path, owner)
    for index, box in enumerate(part.containers):
        path = ("containers", index)
        owner = f"container {box.id}" if box.id else "a container"
        yield from scale.cover((*path, "quantity"), f"The quantity of {owner}", box.quantity, box.site)
        yield from scale.trip(box, path, owner, "port_eta", "site_eta")
        yield from _delay_figures(box.delay, path, owner, may_be_known_late=True)
    for index, transfer in enumerate(part.transfers):
        path = ("transfers", index)
        owner = f"a transfer to {transfer.to}"
        yield from scale.cover(
            (*path, "quantity"), f"The quantity of {owner}", transfer.quantity, transfer.to
        )
        yield from scale.trip(transfer, path, owner, "depart", "arrive")


def _delay_figures(
    delay: Delay | None, path: Path, owner: str, *, may_be_known_late: bool = False
) -> Iterator[Figure]:
    if delay is None:
        return
    subject = f"The delay of {owner}"
    if delay.days is None:
        share, mean = delay.late_share or 0, delay.mean_days_late or 0
        share_path, mean_path = (*path, "delay", "late_share"), (*path, "delay", "mean_days_late")
    else:
        late = {days: chance for days, chance in delay.days.items() if days > 0}
        share = sum(late.values())
        mean = sum(days * chance for days, chance in late.items()) / (share or 1)
        share_path = mean_path = (*path, "delay", "days")
        for days in (days for days, chance in delay.days.items() if chance):
            yield Figure(limits.DAYS_LATE, (*share_path, str(days)), subject, days)

    if not may_be_known_late:
        yield Figure(limits.LATE_SHARE, share_path, subject, share)
    if share:
        yield Figure(limits.MEAN_DELAY, mean_path, subject, mean)


def _site_figures(site: Site, path: Path, scale: Scale) -> Iterator[Figure]:
    for field, limit in (("cv", limits.CV), ("bias", limits.BIAS)):
        furthest = max(getattr(site.forecast_error, field), key=abs)
        yield Figure(limit, (*path, "forecast_error", field), f"The {field} of {site.id}", furthest)
    field = _forecast_field(site)
    yield from series_figures(getattr(site, field) or {}, (*path, field), f"The forecast of {site.id}")
    # Stock that is already spoken for is no excess.
    owed = site.backlog + sum(order.quantity for order in site.firm_orders)
    subject = f"The {'unclaimed ' if owed else ''}stock of {site.id}"
    yield from scale.cover((*path, "on_hand"), subject, site.on_hand - owed, site.id)
    yield from scale.cover(
        (*path, "backlog"), f"The backlog of {site.id}", site.backlog, site.id, limits.OWED
    )
    for index, order in enumerate(site.firm_orders):
        row = (*path, "firm_orders", index)
        subject = f"A firm order at {site.id}"
        yield from scale.cover((*row, "quantity"), subject, order.quantity, site.id, limits.OWED)
        yield from scale.due(order, row, f"a firm order at {site.id}", "date")


def _lane_figures(name: str, lanes: Sequence[Leg], cost: str) -> Iterator[Figure]:
    for index, lane in enumerate(lanes):
        owner = f"the lane from {lane.origin} to {lane.to}"
        yield from fields_of(lane, (name, index), owner, lead_days=limits.INLAND)
    yield from _cost_figures({(name, index, cost): getattr(lane, cost) for index, lane in enumerate(lanes)})


def _port_costs(part: "PartInstance") -> dict[Path, float]:
    return {
        ("ports", index, "routes", number, "cost"): route.cost
        for index, port in enumerate(part.ports)
        for number, route in enumerate(port.routes)
    }


def _cost_figures(costs: Mapping[Path, float]) -> Iterator[Figure]:
    for path, times in peaks(costs, limits.OUTLIER, min_peak=0):
        yield Figure(limits.OUTLIER, path, f"A {path[-1]} of {in_words(costs[path])}", times)


def _shortage_rate(part: "PartInstance", costs: Mapping[Path, float]) -> Iterator[Figure]:
    if dearest := max(costs.values(), default=0):
        subject = f"The shortage_cost of {in_words(part.shortage_cost)}"
        yield Figure(limits.SHORTAGE_RATE, ("shortage_cost",), subject, part.shortage_cost / dearest)


def _forecast_field(site: Site) -> str:
    return "forecast" if site.weekly_forecast is None else "weekly_forecast"
