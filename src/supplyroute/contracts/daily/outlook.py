"""When each site of a plan is short. It is kept beside the result, so that no list reads a projection."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from pydantic import Field

from supplyroute.contracts.base.fields import Output

SHORT, COVERED = "x", "."
SHORT_FROM_UNITS = 0.5


class RunsOut(Output):
    """The first day on which a site's expected stock does not meet its expected demand."""

    date: datetime.date = Field(description="The day.")
    site: str = Field(description="The site.")


class ShortDays(NamedTuple):
    """One site, with a character for each day of the horizon."""

    do_nothing: str
    plan: str


class PartOutlook(Output):
    as_of: datetime.date
    money_at_risk: float
    sites: dict[str, ShortDays]

    def runs_out(self, *, with_plan: bool = False) -> RunsOut | None:
        firsts = [(days[with_plan].find(SHORT), site) for site, days in self.sites.items()]
        day, site = min((first for first in firsts if first[0] >= 0), default=(0, None))
        return RunsOut(date=self.as_of + datetime.timedelta(day), site=site) if site else None

    def is_short(self, site: str, date: datetime.date, *, with_plan: bool = False) -> bool:
        day = (date - self.as_of).days
        return site in self.sites and day >= 0 and self.sites[site][with_plan][day : day + 1] == SHORT

    def weeks(self, site: str) -> Iterator[tuple[datetime.date, bool, bool]]:
        """Each week's Monday, and whether the site is short in it: if nothing is done, and with the plan."""
        days = self.sites[site]
        for monday in range(-self.as_of.weekday(), len(days.plan), 7):
            week = slice(max(monday, 0), monday + 7)
            yield (
                self.as_of + datetime.timedelta(monday),
                SHORT in days.do_nothing[week],
                SHORT in days.plan[week],
            )


class Outlook(Output):
    plan_id: str | None  # an older worker replaces a plan without replacing its outlook
    parts: dict[str, PartOutlook]


def outlook_text(plans: Sequence[Mapping[str, Any]], plan_id: str | None) -> str:
    """`plans` are results as JSON has them."""
    parts = {plan["part"]: part_outlook(plan) for plan in plans if "projection" in plan}
    return Outlook(plan_id=plan_id, parts=parts).model_dump_json()


def part_outlook(plan: Mapping[str, Any]) -> PartOutlook:
    rows_by_site = defaultdict(list)
    for row in plan["projection"]:
        rows_by_site[row["site"]].append(row)
    sites = {
        site: ShortDays(_short_days(rows, "do_nothing"), _short_days(rows, "plan"))
        for site, rows in rows_by_site.items()
    }
    return PartOutlook(as_of=plan["as_of"], money_at_risk=plan["do_nothing"]["shortage"], sites=sites)


def _short_days(rows: Sequence[Mapping[str, Any]], case: str) -> str:
    """By the opening stock, since what arrives on a day is usable only the day after."""
    return "".join(
        SHORT if row["demand"] - row[case]["opening"] >= SHORT_FROM_UNITS else COVERED for row in rows
    )
