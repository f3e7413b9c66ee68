"""The MIP's choices of route. Identical containers of a bill are counted, not chosen one by one."""

import math
from collections import defaultdict

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.model import Model, Role
from supplyroute.solver.network.network import NONE, Network
from supplyroute.solver.network.proof.balance import StockBalance
from supplyroute.solver.network.proof.hints import RunningTotals

# A route that a group of identical containers could take.
_WHOLE_FIELDS = ("group", "number", "members", "quantity", "old_site", "old_day", "site", "day", "fee")
CHOICE = np.dtype([("cost", float), *((name, int) for name in _WHOLE_FIELDS)])


class RerouteColumns:
    def __init__(self, model: Model, network: Network, stock: StockBalance) -> None:
        identical = defaultdict(list)
        for index, container in enumerate(network.containers):
            identical[container.bill, container.quantity, container.routes, container.is_pinned].append(index)
        self._groups = list(identical.values())
        self._choices = choices = np.array(self._useful_choices(network), dtype=CHOICE)
        is_pinned = np.array([network.containers[group[0]].is_pinned for group in self._groups], dtype=bool)
        least = choices["members"] * is_pinned[choices["group"]]
        self._counts = model.columns(
            len(choices), cost=choices["cost"], lower=least, upper=choices["members"], integer=True
        )
        self._container_takes_one_route(model)
        stock.flow(choices["old_site"], choices["old_day"], self._counts, -choices["quantity"], whole=True)
        stock.flow(choices["site"], choices["day"], self._counts, choices["quantity"], whole=True)
        self._fees = self._new_route_on_a_bill_pays_a_fee(model, network.fee) if network.fee else None

    def chosen(self, values: Floats) -> dict[int, int]:
        counts = np.rint(values[self._counts]).astype(int)
        reroutes: dict[int, int] = {}
        for choice, count in zip(self._choices[counts > 0], counts[counts > 0], strict=True):
            waiting = [index for index in self._groups[choice["group"]] if index not in reroutes]
            reroutes.update(dict.fromkeys(waiting[:count], int(choice["number"])))
        return reroutes

    def count_in(self, totals: RunningTotals) -> None:
        choices, counts = self._choices, self._counts
        if self._fees is not None:
            totals.count("fees", 0, self._fees)
        for site in np.union1d(choices["site"], choices["old_site"]).tolist():
            come, go = choices["site"] == site, choices["old_site"] == site
            boxes = choices["quantity"] // max(math.gcd(*choices["quantity"][come | go].tolist()), 1)
            totals.count(("boxes", site), choices["day"][come], counts[come], boxes[come])
            totals.count(("boxes", site), choices["old_day"][go], counts[go], -boxes[go])
            dear = come & (choices["cost"] > 0)
            totals.count(("expedites", site), choices["day"][dear], counts[dear])
            totals.count("expedites", 0, counts[dear])

    def _useful_choices(self, network: Network) -> list[tuple[float, ...]]:
        choices: list[tuple[float, ...]] = []
        for group, members in enumerate(self._groups):
            container = network.containers[members[0]]
            present = len(members), container.quantity, container.routes[0].site, container.routes[0].arrive
            for number, route in enumerate(container.routes):
                if number and network.is_useful(container, route):
                    choices.append((route.cost, group, number, *present, route.site, route.arrive, route.fee))
        return choices

    def _container_takes_one_route(self, model: Model) -> None:
        _, first, row = np.unique(self._choices["group"], return_index=True, return_inverse=True)
        model.add(model.rows(len(first), upper=self._choices["members"][first])[row], self._counts)

    def _new_route_on_a_bill_pays_a_fee(self, model: Model, fee: float) -> Ints:
        used, shared = np.unique(self._choices["fee"], return_inverse=True)
        fees = model.columns(len(used), cost=fee * (used > NONE), upper=1, integer=True)
        rows = model.rows(len(self._counts), upper=0, role=Role.LAZY)
        model.add(rows, self._counts)
        model.add(rows, fees[shared], -self._choices["members"])
        return fees
