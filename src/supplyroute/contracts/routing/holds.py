"""Bars that are kept with a part from one day's data to the next."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

from pydantic import Field

from supplyroute.contracts.base.fields import Date, Input, Name
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.routing.controls import Bar
from supplyroute.contracts.routing.ledger import Note

PLURALS = {None: "moves", "reroute": "reroutes", "truck": "trucks", "milk_run": "milk runs"}


class KeptBar(Input):
    """A bar with an end. It may outlive what it names, so a name that the input lacks is no fault."""

    id: Name = Field(description="The hold's identifier.")
    move: Bar = Field(description="The pattern of moves to rule out.")
    until: Date = Field(description="The last day on which it is in force.")
    note: Note | None = Field(None, description="Why.")

    def bars(self, horizon: Sequence[date]) -> list[Bar]:
        """A plan may count on a lane again once the bar has ended, so later departures stay open."""
        move = self.move
        days = [day for day in horizon if day <= self.until]
        if not days:
            return []
        if move.depart or move.container or move.bol or move.type == "reroute" or len(days) == len(horizon):
            return [move]
        reroutes = [] if move.type else [move.model_copy(update={"type": "reroute"})]
        return reroutes + [move.model_copy(update={"depart": day}) for day in days]


# Gives a part's bars that are in force on a date.
HoldLookup = Callable[[str, date], list[KeptBar]]


def pattern_words(move: Bar) -> str:
    """Such as "trucks from Reno to Austin"."""
    kind = "reroute" if move.container or move.bol else move.type
    details = {
        "of": move.container,
        "on bill": move.bol,
        "from": move.origin,
        "to": move.to,
        "by": move.mode,
        "on": move.depart,
    }
    return " ".join([PLURALS[kind], *(f"{word} {value}" for word, value in details.items() if value)])


def hold_warnings(holds: Sequence[KeptBar], as_of: date) -> Iterator[InputWarning]:
    """So that no one wonders why the plan passes over a move."""
    for index, hold in enumerate(holds):
        if hold.until >= as_of:
            message = (
                f"A bar on {pattern_words(hold.move)} is in force through {hold.until}. {hold.note or ''}"
            )
            yield InputWarning(code="bar_in_force", path=f"holds[{index}]", message=message.strip())
