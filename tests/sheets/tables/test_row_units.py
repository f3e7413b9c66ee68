"""A unit that is stated outside the heading is converted or refused too."""

import pytest

from supplyroute.contracts.kinds import SERVICE_PARTS
from supplyroute.sheets.cells import Formatted
from supplyroute.sheets.formats.workbook_cells import formatted_number
from tests.sheets.clean import HASHES, TABLES, as_xlsx, faults, hashes
from tests.sheets.small import CLEAN, csv_files, files, only_input, part, said

WEEKS = "2027-W09,2027-W10,2027-W11"


def forecasts(heading, *rows):
    lines = [f"{site},{label},{figure},{figure},{figure}" for site, label, figure in rows]
    return "\n".join([f"site,{heading},{WEEKS}", *lines])


@pytest.mark.parametrize(
    "changed",
    [
        {"inventory": "site,on_hand,uom,cv\nLyon,30,PAL,0.2\nGraz,2500,EA,0.2"},
        {"inventory": "site,On hand qty,uom,cv\nLyon,25,dozen,0.2\nGraz,250,Pallets,0.2"},
        {"inventory": "site,On hand (pcs),Order unit,cv\nLyon,300,PAL,0.2\nGraz,2500,PAL,0.2"},
        {"forecasts": forecasts("Unit", ("Lyon", "PAL", 50), ("Graz", "PAL", 25))},
        {"forecasts": forecasts("Key figure", ("Lyon", "Demand (000s)", 0.5), ("Graz", "Demand", 250))},
        {
            "forecasts": forecasts(
                "Measure", ("Lyon", "Revenue", 9), ("Lyon", "Qty", 500), ("Graz", "Qty", 250)
            )
        },
    ],
)
def test_a_rows_unit_is_converted(changed):
    assert part(**changed) == CLEAN


@pytest.mark.parametrize(
    ("heading", "label", "words"),
    [
        ("Unit", "EUR", "is in EUR"),
        ("Key figure", "Sales value (EUR)", "is in EUR"),
        ("Key figure", "Net revenue", "is in money"),
        ("Key figure", "Demand kg", "in kg"),
        ("UoM", "CTN", "in ctn, which cannot be converted, and inventory.csv states no unit"),
    ],
)
def test_a_rows_unit_is_refused_once_by_name(heading, label, words):
    [fault] = faults(files(forecasts=forecasts(heading, ("Lyon", label, 5), ("Graz", label, 3))))
    assert f"({heading})" in fault
    assert words in fault


def test_a_weight_counts_only_if_all_of_the_part_is_in_it():
    inventory = "site,on_hand,uom,cv\nLyon,300,KG,0.2\nGraz,2500,KG,0.2"
    [fault] = faults(files(inventory=inventory))
    assert fault.startswith("inventory.csv, row 2")

    by_weight = forecasts("uom", ("Lyon", "kg", 500), ("Graz", "kg", 250))
    assert part(inventory=inventory, forecasts=by_weight, containers=None) == part(containers=None)

    parts = "part,uom,units_per_pallet,pallets_per_truck,shortage_cost\nP1,kg,10,20,5"
    assert part(inventory=inventory, parts=parts) == CLEAN
    assert "unit_assumed" in said(files(inventory=inventory, parts=parts))


@pytest.mark.parametrize(
    ("heading", "hundred"), [("price unit", "100"), ("per", "100 EA"), ("PEINH", "/100")]
)
def test_a_price_by_the_hundred(heading, hundred):
    demand = f"part,price,{heading},demand_per_day\nbelt,40,1,2\nfuse,250,{hundred},3\nhose,7,,1"
    read = only_input(csv_files(demand=demand), SERVICE_PARTS, target="0.9", lead_days="30")
    assert {each.id: each.unit_cost for each in read.parts} == {"belt": 40, "fuse": 2.5, "hose": 7}


@pytest.mark.parametrize(
    ("number_format", "value"),
    [
        ('0 "PAL"', Formatted(18, "PAL")),
        (r"0\ \k\g", Formatted(18, "kg")),
        ('0"%"', Formatted(18, "per cent")),
        ('#,##0.0,"k"', 18),
        ('0 "approx."', 18),
    ],
)
def test_the_unit_that_a_format_shows(number_format, value):
    assert formatted_number(18, number_format) == value


def test_a_unit_in_a_cells_format_is_the_cells_own():
    def stock_shown_in(unit):
        def change(workbook):
            workbook["inventory"]["C2"].number_format = f'0 "{unit}"'

        return as_xlsx(TABLES, change)

    assert hashes(stock_shown_in("pcs")) == HASHES
    assert "is in PAL" in faults(stock_shown_in("PAL"))[0]
