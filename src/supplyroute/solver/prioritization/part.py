"""One part on its way through a prioritization."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.results import Cost, ProgressPoint, StopReason
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import AllocationResult, Shipment
from supplyroute.contracts.warehouse.prioritization_result import DraftResult
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.allocation.solve import allocation_result
from supplyroute.solver.incumbent import Standing, relative_gap
from supplyroute.solver.network.decisions import plan_of
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.prioritization.claims import Claim
from supplyroute.solver.prioritization.reruns import as_move, regions_of

Grants = dict[tuple[str, str, date], int]  # loads, by part, route and departure


@dataclass
class SolvedPart:
    instance: AllocationInstance
    alone: AllocationResult | DraftResult  # with no limit on capacity
    claims: list[Claim] = field(default_factory=list)

    @cached_property
    def network(self) -> Network:
        return allocation_network(self.instance)

    @property
    def was_cut_short(self) -> bool:
        return isinstance(self.alone, DraftResult) and self.alone.stop_reason == "work_limit"

    def shipments_by_region(self) -> Iterator[tuple[AllocationInstance, list[Shipment]]]:
        """Each region to which it ships anything, and those shipments."""
        for region in regions_of(self.instance, self.network):
            sites = {site.id for site in region.sites}
            if shipments := [shipment for shipment in self.alone.shipments if shipment.site in sites]:
                yield region, shipments

    @cached_property
    def assumed_moves(self) -> list[PlannedMove]:
        return [PlannedMove.model_validate(move.model_dump()) for move in self.alone.assumed_moves]

    def moves_alone(self) -> list[PlannedMove]:
        return [*(as_move(each, each.loads) for each in self.alone.shipments), *self.assumed_moves]

    def granted(self, grants: Grants) -> list[PlannedMove]:
        """Its shipments, cut to their grants."""
        return [as_move(each, loads) for each in self.alone.shipments if (loads := self._grant(each, grants))]

    def loses_a_load(self, grants: Grants) -> bool:
        return any(self._grant(each, grants) < each.loads for each in self.alone.shipments)

    def _grant(self, shipment: Shipment, grants: Grants) -> int:
        return grants[self.instance.part.id, shipment.route, shipment.depart]

    def cost_of(self, moves: list[PlannedMove]) -> Cost:
        return evaluate(self.network, plan_of(self.network, moves)).cost

    def result(self, moves: list[PlannedMove], stop_reason: StopReason | None) -> AllocationResult:
        """The part's result for other moves.

        Its bound is that of the part alone. Capacity only takes plans away, so that bound still holds.
        """
        network = self.network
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
