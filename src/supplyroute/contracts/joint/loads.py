"""Loads: what a carrier is told. Each is one box, one truck departure or one milk run, whatever is in it."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Any

from pydantic import Field, model_validator

from supplyroute.contracts.base.cross_checks import Row, duplicates, unknown
from supplyroute.contracts.base.fields import Count, Date, Input, Name, Output, Unordered, is_none
from supplyroute.contracts.base.problems import Fault
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.planning.moves import PlannedMove, RoutingMoveType, move_faults
from supplyroute.contracts.planning.results import Deadline
from supplyroute.contracts.routing.ledger import decision_id
from supplyroute.contracts.routing.reasons import Spell, Swap


class LoadContent(Output):
    """One part's share of a load, and what the load does for that part."""

    part: str = Field(description="The part number.")
    decision_id: str = Field(description="The `id` of this share among that part's `decisions`.")
    quantity: int = Field(description="Units.")
    pallets: int | None = Field(description="Whole pallets; null if the part has no `units_per_pallet`.")
    cost: float = Field(description="Its share of the load's cost, by the room it takes.")
    saving: float | None = Field(
        description="Money of this part's shortage that the load removes. It is negative if the part loses."
    )
    removes: list[Spell] = Field(description="The shortage that it removes, the largest first.")
    adds: list[Spell] = Field(description="The shortage that it adds where the stock comes from.")
    message: str | None = Field(description="The same in words. Both are null if the plan breaks a rule.")


class LoadReason(Output):
    """What would be lost by leaving a load out and keeping the rest of the plan."""

    message: str = Field(description="In words.")
    cost_if_left_out: float | None = Field(
        description="Money by which the total would rise; null if other loads need this one."
    )
    cost_if_left_out_on_time: float | None = Field(
        None, exclude_if=is_none, description="The same if everything were on time. Only with delays."
    )
    storage_saving: float = Field(description="Money of overflow that it removes; negative if it adds some.")
    needed_by: list[str] = Field(description="The loads that would lack some of their stock without it.")
    swap: Swap | None = Field(description="The swap it is part of, whose `decision_ids` are those of loads.")


class Load(Deadline):
    """A rerouted container, a truck departure or a milk run, with all the parts on it."""

    id: str = Field(description="The same in every run that has this load, whatever is on it.")
    type: RoutingMoveType = Field(description="The kind of load.")
    container: str | None = Field(description="A reroute's container.")
    bol: str | None = Field(description="Its bill of lading, if tracking gave one.")
    origin: str = Field(alias="from", description="The site that gives the units up.")
    to: str = Field(description="The site that gets them.")
    mode: str | None = Field(description="The mode of a reroute or a truck.")
    depart: date | None = Field(description="The date a truck or a milk run leaves.")
    cutoff: date | None = Field(description="The last date on which the port accepts a reroute.")
    arrive: date = Field(description="The date it arrives; its stock is usable the next day.")
    trucks: int | None = Field(description="Trucks to hire. It is 0 if all goes on those already booked.")
    cost: float = Field(description="Money, with a reroute's share of any fee.")
    pallets: int | None = Field(description="Whole pallets of all its parts; null if any has no pallet size.")
    places: float | None = Field(
        description="Room on its trucks or its run, in the largest of its pallets; null for a container."
    )
    places_taken: float | None = Field(description="Of those, by this load and by what is already booked.")
    fill: float | None = Field(description="`places_taken` over `places`, a fraction.")
    is_pinned: bool = Field(description="Whether any of it is pinned.")
    contents: list[LoadContent] = Field(description="In the order of the parts.")
    reason: LoadReason | None = Field(description="Why it is in the plan; null if the plan breaks a rule.")


def load_id(type: str, *identity: str | date | None) -> str:
    """A reroute is known by its container, and any other load by its leg, mode and departure."""
    if type == "reroute":
        identity = (container_key(str(identity[0])),)
    return decision_id("", "load", type, *identity)


class GivenContent(Input):
    """So many units of a part. It may be copied whole from a result."""

    part: Name = Field(description="The part number.")
    quantity: Count = Field(description="Units.")

    @model_validator(mode="before")
    @classmethod
    def _only_its_own(cls, given: Any) -> Any:
        return _without_result_fields(given, set(cls.model_fields), LoadContent)


class GivenLoad(Input):
    """A load, given by the fields that identify it or copied whole from a result."""

    type: RoutingMoveType = Field(description="The kind of load.")
    container: Name | None = Field(None, description="A reroute's container.")
    origin: Name | None = Field(None, alias="from", description="The site that a truck or a milk run leaves.")
    to: Name | None = Field(None, description="The site that it goes to.")
    mode: Name | None = Field(None, description="The mode of a reroute or a truck.")
    depart: Date | None = Field(None, description="The date a truck or a milk run leaves.")
    contents: Annotated[list[GivenContent], Unordered] = Field(
        [], description="What a truck or a milk run carries. A container goes with all that is in it."
    )

    @model_validator(mode="before")
    @classmethod
    def _only_what_identifies(cls, given: Any) -> Any:
        needed = {"type", "from", "to", "mode", "depart", "contents"}
        if isinstance(given, dict) and given.get("type") == "reroute":
            needed = {"type", "container", "to", "mode"}
        return _without_result_fields(given, needed, Load)

    def move(self, quantity: int | None = None) -> PlannedMove:
        """As one part's decision."""
        return PlannedMove.model_validate(self.model_dump(exclude={"contents"}) | {"quantity": quantity})


def _without_result_fields(given: Any, needed: set[str], result: type[Output]) -> Any:
    if not isinstance(given, dict):
        return given
    ignored = {field.alias or name for name, field in result.model_fields.items()} - needed
    return {key: value for key, value in given.items() if key not in ignored}


def load_faults(loads: list[Row], parts: set[str] | None) -> Iterator[Fault]:
    """`parts` are those that a load may carry, if they are known."""
    yield from move_faults(loads, apart_from={"quantity"})
    for load in loads:
        if load.text("type") in ("truck", "milk_run"):
            contents = load.rows("contents")
            if not load.items("contents"):
                yield load.fault("contents", f"is required for a {load.text('type')}")
            if parts is not None:
                yield from unknown(contents, "part", parts, "part")
            yield from duplicates(contents, "part")
