"""The base models and the field types that every contract is built from.

A model's schema is built on its first use, since a command uses few of them.
"""

import re
from datetime import date
from functools import lru_cache
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

# Far above real use, and low enough that sums stay exact in double precision.
LARGEST_NUMBER = 1_000_000_000
LONGEST_LEAD_DAYS = 3660
HIGHEST_SERVICE_LEVEL = 0.9999999
YEARS = range(1900, 3000)


class Input(BaseModel):
    """Something a user posts. A misspelt field is an error, never silently ignored."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, serialize_by_alias=True, defer_build=True
    )

    def model_dump(self, **options: Any) -> dict[str, Any]:
        """As Pydantic's. An inherited field is None, so that it follows an edit of its source."""
        return BaseModel.model_dump(_as_given(self), **options)

    def model_dump_json(self, **options: Any) -> str:
        """As `model_dump`, in JSON."""
        return BaseModel.model_dump_json(_as_given(self), **options)

    def _inherit(self, name: str, value: Any) -> None:
        """Fills in an optional field from another, in place. It still counts as not given."""
        object.__setattr__(self, name, value)
        self.model_fields_set.discard(name)

    def _inheriting(self, name: str, value: Any) -> Self:
        """Itself if that field was given, and otherwise a copy that inherits the value."""
        if name in self.model_fields_set and getattr(self, name) is not None:
            return self
        heir = self.model_copy()
        heir._inherit(name, value)
        return heir


def _as_given(value: Any) -> Any:
    """A copy of an input, or of a list of them, with nothing inherited."""
    if isinstance(value, list):
        return list(map(_as_given, value))
    if not isinstance(value, Input):
        return value

    given = value.model_copy()
    for name, field in type(value).model_fields.items():
        if field.default is None and name not in value.model_fields_set:
            vars(given)[name] = None
        else:
            vars(given)[name] = _as_given(getattr(value, name))
    return given


class Output(BaseModel):
    """Something a user reads."""

    model_config = ConfigDict(frozen=True, serialize_by_alias=True, validate_by_name=True, defer_build=True)

    @property
    def is_complete(self) -> bool:
        """Whether a result may answer the same input again."""
        return True


def is_none(value: Any) -> bool:
    """As a field's `exclude_if`, it keeps what does not apply out of the JSON."""
    return value is None


class Unordered:
    """Marks a list whose order has no meaning, so that the hash ignores it."""


class Remark:
    """Marks a field that is only shown to people. It changes no answer, so the hash ignores it."""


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
