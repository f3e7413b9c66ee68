"""The results of a backtest, and of one replay in it."""

from datetime import date
from typing import Literal

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.base.result import Result, StepResult
from supplyroute.contracts.history.backtest_rule import Thresholds
from supplyroute.contracts.planning.results import Cost, StopReason
from supplyroute.contracts.routing.result import Decision


class Replay(StepResult):
    """What came of following one policy."""

    policy: Literal["nothing", "rule", "optimiser", "hindsight"] = Field(
        description="What made the decisions."
    )
    thresholds: Thresholds | None = Field(description="The rule's; null for other policies.")
    shortage_cost: float | None = Field(description="The rate that the optimiser was given; else null.")
    cost: Cost = Field(description="Realised, not expected. Shortage is priced at the part's own rates.")
    lower_bound: float | None = Field(
        None, description="For `hindsight`: the floor, in money, that no policy can go below. Else null."
    )
    moves: int = Field(description="How many decisions were enacted.")
    enacted: list[Decision] | None = Field(
        description="Those decisions, each on its `act_by`. Only the optimiser and the best rule keep them."
    )
    stop_reason: StopReason = Field(
        description="`time_limit` if any solve met it; else `work_limit`, or hindsight's `gap_reached`."
    )
    seconds: float = Field(description="Seconds that the replay took.")

    @property
    def is_complete(self) -> bool:
        return self.stop_reason != "cancelled"


class EqualShortage(Output):
    """One of the rule's efficient settings, and what the optimiser spends for the same shortage."""

    thresholds: Thresholds = Field(description="The setting.")
    shortage_unit_days: float = Field(description="Units short, weighted by the sites' rates if they differ.")
    rule_transport: float = Field(description="Money that the rule spent.")
    optimiser_transport: float | None = Field(
        description="Money, interpolated between two rates; null if no rate left so little shortage."
    )
    saving: float | None = Field(description="1 - optimiser_transport / rule_transport, a fraction.")


class Lateness(Output):
    """How the containers that were due within the replay came, on the routes that they were booked on."""

    containers: int = Field(description="How many were due.")
    late: int = Field(description="How many of them came after their first `site_eta`.")
    mean_days_late: float | None = Field(description="Calendar days, of those that were late; null if none.")


class BacktestResult(Result):
    """Doing nothing, a days-of-supply rule and the optimiser, on the same demand and the same delays."""

    part: str = Field(description="The part number.")
    as_of: date = Field(description="The first day replayed.")
    replay_days: int = Field(description="Days replayed.")
    shortage_half_life_days: float = Field(description="The optimiser's; its rates go with it.")
    stop_reason: StopReason = Field(description="`time_limit` if a solve met it: a rerun may then differ.")
    seconds: float = Field(description="Seconds in all the replays, cached ones included.")
    lateness: Lateness | None = Field(None, description="Null without delays or actual arrivals.")
    hindsight: Replay | None = Field(
        None, description="The plan that knows all demand and all delays, with the floor; null if it failed."
    )
    do_nothing: Cost = Field(description="The realised cost of never acting.")
    best_rule: Replay = Field(description="The rule's replay with the least total cost.")
    saving: float | None = Field(
        description="The share of that replay's transport cost that the optimiser saves at equal shortage."
    )
    at_equal_shortage: list[EqualShortage] = Field(description="By falling shortage.")
    rule: list[Replay] = Field(description="One for each combination of thresholds.")
    optimiser: list[Replay] = Field(description="By rising rate.")
    warnings: list[InputWarning] = Field(description="Flaws in the input, and limits to the comparison.")

    @property
    def is_complete(self) -> bool:
        return self.stop_reason != "cancelled" and all(w.code != "replay_failed" for w in self.warnings)
