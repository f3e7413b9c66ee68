"""A request to enact the moves of many parts at once."""

from pydantic import Field

from supplyroute.contracts.base.fields import Input, Name
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.routing.ledger import BOOKING_REFERENCE, MAX_ENACTED_AT_ONCE, Note


class ChosenMove(Input):
    """A move of the worklist, as its job recommends it."""

    job_id: Name = Field(description="The job.")
    id: Name = Field(description="One of its decisions, loads or swaps.")
    plan_id: Name | None = Field(
        None, description="The plan in which you read that id. A provisional plan needs it."
    )
    reference: Name | None = Field(None, description="The `id` that the ERP will give this transfer.")


class ManyMoves(JobInput):
    """Moves to enter, all or none."""

    moves: list[ChosenMove] = Field(
        min_length=1, max_length=MAX_ENACTED_AT_ONCE, description="Of any parts and jobs."
    )
    booking_reference: Name | None = Field(None, description=BOOKING_REFERENCE)
    note: Note | None = Field(None, description="Your own words, for every entry.")
