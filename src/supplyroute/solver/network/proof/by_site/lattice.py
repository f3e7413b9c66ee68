"""A network on a lattice of one step, laid out as lattice.h declares it, with the auction that prices it."""

import math
from ctypes import c_double, c_int32

import numpy as np

from supplyroute.solver.arrays import Flags, Floats, Ints
from supplyroute.solver.network.native.binding import Auction
from supplyroute.solver.network.native.layout import Memory
from supplyroute.solver.network.native.structs import (
    CGroups,
    CHaul,
    CLattice,
    CLot,
    CParcel,
    CStock,
    CTail,
    CWindow,
)
from supplyroute.solver.network.network import NONE, Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.proof.by_site.hauls import Hauls
from supplyroute.solver.network.proof.by_site.levels import Levels
from supplyroute.solver.network.proof.by_site.lots import Lots
from supplyroute.solver.network.shortlist import Shortlist

# As in lattice.h.
SENT, DIVERTED, RECEIVED, KINDS = range(4)

FIRST_FRICTION = 3  # temperatures
# The carriers swing from round to round, so what they do is averaged. The latest round has this weight.
LATEST_WEIGHT = 0.1


class Lattice:
    def __init__(self, network: Network, lots: Lots, plan: Plan, step: float, largest_units: float) -> None:
        """No vehicle or container holds more than `largest_units`. The windows lie around `plan`."""
        self._network = network
        self._lots = lots
        self.step = step
        self.largest_vehicle = math.ceil(largest_units / step - 1e-9)
        self.levels = Levels(network, plan, step, self.largest_vehicle)
        self._hauls = Hauls(network, step, self.largest_vehicle)
        self._is_offered = self._offered_flows()

        self._sharers = np.bincount(lots.way_fees - NONE)[lots.way_fees - NONE] * (lots.way_fees > NONE)
        self._memory = Memory()
        self.auction = Auction(self._lay_out(), self.levels.counts)
        self._carried = np.zeros(self.auction.carried.shape)
        self._hauled = np.zeros(self.auction.hauled.shape)

    def open_at(self, temperature: float) -> None:
        """Sets first prices. Rents are alike across a region, or carriers would pounce on the difference."""
        network = self._network
        slopes = self.levels.slope(self.levels.planned)
        regions = np.array(network.regions)
        totals = np.zeros(slopes.shape)
        np.add.at(totals, regions, slopes)

        auction = self.auction
        auction.rents[:] = (totals[regions] / np.bincount(regions)[regions, None]).ravel()
        auction.frictions[:-1] = FIRST_FRICTION * temperature
        auction.charges[:] = np.where(self._sharers > 0, network.fee / self._sharers.clip(min=1), 0)
        auction.open()

    def open_from(self, coarser: "Lattice") -> None:
        """Takes over the prices of a lattice with longer steps."""
        ratio = self.step / coarser.step
        old_frictions = np.zeros(coarser._is_offered.shape)
        old_frictions[coarser._is_offered] = coarser.auction.frictions[:-1]

        stage, size = np.argwhere(self._is_offered).T
        below = np.minimum(size * ratio, len(old_frictions[0]) - 2).astype(int)
        part = size * ratio - below
        auction = self.auction
        auction.frictions[:-1] = (1 - part) * old_frictions[stage, below] + part * old_frictions[
            stage, below + 1
        ]
        auction.rents[:] = coarser.auction.rents * ratio
        auction.charges[:] = coarser.auction.charges
        auction.tolls[:] = coarser.auction.tolls
        auction.restart()

    def run(self, temperature: float) -> float:
        """Holds a round of the auction, and gives its smooth bound."""
        smooth = self.auction.run(temperature)
        if math.isfinite(smooth):
            self._carried += LATEST_WEIGHT * (self.auction.carried - self._carried)
            self._hauled += LATEST_WEIGHT * (self.auction.hauled - self._hauled)
        return smooth

    def relaxed_plan(self) -> Plan:
        """What the smooth carriers have lately done, rounded."""
        reroutes = self._lots.reroutes(self._carried * self.step)
        return Plan(reroutes, self._hauls.loads(self._hauled)).including(self._network.pinned)

    def shortlist(self, min_share: float) -> Shortlist:
        """The moves on which the smooth carriers have lately put over this share of the largest vehicle."""
        steps = min_share * self.largest_vehicle
        return Shortlist(
            routes=self._lots.routes_on(self._carried > steps),
            departures=self._hauls.departures_of(self._hauled[:, 1] > steps),
        )

    def _offered_flows(self) -> Flags:
        """[stage, size]"""
        network = self._network
        lots = self._lots
        hauls = self._hauls.records
        parcel_steps = lots.parcel_units / self.step
        sizes = math.ceil(max(parcel_steps.max(initial=0), self.largest_vehicle)) + 2
        is_offered = np.zeros((len(network.sites) * (network.days + 1), KINDS, sizes), dtype=bool)

        def offer(slots: Ints, kind: int, steps: Floats) -> None:
            is_offered[slots, kind, np.floor(steps + 1e-12).astype(int)] = True
            is_offered[slots, kind, np.ceil(steps - 1e-12).astype(int)] = True

        slots, parcels = lots.landings()
        offer(slots, RECEIVED, parcel_steps[parcels])
        offer(lots.from_slots[lots.lot_of_parcel], DIVERTED, parcel_steps)
        for more in range(self.largest_vehicle + 1):
            steps = np.minimum(hauls["least"] + more, hauls["most"])
            offer(hauls["from"], SENT, steps)
            offer(hauls["to"], RECEIVED, steps)

        is_offered[network.days :: network.days + 1] = False
        is_offered[:, :, 0] = False
        return is_offered.reshape(-1, sizes)

    def _lay_out(self) -> CLattice:
        network = self._network
        lots = self._lots
        pointer = self._memory.pointer
        flow_count = int(self._is_offered.sum())
        flow_of = np.full(self._is_offered.shape, flow_count, dtype=np.int32)
        flow_of[self._is_offered] = np.arange(flow_count)

        shared_fees = np.unique(lots.way_fees[self._sharers > 1])
        fee_of_way = np.where(self._sharers > 1, np.searchsorted(shared_fees, lots.way_fees), NONE)
        limits = list(self._hauls.limits())

        def groups(sizes: list[int] | Ints, items: Ints) -> CGroups:
            return CGroups(start=pointer(c_int32, np.r_[0, np.cumsum(sizes)]), items=pointer(c_int32, items))

        return CLattice(
            sites=len(network.sites),
            days=network.days,
            sizes=self._is_offered.shape[1],
            flow_count=flow_count,
            lot_count=len(lots.members),
            way_count=len(lots.way_slots),
            fee_count=len(shared_fees),
            haul_count=len(self._hauls.records),
            limit_count=len(limits),
            largest_vehicle=self.largest_vehicle,
            fee=network.fee,
            windows=pointer(CWindow, self.levels.windows()),
            stocks=pointer(CStock, self.levels.stocks()),
            tails=pointer(CTail, self.levels.tails()),
            costs=pointer(c_double, self.levels.costs),
            flow_sizes=groups(self._is_offered.sum(axis=1), np.nonzero(self._is_offered)[1]),
            flow_of=pointer(c_int32, flow_of),
            lots=pointer(CLot, lots.records()),
            parcels=pointer(CParcel, lots.parcels(self.step)),
            splits=pointer(c_int32, lots.splits()),
            way_slots=pointer(c_int32, lots.way_slots),
            way_costs=pointer(c_double, lots.way_costs),
            ways_on_fee=self._memory.groups(fee_of_way, len(shared_fees)),
            hauls=pointer(CHaul, self._hauls.records),
            hauls_in_limit=groups(
                [len(limit.hauls) for limit in limits],
                np.concatenate([np.zeros(0, dtype=int), *(limit.hauls for limit in limits)]),
            ),
            uses=pointer(c_double, np.concatenate([[], *(limit.uses for limit in limits)])),
            capacity=pointer(c_double, [max(limit.capacity, 0) for limit in limits]),
        )
