"""What every plan's result says about it: its costs and the day-by-day stock balance that analysts read."""

from datetime import date
from typing import TypedDict

import numpy as np

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.results import Balance, Cost, ProjectionRow
from supplyroute.solver.network.evaluator import Evaluation, evaluate
from supplyroute.solver.network.horizon_end import horizon_end_warnings
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan


class PlanOutlook(TypedDict):
    part: str
    as_of: date
    cost: Cost
    do_nothing: Cost
    projection: list[ProjectionRow]
    warnings: list[InputWarning]


def outlook(instance: PartInstance, network: Network, plan: Plan) -> PlanOutlook:
    planned, idle, horizon = evaluate(network, plan), evaluate(network, Plan()), instance.horizon()
    # The warehouse, if there is one, comes last and is left out.
    cells = [(site, day) for site in network.sites[: len(instance.sites)] for day in horizon]
    demand = (network.demand.mean - network.demand.before).ravel().tolist()
    spread = network.demand.sigma.ravel().tolist()
    columns = zip(cells, demand, spread, _balances(network, planned), _balances(network, idle), strict=False)
    return PlanOutlook(
        part=instance.part.id,
        as_of=instance.as_of,
        cost=planned.cost,
        do_nothing=idle.cost,
        projection=[
            ProjectionRow(
                site=site, date=day, demand=units, closing_sd=sd, plan=with_plan, do_nothing=without
            )
            for (site, day), units, sd, with_plan, without in columns
        ],
        warnings=[*instance.warnings(), *horizon_end_warnings(network, plan)],
    )


def _balances(network: Network, flows: Evaluation) -> list[Balance]:
    demand = network.demand
    opening = flows.supply - demand.before
    closing = flows.supply + flows.arrivals - flows.departures - demand.mean
    table = np.stack(
        [opening, flows.arrivals, flows.departures, closing, demand.forecast, flows.shortage], axis=-1
    )
    return [
        Balance(
            opening=opening,
            arrivals=arrivals,
            departures=departures,
            closing=closing,
            days_of_supply=closing / forecast if forecast > 1e-9 else None,
            expected_shortage=shortage,
        )
        for opening, arrivals, departures, closing, forecast, shortage in table.reshape(-1, 6).tolist()
    ]
