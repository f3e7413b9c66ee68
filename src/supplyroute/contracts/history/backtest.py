"""The input of a backtest, and of one replay in it."""

from collections.abc import Iterator
from datetime import date, timedelta
from math import prod
from typing import Annotated

from pydantic import Field

from supplyroute.contracts.base.cross_checks import (
    Names,
    Row,
    date_or_none,
    duplicates,
    names,
    unknown,
    unknown_keys,
)
from supplyroute.contracts.base.fields import (
    Amount,
    Count,
    Date,
    Days,
    FromWholeFloat,
    Input,
    Name,
    Size,
    Unordered,
)
from supplyroute.contracts.base.plausibility import IMPLAUSIBLE, questioned
from supplyroute.contracts.base.problems import Fault, InputWarning
from supplyroute.contracts.base.size import LONGEST_HORIZON_DAYS, MAX_CONTAINERS, MAX_HISTORY_ROWS, too_long
from supplyroute.contracts.history.backtest_arrivals import (
    ActualArrival,
    arrival_faults,
    arrival_warnings,
    has_delays,
)
from supplyroute.contracts.history.backtest_rule import Cover, DayCount, RuleSweep, Thresholds
from supplyroute.contracts.history.coming_periods import OPT_OUT, first_coming_day
from supplyroute.contracts.history.plausibility import backtest_figures
from supplyroute.contracts.planning.sites import dates_from
from supplyroute.contracts.routing.instance import RoutingInstance
from supplyroute.contracts.routing.reviews import (
    AboutPart,
    Rate,
    Rates,
    fixed_rate_faults,
    rates_around,
    under_instance,
)

MAX_RULES = 500
USUAL_HALF_LIFE_DAYS = 10.0
# These speak of one plan's horizon, which moves in a replay.
PASSING_WARNINGS = ("forecast_missing", "container_beyond_horizon", IMPLAUSIBLE)


class PastForecast(Input):
    """One day's forecast, as it stood on an earlier day."""

    site: Name = Field(description="The site.")
    made_on: Date = Field(description="The first day on which it was known.")
    date: Date = Field(description="The day that it is for.")
    forecast: Amount = Field(description="Units.")


class Replenishment(Input):
    """Stands in for purchasing: orders for all the sites together, and shares by forecast."""

    container_quantity: Size = Field(description="Units in a container.")
    every_days: DayCount = Field(7, description="Days between orders.")
    safety_days: Cover = Field(7.0, description="Days of forecast to hold, beyond the time between orders.")


class History(AboutPart):
    instance: RoutingInstance = Field(
        description="The part on the first day, with the whole replay's containers. Forecasts are optional."
    )
    actual_demand: dict[Name, dict[Date, Amount]] = Field(
        description="Units by site and date, firm orders apart. Dates before `as_of` serve to forecast."
    )
    actual_arrivals: Annotated[list[ActualArrival], Unordered] = Field(
        [], description="When containers really came. Other dates are sampled from the instance's delays."
    )
    delay_seed: Count = Field(0, description="Seeds that sampling. Every policy meets the same delays.")
    replay_days: DayCount | None = Field(
        None, description="Days to replay; by default to the end of the demand."
    )
    past_forecasts: Annotated[list[PastForecast], Unordered] = Field(
        [], description="Each day uses the latest that had been made."
    )
    forecast_weeks: Annotated[int, Field(strict=True, ge=1, le=52), FromWholeFloat] = Field(
        8, description="Where there is no forecast, the mean of this many past weeks' same weekday is used."
    )
    ocean_days: Days = Field(28, description="A container is known this many days before it reaches port.")
    replenishment: Replenishment | None = Field(
        None, description="Give it to have containers ordered as the replay goes."
    )
    keep_zeros: bool = Field(
        False, strict=True, description="Take zeros that end `actual_demand` as demand, not as time to come."
    )

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        yield from super().size_faults(document)
        yield from too_long(document, past_forecasts=MAX_HISTORY_ROWS, actual_arrivals=MAX_CONTAINERS)

    @classmethod
    def cross_check(cls, document: Row) -> Iterator[Fault]:
        part = document.child("instance")
        yield from RoutingInstance.cross_check(_with_empty_forecasts(part))
        yield from fixed_rate_faults(part)
        yield from _one_plan_faults(part)

        sites = names(part.rows("sites"))
        yield from _demand_faults(document, sites)
        yield from arrival_faults(document)

        forecasts = document.rows("past_forecasts")
        yield from unknown(forecasts, "site", sites, "site")
        yield from duplicates(forecasts, "site", "made_on", "date")

        routes = [route for port in part.rows("ports") for route in port.rows("routes")]
        served = names(routes, "site")
        # A route to an unknown site is a fault already, and may be the one that is missing.
        if document.has("replenishment") and served < sites:
            yield document.fault("replenishment", f"needs a port with a route to {min(sites - served)}")

    def _own_warnings(self) -> Iterator[InputWarning]:
        yield from arrival_warnings(self)
        for port in self.instance.ports:
            if port.cutoff_days > self.ocean_days:
                message = f"Containers for {port.id} become known after its cutoff, so none can be rerouted."
                yield InputWarning(code="cutoff_before_known", path="ocean_days", message=message)

        dates = self.dates()
        as_of = self.instance.as_of
        coming = first_coming_day(self)
        is_cut_short = self.replay_days is None or len(dates) < self.replay_days
        if coming and dates and is_cut_short:
            message = (
                f"Every site's demand is zero from {coming}. That is taken as time still to come, so the "
                f"replay ends on {dates[-1]}. {OPT_OUT}"
            )
            yield InputWarning(code="history_ends_in_zeros", path="actual_demand", message=message)

        recent_from = as_of - timedelta(weeks=self.forecast_weeks)
        with_past_forecast = {each.site for each in self.past_forecasts if each.made_on <= as_of}
        for site in self.instance.sites:
            known = self.actual_demand[site.id]
            missing = [day for day in dates if site.works_on(day) and day not in known]
            if missing:
                message = (
                    f"{site.id} has no demand on {len(missing)} working days, from {missing[0]}; 0 is used."
                )
                yield InputWarning(code="demand_missing", path="actual_demand", message=message)

            has_recent_demand = any(recent_from <= day < as_of for day in known)
            if not (has_recent_demand or site.daily_forecast() or site.id in with_past_forecast):
                message = f"{site.id} starts with no forecast and no recent demand, so it first expects none."
                yield InputWarning(code="forecast_missing", path="actual_demand", message=message)

    def dates(self) -> list[date]:
        """Those to replay, which stop at the last real day."""
        coming = first_coming_day(self) or date.max
        last = max(day for series in self.actual_demand.values() for day in series if day < coming)
        real_days = (last - self.instance.as_of).days + 1
        return dates_from(self.instance.as_of, min(self.replay_days or real_days, real_days))

    def demand_on(self, day: date) -> dict[str, float]:
        return {site: series.get(day, 0.0) for site, series in self.actual_demand.items()}

    @property
    def can_be_late(self) -> bool:
        return bool(self.actual_arrivals) or has_delays(self.instance)

    @property
    def half_life_days(self) -> float:
        own = self.instance.shortage_half_life_days
        if own is not None:
            return own
        return 0 if self.instance.options.replan else USUAL_HALF_LIFE_DAYS  # a lookahead has its own weights

    def warnings(self) -> list[InputWarning]:
        found = [each for each in self.instance.warnings() if each.code not in PASSING_WARNINGS]
        return [*questioned(backtest_figures(self)), *under_instance(found), *self._own_warnings()]


class BacktestInput(History):
    """A part, the demand that it met, and the policies to replay against that."""

    shortage_costs: Rates = Field(
        [], description="The optimiser's rates; by default 1/16 to 16 times the part's own."
    )
    rule: RuleSweep = Field(RuleSweep(), description="The days-of-supply rule that stands in for an analyst.")
    hindsight_work_limit: Count = Field(
        5, description="Turns for the solve that knows the whole history. More can raise its floor."
    )

    @classmethod
    def size_faults(cls, document: Row) -> Iterator[Fault]:
        yield from super().size_faults(document)
        sweep = document.child("rule")
        count = prod(len(sweep.items(name) or usual) or 1 for name, usual in RuleSweep())
        if count > MAX_RULES:
            yield document.fault("rule", f"has {count} combinations; the limit is {MAX_RULES}")

    def rates(self) -> list[float]:
        return self.shortage_costs or rates_around(self.instance.shortage_cost)


class ReplayInput(History):
    """One of these fields gives the policy. With none, nothing is done."""

    thresholds: Thresholds | None = None
    shortage_cost: Rate | None = None
    hindsight_work_limit: Count | None = None

    @property
    def time_limit_seconds(self) -> float:
        return len(self.dates()) * (super().time_limit_seconds + 1)


def _with_empty_forecasts(part: Row) -> Row:
    """A replay makes its own forecasts, so a site need not come with one."""

    def filled(site: object) -> object:
        if isinstance(site, dict) and site.get("forecast") is None and site.get("weekly_forecast") is None:
            return site | {"forecast": {}}
        return site

    sites = [filled(site) for site in part.items("sites")]
    return Row(part.fields | {"sites": sites}, part.location)


def _one_plan_faults(part: Row) -> Iterator[Fault]:
    """For fields that make sense only in a single plan."""
    for key in ("pinned", "enacted"):
        if part.items(key):
            yield part.fault(key, "has no meaning in a replay; put moves already made in the data")

    options = part.child("options")
    if options.has("max_shortage_unit_days"):
        yield options.fault("max_shortage_unit_days", "is for one plan; a replay goes by shortage rates")


def _demand_faults(document: Row, sites: Names) -> Iterator[Fault]:
    if not isinstance(document.fields.get("actual_demand"), dict):
        return
    demand = document.child("actual_demand")
    yield from unknown_keys(demand, sites, "site")

    # A site's demand may be there under a misspelt name, which is one fault and not two.
    lacking = sites - demand.fields.keys()
    misspelt = demand.fields.keys() - sites
    if len(lacking) > len(misspelt):
        for name in sorted(lacking):
            message = f"has nothing for {name}; give its demand, even if that is 0"
            yield document.fault("actual_demand", message)

    if sites:
        yield from _length_faults(document, demand)


def _length_faults(document: Row, demand: Row) -> Iterator[Fault]:
    as_of = document.child("instance").date("as_of")
    dates = [date_or_none(key) for name in demand.fields for key in demand.child(name).fields]
    if as_of is None or None in dates:
        return

    known_days = max(((day - as_of).days + 1 for day in dates if day), default=0)
    asked_days = document.fields.get("replay_days")
    if known_days < 1:
        yield document.fault("actual_demand", f"has no date on or after {as_of}, where the replay starts")
    elif isinstance(asked_days, int | float) and asked_days > known_days:
        yield document.fault("replay_days", f"should be at most {known_days}, where the demand ends")
    elif asked_days is None and known_days > LONGEST_HORIZON_DAYS:
        yield document.fault("replay_days", f"is required for over {LONGEST_HORIZON_DAYS} days of demand")
