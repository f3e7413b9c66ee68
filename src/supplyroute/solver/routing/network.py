"""A routing instance as a network."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from supplyroute.contracts.base.fields import WEEKDAYS
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.demand import Demand
from supplyroute.solver.network.network import Lane, Network
from supplyroute.solver.network.sites import sites_and_containers


def routing_network(instance: RoutingInstance) -> Network:
    """Every move that the instance offers, before its pins and bars are applied."""
    network = sites_and_containers(instance)
    network = replace(network, demand=_with_shortage_model(network.demand, instance))
    lanes = (*_truck_lanes(instance, network), *_milk_runs(instance, network))
    return replace(network, lanes=lanes)


def _with_shortage_model(demand: Demand, instance: RoutingInstance) -> Demand:
    if instance.shortage_model == "late_orders":
        sites = sorted(instance.sites, key=lambda site: site.id)
        quote_costs = [site.quote_cost or 0.0 for site in sites]
        late_costs = [site.late_costs or [0.0] for site in sites]
        return demand.with_late_orders(quote_costs, late_costs)
    if instance.shortage_half_life_days:
        return demand.discounted(instance.shortage_half_life_days)
    return demand


def _truck_lanes(instance: RoutingInstance, network: Network) -> Iterator[Lane]:
    units_per_truck = (instance.part.units_per_pallet or 0) * (instance.part.pallets_per_truck or 0)
    for lane in sorted(instance.truck_lanes, key=lambda lane: (lane.origin, lane.to, lane.mode)):
        origin = network.site_index[lane.origin]
        yield Lane(
            type="truck",
            origin=origin,
            to=network.site_index[lane.to],
            name=lane.mode,
            lead=lane.lead_days,
            cost=lane.cost,
            size=units_per_truck,
            runs=network.demand.working[origin],
        )


def _milk_runs(instance: RoutingInstance, network: Network) -> Iterator[Lane]:
    units_per_pallet = instance.part.units_per_pallet or 0
    weekdays = [WEEKDAYS[day.weekday()] for day in instance.horizon()]
    for run in sorted(instance.milk_runs, key=lambda run: (run.origin, run.to, run.days)):
        origin = network.site_index[run.origin]
        is_scheduled = np.array([weekday in run.days for weekday in weekdays])
        lane = Lane(
            type="milk_run",
            origin=origin,
            to=network.site_index[run.to],
            name=None,
            lead=run.lead_days,
            cost=run.cost_per_pallet,
            size=units_per_pallet,
            runs=network.demand.working[origin] & is_scheduled,
            max_units=run.max_pallets * units_per_pallet,
        )
        yield from _less_enacted(lane, instance, network)


def _less_enacted(run: Lane, instance: RoutingInstance, network: Network) -> Iterator[Lane]:
    """A day on which pallets are already booked becomes a lane of its own, with the room that is left."""
    this_run = ("milk_run", network.sites[run.origin], network.sites[run.to])
    booked: Counter[int] = Counter()  # units by day, in whole pallets
    for move in instance.enacted:
        if move.depart and (move.type, move.origin, move.to) == this_run:
            booked[network.day(move.depart)] += run.size * run.vehicles(move.quantity or 0)
    if not booked:
        yield run
        return

    days = np.arange(network.days)
    yield replace(run, runs=run.runs & ~np.isin(days, list(booked)))
    for day, units in sorted(booked.items()):
        only_that_day = run.runs & (days == day)
        if only_that_day.any():
            yield replace(run, runs=only_that_day, max_units=max(run.max_units - units, 0))
