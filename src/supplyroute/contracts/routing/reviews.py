"""Questions about a routing instance: what a plan costs, whether it can be beaten, what service costs."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Self

from pydantic import AfterValidator, Field

from supplyroute.contracts.base.cross_checks import Row
from supplyroute.contracts.base.fields import LARGEST_NUMBER, Output
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.result import Result
from supplyroute.contracts.base.size import MAX_ROWS
from supplyroute.contracts.base.validation import JobInput
from supplyroute.contracts.planning.moves import PlannedMove, move_faults
from supplyroute.contracts.planning.results import Cost, ProjectionRow, StopReason
from supplyroute.contracts.planning.risks import SiteRisk
from supplyroute.contracts.routing.holds import HoldLookup
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.ledger import AppliedEntry, LedgerLookup
from supplyroute.contracts.routing.result import Decision, RoutingResult

MAX_RATES = 25
RATE_MULTIPLES = (1 / 16, 1 / 4, 1 / 2, 1, 2, 4, 16)

Rate = Annotated[float, Field(strict=True, gt=0, le=LARGEST_NUMBER)]
Rates = Annotated[list[Rate], Field(max_length=MAX_RATES), AfterValidator(lambda rates: sorted(set(rates)))]


def rates_around(own: float) -> list[float]:
    return sorted({min(own * times, LARGEST_NUMBER) for times in RATE_MULTIPLES})


def scalable_rate_faults(part: Row) -> Iterator[Fault]:
    if part.fields.get("shortage_cost") == 0:
        yield part.fault("shortage_cost", "should be above 0: the sites' rates are scaled in proportion")


def fixed_rate_faults(part: Row) -> Iterator[Fault]:
    yield from scalable_rate_faults(part)
    if part.text("shortage_model") == "late_orders":
        yield part.fault("shortage_model", "should be linear here, where shortage is counted in unit-days")


class AboutPart(JobInput):
    instance: RoutingInstance = Field(description="The part, as `/v1/routing` takes it.")

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        return RoutingInstance.size_faults(document.child("instance"))

    @classmethod
    def option_holders(cls, document: Row) -> list[Row]:
        return [document.child("instance")] if document.has("instance") else []

    @property
    def label(self) -> str:
        return self.instance.label

    @property
    def time_limit_seconds(self) -> float:
        return self.instance.time_limit_seconds


class Question(AboutPart):
    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        return RoutingInstance.cross_check(document.child("instance"))

    def warnings(self) -> list[InputWarning]:
        return under_instance(self.instance.warnings())

    def with_holds(self, lookup: HoldLookup) -> Self:
        return self.model_copy(update={"instance": self.instance.with_holds(lookup)})

    def with_ledger(self, lookup: LedgerLookup) -> Self:
        return self.model_copy(update={"instance": self.instance.with_ledger(lookup)})


class GivenPlan(Question):
    """A part and a plan for it."""

    decisions: list[PlannedMove] = Field(
        max_length=MAX_ROWS, description="The plan; empty for doing nothing."
    )

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from super().cross_check(document)
        yield from move_faults(document.rows("decisions"))


class FrontierInput(Question):
    """A part to solve at several shortage rates."""

    shortage_costs: Rates = Field(
        [], description="Rates to put in place of the part's; by default 1/16 to 16 times its own."
    )

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        yield from super().cross_check(document)
        yield from scalable_rate_faults(document.child("instance"))

    def rates(self) -> list[float]:
        return self.shortage_costs or rates_around(self.instance.shortage_cost)


class BrokenRule(Output):
    """A reason why a plan cannot be carried out."""

    message: str = Field(description="The rule, and how it is broken.")
    index: int | None = Field(
        description="The decision's place in `decisions`; null for the plan as a whole."
    )
    decision: PlannedMove | None = Field(description="That decision, by the fields that identify it.")


class PlanEvaluation(Result):
    """What a plan costs and does, whether or not it keeps the rules."""

    part: str = Field(description="The part number.")
    as_of: date = Field(description="The first day of the plan.")
    cost: Cost = Field(description="The exact cost of the decisions that are not null below.")
    do_nothing: Cost = Field(description="The exact cost of changing nothing.")
    violations: list[BrokenRule] = Field(description="Empty for a valid plan.")
    decisions: list[Decision | None] = Field(
        description="In the order given, with cost and deadline; null for one that could not be priced."
    )
    projection: list[ProjectionRow] = Field(description="Stock by site, in order of name, and day.")
    risks: list[SiteRisk] = Field([], description="Each site's risk of running out, in order of name.")
    ledger_entries: list[AppliedEntry] = Field(description="Enacted moves that the plan comes on top of.")
    warnings: list[InputWarning] = Field(description="Flaws in the input that were worked around.")


class BeatPlanResult(RoutingResult):
    """The cheapest plan found that leaves no more expected shortage than the one given."""

    given: Cost = Field(description="The exact cost of the plan given.")
    transport_saving: float = Field(description="Its transport cost less this plan's, in money.")


class FrontierPoint(Output):
    """The best plan found for one shortage rate."""

    shortage_cost: float = Field(description="The part's rate, in money per unit short per working day.")
    cost: Cost = Field(description="The exact cost of the plan at that rate.")
    lower_bound: float | None = Field(description="No valid plan costs less money at that rate.")
    gap: float | None = Field(description="(total - lower_bound) / total, a fraction.")
    decisions: list[Decision] = Field(description="The plan, without reasons.")


class FrontierResult(Result):
    """Transport cost against expected shortage."""

    part: str = Field(description="The part number.")
    as_of: date = Field(description="The first day of the plans.")
    stop_reason: StopReason = Field(description="`gap_reached` if every solve's was; or else another's.")
    seconds: float = Field(description="Seconds of solving in all the child jobs, cached ones included.")
    do_nothing: Cost = Field(description="The exact cost of changing nothing, at the part's own rate.")
    points: list[FrontierPoint] = Field(description="By rising rate, and so by rising transport cost.")
    ledger_entries: list[AppliedEntry] = Field(description="Enacted moves that the plans come on top of.")
    warnings: list[InputWarning] = Field(description="Flaws in the input, and rates that got no plan.")

    @property
    def is_complete(self) -> bool:
        return self.stop_reason != "cancelled" and all(w.code != "rate_unsolved" for w in self.warnings)


def under_instance(warnings: list[InputWarning]) -> list[InputWarning]:
    return [warning.model_copy(update={"path": f"instance.{warning.path}"}) for warning in warnings]
