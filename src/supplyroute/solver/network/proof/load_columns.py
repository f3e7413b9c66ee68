"""The MIP's loads, one column for each departure, counted in vehicles."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from supplyroute.solver.arrays import Flags, Floats
from supplyroute.solver.mip.model import Model, Role
from supplyroute.solver.network.network import NONE, ROUNDING, Network
from supplyroute.solver.network.plan import Departure
from supplyroute.solver.network.proof.balance import StockBalance
from supplyroute.solver.network.proof.hints import RunningTotals


class LoadColumns:
    def __init__(self, model: Model, network: Network, stock: StockBalance, *, whole_units: bool) -> None:
        self._model, self._network = model, network
        self._lanes, self._days = np.nonzero(network.useful_days)
        possible = stock.most_spare[self._of("origin"), self._days] >= self._of("step")
        self._lanes, self._days = self._lanes[possible], self._days[possible]

        origin, size = self._of("origin"), self._of("size")
        most = np.minimum(self._of("max_units", float), stock.most_spare[origin, self._days])
        self._units = np.minimum(size, most)  # in a vehicle
        by_truck = self._of("type", str) == "truck"
        whole = ~by_truck & (whole_units | (size > 1))
        vehicles = np.where(by_truck, most / self._units, most // self._units)
        pinned = np.zeros(network.useful_days.shape)
        for departure, units in network.pinned.transfers.items():
            pinned[departure] = units
        least = pinned[self._lanes, self._days] / self._units
        vehicles = np.where(least > 0, least, vehicles)
        self._loads = model.columns(
            len(most), cost=self._of("cost", float), lower=least, upper=vehicles, integer=whole
        )
        self._truck_costs_the_same_full_or_not(by_truck, vehicles, whole_units)

        stock.flow(origin, self._days, self._loads, -self._units, whole, self._empty)
        stock.flow(
            self._of("to"), self._days + self._of("lead"), self._loads, self._units, whole, self._empty
        )
        stock.site_cannot_send_what_it_does_not_hold(origin, self._days, self._loads, self._units)
        self._regions_stay_within_their_caps()
        self._loads_fit_their_pools()

    def chosen(self, values: Floats) -> dict[Departure, int]:
        steps = self._of("step")
        units = np.rint(values[self._loads] * self._units / steps).astype(int) * steps
        loaded = np.c_[self._lanes, self._days, units][units > 0].tolist()
        return {Departure(lane, day): load for lane, day, load in loaded}

    def count_in(self, totals: RunningTotals) -> None:
        network = self._network
        starts = np.searchsorted(self._lanes, np.arange(len(network.lanes) + 1))
        for index, lane in enumerate(network.lanes):
            on = slice(starts[index], starts[index + 1])
            days, loads = self._days[on], self._loads[on]
            if lane.type == "truck":
                trucks = np.array([loads, self._empty[on]])
                totals.count(("trucks to", lane.to), days + lane.lead, trucks)
                totals.count(("trucks from", lane.origin), days, trucks)
                totals.count(("trucks", lane.origin, lane.to), 0, trucks)
                totals.count("trucks", 0, trucks)
            elif lane.type == "shipment":
                totals.count(("loads to", lane.to, lane.size), days + lane.lead, loads)
                totals.count(("loads to region", network.regions[lane.to], lane.size), days, loads)
                totals.count(("loads from", lane.origin, lane.size), days, loads)

    def _of(self, field: str, kind: type = int) -> NDArray[Any]:
        """A field of each departure's lane."""
        return np.array([getattr(lane, field) for lane in self._network.lanes], dtype=kind)[self._lanes]

    def _truck_costs_the_same_full_or_not(self, by_truck: Flags, vehicles: Floats, whole_units: bool) -> None:
        """Its empty part is paid for too, and the two parts add up to a whole number of trucks."""
        model, count = self._model, int(by_truck.sum())
        self._empty = np.full(len(by_truck), NONE)
        self._empty[by_truck] = model.columns(count, cost=self._of("cost", float)[by_truck], upper=1)
        trucks = model.rows(count, upper=np.ceil(vehicles[by_truck]), role=Role.INTEGER)
        model.add(trucks, [self._loads[by_truck], self._empty[by_truck]])
        if whole_units:
            model.add(model.rows(count, role=Role.INTEGER), self._loads[by_truck], self._units[by_truck])

    def _regions_stay_within_their_caps(self) -> None:
        quotas = self._of("quota")
        for index, quota in enumerate(self._network.quotas):
            for last in np.flatnonzero(np.diff(quota.by_day, append=np.inf)):
                counted = (quotas == index) & (self._days <= last)
                row = self._model.rows(1, upper=quota.by_day[last])
                self._model.add(row, self._loads[counted], self._units[counted])

    def _loads_fit_their_pools(self) -> None:
        pools, space = self._of("pool"), self._of("space", float)
        for index, pool in enumerate(self._network.pools):
            counted = (pools == index) & np.isfinite(pool.by_day[self._days])
            days, row = np.unique(self._days[counted], return_inverse=True)
            rows = self._model.rows(len(days), upper=pool.by_day[days] + ROUNDING)
            self._model.add(rows[row], self._loads[counted], space[counted])
