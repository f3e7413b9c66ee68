"""How likely each site is to run out, and which late arrivals would cause it."""

from datetime import date

from pydantic import Field

from supplyroute.contracts.base.fields import Output, is_none

AT_RISK_FROM_CHANCE = 0.1


class RunningOut(Output):
    """A site's chances of being short, each for one working day by itself."""

    peak_chance: float = Field(
        description="The highest chance of being short on any one day. That of ever being short is no lower."
    )
    peak_date: date | None = Field(description="The first day with that chance; null if it is zero.")
    at_risk_from: date | None = Field(description="The first day with a chance of 10% or more, if any.")
    expected_days_short: float = Field(
        description="The expected number of working days on which it is short."
    )


class LateArrival(Output):
    """One vessel's containers for a site, or one shipment, and the shortage that its delays cause there."""

    containers: list[str] = Field(description="Their numbers; empty for a shipment.")
    vessel: str | None = Field(description="Their vessel, if tracking names it.")
    route: str | None = Field(description="A shipment's route.")
    depart: date | None = Field(description="The date a shipment leaves.")
    quantity: int = Field(description="Units.")
    arrive: date = Field(description="The date the first of them reaches the site if it is on time.")
    chance_late: float = Field(
        description="The chance of reaching the site late, for the container that is likeliest to."
    )
    unit_days: float = Field(description="The expected shortage that would go if this one were on time.")
    cost: float = Field(description="The same in money.")
    peak_chance_if_on_time: float = Field(description="The site's `peak_chance` if this one were on time.")
    message: str = Field(description="What may be late, and how often, in words.")


class SiteRisk(Output):
    """A site's risk of running out."""

    site: str = Field(description="The site.")
    plan: RunningOut = Field(description="If the plan is followed.")
    do_nothing: RunningOut = Field(description="If nothing is changed.")
    plan_on_time: RunningOut | None = Field(
        None, exclude_if=is_none, description="With the plan, if everything were on time. Only with delays."
    )
    late_arrivals: list[LateArrival] = Field(
        description="Up to three that cause most of the plan's shortage here, the largest first."
    )
