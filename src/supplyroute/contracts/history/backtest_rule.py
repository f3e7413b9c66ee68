"""The settings of the rule that stands in for an analyst in a backtest."""

from itertools import product
from typing import Annotated

from pydantic import AfterValidator, Field

from supplyroute.contracts.base.fields import Amount, FromWholeFloat, Input
from supplyroute.contracts.base.size import LONGEST_HORIZON_DAYS

USUAL_PADDING_DAYS = [0, 1, 2, 4]
DayCount = Annotated[int, Field(strict=True, ge=1, le=LONGEST_HORIZON_DAYS), FromWholeFloat]
Cover = Annotated[float, Field(strict=True, ge=0, le=LONGEST_HORIZON_DAYS)]
Trigger = Annotated[float, Field(strict=True, ge=-LONGEST_HORIZON_DAYS, le=LONGEST_HORIZON_DAYS)]
Padding = Annotated[int, Field(strict=True, ge=0, le=LONGEST_HORIZON_DAYS), FromWholeFloat]
InOrder = AfterValidator(lambda values: sorted(set(values)))


class Thresholds(Input):
    """One setting of the days-of-supply rule."""

    trigger_days: Trigger = Field(description="It acts when projected days of supply fall below this.")
    top_up_days: Cover = Field(description="A transfer is sized to leave this many days above the trigger.")
    keep_days: Cover = Field(description="A sender keeps this many days above the trigger, and above zero.")
    lookahead_days: DayCount = Field(description="How far ahead it looks.")
    price_limit: Amount = Field(
        description="The most it pays per unit-day below the trigger, as a multiple of the shortage cost."
    )
    padding_days: Padding = Field(
        0,
        description="Days it adds to an ETA for a voyage still to end, and again for a route with a `delay`.",
    )


class RuleSweep(Input):
    """Values for the rule's thresholds. Every combination is replayed."""

    trigger_days: Annotated[list[Trigger], Field(min_length=1), InOrder] = Field(
        [-1.0, 0.0, 1.0, 2.0, 4.0], description="Days of supply that set it off; below 0 is backlog."
    )
    top_up_days: Annotated[list[Cover], Field(min_length=1), InOrder] = Field(
        [1.0, 4.0], description="Days above the trigger that a transfer is sized for."
    )
    keep_days: Annotated[list[Cover], Field(min_length=1), InOrder] = Field(
        [0.0, 2.0], description="Days above the trigger that a sender keeps."
    )
    lookahead_days: Annotated[list[DayCount], Field(min_length=1), InOrder] = Field(
        [14, 28], description="Days that it looks ahead."
    )
    price_limit: Annotated[list[Amount], Field(min_length=1), InOrder] = Field(
        [0.25, 1.0, 100.0], description="Multiples of the shortage cost that it pays per unit-day at most."
    )
    padding_days: Annotated[list[Padding], InOrder] = Field(
        [], description="Days that it adds to ETAs; by default 0, or 0, 1, 2 and 4 if arrivals can be late."
    )

    def combinations(self, *, can_be_late: bool = False) -> list[Thresholds]:
        usual_padding = USUAL_PADDING_DAYS if can_be_late else [0]
        swept = dict(self) | {"padding_days": self.padding_days or usual_padding}
        return [Thresholds(**dict(zip(swept, values, strict=True))) for values in product(*swept.values())]
