"""Each part by itself: what planning part by part would cost, and what one part could still change alone."""

from collections.abc import Callable
from dataclasses import replace
from typing import Never

import numpy as np

from supplyroute.solver.arrays import Floats
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent
from supplyroute.solver.joint.family import Family
from supplyroute.solver.network.evaluator import evaluate, limits_used
from supplyroute.solver.network.network import NONE, Network, SharedLimit
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.search.rounds import PlanSearch
from supplyroute.solver.setbacks import setbacks

MAX_SHARE_OF_TIME = 0.5


def plan_part_by_part(family: Family, control: Control) -> Plan | None:
    """Each part hires its own trucks, mixed boxes are left alone, and milk runs go to whoever comes first.

    Each gets routing's opening search. None if there is no time for that, since a worse plan would overstate
    what planning together saves.
    """
    whole = family.network
    options = family.job.options
    options = options.model_copy(
        update={"time_limit_seconds": MAX_SHARE_OF_TIME * options.time_limit_seconds}
    )
    silent = replace(control, publish=None)

    free_space = _capacities(whole) - limits_used(whole, whole.pinned)[1]
    plans = []
    for number, own in enumerate(family.own):
        network = _with_room(family, number, _without_mixed_boxes(family, number, whole.pinned), free_space)

        def price(plan: Plan, network: Network = network) -> float:
            return evaluate(network, plan).price

        incumbent = Incumbent(own.pinned, price, _no_report, options, silent)
        PlanSearch(network, incumbent).open()
        if incumbent.interruption:
            return None
        plans.append(incumbent.plan)
        free_space[:, : own.days] -= (
            limits_used(network, incumbent.plan)[1] - limits_used(network, own.pinned)[1]
        )
    setbacks().has_searched = True
    return family.union.join(plans)


def alone_beside(family: Family, plan: Plan) -> Callable[[int], Network]:
    """For a part's number: its network, in which the boxes and the runs that others rely on cannot change."""
    whole = family.network
    is_full = _capacities(whole) - limits_used(whole, plan)[1] < 1

    def network_of(number: int) -> Network:
        own = family.own[number]
        offsets = family.union.offsets[number]
        containers = _without_mixed_boxes(family, number, plan).containers
        lanes = []
        for index, lane in enumerate(own.lanes):
            pool = whole.lanes[offsets.lane + index].pool
            lanes.append(lane if pool == NONE else replace(lane, runs=lane.runs & ~is_full[pool, : own.days]))
        return replace(own, containers=containers, lanes=tuple(lanes))

    return network_of


def _capacities(network: Network) -> Floats:
    return np.array([pool.by_day for pool in network.pools]).reshape(len(network.pools), network.days)


def _without_mixed_boxes(family: Family, number: int, plan: Plan) -> Network:
    """A mixed box has no other route, unless the plan has it on one."""
    own = family.own[number]
    first = family.union.offsets[number].container
    containers = []
    for index, container in enumerate(own.containers):
        is_mixed = len(family.network.in_box(first + index)) > 1
        stays = is_mixed and not plan.choice(first + index)
        containers.append(replace(container, routes=container.routes[:1]) if stays else container)
    return replace(own, containers=containers)


def _with_room(family: Family, number: int, own: Network, free_space: Floats) -> Network:
    """With the milk runs' pools, which hold the free space and the part's own pins."""
    first = family.union.offsets[number].lane
    shared = family.network.lanes[first : first + len(own.lanes)]
    lanes = tuple(
        replace(lane, pool=each.pool, space=each.space) for lane, each in zip(own.lanes, shared, strict=True)
    )
    pools = tuple(SharedLimit("", by_day[: own.days]) for by_day in free_space)
    pooled = replace(own, lanes=lanes, pools=pools)

    _, pinned_space = limits_used(pooled, own.pinned)
    pools = tuple(SharedLimit("", pool.by_day + pins) for pool, pins in zip(pools, pinned_space, strict=True))
    return replace(pooled, pools=pools)


def _no_report(incumbent: Incumbent[Plan]) -> Never:
    raise AssertionError("nothing is published")
