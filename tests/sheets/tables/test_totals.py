"""Subtotals over one row, and totals under labels that are not the usual ones."""

import pytest

from supplyroute.contracts.kinds import SERVICE_PARTS, SHORTAGE_FIT, STOCK_TARGET
from tests.sheets.small import CLEAN, CONTAINER_HEADINGS, csv_files, files, only_input, part, said

HUB = {"lead_days": "1", "days_between_deliveries": "1", "service_level": "0.9"}
PULLS = {4: 90, 5: 120, 6: 104, 7: 76, 8: 110}


@pytest.mark.parametrize("label", ["", "Plant total", "All bins", "All", "Tot.", "TTL", "Combined"])
def test_a_subtotal_over_one_bin_is_not_another_bin(label):
    rows = f"Lyon,A,100,0.2\nLyon,B,200,0.2\nLyon,{label},300,\nGraz,C,2500,0.2\nGraz,{label},2500,"
    given = files(inventory=f"site,bin,on_hand,cv\n{rows}")
    assert only_input(given) == CLEAN
    assert "2 rows" in said(given)["row_ignored"]


def test_stock_in_no_bin_counts_if_it_is_no_sum():
    assert part(inventory="site,bin,on_hand,cv\nLyon,A,100,0.2\nLyon,,200,\nGraz,,2500,0.2") == CLEAN


def test_a_subtotal_over_a_containers_one_line():
    box = "P1,BOX1,BL1,600,Genoa,2027-03-04,Lyon,rail,2027-03-11"
    assert part(containers=f"{CONTAINER_HEADINGS},PO\n{box},4501\n{box},") == CLEAN


def suppliers_read(shares):
    rows = [
        f"2027-01-0{day},{name},{100 * share},{pulls * share}"
        for day, pulls in PULLS.items()
        for name, share in shares.items()
    ]
    read = only_input(
        csv_files(history="\n".join(["date,supplier,forecast,pulls", *rows])), STOCK_TARGET, **HUB
    )
    return {day.supplier for day in read.history}


@pytest.mark.parametrize("label", ["All suppliers", "Combined", "TTL", ""])
def test_a_total_over_one_supplier(label):
    assert suppliers_read({"Alder": 1, label: 1}) == {"Alder"}


@pytest.mark.parametrize("name", ["Combined", "Hub", "Zusammen"])
def test_a_name_that_is_always_the_sum_of_the_others_is_a_total(name):
    assert suppliers_read({name: 3, "Alder": 2, "Birch": 1}) == {"Alder", "Birch"}


@pytest.mark.parametrize("shares", [{"Alder": 1, "Birch": 1}, {"Alder": 2, "Birch": 1, "Max": 4}])
def test_real_suppliers_are_kept(shares):
    assert suppliers_read(shares) == set(shares)


def test_a_listed_site_may_have_half_of_all_demand():
    read = part(
        inventory="site,on_hand,cv\nLyon,1,0.2\nGraz,1,0.2\nMetz,1,0.2",
        forecasts="site,2027-W09,2027-W10,2027-W11,2027-W12\nLyon,5,10,15,20\nGraz,3,6,9,12\nMetz,2,4,6,8",
    )
    assert len(read.sites) == 3


@pytest.mark.parametrize("last", ["Tot.,3,5,8,4", "TTL,3,5,8,4", "Range,3,5,8,4", "Average,1.5,2.5,4,2"])
def test_a_last_row_that_sums_up_is_no_part(last):
    sales = f"part,2026-01,2026-02,2026-03,2026-04\nTTL-7400,1,0,6,3\nfuse,2,5,2,1\n{last}"
    read = only_input(csv_files(sales=sales), SERVICE_PARTS, target="0.9", lead_days="30", unit_cost="4")
    assert {each.id for each in read.parts} == {"TTL-7400", "fuse"}


def test_statistics_under_past_spending():
    rows = "W1,100,30\nW2,200,50\nW3,150,45\nYTD,450,125\nAverage,150,42\nMax,200,50"
    read = only_input(csv_files(history=f"name,transport_cost,shortage_reduction\n{rows}"), SHORTAGE_FIT)
    assert {each.name for each in read.history} == {"W1", "W2", "W3"}


def test_statistics_under_the_dates_of_a_history():
    rows = [f"2027-01-0{day},100,{pulls}" for day, pulls in PULLS.items()]
    lines = ["date,forecast,pulls", *rows, "Daily average,100,100", "Total,500,500", "Std dev,0,17"]
    assert len(only_input(csv_files(history="\n".join(lines)), STOCK_TARGET, **HUB).history) == 5
