"""Fitting the shortage cost: the input and the results."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Annotated, Any, Self

from pydantic import Field, field_validator

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.fields import Amount, Fraction, Input, Name, Output
from supplyroute.contracts.base.plausibility import questioned
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.result import Result, StepResult
from supplyroute.contracts.base.size import MAX_ROWS, too_long
from supplyroute.contracts.base.validation import JobInput, validate
from supplyroute.contracts.history.plausibility import shortage_fit_figures
from supplyroute.contracts.planning.results import StopReason
from supplyroute.contracts.routing.reviews import GivenPlan, fixed_rate_faults

MAX_CASES = 200
FIT_SECONDS = 60.0


class Spending(Input):
    """What an analyst spent on one occasion, and what that bought."""

    name: Name | None = Field(None, description="Your name for the occasion, such as a part and a week.")
    transport_cost: Amount = Field(description="Money spent on moves.")
    shortage_reduction: Annotated[float, Field(strict=True, ge=-1e15, le=1e15)] = Field(
        description="Expected unit-days of shortage that the moves removed."
    )


class PastCase(GivenPlan):
    """A part as an analyst saw it, and what the analyst decided. It needs no `shortage_cost`."""

    @field_validator("instance", mode="before")
    @classmethod
    def _rate_is_unknown(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        rates = [site.fields.get("shortage_cost") for site in Row(given).rows("sites")]
        highest = max((rate for rate in rates if isinstance(rate, int | float) and rate > 0), default=1)
        return {"shortage_cost": highest} | given

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from super().cross_check(document)
        yield from fixed_rate_faults(document.child("instance"))


class RateRangeInput(PastCase):
    spend_tolerance: Fraction


class ShortageFitInput(JobInput):
    """Past spending on moves: as figures, as whole cases, or both."""

    history: list[Spending] = Field([], description="Occasions whose figures you have.")
    cases: list[PastCase] = Field(
        [], description="Occasions to be priced here. Each also gets a range of rates."
    )
    spend_tolerance: Fraction = Field(
        0.1, description="The model matches an analyst when it spends within this fraction of the same."
    )

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        yield from too_long(document, history=MAX_ROWS, cases=MAX_CASES)
        for case in document.rows("cases"):
            yield from PastCase.size_faults(case)

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        if not (document.fields.get("history") or document.fields.get("cases")):
            yield document.fault("history", "should have a row, unless there are `cases`")
        for case in document.rows("cases"):
            yield from PastCase.cross_check(case)

    pools_files = True

    @classmethod
    def option_holders(cls, document: Row) -> list[Row]:
        return [case.child("instance") for case in document.rows("cases") if case.has("instance")]

    @classmethod
    def pooled(cls, inputs: Sequence[Self]) -> Self:
        fits = [each.model_dump(mode="json", exclude_none=True) for each in inputs]
        rows = {key: [row for fit in fits for row in fit[key]] for key in ("history", "cases")}
        return validate(cls, fits[0] | rows)

    def warnings(self) -> list[InputWarning]:
        return questioned(shortage_fit_figures(self)) + [
            warning.model_copy(update={"path": f"cases[{index}].{warning.path}"})
            for index, case in enumerate(self.cases)
            for warning in case.warnings()
        ]

    @property
    def label(self) -> str:
        parts = {case.label for case in self.cases}
        return parts.pop() if len(parts) == 1 and not self.history else "Shortage cost"

    @property
    def time_limit_seconds(self) -> float:
        return FIT_SECONDS


class RateRange(StepResult):
    """The shortage rates at which the model spends what the analyst spent."""

    lowest: float | None = Field(description="Below this it spends less; null if it always does.")
    highest: float | None = Field(description="Above this it spends more; null if it never does.")
    is_matched: bool = Field(description="False if it always spends less, or leaps past at one rate.")
    stop_reason: StopReason = Field(description="`gap_reached` if every solve's was; or else another's.")
    seconds: float = Field(description="Seconds of solving.")

    @property
    def is_complete(self) -> bool:
        return self.stop_reason != "cancelled"


class Observation(Output):
    """One point of the regression."""

    name: str | None = Field(description="As given; for a case, its part number.")
    as_of: date | None = Field(description="A case's first day.")
    transport_cost: float = Field(description="Money spent on moves.")
    shortage_reduction: float = Field(description="Expected unit-days of shortage removed.")
    rates: RateRange | None = Field(description="For a case: where the model would spend the same.")


class ShortageFitResult(Result):
    """The shortage cost that past spending implies."""

    shortage_cost: float = Field(description="Money per unit short per working day: the inverse of `slope`.")
    slope: float = Field(description="Unit-days removed per unit of money, by a line through the origin.")
    r_squared: float = Field(
        description="The share of the reductions' sum of squares that the line explains."
    )
    centred_r_squared: float | None = Field(
        description="The same about their mean, which can be negative; null if they are all equal."
    )
    shortage_cost_low: float | None = Field(description="The 95% interval's lower end; null for one point.")
    shortage_cost_high: float | None = Field(description="Its upper end; also null if it has none.")
    matching_rate: float | None = Field(
        description="The median of the middles of the cases' ranges; null if no range has two ends."
    )
    observations: list[Observation] = Field(description="The history, and then the cases.")
    stop_reason: StopReason | None = Field(description="That of the cases' solves; null without cases.")
    seconds: float = Field(description="Seconds of solving, cached ones included.")
    warnings: list[InputWarning] = Field(description="Flaws in the input, and reasons to doubt the fit.")

    @property
    def is_complete(self) -> bool:
        return self.stop_reason != "cancelled" and all(w.code != "case_unsolved" for w in self.warnings)
