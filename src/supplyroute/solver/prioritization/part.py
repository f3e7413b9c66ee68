"""One part on its way through a prioritization."""

from dataclasses import dataclass, field

from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.results import ProgressPoint, StopReason
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import AllocationResult
from supplyroute.contracts.warehouse.prioritization_result import RankedShipment
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.allocation.solve import allocation_result
from supplyroute.solver.incumbent import Standing, relative_gap
from supplyroute.solver.network.decisions import plan_of
from supplyroute.solver.network.evaluator import evaluate


@dataclass
class SolvedPart:
    instance: AllocationInstance
    alone: AllocationResult  # with no limit on capacity
    shipments: list[RankedShipment] = field(default_factory=list)

    def moves_alone(self) -> list[PlannedMove]:
        moves = [*self.alone.shipments, *self.alone.assumed_moves]
        return [PlannedMove.model_validate(move.model_dump()) for move in moves]

    def result(self, moves: list[PlannedMove], stop_reason: StopReason | None) -> AllocationResult:
        """The part's result for other moves.

        Its bound is that of the part alone. Capacity only takes plans away, so that bound still holds.
        """
        network = allocation_network(self.instance)
        plan = plan_of(network, moves)
        total = evaluate(network, plan).cost.total

        bound = min(self.alone.lower_bound or 0.0, total)
        standing = Standing(
            stop_reason=stop_reason,
            solver=self.alone.solver,
            lower_bound=bound,
            gap=relative_gap(total, bound),
            seconds=self.alone.seconds,
            progress=[ProgressPoint(seconds=self.alone.seconds, total=total, lower_bound=bound)],
        )
        return allocation_result(self.instance, network, plan, standing)
