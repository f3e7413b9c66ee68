"""Among plans of equal cost, picks the one with fewer diversions, then fewer moves, then later deadlines."""

from collections import defaultdict
from collections.abc import Iterator

from supplyroute.solver.incumbent import TIE
from supplyroute.solver.routing.evaluator import evaluate, transport_cost
from supplyroute.solver.routing.network import Network
from supplyroute.solver.routing.plan import Departure, Plan


def break_ties(network: Network, plan: Plan) -> Plan:
    """Deterministic, and never adds more than TIE to the cost."""
    ties = _Ties(network, plan)
    while ties.sweep():
        pass
    return ties.plan


class _Ties:
    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.plan = network, plan
        self._ceiling = evaluate(network, plan).price + TIE
        self._lanes_on_leg = defaultdict(list)
        for index, lane in enumerate(network.lanes):
            self._lanes_on_leg[lane.origin, lane.to].append(index)

    def sweep(self) -> bool:
        before = self.plan
        for bundle in self._bundles():
            if bundle[0] in self.plan.reroutes:
                any(map(self._accept, self._simpler_routes(bundle)))
        for departure in sorted(self.plan.transfers, key=lambda departure: (-departure.day, departure.lane)):
            if not self._accept(self.plan.sending({departure: 0})):
                self._postpone(departure)
        return self.plan is not before

    def _accept(self, candidate: Plan) -> bool:
        price = evaluate(self.network, candidate).price
        if price > self._ceiling:
            return False
        self.plan, self._ceiling = candidate, min(self._ceiling, price + TIE)
        return True

    def _bundles(self) -> list[list[int]]:
        """Containers of one bill and size that the plan sends the same way."""
        bundles = defaultdict(list)
        for index, container in enumerate(self.network.containers):
            route = container.routes[self.plan.reroutes.get(index, 0)]
            bundles[container.bill, container.quantity, route].append(index)
        return list(bundles.values())

    def _simpler_routes(self, bundle: list[int]) -> Iterator[Plan]:
        plan, containers = self.plan, self.network.containers
        on_bill = {index: containers[index].routes[route].fee for index, route in plan.reroutes.items()}
        sharing_fee = [index for index in sorted(on_bill) if on_bill[index] == on_bill.get(bundle[0])]
        if not sharing_fee:
            return
        yield plan.rerouting(dict.fromkeys(sharing_fee, 0))
        yield plan.rerouting({bundle[-1]: 0})
        # Another route can only tie if it costs no more to book, and that is far cheaper to check.
        transport = transport_cost(self.network, plan)
        for changes in self._alternatives(bundle):
            if self._burden(changes) < self._burden(
                {index: plan.reroutes.get(index, 0) for index in changes}
            ):
                candidate = plan.rerouting(changes)
                if transport_cost(self.network, candidate) <= transport + TIE:
                    yield candidate

    def _alternatives(self, bundle: list[int]) -> Iterator[dict[int, int]]:
        """Ways to keep a bundle at its own site, or to let other containers of its size do its job."""
        first = self.network.containers[bundle[0]]
        homes = [(route.site, route.mode) for route in first.routes if route.site == first.routes[0].site]
        for home in homes[1:]:
            yield self._sent(bundle, home)
        for other in self._bundles():
            if self.network.containers[other[0]].quantity != first.quantity or set(other) & set(bundle):
                continue
            for count in sorted({1, min(len(bundle), len(other))}, reverse=True):
                ours, theirs = bundle[:count], other[:count]
                if stand_ins := self._sent(theirs, self._way(bundle[0])):
                    yield stand_ins | self._sent(ours, self._way(other[0]))
                    yield stand_ins | dict.fromkeys(ours, 0)

    def _way(self, index: int) -> tuple[int, str]:
        route = self.network.containers[index].routes[self.plan.reroutes.get(index, 0)]
        return route.site, route.mode

    def _sent(self, indices: list[int], way: tuple[int, str]) -> dict[int, int]:
        return {
            index: number
            for index in indices
            for number, route in enumerate(self.network.containers[index].routes)
            if (route.site, route.mode) == way
        }

    def _burden(self, choices: dict[int, int]) -> tuple[int, int, int]:
        """Diversions, reroutes and how soon they are due. Every accepted change lowers it, so sweeps end."""
        moved = [(self.network.containers[index], route) for index, route in choices.items() if route]
        diversions = sum(
            container.routes[route].site != container.routes[0].site for container, route in moved
        )
        return diversions, len(moved), -sum(container.cutoff.toordinal() for container, _ in moved)

    def _postpone(self, departure: Departure) -> None:
        """Moves a load to later departures on its leg, one at a time, until that would cost something."""
        lane = self.network.lanes[departure.lane]
        for day in range(departure.day + 1, self.network.days):
            quantity = self.plan.transfers[departure]
            dearer = False
            for index in self._lanes_on_leg[lane.origin, lane.to]:
                if not self.network.lanes[index].runs[day]:
                    continue
                later = Departure(index, day)
                candidate = self.plan.sending(
                    {departure: 0, later: self.plan.transfers.get(later, 0) + quantity}
                )
                price = evaluate(self.network, candidate).price
                if price <= self._ceiling and self._accept(candidate):
                    departure, dearer = later, False
                    break
                dearer |= index == departure.lane and price < float("inf")
            if dearer:
                return
