"""The result of a stock-target job."""

import datetime

from pydantic import Field

from supplyroute.contracts.base.fields import Output
from supplyroute.contracts.base.problems import InputWarning
from supplyroute.contracts.base.result import Result
from supplyroute.contracts.history.held_back import Achievement


class StockLevels(Output):
    """The figures of a (Q, R) policy, unrounded."""

    safety_stock: float = Field(description="z times the standard deviation of demand over a lead time.")
    reorder_point: float = Field(description="Order when stock at the hub and in transit falls to this.")
    order_quantity: float = Field(description="Demand between two deliveries.")
    par: float = Field(description="The stock needed if nothing varied.")
    average_system_inventory: float = Field(description="Par plus safety stock, at the hub and in transit.")


class Drivers(Output):
    """Why stock is held. The others add up to `total`."""

    par: float = Field(description="For the lead time and the interval between deliveries.")
    aggregate: float = Field(description="The buyer's handicap for errors in product volume.")
    attach: float = Field(
        description="The buyer's further handicap for errors in the share that use the part."
    )
    pull: float = Field(description="The buyer's further handicap for uneven pulls among suppliers.")
    lead_time: float = Field(description="The supplier's handicap for a lead time that varies.")
    allowance: float = Field(description="The supplier's handicap from `supplier_handicap_days`.")
    total: float = Field(description="Average system inventory plus the allowance.")


class TestedLevels(Output):
    """The levels that give the service level on the history itself. They are the ones to use."""

    reorder_point: float = Field(
        description="Order when a day closes with this or less, at the hub and in transit."
    )
    safety_stock: float = Field(description="That, less the forecast over a lead time.")
    average_system_inventory: float = Field(description="Par plus this safety stock.")
    days_of_supply: StockLevels | None = Field(description="The levels in days; null without demand.")


class ServiceAchievement(Achievement):
    """The share of orders that arrived before the hub ran out, under the tested reorder point."""

    formula_achieved: float = Field(description="The same under the formula's.")


class HeldBackService(ServiceAchievement):
    """The service in the history's last days, with reorder points that were set from earlier days alone."""

    days: int = Field(description="How many were held back.")
    independent_orders: float = Field(description="What they are worth, since errors that last overlap.")
    curve: list[ServiceAchievement] = Field(description="At other service levels, from low to high.")


class Policy(StockLevels):
    """A (Q, R) policy, in units."""

    service_level: float = Field(description="The chance of not running out before an order arrives.")
    z: float = Field(description="Its standard normal quantile.")
    daily_demand: float = Field(description="Mean units a day over the lead time.")
    days_of_supply: StockLevels | None = Field(description="The levels in days; null without demand.")
    breakdown: Drivers = Field(description="Why the stock is held, in units.")
    breakdown_percent: Drivers | None = Field(description="The same in per cent; null if there is none.")
    tested: TestedLevels | None = Field(
        None, description="Recommended over the formula's; null without a history."
    )
    held_back: HeldBackService | None = Field(None, description="Null without enough history to test.")


class TargetDay(Output):
    """The target at one day's close, and what was held."""

    date: datetime.date = Field(description="The day.")
    reorder_point: float = Field(description="In units.")
    recommended: float = Field(description="Mean units at the hub and in transit: the breakdown's total.")
    actual: float | None = Field(description="Units at the hub and in transit; null if unknown.")
    reorder_point_days: float | None = Field(description="In days of the next ten days' mean forecast.")
    recommended_days: float | None = Field(description="Likewise; null if that forecast is zero.")
    actual_days: float | None = Field(description="Likewise.")
    aggregate_deviation: float | None = Field(description="Units overforecast through product volume.")
    attach_deviation: float | None = Field(description="Units further overforecast through the attach rate.")
    pull_deviation: float | None = Field(description="The rest of forecast less pulls.")
    breakdown: Drivers = Field(description="Of `recommended`, in units.")
    tested_reorder_point: float | None = Field(None, description="The one to use, in units.")
    tested_recommended: float | None = Field(None, description="`recommended` under that reorder point.")
    tested_reorder_point_days: float | None = Field(None, description="In days, as the others are.")
    tested_recommended_days: float | None = Field(None, description="Likewise.")


class PastOrder(Output):
    """An order that the history shows."""

    date: datetime.date = Field(description="The day it was placed.")
    quantity: float = Field(description="Units.")
    system_inventory: float = Field(description="Units at the hub and in transit just before it.")
    z: float | None = Field(description="The z that makes that the reorder point; null if nothing varies.")
    service_level: float = Field(description="The service level that it implies.")


class SupplierTarget(Policy):
    """One supplier's policy as of its last day with pulls, and its history."""

    id: str | None = Field(description="The supplier; null if the history names none.")
    as_of: datetime.date = Field(description="Its last day with pulls.")
    overage_cost: float | None = Field(description="As given or built, for its interval between deliveries.")
    daily_error_sd: float = Field(description="The error over a lead time, divided by the root of its days.")
    bias: float | None = Field(description="Pulls over forecast, less 1; null if nothing was forecast.")
    mean_actual: float | None = Field(description="Mean `actual`, over the days that have one.")
    mean_recommended: float | None = Field(description="Mean `recommended`, over the same days.")
    mean_tested_recommended: float | None = Field(None, description="Mean `tested_recommended`, likewise.")
    implied_z: float | None = Field(description="The mean z of its orders.")
    implied_service_level: float | None = Field(description="The service level of that z.")
    days: list[TargetDay] = Field(description="Each day of its history.")
    orders: list[PastOrder] = Field(description="Its orders, by date.")


class ScenarioSaving(Output):
    """What an improvement would save, at the same service level."""

    name: str = Field(description="The scenario.")
    stock: float = Field(description="The breakdown's total with it, in units.")
    stock_saved: float = Field(description="Units.")
    days_saved: float | None = Field(description="In days of supply; null without demand.")
    yearly_saving: float | None = Field(description="In holding cost; null without an overage cost.")
    net_present_value: float | None = Field(description="Of that saving for ever, at `discount_rate`.")


class StockTargetResult(Result, Policy):
    """The part's policy. With several suppliers its units are their sum, and its service level their mean."""

    part: str = Field(description="The part number.")
    as_of: datetime.date | None = Field(description="The history's last day with pulls.")
    underage_cost: float | None = Field(description="As given or built.")
    overage_cost: float | None = Field(description="As given or built, for the part's own terms.")
    yearly_holding_cost: float | None = Field(description="Money per unit and year; null if unknown.")
    suppliers: list[SupplierTarget] = Field(description="By name; empty without a history.")
    scenarios: list[ScenarioSaving] = Field(description="In the order given.")
    seconds: float = Field(description="Seconds from the validated input to this result.")
    warnings: list[InputWarning] = Field(description="Flaws in the input, and reasons to doubt the targets.")
