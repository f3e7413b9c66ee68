"""Routes a part."""

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.planning.results import ServiceTarget
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.result import RoutingResult
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Standing
from supplyroute.solver.network.decisions import plan_of
from supplyroute.solver.network.equal_service import meet_target
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.projection import outlook
from supplyroute.solver.network.proof.late_proof import MAX_QUOTE_BINARIES, quote_binaries
from supplyroute.solver.network.reach import reach
from supplyroute.solver.network.search.thinning import Thinning
from supplyroute.solver.routing.controls import controlled
from supplyroute.solver.routing.decisions import decisions
from supplyroute.solver.routing.least_cost import least_cost_plan
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.reasons import reasons
from supplyroute.solver.routing.shortages import remaining_shortages
from supplyroute.solver.routing.timing import with_timing
from supplyroute.solver.routing.yesterday import thresholds_of


def solve_routing(instance: RoutingInstance, control: Control) -> RoutingResult:
    """The plan of least total cost; or, given a target for shortage, of least transport cost within it."""
    network = controlled(instance, routing_network(instance))
    start = plan_of(network, instance.start).including(network.pinned)
    thresholds = thresholds_of(instance, network, instance.start)
    thinning = Thinning(thresholds, instance.options, control)

    def present(plan: Plan, standing: Standing, service: ServiceTarget | None = None) -> RoutingResult:
        is_final = standing["stop_reason"] is not None
        figures = outlook(instance, network, plan, in_detail=is_final)
        if is_final:  # until then, the solve may yet meet the target or find a bound
            if service and not service.is_met:
                figures["warnings"].append(_target_missed(service, figures["cost"].shortage_unit_days))
            elif not service and network.demand.late and standing["lower_bound"] is None:
                figures["warnings"].append(_no_bound(quote_binaries(network)))

        why = reasons(instance, network, plan, thresholds.kept(network, plan), in_detail=is_final)
        moves = decisions(instance, network, plan)
        explained = [move.model_copy(update={"reason": why[move.id]}) for move in moves]
        if instance.options.replan:
            explained = with_timing(explained)

        shortages = []
        if is_final or not network.has_delays:  # with delays, cures take too long to try for pollers
            _, max_gain = reach(network)
            min_saving = max(thresholds.min_saving, thresholds.min_change_saving)
            shortages = remaining_shortages(
                network,
                plan,
                max_gain,
                has_target=service is not None,
                min_saving=min_saving,
                replans=bool(instance.options.replan),
            )
        return RoutingResult(
            objective="transport" if service else "total",
            decisions=explained,
            shortages=shortages,
            saving_forgone=thinning.saving_forgone,
            service=service,
            ledger_entries=instance.supply().applied,
            replan=instance.options.replan,
            **figures,
            **standing,
        )

    target = instance.options.max_shortage_unit_days
    if target is None:
        return least_cost_plan(instance, network, control, present, start, thinning)
    return meet_target(network, target, instance.options, control, present, start, thinning)


def _no_bound(binaries: int) -> InputWarning:
    message = "The solve stopped before the late-order cost had any bound."
    if binaries > MAX_QUOTE_BINARIES:
        message = (
            f"The plan's cost is exact, but there is no bound: the quotes would take {binaries:,} binaries, "
            f"and the limit is {MAX_QUOTE_BINARIES}. They grow with the square of the horizon."
        )
    return InputWarning(code="late_orders_unbounded", path="shortage_model", message=message)


def _target_missed(service: ServiceTarget, reached: float) -> InputWarning:
    target = service.max_shortage_unit_days
    least = service.lower_bound or 0.0
    verdict = "No plan can meet" if least > target else "No plan was found that meets"
    message = (
        f"{verdict} {target:,.2f} unit-days of shortage. This one leaves {reached:,.2f}, "
        f"and none can leave under {least:,.2f}."
    )
    return InputWarning(code="target_not_met", path="options.max_shortage_unit_days", message=message)
