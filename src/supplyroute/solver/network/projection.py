"""What every plan's result says about it: its costs and the day-by-day stock balance that analysts read."""

from datetime import date
from itertools import product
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
    planned = evaluate(network, plan)
    idle = evaluate(network, Plan())
    return PlanOutlook(
        part=instance.part.id,
        as_of=instance.as_of,
        cost=planned.cost,
        do_nothing=idle.cost,
        projection=_projection(instance, network, planned, idle),
        warnings=[*instance.warnings(), *horizon_end_warnings(network, plan)],
    )


def _projection(
    instance: PartInstance, network: Network, planned: Evaluation, idle: Evaluation
) -> list[ProjectionRow]:
    daily_demand = (network.demand.mean - network.demand.before).ravel().tolist()
    sigma = network.demand.sigma.ravel().tolist()
    with_plan = _balances(network, planned)
    without = _balances(network, idle)

    # The warehouse, if there is one, comes last and is left out.
    sites = network.sites[: len(instance.sites)]
    return [
        ProjectionRow(
            site=site,
            date=day,
            demand=daily_demand[cell],
            closing_sd=sigma[cell],
            plan=with_plan[cell],
            do_nothing=without[cell],
        )
        for cell, (site, day) in enumerate(product(sites, instance.horizon()))
    ]


def _balances(network: Network, flows: Evaluation) -> list[Balance]:
    """Site by site, and day by day."""
    demand = network.demand
    opening = flows.supply - demand.before
    closing = flows.supply + flows.arrivals - flows.departures - demand.mean

    columns = [opening, flows.arrivals, flows.departures, closing, demand.forecast, flows.shortage]
    rows = np.column_stack([column.ravel() for column in columns]).tolist()
    return [
        Balance(
            opening=opening,
            arrivals=arrivals,
            departures=departures,
            closing=closing,
            days_of_supply=closing / forecast if forecast > 1e-9 else None,
            expected_shortage=shortage,
        )
        for opening, arrivals, departures, closing, forecast, shortage in rows
    ]
