"""Holds: an analyst's bars and snoozes, which last beyond the next upload."""

from collections.abc import Iterator
from datetime import date
from typing import Literal

from pydantic import AwareDatetime, Field

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.fields import Date, Name, Output
from supplyroute.contracts.base.hashing import digest
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.routing.controls import Bar, pattern_faults
from supplyroute.contracts.routing.holds import KeptBar, pattern_words
from supplyroute.contracts.routing.ledger import Note
from supplyroute.contracts.service.jobs import JobSummary

HoldKind = Literal["bar", "snooze"]
KIND = "A `bar` keeps moves out of the part's plans. A `snooze` only marks them, and changes no plan."
MOVE = "A pattern of moves, as in `barred`. A snooze without one is for the whole part."
UNTIL = "The last `as_of` on which it is in force."
REPLAN = "Whether to plan the part again at once, if it is a bar."


class Hold(Output):
    """A bar or a snooze that is kept with a part."""

    id: str = Field(description="The same for every hold of this part, kind and pattern.")
    part: str = Field(description="The part number.")
    kind: HoldKind = Field(description=KIND)
    move: Bar | None = Field(description=MOVE)
    until: date = Field(description=UNTIL)
    note: str | None = Field(description="Why.")
    created_at: AwareDatetime = Field(description="When it was set, in UTC.")
    created_by: str | None = Field(description="The user or the key that set it, if the service has keys.")
    message: str = Field(description="What it does, in words.")

    def as_bar(self) -> KeptBar | None:
        if self.kind != "bar" or self.move is None:
            return None
        return KeptBar(id=self.id, move=self.move, until=self.until, note=self.note)


class NewHold(JobInput):
    """A hold to set. It replaces one of the same part, kind and pattern."""

    part: Name = Field(description="The part number.")
    kind: HoldKind = Field(description=KIND)
    move: Bar | None = Field(None, description=MOVE)
    until: Date = Field(description=UNTIL)
    note: Note | None = Field(None, description="Why.")
    replan: bool = Field(True, strict=True, description=REPLAN)

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        if isinstance(document.fields.get("move"), dict):
            yield from pattern_faults(document.child("move"))
        elif document.text("kind") == "bar" and not document.has("move"):
            yield document.fault("move", "is required for a bar")

    def hold(self, at: AwareDatetime, by: str | None) -> Hold:
        pattern = self.move.model_dump(mode="json", exclude_none=True) if self.move else None
        moves = pattern_words(self.move) if self.move else "all moves"
        done = "barred" if self.kind == "bar" else "snoozed"
        return Hold(
            id=digest(self.part, self.kind, pattern)[:16],
            part=self.part,
            kind=self.kind,
            move=self.move,
            until=self.until,
            note=self.note,
            created_at=at,
            created_by=by,
            message=f"{moves[0].upper()}{moves[1:]} are {done} through {self.until}.",
        )


class HoldList(Output):
    """Holds, by part and then by their last day."""

    holds: list[Hold] = Field(description="The holds.")


class HoldChange(Output):
    """A hold that was set or lifted."""

    hold: Hold = Field(description="The hold.")
    jobs: list[JobSummary] = Field([], description="The job that plans its part again, if there is one.")
    warnings: list[InputWarning] = Field([], description="Why the part could not be planned again, if so.")
