"""Why a part's plan may differ from an earlier day's: the differences between the two inputs, in words."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, Literal

from pydantic import BaseModel, Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.daily.wording import counted, some_of
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.sites import Site, dates_from
from supplyroute.contracts.planning.transport import Container
from supplyroute.contracts.routing.instance import RoutingInstance

MIN_FORECAST_CHANGE = 0.05
MIN_STOCK_DIFFERENCE_DAYS = 0.5  # of the site's mean forecast
TERMS = {
    "shortage_cost": "the shortage cost",
    "bol_fee": "the fee on a bill",
    "ports": "the ports' routes",
    "truck_lanes": "the truck lanes",
    "milk_runs": "the milk runs",
    "shipping_routes": "the shipping routes",
    "transfer_lanes": "the transfer lanes",
}

CauseCode = Literal[
    "vessel_slipped",
    "vessel_early",
    "container_late",
    "container_early",
    "container_new",
    "container_gone",
    "container_quantity",
    "container_redirected",
    "forecast_rose",
    "forecast_fell",
    "orders_rose",
    "orders_fell",
    "stock_short",
    "stock_over",
    "transfer_new",
    "transfer_gone",
    "transfer_late",
    "terms_changed",
    "bars_changed",
    "enacted",
    "day_passed",
]


class Cause(Output):
    """One way in which a part's data differs from the earlier day's."""

    code: CauseCode = Field(description="The kind of difference.")
    message: str = Field(description="The same in words.")
    site: str | None = Field(None, description="The site, if it concerns one.")
    vessel: str | None = Field(None, description="The vessel, if it concerns one that tracking names.")
    containers: list[str] = Field([], description="The containers that it concerns.")
    days: int | None = Field(None, description="Days later; negative if earlier.")
    units: float | None = Field(None, description="Units more; negative if fewer.")


def causes_between(old: PartInstance, new: PartInstance) -> list[Cause]:
    """`old` is of an earlier day. What the passing of those days explains is no difference."""
    expected = _with_moves_since(old, new)
    return [
        *_container_causes(expected, new),
        *_site_causes(expected, new),
        *_transfer_causes(expected, new),
        *_term_causes(old, new),
    ]


def _with_moves_since(old: PartInstance, new: PartInstance) -> PartInstance:
    if isinstance(old, RoutingInstance) and isinstance(new, RoutingInstance):
        return old.model_copy(update={"enacted": new.enacted})
    return old


def _container_causes(old: PartInstance, new: PartInstance) -> Iterator[Cause]:
    before, now = _rows_by_key(old), _rows_by_key(new)
    rerouted = {container_key(move.container) for move in getattr(new, "enacted", ()) if move.container}
    pairs = [(before[key], row) for key, row in now.items() if key in before]
    yield from _vessel_causes(pairs)
    for was, row in pairs:
        yield from _box_causes(was, row, is_rerouted=container_key(str(row.id)) in rerouted)

    still_due = [box for box in old.tracking().containers if box.arrive >= new.as_of]
    if gone := [box for box in still_due if container_key(box.id) not in now]:
        numbers = [box.id for box in gone]
        message = f"Tracking no longer lists {some_of(numbers)}, though not yet due."
        yield Cause(
            code="container_gone",
            message=message,
            containers=numbers,
            units=-sum(box.quantity for box in gone),
        )
    if added := [row for key, row in now.items() if key not in before]:
        units = sum(row.quantity for row in added)
        message = f"Tracking lists {counted(len(added), 'new container')}, with {units:,} units."
        yield Cause(
            code="container_new", message=message, containers=[str(row.id) for row in added], units=units
        )


def _rows_by_key(part: PartInstance) -> dict[str, Container]:
    return {container_key(row.id): row for row in part.containers if row.id}


def _vessel_causes(pairs: Sequence[tuple[Container, Container]]) -> Iterator[Cause]:
    aboard = defaultdict(list)
    for was, row in pairs:
        if days := _days_later(was.port_eta, row.port_eta):
            aboard[row.vessel, row.port, row.port_eta, days].append(str(row.id))

    for (vessel, port, port_eta, days), numbers in aboard.items():
        how = f"slipped {counted(days, 'day')}" if days > 0 else f"is {counted(-days, 'day')} earlier"
        yield Cause(
            code="vessel_slipped" if days > 0 else "vessel_early",
            message=f"{vessel or 'A vessel'} {how}, and docks at {port or 'its port'} on {port_eta}.",
            vessel=vessel,
            containers=numbers,
            days=days,
        )


def _box_causes(was: Container, row: Container, *, is_rerouted: bool) -> Iterator[Cause]:
    """Tracking that catches up with the ledger is no news."""
    about: dict[str, Any] = {"containers": [row.id], "site": row.site}
    if units := row.quantity - was.quantity:
        message = f"{row.id} holds {row.quantity:,} units, where it had {was.quantity:,}."
        yield Cause(code="container_quantity", message=message, units=units, **about)

    if (row.site, row.mode) != (was.site, was.mode):
        if not is_rerouted:
            message = f"Tracking now has {row.id} bound for {_way(row)}, where it had {_way(was)}."
            yield Cause(code="container_redirected", message=message, **about)
    elif not _days_later(was.port_eta, row.port_eta) and (days := _days_later(was.site_eta, row.site_eta)):
        how = "later" if days > 0 else "earlier"
        message = f"{row.id} reaches {row.site} {counted(abs(days), 'day')} {how}, on {row.site_eta}."
        yield Cause(
            code="container_late" if days > 0 else "container_early", message=message, days=days, **about
        )


def _way(row: Container) -> str:
    return " by ".join(filter(None, [row.site or "no site", row.mode]))


def _days_later(was: date | None, now: date | None) -> int:
    return (now - was).days if was and now else 0


def _site_causes(old: PartInstance, new: PartInstance) -> Iterator[Cause]:
    before = {site.id: site for site in old.planned_sites()}
    in_both = sorted(set(old.horizon()) & set(new.horizon()))
    if not in_both:
        return
    received = _net_receipts(old, new)
    days_passed = dates_from(old.as_of, (new.as_of - old.as_of).days)
    for site in new.planned_sites():
        if was := before.get(site.id):
            yield from _stock_causes(was, site, received[site.id], days_passed, in_both)
            yield from _forecast_causes(was, site, in_both)
            yield from _order_causes(was, site, in_both)


def _net_receipts(old: PartInstance, new: PartInstance) -> Counter[str]:
    """By site, between the two days. What is still on its way is late, and not missing from stock."""
    units: Counter[str] = Counter()
    coming = {container_key(box.id) for box in new.tracking().containers}
    for box in old.tracking().containers:
        if box.arrive < new.as_of and container_key(box.id) not in coming:
            units[box.site] += box.quantity

    under_way = {row.id: row for row in new.committed() if row and row.id}
    for row in filter(None, old.committed()):
        if row.arrive < new.as_of and row.id not in under_way:
            units[row.to] += row.quantity
        if old.as_of <= under_way.get(row.id or "", row).depart < new.as_of:
            units[row.origin] -= row.quantity
    return units


def _stock_causes(
    was: Site, site: Site, received: int, days_passed: list[date], coming_days: list[date]
) -> Iterator[Cause]:
    today = coming_days[0]
    bias = was.forecast_error.bias[: len(days_passed)][-1]
    expected = _net_stock(was, today) + received - _forecast(was, days_passed) * (1 + bias)
    units = _net_stock(site, today) - expected
    daily = _forecast(site, coming_days) / len(coming_days)
    if abs(units) >= max(1, MIN_STOCK_DIFFERENCE_DAYS * daily):
        how = "short of" if units < 0 else "over"
        message = f"Stock at {site.id} came in {abs(units):,.0f} units {how} what was expected."
        yield Cause(
            code="stock_short" if units < 0 else "stock_over", message=message, site=site.id, units=units
        )


def _net_stock(site: Site, day: date) -> float:
    """Less all that is owed before that day."""
    return site.on_hand - site.backlog - sum(order.quantity for order in site.firm_orders if order.date < day)


def _forecast(site: Site, days: Sequence[date]) -> float:
    daily = site.daily_forecast()
    return math.fsum(daily.get(day, 0) for day in days)


def _forecast_causes(was: Site, site: Site, in_both: list[date]) -> Iterator[Cause]:
    """Demand that is only brought forward leaves the total as it was, so the first week is tried too."""
    for days in (in_both, in_both[:7]):
        before = _forecast(was, days)
        units = _forecast(site, days) - before
        if abs(units) >= max(1, MIN_FORECAST_CHANGE * before):
            share = f" ({abs(units) / before:.0%})" if before else ""
            how = f"{'rose' if units > 0 else 'fell'} by {abs(units):,.0f} units{share}"
            message = f"The forecast at {site.id} through {days[-1]} {how}."
            yield Cause(
                code="forecast_rose" if units > 0 else "forecast_fell",
                message=message,
                site=site.id,
                units=units,
            )
            return


def _order_causes(was: Site, site: Site, in_both: list[date]) -> Iterator[Cause]:
    def ordered(at: Site) -> float:
        return math.fsum(
            order.quantity for order in at.firm_orders if in_both[0] <= order.date <= in_both[-1]
        )

    units = ordered(site) - ordered(was)
    if abs(units) >= 1:
        message = f"Firm orders at {site.id} {'rose' if units > 0 else 'fell'} by {abs(units):,.0f} units."
        yield Cause(
            code="orders_rose" if units > 0 else "orders_fell", message=message, site=site.id, units=units
        )


def _transfer_causes(old: PartInstance, new: PartInstance) -> Iterator[Cause]:
    """By leg, since the ERP gives an enacted transfer a number of its own."""
    before = {row.id: row for row in old.committed() if row and row.id}
    listed = {row.id for row in new.committed() if row and row.id}
    more: Counter[tuple[str, str]] = Counter()
    for row in filter(None, old.committed()):
        if row.arrive >= new.as_of or row.id in listed:
            more[row.origin, row.to] -= row.quantity
    for row in filter(None, new.committed()):
        if row.arrive >= new.as_of or row.id in before:
            more[row.origin, row.to] += row.quantity
        if (days := (row.arrive - before.get(row.id or "", row).arrive).days) > 0:
            message = f"Transfer {row.id} reaches {row.to} {counted(days, 'day')} later, on {row.arrive}."
            yield Cause(code="transfer_late", message=message, site=row.to, days=days)

    for (origin, to), units in more.items():
        if units:
            how = "more" if units > 0 else "fewer"
            message = f"{abs(units):,} {how} units are committed from {origin} to {to}."
            yield Cause(
                code="transfer_new" if units > 0 else "transfer_gone", message=message, site=to, units=units
            )


def _term_causes(old: PartInstance, new: PartInstance) -> Iterator[Cause]:
    changed = [words for name, words in TERMS.items() if _differ(old, new, name)]
    if _site_terms(old) != _site_terms(new):
        changed.append("the sites, their calendars or their shortage costs")
    if changed:
        yield Cause(code="terms_changed", message=f"There is a change in {some_of(changed, len(changed))}.")
    if any(_differ(old, new, name) for name in ("pinned", "barred", "holds")):
        yield Cause(code="bars_changed", message="A pin or a bar was set, or has ended.")

    known = {move.id for move in getattr(old, "enacted", ())}
    if since := [move for move in getattr(new, "enacted", ()) if move.id not in known]:
        yield Cause(
            code="enacted", message=f"The plan comes on top of {counted(len(since), 'more enacted move')}."
        )


def _site_terms(part: PartInstance) -> dict[str, Any]:
    """A site's rate is its own only where it is not the part's."""
    return {
        site.id: (
            site.working_days,
            site.holidays,
            site.shortage_cost == part.shortage_cost or site.shortage_cost,
        )
        for site in part.sites
    }


def _differ(old: PartInstance, new: PartInstance, name: str) -> bool:
    was, now = getattr(old, name, None), getattr(new, name, None)
    return bool(was != now and _unordered(was) != _unordered(now))


def _unordered(value: Any) -> str:
    """Without the order of its rows, or who carries them."""
    if isinstance(value, BaseModel):
        return str([_unordered(field) for name, field in value if name != "carrier"])
    return str(sorted(map(_unordered, value))) if isinstance(value, list) else str(value)
