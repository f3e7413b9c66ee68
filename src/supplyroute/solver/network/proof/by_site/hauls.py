"""Departures as hauls. A load is cut into pieces, each of which is one flow: a vehicle, or a single step."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.network.evaluator import limits_used
from supplyroute.solver.network.native.layout import Records, open_departures, records
from supplyroute.solver.network.native.structs import CHaul
from supplyroute.solver.network.network import NONE, ROUNDING, Network
from supplyroute.solver.network.plan import Departure
from supplyroute.solver.network.reach import reach

USUAL_PIECES = {"truck": 1, "milk_run": 1, "shipment": 4, "transfer": 1}


class Limit(NamedTuple):
    """A quota through a day, or a pool on one."""

    hauls: Ints
    uses: Floats  # by haul: what a step takes of it
    capacity: float


class Hauls:
    """Arrays have an entry for each departure that could carry anything, the latest first."""

    def __init__(self, network: Network, step: float, largest_vehicle: int) -> None:
        self._network = network
        self._step = step
        max_spare = np.maximum(network.spare + reach(network).max_moved, 0)

        self._lanes = np.arange(len(network.lanes))
        max_units = np.minimum(self._field("max_units", float)[:, None], max_spare[self._field("origin")])
        is_open = open_departures(network) & (max_units >= self._field("step")[:, None])
        self._days, self._lanes = np.array(np.nonzero(is_open.T))[:, ::-1]
        max_units = max_units[self._lanes, self._days]

        kind = self._field("type", str)
        size = self._field("size")
        cost = self._field("cost", float)
        self._is_by_vehicle = (kind == "truck") | (kind == "shipment")
        piece = np.select([self._is_by_vehicle, kind == "milk_run"], [size, largest_vehicle * step], step)
        piece = np.minimum(piece, max_units)
        pieces = np.where(kind == "shipment", max_units // piece, np.ceil(max_units / piece))
        usual = np.array([USUAL_PIECES[lane.type] for lane in network.lanes])[self._lanes]

        slots_per_site = network.days + 1
        usable = np.minimum(self._days + self._field("lead") + 1, network.days)
        self.records: Records = records(
            CHaul,
            len(self._lanes),
            most=piece / step,
            cost=np.where(self._is_by_vehicle, cost, 0),
            fare=np.where(self._is_by_vehicle, 0, cost * step / size),
            pieces=pieces,
            usual_pieces=np.minimum(pieces, usual),
            **{"from": self._field("origin") * slots_per_site + self._days + 1},
            to=self._field("to") * slots_per_site + usable,
            least=np.where(kind == "shipment", np.ceil(piece / step), 1),
            padding=0,
        )

    def limits(self) -> Iterator[Limit]:
        """What the pinned loads leave of each."""
        network = self._network
        sent, space_taken = limits_used(network, network.pinned)

        quota_of = self._field("quota")
        for index, quota in enumerate(network.quotas):
            for last_day in np.flatnonzero(np.diff(quota.by_day, append=np.inf)):
                hauls = np.flatnonzero((quota_of == index) & (self._days <= last_day))
                left = quota.by_day[last_day] - sent[index, last_day]
                yield Limit(hauls, np.full(len(hauls), self._step), left)

        pool_of = self._field("pool")
        uses = self._field("space", float) / self._field("size") * self._step
        for index, day in np.unique(np.column_stack([pool_of, self._days])[pool_of != NONE], axis=0).tolist():
            left = network.pools[index].by_day[day] - space_taken[index, day] + ROUNDING
            if np.isfinite(left):
                hauls = np.flatnonzero((pool_of == index) & (self._days == day))
                yield Limit(hauls, uses[hauls], left)

    def departures_of(self, hauls: Flags) -> Flags:
        """[lane, day]"""
        departures = np.zeros((len(self._network.lanes), self._network.days), dtype=bool)
        departures[self._lanes, self._days] = hauls
        return departures

    def loads(self, hauled: Floats) -> dict[Departure, int]:
        """Whole vehicles for about so many pieces and steps of each haul. A remainder is carried on."""
        lanes = self._network.lanes
        owed: dict[tuple[int, int, int], float] = defaultdict(float)  # vehicles, by leg and size
        loads = {}
        for haul in np.flatnonzero(hauled[:, 0] > 0.01)[::-1].tolist():
            pieces, steps = hauled[haul]
            lane = lanes[self._lanes[haul]]
            if self._is_by_vehicle[haul]:
                leg = lane.origin, lane.to, lane.size
                vehicles = round(owed[leg] + pieces)
                owed[leg] += pieces - vehicles
                steps *= vehicles / pieces
            units = round(steps * self._step / lane.step) * lane.step
            if units > 0:
                loads[Departure(int(self._lanes[haul]), int(self._days[haul]))] = units
        return loads

    def _field(self, name: str, kind: type = int) -> NDArray[Any]:
        """Of each haul's lane."""
        by_lane: NDArray[Any] = np.array([getattr(lane, name) for lane in self._network.lanes], dtype=kind)
        return by_lane[self._lanes]
