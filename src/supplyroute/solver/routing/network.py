"""A routing instance as a network."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from supplyroute.contracts.base.fields import WEEKDAYS
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.network.network import Lane, Network
from supplyroute.solver.network.sites import sites_and_containers


def routing_network(instance: RoutingInstance) -> Network:
    network = sites_and_containers(instance)
    if instance.shortage_model == "late_orders":
        sites = sorted(instance.sites, key=lambda site: site.id)
        costs = [site.quote_cost or 0.0 for site in sites], [site.late_costs or [0.0] for site in sites]
        network = replace(network, demand=network.demand.with_late_orders(*costs))
    elif instance.shortage_half_life_days:
        network = replace(network, demand=network.demand.discounted(instance.shortage_half_life_days))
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
        lane = Lane("milk_run", origin, to, None, run.lead_days, run.cost_per_pallet, pallet, runs, most)
        yield from _less_enacted(lane, instance, network)


def _less_enacted(run: Lane, instance: RoutingInstance, network: Network) -> Iterator[Lane]:
    """A day on which pallets are already booked becomes a lane of its own, with the room that is left."""
    booked: Counter[int] = Counter()
    for move in instance.enacted:
        leg = move.type, move.origin, move.to
        if move.depart and leg == ("milk_run", network.sites[run.origin], network.sites[run.to]):
            booked[network.day(move.depart)] += run.size * run.vehicles(move.quantity or 0)
    days = np.arange(network.days)
    yield replace(run, runs=run.runs & ~np.isin(days, list(booked))) if booked else run
    for day, units in sorted(booked.items()):
        if (runs := run.runs & (days == day)).any():
            yield replace(run, runs=runs, max_units=max(run.max_units - units, 0))
