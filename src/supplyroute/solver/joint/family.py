"""Several parts as one network, tied together by their boxes, bills, trucks, milk runs and floors."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from supplyroute.contracts.base.fields import WEEKDAYS
from supplyroute.contracts.joint.boxes import Boxes
from supplyroute.contracts.joint.instance import BookedRoom, JointRoutingInput
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.solver.joint.containers import in_boxes, with_common_routes
from supplyroute.solver.network.floors import Floors
from supplyroute.solver.network.network import Fleet, Lane, Network, SharedLimit
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.union import Union

Way = tuple[str, str, str, str | None]  # a lane's type, origin, destination and mode


class Family:
    """`network` has all the parts. `own` has each by itself, with its routes and lanes in the same order.

    A part's number is its place in `parts`, and its index is its place in the input.
    """

    def __init__(self, job: JointRoutingInput, boxes: Boxes, networks: list[Network]) -> None:
        """`networks` are those of the job's planned parts, with any pins and bars in them."""
        self.job = job
        self.indices = list(job.planned())
        self.parts = list(job.planned().values())
        self.own = with_common_routes(networks, boxes, self.indices)

        has_floors = any(floor.site in network.sites for floor in job.storage for network in networks)
        self.union = Union(self.own, extra_days=1 if has_floors else 0)
        whole = self.union.network
        containers, mixed_boxes = in_boxes(whole, {fee for part in self.parts for fee in part.paid_fees()})
        whole = replace(
            whole,
            fee=job.fee,
            containers=containers,
            mixed_boxes=mixed_boxes,
            pinned=self.union.join([network.pinned for network in self.own]),
            floors=self._floors(whole) if has_floors else None,
        )
        self.network = self._with_shared_vehicles(whole)

    def part_of_site(self, site: int) -> RoutingInstance:
        return self.parts[self.union.owner_of_site(site)]

    def split(self, plan: Plan) -> list[Plan]:
        return self.union.split(plan)

    def _floors(self, whole: Network) -> Floors:
        storage = sorted(
            (each for each in self.job.storage if each.site in whole.sites), key=lambda each: each.site
        )
        number_of = {each.site: number for number, each in enumerate(storage)}
        pallets_per_unit = np.zeros(whole.supply.shape)
        for site, name in enumerate(whole.sites):
            part = self.part_of_site(site)
            if name in number_of and part.part.units_per_pallet:
                pallets_per_unit[site, 1 : part.horizon_days + 1] = 1 / part.part.units_per_pallet

        return Floors(
            names=list(number_of),
            capacity=np.array([[each.max_pallets] for each in storage]),
            rate=np.array([[each.overflow_cost_per_pallet_day] for each in storage]),
            floor_of=np.array([number_of.get(name, 0) for name in whole.sites]),
            pallets_per_unit=pallets_per_unit,
            used=whole.demand.before,
        )

    def _with_shared_vehicles(self, whole: Network) -> Network:
        """A lane that only one part could ever use stays as it is in routing, where it is proved sooner."""
        users = defaultdict(set)
        for lane in whole.lanes:
            users[way_of(whole, lane)].add(lane.origin)
        booked: dict[Way, list[BookedRoom]] = defaultdict(list)
        for room in self._booked():
            if 0 <= whole.day(room.depart) < whole.days:
                booked[room.type, room.origin, room.to, room.mode if room.type == "truck" else None].append(
                    room
                )

        fleets: dict[Way, Fleet] = {}
        pools: dict[Way, SharedLimit] = {}
        numbers: dict[Way, int] = {}
        lanes = []
        for lane in whole.lanes:
            way = way_of(whole, lane)
            if len(users[way]) == 1 and not booked[way]:
                lanes.append(lane)
            elif lane.type == "truck":
                if way not in fleets:
                    numbers[way] = len(fleets)
                    fleets[way] = Fleet(lane.cost, _trucks_booked(whole, booked[way]))
                packing = self.part_of_site(lane.origin).part
                pallet, pallets = packing.units_per_pallet or 0, packing.pallets_per_truck or 0
                lanes.append(
                    replace(lane, cost=0.0, size=pallet, fleet=numbers[way], pallets_per_truck=pallets)
                )
            else:
                if way not in pools:
                    numbers[way] = len(pools)
                    pools[way] = self._run_limit(whole, way, booked[way])
                lanes.append(replace(lane, pool=numbers[way], space=1.0))
        return replace(whole, lanes=tuple(lanes), fleets=tuple(fleets.values()), pools=tuple(pools.values()))

    def _booked(self) -> Iterator[BookedRoom]:
        """What these parts and any others have enacted."""
        yield from self.job.booked
        for part in self.parts:
            pallet = part.part.units_per_pallet
            for move in part.enacted:
                if move.type in ("truck", "milk_run") and move.origin and move.depart and pallet:
                    yield BookedRoom.model_construct(
                        type=move.type,
                        origin=move.origin,
                        to=move.to,
                        mode=move.mode,
                        depart=move.depart,
                        pallets=-(-(move.quantity or 0) // pallet),
                        pallets_per_truck=part.part.pallets_per_truck,
                    )

    def run_places(self, origin: str, to: str) -> dict[str, int]:
        """A milk run's `max_pallets`, by weekday."""
        runs = (run for part in self.parts for run in part.milk_runs if (run.origin, run.to) == (origin, to))
        return {weekday: run.max_pallets for run in runs for weekday in run.days}

    def _run_limit(self, whole: Network, way: Way, booked: list[BookedRoom]) -> SharedLimit:
        _, origin, to, _ = way
        places = self.run_places(origin, to)
        by_day = np.array(
            [places.get(WEEKDAYS[whole.date_of(day).weekday()], 0.0) for day in range(whole.days)],
            dtype=float,
        )
        for room in booked:
            by_day[whole.day(room.depart)] -= room.pallets
        return SharedLimit(f"The milk run from {origin} to {to}", by_day.clip(min=0))


def way_of(network: Network, lane: Lane) -> Way:
    return lane.type, network.sites[lane.origin], network.sites[lane.to], lane.name


def _trucks_booked(whole: Network, booked: list[BookedRoom]) -> dict[int, Fraction]:
    """By day. A departure with a load of unknown size has no room that can be counted on."""
    by_day: dict[int, Fraction] = defaultdict(Fraction)
    unknown = set()
    for room in booked:
        day = whole.day(room.depart)
        if room.pallets_per_truck:
            by_day[day] += Fraction(room.pallets, room.pallets_per_truck)
        else:
            unknown.add(day)
    return {day: room for day, room in by_day.items() if day not in unknown}
