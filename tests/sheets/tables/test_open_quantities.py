"""Of a row that is partly received, only what is still open counts."""

import pytest

from supplyroute.contracts.kinds import ALLOCATION
from supplyroute.sheets.uploads import read_upload
from tests.sheets.clean import LIMIT, faults
from tests.sheets.small import CLEAN, CONTAINER_HEADINGS, files, part, said


def transfers(headings, figures):
    return f"from,to,depart,arrive,{headings}\nGraz,Lyon,2027-02-26,2027-03-02,{figures}"


@pytest.mark.parametrize(
    ("headings", "figures", "quantities"),
    [
        ("quantity,Received", "500,300", [200]),
        ("quantity,Qty delivered", "500,300", [200]),
        ("quantity,Received,Open qty", "500,300,150", [150]),
        ("quantity,Received,Open qty", "500,300,", [200]),
        ("quantity,Delivered,GR quantity", "500,500,300", [200]),
        ("Open quantity,Received", "200,300", [200]),
        ("Open quantity", "0", []),
        ("quantity,Received", "500,505", []),
        ("quantity,Received", "500,", [500]),
        ("quantity,Shipped", "500,500", [500]),
        ("quantity,Open", "500,1", [500]),
        ("quantity,Delivered", "500,20270226", [500]),
    ],
)
def test_a_transfer(headings, figures, quantities):
    assert [each.quantity for each in part(transfers=transfers(headings, figures)).transfers] == quantities


@pytest.mark.parametrize(
    ("headings", "figures", "words"),
    [
        ("quantity,Open qty", "500,900", "between 0 and"),
        ("quantity,Received (pallets)", "500,3", "in pallets"),
    ],
)
def test_what_cannot_be_the_rows_own_is_refused(headings, figures, words):
    assert words in faults(files(transfers=transfers(headings, figures)))[0]


def test_the_lines_of_a_container():
    line = "P1,BOX1,BL1,{},Genoa,2027-03-04,Lyon,rail,2027-03-11,{},{}"
    lines = [line.format(700, 1, 100), line.format(50, 2, 50)]
    containers = "\n".join([f"{CONTAINER_HEADINGS},line,Received qty", *lines])
    assert part(containers=containers) == CLEAN
    assert "Received qty" in said(files(containers=containers))["open_quantity_used"]


@pytest.mark.parametrize("heading", ["Delivered qty", "Shipped"])
def test_a_firm_order(heading):
    read = part(firm_orders=f"site,date,quantity,{heading}\nLyon,2027-03-03,1000,900")
    assert [order.quantity for site in read.sites for order in site.firm_orders] == [100]


def test_a_warehouses_receipts():
    given = files(receipts="date,quantity,Received\n2027-03-08,900,800\n2027-03-15,500,0\nTotal,1400,800")
    [draft] = read_upload(given, LIMIT, ALLOCATION).drafts
    assert [each["quantity"] for each in draft.document["warehouse"]["receipts"]] == [100, 500]
