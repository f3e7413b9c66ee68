"""What may reach a site late, by the names that a planner knows."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.planning.tracking import TrackedContainer
from supplyroute.solver.network.delays.journeys import present_passage
from supplyroute.solver.network.delays.passage import Passage, Wait
from supplyroute.solver.network.network import Network
from supplyroute.solver.network.plan import Plan
from supplyroute.solver.network.risk.words import listed, odds

MIN_CHANCE_TOLD = 1e-4


class Parcel(NamedTuple):
    """A container, or the loads on one departure of a shipping route."""

    name: str  # the container's, or the route's
    units: int
    arrive: int  # the day, as tracked
    passage: Passage
    mode: str | None = None  # of a container
    vessel: str | None = None
    depart: date | None = None  # of a shipment


@dataclass(frozen=True)
class Delivery:
    """One vessel's containers for one site, or one shipment. Its delays are independent of any other's."""

    parcels: list[Parcel]  # the first due comes first

    @property
    def is_shipment(self) -> bool:
        return self.parcels[0].depart is not None

    @property
    def containers(self) -> list[str]:
        return [] if self.is_shipment else [parcel.name for parcel in self.parcels]

    @property
    def chance_late(self) -> float:
        """Of the parcel that is likeliest to be."""
        chances = (1 - each.passage.arrived_by(each.arrive + 1)[each.arrive] for each in self.parcels)
        return max(0.0, *map(float, chances))

    def in_words(self) -> str:
        first = self.parcels[0]
        if self.is_shipment:
            return f"the {first.name} shipment of {first.depart} is {_lateness(first.passage.inland)}"
        aboard = f" on {first.vessel}" if first.vessel else ""
        whose = "its" if len(self.parcels) == 1 else "their"
        return f"{listed(self.containers)}{aboard} may be late: {self.legs_in_words(whose)}"

    def legs_in_words(self, whose: str) -> str:
        """Of each leg, it tells the worst among the parcels."""
        at_sea = max((parcel.passage.at_sea for parcel in self.parcels), key=_chance_late)
        worst = max(
            self.parcels, key=lambda each: (each.passage.inland.due < 0, _chance_late(each.passage.inland))
        )
        legs = {"vessel": at_sea, f"{worst.mode or 'inland'} leg": worst.passage.inland}
        told = [
            (name, _lateness(wait)) for name, wait in legs.items() if _chance_late(wait) >= MIN_CHANCE_TOLD
        ]
        if not told:
            return f"{whose} date is not certain"
        (name, lateness), *others = told
        rest = (f", and {whose} {leg} {words.removeprefix('late ')}" for leg, words in others)
        return f"{whose} {name} is {lateness}{''.join(rest)}"


def _chance_late(wait: Wait) -> float:
    on_time = wait.due if wait.due >= 0 else 1  # what is overdue is taken to arrive tomorrow
    return float(1 - wait.over_by(on_time + 1)[on_time])


def _lateness(wait: Wait) -> str:
    return "overdue" if wait.due < 0 else f"late {odds(_chance_late(wait))}"


class Manifest:
    """A part's containers and shipments whose dates are uncertain."""

    def __init__(self, instance: PartInstance, network: Network) -> None:
        self._instance = instance
        self._network = network

    def deliveries(self, site: int, plan: Plan) -> dict[str, Delivery]:
        """By the `vessel` of their passages."""
        parcels = [
            *self._containers(site, plan),
            *self._enacted_shipments(site),
            *self._shipments(site, plan),
        ]
        by_vessel = defaultdict(list)
        for parcel in sorted(parcels, key=lambda parcel: (parcel.arrive, parcel.name)):
            by_vessel[parcel.passage.vessel].append(parcel)
        return {vessel: Delivery(aboard) for vessel, aboard in by_vessel.items()}

    @cached_property
    def _tracked(self) -> list[TrackedContainer]:
        return self._instance.tracking().containers

    def _containers(self, site: int, plan: Plan) -> Iterator[Parcel]:
        network = self._network
        rerouted = {
            network.containers[index].id: network.containers[index].routes[number]
            for index, number in plan.reroutes.items()
        }
        for box in self._tracked:
            vessel = box.journey.vessel
            if route := rerouted.get(box.id):
                if route.site == site and route.passage:
                    yield Parcel(box.id, box.quantity, route.arrive, route.passage, route.mode, vessel)
            elif box.site == network.sites[site] and (passage := present_passage(box, network.as_of)):
                yield Parcel(box.id, box.quantity, network.day(box.arrive), passage, box.journey.mode, vessel)

    def _enacted_shipments(self, site: int) -> Iterator[Parcel]:
        for route, depart, landing in self._network.booked:
            if landing.site == site and landing.passage:
                yield Parcel(route, landing.units, landing.arrive, landing.passage, depart=depart)

    def _shipments(self, site: int, plan: Plan) -> Iterator[Parcel]:
        network = self._network
        for (index, day), units in plan.transfers.items():
            lane = network.lanes[index]
            landing = lane.landing(day, units)
            if lane.to == site and landing.passage:
                yield Parcel(
                    lane.name or "", units, landing.arrive, landing.passage, depart=network.date_of(day)
                )
