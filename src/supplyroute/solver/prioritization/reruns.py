"""A part solved again with its shipments given, and the inputs that ask for that."""

from dataclasses import replace
from functools import partial

from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.warehouse.allocation import AllocationInstance
from supplyroute.contracts.warehouse.allocation_result import Shipment
from supplyroute.contracts.warehouse.prioritization import PrioritizationOptions, RerunInput
from supplyroute.contracts.warehouse.prioritization_result import BriefResult
from supplyroute.solver.allocation.network import WAREHOUSE, allocation_network
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent, Standing
from supplyroute.solver.network.decisions import moves_of, plan_of
from supplyroute.solver.network.evaluator import evaluate, landings_of
from supplyroute.solver.network.network import Network, connected
from supplyroute.solver.network.optimise import optimise
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.search.rounds import PlanSearch

# A usual part gets one anneal. Longer ones gain it only about 0.02%, once its shipments are given.
MAX_QUICK_MOVES = 30_000
# A report takes as long as that anneal, and only the parent reads this job.
SECONDS_TO_FIRST_REPORT = 1.0


def solve_rerun(rerun: RerunInput, control: Control) -> BriefResult:
    """Rebalances the regions around the given shipments. If they are None, it plans shipments too."""
    full = allocation_network(rerun.part)
    shipped = plan_of(full, rerun.shipments or [])
    network = full if rerun.shipments is None else after_shipping(full, shipped)

    def present(plan: Plan, standing: Standing) -> BriefResult:
        with_shipments = plan.sending(shipped.transfers)
        moves = [moves_of(full, with_shipments)] if rerun.keep_moves else []
        return BriefResult(cost=evaluate(full, with_shipments).cost, moves=moves, **standing)

    start = plan_of(network, rerun.part.start)
    opening = partial(_search_quickly, network, start) if rerun.is_quick else None
    return optimise(network, rerun.part.options, control, present, start, opening=opening)


def _search_quickly(network: Network, start: Plan, incumbent: Incumbent[Plan]) -> bool:
    incumbent.next_report_at = SECONDS_TO_FIRST_REPORT
    search = PlanSearch(network, incumbent)
    search.adopt(start)
    search.open(MAX_QUICK_MOVES)
    return True


def after_shipping(network: Network, shipped: Plan) -> Network:
    """The network in which those shipments are on their way and paid for, and no more can be made."""
    given = evaluate(network, shipped)
    # Shipping lanes come last, so the others keep their numbers.
    regional = tuple(lane for lane in network.lanes if lane.type != "shipment")
    uncertain = (landing for landing in landings_of(network, shipped) if landing.passage)
    return replace(
        network,
        arrivals=given.arrivals,
        uncertain=(*network.uncertain, *uncertain),
        lanes=regional,
        quotas=(),
        sunk_cost=given.cost.transport,
    )


def as_move(shipment: Shipment, loads: int) -> PlannedMove:
    return PlannedMove(type="shipment", route=shipment.route, depart=shipment.depart, loads=loads)


def regions_of(part: AllocationInstance, network: Network) -> list[AllocationInstance]:
    """The part cut into sets of sites that can affect each other, whatever their `region` says."""
    return [_only(part, sites) for sites in _linked_sites(part, network)]


def to_prove(
    region: AllocationInstance, shipment: Shipment | None, options: PrioritizationOptions
) -> RerunInput:
    """The rerun of one shipment, or with None the baseline. Only a gap that is closed settles a value."""
    stop = {"relative_gap": 0.0, "absolute_gap": 0.0, "work_limit": options.rerun_work_limit}
    region = region.model_copy(update={"options": region.options.model_copy(update=stop)})
    if shipment is None:
        return RerunInput.model_construct(part=region, shipments=[])

    move = as_move(shipment, shipment.loads)
    if options.rerun_loads == "fixed":
        return RerunInput.model_construct(part=region, shipments=[move])

    # The size is left free, by offering that one departure and no other.
    [route] = (route for route in region.shipping_routes if route.id == shipment.route)
    only_then = route.model_copy(update={"days": None, "dates": [shipment.depart]})
    part = region.model_copy(update={"shipping_routes": [only_then], "start": [move]})
    return RerunInput.model_construct(part=part)


def _linked_sites(part: AllocationInstance, network: Network) -> list[set[str]]:
    links = list(enumerate(network.regions))
    for transfer in part.transfers:
        links.append((network.site_index[transfer.origin], network.site_index[transfer.to]))
    labels = connected(len(network.sites), links)

    regions: dict[int, set[str]] = {}
    for name, label in zip(network.sites, labels, strict=True):
        if name != WAREHOUSE:
            regions.setdefault(label, set()).add(name)
    return list(regions.values())


def _only(part: AllocationInstance, names: set[str]) -> AllocationInstance:
    """The part with these sites alone, and the whole warehouse."""
    sites = [site for site in part.sites if site.id in names]
    regions = {site.region for site in sites}
    ports = []
    for port in part.ports:
        routes = [route for route in port.routes if route.site in names]
        ports.append(port.model_copy(update={"routes": routes}))

    return part.model_copy(
        update={
            "sites": sites,
            "ports": ports,
            "containers": [container for container in part.containers if container.site in names],
            "transfers": [transfer for transfer in part.transfers if transfer.origin in names],
            "transfer_lanes": [lane for lane in part.transfer_lanes if lane.origin in names],
            "shipping_routes": [route for route in part.shipping_routes if route.site in names],
            "allocation_caps": [cap for cap in part.allocation_caps if cap.region in regions],
            "start": [],
        }
    )
