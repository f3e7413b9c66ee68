"""Delays and vessels, as planners type them and as JSON has them."""

import copy
import json

import pytest

from supplyroute.contracts.base.problems import ProblemError
from supplyroute.contracts.kinds import ALLOCATION, JOINT_ROUTING, ROUTING
from supplyroute.contracts.planning.delays import Delay
from supplyroute.contracts.service.batches import drafts_in
from supplyroute.examples import DELAYS, example
from supplyroute.sheets.uploads import accepted, checked, read_upload
from supplyroute.sheets.workbook.converting import as_sheets
from tests.sheets.clean import LIMIT, as_xlsx
from tests.sheets.small import CLEAN, CONTAINER_HEADINGS, FILES, files, only_input, part, said

USUAL = Delay(late_share=0.38, mean_days_late=5)
TABLE = Delay(days={-1: 0.1, 0: 0.6, 3: 0.3})
BOX = "P1,BOX1,BL1,{},Genoa,2027-03-04,Lyon,rail,2027-03-11"


def with_columns(name, headings, *cells):
    """The small file with more columns. Rows beyond `cells` have them blank."""
    first, *rows = FILES[name].splitlines()
    more = [*cells, *[""] * len(rows)]
    return {name: "\n".join([f"{first},{headings}", *map(",".join, zip(rows, more, strict=False))])}


def boxes(headings, *rows):
    lines = [f"{BOX.format(quantity)},{cells}" for quantity, cells in rows]
    return {"containers": "\n".join([f"{CONTAINER_HEADINGS},{headings}", *lines])}


def refusal(**replaced):
    with pytest.raises(ProblemError) as refused:
        part(**replaced)
    [fault] = refused.value.problem.errors
    return fault.cell.row, fault.cell.heading, fault.message


def delays_of_routes(job):
    return {(route.site, route.mode): route.delay for route in job.ports[0].routes if route.delay}


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("late_share,mean_days_late", "0.38,5"),
        ("Late share,Mean days late", "38%,5 days"),
        ("Late share (%),Mean days late", "38,5"),
        ("% late,Avg. days late", "38,5"),
        ("Chance of being late,Average days when late", "38%,5"),
        ("On-time share,Mean days late", "62%,5"),
        ("On time %,Mean days late", "62,5"),
        ("OnTimeRate,Mean days late", "0.62,5"),
        ("Schedule reliability (%),Mean days late", "62,5"),
        ("On-time %,Late %,Mean days late", "62,38,5"),
    ],
)
def test_a_share_and_a_mean_under_any_wording(headings, cells):
    assert part(**with_columns("containers", headings, cells)).containers[0].delay == USUAL
    assert part(delays=f"port,{headings}\ngenoa,{cells}").ports[0].delay == USUAL


@pytest.mark.parametrize(
    "heading",
    ["Not late (%)", "Never late share", "Late share (on time)", "Share on time or late", "% late > 3"],
)
def test_a_share_of_something_else_is_never_taken_as_late(heading):
    given = with_columns("containers", f"{heading},Mean days late", "62%,5")
    assert part(**given) == CLEAN
    assert "`late_share`" in said(files(**given))["delay_incomplete"]


def test_cells_formatted_as_percentages():
    def as_percentage(workbook):
        workbook["delays"]["B2"].number_format = "0%"

    book = {name: [line.split(",") for line in text.splitlines()] for name, text in FILES.items()}
    book["delays"] = [["Port", "Late share (%)", "Mean days late"], ["Genoa", 0.38, 5]]
    assert only_input(as_xlsx(book, as_percentage)).ports[0].delay == USUAL


def test_routes_holds_the_ports_delay_and_each_routes():
    headings = "Vessel late %,Vessel mean days late,Inland late %,Inland mean days late"
    given = with_columns("routes", headings, ",,20,2", "38,5,,", "38,5,0,0")
    job = part(**given)
    assert job.ports[0].delay == USUAL
    assert delays_of_routes(job) == {
        ("Lyon", "rail"): Delay(late_share=0.2, mean_days_late=2),
        ("Graz", "rail"): Delay(late_share=0),
    }
    assert said(files(**given)) == {}


def test_an_inland_delay_beside_a_container_is_not_taken_for_its_vessels():
    inland = "Inland late %,Inland mean days late"
    given = with_columns("containers", inland, "20,2")
    assert part(**given) == CLEAN
    assert any("Inland late %" in message for message in said(files(**given)).values())

    both = with_columns("containers", f"{inland},Vessel late %,Vessel mean days late", "20,2,38,5")
    assert part(**both).containers[0].delay == USUAL


def test_headings_in_delays_may_name_what_its_rows_are_about():
    assert part(delays="port,Vessel late %,Vessel mean days late\nGenoa,38,5").ports[0].delay == USUAL
    job = part(delays="port,site,mode,Inland late %,Inland mean days late\nGenoa,Lyon,rail,38,5")
    assert delays_of_routes(job) == {("Lyon", "rail"): USUAL}


def test_a_heading_in_routes_that_names_neither_is_the_routes_and_says_so():
    given = with_columns("routes", "Late share,Mean days late", "38%,5")
    assert (part(**given).ports[0].delay, delays_of_routes(part(**given))) == (
        None,
        {("Lyon", "rail"): USUAL},
    )
    assert "port_late_share" in said(files(**given))["delay_taken_as_inland"]


@pytest.mark.parametrize(
    "text",
    [
        "port,days_late,chance\nGenoa,-1,0.1\nGenoa,0,0.6\nGenoa,3,0.3",
        "Port,Days late,Probability (%)\nGenoa,3,30\n,0,60\n,-1,10\nTotal,,100",
        "Port;Delay (days);Share\nGenoa;-1;10 %\nGenoa;0;60 %\nGenoa;+3;30,0 %",
    ],
)
def test_a_long_table(text):
    assert part(delays=text).ports[0].delay == TABLE


def test_a_row_for_one_route_goes_before_a_row_for_its_mode():
    job = part(delays="port,site,mode,late_share,mean_days_late\nGenoa,,rail,38%,5\nGenoa,Graz,rail,0,")
    assert delays_of_routes(job) == {("Lyon", "rail"): USUAL, ("Graz", "rail"): Delay(late_share=0)}


def test_a_container_takes_its_own_row_then_its_vessels_then_its_carriers():
    fleet = ["Aurora,Blue", "Aurora,Blue", "Boreas,Blue", "Boreas,Red", "Boreas,Green"]
    rows = [f"{BOX.format(100).replace('BOX1', f'B{at}')},{names}" for at, names in enumerate(fleet)]
    job = part(
        containers="\n".join([f"{CONTAINER_HEADINGS},Vessel name,Carrier", *rows]),
        delays="port,container,vessel,carrier,late_share,mean_days_late\n"
        ",B0,,,0.1,2\n,,AURORA,,0.2,2\nGenoa,,,blue,0.3,2\n,,,Blue,0.9,2\n,,,Red,0.4,2",
    )
    assert [box.delay and box.delay.late_share for box in job.containers] == [0.1, 0.2, 0.3, 0.4, None]


@pytest.mark.parametrize(
    ("text", "row", "heading", "words"),
    [
        ("port,late_share,mean_days_late\nGenoa,38,5", 2, "late_share", "% sign"),
        ("port,on_time_share,mean_days_late\nGenoa,62,5", 2, "on_time_share", "% sign"),
        ("port,late_share,on_time_share,mean_days_late\nGenoa,62%,62%,5", 2, "on_time_share", "add up"),
        ("port,late_share,mean_days_late\nGenoa,38%,", 2, "mean_days_late", "is required"),
        ("port,late_share,mean_days_late\nGenoa,38%,0.5", 2, "mean_days_late", "1"),
        ("port,late_share,mean_days_late\nGenoa,38%,5\nGenoa,20%,5", 3, None, "row 2"),
        ("port,site,late_share,mean_days_late\nGenoa,Lyon,38%,5", 2, None, "what is late"),
        ("port,Inland late %,Inland mean days late\nGenoa,38,5", 2, "Inland late %", "a route's delay"),
        ("port,mode,Port late %,Mean days late\nGenoa,rail,38,5", 2, "Port late %", "a vessel's delay"),
        ("port,days_late,chance\nGenoa,1,20%\nGenoa,3,10%", 2, None, "add up to 0.3"),
        ("port,days_late,chance\nGenoa,0,50%\nGenoa,0,50%", 3, "days_late", "row 2"),
        ("port,days_late,chance\nGenoa,0,60\nGenoa,2,0.4", 2, "chance", "1"),
        ("port,days_late,chance\nGenoa,0,50%\nGenoa,1.5,50%", 3, "days_late", "whole number"),
    ],
)
def test_a_fault_is_at_its_cell(text, row, heading, words):
    found = refusal(delays=text)
    assert (found[:2], words in found[2]) == ((row, heading), True), found


def test_an_inland_delay_on_a_row_of_a_port_alone_is_refused():
    text = with_columns("routes", "Inland late %,Inland mean days late")["routes"]
    alone = ",".join("Genoa" if name == "port" else "" for name in FILES["routes"].split("\n")[0].split(","))
    _, heading, message = refusal(routes=f"{text}\n{alone},20,2")
    assert (heading, "no `site`" in message) == ("Inland mean days late", True)


def test_a_port_has_one_delay():
    found = refusal(**with_columns("routes", "port_late_share,port_mean_days_late", "38%,5", "20%,5"))
    assert found == (3, "port_late_share", "differs from the delay in row 2; a port has one")


def test_rows_that_fit_nothing_and_rows_that_replace_a_column_are_told_of():
    warned = said(
        files(
            **with_columns("routes", "port_late_share,port_mean_days_late", "20%,5"),
            delays="port,late_share,mean_days_late\nGenoa,38%,5\nGenova,38%,5",
        )
    )
    assert "port Genova" in warned["delay_unused"]
    assert warned["delay_replaced"] == "Row 2 of delays.csv replaces the delay in row 2 of routes.csv."


@pytest.mark.parametrize(
    "replaced",
    [
        with_columns("containers", "Vessel ID,Vessels,Vessel ETA,Days late,Delay,Late", "9,2,soon,3,yes,1"),
        with_columns("containers", "Vessel,Carrier", "#N/A,#N/A"),
        with_columns("containers", "Vessel,Vessel", "TBN,TBN"),
        with_columns("containers", "Vessel", "9.55167E+12"),
        with_columns("routes", "On-time %", "high"),
        {"containers": with_columns("containers", "Vessel", "")["containers"] + "\n,,,,,,,,,Aurora"},
        {"delays": "container,days late,reason\nBOX9,3,fog"},
        {"delays": "Notes on last year"},
        {"delayed": "container\nBOX9"},
    ],
)
def test_what_was_passed_over_is_still_accepted(replaced):
    assert part(**replaced) == CLEAN


@pytest.mark.parametrize(
    ("first", "second", "vessel"),
    [
        ("Aurora", "Aurora", "Aurora"),
        ("", "Aurora", "Aurora"),
        ("Aurora", "AURORA", "Aurora"),
        ("A", "B", None),
    ],
)
def test_rows_of_one_container_add_up_whatever_their_vessels(first, second, vessel):
    by_line = boxes("Order line,Vessel", (200, f"10,{first}"), (400, f"20,{second}"))
    repeated = boxes("Vessel", (600, first), (600, second))
    by_alias = {
        "parts": "part,aliases,units_per_pallet,pallets_per_truck,shortage_cost\nP1,OLD,10,20,5",
        "containers": boxes("Vessel", (200, first), (400, second))["containers"].replace("\nP1", "\nOLD", 1),
    }
    for replaced in (by_line, repeated, by_alias):
        job = part(**replaced)
        assert [(box.quantity, box.journey.vessel) for box in job.tracking().containers] == [(600, vessel)]
        assert ("vessels_differ" in said(files(**replaced))) == (vessel is None)


def delayed(document):
    """With a delay of each form on everything that takes one."""
    document = copy.deepcopy(document)
    forms = [{"late_share": 0.125, "mean_days_late": 4.125}, {"days": {"-1": 0.125, "0": 0.5, "12": 0.375}}]
    routes = [route for port in document.get("ports", ()) for route in port["routes"]]
    for things in (
        document.get("ports"),
        routes,
        document.get("shipping_routes"),
        document.get("containers"),
    ):
        for thing, form in zip(things or (), [*forms, {"late_share": 0}], strict=False):
            thing["delay"] = form
    return document


def renamed(document, name):
    return document | {"part": document["part"] | {"id": name}}


JOINT = example(JOINT_ROUTING.name)
SHARED_DELAY = {"delay": {"days": {"0": 0.5, "2": 0.5}}}
INPUTS = {
    "example": example(DELAYS),
    "routing": delayed(example(DELAYS)),
    "allocation": delayed(example(ALLOCATION.name)),
    "parts that differ": {
        "instances": [
            example(ROUTING.name),
            renamed(example(DELAYS), "Q"),
            renamed(delayed(example(DELAYS)), "R"),
        ]
    },
    "together": {
        "kind": JOINT_ROUTING.name,
        "instances": [
            JOINT
            | {
                "parts": [
                    each | {"ports": [port | SHARED_DELAY for port in each.get("ports", ())]}
                    for each in JOINT["parts"]
                ]
            }
        ],
    },
}


@pytest.mark.parametrize("to_csv", [False, True])
@pytest.mark.parametrize("name", INPUTS)
def test_there_and_back(name, to_csv):
    given = drafts_in(INPUTS[name], [])
    back = read_upload(as_sheets(given, as_csv=to_csv), LIMIT)
    jobs = [[accepted(checked(batch.kind, each)) for each in batch.drafts] for batch in (given, back)]
    assert list(map(given.kind.input_hash, jobs[0])) == list(map(given.kind.input_hash, jobs[1]))
    assert '"delay"' in json.dumps([each.document for each in back.drafts])
    assert back.warnings == []
