"""The result of a service-parts job."""

from typing import Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.base.result import Result
from supplyroute.contracts.history.held_back import Achievement
from supplyroute.contracts.planning.results import BackendName, StopReason
from supplyroute.contracts.stock.service_parts import Distribution

Pattern = Literal["steady", "lumpy", "new", "dying", "unsold"]


class Investment(Output):
    investment: float = Field(description="Money tied up in the stock.")
    lower_bound: float = Field(description="No stock that meets the targets ties up less.")
    greedy_investment: float = Field(description="What marginal analysis would tie up.")


class CurvePoint(Investment):
    """The investment if every class had one target."""

    target: float = Field(description="That target.")


class PartStock(Output):
    """One part at one store."""

    part: str = Field(description="The part number.")
    stock: int = Field(description="Units on the shelf and on order: the base-stock level.")
    investment: float = Field(description="Money tied up in them.")
    fill_rate: float | None = Field(
        description="The share of its demand filled at once; null if it has none."
    )
    demand_per_day: float = Field(description="Mean units a day, over all classes.")
    variance_to_mean: float = Field(description="Of its demand, as given, measured or learned; at least 1.")
    lead_days: float = Field(description="Its lead time here.")
    rate_cv: float | None = Field(
        None, description="How far a learned rate may be off: its standard deviation over its mean."
    )
    pattern: Pattern | None = Field(None, description="What its history looks like, if demand was learned.")


class LearnedSettings(Output):
    """What tests on the store's own history chose."""

    past_dates: int = Field(
        description="Dates from which later demand was predicted; 0 for the usual settings."
    )
    recent_share: float = Field(description="The share of the rates that comes from means of recent periods.")
    pooled_share: float = Field(description="The share that comes from the store's other parts.")
    widening: float = Field(description="The factor on the variance that kept the promise from those dates.")


class HeldBackFill(Achievement):
    """The fill rate in the history's last periods, of a stock that was set without them."""

    periods: int = Field(description="How many were held back.")
    units: float = Field(description="The demand in them.")
    classes: dict[str, Achievement] = Field(description="By class, for those with such demand.")
    curve: list[Achievement] = Field(description="If every class had had one target, from low to high.")


class StoreStock(Investment):
    """What one store should hold."""

    id: str = Field(description="The store.")
    stock: dict[str, int] = Field(description="Units by part, for the parts that its classes name.")
    fill_rates: dict[str, float] = Field(description="By class; 1 for a class without demand.")
    targets: dict[str, float] = Field(description="By class, as asked for.")
    parts: list[PartStock] = Field(description="The figures behind `stock`, by part number.")
    curve: list[CurvePoint] = Field(description="Investment against service level.")
    learned: LearnedSettings | None = Field(None, description="Null with a `distribution`, or no history.")
    held_back: HeldBackFill | None = Field(None, description="Null without enough history, or time, to test.")


class ServicePartsResult(Result, Investment):
    """The least stock that meets every class's target."""

    distribution: Distribution = Field(
        description="That of demand over a lead time; learned demand is negative binomial."
    )
    stop_reason: StopReason | None = Field(description="Why the solve stopped; null while it runs.")
    solver: BackendName = Field(description="The MIP solver used.")
    gap: float = Field(description="(investment - lower_bound) / investment, a fraction; 0 when that is.")
    seconds: float = Field(description="Seconds from the validated input to this result.")
    stores: list[StoreStock] = Field(description="In the order given.")
    warnings: list[InputWarning] = Field(description="Reasons to doubt the fill rates.")
