"""One mistyped site is one fault, at the cell that has the slip."""

import pytest

from tests.sheets.clean import faults
from tests.sheets.small import FILES, files

SITES = "site,cv\nLyon,0.2\nGraz,0.2"


@pytest.mark.parametrize("sheet", ["inventory", "forecasts", "routes", "containers", "sites"])
@pytest.mark.parametrize("has_sites", [False, True])
def test_one_fault(sheet, has_sites):
    texts = FILES | ({"sites": SITES} if has_sites or sheet == "sites" else {})
    [fault] = faults(files(**texts | {sheet: texts[sheet].replace("Lyon", "Lyonn")}))
    assert fault.startswith(f"{sheet}.csv, row 2")
    assert "'Lyon'" in fault


def test_a_forecast_of_many_rows_under_a_slip():
    rows = [f"P1,{site},2027-03-{day:02},100" for site in ("Lyonn", "Graz") for day in range(1, 22)]
    [fault] = faults(files(forecasts="\n".join(["part,site,date,quantity", *rows])))
    assert fault.startswith("forecasts.csv, row 2")


def test_a_site_with_a_like_name_and_no_forecast_is_no_slip():
    [fault] = faults(files(inventory=FILES["inventory"] + "\nP1,Lyon 2,5,0.2"))
    assert "has no forecast" in fault
