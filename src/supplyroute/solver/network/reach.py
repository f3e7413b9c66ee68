"""How far any plan can move supply, and the bound that follows from that alone."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from supplyroute.solver.arrays import Flags, Floats
from supplyroute.solver.network.evaluator import transport_cost
from supplyroute.solver.network.network import Network


class Reach(NamedTuple):
    """[site, day]: the least and the most that a valid plan of useful moves can add to supply."""

    min_moved: Floats
    max_moved: Floats


class ContainerReach(NamedTuple):
    """The most that rerouting alone can have done by the start of each day."""

    lost: Floats  # [site, day]
    gained: Floats  # [site, day]
    sooner: Floats  # [site, day]: gained anywhere, by those of the site's containers that arrive sooner


# It takes seconds on a large network, and every report needs it.
_KNOWN: WeakKeyDictionary[Network, Reach] = WeakKeyDictionary()


def plain_bound(network: Network) -> float:
    """The pinned moves, and the shortage left if every site could have all that can reach it for free.

    Shortage is convex in supply, so pricing the expected supply never overstates it.
    """
    pinned_cost = transport_cost(network, network.pinned)
    if network.allowance is not None:
        return pinned_cost

    min_shortage = network.demand.shortage(network.supply + reach(network).max_moved)
    return pinned_cost + float((min_shortage * network.demand.rate).sum())


def reach(network: Network) -> Reach:
    if network not in _KNOWN:
        _KNOWN[network] = _reach(network)
    return _KNOWN[network]


def _reach(network: Network) -> Reach:
    containers = container_reach(network)
    can_send, can_have_received = lane_reach(network)

    # After its last departure a site still has zero spare or more, so it is down by no more than it had then.
    spare_when_sending = np.maximum(network.spare - containers.lost, 0) * can_send
    sent = np.zeros(network.supply.shape)
    sent[:, 1:] = np.maximum.accumulate(spare_when_sending, axis=1)[:, :-1]
    min_moved = -containers.lost - sent

    # Loads make no stock. So a site gains at most what all the others can lose, and what can come sooner.
    others_can_lose = min_moved - _of_all_it_trades_with(network, min_moved)
    with_loads = others_can_lose + _of_all_it_trades_with(network, containers.sooner)
    return Reach(min_moved, np.where(can_have_received, with_loads, containers.gained))


def _of_all_it_trades_with(network: Network, by_site: Floats) -> Floats:
    """[site, day]: the sum over a site and those with which it can trade. One part never becomes another."""
    if not network.is_shared:
        return np.broadcast_to(by_site.sum(axis=0), by_site.shape)
    totals = np.zeros(by_site.shape)
    np.add.at(totals, network.regions, by_site)
    return totals[network.regions]


def container_reach(network: Network) -> ContainerReach:
    return _expected_container_reach(network) if network.has_delays else _sure_container_reach(network)


def _sure_container_reach(network: Network) -> ContainerReach:
    # By the day on which each change takes effect. The extra day stands for all those past the horizon.
    site_count = len(network.sites)
    lost = np.zeros((site_count, network.days + 1))
    gained = np.zeros((site_count, network.days + 1))
    sooner = np.zeros((site_count, network.days + 1))

    for container in network.containers:
        present, *others = container.routes
        useful = [route for route in others if network.is_useful(container, route)]
        usable_now = min(present.arrive + 1, network.days)
        if useful:
            lost[present.site, usable_now] += container.quantity

        soonest = {present.site: usable_now}  # by site
        for route in useful:
            soonest[route.site] = min(soonest.get(route.site, network.days), route.arrive + 1)
        for site, day in soonest.items():
            gained[site, day] += container.quantity
        gained[present.site, usable_now] -= container.quantity

        sooner[present.site, min(soonest.values())] += container.quantity
        sooner[present.site, usable_now] -= container.quantity

    return ContainerReach(
        lost=lost.cumsum(axis=1)[:, :-1],
        gained=gained.cumsum(axis=1)[:, :-1],
        sooner=sooner.cumsum(axis=1)[:, :-1],
    )


def _expected_container_reach(network: Network) -> ContainerReach:
    """As `_sure_container_reach`, where each route brings its expected units day by day."""
    lost, gained, sooner = np.zeros((3, *network.supply.shape))
    for container in network.containers:
        present, *others = container.routes
        useful = [route for route in others if network.is_useful(container, route)]
        if not useful:
            continue

        brought = np.zeros((1 + len(useful), network.days))
        for row, route in zip(brought, [present, *useful], strict=True):
            route.landing(container.quantity).add_to_supply(row)
        sites = np.array([route.site for route in [present, *useful]])
        for site in set(sites.tolist()):
            gained[site] += brought[sites == site].max(axis=0)
        gained[present.site] -= brought[0]
        lost[present.site] += brought[0]
        sooner[present.site] += brought.max(axis=0) - brought[0]
    return ContainerReach(lost, gained, sooner)


def lane_reach(network: Network) -> tuple[Flags, Flags]:
    """[site, day]: whether a load can leave on the day, and whether one can have arrived before it."""
    can_send = np.zeros(network.supply.shape, dtype=bool)
    can_have_received = np.zeros(network.supply.shape, dtype=bool)
    for lane, is_useful in zip(network.lanes, network.useful_days, strict=True):
        can_send[lane.origin] |= is_useful
        if is_useful.any():
            first_usable = is_useful.argmax() + lane.shortest_lead + 1
            can_have_received[lane.to, first_usable:] = True
    return can_send, can_have_received
