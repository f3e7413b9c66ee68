"""An allocation instance as a network: its sites, and the warehouse as one more site after them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from supplyroute.contracts.planning.tracking import expected_arrival
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.solver.arrays import Floats
from supplyroute.solver.demand import Demand
from supplyroute.solver.network.network import NONE, ROUNDING, Lane, Network, SharedLimit
from supplyroute.solver.network.sites import sites_and_containers

WAREHOUSE = ""  # no site's name can be blank


def allocation_network(instance: AllocationInstance, pools: Sequence[SharedLimit] = ()) -> Network:
    """`pools` are the capacities that the part shares with others."""
    sites, supply = sites_and_containers(instance), _warehouse_supply(instance)
    # Only whole loads leave, so a remainder is as good as absent. Saying so tightens the bound.
    lot = math.gcd(*(route.units_per_load for route in instance.shipping_routes)) or 1
    quotas = tuple(SharedLimit(region, _in_lots(units, lot)) for region, units in _caps(instance, supply))
    supply = _in_lots(supply, lot)
    return replace(
        sites,
        sites=[*sites.sites, WAREHOUSE],
        demand=Demand.joined([sites.demand], lambda arrays: _with_row(arrays[0], 0)),
        stock=_with_row(sites.stock, supply[0]),
        # A receipt can be shipped on its own day, so it is entered as arriving the day before.
        arrivals=_with_row(sites.arrivals, np.diff(supply, append=supply[-1])),
        departures=_with_row(sites.departures, 0),
        promised=_with_row(sites.promised, 0),
        lanes=(*_transfer_lanes(instance, sites), *_shipping_lanes(instance, sites, quotas, pools)),
        quotas=quotas,
        pools=tuple(SharedLimit(pool.name, pool.by_day[: sites.days]) for pool in pools),
    )


def _with_row(array: NDArray[Any], row: Any) -> NDArray[Any]:
    return np.vstack([array, np.broadcast_to(row, array.shape[1]).astype(array.dtype)])


def _warehouse_supply(instance: AllocationInstance) -> Floats:
    """Stock and receipts through each day."""
    supply = np.full(instance.horizon_days, instance.warehouse.on_hand)
    for due, quantity in sorted((receipt.date, receipt.quantity) for receipt in instance.warehouse.receipts):
        supply[(expected_arrival(due, instance.as_of) - instance.as_of).days :] += quantity
    return supply


def _in_lots(units: Floats, lot: int) -> Floats:
    whole: Floats = np.floor(units + ROUNDING) // lot * lot
    return whole


def _caps(instance: AllocationInstance, supply: Floats) -> Iterator[tuple[str, Floats]]:
    """A cap binds at the end of each interval, and so on every day before it too."""
    last, days = instance.horizon_days - 1, np.arange(instance.horizon_days)
    for region in sorted({cap.region for cap in instance.allocation_caps}):
        allowed = []
        for cap in instance.allocation_caps:
            if cap.region == region:
                interval = cap.every_days or instance.horizon_days
                allowed.append(cap.share * supply[np.minimum((days // interval + 1) * interval - 1, last)])
        yield region, np.min(allowed, axis=0)


def _transfer_lanes(instance: AllocationInstance, sites: Network) -> Iterator[Lane]:
    for lane in sorted(instance.transfer_lanes, key=lambda lane: (lane.origin, lane.to)):
        origin, to = sites.site_index[lane.origin], sites.site_index[lane.to]
        yield Lane(
            "transfer", origin, to, None, lane.lead_days, lane.cost_per_unit, 1, sites.demand.working[origin]
        )


def _shipping_lanes(
    instance: AllocationInstance, sites: Network, quotas: Sequence[SharedLimit], pools: Sequence[SharedLimit]
) -> Iterator[Lane]:
    region_of, horizon = {site.id: site.region for site in instance.sites}, instance.horizon()
    quota_index: dict[str | None, int] = {quota.name: index for index, quota in enumerate(quotas)}
    pool_index = {pool.name: index for index, pool in enumerate(pools)}
    for route in sorted(instance.shipping_routes, key=lambda route: (route.site, route.id)):
        yield Lane(
            type="shipment",
            origin=len(sites.sites),
            to=sites.site_index[route.site],
            name=route.id,
            lead=route.lead_days,
            cost=route.cost_per_load,
            size=route.units_per_load,
            runs=np.array(
                [day >= route.notice_days and route.departs_on(when) for day, when in enumerate(horizon)]
            ),
            quota=quota_index.get(region_of[route.site], NONE),
            pool=pool_index.get(route.pool_name, NONE),
            space=route.capacity_per_load,
        )
