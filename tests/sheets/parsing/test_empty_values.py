import pytest

from supplyroute.contracts.base.problems import ProblemError
from tests.sheets.small import CLEAN, CONTAINER_HEADINGS, part


def box(port_eta="2027-03-04", site_eta="2027-03-11", bol="BL1"):
    row = f"P1,BOX1,{bol},600,Genoa,{port_eta},Lyon,rail,{site_eta}"
    return part(containers=f"{CONTAINER_HEADINGS}\n{row}").containers[0]


@pytest.mark.parametrize(
    "written",
    [
        *("1900-01-01", "1753-01-01 00:00:00.000", "0001-01-01T00:00:00", "1970-01-01", "31.12.9999"),
        *("01/01/70", "12/31/69", "30/12/99", "01/01/00", "00/01/1900", "1/0/1900", "12/30/1899"),
        *("00.00.0000", "0000-00-00 00:00:00", "0", "00000000", "99999999", "/  /", "00:00:00"),
        *("TBD", "n/a", "-", "NULL", "Date Not Captured", "Not yet arrived"),
    ],
)
def test_an_empty_date_is_missing(written):
    assert box(port_eta=written) == box(port_eta="")
    assert box(site_eta=written).site_eta is None


@pytest.mark.parametrize("written", ["Delivered", "next week", "Friday", "mid March", "2027-02-30"])
def test_words_that_say_something_of_an_arrival_are_refused(written):
    with pytest.raises(ProblemError) as refusal:
        box(site_eta=written)
    assert refusal.value.problem.errors[0].cell.heading == "site_eta"


def test_an_empty_date_does_not_settle_the_order_of_day_and_month():
    with pytest.raises(ProblemError) as refusal:
        box(port_eta="12/31/9999", site_eta="11/03/2027")
    assert "could be 11 March 2027 or 3 November 2027" in refusal.value.problem.errors[0].message


def test_an_empty_date_is_refused_where_a_date_is_required():
    with pytest.raises(ProblemError) as refusal:
        part(transfers="from,to,quantity,depart,arrive\nGraz,Lyon,100,1900-01-01,2027-03-03")
    [fault] = refusal.value.problem.errors
    assert (fault.cell.heading, fault.message) == ("depart", "stands for no date, and one is required here")


@pytest.mark.parametrize("written", ["TBD", "-", "N/A", "NULL"])
def test_boxes_do_not_share_a_bill_called_tbd(written):
    assert box(bol=written).bol is None


def test_null_is_a_blank_number():
    assert part(inventory="site,on_hand,cv,backlog\nLyon,300,0.2,NULL\nGraz,2500,0.2,\\N") == CLEAN
