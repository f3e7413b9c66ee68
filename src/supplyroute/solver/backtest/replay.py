"""Follows one policy through a history, a day at a time."""

import math
from datetime import date
from typing import Literal

from supplyroute.contracts.history.backtest import ReplayInput
from supplyroute.contracts.history.backtest_result import Replay
from supplyroute.contracts.planning.moves import PlannedMove
from supplyroute.contracts.planning.results import Cost, StopReason
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.result import Decision
from supplyroute.solver.backtest.etas import believing_etas, padded
from supplyroute.solver.backtest.hindsight import solve_with_hindsight
from supplyroute.solver.backtest.rule import rule_plan
from supplyroute.solver.backtest.world import World
from supplyroute.solver.control import Control
from supplyroute.solver.network.decisions import deadline, plan_of
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.routing.controls import controlled
from supplyroute.solver.routing.decisions import decisions
from supplyroute.solver.routing.network import routing_network
from supplyroute.solver.routing.rates import at_rate, bare_plan
from supplyroute.solver.routing.yesterday import thresholds_of

# Each solve starts from yesterday's plan, so few turns are needed. Unlike seconds, turns repeat exactly.
USUAL_WORK_LIMIT = 3


class _Planner:
    """Plans each morning, by the rule or by the optimiser, and acts only on what cannot wait."""

    def __init__(self, job: ReplayInput, control: Control) -> None:
        self._job = job
        self._control = control
        self._yesterday: list[PlannedMove] = job.instance.start
        self.stop_reason: StopReason = "work_limit"

        options = job.instance.options
        turns = USUAL_WORK_LIMIT if options.work_limit is None else options.work_limit
        options = options.model_copy(update={"work_limit": turns})

        rated = at_rate(job.instance, job.shortage_cost) if job.shortage_cost else job.instance
        half_life = None if job.thresholds else job.half_life_days
        self.instance = rated.model_copy(update={"shortage_half_life_days": half_life, "options": options})

    def works_on(self, day: date) -> bool:
        """A planner with no working days acts daily."""
        calendar = self._job.instance.planner
        return calendar.works_on(day) or not calendar.working_days

    def due(self, today: RoutingInstance) -> list[Decision]:
        rule = self._job.thresholds
        told = believing_etas(today) if rule else today
        network = controlled(told, routing_network(told))
        if rule:
            plan = rule_plan(padded(today, network, rule.padding_days), rule)
        else:
            plan = self._optimised(today, network)
        return decisions(today, network, _due_part(today, network, plan))

    def _optimised(self, today: RoutingInstance, network: Network) -> Plan:
        thresholds = thresholds_of(today, network, self._yesterday)
        solved = bare_plan(today, network, self._control, self._yesterday, thresholds)
        self._yesterday = solved.moves
        if solved.stop_reason == "time_limit":
            self.stop_reason = "time_limit"
        return plan_of(network, solved.moves)


def solve_replay(job: ReplayInput, control: Control) -> Replay:
    """Shortage is priced at the part's own rates, whichever rate the optimiser planned with."""
    if job.hindsight_work_limit is not None:
        return solve_with_hindsight(job, job.hindsight_work_limit, control)

    policy = _policy(job)
    world = World(job)
    planner = _Planner(job, control)

    enacted: list[Decision] = []
    shortages: list[tuple[str, float]] = []  # a site and its units short, for each day that it works
    for day in job.dates():
        if control.cancelled.is_set():
            break
        if policy != "nothing" and planner.works_on(day):
            due = planner.due(world.view(planner.instance))
            world.enact(due)
            enacted += due
        shortages += world.pass_day(job.demand_on(day)).items()

    rates = {site.id: site.shortage_cost or 0.0 for site in job.instance.sites}
    transport = math.fsum(move.cost for move in enacted)
    shortage = math.fsum(rates[site] * units for site, units in shortages)
    return Replay(
        policy=policy,
        thresholds=job.thresholds,
        shortage_cost=job.shortage_cost,
        cost=Cost(
            transport=transport,
            shortage=shortage,
            total=transport + shortage,
            shortage_unit_days=math.fsum(units for _, units in shortages),
        ),
        moves=len(enacted),
        enacted=enacted,
        stop_reason="cancelled" if control.cancelled.is_set() else planner.stop_reason,
        seconds=control.seconds,
    )


def _policy(job: ReplayInput) -> Literal["rule", "optimiser", "nothing"]:
    if job.thresholds:
        return "rule"
    return "optimiser" if job.shortage_cost else "nothing"


def _due_part(today: RoutingInstance, network: Network, plan: Plan) -> Plan:
    """The moves that cannot wait for the planner's next working day. A planner with none acts daily."""

    def is_due(last_chance: date) -> bool:
        if not today.planner.working_days:
            return last_chance == network.as_of
        return deadline(today, last_chance)["days_to_act"] == 0

    reroutes = {
        index: route for index, route in plan.reroutes.items() if is_due(network.containers[index].cutoff)
    }
    transfers = {load: units for load, units in plan.transfers.items() if is_due(network.date_of(load.day))}
    return Plan(reroutes, transfers)
