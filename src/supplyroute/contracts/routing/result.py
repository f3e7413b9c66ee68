"""The routing result and its decisions."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Output, is_none
from supplyroute.contracts.planning.results import Deadline, PlanResult, ServiceTarget
from supplyroute.contracts.routing.ledger import AppliedEntry
from supplyroute.contracts.routing.reasons import Reason, RemainingShortage


class Move(Output):
    id: str = Field(description="The same in every run that recommends this move, whatever its quantity.")
    type: str = Field(description="The kind of move.")
    origin: str = Field(alias="from", description="The site that gives the units up.")
    to: str = Field(description="The site that gets them.")
    quantity: int = Field(description="Units.")
    arrive: date = Field(description="The date they arrive; they are usable the next day.")
    cost: float = Field(description="Money, with this move's share of any fee.")


class Explained(Output):
    reason: Reason | None = Field(None, description="Why it is in the plan; null where none is worked out.")
    timing: Literal["now", "expected"] | None = Field(
        None,
        exclude_if=is_none,
        description="With `options.replan`: whether to act on it now, or leave it to a later day's plan.",
    )


class Reroute(Explained, Deadline, Move):
    """Send a container by another route of its port: a diversion, or an expedite if `from` equals `to`."""

    type: Literal["reroute"] = Field("reroute", description="The kind of move.")
    container: str = Field(description="The container's number.")
    bol: str | None = Field(description="Its bill of lading, if tracking gave one.")
    mode: str = Field(description="The new mode from the port.")
    cutoff: date = Field(description="The last date on which the port accepts the change.")


class TruckTransfer(Explained, Deadline, Move):
    """Hire trucks from one site to another."""

    type: Literal["truck"] = Field("truck", description="The kind of move.")
    mode: str = Field(description="The lane's mode.")
    trucks: int = Field(description="Trucks; all but the last are full.")
    depart: date = Field(description="The date they leave.")


class MilkRunTransfer(Explained, Deadline, Move):
    """Put pallets on a scheduled run."""

    type: Literal["milk_run"] = Field("milk_run", description="The kind of move.")
    pallets: int = Field(description="Whole pallets.")
    depart: date = Field(description="The date of the run.")


Decision = Annotated[Reroute | TruckTransfer | MilkRunTransfer, Field(discriminator="type")]


class RoutingResult(PlanResult):
    """The moves to make, their exact cost, and how far from the best they can be."""

    decisions: list[Decision] = Field(description="The moves, most urgent first.")
    shortages: list[RemainingShortage] = Field(description="What the plan leaves and why, the dearest first.")
    service: ServiceTarget | None = Field(description="Null unless there is a target for shortage.")
    saving_forgone: float = Field(
        0.0, description="Money given up for `min_saving` and `min_change_saving`. It is part of the gap."
    )
    ledger_entries: list[AppliedEntry] = Field(description="Enacted moves that the plan comes on top of.")
    replan: Literal["daily"] | None = Field(
        None, exclude_if=is_none, description="`options.replan`, if it was given. There is then no bound."
    )

    def due(self) -> list[Decision]:
        """The decisions to act on today, the plan's first day, with the rest of any swap they are in."""
        ids: list[str] = []
        for move in self.decisions:
            if move.days_to_act == 0:
                swap = move.reason.swap if move.reason else None
                ids += swap.decision_ids if swap else [move.id]

        by_id = {move.id: move for move in self.decisions}
        return [by_id[name] for name in dict.fromkeys(ids)]
