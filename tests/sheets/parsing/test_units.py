"""A unit in a heading or a cell is converted, or refused by name."""

import pytest

from supplyroute.contracts.kinds import STOCK_TARGET
from supplyroute.sheets.parsing.numbers import number_readings
from supplyroute.sheets.parsing.units import Dimension
from supplyroute.sheets.recognising import EVERY_TABLE
from tests.sheets.clean import HASHES, TABLES, as_xlsx, faults, hashes
from tests.sheets.small import CLEAN, FILES, csv_files, files, only_input, part, said


def inventory(headings, lyon, graz):
    return {"inventory": f"part,site,{headings}\nP1,Lyon,{lyon}\nP1,Graz,{graz}"}


def routes(headings, rail, truck):
    rows = f"Genoa,2,Lyon,rail,{rail}\nGenoa,2,Lyon,truck,{truck}\nGenoa,2,Graz,rail,{rail}"
    return {"routes": f"port,cutoff_days,site,mode,{headings}\n{rows}"}


@pytest.mark.parametrize(
    "changed",
    [
        inventory("on_hand,cv (%)", "300,20", "2500,20"),
        inventory("on_hand,CV %", "300,20", "2500,20%"),
        inventory("on_hand,cv in percent", "300,20", "2500,20"),
        inventory("on_hand,cv_pct", "300,20", "2500,20"),
        inventory("Stock (000s),cv", "0.3,0.2", "2.5,0.2"),
        inventory("Stock ['000 pcs],cv", "0.3,0.2", "2.5,0.2"),
        inventory("Stock in thousands,cv", "0.3,0.2", "2.5,0.2"),
        inventory("On hand qty,cv", "300,0.2", "2500,0.2"),
        inventory("Stock,On hand ($),cv", "300,12000,0.2", "2500,100000,0.2"),
        inventory("Stock €,Stock (pcs),Stock days,cv", "12000,300,3,0.2", "100000,2500,50,0.2"),
        inventory("on_hand,cv", "300 EA,0.2", "2.5k,0.2"),
        inventory("on_hand,cv", "25 dozen,0.2", "2 500 pcs.,0.2"),
        inventory("on_hand,UoM,cv", "300,EA,0.2", "2500,PC,0.2"),
        inventory("on_hand,backlog,bias,cv", "300, -  ,-,0.2", "2500,\u2013,0,0.2"),
        routes("Cost (kEUR),lead_days", "0,7", "0.9,2"),
        routes("cost (EUR/container),Lead time (days)", "€ -,7", "€900,2"),
        routes("cost,lead_days", "-,1 week", "900 USD,2 days"),
        routes("cost,Lead time (weeks)", "0,1", "900,2 d"),
        {"settings": "setting,value\nas_of,2027-03-01\nHorizon (weeks),3"},
        {"parts": "part,units_per_pallet (pcs),pallets_per_truck,shortage_cost ($/unit/day)\nP1,10,20,5"},
    ],
)
def test_it_is_converted(changed):
    assert part(**changed) == CLEAN


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        (inventory("Stock (EUR),cv", "12000,0.2", "9,0.2"), "(Stock (EUR)): is in EUR, which cannot be"),
        (inventory("Stock $,cv", "12000,0.2", "9,0.2"), "(Stock $): is in $"),
        (inventory("stock_usd,cv", "12000,0.2", "9,0.2"), "(stock_usd): is in usd"),
        (inventory("On hand (days),cv", "3,0.2", "9,0.2"), "give `on_hand` as units of the part"),
        (inventory("on_hand,Backlog (kg),cv", "3,1,0.2", "9,1,0.2"), "(Backlog (kg)): is in kg"),
        (inventory("on_hand,cv", "$300,0.2", "9,0.2"), "row 2, column C (on_hand): is in $"),
        (inventory("on_hand,cv", "3 pallets,0.2", "9,0.2"), "is in pallets"),
        (inventory("on_hand,cv", "300,-", "9,0.2"), "could be 0 or no value"),
        (
            inventory("on_hand,uom,cv", "3,KG,0.2", "9,EA,0.2"),
            "counts the part in each, and inventory.csv!D2 in kg",
        ),
        (inventory("on_hand,cv,bias (%)", "3,0.2,0.5", "9,0.2,0"), "could be 0.5% or 50%"),
        (routes("cost (EUR/km),lead_days", "0,7", "2,2"), "give `cost` as money per container"),
        (routes("cost,lead_days (working days)", "0,5", "9,2"), "give `lead_days` as calendar days"),
        (routes("cost,Lead time (hours)", "0,48", "9,24"), "is in hours"),
        (routes("cost,Lead time in months", "0,1", "9,1"), "months, which cannot be converted"),
        (routes("cost (EUR),lead_days", "0,7", "£900,2"), "give all money in one currency"),
        (routes("cost,currency,lead_days", "0,EUR,7", "900,CHF,2"), "give all money in one currency"),
        ({"parts": "part,shortage_cost (EUR/week)\nP1,25"}, "is in EUR/week"),
        ({"settings": FILES["settings"] + "\nbol_fee (%),2"}, "is in %"),
    ],
)
def test_it_is_refused_by_name(changed, words):
    assert words in faults(files(**changed))[0]


def test_fractions_under_a_heading_in_per_cent_stay_fractions():
    changed = inventory("on_hand,cv (%)", "300,0.2", "2500,0.2")
    assert part(**changed) == CLEAN
    assert "0.2 is read as 20%" in said(files(**changed))["fraction_assumed"]
    lyon, _ = part(**inventory("on_hand,cv (%),bias (%)", "300,20,0.5", "2500,20,0")).sites
    assert lyon.forecast_error.bias == [0.005]


def test_a_cell_shown_as_a_percentage_is_not_divided_again():
    def show_as_percentages(workbook):
        workbook["sites"]["B1"] = "cv (%)"
        for cell in workbook["sites"]["B"]:
            cell.number_format = "0%"
        workbook["inventory"]["C2"].number_format = "[$€-407] #,##0"

    book = as_xlsx(TABLES, show_as_percentages)
    assert hashes(book) == HASHES
    assert said(book) == {"format_ignored": "inventory shows on_hand in €; it is read as units of the part."}


def test_a_hubs_weeks_are_not_taken_for_seven_days():
    row = "part,daily_demand,daily_error_sd,days_between_deliveries,Service level (%),{}\nX,9,3,2,95,2"
    assert (
        only_input(csv_files(hub=row.format("lead_days (working days)")), STOCK_TARGET).service_level == 0.95
    )
    assert "is in weeks" in faults(csv_files(hub=row.format("Lead time (weeks)")))[0]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.05-", -0.05),
        ("1.234,5-", -1234.5),
        ("300- EA", -300),
        ("($40)", -40),
        ("300 (EA)", 300),
        ("-€5", -5),
    ],
)
def test_a_sign_is_read_at_either_end(text, value):
    assert set(number_readings(text).values()) == {value}


@pytest.mark.parametrize("text", ["-5-", "5-10", "W9", "12 Main St", "(5", "1-2-3", "d 5"])
def test_other_text_is_no_number(text):
    assert not number_readings(text)


def test_every_figure_but_a_plain_count_has_a_dimension():
    columns = {column for layout in EVERY_TABLE for column in layout.columns if column.is_numeric}
    plain = {column.name for column in columns if column.dimension is Dimension.PLAIN}
    assert {name for name in plain if not name.endswith(("_factor", "_limit"))} == {
        *("seed", "delay_seed", "max_shortage_unit_days", "capacity_per_load", "loads", "period", "lag"),
        *("shortage_reduction", "forecast_weeks", "variance_to_mean"),
    }
