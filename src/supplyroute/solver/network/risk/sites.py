"""Each site's chance of running out, and the late arrivals that would cause it."""

from heapq import nlargest

import numpy as np

from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.risks import AT_RISK_FROM_CHANCE, LateArrival, RunningOut
from supplyroute.solver.arrays import Floats, Rows
from supplyroute.solver.demand import EVERY_SITE
from supplyroute.solver.network.delays.underway import Underway
from supplyroute.solver.network.evaluator import Evaluation
from supplyroute.solver.network.network import ROUNDING, Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.risk.deliveries import Delivery, Manifest
from supplyroute.solver.network.risk.on_time import SiteSupply, site_supplies

CHANCE_DECIMALS = 4

MAX_SITES_TRACED = 8
MAX_TRIED_AT_A_SITE = 6
MAX_LISTED_AT_A_SITE = 3
# A late arrival is listed if it causes so many unit-days, and this share of its site's.
MIN_UNIT_DAYS = 0.5
MIN_SHARE = 0.05


def chance_short(underway: Underway, supply: Floats, sites: Rows = EVERY_SITE) -> Floats:
    """[site, day]. It is zero on days off. To have just enough is not to be short."""
    chance: Floats = underway.chance_of_shortage(supply + ROUNDING, sites) * underway.demand.working[sites]
    return chance


def running_out(network: Network, chance: Floats) -> list[RunningOut]:
    """By site."""
    rounded = chance.round(CHANCE_DECIMALS)
    is_at_risk = rounded >= AT_RISK_FROM_CHANCE
    columns = [rounded.max(axis=1), rounded.argmax(axis=1), is_at_risk.argmax(axis=1), chance.sum(axis=1)]
    return [
        RunningOut(
            peak_chance=peak,
            peak_date=network.date_of(peak_day) if peak else None,
            at_risk_from=network.date_of(first_day) if peak >= AT_RISK_FROM_CHANCE else None,
            expected_days_short=round(days, CHANCE_DECIMALS),
        )
        for peak, peak_day, first_day, days in zip(*(column.tolist() for column in columns), strict=True)
    ]


def late_arrivals(
    instance: PartInstance, network: Network, plan: Plan, now: Evaluation, punctual: Evaluation
) -> dict[int, list[LateArrival]]:
    """For the sites where delays cost most. `now` and `punctual` price the plan with them and without."""
    added_cost = (now.shortage_cost - punctual.shortage_cost).clip(min=0).sum(axis=1)
    added_shortage = (now.shortage - punctual.shortage).clip(min=0).sum(axis=1)
    affected = np.flatnonzero(added_shortage >= MIN_UNIT_DAYS).tolist()

    manifest = Manifest(instance, network)
    supplies = site_supplies(network, plan, now)
    return {
        site: _at_site(network, supplies[site], manifest.deliveries(site, plan), now)
        for site in nlargest(MAX_SITES_TRACED, affected, key=added_cost.__getitem__)
    }


def _at_site(
    network: Network, supply: SiteSupply, deliveries: dict[str, Delivery], now: Evaluation
) -> list[LateArrival]:
    """Prices each delivery on time, but not those that could not make the list."""
    shortage = now.shortage[supply.site]
    at_most = {vessel: float(np.minimum(shortage, supply.held_up(vessel)).sum()) for vessel in deliveries}
    least_listed = max(MIN_UNIT_DAYS, MIN_SHARE * shortage.sum())

    found: list[LateArrival] = []
    for vessel in nlargest(MAX_TRIED_AT_A_SITE, at_most, key=at_most.__getitem__):
        if at_most[vessel] < least_listed:
            break
        late = _late_arrival(network, deliveries[vessel], supply.with_on_time(vessel), now)
        if late.unit_days >= least_listed:
            found = nlargest(MAX_LISTED_AT_A_SITE, [*found, late], key=lambda each: each.unit_days)
        if len(found) == MAX_LISTED_AT_A_SITE:
            least_listed = found[-1].unit_days
    return found


def _late_arrival(
    network: Network, delivery: Delivery, if_on_time: SiteSupply, now: Evaluation
) -> LateArrival:
    shortage, cost = if_on_time.price()
    chance = chance_short(if_on_time.underway, if_on_time.expected[None], [if_on_time.site])
    first = delivery.parcels[0]
    words = delivery.in_words()
    return LateArrival(
        containers=delivery.containers,
        vessel=first.vessel,
        route=first.name if delivery.is_shipment else None,
        depart=first.depart,
        quantity=sum(parcel.units for parcel in delivery.parcels),
        arrive=network.date_of(first.arrive),
        chance_late=round(delivery.chance_late, CHANCE_DECIMALS),
        unit_days=(now.shortage[if_on_time.site] - shortage).sum(),
        cost=(now.shortage_cost[if_on_time.site] - cost).sum(),
        peak_chance_if_on_time=chance.max().round(CHANCE_DECIMALS),
        message=f"{words[0].upper() if delivery.is_shipment else words[0]}{words[1:]}.",
    )
