"""Moves as a user gives them."""

from collections.abc import Collection, Iterator
from typing import Any, Literal

from pydantic import BaseModel, Field, model_validator

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.fields import Count, Date, Input, Name
from supplyroute.contracts.base.problems import Fault

IDENTIFIED_BY = {
    "reroute": ("container", "to", "mode"),
    "truck": ("from", "to", "mode", "depart", "quantity"),
    "milk_run": ("from", "to", "depart", "quantity"),
    "transfer": ("from", "to", "depart", "quantity"),
    "shipment": ("route", "depart", "loads"),
}
# A decision copied from a result may carry any of these. Those that do not identify it are ignored.
RESULT_FIELDS = {key for keys in IDENTIFIED_BY.values() for key in keys} | {
    *("id", "bol", "site", "pool", "trucks", "pallets", "arrive", "cost", "cutoff", "act_by", "days_to_act"),
    *("reason", "timing"),
}

RoutingMoveType = Literal["reroute", "truck", "milk_run"]


class CopiedMove(Input):
    """Takes a decision copied from a result, and ignores those of its fields that it has no use for."""

    @model_validator(mode="before")
    @classmethod
    def _only_its_own(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        own = {field.alias or name for name, field in cls.model_fields.items()}
        return {key: value for key, value in given.items() if key in own or key not in RESULT_FIELDS}


class PlannedMove(Input):
    """A move, given by the fields that identify it or copied whole from a result."""

    type: Literal["reroute", "truck", "milk_run", "transfer", "shipment"] = Field(
        description="The kind of move."
    )
    container: Name | None = Field(None, description="A reroute's container.")
    route: Name | None = Field(None, description="A shipment's route.")
    origin: Name | None = Field(None, alias="from", description="The site that sends a transfer.")
    to: Name | None = Field(None, description="The site that a reroute or a transfer goes to.")
    mode: Name | None = Field(None, description="The mode of a reroute or a truck.")
    depart: Date | None = Field(None, description="The date a transfer or a shipment leaves.")
    quantity: Count | None = Field(None, description="A transfer's units.")
    loads: Count | None = Field(None, description="A shipment's loads.")

    @classmethod
    def copied_from(cls, move: BaseModel) -> "PlannedMove":
        return cls.model_validate(move.model_dump(include={*cls.model_fields}))

    @model_validator(mode="before")
    @classmethod
    def _only_what_identifies(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        needed = IDENTIFIED_BY.get(str(given.get("type")), ())
        return {key: value for key, value in given.items() if key in needed or key not in RESULT_FIELDS}


def move_faults(moves: list[Row], apart_from: Collection[str] = ()) -> Iterator[Fault]:
    for move in moves:
        for key in IDENTIFIED_BY.get(move.text("type") or "", ()):
            if not move.has(key) and key not in apart_from:
                yield move.fault(key, f"is required for a {move.text('type')}")
