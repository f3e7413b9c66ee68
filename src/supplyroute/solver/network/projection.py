"""What every plan's result says about it: its costs, its risks, and the stock balance by day."""

from datetime import date
from itertools import product
from typing import Any, TypedDict

import numpy as np

from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.results import Balance, Cost, ProjectionRow
from supplyroute.contracts.planning.risks import SiteRisk
from supplyroute.solver.arrays import Floats
from supplyroute.solver.network.evaluator import evaluate
from supplyroute.solver.network.horizon_end import horizon_end_warnings
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.risk.closing import closing_band, closing_sigma
from supplyroute.solver.network.risk.on_time import on_time
from supplyroute.solver.network.risk.sites import CHANCE_DECIMALS, chance_short, late_arrivals, running_out


class PlanOutlook(TypedDict):
    part: str
    as_of: date
    cost: Cost
    do_nothing: Cost
    projection: list[ProjectionRow]
    risks: list[SiteRisk]
    warnings: list[InputWarning]


class _Case:
    """A plan, with its delays and without."""

    def __init__(self, network: Network, plan: Plan) -> None:
        self.flows = evaluate(network, plan)
        self.punctual = evaluate(on_time(network), plan) if network.has_delays else None
        self.chance_short = chance_short(self.flows.underway, self.flows.supply)
        self.closing: Floats = (
            self.flows.supply + self.flows.arrivals - self.flows.departures - network.demand.mean
        )


def outlook(instance: PartInstance, network: Network, plan: Plan, *, in_detail: bool = True) -> PlanOutlook:
    """The details are the late arrivals behind each risk, and the percentiles of stock. They take longest."""
    planned = _Case(network, plan)
    idle = _Case(network, Plan())
    return PlanOutlook(
        part=instance.part.id,
        as_of=instance.as_of,
        cost=planned.flows.cost,
        do_nothing=idle.flows.cost,
        projection=_projection(instance, network, planned, idle, in_detail),
        risks=_risks(instance, network, plan, planned, idle, in_detail),
        warnings=[*instance.warnings(), *horizon_end_warnings(network, plan)],
    )


def _own_sites(instance: PartInstance, network: Network) -> list[str]:
    """The warehouse, if there is one, comes last and is left out."""
    return network.sites[: len(instance.sites)]


def _risks(
    instance: PartInstance, network: Network, plan: Plan, planned: _Case, idle: _Case, in_detail: bool
) -> list[SiteRisk]:
    with_plan = running_out(network, planned.chance_short)
    without = running_out(network, idle.chance_short)
    punctual = planned.punctual
    if_on_time = running_out(network, chance_short(punctual.underway, punctual.supply)) if punctual else None
    late = late_arrivals(instance, network, plan, planned.flows, punctual) if punctual and in_detail else {}
    return [
        SiteRisk(
            site=name,
            plan=with_plan[site],
            do_nothing=without[site],
            plan_on_time=if_on_time[site] if if_on_time else None,
            late_arrivals=late.get(site, []),
        )
        for site, name in enumerate(_own_sites(instance, network))
    ]


def _projection(
    instance: PartInstance, network: Network, planned: _Case, idle: _Case, in_detail: bool
) -> list[ProjectionRow]:
    daily_demand = (network.demand.mean - network.demand.before).ravel().tolist()
    sigma, low, high = _spread(network, planned, in_detail)
    with_plan = _balances(network, planned)
    without = _balances(network, idle)

    return [
        ProjectionRow(
            site=site,
            date=day,
            demand=daily_demand[cell],
            closing_sd=sigma[cell],
            closing_p10=low[cell],
            closing_p90=high[cell],
            plan=with_plan[cell],
            do_nothing=without[cell],
        )
        for cell, (site, day) in enumerate(product(_own_sites(instance, network), instance.horizon()))
    ]


def _spread(network: Network, planned: _Case, in_detail: bool) -> list[list[Any]]:
    """The deviation of closing stock and its two percentiles, each site by site and day by day."""
    spread = np.full((3, *network.supply.shape), None)
    spread[0] = network.demand.sigma
    for site, cargo in planned.flows.underway.cargo.items():
        if cargo:
            spread[0, site] = closing_sigma(cargo, network.demand.sigma[site])
        if cargo and in_detail:
            spread[1:, site] = closing_band(cargo, network.demand.sigma[site], planned.closing[site])
    return [figure.ravel().tolist() for figure in spread]


def _balances(network: Network, case: _Case) -> list[Balance]:
    """Site by site, and day by day."""
    demand = network.demand
    flows = case.flows
    opening = flows.supply - demand.before
    chance = case.chance_short.round(CHANCE_DECIMALS)
    tracked = case.punctual.arrivals if case.punctual else flows.arrivals

    columns = [
        opening,
        flows.arrivals,
        tracked,
        flows.departures,
        case.closing,
        demand.forecast,
        flows.shortage,
        chance,
    ]
    rows = np.column_stack([column.ravel() for column in columns]).tolist()
    return [
        Balance(
            opening=opening,
            arrivals=arrivals,
            tracked_arrivals=tracked if case.punctual else None,
            departures=departures,
            closing=closing,
            days_of_supply=closing / forecast if forecast > 1e-9 else None,
            expected_shortage=shortage,
            chance_short=chance,
        )
        for opening, arrivals, tracked, departures, closing, forecast, shortage, chance in rows
    ]
