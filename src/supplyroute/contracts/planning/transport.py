"""Ports, containers, lanes and the transfers already agreed."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from supplyroute.contracts.base.cross_checks import Row, bad_legs, duplicates
from supplyroute.contracts.base.fields import (
    WEEKDAYS,
    Amount,
    BlankAsMissing,
    Count,
    Date,
    Days,
    Input,
    Name,
    Remark,
    Unordered,
    Weekdays,
)
from supplyroute.contracts.base.problems import Fault
from supplyroute.contracts.planning.delays import Delay

TrackedName = Annotated[Name | None, BlankAsMissing]
Carrier = Annotated[Name | None, BlankAsMissing, Remark]
TrackedDate = Annotated[Date | None, BlankAsMissing]


class PortRoute(Input):
    """A way to take a container from a port to a site."""

    site: Name = Field(description="The site it leads to.")
    mode: Name = Field(description="Your name for the mode, such as `rail`.")
    cost: Amount = Field(description="Money per container.")
    lead_days: Days = Field(description="Calendar days from the port to the site.")
    delay: Delay | None = Field(None, description="How late it delivers, on top of any delay of the vessel.")
    carrier: Carrier = Field(None, description="Who runs it, for the carrier's sheet.")


class Port(Input):
    """Where containers land."""

    id: Name = Field(description="The port's name.")
    cutoff_days: Days = Field(
        description="Calendar days before `port_eta` by which a reroute must be ordered."
    )
    routes: Annotated[list[PortRoute], Unordered] = Field(
        description="Routes inland, unique by site and mode."
    )
    delay: Delay | None = Field(None, description="How late vessels dock, against today's `port_eta`.")


class Container(Input):
    """A container as tracking reports it. Missing fields draw warnings, not errors."""

    id: TrackedName = Field(None, description="The container's number.")
    bol: TrackedName = Field(None, description="Its bill of lading.")
    quantity: Count = Field(description="Units of the part in it.")
    port: TrackedName = Field(None, description="The port where it lands.")
    port_eta: TrackedDate = Field(None, description="The date it reaches the port.")
    site: TrackedName = Field(None, description="The site it is bound for.")
    mode: TrackedName = Field(None, description="The mode booked from the port.")
    site_eta: TrackedDate = Field(None, description="The date it reaches the site if left alone.")
    vessel: TrackedName = Field(None, description="Its vessel. Containers on one vessel are late together.")
    delay: Delay | None = Field(None, description="How late it docks, in place of its port's `delay`.")


class Leg(Input):
    """From one site to another."""

    origin: Name = Field(alias="from", description="The site that sends.")
    to: Name = Field(description="The site that receives.")


class TruckLane(Leg):
    """Trucks for hire on any working day of the origin."""

    mode: Name = Field(description="Your name for the mode, such as `team_truck`.")
    cost: Amount = Field(description="Money per truck, full or not.")
    lead_days: Days = Field(description="Calendar days on the road.")
    carrier: Carrier = Field(None, description="Who runs it, for the carrier's sheet.")


class MilkRun(Leg):
    """A scheduled truck that sells space by the pallet."""

    days: Weekdays = Field(description="Days of the week on which it leaves.")
    cost_per_pallet: Amount = Field(description="Money per pallet.")
    lead_days: Days = Field(description="Calendar days on the road.")
    max_pallets: Count = Field(description="Pallets of this part that one run can take.")
    carrier: Carrier = Field(None, description="Who runs it, for the carrier's sheet.")


class Transfer(Leg):
    """A transfer that is already committed."""

    id: TrackedName = Field(None, description="The transfer's reference.")
    quantity: Count = Field(description="Units.")
    depart: Date = Field(description="The date it leaves; if before `as_of`, it is already out of `on_hand`.")
    arrive: Date = Field(description="The date it arrives.")


def committed_transfer_faults(transfers: list[Row], sites: set[str]) -> Iterator[Fault]:
    yield from bad_legs(transfers, sites)
    yield from duplicates(transfers, "id")
    for row in transfers:
        depart, arrive = row.date("depart"), row.date("arrive")
        if depart and arrive and arrive < depart:
            yield row.fault("arrive", f"arrives before it departs: should be {depart} or later")


def milk_run_faults(runs: list[Row], sites: set[str]) -> Iterator[Fault]:
    yield from bad_legs(runs, sites)

    first: dict[tuple[str, str, str], Row] = {}
    for row in runs:
        origin, to = row.text("from"), row.text("to")
        if origin is None or to is None:
            continue
        for day in WEEKDAYS:
            if day not in row.items("days"):
                continue
            earlier = first.setdefault((origin, to, day), row)
            if earlier is not row:
                yield row.fault("days", f"duplicate run: {earlier.path} already runs this leg on {day}")
