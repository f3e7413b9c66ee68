"""The stock, containers and trucks of a replay, and what a planner can see of them on each day."""

import math
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, timedelta
from statistics import fmean

from supplyroute.contracts.history.backtest import History
from supplyroute.contracts.planning.tracking import Tracking, expected_arrival
from supplyroute.contracts.planning.transport import Container, Transfer
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import EnactedMove
from supplyroute.contracts.routing.result import Decision, Reroute
from supplyroute.solver.backtest.forecasts import Forecaster
from supplyroute.solver.backtest.purchasing import Purchasing, usual_routes
from supplyroute.solver.backtest.voyages import Luck, Voyage
from supplyroute.solver.network.network import ROUNDING


def days_in_sight(history: History) -> int:
    """The horizon, cut where unseen containers could start to arrive: it would show false shortages."""
    inland = min((route.lead_days for _, route in usual_routes(history.instance).values()), default=0)
    return min(history.instance.horizon_days, history.ocean_days + inland + 2)


def _lands(row: Container) -> date:
    return row.port_eta or row.site_eta or date.min


class World:
    """What really happens. A policy sees it only through `view`, which holds nothing from later days."""

    def __init__(self, history: History) -> None:
        instance = history.instance
        self.today = instance.as_of
        self._instance = instance
        self._last_day = history.dates()[-1]
        self._ocean = timedelta(history.ocean_days)
        self._horizon = days_in_sight(history)

        self._sites = sorted(instance.sites, key=lambda site: site.id)
        self._stock = {site.id: site.on_hand - site.backlog for site in self._sites}
        self._forecasters = {site.id: Forecaster(history, site) for site in self._sites}

        self._luck = Luck(history)
        self.booked: list[Voyage] = []  # every container so far, on its first route
        self._under_way: dict[str, Voyage] = {}
        self._add(instance.containers)
        # Tracking shows reroutes at once. They are kept for the fees that they paid.
        self._reroutes: dict[str, EnactedMove] = {}
        self._transfers = [
            row.model_copy(update={"arrive": expected_arrival(row.arrive, self.today)})
            for row in instance.transfers
        ]

        terms = history.replenishment
        self._purchasing = Purchasing(instance, terms, history.ocean_days) if terms else None
        if self._purchasing and not self._known_voyages():
            rates = self._daily_rates(self._purchasing.days_ahead)
            self._add(self._purchasing.under_way(rates))
        self._order()

    def view(self, instance: RoutingInstance) -> RoutingInstance:
        """`instance`, with its rates and options, as it stands this morning."""
        days = min(self._horizon, (self._last_day - self.today).days + 1)
        sites = []
        for site in instance.sites:
            stock = self._stock[site.id]
            forecaster = self._forecasters[site.id]
            now = {
                "on_hand": max(stock, 0.0),
                "backlog": max(-stock, 0.0),
                "forecast": forecaster.forecast(self.today, days),
                "weekly_forecast": None,
                "firm_orders": [order for order in site.firm_orders if self._due(order.date) >= self.today],
                "consumption": dict(forecaster.seen),
            }
            sites.append(site.model_copy(update=now))

        containers = [voyage.tracked_on(self.today) for voyage in self._known_voyages()]
        this_morning = {
            "as_of": self.today,
            "horizon_days": days,
            "sites": sites,
            "containers": containers,
            "transfers": list(self._transfers),
            "enacted": list(self._ledger(containers)),
        }
        return instance.model_copy(update=this_morning)

    def _ledger(self, containers: list[Container]) -> Iterator[EnactedMove]:
        """An overdue container's entry is left out: it would be taken to have come."""
        for row in containers:
            move = self._reroutes.get(str(row.id))
            if move and row.site_eta and row.site_eta >= self.today:
                yield move.model_copy(update={"arrive": row.site_eta})

    def enact(self, moves: Iterable[Decision]) -> None:
        for move in moves:
            if isinstance(move, Reroute):
                voyage = self._under_way[move.container]
                self._under_way[move.container] = self._luck.rerouted(voyage, move.to, move.mode)
                self._reroutes[move.container] = EnactedMove.model_validate(move.model_dump())
            else:
                fields = move.model_dump(include={"origin", "to", "quantity", "depart", "arrive"})
                self._transfers.append(Transfer.model_validate(fields))

    def pass_day(self, demand: Mapping[str, float]) -> dict[str, float]:
        """Gives the units short at each site that works today. What arrives is of use from tomorrow."""
        self._load_trucks()
        short = self._consume(demand)
        self._move_trucks()
        self._deliver_containers()
        self.today += timedelta(1)
        self._order()
        return short

    def _consume(self, demand: Mapping[str, float]) -> dict[str, float]:
        short = {}
        for site in self._sites:
            firm = sum(order.quantity for order in site.firm_orders if self._due(order.date) == self.today)
            self._stock[site.id] -= demand[site.id] + firm
            self._forecasters[site.id].seen[self.today] = demand[site.id]
            if site.works_on(self.today):
                short[site.id] = max(-self._stock[site.id], 0.0)
        return short

    def _move_trucks(self) -> None:
        for transfer in self._transfers:
            if transfer.depart == self.today:
                self._stock[transfer.origin] -= transfer.quantity
            if transfer.arrive == self.today:
                self._stock[transfer.to] += transfer.quantity
        self._transfers = [transfer for transfer in self._transfers if transfer.arrive > self.today]

    def _deliver_containers(self) -> None:
        arriving = [name for name, voyage in self._under_way.items() if voyage.arrives <= self.today]
        for name in arriving:
            container = self._under_way.pop(name).row
            self._stock[str(container.site)] += container.quantity

    def _load_trucks(self) -> None:
        """A truck that was booked ahead takes no more than is there."""
        held = {site: math.floor(max(stock, 0.0) + ROUNDING) for site, stock in self._stock.items()}
        for index, row in enumerate(self._transfers):
            if row.depart == self.today:
                loaded = min(row.quantity, held[row.origin])
                held[row.origin] -= loaded
                self._transfers[index] = row.model_copy(update={"quantity": loaded})

    def _order(self) -> None:
        if self._purchasing and self._purchasing.orders_on(self.today):
            trucked = [row.quantity for row in self._transfers if row.depart < self.today]
            shipped = [voyage.row.quantity for voyage in self._known_voyages()]
            position = math.fsum([*self._stock.values(), *trucked, *shipped])
            rates = self._daily_rates(self._purchasing.days_ahead)
            # Rounded, or the order of a policy's sums could tip an order one way or the other.
            self._add(self._purchasing.order(self.today, rates, round(position, 4)))

    def _daily_rates(self, days: int) -> dict[str, float]:
        """Each site's mean forecast, over whole weeks so that weekdays count alike."""
        whole_weeks = 7 * math.ceil(days / 7)
        return {
            site: fmean(each.forecast(self.today, whole_weeks).values())
            for site, each in self._forecasters.items()
        }

    def _add(self, rows: Iterable[Container]) -> None:
        listed = list(rows)
        by_id = {row.id: row for row in listed}
        tracking = Tracking(listed, self._instance.ports, self.today, self._horizon)
        for tracked in tracking.containers:
            voyage = self._luck.voyage(by_id[tracked.id], tracked, self.today)
            self._under_way[tracked.id] = voyage
            self.booked.append(voyage)

    def _known_voyages(self) -> list[Voyage]:
        """Those that have sailed."""
        return [each for each in self._under_way.values() if _lands(each.row) <= self.today + self._ocean]

    def _due(self, day: date) -> date:
        """A firm order that was overdue at the start is due on the first day."""
        return max(day, self._instance.as_of)


def all_voyages(history: History) -> list[Voyage]:
    """Those listed and those that will be ordered, which no policy can change."""
    world = World(history)
    for day in history.dates():
        world.pass_day(history.demand_on(day))
    return world.booked
