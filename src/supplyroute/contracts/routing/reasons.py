"""Why a plan makes its moves, and why it leaves its shortages."""

from datetime import date
from typing import Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Output, is_none
from supplyroute.contracts.planning.moves import PlannedMove


class Spell(Output):
    """Expected shortage at one site over a run of days."""

    site: str = Field(description="The site.")
    first: date = Field(description="The first day.")
    last: date = Field(description="The last day.")
    unit_days: float = Field(description="Expected units short, summed over its working days.")
    cost: float = Field(description="The same in money.")


class Swap(Output):
    """Moves that make up for each other, so that they are worth judging and enacting only as one."""

    id: str = Field(
        description="The same in every run in which these decisions make a swap. It enacts them all."
    )
    decision_ids: list[str] = Field(description="All the decisions in it.")
    cost_if_left_out: float | None = Field(
        description="Money by which the total would rise without them all; null if other moves need them."
    )
    cost_if_left_out_on_time: float | None = Field(
        None, exclude_if=is_none, description="The same if everything were on time. Only with delays."
    )
    message: str = Field(description="In words.")


class Reason(Output):
    """What would be lost by leaving a decision out and keeping the rest of the plan."""

    message: str = Field(description="In words.")
    removes: list[Spell] = Field(description="The shortage it removes, together with any moves that need it.")
    adds: list[Spell] = Field(description="The shortage it adds where the stock comes from.")
    cost_if_left_out: float | None = Field(
        description="Money by which the total would rise; null if other moves need this one."
    )
    cost_if_left_out_on_time: float | None = Field(
        None, exclude_if=is_none, description="The same if everything were on time. Only with delays."
    )
    needed_by: list[str] = Field(description="The decisions that could not leave without its stock.")
    swap: Swap | None = Field(
        None, description="The swap it is part of. Judge it by the swap's worth, not by its own figures."
    )


class Cure(Output):
    """One more move that would ease a shortage."""

    decision: PlannedMove = Field(description="The move, ready to evaluate or to pin.")
    cost: float = Field(description="Money it adds to transport.")
    saves: float = Field(description="Money of shortage it removes, less what it adds at its source.")


class RemainingShortage(Spell):
    """A shortage that the plan leaves."""

    cause: Literal["too_late", "network_short", "too_dear", "cure_not_taken", "late_arrivals"] = Field(
        description="Why."
    )
    unit_days_on_time: float | None = Field(
        None, exclude_if=is_none, description="`unit_days` if everything were on time. Only with delays."
    )
    message: str = Field(description="The same in words.")
    cure: Cure | None = Field(description="The single further move that comes nearest to paying.")
