import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import FORECAST_FIT, SERVICE_PARTS, STOCK_TARGET
from supplyroute.sheets.uploads import read_upload
from tests.sheets.clean import LIMIT, faults
from tests.sheets.small import CLEAN, CONTAINER_HEADINGS, csv_files, files, only_input, part, said


def stock(heading, one="A", other="B"):
    rows = f"P1,Lyon,{one},100,0.2\nP1,Lyon,{other},200,\nP1,Graz,{one},2500,0.2"
    return f"Material,Plant,{heading},Stock,cv\n{rows}"


@pytest.mark.parametrize(
    "heading", ["lot", "Batch No.", "Storage Location", "Location", "BinCode", "Lagerort"]
)
def test_stock_by_lot_or_bin_adds_up(heading):
    given = files(inventory=stock(heading))
    assert only_input(given) == CLEAN
    assert said(given) == {"rows_added": f"Rows of inventory.csv that differ only in {heading} are added up."}


@pytest.mark.parametrize("inventory", [stock("Snapshot"), stock("Order date"), stock("lot", "A", "A")])
def test_rows_that_may_be_the_same_stock_twice_are_refused(inventory):
    with pytest.raises(ProblemError) as refusal:
        part(inventory=inventory)
    assert "already in row 2" in refusal.value.problem.errors[0].message


def test_a_subtotal_of_lots_is_not_another_lot():
    for label in ("", "Total"):
        assert part(inventory=f"{stock('lot')}\nP1,Lyon,{label},300,") == CLEAN


def test_blocked_stock_is_questioned():
    assert (
        "'Blocked'" in said(files(inventory=stock("Stock type", "Free", "Blocked")))["stock_may_be_blocked"]
    )


def test_a_backlog_copied_onto_each_lot_counts_once():
    rows = "site,lot,on_hand,backlog,cv\nLyon,A,100,40,0.2\nLyon,B,200,{},0.2\nGraz,C,2500,0,0.2"
    assert max(site.backlog for site in part(inventory=rows.format(40)).sites) == 40
    assert max(site.backlog for site in part(inventory=rows.format(10)).sites) == 50


def boxes(*lines):
    rows = [
        f"P1,{box},BL1,{n},Genoa,2027-03-04,{site},rail,2027-03-11,{line}" for box, n, site, line in lines
    ]
    return part(containers="\n".join([f"{CONTAINER_HEADINGS},PO line", *rows])).containers


@pytest.mark.parametrize(("one", "other"), [(300, 300), (400, 200)])
def test_order_lines_in_a_container_add_up(one, other):
    [box] = boxes(("ABCU1234560", one, "Lyon", 10), ("ABCU 123456-0", other, "Lyon", 20))
    assert (box.id, box.quantity) == ("ABCU1234560", 600)


def test_order_lines_must_agree_on_where_the_container_goes():
    with pytest.raises(ProblemError) as refusal:
        boxes(("BOX1", 300, "Lyon", 10), ("BOX1", 300, "Graz", 20))
    assert "differs from row 2" in refusal.value.problem.errors[0].message


def test_lines_of_a_transfer_add_up():
    rows = [f"TO1,{line},Graz,Lyon,50,2027-03-01,2027-03-03" for line in (1, 2)]
    [transfer] = part(transfers="\n".join(["id,line,from,to,quantity,depart,arrive", *rows])).transfers
    assert transfer.quantity == 100


def test_forecasts_by_customer_add_up():
    rows = "Lyon,Acme,200,200,200\nLyon,Bolt,300,300,300\nLyon,Total,500,500,500\nGraz,Acme,250,250,250"
    assert part(forecasts=f"site,Customer,2027-03-01,2027-03-08,2027-03-15\n{rows}") == CLEAN


def test_a_site_across_may_be_named_as_a_lot_is():
    inventory = "site,on_hand,cv\nLine 1,300,0.2\nWarehouse,2500,0.2"
    read = part(
        inventory=inventory, forecasts="date,Line 1,Warehouse\n2027-03-01,5,7", routes=None, containers=None
    )
    assert sorted(sum(site.forecast.values()) for site in read.sites) == [5, 7]


def test_pulls_by_shift_add_up_under_one_forecast():
    rows = [f"2027-01-0{day},{shift},100,{40 + 10 * shift + day}" for day in range(4, 9) for shift in (1, 2)]
    given = csv_files(history="\n".join(["date,shift,forecast,pulls", *rows]))
    read = only_input(given, STOCK_TARGET, lead_days="1", days_between_deliveries="1", service_level="0.9")
    assert sorted((day.forecast, day.pulls) for day in read.history) == [
        (100, 110 + 2 * day) for day in range(4, 9)
    ]


def test_sales_by_channel_add_up():
    given = csv_files(sales="part,channel,unit_cost,2026-01,2026-02\nbelt,shop,40,0,1\nbelt,web,40,3,4")
    read = only_input(given, SERVICE_PARTS, target="0.9", lead_days="30")
    assert read.stores[0].classes[0].history == {"belt": [3, 5]}


def test_past_forecasts_by_customer_add_up():
    given = csv_files(history="date,customer,forecast,actual\n2027-03-01,Acme,60,50\n2027-03-01,Bolt,40,45")
    [draft] = read_upload(given, LIMIT, FORECAST_FIT).drafts
    assert draft.document["history"] == [{"date": "2027-03-01", "forecast": 100, "actual": 95}]


@pytest.mark.parametrize("mark", ["On order", "In transit", "Stock in Transit", "Open PO"])
def test_stock_that_is_not_yet_there_is_left_out(mark):
    given = files(inventory=f"{stock('Status')}\nP1,Lyon,{mark},5000,")
    assert only_input(given) == CLEAN
    assert mark in said(given)["stock_not_on_hand"]


def test_a_status_of_the_part_itself_is_not_taken_for_that_of_its_stock():
    inventory = "site,status,on_hand,cv\nLyon,On order,300,0.2\nGraz,Active,2500,0.2"
    assert "may mean that this stock is not on hand" in faults(files(inventory=inventory))[0]


def test_a_negative_bin_is_netted_unless_the_site_is_negative_too():
    rows = "site,bin,on_hand,cv\nLyon,A,320,0.2\nLyon,B,{},0.2\nGraz,A,2500,0.2"
    assert part(inventory=rows.format("20-")) == CLEAN
    assert "negative_stock_netted" in said(files(inventory=rows.format("20-")))
    assert "row 3" in faults(files(inventory=rows.format("400-")))[0]


@pytest.mark.parametrize(
    "heading", ["Purchasing Document", "Purch.Doc.", "P.O.", "PONUMBER", "Einkaufsbeleg"]
)
def test_an_erps_own_heading_tells_order_lines_apart(heading):
    line = "P1,BOX1,BL1,300,Genoa,2027-03-04,Lyon,rail,2027-03-11"
    assert part(containers=f"{CONTAINER_HEADINGS},{heading}\n{line},4501\n{line},4502") == CLEAN
