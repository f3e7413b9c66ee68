"""Splits a job's parts into groups that share nothing, and puts the groups' results together again."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from supplyroute.contracts.joint.boxes import Boxes
from supplyroute.contracts.joint.instance import JointGroupInput, JointRoutingInput
from supplyroute.contracts.joint.result import JointCost, JointRoutingResult
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.results import ProgressPoint, StopReason
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.incumbent import relative_gap
from supplyroute.solver.joint.account import most_urgent_first, notes
from supplyroute.solver.network.network import connected

# The whole stops for the first of these that any group did.
STOP_REASONS: tuple[StopReason | None, ...] = (None, "cancelled", "time_limit", "work_limit", "gap_reached")


def groups_of(job: JointRoutingInput) -> list[list[int]]:
    """The indices of each group's parts, the smallest group first."""
    limited = {floor.site for floor in job.storage}
    first_user: dict[Hashable, int] = {}
    links = []
    for index, part in job.planned().items():
        links += [(first_user.setdefault(thing, index), index) for thing in _shareable(part, limited)]

    leaders = connected(len(job.parts), links)
    groups = defaultdict(list)
    for index in job.planned():
        groups[leaders[index]].append(index)
    return sorted(groups.values(), key=len)


def _shareable(part: RoutingInstance, limited: set[str]) -> Iterator[Hashable]:
    for container in part.containers:
        if container.id:
            yield "box", container_key(container.id)
        if container.bol:
            yield "bill", container.bol
    yield from (("lane", lane.origin, lane.to, lane.mode) for lane in part.truck_lanes)
    yield from (("run", run.origin, run.to) for run in part.milk_runs)
    yield from (("floor", site.id) for site in part.sites if site.id in limited)


def with_only(job: JointRoutingInput, indices: Sequence[int]) -> JointGroupInput:
    """The others' places are null, so that every path and index still holds."""
    kept = set(indices)
    parts = [part if index in kept else None for index, part in enumerate(job.parts)]
    # The groups' gaps must add up to no more than the job's.
    share = len(kept) / len(job.planned())
    options = job.options.model_copy(update={"absolute_gap": share * (job.options.absolute_gap or 0.0)})
    fields: dict[str, Any] = dict(job) | {"parts": parts, "options": options}
    return JointGroupInput.model_construct(**fields)


def merged(
    job: JointRoutingInput,
    boxes: Boxes,
    results: Sequence[JointRoutingResult],
    earlier: list[ProgressPoint],
    seconds: float,
) -> JointRoutingResult:
    """Costs and bounds add up, since no group's plan limits another's."""
    plans = [
        next(filter(None, column), None) for column in zip(*(each.plans for each in results), strict=True)
    ]
    floors = sorted((floor for each in results for floor in each.storage), key=lambda floor: floor.site)
    cost = _sum([each.cost for each in results])
    bounds = [each.lower_bound for each in results if each.lower_bound is not None]
    bound = min(math.fsum(bounds), cost.total) if len(bounds) == len(results) else None
    apart = [each.part_by_part for each in results if each.part_by_part]

    return JointRoutingResult(
        as_of=results[0].as_of,
        cost=cost,
        do_nothing=_sum([each.do_nothing for each in results]),
        loads=most_urgent_first([load for each in results for load in each.loads]),
        storage=floors,
        stop_reason=min((each.stop_reason for each in results), key=STOP_REASONS.index),
        solver=results[0].solver,
        lower_bound=bound,
        gap=None if bound is None else relative_gap(cost.total, bound),
        seconds=seconds,
        progress=[*earlier, ProgressPoint(seconds=seconds, total=cost.total, lower_bound=bound)],
        part_by_part=_sum(apart) if len(apart) == len(results) else None,
        plans=plans,
        **notes(job, boxes, plans, floors),
    )


def _sum(costs: list[JointCost]) -> JointCost:
    return JointCost(
        **{name: math.fsum(getattr(cost, name) for cost in costs) for name in JointCost.model_fields}
    )
