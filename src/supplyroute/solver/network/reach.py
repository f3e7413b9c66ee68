"""How far any plan can move supply, and the bound that follows from that alone."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from supplyroute.solver.arrays import Flags, Floats, Ints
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


# Every report needs it.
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
    table = network.route_table
    quantities = np.array([container.quantity for container in network.containers], dtype=float)
    home = table.site[table.start[:-1]]
    usable_now = table.usable[table.start[:-1]]

    # [container, site]: the first day on which it can be usable there.
    useful = np.flatnonzero(table.is_useful)
    soonest = np.full((len(quantities), len(network.sites)), network.days)
    soonest[np.arange(len(quantities)), home] = usable_now
    np.minimum.at(soonest, (table.container[useful], table.site[useful]), table.usable[useful])

    def from_then_on(sites: Ints, days: Ints, units: Floats) -> Floats:
        totals = np.zeros((len(network.sites), network.days + 1))  # the extra day is past the horizon
        np.add.at(totals, (sites, days), units)
        return totals.cumsum(axis=1)[:, :-1]

    can_move = np.bincount(table.container[useful], minlength=len(quantities)) > 0
    staying_put = from_then_on(home, usable_now, quantities)
    return ContainerReach(
        lost=from_then_on(home, usable_now, quantities * can_move),
        gained=from_then_on(np.arange(len(network.sites)), soonest, quantities[:, None]) - staying_put,
        sooner=from_then_on(home, soonest.min(axis=1), quantities) - staying_put,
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
