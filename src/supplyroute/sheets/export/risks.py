"""Each site's risk of running out, and the late arrivals behind it, as tables."""

from collections.abc import Sequence

from supplyroute.sheets.export.pages import Row, page_of
from supplyroute.sheets.formats.saving import Page

SUFFIX_OF_CASE = {"plan": "", "do_nothing": "_without_plan", "plan_on_time": "_if_on_time"}
RISK_DATES = {name + suffix for name in ("peak_date", "at_risk_from") for suffix in SUFFIX_OF_CASE.values()}


def risk_pages(plans: Sequence[Row]) -> list[Page]:
    risks = []
    late_arrivals = []
    for plan in plans:
        for risk in plan.get("risks", ()):
            place = {"part": plan["part"], "site": risk["site"]}
            risks.append(place | _chances(risk))
            for late in risk["late_arrivals"]:
                late_arrivals.append(place | late | {"containers": ", ".join(late["containers"]) or None})
    return [page_of("risks", risks, dates=RISK_DATES), page_of("late_arrivals", late_arrivals)]


def _chances(risk: Row) -> dict[str, object]:
    return {
        name + suffix: value
        for case, suffix in SUFFIX_OF_CASE.items()
        for name, value in risk.get(case, {}).items()
    }
