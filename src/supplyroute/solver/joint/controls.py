"""Hands a job's pinned, barred and starting loads to the parts that they carry."""

from collections import defaultdict
from collections.abc import Iterable

from supplyroute.contracts.base.problems import Location
from supplyroute.contracts.joint.boxes import Boxes
from supplyroute.contracts.joint.instance import JointRoutingInput
from supplyroute.contracts.joint.loads import GivenLoad
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.solver.joint.family import Family
from supplyroute.solver.network.decisions import plan_of
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.routing.controls import controlled
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.review import refuse


def moves_by_part(
    job: JointRoutingInput, boxes: Boxes, loads: Iterable[GivenLoad]
) -> dict[int, list[tuple[int, PlannedMove]]]:
    """By a part's index: its share of each load, after that load's number. Only planned parts get any."""
    index_of = {part.label: index for index, part in job.planned().items()}
    moves = defaultdict(list)
    for number, load in enumerate(loads):
        if load.type == "reroute":
            for listing in boxes.listings.get(container_key(load.container or ""), ()):
                moves[listing.part].append((number, load.move()))
        else:
            for content in load.contents:
                if content.part in index_of and content.quantity:
                    moves[index_of[content.part]].append((number, load.move(content.quantity)))
    return moves


def controlled_family(job: JointRoutingInput, boxes: Boxes) -> Family:
    """With every pin and bar in its network. Raises unless the pins make a valid plan on their own."""
    pins = moves_by_part(job, boxes, job.pinned)
    networks = []
    for index, part in job.planned().items():
        own_pins = [move for _, move in pins[index]]
        places: list[Location] = [["parts", index, "pinned", row] for row in range(len(part.pinned))]
        places += [["pinned", number] for number, _ in pins[index]]
        steered = part.model_copy(
            update={"pinned": part.pinned + own_pins, "barred": part.barred + job.barred}
        )
        networks.append(controlled(steered, routing_network(part), places))

    family = Family(job, boxes, networks)
    broken = dict.fromkeys(
        each.message for each in evaluate(family.network, family.network.pinned).violations
    )
    refuse("invalid-pins", "The pinned moves", [(["pinned"], message) for message in broken])
    return family


def check_pins(job: JointRoutingInput) -> None:
    if not (job.pinned or any(part.pinned for part in job.planned().values())):
        return
    boxes = job.boxes()
    carried = {number for moves in moves_by_part(job, boxes, job.pinned).values() for number, _ in moves}
    strays: list[tuple[Location, str]] = [
        (["pinned", number], "It carries no part that is being planned.")
        for number in range(len(job.pinned))
        if number not in carried
    ]
    refuse("invalid-pins", "The pinned moves", strays)
    controlled_family(job, boxes)


def starting_plan(family: Family, boxes: Boxes) -> Plan:
    """The job's `start` and the parts' own. It may break rules."""
    moves = moves_by_part(family.job, boxes, family.job.start)
    plans = [
        plan_of(network, [*part.start, *(move for _, move in moves[index])])
        for index, part, network in zip(family.indices, family.parts, family.own, strict=True)
    ]
    return whole_boxes(family, family.union.join(plans)).including(family.network.pinned)


def whole_boxes(family: Family, plan: Plan) -> Plan:
    """A box that any part reroutes goes that way for all."""
    network = family.network
    return plan.rerouting(
        {mate: route for index, route in plan.reroutes.items() for mate in network.in_box(index)}
    )
