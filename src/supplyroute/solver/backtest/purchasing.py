"""Orders containers where the history has none. It sees only totals, so every policy gets the same ones."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from typing import NamedTuple

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.history.backtest import Replenishment
from supplyroute.contracts.planning.transport import Container, PortRoute
from supplyroute.contracts.routing.instance import RoutingInstance

MAX_CONTAINERS_PER_ORDER = 2000


class UsualRoute(NamedTuple):
    port: str
    route: PortRoute


def usual_routes(instance: RoutingInstance) -> dict[str, UsualRoute]:
    """Each site's cheapest port and route; of equals, the slowest."""
    ways = [UsualRoute(port.id, route) for port in instance.ports for route in port.routes]
    ways.sort(key=lambda way: (way.route.cost, -way.route.lead_days, way.port, way.route.mode), reverse=True)
    return {way.route.site: way for way in ways}  # the best comes last, and so is kept


class Purchasing:
    """A periodic order-up-to policy for all sites together. Containers go to sites by share of demand."""

    def __init__(self, instance: RoutingInstance, terms: Replenishment, ocean_days: int) -> None:
        self._terms = terms
        self._ocean_days = ocean_days
        self._as_of = instance.as_of
        self._routes = dict(sorted(usual_routes(instance).items()))
        self._owed = dict.fromkeys(self._routes, 0.0)  # containers, by each site's share so far
        self._taken_ids = {row.id for row in instance.containers}

        longest_inland = max(usual.route.lead_days for usual in self._routes.values())
        self.days_ahead = ocean_days + terms.every_days + longest_inland

    def under_way(self, rates: Mapping[str, float]) -> Iterator[Container]:
        """What earlier orders would have on its way, had demand always been at these daily rates."""
        interval = self._terms.every_days
        for days_ago in reversed(range(interval, self.days_ahead, interval)):
            for site, rate in rates.items():
                self._owed[site] += rate * interval / self._terms.container_quantity
            count = round(sum(self._owed.values()))
            for container in self._containers(self._as_of - timedelta(days_ago), count):
                if container.site_eta and container.site_eta >= self._as_of:
                    yield container

    def orders_on(self, day: date) -> bool:
        return (day - self._as_of).days % self._terms.every_days == 0

    def order(self, today: date, rates: Mapping[str, float], position: float) -> list[Container]:
        """Orders up to S, to the nearest container.

            S = sum over sites of daily rate * (ocean days + inland days + order interval + safety days)

        `position` is all the stock that is held or on its way, less backlog.
        """
        terms = self._terms
        total_rate = sum(rates.values())
        if not total_rate:
            return []

        cover = self._ocean_days + terms.every_days + terms.safety_days
        up_to = sum(rate * (cover + self._routes[site].route.lead_days) for site, rate in rates.items())
        count = max(round((up_to - position) / terms.container_quantity), 0)
        for site, rate in rates.items():
            self._owed[site] += count * rate / total_rate
        return self._containers(today, count)

    def _containers(self, ordered: date, count: int) -> list[Container]:
        """Each goes to the site that is owed the most."""
        if count > MAX_CONTAINERS_PER_ORDER:
            detail = f"An order would be {count} containers; the limit is {MAX_CONTAINERS_PER_ORDER}."
            raise ProblemError(problem("model-too-large", 413, f"{detail} Check `container_quantity`."))

        port_eta = ordered + timedelta(self._ocean_days)
        containers = []
        for number in range(1, count + 1):
            site = max(self._owed, key=self._owed.__getitem__)
            self._owed[site] -= 1
            port, route = self._routes[site]

            name = f"{ordered}/{number}"
            while name in self._taken_ids:
                name += "'"
            container = Container(
                id=name,
                bol=f"{ordered}/{site}"[:200],  # the longest that a name may be
                quantity=self._terms.container_quantity,
                port=port,
                port_eta=port_eta,
                site=site,
                mode=route.mode,
                site_eta=port_eta + timedelta(route.lead_days),
            )
            containers.append(container)
        return containers
