"""The day-by-day stock balance that analysts read."""

import numpy as np

from supplyroute.contracts.results import Balance, ProjectionRow
from supplyroute.solver.routing.evaluator import Evaluation
from supplyroute.solver.routing.network import Network


def projection(network: Network, planned: Evaluation, idle: Evaluation) -> list[ProjectionRow]:
    cells = [(site, day) for site in network.sites for day in network.instance.horizon()]
    demand = (network.demand.mean - network.demand.before).ravel().tolist()
    columns = zip(cells, demand, _balances(network, planned), _balances(network, idle), strict=True)
    return [
        ProjectionRow(site=site, date=day, demand=units, plan=plan, do_nothing=do_nothing)
        for (site, day), units, plan, do_nothing in columns
    ]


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
