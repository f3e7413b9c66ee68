"""One solve of the whole history, which knows all its demand and all its delays.

Its bound is a floor only if whatever a replay can do is a valid plan here, at no higher a cost. A replay's
truck leaves with less than was booked when its origin runs low, which no plan's does. So here a milk run may
part fill its last pallet, and a committed transfer may take any part of its load.
"""

from dataclasses import replace

import numpy as np

from supplyroute.contracts.history.backtest import History
from supplyroute.contracts.history.backtest_result import Replay
from supplyroute.contracts.planning.sites import ForecastError
from supplyroute.contracts.planning.tracking import TrackedContainer
from supplyroute.contracts.planning.transport import Container, Transfer
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.backtest.etas import believing_etas, rescheduled
from supplyroute.solver.backtest.voyages import Luck
from supplyroute.solver.backtest.world import all_voyages
from supplyroute.solver.control import Control
from supplyroute.solver.incumbent import Standing
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.network import Lane, Network
from supplyroute.solver.network.optimise import optimise
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.routing.controls import controlled
from supplyroute.solver.routing.network import routing_network


def solve_with_hindsight(history: History, work_limit: int, control: Control) -> Replay:
    network, committed_lanes = _network(history)

    def present(plan: Plan, standing: Standing) -> Replay:
        loads = [load for load in plan.transfers if network.lanes[load.lane] not in committed_lanes]
        return Replay(
            policy="hindsight",
            thresholds=None,
            shortage_cost=None,
            cost=evaluate(network, plan).cost,
            lower_bound=standing["lower_bound"],
            moves=len(plan.reroutes) + len(loads),
            enacted=None,
            stop_reason=standing["stop_reason"] or "work_limit",
            seconds=control.seconds,
        )

    options = history.instance.options.model_copy(update={"work_limit": work_limit})
    return optimise(network, options, Control(cancelled=control.cancelled), present)


def _network(history: History) -> tuple[Network, list[Lane]]:
    """Cutoffs go by the tracked dates, as a policy's do, and arrivals by the real ones."""
    as_of = history.instance.as_of
    luck = Luck(history)
    voyages = {voyage.row.id: voyage for voyage in all_voyages(history)}
    instance = _knowing_demand(history, [voyage.tracked_on(as_of) for voyage in voyages.values()])

    def timetable(container: TrackedContainer, site: str, mode: str | None, due: int) -> int:
        voyage = voyages[container.id]
        if (site, mode) != (container.site, container.journey.mode):
            voyage = luck.rerouted(voyage, site, str(mode))
        return (voyage.arrives - as_of).days

    network = rescheduled(instance, controlled(instance, routing_network(instance)), timetable)
    any_load = [replace(lane, type="truck") for lane in network.lanes]
    to_leave = [row for row in history.instance.transfers if row.depart >= as_of and row.quantity]
    committed = [_free_lane(network, row) for row in sorted(to_leave, key=repr)]
    return replace(network, lanes=(*any_load, *committed)), committed


def _knowing_demand(history: History, containers: list[Container]) -> RoutingInstance:
    """The part over the whole replay, with only those transfers that have left."""
    instance = history.instance
    sites = [
        site.model_copy(
            update={
                "forecast": history.actual_demand[site.id],
                "weekly_forecast": None,
                "forecast_error": ForecastError(cv=[0.0]),
                "consumption": None,
            }
        )
        for site in instance.sites
    ]
    whole = {
        "horizon_days": len(history.dates()),
        "shortage_half_life_days": None,
        "sites": sites,
        "containers": containers,
        "transfers": [row for row in instance.transfers if row.depart < instance.as_of],
    }
    return believing_etas(instance.model_copy(update=whole))


def _free_lane(network: Network, transfer: Transfer) -> Lane:
    return Lane(
        type="truck",
        origin=network.site_index[transfer.origin],
        to=network.site_index[transfer.to],
        name=None,
        lead=(transfer.arrive - transfer.depart).days,
        cost=0.0,
        size=transfer.quantity,
        runs=np.arange(network.days) == network.day(transfer.depart),
        max_units=transfer.quantity,
    )
