"""A part solved again with its shipments given, and the inputs that ask for that."""

from collections.abc import Iterable
from dataclasses import replace

from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import AllocationResult, Shipment
from supplyroute.contracts.warehouse.prioritization import PrioritizationOptions, RerunInput
from supplyroute.contracts.warehouse.prioritization_result import BriefResult
from supplyroute.solver.allocation.network import allocation_network
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Standing
from supplyroute.solver.network.decisions import moves_of, plan_of
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import connected
from supplyroute.solver.network.optimise import optimise
from supplyroute.solver.network.plan import Plan

# A value is a difference of two large costs, so their gaps must be small beside the cost of one load.
GAP_PER_LOAD_COST = 0.02


def solve_rerun(rerun: RerunInput, control: Control) -> BriefResult:
    full = network = allocation_network(rerun.part)
    shipped = plan_of(full, rerun.shipments or [])
    if rerun.shipments is not None:
        given = evaluate(full, shipped)
        # Shipping lanes come last, so the others keep their numbers.
        regional = tuple(lane for lane in full.lanes if lane.type != "shipment")
        network = replace(
            full, arrivals=given.arrivals, lanes=regional, quotas=(), sunk_cost=given.cost.transport
        )

    def present(plan: Plan, standing: Standing) -> BriefResult:
        whole = plan.sending(shipped.transfers)
        moves = [moves_of(full, whole)] if rerun.keep_moves else []
        return BriefResult(cost=evaluate(full, whole).cost, moves=moves, **standing)

    return optimise(network, rerun.part.options, control, present, plan_of(network, rerun.part.start))


def as_move(shipment: Shipment, loads: int) -> PlannedMove:
    return PlannedMove(type="shipment", route=shipment.route, depart=shipment.depart, loads=loads)


def valuation_inputs(
    part: AllocationInstance, alone: AllocationResult, options: PrioritizationOptions
) -> list[tuple[RerunInput, RerunInput]]:
    """For each shipment, the baseline and the rerun of its region. Other regions would cancel out."""
    own_gap = max(part.options.absolute_gap or 0, part.options.relative_gap * alone.cost.total)
    region_of: dict[str, AllocationInstance] = {}
    for sites in _regions(part):
        region = _only(part, sites)
        cheapest = min((route.cost_per_load for route in region.shipping_routes), default=0.0)
        stop = {
            "relative_gap": 0.0,
            "absolute_gap": min(GAP_PER_LOAD_COST * cheapest, own_gap),
            "work_limit": options.rerun_work_limit,
        }
        region_of |= dict.fromkeys(
            sites, region.model_copy(update={"options": part.options.model_copy(update=stop)})
        )

    def rerun(shipment: Shipment) -> RerunInput:
        region = region_of[shipment.site]
        if options.rerun_loads == "fixed":
            return RerunInput.model_construct(part=region, shipments=[as_move(shipment, shipment.loads)])
        [route] = (route for route in region.shipping_routes if route.id == shipment.route)
        only_then = route.model_copy(update={"days": None, "dates": [shipment.depart]})
        update = {"shipping_routes": [only_then], "start": [as_move(shipment, shipment.loads)]}
        return RerunInput.model_construct(part=region.model_copy(update=update))

    return [
        (RerunInput.model_construct(part=region_of[each.site], shipments=[]), rerun(each))
        for each in alone.shipments
    ]


def _regions(part: AllocationInstance) -> Iterable[set[str]]:
    """Sites that can affect each other, whatever `region` they are labelled with."""
    network = allocation_network(part)
    links = [
        *enumerate(network.regions),
        *((network.site_index[each.origin], network.site_index[each.to]) for each in part.transfers),
    ]
    labels = connected(len(network.sites), links)[: len(part.sites)]
    return [
        {network.sites[site] for site, label in enumerate(labels) if label == first}
        for first in sorted(set(labels))
    ]


def _only(part: AllocationInstance, names: set[str]) -> AllocationInstance:
    sites = [site for site in part.sites if site.id in names]
    ports = [
        port.model_copy(update={"routes": [way for way in port.routes if way.site in names]})
        for port in part.ports
    ]
    return part.model_copy(
        update={
            "sites": sites,
            "ports": ports,
            "containers": [box for box in part.containers if box.site in names],
            "transfers": [each for each in part.transfers if each.origin in names],
            "transfer_lanes": [lane for lane in part.transfer_lanes if lane.origin in names],
            "shipping_routes": [route for route in part.shipping_routes if route.site in names],
            "allocation_caps": [
                cap for cap in part.allocation_caps if any(site.region == cap.region for site in sites)
            ],
            "start": [],
        }
    )
