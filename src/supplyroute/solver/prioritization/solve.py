"""Prioritizes in four waves of child jobs: each part alone, the reruns, the granted loads, all together."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import chain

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
    """A part whose child job fails is dropped, and the others go on without it."""

    def __init__(self, job: PrioritizationInput, control: Control) -> None:
        self._job = job
        self._control = control
        self._capacities = Capacities(job.capacities)
        self._parts: dict[str, SolvedPart] = {}
        self._failures: dict[str, Problem] = {}
        self._seconds = 0.0  # of the children

    def run(self) -> PrioritizationResult:
        self._solve_each_alone()
        self._value_shipments()

        granted = None
        while granted is None:  # a part that fails now frees capacity for the others
            shipments = chain.from_iterable(part.shipments for part in self._parts.values())
            ranking = ranked(shipments, self._capacities)
            granted = self._ship_what_is_granted(ranking)

        if any(shipment.loads_granted < shipment.loads for shipment in ranking):
            return self._plan_together(ranking, granted)

        # Everything fits, so each part's own plan stands. By name, `gap_reached` loses to any limit.
        reasons = [part.alone.stop_reason or "time_limit" for part in self._parts.values()]
        return self._result(ranking, granted, granted, max(reasons, default="gap_reached"))

    def _solve_each_alone(self) -> None:
        instances = [self._under_job_options(part) for part in self._job.parts]
        outcomes = self._control.children.gather(ALLOCATION, instances)
        for instance, alone in zip(instances, outcomes, strict=True):
            if self._take_in(instance.part.id, alone):
                self._parts[instance.part.id] = SolvedPart(instance, alone)

    def _under_job_options(self, part: AllocationInstance) -> AllocationInstance:
        """The job's time limit caps the part's, and its choice of solver wins."""
        options = self._job.options
        update = {
            "time_limit_seconds": min(options.time_limit_seconds, part.options.time_limit_seconds),
            "solver": part.options.solver if options.solver == "auto" else options.solver,
        }
        return part.model_copy(update={"options": part.options.model_copy(update=update)})

    def _value_shipments(self) -> None:
        parts = list(self._parts.values())
        inputs: list[RerunInput] = []
        for part in parts:
            for baseline, rerun in valuation_inputs(part.instance, part.alone, self._job.options):
                inputs += [baseline, rerun]
        outcomes = iter(self._control.children.gather(RERUN, inputs))

        for part in parts:
            pairs = [(next(outcomes), next(outcomes)) for _ in part.alone.shipments]
            # Shipments share their region's baseline, whose time must be counted once.
            distinct = {outcome.model_dump_json(): outcome for outcome in chain.from_iterable(pairs)}
            if all(self._take_in(part.instance.part.id, outcome) for outcome in distinct.values()):
                part.shipments = [
                    valued(part.instance, shipment, baseline, rerun)
                    for shipment, (baseline, rerun) in zip(part.alone.shipments, pairs, strict=True)
                ]

    def _ship_what_is_granted(self, ranking: list[RankedShipment]) -> Moves | None:
        """Each part's granted loads, with its regions rebalanced around them. None if a part failed."""
        grants = {(each.part, each.route, each.depart): each.loads_granted for each in ranking}
        moves = {name: part.moves_alone() for name, part in self._parts.items()}

        reruns = {}
        for name, part in self._parts.items():
            loads = [(each, grants[name, each.route, each.depart]) for each in part.alone.shipments]
            if any(granted < wanted.loads for wanted, granted in loads):
                shipments = [as_move(wanted, granted) for wanted, granted in loads if granted]
                reruns[name] = self._rebalancing(part.instance, shipments, start=moves[name])

        outcomes = self._control.children.gather(RERUN, list(reruns.values()))
        for name, outcome in zip(reruns, outcomes, strict=True):
            if self._take_in(name, outcome):
                moves[name] = outcome.moves[0]
        return moves if len(moves) == len(self._parts) else None

    def _rebalancing(
        self, part: AllocationInstance, shipments: list[PlannedMove], start: list[PlannedMove]
    ) -> RerunInput:
        options = part.options.model_copy(update={"work_limit": self._job.options.rerun_work_limit})
        part = part.model_copy(update={"start": start, "options": options})
        return RerunInput.model_construct(part=part, shipments=shipments, keep_moves=True)

    def _plan_together(self, ranking: list[RankedShipment], granted: Moves) -> PrioritizationResult:
        """Moves displaced loads to other dates and modes, starting from the granted ones."""
        try:
            [joint] = self._control.children.gather(JOINT_PLAN, [self._joint_input(granted)])
        except Waiting:
            if self._control.publish:  # the ranking is of use before the joint solve ends
                self._control.publish(self._result(ranking, granted, granted, None))
            raise

        if isinstance(joint, Problem):
            message = f"The plans hold only the granted loads, because the joint solve failed: {joint.detail}"
            failed = InputWarning(code="joint_plan_failed", path="capacities", message=message)
            return self._result(ranking, granted, granted, "cancelled", cautions=[failed])

        self._seconds += joint.seconds
        together = dict(zip(self._parts, joint.moves, strict=True))
        return self._result(ranking, granted, together, joint.stop_reason, joint.lower_bound or 0.0)

    def _take_in(self, name: str, outcome: AllocationResult | BriefResult | Problem) -> bool:
        """Counts a child's time, or drops its part if it failed. True if it succeeded."""
        if isinstance(outcome, Problem):
            self._failures[name] = outcome
            self._parts.pop(name, None)
            return False
        self._seconds += outcome.seconds
        return True

    def _joint_input(self, granted: Moves) -> JointPlanInput:
        parts = [
            part.instance.model_copy(update={"start": granted[name]}) for name, part in self._parts.items()
        ]
        options = self._job.options.model_dump(include=set(SolveOptions.model_fields))
        loosest_gap = max(part.options.relative_gap for part in parts)
        options["relative_gap"] = min(options["relative_gap"], loosest_gap)
        return JointPlanInput.model_construct(
            parts=parts,
            capacities=self._job.capacities,
            known_bound=self._bound_alone(),
            options=SolveOptions(**options),
        )

    def _bound_alone(self) -> float:
        """A bound on the joint cost: a joint plan is a valid plan of each part, and their costs add."""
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
        by_rank = self._part_results(granted, stop_reason)
        ranked_cost = _total(plan.cost for plan in by_rank.values())
        plans = by_rank if planned is granted else self._part_results(planned, stop_reason)
        cost = _total(plan.cost for plan in plans.values())
        if ranked_cost.total < cost.total:  # breaking ties may add a hair to the joint plan's cost
            plans = by_rank
            cost = ranked_cost

        bound = min(max(bound, self._bound_alone()), cost.total)
        return PrioritizationResult(
            as_of=self._job.parts[0].as_of,
            stop_reason=stop_reason,
            solver=next((plan.solver for plan in plans.values()), None),
            cost=cost,
            ranked_cost=ranked_cost,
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

    def _part_results(self, moves: Moves, stop_reason: StopReason | None) -> dict[str, AllocationResult]:
        return {name: part.result(moves[name], stop_reason) for name, part in self._parts.items()}

    def _near_horizon_end(self, plans: dict[str, AllocationResult]) -> Iterator[InputWarning]:
        for index, part in enumerate(self._job.parts):
            if part.label not in plans:
                continue
            for warning in plans[part.label].warnings:
                if warning.code == NEAR_HORIZON_END:
                    yield warning.model_copy(update={"path": f"parts[{index}].{warning.path}"})

    def _unlisted_dates(
        self, ranking: list[RankedShipment], plans: Iterable[AllocationResult]
    ) -> Iterator[InputWarning]:
        """A date with no entry has no limit, so displaced loads go there even if it was only forgotten."""
        added: Counter[tuple[str, date]] = Counter()
        for plan in plans:
            for shipment in plan.shipments:
                added[shipment.pool, shipment.depart] += shipment.loads
        for wanted in ranking:
            added[wanted.pool, wanted.depart] -= wanted.loads

        for (pool, day), loads in sorted(added.items()):
            is_unlisted = pool in self._capacities.limited_pools and math.isinf(
                self._capacities.on(pool, day)
            )
            if loads > 0 and is_unlisted:
                message = (
                    f"The plans move {loads} more load(s) onto {pool} on {day}, which has no capacity listed."
                )
                yield InputWarning(code="capacity_not_listed", path="capacities", message=message)


def _total(costs: Iterable[Cost]) -> Cost:
    rows = [cost.model_dump() for cost in costs]
    totals = {name: math.fsum(row[name] for row in rows) for name in Cost.model_fields}
    return Cost(**totals)
