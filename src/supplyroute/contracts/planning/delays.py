"""How late a vessel, a train or a shipment runs, against the date that tracking shows today."""

import math
import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from supplyroute.contracts.base.fields import LONGEST_LEAD_DAYS, Fraction, Input

# Shares are often rounded to whole percentages. They are scaled to add up to 1.
MAX_ROUNDING_OF_SHARES = 0.02


def _read_days(value: Any) -> int:
    if not re.fullmatch(r"0|-?[1-9][0-9]{0,8}", str(value)):
        raise ValueError('should be a whole number of days, such as "3", or "-1" for a day early')
    return int(value)


DaysLate = Annotated[int, Field(ge=-LONGEST_LEAD_DAYS, le=LONGEST_LEAD_DAYS), BeforeValidator(_read_days)]
MeanDaysLate = Annotated[float, Field(strict=True, ge=1, le=LONGEST_LEAD_DAYS)]


class Delay(Input):
    """Give `late_share` and `mean_days_late`, or else `days`."""

    late_share: Fraction | None = Field(None, description="The fraction that is late at all.")
    mean_days_late: MeanDaysLate | None = Field(
        None, description="Calendar days by which a late one is late, on average. They are geometric from 1."
    )
    days: dict[DaysLate, Fraction] | None = Field(
        None, description="The chance of each number of days late; negative is early. They add up to 1."
    )

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if self.days is None:
            if self.late_share is None or (self.late_share and self.mean_days_late is None):
                raise ValueError("should have `late_share` and `mean_days_late`, or else `days`")
        elif self.late_share is not None or self.mean_days_late is not None:
            raise ValueError("should have `late_share` and `mean_days_late`, or `days`, but not both")
        elif abs((total := math.fsum(self.days.values())) - 1) > MAX_ROUNDING_OF_SHARES + 1e-9:
            raise ValueError(
                f'the chances in `days` add up to {total:g} and should add up to 1; on time is "0"'
            )
        return self

    @property
    def is_always_on_time(self) -> bool:
        if self.days is None:
            return not self.late_share
        return not any(chance for days, chance in self.days.items() if days)


def if_ever_off(delay: Delay | None) -> Delay | None:
    """None for a delay that never moves a date."""
    return None if delay is None or delay.is_always_on_time else delay
