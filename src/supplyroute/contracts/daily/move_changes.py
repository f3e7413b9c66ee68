"""How one plan's moves differ from another's."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.planning.container_numbers import container_key
from supplyroute.contracts.routing.result import Reroute
from supplyroute.contracts.service.worklist import Advice
from supplyroute.contracts.warehouse.allocation_result import Shipment

COMPARED = ("to", "mode", "quantity", "depart", "arrive", "act_by")


class MoveChange(Output):
    """A move that only one of two plans has, or that they make otherwise."""

    change: Literal["new", "changed", "gone"] = Field(description="From the earlier plan to this one.")
    id: str = Field(description="That of `decision`, or of `earlier` if it is gone.")
    decision: Advice | None = Field(description="As this plan has it, without its reason.")
    earlier: Advice | None = Field(description="As the earlier plan had it, likewise.")
    redirected: bool = Field(False, description="Whether both reroute a container, but to different sites.")
    lapsed: bool = Field(False, description="Whether it is gone because its deadline passed.")
    message: str = Field(description="The same in words.")


def move_changes(earlier: Sequence[Advice], now: Sequence[Advice], today: date) -> list[MoveChange]:
    """A transfer that only leaves on another day has another id, but is the same move to an analyst."""
    now = list(map(_without_reason, now))
    unpaired = {move.id: _without_reason(move) for move in earlier}
    before = {move.id: unpaired.pop(move.id) for move in now if move.id in unpaired}
    for move in now:
        alike = [old for old in unpaired.values() if _subject(old) == _subject(move)]
        if alike and move.id not in before:
            before[move.id] = unpaired.pop(min(alike, key=lambda old: abs(old.arrive - move.arrive)).id)

    changes = [_new_or_changed(before.get(move.id), move) for move in now]
    return [*filter(None, changes), *(_gone(old, today) for old in unpaired.values())]


def _without_reason(move: Advice) -> Advice:
    """It is most of a decision's size, and the worklist has it."""
    return move.model_copy(update={"reason": None})


def _subject(move: Advice) -> tuple[str, ...]:
    if isinstance(move, Reroute):
        return (container_key(move.container),)
    return (move.route,) if isinstance(move, Shipment) else (move.origin, move.to)


def _new_or_changed(old: Advice | None, move: Advice) -> MoveChange | None:
    if old is None:
        return MoveChange(
            change="new", id=move.id, decision=move, earlier=None, message=f"{_named(move)} is new."
        )
    if old.type == move.type and all(vars(old).get(name) == vars(move).get(name) for name in COMPARED):
        return None
    return MoveChange(
        change="changed",
        id=move.id,
        decision=move,
        earlier=old,
        redirected=isinstance(old, Reroute) and isinstance(move, Reroute) and old.to != move.to,
        message=f"{_named(old)} now {'; '.join(_differences(old, move))}.",
    )


def _gone(old: Advice, today: date) -> MoveChange:
    has_lapsed = old.act_by < today
    why = f"was due on {old.act_by}, and was not enacted" if has_lapsed else "is no longer advised"
    message = f"{_named(old)} {why}."
    return MoveChange(
        change="gone", id=old.id, decision=None, earlier=old, lapsed=has_lapsed, message=message
    )


def _named(move: Advice) -> str:
    if isinstance(move, Reroute):
        return f"The reroute of {move.container} to {move.to} by {move.mode}"
    if isinstance(move, Shipment):
        return f"The shipment of {move.quantity:,} units on {move.route} on {move.depart}"
    return f"The transfer of {move.quantity:,} units from {move.origin} to {move.to} on {move.depart}"


def _differences(old: Advice, move: Advice) -> Iterator[str]:
    was, now = vars(old), vars(move)
    if was.get("to") != now.get("to"):
        yield f"goes to {now['to']}"
    if was.get("mode") != now.get("mode"):
        yield f"goes by {now.get('mode') or 'milk run'}"
    if old.quantity != move.quantity:
        yield f"takes {move.quantity:,} units"
    if was.get("depart") != now.get("depart"):
        yield f"leaves on {now['depart']}"
    elif old.act_by != move.act_by:
        yield f"is due on {move.act_by}"
    if old.arrive != move.arrive:
        yield f"arrives on {move.arrive}"
