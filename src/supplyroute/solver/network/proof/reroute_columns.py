"""The MIP's choices of route. Identical containers of a bill are counted, not chosen one by one."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.mip.model import Model, Role
from supplyroute.solver.network.delays.passage import Passage
from supplyroute.solver.network.network import NONE, Network
from supplyroute.solver.network.proof.balance import StockBalance
from supplyroute.solver.network.proof.hints import RunningTotals

# A route that a group of identical containers could take in place of its present one.
CHOICE = np.dtype(
    [
        ("cost", float),  # per container
        ("group", int),
        ("route", int),  # its number among the container's routes
        ("members", int),  # containers in the group
        ("quantity", int),  # units in each
        ("old_site", int),
        ("old_day", int),
        ("site", int),
        ("day", int),
        ("fee", int),  # its number, as in `Route`
    ]
)


class RerouteColumns:
    """An integer column for each choice: count[c] of the group's containers take that route."""

    def __init__(self, model: Model, network: Network, stock: StockBalance) -> None:
        self._groups = _identical_containers(network)
        choices = np.array(list(_useful_choices(network, self._groups)), dtype=CHOICE)
        self._choices = choices

        is_pinned = np.array([network.containers[group[0]].is_pinned for group in self._groups], dtype=bool)
        self._counts = model.columns(
            len(choices),
            cost=choices["cost"],
            lower=np.where(is_pinned[choices["group"]], choices["members"], 0),
            upper=choices["members"],
            integer=True,
        )
        self._container_takes_one_route(model)
        self._mixed_box_goes_one_way(model, network)

        quantity = choices["quantity"]
        old, new = self._passages(network) if network.has_delays else ([], [])
        stock.add_flows(choices["old_site"], choices["old_day"], self._counts, -quantity, True, passages=old)
        stock.add_flows(choices["site"], choices["day"], self._counts, quantity, True, passages=new)

        self._fees = self._new_route_on_a_bill_pays_a_fee(model, network.fee) if network.fee else None

    def chosen(self, values: Floats) -> dict[int, int]:
        """A solution's new routes by container. A group's containers are taken in order."""
        counts = np.rint(values[self._counts]).astype(int)
        is_taken = counts > 0

        reroutes: dict[int, int] = {}
        for choice, count in zip(self._choices[is_taken], counts[is_taken], strict=True):
            unassigned = [index for index in self._groups[choice["group"]] if index not in reroutes]
            for index in unassigned[:count]:
                reroutes[index] = int(choice["route"])
        return reroutes

    def count_in(self, totals: RunningTotals) -> None:
        """Totals to branch on: the fees paid, each site's net gain of stock, and reroutes that cost money.

        Each is a sum of integer columns with integer weights. Stock is counted in lots of the greatest
        common divisor of the site's containers, the largest unit in which it is sure to be an integer.
        """
        if self._fees is not None:
            totals.count("fees", 0, self._fees)

        choices = self._choices
        counts = self._counts
        for site in np.union1d(choices["site"], choices["old_site"]).tolist():
            comes = choices["site"] == site
            goes = choices["old_site"] == site
            lot = max(math.gcd(*choices["quantity"][comes | goes].tolist()), 1)
            lots = choices["quantity"] // lot
            totals.count(("lots", site), choices["day"][comes], counts[comes], lots[comes])
            totals.count(("lots", site), choices["old_day"][goes], counts[goes], -lots[goes])

            is_expedite = comes & (choices["cost"] > 0)
            totals.count(("expedites", site), choices["day"][is_expedite], counts[is_expedite])
            totals.count("expedites", 0, counts[is_expedite])

    def _passages(self, network: Network) -> tuple[list[Passage | None], list[Passage | None]]:
        """By choice: that of the present route, and that of the new one."""
        routes = [network.containers[self._groups[group][0]].routes for group in self._choices["group"]]
        new = [own[number].passage for own, number in zip(routes, self._choices["route"], strict=True)]
        return [own[0].passage for own in routes], new

    def _container_takes_one_route(self, model: Model) -> None:
        """The counts of a group's choices add up to no more than its members. The rest stay put."""
        _, first_choice, row_of_choice = np.unique(
            self._choices["group"], return_index=True, return_inverse=True
        )
        rows = model.rows(len(first_choice), upper=self._choices["members"][first_choice])
        model.add(rows[row_of_choice], self._counts)

    def _mixed_box_goes_one_way(self, model: Model, network: Network) -> None:
        """count[c] is the same for all its containers, each of which is a group by itself."""
        if not network.mixed_boxes:
            return
        group_of = {members[0]: group for group, members in enumerate(self._groups)}
        starts = np.searchsorted(self._choices["group"], np.arange(len(self._groups) + 1))

        def counts_of(container: int) -> Ints:
            group = group_of[container]
            return self._counts[starts[group] : starts[group + 1]]

        for first, *mates in network.mixed_boxes:
            for mate in mates:
                rows = model.rows(len(counts_of(first)), lower=0, upper=0)
                model.add(rows, counts_of(first))
                model.add(rows, counts_of(mate), -1)

    def _new_route_on_a_bill_pays_a_fee(self, model: Model, fee: float) -> Ints:
        """count[c] <= members[c] * pays[f], where f is the choice's fee. Gives the binaries `pays`."""
        numbers, fee_of_choice = np.unique(self._choices["fee"], return_inverse=True)
        is_due = numbers > NONE
        pays = model.columns(len(numbers), cost=np.where(is_due, fee, 0.0), upper=1, integer=True)

        rows = model.rows(len(self._counts), upper=0, role=Role.LAZY)
        model.add(rows, self._counts)
        model.add(rows, pays[fee_of_choice], -self._choices["members"])
        return pays


def _identical_containers(network: Network) -> list[list[int]]:
    groups = defaultdict(list)
    for index, container in enumerate(network.containers):
        box = index if len(network.in_box(index)) > 1 else NONE
        groups[container.bill, container.quantity, container.routes, container.is_pinned, box].append(index)
    return list(groups.values())


def _useful_choices(network: Network, groups: list[list[int]]) -> Iterator[tuple[float, ...]]:
    """Rows of CHOICE."""
    for group, members in enumerate(groups):
        container = network.containers[members[0]]
        present, *others = container.routes
        for number, route in enumerate(others, start=1):
            if network.is_useful(container, route):
                yield (
                    route.cost,
                    group,
                    number,
                    len(members),
                    container.quantity,
                    present.site,
                    present.arrive,
                    route.site,
                    route.arrive,
                    route.fee,
                )
