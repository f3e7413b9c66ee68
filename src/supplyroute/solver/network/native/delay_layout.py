"""The arrays by which the annealer follows uncertain arrivals. network.h describes each."""

import numpy as np
from numpy.typing import NDArray

from supplyroute.solver.arrays import Floats, Ints
from supplyroute.solver.network.delays.passage import Passage
from supplyroute.solver.network.delays.scenarios import Scenarios
from supplyroute.solver.network.delays.underway import Underway
from supplyroute.solver.network.network import NONE, Network


class DelayLayout:
    """All its arrays are empty for a network without delays."""

    def __init__(self) -> None:
        self.passage_of_route: list[int] = []
        self.passage_of_departure: NDArray[np.int64] = np.zeros(0, dtype=int)
        self.usable_chances: list[Floats] = []
        self.usable_days: list[NDArray[np.int64]] = []
        self.surprises = np.zeros(0)
        self._numbers: dict[Passage, int] = {}

    def fill(
        self,
        network: Network,
        route_rows: Ints,
        runs: NDArray[np.bool_],
        pinned: Underway,
        scenarios: Scenarios,
    ) -> None:
        def number_of(passage: Passage | None) -> int:
            if passage is None:
                return NONE
            if passage not in self._numbers:
                self._numbers[passage] = len(self._numbers)
                self.usable_chances.append(passage.usable_by(network.days))
                self.usable_days.append(scenarios.usable_days(passage))
            return self._numbers[passage]

        self.passage_of_route = [number_of(route.passage) for route in network.routes_in(route_rows)]

        self.passage_of_departure = np.full(runs.shape, NONE)
        for index, lane in enumerate(network.lanes):
            for day in np.flatnonzero(runs[index]).tolist() if lane.transit else ():
                self.passage_of_departure[index, day] = number_of(lane.landing(day, 0).passage)

        days = np.arange(network.days)[:, None]
        self.surprises = np.zeros((*network.supply.shape, scenarios.count))
        for site, cargo in sorted(pinned.cargo.items()):
            for passage, units in cargo:
                number = number_of(passage)
                is_usable = days >= self.usable_days[number]
                self.surprises[site] += units * (is_usable - self.usable_chances[number][:, None])
