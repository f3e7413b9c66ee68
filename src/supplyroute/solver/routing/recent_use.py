"""What a site's recent consumption says about its coming demand, beside the forecast."""

import math
from collections import defaultdict
from datetime import date
from typing import NamedTuple

import numpy as np

from supplyroute.contracts.routing.sites import RoutingSite

MAX_WEEKS = 8
MIN_WEEKS = 2
MAX_DAYS_SINCE_LATEST = 10  # consumption that ended earlier says little of a change since
HALF_LIFE_DAYS = 12
# A day further than this from its weekday's median, in median deviations, is a holiday or a one-off order.
MAX_DEVIATIONS = 2.25
# A forecast this many standard deviations from consumption knows something, such as a launch. From the first
# figure on it is pulled less, and from the second not at all.
DOUBTED_FROM = 2.0
IGNORED_FROM = 4.0


class Estimate(NamedTuple):
    units: float
    sigma: float


def pull_of_recent_use(site: RoutingSite, days: list[date], forecast: Estimate) -> float:
    """Units to add to the forecast for those days. Each estimate counts by its precision."""
    used = _use_at_recent_rate(site, days)
    if used is None or forecast.sigma == 0:
        return 0.0

    apart = used.units - forecast.units
    sigma = math.hypot(used.sigma, forecast.sigma)
    belief = float(np.interp(abs(apart) / sigma, [DOUBTED_FROM, IGNORED_FROM], [1, 0]))
    return belief * (forecast.sigma / sigma) ** 2 * apart


def _use_at_recent_rate(site: RoutingSite, days: list[date]) -> Estimate | None:
    """None if the history is stale, or too short for some working day of the week."""
    by_weekday = defaultdict(list)
    for day, units in sorted((site.consumption or {}).items()):
        age = (days[0] - day).days
        if 0 < age <= 7 * MAX_WEEKS and site.works_on(day):
            by_weekday[day.weekday()].append((age, units))

    coming = [day.weekday() for day in days if site.works_on(day)]
    if not coming or any(len(by_weekday[weekday]) < MIN_WEEKS for weekday in coming):
        return None

    if min(age for history in by_weekday.values() for age, _ in history) > MAX_DAYS_SINCE_LATEST:
        return None

    histories = {weekday: np.array(by_weekday[weekday]).T for weekday in sorted(set(coming))}
    deviations = [np.abs(units - np.median(units)) for _, units in histories.values()]
    reach = MAX_DEVIATIONS * np.median(np.concatenate(deviations))
    if reach == 0 and any(each.any() for each in deviations):
        return None  # mostly the same, with lumps: there the one-offs are the demand

    total = 0.0
    variance = 0.0
    for weekday, (ages, units) in histories.items():
        weights = 0.5 ** (ages / HALF_LIFE_DAYS)
        weights /= weights.sum()
        usual = units.clip(np.median(units) - reach, np.median(units) + reach)
        count = coming.count(weekday)
        total += count * float(weights @ usual)
        variance += count**2 * float(weights @ weights) * float(units.var(ddof=1))
    return Estimate(total, math.sqrt(variance))
