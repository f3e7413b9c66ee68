"""What a joint plan costs and does: its loads, its floors, and each part's share."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.joint.boxes import Boxes
from supplyroute.contracts.joint.instance import JointRoutingInput, in_part
from supplyroute.contracts.joint.loads import Load, LoadContent
from supplyroute.contracts.joint.result import FaultyPart, FloorDay, FloorUse, JointCost
from supplyroute.contracts.routing.result import Decision
from supplyroute.solver.joint.consignments import Consignment, consignments_of
from supplyroute.solver.joint.family import Family
from supplyroute.solver.joint.reasons import NO_EFFECT, Reasons
from supplyroute.solver.network.evaluator import Evaluation, evaluate
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.projection import PlanOutlook, outlook

MIN_OVERFLOW_TOLD = 0.05  # pallets
# Those with the dearest shortage get the details of their risk, which take some hundredths of a second each.
MAX_PARTS_IN_DETAIL = 25


class Account:
    """Every figure comes from the one evaluator. Only a plan that `is_valid` gets reasons."""

    def __init__(self, family: Family, plan: Plan, *, is_valid: bool = True, in_detail: bool = True) -> None:
        self._family = family
        self._planned = evaluate(family.network, plan)
        self._idle = evaluate(family.network, Plan())
        self.own_plans = family.split(plan)
        self._parts_in_detail = self._dearest_parts() if in_detail else set()

        consignments = consignments_of(family, plan)
        reasons = Reasons(family, plan, consignments, in_detail=in_detail) if is_valid else None
        self._loads = [self._load(each, reasons) for each in sorted(consignments, key=_act_by)]

        self.decisions: dict[int, list[Decision]] = defaultdict(list)  # by a part's number
        for load in consignments:
            for share in load.shares:
                reason = reasons.of_decision(load, share) if reasons else None
                self.decisions[share.part].append(share.decision.model_copy(update={"reason": reason}))
        for own in self.decisions.values():
            own.sort(key=lambda decision: decision.days_to_act)

    def outcome(self) -> dict[str, Any]:
        """The fields of `JointOutcome` that concern the plan as a whole."""
        return {
            "as_of": self._family.network.as_of,
            "cost": joint_cost(self._planned),
            "do_nothing": joint_cost(self._idle),
            "loads": most_urgent_first(self._loads),
            "storage": self._floors(),
        }

    def part_outlook(self, number: int) -> PlanOutlook:
        """A part's own figures, with its share of the loads as its transport cost."""
        family = self._family
        in_detail = number in self._parts_in_detail
        figures = outlook(
            family.parts[number], family.own[number], self.own_plans[number], in_detail=in_detail
        )
        transport = math.fsum(decision.cost for decision in self.decisions[number])
        alone = figures["cost"]
        figures["cost"] = alone.model_copy(
            update={"transport": transport, "total": transport + alone.shortage}
        )
        return figures

    def _dearest_parts(self) -> set[int]:
        """By the cost of their shortage."""
        first_sites = [offsets.site for offsets in self._family.union.offsets]
        costs = np.add.reduceat(self._planned.shortage_cost.sum(axis=1), first_sites)
        return set(np.argsort(-costs, kind="stable")[:MAX_PARTS_IN_DETAIL].tolist())

    def _load(self, load: Consignment, reasons: Reasons | None) -> Load:
        first = load.shares[0].decision
        soonest = min((share.decision for share in load.shares), key=lambda decision: decision.act_by)
        pallets = [share.pallets for share in load.shares if share.pallets is not None]
        terms = (
            dict.fromkeys(("container", "bol", "cutoff", "depart", "trucks", "places", "places_taken"))
            | load.terms
        )

        contents = []
        for share in load.shares:
            effect = reasons.of_part(load, share) if reasons else NO_EFFECT
            contents.append(
                LoadContent(
                    part=self._family.parts[share.part].label,
                    decision_id=share.decision.id,
                    quantity=share.decision.quantity,
                    pallets=share.pallets,
                    cost=share.decision.cost,
                    **effect._asdict(),
                )
            )

        return Load(
            id=load.id,
            type=first.type,
            origin=first.origin,
            to=first.to,
            mode=None if first.type == "milk_run" else first.mode,
            arrive=first.arrive,
            act_by=soonest.act_by,
            days_to_act=soonest.days_to_act,
            cost=load.cost,
            pallets=sum(pallets) if len(pallets) == len(load.shares) else None,
            fill=terms["places_taken"] / terms["places"] if terms["places"] else None,
            is_pinned=bool(reasons and reasons.is_pinned(load)),
            contents=contents,
            reason=reasons.of_load(load) if reasons else None,
            **terms,
        )

    def _floors(self) -> list[FloorUse]:
        network = self._family.network
        floors = network.floors
        if floors is None:
            return []
        pallets = floors.pallets(self._planned.supply)
        idle_pallets = floors.pallets(self._idle.supply)
        costs = floors.cost(pallets)

        uses = []
        for floor, site in enumerate(floors.names):
            capacity = float(floors.capacity[floor, 0])
            days = [
                FloorDay(
                    date=network.date_of(day - 1),  # a day's close is the next one's start
                    pallets=pallets[floor, day],
                    overflow=max(pallets[floor, day] - capacity, 0.0),
                    cost=costs[floor, day],
                    do_nothing_pallets=idle_pallets[floor, day],
                )
                for day in range(1, network.days)
            ]
            uses.append(FloorUse(site=site, max_pallets=capacity, cost=costs[floor].sum(), days=days))
        return uses


def _act_by(load: Consignment) -> date:
    return min(share.decision.act_by for share in load.shares)


def joint_cost(evaluation: Evaluation) -> JointCost:
    return JointCost(**dict(evaluation.cost), storage=evaluation.storage)


def most_urgent_first(loads: list[Load]) -> list[Load]:
    return sorted(
        loads, key=lambda load: (load.act_by, load.type, load.origin, load.to, load.arrive, load.id)
    )


def in_input_order(family: Family, plans: Sequence[Any]) -> list[Any]:
    """From the family's parts to all those of the input, with None for the others."""
    by_index = dict(zip(family.indices, plans, strict=True))
    return list(map(by_index.get, range(len(family.job.parts))))


def notes(
    job: JointRoutingInput, boxes: Boxes, plans: Sequence[Any], floors: list[FloorUse]
) -> dict[str, Any]:
    """A result's `failures` and `warnings`. `plans` are in the order of the input."""
    failures = [FaultyPart(index=each.index, part=each.part, error=each.error) for each in job.left_out]
    warnings = job.own_warnings(boxes) + list(filter(None, map(_overflow_warning, floors)))
    for index, plan in enumerate(plans):
        warnings += in_part(index, plan.warnings) if plan else []
    return {"failures": failures, "warnings": warnings}


def _overflow_warning(floor: FloorUse) -> InputWarning | None:
    days = [day for day in floor.days if day.overflow >= MIN_OVERFLOW_TOLD]
    if not days:
        return None
    worst = max(days, key=lambda day: day.overflow)
    message = (
        f"{floor.site} overflows on {len(days)} of the days from {days[0].date} to {days[-1].date}, by up to "
        f"{worst.overflow:,.1f} pallets on {worst.date}. That costs {floor.cost:,.2f}."
    )
    return InputWarning(code="storage_overflow", path="storage", message=message)
