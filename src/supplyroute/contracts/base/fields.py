"""The base models and the field types that every contract is built from."""

import re
from datetime import date
from functools import lru_cache
from typing import Annotated, Any, Literal, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

# Far above real use, and low enough that sums stay exact in double precision.
LARGEST_NUMBER = 1_000_000_000
LONGEST_LEAD_DAYS = 3660
HIGHEST_SERVICE_LEVEL = 0.9999999
YEARS = range(1900, 3000)


class Input(BaseModel):
    """Something a user posts. A misspelt field is an error, never silently ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, serialize_by_alias=True)


class Output(BaseModel):
    """Something a user reads."""

    model_config = ConfigDict(frozen=True, serialize_by_alias=True, validate_by_name=True)

    @property
    def is_complete(self) -> bool:
        """Whether a result may answer the same input again."""
        return True


class Unordered:
    """Marks a list whose order has no meaning, so that the hash ignores it."""


def read_date(value: Any) -> date:
    if type(value) is date:
        return value
    return _date_of(value if isinstance(value, str) else "")


@lru_cache(maxsize=4096)  # an input names the same few dates over and over
def _date_of(text: str) -> date:
    if not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", text):
        raise ValueError("should be a date written YYYY-MM-DD, such as 2027-03-01")
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise ValueError("should be a date that exists in the calendar") from None
    if day.year not in YEARS:
        raise ValueError(f"should be a date in the years {YEARS[0]} to {YEARS[-1]}")
    return day


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _unsigned_zero(value: float) -> float:
    return value + 0.0


def _attainable(level: float) -> float:
    if not 1 - HIGHEST_SERVICE_LEVEL <= level <= HIGHEST_SERVICE_LEVEL:
        raise ValueError("should be above 0 and below 1, such as 0.95: no stock meets all demand for certain")
    return level


def _visible(name: str) -> str:
    if not name.strip():
        raise ValueError("should not be blank")
    return name


def _blank_as_missing(value: Any) -> Any:
    return None if isinstance(value, str) and not value.strip() else value


Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)


def _in_week_order(days: list[Weekday]) -> list[Weekday]:
    return [day for day in WEEKDAYS if day in days]


def _in_date_order(dates: list[date]) -> list[date]:
    return sorted(set(dates))


FromWholeFloat = BeforeValidator(_whole)
BlankAsMissing = BeforeValidator(_blank_as_missing)
UnsignedZero = AfterValidator(_unsigned_zero)

Name = Annotated[str, Field(strict=True, max_length=200), AfterValidator(_visible)]
Date = Annotated[date, BeforeValidator(read_date)]
Dates = Annotated[list[Date], AfterValidator(_in_date_order)]
Weekdays = Annotated[list[Weekday], AfterValidator(_in_week_order)]
Amount = Annotated[float, Field(strict=True, ge=0, le=LARGEST_NUMBER), UnsignedZero]
Fraction = Annotated[float, Field(strict=True, ge=0, le=1), UnsignedZero]
Count = Annotated[int, Field(strict=True, ge=0, le=LARGEST_NUMBER), FromWholeFloat]
Size = Annotated[int, Field(strict=True, ge=1, le=LARGEST_NUMBER), FromWholeFloat]
Days = Annotated[int, Field(strict=True, ge=0, le=LONGEST_LEAD_DAYS), FromWholeFloat]
DaySpan = Annotated[float, Field(strict=True, ge=0, le=LONGEST_LEAD_DAYS), UnsignedZero]
ServiceLevel = Annotated[
    float,
    Field(strict=True, json_schema_extra={"exclusiveMinimum": 0, "exclusiveMaximum": 1}),
    AfterValidator(_attainable),
]
