"""Prioritizes in four waves of child jobs: each part alone, the reruns, the granted loads, all together."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date

from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.base.problems import InputWarning, Problem
from supplyroute.contracts.kinds import ALLOCATION, JOINT_PLAN, RERUN
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.results import Cost, StopReason
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import AllocationResult
from supplyroute.contracts.warehouse.prioritization import JointPlanInput, PrioritizationInput, RerunInput
from supplyroute.contracts.warehouse.prioritization_result import (
    BriefResult,
    PartFailure,
    PrioritizationResult,
    RankedShipment,
)
from supplyroute.solver.children import Waiting
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import relative_gap
from supplyroute.solver.network.horizon_end import NEAR_HORIZON_END
from supplyroute.solver.prioritization.capacity import Capacities
from supplyroute.solver.prioritization.part import SolvedPart
from supplyroute.solver.prioritization.ranking import ranked, valued
from supplyroute.solver.prioritization.reruns import as_move, valuation_inputs

Moves = dict[str, list[PlannedMove]]  # by part number


def solve_prioritization(job: PrioritizationInput, control: Control) -> PrioritizationResult:
    return _Prioritization(job, control).run()


class _Prioritization:
    def __init__(self, job: PrioritizationInput, control: Control) -> None:
        self._job, self._control, self._capacities = job, control, Capacities(job.capacities)
        self._parts: dict[str, SolvedPart] = {}
        self._failures: dict[str, Problem] = {}
        self._seconds = 0.0

    def run(self) -> PrioritizationResult:
        self._solve_each_alone()
        self._value_shipments()
        granted = None
        while granted is None:  # a part that fails now frees capacity for the others
            ranking = ranked(
                (each for part in self._parts.values() for each in part.shipments), self._capacities
            )
            granted = self._ship_what_is_granted(ranking)
        if all(each.loads_granted == each.loads for each in ranking):
            reasons = sorted({part.alone.stop_reason or "time_limit" for part in self._parts.values()})
            return self._result(ranking, granted, granted, reasons[-1] if reasons else "gap_reached")
        try:
            [joint] = self._control.children.gather(JOINT_PLAN, [self._joint_input(granted)])
        except Waiting:
            if self._control.publish:
                self._control.publish(self._result(ranking, granted, granted, None))
            raise
        if isinstance(joint, Problem):
            message = f"The plans hold only the granted loads, because the joint solve failed: {joint.detail}"
            failed = InputWarning(code="joint_plan_failed", path="capacities", message=message)
            return self._result(ranking, granted, granted, "cancelled", cautions=[failed])
        self._seconds += joint.seconds
        together = dict(zip(self._parts, joint.moves, strict=True))
        return self._result(ranking, granted, together, joint.stop_reason, joint.lower_bound or 0.0)

    def _solve_each_alone(self) -> None:
        instances = [self._governed(part) for part in self._job.parts]
        for instance, alone in zip(
            instances, self._control.children.gather(ALLOCATION, instances), strict=True
        ):
            if self._succeeded(instance.part.id, alone):
                self._parts[instance.part.id] = SolvedPart(instance, alone)

    def _governed(self, part: AllocationInstance) -> AllocationInstance:
        ours, own = self._job.options, part.options
        seconds = min(ours.time_limit_seconds, own.time_limit_seconds)
        update = {
            "time_limit_seconds": seconds,
            "solver": own.solver if ours.solver == "auto" else ours.solver,
        }
        return part.model_copy(update={"options": own.model_copy(update=update)})

    def _value_shipments(self) -> None:
        parts = list(self._parts.values())
        pairs = [valuation_inputs(part.instance, part.alone, self._job.options) for part in parts]
        results = iter(
            self._control.children.gather(
                RERUN, [each for of_part in pairs for pair in of_part for each in pair]
            )
        )
        for part in parts:
            found = [(shipment, next(results), next(results)) for shipment in part.alone.shipments]
            # Shipments share their region's baseline, whose time must be counted once.
            distinct = {result.model_dump_json(): result for _, *both in found for result in both}
            if all(self._succeeded(part.instance.part.id, result) for result in distinct.values()):
                part.shipments = [valued(part.instance, *each) for each in found]

    def _ship_what_is_granted(self, ranking: list[RankedShipment]) -> Moves | None:
        """Each part's granted loads, with its regions rebalanced around them. None if a part failed."""
        grants = {(each.part, each.route, each.depart): each.loads_granted for each in ranking}
        moves, reruns = {name: part.moves_alone() for name, part in self._parts.items()}, {}
        for name, part in self._parts.items():
            loads = [(each, grants[name, each.route, each.depart]) for each in part.alone.shipments]
            if any(granted < each.loads for each, granted in loads):
                shipments = [as_move(each, granted) for each, granted in loads if granted]
                options = part.instance.options.model_copy(
                    update={"work_limit": self._job.options.rerun_work_limit}
                )
                instance = part.instance.model_copy(update={"start": moves[name], "options": options})
                reruns[name] = RerunInput.model_construct(part=instance, shipments=shipments, keep_moves=True)
        for name, result in zip(
            reruns, self._control.children.gather(RERUN, list(reruns.values())), strict=True
        ):
            if self._succeeded(name, result):
                moves[name] = result.moves[0]
        return moves if len(moves) == len(self._parts) else None

    def _succeeded(self, name: str, outcome: AllocationResult | BriefResult | Problem) -> bool:
        if isinstance(outcome, Problem):
            self._failures[name] = outcome
            self._parts.pop(name, None)
            return False
        self._seconds += outcome.seconds
        return True

    def _joint_input(self, granted: Moves) -> JointPlanInput:
        options = self._job.options.model_dump(include=set(SolveOptions.model_fields))
        loosest = max(part.instance.options.relative_gap for part in self._parts.values())
        return JointPlanInput.model_construct(
            parts=[
                part.instance.model_copy(update={"start": granted[name]})
                for name, part in self._parts.items()
            ],
            capacities=self._job.capacities,
            known_bound=self._bound_alone(),
            options=SolveOptions(**options | {"relative_gap": min(options["relative_gap"], loosest)}),
        )

    def _bound_alone(self) -> float:
        return math.fsum(part.alone.lower_bound or 0.0 for part in self._parts.values())

    def _result(
        self,
        ranking: list[RankedShipment],
        granted: Moves,
        planned: Moves,
        stop_reason: StopReason | None,
        bound: float = 0.0,
        cautions: Iterable[InputWarning] = (),
    ) -> PrioritizationResult:
        plans = by_rank = {
            name: part.result(granted[name], stop_reason) for name, part in self._parts.items()
        }
        if planned is not granted:
            plans = {name: part.result(planned[name], stop_reason) for name, part in self._parts.items()}
        # Breaking ties may add a hair to the joint plan's cost.
        plans = min(plans, by_rank, key=lambda results: _total(plan.cost for plan in results.values()).total)
        cost = _total(plan.cost for plan in plans.values())
        bound = min(max(bound, self._bound_alone()), cost.total)
        return PrioritizationResult(
            as_of=self._job.parts[0].as_of,
            stop_reason=stop_reason,
            solver=next((plan.solver for plan in plans.values()), None),
            cost=cost,
            ranked_cost=_total(plan.cost for plan in by_rank.values()),
            do_nothing=_total(plan.do_nothing for plan in plans.values()),
            lower_bound=bound,
            gap=relative_gap(cost.total, bound),
            seconds=self._seconds,
            ranking=ranking,
            plans=[plans.get(part.part.id) for part in self._job.parts],
            failures=[PartFailure(part=name, error=error) for name, error in self._failures.items()],
            warnings=[
                *self._job.warnings(),
                *cautions,
                *self._unlisted_dates(ranking, plans.values()),
                *self._near_horizon_end(plans),
            ],
        )

    def _near_horizon_end(self, plans: dict[str, AllocationResult]) -> Iterator[InputWarning]:
        for index, part in enumerate(self._job.parts):
            for warning in plans[part.label].warnings if part.label in plans else ():
                if warning.code == NEAR_HORIZON_END:
                    yield warning.model_copy(update={"path": f"parts[{index}].{warning.path}"})

    def _unlisted_dates(
        self, ranking: list[RankedShipment], plans: Iterable[AllocationResult]
    ) -> Iterator[InputWarning]:
        added: Counter[tuple[str, date]] = Counter()
        for shipment in (shipment for plan in plans for shipment in plan.shipments):
            added[shipment.pool, shipment.depart] += shipment.loads
        for wanted in ranking:
            added[wanted.pool, wanted.depart] -= wanted.loads
        for (pool, day), loads in sorted((+added).items()):
            if pool in self._capacities.limited_pools and math.isinf(self._capacities.on(pool, day)):
                message = (
                    f"The plans move {loads} more load(s) onto {pool} on {day}, which has no capacity listed."
                )
                yield InputWarning(code="capacity_not_listed", path="capacities", message=message)


def _total(costs: Iterable[Cost]) -> Cost:
    rows = [cost.model_dump() for cost in costs]
    return Cost(**{name: math.fsum(row[name] for row in rows) for name in Cost.model_fields})
