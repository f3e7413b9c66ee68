"""Transport cost against shortage: one routing job for each shortage rate."""

from supplyroute.contracts.base.problems import InputWarning, Problem, ProblemError
from supplyroute.contracts.kinds import ROUTING
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.result import Decision, RoutingResult
from supplyroute.contracts.routing.reviews import FrontierInput, FrontierPoint, FrontierResult, under_instance
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import relative_gap
from supplyroute.solver.network.decisions import plan_of
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.horizon_end import horizon_end_warnings
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.rates import at_rate, least_proved


def solve_frontier(job: FrontierInput, control: Control) -> FrontierResult:
    variants = [at_rate(job.instance, rate) for rate in job.rates()]
    outcomes = control.children.gather(ROUTING, variants)
    solved: list[RoutingResult] = [outcome for outcome in outcomes if not isinstance(outcome, Problem)]
    if not solved:
        raise ProblemError(outcomes[0])

    points = []
    warnings = job.warnings()
    for variant, own in zip(variants, outcomes, strict=True):
        if isinstance(own, Problem):
            message = f"There is no point for the rate {variant.shortage_cost:g}: {own.detail}"
            warnings.append(InputWarning(code="rate_unsolved", path="shortage_costs", message=message))
        else:
            points.append(_point(variant, own, solved))

    network = routing_network(job.instance)
    plans = [_plan(network, point.decisions) for point in points]
    warnings += under_instance(list(horizon_end_warnings(network, *plans)))
    return FrontierResult(
        part=job.instance.part.id,
        as_of=job.instance.as_of,
        stop_reason=least_proved(each.stop_reason or "time_limit" for each in solved),
        seconds=sum(each.seconds for each in solved),
        do_nothing=evaluate(network, Plan()).cost,
        points=points,
        ledger_entries=solved[0].ledger_entries,
        warnings=warnings,
    )


def _point(variant: RoutingInstance, own: RoutingResult, solved: list[RoutingResult]) -> FrontierPoint:
    """The best of the plans at this variant's rate.

    Solves stop within a gap, so another rate's plan may be better. Taking it keeps the curve convex.
    The bound of this rate's own solve holds for every valid plan, and so for that one too.
    """
    network = routing_network(variant)
    has_thresholds = variant.options.min_saving or variant.options.min_change_saving
    candidates = [own] if has_thresholds else solved  # another rate's moves may save too little at this one

    priced = [(evaluate(network, _plan(network, result.decisions)).cost, result) for result in candidates]
    cost, best = min(priced, key=lambda pair: (pair[0].total, pair[0].transport))
    bound = None if own.lower_bound is None else min(own.lower_bound, cost.total)
    return FrontierPoint(
        shortage_cost=variant.shortage_cost,
        cost=cost,
        lower_bound=bound,
        gap=None if bound is None else relative_gap(cost.total, bound),
        decisions=[move.model_copy(update={"reason": None}) for move in best.decisions],
    )


def _plan(network: Network, decisions: list[Decision]) -> Plan:
    return plan_of(network, map(PlannedMove.copied_from, decisions))
