"""A plan for someone who acts on today's moves alone, and plans again tomorrow."""

from collections.abc import Callable
from functools import cache
from typing import TypeVar

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.planning.results import ProgressPoint, StopReason
from supplyroute.contracts.routing.instance import RoutingInstance, RoutingOptions
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Incumbent, Standing
from supplyroute.solver.mip.choice import choose_backend
from supplyroute.solver.network.decisions import deadline
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Move, Plan
from supplyroute.solver.network.search.narrowing import choices, if_valid, searched
from supplyroute.solver.network.search.rounds import PlanSearch
from supplyroute.solver.network.search.thinning import Thinning
from supplyroute.solver.network.search.thresholds import without_idle_swaps
from supplyroute.solver.network.search.ties import break_ties
from supplyroute.solver.routing.lookahead import lookahead
from supplyroute.solver.routing.yesterday import cut_to_fit

Result = TypeVar("Result", bound=Output)

# In the longest anneal, for each site and day: of the search for today's moves, and of that for the rest.
MOVES_PER_CELL_FOR_TODAY = 400
MOVES_PER_CELL_FOR_LATER = 50
# Of the time limit. What is left is for the result.
TIME_SHARE_FOR_TODAY = 0.6
TIME_SHARE_FOR_BOTH = 0.8
# A usual part has ended by then, and a report on the way would only slow it.
SECONDS_TO_FIRST_REPORT = 1.0


def plan_for_today(
    instance: RoutingInstance,
    network: Network,
    control: Control,
    present: Callable[[Plan, Standing], Result],
    start: Plan,
    thinning: Thinning,
) -> Result:
    """The lookahead chooses the moves that are due. The later ones are the cheapest that go with them."""
    options = instance.options
    solver = choose_backend(options.solver, options.time_limit_seconds).name
    ahead = lookahead(instance, network)

    def shown(plan: Plan, stop_reason: StopReason | None) -> Result:
        """With no bound: the plan does not aim at the least cost of a plan that is never changed."""
        point = ProgressPoint(
            seconds=control.seconds, total=evaluate(network, plan).cost.total, lower_bound=None
        )
        standing = Standing(
            stop_reason=stop_reason,
            solver=solver,
            lower_bound=None,
            gap=None,
            seconds=point.seconds,
            progress=[point],
        )
        return present(plan, standing)

    def within(share: float) -> RoutingOptions:
        return options.model_copy(update={"time_limit_seconds": share * options.time_limit_seconds})

    incumbent = Incumbent(
        network.pinned,
        price=lambda plan: evaluate(ahead, plan).price,
        report=lambda incumbent: shown(cut_to_fit(network, incumbent.plan), None),
        options=within(TIME_SHARE_FOR_TODAY),
        control=control,
    )
    incumbent.next_report_at = SECONDS_TO_FIRST_REPORT
    search = PlanSearch(ahead, incumbent)
    if start:
        search.adopt(start)
    if not incumbent.take_step():
        return shown(cut_to_fit(network, incumbent.plan), incumbent.interruption or "work_limit")
    search.open(MOVES_PER_CELL_FOR_TODAY * network.supply.size)
    was_cut_short = incumbent.interruption

    tidy = if_valid(ahead, break_ties(ahead, incumbent.plan), incumbent.plan)
    tidy = if_valid(ahead, without_idle_swaps(ahead, tidy), tidy)
    plan = _completed(instance, network, cut_to_fit(network, tidy), within(TIME_SHARE_FOR_BOTH), control)
    if thinning.thresholds:
        plan = thinning.thinned(network, plan, is_final=False)

    is_out_of_time = was_cut_short or control.seconds >= TIME_SHARE_FOR_BOTH * options.time_limit_seconds
    if control.cancelled.is_set():
        return shown(plan, "cancelled")
    return shown(plan, "time_limit" if is_out_of_time else "work_limit")


def _completed(
    instance: RoutingInstance, network: Network, plan: Plan, options: RoutingOptions, control: Control
) -> Plan:
    """The plan's moves for today, and the best later ones by the exact cost."""
    due = _due_today(instance, network)
    max_moves = MOVES_PER_CELL_FOR_LATER * network.supply.size

    def around(today: Plan, start: Plan) -> Plan:
        held = today.including(network.pinned)
        return searched(network, start, options, control, held=held, closed=due, max_moves=max_moves)

    today = Plan().choosing({move: plan.choice(move) for move in plan.moves() if move in due})
    completed = around(today, plan)
    # However sure the lookahead is, no plan may cost more than doing nothing.
    if evaluate(network, completed).price > evaluate(network, network.pinned).price:
        return around(Plan(), network.pinned)
    return completed


def _due_today(instance: RoutingInstance, network: Network) -> set[Move]:
    """The containers and departures that tomorrow's plan comes too late for."""

    @cache
    def is_due(day: int) -> bool:
        return deadline(instance, network.date_of(day))["days_to_act"] == 0

    return {move for move in choices(network) if is_due(network.last_day_for(move))}
