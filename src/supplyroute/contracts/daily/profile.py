"""What lists say of a part besides its plan. It is kept beside the job, so that no list reads an input."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property
from typing import NamedTuple, Protocol

from pydantic import TypeAdapter

from supplyroute.contracts.base.fields import WEEKDAYS, Output
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.joint.instance import JointRoutingInput
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.instance import PartInstance
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.reviews import GivenPlan


class InboundBox(NamedTuple):
    """A container as tracking has it, with the ledger applied."""

    number: str
    bol: str | None
    vessel: str | None
    port: str | None
    port_eta: date
    site: str
    arrive: date


class Haul(NamedTuple):
    """A port's route, a truck lane or one weekday of a milk run, whose carrier is named."""

    type: str
    origin: str | None
    to: str
    way: str | None  # the mode, or a milk run's weekday
    carrier: str


class AnyMove(Protocol):
    @property
    def type(self) -> str: ...


class PartProfile(Output):
    as_of: date
    description: str | None = None
    units_per_pallet: int | None = None
    boxes: Sequence[InboundBox] = ()
    hauls: Sequence[Haul] = ()
    bars: Sequence[tuple[str, date]] = ()  # the id and last day of each hold that it was planned under

    def box(self, number: str) -> InboundBox | None:
        return self._boxes_by_key.get(container_key(number))

    @cached_property
    def _boxes_by_key(self) -> dict[str, InboundBox]:
        return {container_key(box.number): box for box in self.boxes}

    def carrier_of(self, move: AnyMove) -> str | None:
        """Of a decision, a load or a ledger entry."""
        if not self.hauls or move.type == "shipment":
            return None
        fields = vars(move)
        origin = fields["origin"]
        way = WEEKDAYS[fields["depart"].weekday()] if move.type == "milk_run" else fields["mode"]
        if move.type == "reroute":
            box = self.box(fields["container"])
            origin = box.port if box else None
        wanted = move.type, origin, fields["to"], way
        return next((haul.carrier for haul in self.hauls if haul[:4] == wanted), None)


PROFILES = TypeAdapter(dict[str, PartProfile])  # by part number


def profiles_text(job: JobInput) -> str:
    """Empty for a kind of job that has no place on a worklist."""
    parts = planned_parts(job)
    profiles = {part.label: _profile(part) for part in parts}
    return PROFILES.dump_json(profiles, exclude_defaults=True).decode() if parts else ""


def planned_parts(job: JobInput) -> Sequence[PartInstance]:
    if isinstance(job, JointRoutingInput):
        return list(job.planned().values())
    if isinstance(job, GivenPlan):
        return [job.instance]
    return [job] if isinstance(job, PartInstance) else []


def inbound_boxes(part: PartInstance) -> list[InboundBox]:
    return [
        InboundBox(
            box.id, box.bol, box.journey.vessel, box.journey.port, box.journey.port_eta, box.site, box.arrive
        )
        for box in part.tracking().containers
    ]


def _profile(part: PartInstance) -> PartProfile:
    return PartProfile(
        as_of=part.as_of,
        description=part.part.description,
        units_per_pallet=part.part.units_per_pallet,
        boxes=inbound_boxes(part),
        hauls=list(_hauls(part)) if isinstance(part, RoutingInstance) else [],
        bars=[(hold.id, hold.until) for hold in part.holds] if isinstance(part, RoutingInstance) else [],
    )


def _hauls(part: RoutingInstance) -> Iterator[Haul]:
    for port in part.ports:
        for route in port.routes:
            if route.carrier:
                yield Haul("reroute", port.id, route.site, route.mode, route.carrier)
    for lane in part.truck_lanes:
        if lane.carrier:
            yield Haul("truck", lane.origin, lane.to, lane.mode, lane.carrier)
    for run in part.milk_runs:
        if run.carrier:
            yield from (Haul("milk_run", run.origin, run.to, day, run.carrier) for day in run.days)
