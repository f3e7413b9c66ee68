"""Prioritizes in waves of child jobs: each part, its regions, the close calls, the grants, all together."""

import math
from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from typing import Any

from supplyroute.contracts.base.options import SolveOptions
from supplyroute.contracts.base.problems import InputWarning, Problem
from supplyroute.contracts.kinds import ALLOCATION, DRAFT, JOINT_PLAN, REGION, RERUN
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.results import Cost, StopReason
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import AllocationResult
from supplyroute.contracts.warehouse.prioritization import (
    DraftInput,
    JointPlanInput,
    PrioritizationInput,
    RegionInput,
    RerunInput,
)
from supplyroute.contracts.warehouse.prioritization_result import (
    BriefResult,
    DraftResult,
    PartFailure,
    PrioritizationResult,
    RankedShipment,
    RegionResult,
)
from supplyroute.solver.children import Waiting
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import relative_gap
from supplyroute.solver.network.network import ROUNDING
from supplyroute.solver.prioritization.capacity import Capacities
from supplyroute.solver.prioritization.cautions import near_horizon_end, unlisted_dates
from supplyroute.solver.prioritization.claims import Claim, Region, of_any_size, with_proof
from supplyroute.solver.prioritization.draft import may_be_drafted
from supplyroute.solver.prioritization.part import Grants, SolvedPart
from supplyroute.solver.prioritization.ranking import close_calls, ranked
from supplyroute.solver.prioritization.reruns import as_move, to_prove

Moves = dict[str, list[PlannedMove]]  # by part number
Solved = AllocationResult | DraftResult | RegionResult | BriefResult

# Shipments whose reruns go to the MIP. Each takes as long as twenty that do not.
MAX_CLOSE_CALLS = 12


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
        instances = [self._under_job_options(part) for part in self._job.parts]
        self._draft([each for each in instances if may_be_drafted(each)])
        self._allocate([each for each in instances if not may_be_drafted(each)])
        if self._everything_fits():  # each part's own plan will stand, so it is owed its whole proof
            self._allocate([part.instance for part in self._parts.values() if part.was_cut_short])
        self._value_shipments()

        first_ranking = self._ranking()
        if _is_anything_refused(first_ranking):
            self._control.children.foresee(JOINT_PLAN, self._joint_input(first_ranking))
        self._prove(self._claims_to_prove(first_ranking))

        granted = None
        while granted is None:  # a part that fails now frees capacity for the others
            ranking = self._ranking()
            granted = self._ship_what_is_granted(ranking)

        if _is_anything_refused(ranking):
            return self._plan_together(self._joint_input(first_ranking), ranking, granted)

        # Everything fits, so each part's own plan stands. By name, `gap_reached` loses to any limit.
        reasons = [part.alone.stop_reason or "time_limit" for part in self._parts.values()]
        return self._result(ranking, granted, granted, max(reasons, default="gap_reached"))

    def _draft(self, instances: list[AllocationInstance]) -> None:
        drafts = [DraftInput.model_construct(part=each) for each in instances]
        self._keep_plans(instances, self._control.children.gather(DRAFT, drafts))

    def _allocate(self, instances: list[AllocationInstance]) -> None:
        self._keep_plans(instances, self._control.children.gather(ALLOCATION, instances))

    def _keep_plans(self, instances: list[AllocationInstance], outcomes: list[Any]) -> None:
        for instance, alone in zip(instances, outcomes, strict=True):
            if self._take_in(instance.part.id, alone):
                self._parts[instance.part.id] = SolvedPart(instance, alone)

    def _everything_fits(self) -> bool:
        wanted: dict[tuple[str, date], float] = defaultdict(float)
        for part in self._parts.values():
            sizes = {route.id: route.capacity_per_load for route in part.instance.shipping_routes}
            for shipment in part.alone.shipments:
                wanted[shipment.pool, shipment.depart] += shipment.loads * sizes[shipment.route]
        return all(space <= self._capacities.on(*departure) + ROUNDING for departure, space in wanted.items())

    def _under_job_options(self, part: AllocationInstance) -> AllocationInstance:
        """The job's time limit caps the part's, and its choice of solver wins."""
        options = self._job.options
        update = {
            "time_limit_seconds": min(options.time_limit_seconds, part.options.time_limit_seconds),
            "solver": part.options.solver if options.solver == "auto" else options.solver,
        }
        return part.model_copy(update={"options": part.options.model_copy(update=update)})

    def _value_shipments(self) -> None:
        wanted = [(part, *each) for part in self._parts.values() for each in part.shipments_by_region()]
        inputs = [
            RegionInput.model_construct(
                part=region, shipments=[as_move(each, each.loads) for each in shipments]
            )
            for _, region, shipments in wanted
        ]
        outcomes = self._control.children.gather(REGION, inputs)

        for (part, instance, shipments), outcome in zip(wanted, outcomes, strict=True):
            if self._take_in(instance.label, outcome):
                region = Region(instance, outcome.baseline)
                reruns = zip(shipments, outcome.reruns, strict=True)
                part.claims += [Claim(shipment, region, rerun) for shipment, rerun in reruns]

    def _claims(self) -> list[Claim]:
        return [claim for part in self._parts.values() for claim in part.claims]

    def _ranking(self) -> list[RankedShipment]:
        return ranked(map(Claim.valued, self._claims()), self._capacities)

    def _claims_to_prove(self, ranking: list[RankedShipment]) -> list[Claim]:
        if self._job.options.proves_every_rerun:
            return self._claims()
        claims = {claim.key: claim for claim in self._claims()}
        closest = close_calls(ranking)[:MAX_CLOSE_CALLS]
        return [claims[each.part, each.route, each.depart] for each in closest]

    def _prove(self, claims: list[Claim]) -> None:
        options = self._job.options
        regions = list(dict.fromkeys(claim.region for claim in claims))
        inputs = [to_prove(region.instance, None, options) for region in regions]
        inputs += [to_prove(claim.region.instance, claim.shipment, options) for claim in claims]
        outcomes = self._control.children.gather(RERUN, inputs)

        for region, outcome in zip(regions, outcomes[: len(regions)], strict=True):
            if self._take_in(region.instance.label, outcome):
                region.baseline = with_proof(region.baseline, outcome)
        for claim, outcome in zip(claims, outcomes[len(regions) :], strict=True):
            if self._take_in(claim.region.instance.label, outcome):
                known = claim.rerun if options.rerun_loads == "fixed" else of_any_size(claim.rerun)
                claim.rerun = with_proof(known, outcome)

    def _ship_what_is_granted(self, ranking: list[RankedShipment]) -> Moves | None:
        """Each part's granted loads, with its regions rebalanced around them. None if a part failed."""
        grants = _grants(ranking)
        moves = {name: part.moves_alone() for name, part in self._parts.items()}

        reruns = {}
        for name, part in self._parts.items():
            if part.loses_a_load(grants):
                reruns[name] = self._rebalancing(part.instance, part.granted(grants), start=moves[name])

        outcomes = self._control.children.gather(RERUN, list(reruns.values()))
        for name, outcome in zip(reruns, outcomes, strict=True):
            if self._take_in(name, outcome):
                moves[name] = outcome.moves[0]
        return moves if len(moves) == len(self._parts) else None

    def _rebalancing(
        self, part: AllocationInstance, shipments: list[PlannedMove], start: list[PlannedMove]
    ) -> RerunInput:
        given = self._job.options
        options = part.options.model_copy(update={"work_limit": given.rerun_work_limit})
        part = part.model_copy(update={"start": start, "options": options})
        return RerunInput.model_construct(
            part=part, shipments=shipments, is_quick=not given.proves_every_rerun, keep_moves=True
        )

    def _plan_together(
        self, together: JointPlanInput, ranking: list[RankedShipment], granted: Moves
    ) -> PrioritizationResult:
        """Moves displaced loads to other dates and modes."""
        try:
            [joint] = self._control.children.gather(JOINT_PLAN, [together])
        except Waiting:
            if self._control.publish:  # the ranking is of use before the joint solve ends
                self._control.publish(self._result(ranking, granted, granted, None))
            raise

        if isinstance(joint, Problem):
            message = f"The plans hold only the granted loads, because the joint solve failed: {joint.detail}"
            failed = InputWarning(code="joint_plan_failed", path="capacities", message=message)
            return self._result(ranking, granted, granted, "cancelled", cautions=[failed])

        self._seconds += joint.seconds
        planned = dict(zip(self._parts, joint.moves, strict=True))
        return self._result(ranking, granted, planned, joint.stop_reason, joint.lower_bound or 0.0)

    def _take_in(self, name: str, outcome: Solved | Problem) -> bool:
        """Counts a child's time, or drops its part if it failed. True if it succeeded."""
        if isinstance(outcome, Problem):
            self._failures[name] = outcome
            self._parts.pop(name, None)
            return False
        self._seconds += outcome.seconds
        return True

    def _joint_input(self, first_ranking: list[RankedShipment]) -> JointPlanInput:
        """It starts from the grants as they stood before any proof, so it need not wait for those."""
        grants = _grants(first_ranking)
        parts = [
            part.instance.model_copy(update={"start": [*part.granted(grants), *part.assumed_moves]})
            for part in self._parts.values()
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

    def _cost_of(self, moves: Moves) -> Cost:
        return _total(part.cost_of(moves[name]) for name, part in self._parts.items())

    def _result(
        self,
        ranking: list[RankedShipment],
        granted: Moves,
        planned: Moves,
        stop_reason: StopReason | None,
        bound: float = 0.0,
        cautions: Iterable[InputWarning] = (),
    ) -> PrioritizationResult:
        ranked_cost = self._cost_of(granted)
        if ranked_cost.total < self._cost_of(planned).total:  # breaking ties may add a hair to a cost
            planned = granted
        plans = {name: part.result(planned[name], stop_reason) for name, part in self._parts.items()}
        cost = _total(plan.cost for plan in plans.values())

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
                *unlisted_dates(ranking, plans.values(), self._capacities),
                *near_horizon_end(self._job.parts, plans),
            ],
        )


def _grants(ranking: list[RankedShipment]) -> Grants:
    return {(each.part, each.route, each.depart): each.loads_granted for each in ranking}


def _is_anything_refused(ranking: list[RankedShipment]) -> bool:
    return any(shipment.loads_granted < shipment.loads for shipment in ranking)


def _total(costs: Iterable[Cost]) -> Cost:
    rows = [cost.model_dump() for cost in costs]
    totals = {name: math.fsum(row[name] for row in rows) for name in Cost.model_fields}
    return Cost(**totals)
