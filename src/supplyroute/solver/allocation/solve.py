"""Allocates a part."""

from functools import partial
from typing import TypedDict

from supplyroute.contracts.routing.reasons import Reason
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import (
    AllocationResult,
    AssumedMove,
    Shipment,
)
from supplyroute.solver.allocation.controls import left_open, pinned_plan
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.allocation.outline import outline
from supplyroute.solver.allocation.shipments import load_of
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Standing
from supplyroute.solver.network.decisions import plan_of, reroutes
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.optimise import optimise
from supplyroute.solver.network.plan import Departure, Move, Plan
from supplyroute.solver.network.projection import outlook
from supplyroute.solver.network.risk.deliveries import Manifest
from supplyroute.solver.network.risk.hedges import Hedges
from supplyroute.solver.network.undoing import Undoing
from supplyroute.solver.routing.reasons import in_words, reason


class Decisions(TypedDict):
    shipments: list[Shipment]
    assumed_moves: list[AssumedMove]


def solve_allocation(instance: AllocationInstance, control: Control) -> AllocationResult:
    """Ships from the warehouse, allowing for how the regions will rebalance (Foreman 2008, section 4.1)."""
    network = allocation_network(instance)
    pins = pinned_plan(instance, network)
    rest = left_open(instance, network, pins)
    start = plan_of(rest, instance.start)

    def present(plan: Plan, standing: Standing) -> AllocationResult:
        return allocation_result(instance, network, plan.including(pins), standing)

    return optimise(rest, instance.options, control, present, start, opening=partial(outline, rest, start))


def allocation_result(
    instance: AllocationInstance, network: Network, plan: Plan, standing: Standing
) -> AllocationResult:
    is_final = standing["stop_reason"] is not None
    reasons = _hedges(instance, network, plan) if is_final and network.has_delays else {}
    return AllocationResult(
        **decisions(instance, network, plan, reasons),
        **outlook(instance, network, plan, in_detail=is_final),
        **standing,
        ledger_entries=instance.shipped().applied,
    )


def decisions(
    instance: AllocationInstance, network: Network, plan: Plan, reasons: dict[Departure, Reason]
) -> Decisions:
    """The warehouse's shipments, and apart from them the moves that the regions are assumed to make."""
    shipments = []
    assumed: list[AssumedMove] = list(reroutes(instance, network, plan))
    for departure, quantity in sorted(plan.transfers.items()):
        load = load_of(instance, network, departure, quantity, reasons.get(departure))
        if isinstance(load, Shipment):
            shipments.append(load)
        else:
            assumed.append(load)

    return Decisions(
        shipments=sorted(shipments, key=lambda shipment: shipment.days_to_act),
        assumed_moves=sorted(assumed, key=lambda move: move.days_to_act),
    )


def _hedges(instance: AllocationInstance, network: Network, plan: Plan) -> dict[Departure, Reason]:
    """The reasons for the shipments that pay mostly because something may be late."""
    undoing = Undoing(network, plan)
    hedges = Hedges(undoing, Manifest(instance, network).deliveries)
    ids: dict[Move, str] = {
        departure: load_of(instance, network, departure, units).id
        for departure, units in plan.transfers.items()
    }

    reasons = {}
    for departure in sorted(plan.transfers, key=network.last_day_for):
        if network.lanes[departure.lane].type == "shipment":
            undone = undoing.undo([departure])
            if hedges.why(undone):
                reasons[departure] = reason(network, undone, hedges, in_words(network, undone, hedges), ids)
    return reasons
