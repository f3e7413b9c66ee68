"""A routing instance as a network."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from supplyroute.contracts.fields import WEEKDAYS
from supplyroute.contracts.routing import RoutingInstance
from supplyroute.solver.network.network import Lane, Network
from supplyroute.solver.network.sites import sites_and_containers


def routing_network(instance: RoutingInstance) -> Network:
    network = sites_and_containers(instance)
    return replace(network, lanes=tuple(_lanes(instance, network)))


def _lanes(instance: RoutingInstance, network: Network) -> Iterator[Lane]:
    index, working = network.site_index, network.demand.working
    pallet = instance.part.units_per_pallet or 0
    truck = pallet * (instance.part.pallets_per_truck or 0)
    for hire in sorted(instance.truck_lanes, key=lambda lane: (lane.origin, lane.to, lane.mode)):
        origin, to = index[hire.origin], index[hire.to]
        yield Lane("truck", origin, to, hire.mode, hire.lead_days, hire.cost, truck, working[origin])
    weekdays = [WEEKDAYS[day.weekday()] for day in instance.horizon()]
    for run in sorted(instance.milk_runs, key=lambda run: (run.origin, run.to, run.days)):
        origin, to = index[run.origin], index[run.to]
        runs = working[origin] & np.array([weekday in run.days for weekday in weekdays])
        most = run.max_pallets * pallet
        yield Lane("milk_run", origin, to, None, run.lead_days, run.cost_per_pallet, pallet, runs, most)
