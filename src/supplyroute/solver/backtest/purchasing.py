"""Orders containers where the history has none. It sees only totals, so every policy gets the same ones."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta

from supplyroute.contracts.base.problems import ProblemError, problem
from supplyroute.contracts.history.backtest import Replenishment
from supplyroute.contracts.planning.transport import Container, PortRoute
from supplyroute.contracts.routing.instance import RoutingInstance

MAX_IN_AN_ORDER = 2000


def usual_routes(instance: RoutingInstance) -> dict[str, tuple[str, PortRoute]]:
    """Each site's cheapest port and route; of equals, the slowest."""
    ways = [(port.id, route) for port in instance.ports for route in port.routes]
    ways.sort(key=lambda way: (way[1].cost, -way[1].lead_days, way[0], way[1].mode), reverse=True)
    return {route.site: (port, route) for port, route in ways}


class Purchasing:
    def __init__(self, instance: RoutingInstance, terms: Replenishment, ocean_days: int) -> None:
        self._terms, self._ocean_days, self._as_of = terms, ocean_days, instance.as_of
        self._routes = dict(sorted(usual_routes(instance).items()))
        self._owed = dict.fromkeys(self._routes, 0.0)  # containers, by each site's share so far
        self._taken = {row.id for row in instance.containers}
        self.days_ahead = (
            ocean_days + terms.every_days + max(way.lead_days for _, way in self._routes.values())
        )

    def under_way(self, rates: Mapping[str, float]) -> Iterator[Container]:
        """What earlier orders would have on its way, had demand always been at these daily rates."""
        every, size = self._terms.every_days, self._terms.container_quantity
        for ago in reversed(range(every, self.days_ahead, every)):
            for site, rate in rates.items():
                self._owed[site] += rate * every / size
            ordered = self._containers(self._as_of - timedelta(ago), round(sum(self._owed.values())))
            yield from (row for row in ordered if row.site_eta and row.site_eta >= self._as_of)

    def orders_on(self, day: date) -> bool:
        return (day - self._as_of).days % self._terms.every_days == 0

    def order(self, today: date, rates: Mapping[str, float], position: float) -> list[Container]:
        """`position` is all the stock that is held or on its way, less backlog."""
        terms = self._terms
        if not (total := sum(rates.values())):
            return []
        cover = self._ocean_days + terms.every_days + terms.safety_days
        wanted = sum(rate * (cover + self._routes[site][1].lead_days) for site, rate in rates.items())
        count = max(round((wanted - position) / terms.container_quantity), 0)
        for site, rate in rates.items():
            self._owed[site] += count * rate / total
        return self._containers(today, count)

    def _containers(self, ordered: date, count: int) -> list[Container]:
        if count > MAX_IN_AN_ORDER:
            detail = f"An order would be {count} containers; the limit is {MAX_IN_AN_ORDER}."
            raise ProblemError(problem("model-too-large", 413, f"{detail} Check `container_quantity`."))
        rows, lands = [], ordered + timedelta(self._ocean_days)
        for number in range(1, count + 1):
            site = max(self._owed, key=self._owed.__getitem__)
            self._owed[site] -= 1
            (port, route), name = self._routes[site], f"{ordered}/{number}"
            while name in self._taken:
                name += "'"
            rows.append(
                Container(
                    id=name,
                    bol=f"{ordered}/{site}"[:200],
                    quantity=self._terms.container_quantity,
                    port=port,
                    port_eta=lands,
                    site=site,
                    mode=route.mode,
                    site_eta=lands + timedelta(route.lead_days),
                )
            )
        return rows
