"""The MIP's loads, one column for each departure, counted in vehicles."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.mip.model import Model, Role
from supplyroute.solver.network.network import NONE, ROUNDING, Network
from supplyroute.solver.network.plan import Departure
from supplyroute.solver.network.proof.balance import StockBalance
from supplyroute.solver.network.proof.hints import RunningTotals


class LoadColumns:
    """Departure d sends units[d] * load[d]. Arrays have an entry for each departure, in order of lane."""

    def __init__(self, model: Model, network: Network, stock: StockBalance, *, whole_units: bool) -> None:
        self._model = model
        self._network = network
        self._stock = stock
        self._lanes, self._days = _possible_departures(network, stock)

        origin = self._lane_field("origin")
        size = self._lane_field("size")
        max_units = np.minimum(self._lane_field("max_units", float), stock.max_spare[origin, self._days])
        # A truck that could never be filled counts as a smaller one at the same price, which is tighter.
        self._units = np.minimum(size, max_units)

        is_truck = self._lane_field("type", str) == "truck"
        is_integer = ~is_truck & (whole_units | (size > 1))
        pinned = self._pinned_units() / self._units
        max_vehicles = np.where(is_truck, max_units / self._units, max_units // self._units)
        max_vehicles = np.where(pinned > 0, pinned, max_vehicles)
        self._loads = model.columns(
            len(self._lanes),
            cost=self._lane_field("cost", float),
            lower=pinned,
            upper=max_vehicles,
            integer=is_integer,
        )

        self._max_vehicles = max_vehicles
        self._empty = self._truck_costs_the_same_full_or_not(is_truck, max_vehicles)
        if whole_units:
            self._truck_carries_whole_units(is_truck)

        arrival = self._days + self._lane_field("lead")
        stock.add_flows(origin, self._days, self._loads, -self._units, is_integer, self._empty)
        departures = zip(self._lanes.tolist(), self._days.tolist(), strict=True) if network.has_delays else ()
        passages = [network.lanes[lane].landing(day, 0).passage for lane, day in departures]
        to = self._lane_field("to")
        stock.add_flows(to, arrival, self._loads, self._units, is_integer, self._empty, passages)
        stock.site_cannot_send_what_it_does_not_hold(origin, self._days, self._loads, self._units)
        self._regions_stay_within_their_caps()
        self.pool_rows = self._loads_fit_their_pools()
        self._hired = self._shared_loads_fit_their_trucks()

    @property
    def columns(self) -> Ints:
        return self._loads

    def chosen(self, values: Floats) -> dict[Departure, int]:
        """A solution's units by departure, rounded to what each lane can carry."""
        step = self._lane_field("step")
        units = np.rint(values[self._loads] * self._units / step).astype(int) * step
        loaded = np.column_stack([self._lanes, self._days, units])[units > 0]
        return {Departure(lane, day): quantity for lane, day, quantity in loaded.tolist()}

    def overdrawn(self, values: Floats) -> Ints:
        """The columns of transfers on days when a solution has a site send over twice what it can spare."""
        at = self._lane_field("origin"), self._days
        sent = np.zeros(self._network.spare.shape)
        np.add.at(sent, at, values[self._loads] * self._units)
        spare = self._network.spare + values[self._stock.moved]
        is_transfer = self._lane_field("type", str) == "transfer"
        columns: Ints = self._loads[is_transfer & (spare < sent / 2)[at]]
        return columns

    def count_in(self, totals: RunningTotals) -> None:
        """Totals of trucks, and of the warehouse's loads of one size, to branch on.

        Each is an integer in any valid plan: load + empty is a departure's number of trucks, and a warehouse
        ships only whole loads.
        """
        network = self._network
        if network.fleets:
            totals.count("trucks", 0, self._hired)
        starts = np.searchsorted(self._lanes, np.arange(len(network.lanes) + 1))
        for index, lane in enumerate(network.lanes):
            on_lane = slice(starts[index], starts[index + 1])
            days = self._days[on_lane]
            loads = self._loads[on_lane]

            if lane.type == "truck" and lane.fleet == NONE:
                trucks = np.array([loads, self._empty[on_lane]])
                totals.count(("trucks to", lane.to), days + lane.lead, trucks)
                totals.count(("trucks from", lane.origin), days, trucks)
                totals.count(("trucks", lane.origin, lane.to), 0, trucks)
                totals.count("trucks", 0, trucks)
            elif lane.type == "shipment":
                totals.count(("loads to", lane.to, lane.size), days + lane.lead, loads)
                totals.count(("loads to region", network.regions[lane.to], lane.size), days, loads)
                totals.count(("loads from", lane.origin, lane.size), days, loads)

    def _lane_field(self, name: str, kind: type = int) -> NDArray[Any]:
        """A field of each departure's lane."""
        by_lane: NDArray[Any] = np.array([getattr(lane, name) for lane in self._network.lanes], dtype=kind)
        return by_lane[self._lanes]

    def _pinned_units(self) -> Floats:
        pinned = np.zeros(self._network.useful_days.shape)
        for departure, units in self._network.pinned.transfers.items():
            pinned[departure] = units
        return pinned[self._lanes, self._days]

    def _truck_costs_the_same_full_or_not(self, is_truck: Flags, max_vehicles: Floats) -> Ints:
        """load + empty is an integer, with 0 <= empty <= 1, and both are paid for at the truck's price.

        Gives each departure's column for `empty`, or NONE if it is no truck.
        """
        model = self._model
        count = int(is_truck.sum())
        empty = np.full(len(is_truck), NONE)
        empty[is_truck] = model.columns(count, cost=self._lane_field("cost", float)[is_truck], upper=1)

        trucks = model.rows(count, upper=np.ceil(max_vehicles[is_truck]), role=Role.INTEGER)
        model.add(trucks, [self._loads[is_truck], empty[is_truck]])
        return empty

    def _truck_carries_whole_units(self, is_truck: Flags) -> None:
        """units * load is an integer."""
        rows = self._model.rows(int(is_truck.sum()), role=Role.INTEGER)
        self._model.add(rows, self._loads[is_truck], self._units[is_truck])

    def _regions_stay_within_their_caps(self) -> None:
        """The units that a quota's lanes send through day t are at most its cap for t.

        What has been sent never falls, so of the days that share a cap only the last needs a row.
        """
        quota_of = self._lane_field("quota")
        for index, quota in enumerate(self._network.quotas):
            last_days = np.flatnonzero(np.diff(quota.by_day, append=np.inf))
            for last_day in last_days:
                is_counted = (quota_of == index) & (self._days <= last_day)
                row = self._model.rows(1, upper=quota.by_day[last_day])
                self._model.add(row, self._loads[is_counted], self._units[is_counted])

    def _loads_fit_their_pools(self) -> Ints:
        """On each day, the sum of space * load over a pool's lanes is at most its capacity.

        Gives the rows by [pool, day], with NONE where there is no limit or no departure.
        """
        pool_rows = np.full((len(self._network.pools), self._network.days), NONE)
        pool_of = self._lane_field("pool")
        space = self._lane_field("space", float)
        for index, pool in enumerate(self._network.pools):
            is_counted = (pool_of == index) & np.isfinite(pool.by_day[self._days])
            days, row_of_load = np.unique(self._days[is_counted], return_inverse=True)
            rows = self._model.rows(len(days), upper=pool.by_day[days] + ROUNDING)
            self._model.add(rows[row_of_load], self._loads[is_counted], space[is_counted])
            pool_rows[index, days] = rows
        return pool_rows

    def _shared_loads_fit_their_trucks(self) -> Ints:
        """Gives an integer column for the trucks that each fleet hires on each day.

        On a fleet's lane, load + empty counts pallets. With b the room that is booked already,

            sum of (load + empty) / pallets_per_truck <= hired + ceil(b) - b.
        """
        model = self._model
        network = self._network
        fleet_of = self._lane_field("fleet")
        is_shared = fleet_of != NONE
        keys, row_of_load = np.unique((fleet_of * network.days + self._days)[is_shared], return_inverse=True)
        departures = [(network.fleets[key // network.days], key % network.days) for key in keys.tolist()]

        room = 1 / self._lane_field("pallets_per_truck")[is_shared]
        max_room = np.bincount(row_of_load, room * np.ceil(self._max_vehicles[is_shared]), len(keys))
        hired = model.columns(
            len(keys), cost=[fleet.cost for fleet, _ in departures], upper=np.ceil(max_room), integer=True
        )
        rows = model.rows(
            len(keys), upper=[float(-fleet.booked.get(day, 0) % 1) for fleet, day in departures]
        )
        model.add(rows, hired, -1)
        model.add(rows[row_of_load], [self._loads[is_shared], self._empty[is_shared]], room)
        return hired


def _possible_departures(network: Network, stock: StockBalance) -> tuple[Ints, Ints]:
    """The lanes and days of the useful departures for which the origin could have any stock."""
    lanes, days = np.nonzero(network.useful_days)
    origin = np.array([lane.origin for lane in network.lanes], dtype=int)
    smallest_load = np.array([lane.step for lane in network.lanes], dtype=int)
    is_possible = stock.max_spare[origin[lanes], days] >= smallest_load[lanes]
    return lanes[is_possible], days[is_possible]
