"""Printed reports, and their totals."""

import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import SERVICE_PARTS, STOCK_TARGET
from tests.sheets.small import CLEAN, CONTAINER_HEADINGS, FILES, csv_files, files, only_input, part, said

HEAD, LYON, GRAZ = FILES["inventory"].split("\n")
SAP_LIST = """01.03.2027   Stock list   1
----------------------------------
| Material | Plant | Stock | cv  |
|--------------------------------|
| P1       | Lyon  |   300 | 0,2 |
----------------------------------
\f01.03.2027   Stock list   2
----------------------------------
| Material | Plant | Stock | cv  |
|--------------------------------|
| P1       | Graz  |  2500 | 0,2 |
|*         |       |  2800 |     |
----------------------------------"""
ALIGNED = """Stock on hand, all plants                Page 1

part  Description       site   On hand   cv
----- ----------------- ------ ------- ----
P1    Brake disc, front Lyon       300  0.2
P1    Brake disc, front Graz     2,500  0.2

(2 rows affected)"""


@pytest.mark.parametrize(
    "lines",
    [
        [SAP_LIST],
        [ALIGNED.replace("2,500", " 2500")],
        [HEAD, "----,----,----,----", LYON, GRAZ, "===="],
        ["Stock report,Page 1", HEAD, LYON, "Stock report,Page 2", HEAD, GRAZ],
        [HEAD, LYON, GRAZ, "", "(2 rows affected)", "", "Completion time: 2027-03-01T06:00:01"],
        [HEAD, LYON, "Page 1 of 2", GRAZ, "Printed by JS on 1 March,,,06:00", "*** End of report ***"],
        [HEAD, LYON, GRAZ, "Confidential and for internal use only"],
        [HEAD, LYON, "\ufeffPlant,CV,Material,Stock", "Graz,0.2,P1,2500"],
        ["Part,,On,", "number,site,hand,cv", LYON, GRAZ],
        [HEAD, ",,(000s),%", "P1,Lyon,0.3,20", "P1,Graz,2.5,20"],
        [HEAD, LYON, GRAZ, "P1 Total,,2800,", "Grand Total,,2800,"],
        [HEAD, "Total,,2800,", LYON, GRAZ],
        [HEAD, LYON, "P1,Lyon Total,300,", GRAZ, "P1,Summe Graz,2500,"],
        [HEAD, LYON, GRAZ, "P1,Gesamtergebnis,2800,0.4"],
        [HEAD, LYON, GRAZ, "P1,All plants,2800,"],
        [HEAD, LYON, GRAZ, "P1,合計,9999,"],
        [HEAD, LYON, GRAZ, "P1,,2800,", ",,2800,"],
        [f"{HEAD},text", f"{LYON},Total Quartz", f"{GRAZ},Total Quartz", ",,2800,,Total value"],
    ],
)
def test_a_report_reads_as_its_table(lines):
    assert part(inventory="\n".join(lines)) == CLEAN


@pytest.mark.parametrize(
    "headings",
    [
        "part,site,Forecast,,\n,,2027-03-01,2027-03-08,2027-03-15",
        ",,Forecast,,\npart,site,2027-03-01,2027-03-08,2027-03-15",
        "part,site,Week ending,,\npart,site,2027-03-07,2027-03-14,2027-03-21",
        ",,2027,,\npart,site,W9,W10,W11",
        "part,site,2027-03-01,2027-03-08,2027-03-15\n,,Mon,Mon,Mon",
        "part,site,W9,W10,W11\n,,2027-03-01,2027-03-08,2027-03-15",
    ],
)
def test_headings_on_two_rows(headings):
    assert part(forecasts=f"{headings}\nP1,Lyon,500,500,500\nP1,Graz,250,250,250") == CLEAN


def test_a_unit_over_the_dates_is_converted_and_one_in_a_title_is_questioned():
    table = "site,2027-03-01,2027-03-08,2027-03-15\nLyon,0.5,0.5,0.5\nGraz,0.25,0.25,0.25"
    assert part(forecasts=f",Forecast (000s),,\n{table}") == CLEAN
    assert "000s" in said(files(forecasts=f"Demand plan (000s)\n{table}"))["unit_in_title"]


def test_joined_files_may_have_other_dates():
    first = "site,2027-03-01,2027-03-08,part\nLyon,500,500,P1\nGraz,250,250,P1"
    assert part(forecasts=f"{first}\npart,site,2027-03-15\nP1,Lyon,500\nP1,Graz,250") == CLEAN


def test_total_rows_and_columns_of_a_forecast():
    forecasts = (
        "site,2027-03-01,2027-03-08,2027-03-15,2027 Total\n"
        "Lyon,500,500,500,1500\nGraz,250,250,250,750\n,750,750,750,2250"
    )
    assert part(forecasts=forecasts) == CLEAN


def test_a_row_that_only_lacks_values_is_still_refused():
    for row in ("P1,Graz,,", "P1,,2500,0.2"):
        with pytest.raises(ProblemError):
            part(inventory=f"{HEAD}\n{LYON}\n{row}")


def test_a_box_with_no_bill_is_no_total_of_the_others():
    rows = [
        f"P1,{box},{bill},{quantity},Genoa,2027-03-04,Lyon,rail,2027-03-11"
        for box, bill, quantity in (("A", "BL1", 300), ("B", "BL1", 300), ("", "", 600))
    ]
    read = part(containers="\n".join([CONTAINER_HEADINGS, *rows, ",,,1200,,,,,"]))
    assert sorted(box.quantity for box in read.containers) == [300, 300, 600]


def suppliers(third, figure):
    days = (f"2027-01-{day:02}" for day in (4, 5, 6, 7, 8))
    names = (("Alder", 100), ("Birch", 50), (third, figure))
    rows = [f"{day},{name},{n},{n}" for day in days for name, n in names]
    given = csv_files(history="\n".join(["date,supplier,forecast,pulls", *rows]))
    settings = {"lead_days": "1", "days_between_deliveries": "1", "service_level": "0.9"}
    read = only_input(given, STOCK_TARGET, **settings)
    return {day.supplier for day in read.history}, said(given, STOCK_TARGET, **settings)


@pytest.mark.parametrize("label", ["Total", "All suppliers", "Day total", "Итого", ""])
def test_a_days_total_is_no_supplier(label):
    assert suppliers(label, 150)[0] == {"Alder", "Birch"}


def test_a_supplier_may_be_called_total():
    names, warnings = suppliers("Total", 70)
    assert "Total" in names
    assert "not the sum" in warnings["total_kept"]
    assert suppliers("Total Lubricants", 70) == ({"Alder", "Birch", "Total Lubricants"}, {})


def test_subtotals_of_stores_are_no_parts():
    sales = (
        "store,part,uom,unit_cost,2026-01,2026-02\nLeeds,belt,EA,40,2,1\nLeeds,fuse,EA,5,3,4\nLeeds,Total,EA,45,5,5\n"
        "York,belt,EA,40,1,1\nYork,Total,EA,40,1,1\nAll stores,Total,EA,85,6,6"
    )
    read = only_input(csv_files(sales=sales), SERVICE_PARTS, target="0.9", lead_days="30")
    assert {each.id for each in read.parts} == {"belt", "fuse"}
    assert {store.id for store in read.stores} == {"Leeds", "York"}
