"""Forecasts and histories in the buckets that ERPs give them in."""

from datetime import date

import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import FORECAST_FIT, SERVICE_PARTS
from supplyroute.sheets.uploads import read_upload
from tests.sheets.clean import LIMIT
from tests.sheets.small import CLEAN, csv_files, files, only_input, part, said


def across(headings, lyon=(500, 500, 500), title=""):
    rows = [("site", *headings), ("Lyon", *lyon), ("Graz", *(figure / 2 for figure in lyon))]
    return title + "\n".join(",".join(map(str, row)) for row in rows)


def down(heading, labels):
    rows = [f"{site},{label},{n}" for site, n in (("Lyon", 500), ("Graz", 250)) for label in labels]
    return "\n".join([f"site,{heading},quantity", *rows])


def lyon(instance):
    return next(site for site in instance.sites if site.id == "Lyon").daily_forecast()


def refusal(**replaced):
    with pytest.raises(ProblemError) as raised:
        part(**replaced)
    return raised.value.problem.errors[0].message


WEEKS = [
    *(
        [form.format(week) for week in (9, 10, 11)]
        for form in (
            *(
                "W{} 2027",
                "KW {}/2027",
                "CW{:02}-27",
                "2027-W{:02}",
                "2027 wk {}",
                "Week {}",
                "Semaine {} 2027",
            ),
            *("{:02}.2027", "2027{:02}"),
        )
    ),
    ["w/c 2027-03-01", "w/c 2027-03-08", "w/c 2027-03-15"],
    ["w/e 07/03/2027", "w/e 14/03/2027", "w/e 21/03/2027"],
    ["Week ending 7 Mar 2027", "Week ending 14 Mar 2027", "Week ending 21 Mar 2027"],
    ["01.03.2027 - 07.03.2027", "08.03.2027 - 14.03.2027", "15.03.2027 - 21.03.2027"],
    ["KW 9 (01.03.2027)", "KW 10 (08.03.2027)", "KW 11 (15.03.2027)"],
    ["1. März 2027", "8. März 2027", "15. Mrz 2027"],
    ["1 de marzo de 2027", "8 de marzo de 2027", "15 de marzo de 2027"],
    ["2027年3月1日", "2027年3月8日", "2027年3月15日"],
]


@pytest.mark.parametrize("labels", WEEKS, ids=lambda labels: labels[0])
def test_week_labels_are_read_across_and_down(labels):
    assert part(forecasts=across(labels)) == CLEAN
    for heading in ("date", "week", "period"):
        assert part(forecasts=down(heading, labels)) == CLEAN


SUNDAYS = ["2027-03-07", "2027-03-14", "2027-03-21"]


@pytest.mark.parametrize(
    "forecasts",
    [
        across(SUNDAYS, title="Demand by week ending\n"),
        down("Week ending", SUNDAYS),
        down("year,week", ["2027,9", "2027,10", "2027,11"]),
        down("start_date,end_date", [f"2027-03-{day - 6:02},2027-03-{day:02}" for day in (7, 14, 21)]),
        across(["2027-03-01 (000s)", "2027-03-08 (000s)", "2027-03-15 (000s)"], (0.5, 0.5, 0.5)),
    ],
)
def test_other_ways_to_date_a_week(forecasts):
    assert part(forecasts=forecasts) == CLEAN


def test_weeks_dated_by_a_sunday_are_questioned_until_a_setting_says():
    given = files(forecasts=across(SUNDAYS))
    assert "week ending" in said(given)["period_dates_assumed"]
    assert only_input(given, period_dates="end") == CLEAN
    assert "period_dates_assumed" not in said(given, period_dates="start")


@pytest.mark.parametrize(
    ("headings", "figures", "last"),
    [
        # March, April and May 2027 have 23, 22 and 21 working days.
        (["2027-03-01", "2027-04-01", "2027-05-01"], (2300, 2200, 2100), date(2027, 5, 31)),
        (["2027-03-31", "2027-04-30", "2027-05-31"], (2300, 2200, 2100), date(2027, 5, 31)),
        (["2027-03", "2027-04", "2027-05"], (2300, 2200, 2100), date(2027, 5, 31)),
        (["mar-27", "abr-27", "may-27"], (2300, 2200, 2100), date(2027, 5, 31)),
        (["März", "April", "Mai"], (2300, 2200, 2100), date(2027, 5, 31)),
        (["Mar 2027", "Q2 2027"], (2300, 6500), date(2027, 6, 30)),
        (["2027-03-01", "2027-04-05", "2027-05-03"], (2500, 2000, 2000), date(2027, 5, 28)),
        (["2027-03-01", "2027-03-29", "2027-04-26"], (2000, 2000, 2500), date(2027, 5, 28)),
        (
            [f"2027-03-{day:02}" for day in (1, 2, 3, 4, 5, 8, 15)],
            (100, 100, 100, 100, 100, 500, 500),
            date(2027, 3, 19),
        ),
        (
            [*(f"2027-03-{day:02}" for day in (1, 8, 15, 22, 29)), "2027-04-01", "2027-05-01"],
            (500, 500, 500, 500, 300, 2200, 2100),
            date(2027, 5, 31),
        ),
        (
            ["2027-03-01", "2027-03-09", "2027-03-15", "2027-03-22", "2027-03-29"],
            (600, 400, 500, 500, 500),
            date(2027, 4, 2),
        ),
        (["2027-03-01", "2027-03-15", "2027-03-29"], (1000, 1000, 1000), date(2027, 4, 9)),
        (
            [f"2027-03-{day:02}" for day in (1, 8, 15, 29)] + ["2027-04-12"],
            (500, 500, 1000, 1000, 1000),
            date(2027, 4, 23),
        ),
        (["W9 2027", "W10 2027", "Mar 2027"], (500, 500, 2300), date(2027, 3, 31)),
    ],
)
def test_buckets_of_a_hundred_a_day_are_spread_to_a_hundred_a_day(headings, figures, last):
    daily = lyon(part(forecasts=across(headings, figures)))
    days = map(date.fromordinal, range(date(2027, 3, 1).toordinal(), last.toordinal() + 1))
    assert daily == {day: 100 for day in days if day.weekday() < 5}


def test_a_month_is_spread_over_the_sites_own_working_days():
    sites = "site,working_days,holidays\nLyon,Mon-Sat,2027-03-29\nGraz,,"
    daily = lyon(part(sites=sites, forecasts=across(["Mar 2027"], (2600,))))
    assert set(daily.values()) == {100}
    assert date(2027, 3, 6) in daily
    assert date(2027, 3, 29) not in daily


def test_days_with_no_demand_left_out_are_not_taken_for_weeks():
    days = [f"2027-03-{day:02}" for day in (1, 2, 3, 8, 15, 22)]
    given = files(forecasts=across(days, [100] * 6))
    assert lyon(only_input(given)) == {date.fromisoformat(day): 100 for day in days}
    assert "by day from 2027-03-01" in said(given)["period_assumed"]


@pytest.mark.parametrize(
    ("headings", "cause"),
    [
        (["FY27 P3", "FY27 P4", "FY27 P5"], "fiscal period"),
        (["Week 1", "Week 2", "Week 3"], "needs its year"),
        (["Sep-01", "Sep-08", "Sep-15"], "would be in 2001"),
        (["Feb-19", "Mar-19", "Apr-19"], "would be in 2019"),
        (["W52 2027", "W53 2027", "W1 2028"], "2027 has no week 53"),
        (["2027-03-01 (EUR)", "2027-03-08 (EUR)", "2027-03-15 (EUR)"], "is in EUR"),
    ],
)
def test_a_period_that_cannot_be_placed_is_refused_by_name(headings, cause):
    assert cause in refusal(forecasts=across(headings))


def sales(headings, **settings):
    figures = ",".join(map(str, range(1, len(headings) + 1)))
    given = csv_files(sales=f"part,unit_cost,{','.join(headings)}\nbelt,40,{figures}")
    read = only_input(given, SERVICE_PARTS, target="0.9", lead_days="30", **settings)
    return read.stores[0].classes[0].history["belt"], round(read.period_days)


@pytest.mark.parametrize(
    "headings",
    [
        ["nov-25", "dic-25", "ene-26", "feb-26"],
        ["Dez 2025", "Jän 2026", "Feb 2026", "Mär 2026"],
        ["déc. 2025", "janv. 2026", "févr. 2026", "mars 2026"],
        ["Nov", "Dec", "Jan", "Feb"],
        ["2026-01-05", "2026-02-02", "2026-03-02", "2026-04-06"],
    ],
)
def test_months_of_a_sales_history(headings):
    assert sales(headings) == ([1, 2, 3, 4], 30)


def test_weeks_of_a_sales_history():
    assert sales(["202701", "202702", "202703"], period_days="7") == ([1, 2, 3], 7)
    assert sales(["W52 2026", "W53 2026", "W1 2027"]) == ([1, 2, 3], 7)
    assert sales(["W52", "W1", "W2"]) == ([1, 2, 3], 7)


def test_a_quarter_beside_its_months_is_not_more_sales():
    assert sales(["Jan 2026", "Feb 2026", "Mar 2026", "Q1 2026", "Apr 2026"]) == ([1, 2, 3, 5], 30)


@pytest.mark.parametrize(
    ("heading", "label"), [("week", "W9 2027"), ("week ending", "2027-03-07"), ("month", "marzo 2027")]
)
def test_labels_in_a_history_of_forecasts(heading, label):
    given = csv_files(history=f"{heading},forecast,actual\n{label},100,90")
    [draft] = read_upload(given, LIMIT, FORECAST_FIT).drafts
    assert draft.document["history"][0]["date"] == "2027-03-01"


@pytest.mark.parametrize(
    "headings", [["Mar 01", "Mar 08", "Mar 15"], ["Mar 1", "Mar 8", "Mar 15"], ["01-Mar", "08-Mar", "15-Mar"]]
)
def test_days_with_no_year_are_those_around_today(headings):
    assert part(forecasts=across(headings)) == CLEAN


def test_days_with_no_year_run_into_the_next():
    given = files(forecasts=across(["Dec 20", "Dec 27", "Jan 03"]), containers=None)
    read = only_input(given, as_of="2027-12-20")
    assert {max(site.weekly_forecast) for site in read.sites} == {date(2028, 1, 3)}


def test_weeks_that_are_a_fortnight_apart_are_questioned():
    assert "weeks_missing" in said(files(forecasts=across(["W9 2027", "W11 2027", "W13 2027"])))


@pytest.mark.parametrize("empty", ["00-Jan-00", "01-Jan-00", "0 January 1900", "30-Dec-99", "01-JAN-70"])
def test_an_empty_date_with_its_month_by_name(empty):
    [box] = part(
        containers=f"container,quantity,site,port_eta,site_eta\nB,6,Lyon,{empty},2027-03-11"
    ).containers
    assert box.port_eta is None
