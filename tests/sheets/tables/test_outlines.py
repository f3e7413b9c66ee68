"""Reports that give a name once for many rows, or a row to a day that has no figures."""

import pytest

from supplyroute.contracts.kinds import STOCK_TARGET
from tests.sheets.clean import faults
from tests.sheets.small import CLEAN, csv_files, files, only_input, part, said

HUB = {"lead_days": "1", "days_between_deliveries": "1", "service_level": "0.9"}
HEAD = "part,on_hand,cv"


def test_a_pivot_table_that_does_not_repeat_its_names():
    lines = [
        *("part,site,lot,on_hand,cv", "P1,Lyon,A,100,0.2", ",,B,200,", ",Lyon Total,,300,"),
        *(",Graz,C,2500,0.2", ",Graz Total,,2500,", "Grand Total,,,2800,"),
    ]
    given = files(inventory="\n".join(lines))
    assert only_input(given) == CLEAN
    assert "names_filled_down" in said(given)


def test_a_blank_among_names_that_are_repeated_is_a_slip():
    inventory = "site,lot,on_hand,cv\nLyon,A,100,0.2\nLyon,B,200,0.2\n,C,9,0.2\nGraz,D,2500,0.2"
    assert "row 4" in faults(files(inventory=inventory))[0]


@pytest.mark.parametrize(
    "lines",
    [
        ["Stock report   Page 1", "Site: Lyon", HEAD, "P1,300,0.2", "", "Site: Graz", HEAD, "P1,2500,0.2"],
        [HEAD, "Plant:,Lyon,", "P1,300,0.2", "Plant:,Graz,", "P1,2500,0.2", "Grand total,2800,"],
        ["Site: Lyon", HEAD, "P1,300,0.2", "Total,300,", "Site: Graz (continued)", HEAD, "P1,2500,0.2"],
        ["Material: *", "site,on_hand,cv", "Lyon,300,0.2", "Graz,2500,0.2"],
    ],
)
def test_a_sections_title_names_its_rows(lines):
    assert part(inventory="\n".join(lines)) == CLEAN


def test_a_weekend_left_blank_is_no_part_of_a_history():
    rows = [f"2027-01-{day:02},100,{90 + day}" for day in (6, 7, 8, 11, 12)]
    worked = csv_files(history="\n".join(["date,forecast,pulls", *rows]))
    rows[3:3] = ["2027-01-09,,", "2027-01-10,,"]
    calendar = csv_files(history="\n".join(["date,forecast,pulls", *rows]))
    assert only_input(calendar, STOCK_TARGET, **HUB) == only_input(worked, STOCK_TARGET, **HUB)
    assert "2 in all" in said(calendar, STOCK_TARGET, **HUB)["row_ignored"]
