"""An allocation instance as a network: its sites, and the warehouse as one more site after them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from supplyroute.contracts.planning.delays import if_ever_off
from supplyroute.contracts.planning.tracking import expected_arrival
from supplyroute.contracts.routing.ledger import EnactedMove
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import Shipment
from supplyroute.contracts.warehouse.enacted_shipments import EnactedShipments
from supplyroute.solver.arrays import Floats
from supplyroute.solver.demand import Demand
from supplyroute.solver.network.delays.passage import Landing, Passage, Wait
from supplyroute.solver.network.network import NONE, ROUNDING, Lane, Network, SharedLimit
from supplyroute.solver.network.sites import sites_and_containers

WAREHOUSE = ""  # no site's name can be blank


def allocation_network(
    instance: AllocationInstance, pools: Sequence[SharedLimit] = (), settled: Sequence[Shipment] = ()
) -> Network:
    """`pools` are the capacities that the part shares with others. `settled` shipments count as enacted."""
    sites = sites_and_containers(instance)
    exact_supply = _warehouse_supply(instance)
    shipped = instance.shipped()
    for shipment in settled:
        shipped.add(EnactedMove.model_validate(shipment.model_dump()))
    sites = _with_untracked(instance, sites, shipped)

    # Any sum of loads is a multiple of `lot`. So rounding supply and caps down to one loses no plan,
    # and it tightens the bound.
    lot = math.gcd(*(route.units_per_load for route in instance.shipping_routes)) or 1
    supply = _in_lots(_left(exact_supply, shipped.leaving, instance), lot)
    quotas = []
    for region, cap in _caps(instance, exact_supply):
        own_sites = {site.id for site in instance.sites if site.region == region}
        leaving = [move for move in shipped.leaving if move.to in own_sites]
        quotas.append(SharedLimit(region, _in_lots(_left(cap, leaving, instance), lot)))

    # A receipt can be shipped on its own day, so it is entered as arriving the day before.
    receipts = np.diff(supply, append=supply[-1])
    return replace(
        sites,
        sites=[*sites.sites, WAREHOUSE],
        demand=Demand.joined([sites.demand], lambda arrays: _with_row(arrays[0], 0)),
        stock=_with_row(sites.stock, supply[0]),
        arrivals=_with_row(sites.arrivals, receipts),
        departures=_with_row(sites.departures, 0),
        promised=_with_row(sites.promised, 0),
        lanes=(*_transfer_lanes(instance, sites), *_shipping_lanes(instance, sites, quotas, pools)),
        quotas=tuple(quotas),
        pools=tuple(SharedLimit(pool.name, pool.by_day[: sites.days]) for pool in pools),
    )


def _landing(instance: AllocationInstance, sites: Network, move: EnactedMove, units: int) -> Landing:
    """Of an enacted shipment. It runs as late as its route does, together with any more of its departure."""
    arrive = sites.day(move.arrive)
    depart = sites.day(move.depart or move.arrive)
    delay = next((route.delay for route in instance.shipping_routes if route.id == move.route), None)

    start = max(depart, 0)
    passage = Passage(repr((move.route, depart)), "", Wait(start), Wait.of(arrive - start, delay))
    return Landing(sites.site_index[move.to], arrive, units, passage if if_ever_off(delay) else None)


def _with_untracked(instance: AllocationInstance, sites: Network, shipped: EnactedShipments) -> Network:
    arrivals = sites.arrivals.copy()
    uncertain = []
    for move, units in shipped.untracked:
        landing = _landing(instance, sites, move, units)
        landing.add_to_arrivals(arrivals[landing.site])
        if landing.passage:
            uncertain.append((str(move.route), move.depart or move.arrive, landing))

    landings = (*sites.uncertain, *(landing for *_, landing in uncertain))
    return replace(sites, arrivals=arrivals, uncertain=landings, booked=tuple(uncertain))


def _left(limit: Floats, leaving: Sequence[EnactedMove], instance: AllocationInstance) -> Floats:
    """Of a limit on what is sent through each day. What a later day's shipment needs is not free before."""
    left = limit.copy()
    for move in leaving:
        left[((move.depart or move.arrive) - instance.as_of).days :] -= move.quantity or 0
    never_falling: Floats = np.minimum.accumulate(left[::-1])[::-1].clip(min=0)
    return never_falling


def _with_row(array: NDArray[Any], row: Any) -> NDArray[Any]:
    """An array by site, with the warehouse's row added."""
    warehouse = np.broadcast_to(row, array.shape[1]).astype(array.dtype)
    return np.vstack([array, warehouse])


def _warehouse_supply(instance: AllocationInstance) -> Floats:
    """Stock and receipts through each day."""
    supply = np.full(instance.horizon_days, instance.warehouse.on_hand)
    for receipt in sorted(instance.warehouse.receipts, key=lambda receipt: (receipt.date, receipt.quantity)):
        day = (expected_arrival(receipt.date, instance.as_of) - instance.as_of).days
        supply[day:] += receipt.quantity
    return supply


def _in_lots(units: Floats, lot: int) -> Floats:
    rounded_down: Floats = np.floor(units + ROUNDING) // lot * lot
    return rounded_down


def _caps(instance: AllocationInstance, supply: Floats) -> Iterator[tuple[str, Floats]]:
    """For each capped region, the most that may be sent to it through each day.

    A cap holds at the end of each interval:  sent through then <= share * supply through then.
    What has been sent never falls, so that figure bounds every earlier day of the interval too.
    """
    days = np.arange(instance.horizon_days)
    for region in sorted({cap.region for cap in instance.allocation_caps}):
        allowed = []
        for cap in instance.allocation_caps:
            if cap.region == region:
                interval = cap.every_days or instance.horizon_days
                end_of_interval = np.minimum((days // interval + 1) * interval - 1, days[-1])
                allowed.append(cap.share * supply[end_of_interval])
        yield region, np.min(allowed, axis=0)


def _transfer_lanes(instance: AllocationInstance, sites: Network) -> Iterator[Lane]:
    for lane in sorted(instance.transfer_lanes, key=lambda lane: (lane.origin, lane.to)):
        origin = sites.site_index[lane.origin]
        yield Lane(
            type="transfer",
            origin=origin,
            to=sites.site_index[lane.to],
            name=None,
            lead=lane.lead_days,
            cost=lane.cost_per_unit,
            size=1,
            runs=sites.demand.working[origin],
        )


def _shipping_lanes(
    instance: AllocationInstance, sites: Network, quotas: Sequence[SharedLimit], pools: Sequence[SharedLimit]
) -> Iterator[Lane]:
    horizon = instance.horizon()
    region_of = {site.id: site.region for site in instance.sites}
    quota_index: dict[str | None, int] = {quota.name: index for index, quota in enumerate(quotas)}
    pool_index = {pool.name: index for index, pool in enumerate(pools)}

    for route in sorted(instance.shipping_routes, key=lambda route: (route.site, route.id)):
        runs = np.array([route.departs_on(day) for day in horizon])
        runs[: route.notice_days] = False
        yield Lane(
            type="shipment",
            origin=len(sites.sites),
            to=sites.site_index[route.site],
            name=route.id,
            lead=route.lead_days,
            cost=route.cost_per_load,
            size=route.units_per_load,
            runs=runs,
            quota=quota_index.get(region_of[route.site], NONE),
            pool=pool_index.get(route.pool_name, NONE),
            space=route.capacity_per_load,
            transit=Wait.of(route.lead_days, route.delay) if if_ever_off(route.delay) else None,
        )
